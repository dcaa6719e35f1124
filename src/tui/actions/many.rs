//! Marking options, and setting, resetting or pinning many of them as one step.

use std::collections::BTreeSet;
use std::path::Path;

use super::history::{losses_of, propose, propose_unseen};
use crate::model::{Contents, Edit, Goal, Kind, NodeId, OptionId, Tri, Value, counted};
use crate::tui::command::Step;
use crate::tui::dialogs::PathDialog;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::stack::Stack;
use crate::tui::views::Batch;
use crate::tui::widgets::row::option_with_value;
use crate::workspace::fragments::read_fragments;

/// Marks the node's option; or, for a menu, those that the tree lists in it.
pub fn mark(session: &mut Session, stack: &mut Stack, node: NodeId) {
    let options = match option_with_value(session.engine(), node) {
        Some(option) => vec![option],
        None => stack.tree.options_within(session, node),
    };
    toggle_marks(session, &options);
    if !stack.is_tree_covered() {
        stack.tree.step_down();
    }
}

/// Marks the options, or unmarks them if all are marked.
pub fn toggle_marks(session: &mut Session, options: &[OptionId]) {
    if options.iter().all(|it| session.marks.contains(it)) {
        for option in options {
            session.marks.remove(option);
        }
    } else {
        session.marks.extend(options);
    }
    let keys = [
        Action::Yes,
        Action::Module,
        Action::No,
        Action::Reset,
        Action::Pin,
    ]
    .map(|it| session.key(it));
    match session.marks.len() {
        0 => session.tell("Nothing is marked."),
        count => session.tell(format!(
            "{count} marked. {} act on all of them; esc unmarks.",
            keys.join(" ")
        )),
    }
}

/// The options that a key acts on, unless that is only the one under the cursor: those that are
/// marked, or else those that the tree lists in a menu.
pub fn selection(session: &Session, stack: &Stack, focus: Option<NodeId>) -> Option<Vec<OptionId>> {
    if !session.marks.is_empty() {
        return Some(session.marks.iter().copied().collect());
    }
    let engine = session.engine();
    let menu = focus.filter(|node| option_with_value(engine, *node).is_none())?;
    let mut options = stack.tree.options_within(session, menu);
    options.retain(|option| Some(*option) != engine.tree()[menu].option);
    // To turn a whole menu on does not mean all that is hidden in it.
    options.retain(|option| engine.is_changeable(*option) || engine.value(*option).tri().is_on());
    Some(options)
}

/// Numbers, strings and members of choices have no such value, and are passed over.
pub fn set_level(session: &mut Session, stack: &mut Stack, options: &[OptionId], level: Tri) {
    let engine = session.engine();
    let is_alone_in_choice = |option: OptionId| {
        let choice = engine.choice_of(option);
        choice.is_none()
            || (level == Tri::Y
                && options
                    .iter()
                    .filter(|it| engine.choice_of(**it) == choice)
                    .count()
                    == 1)
    };
    let mut goals = Vec::new();
    for option in options.iter().copied() {
        let kind = engine.kind(option);
        let has_level =
            kind.levels().contains(&level) || (kind == Kind::BoolData && level == Tri::N);
        if has_level && is_alone_in_choice(option) {
            goals.push(Goal::new(option, Value::Tri(level)));
        }
    }
    let count = goals.iter().filter(|goal| !engine.holds(goal)).count();
    let description = format!("Setting {} to {}", counted(count, "option"), level.as_str());
    set(session, stack, goals, description);
}

/// At once, if the values hold as they are and cost nothing else. Otherwise it shows their fix.
pub fn set(session: &mut Session, stack: &mut Stack, goals: Vec<Goal>, description: String) {
    if goals.iter().all(|goal| session.engine().holds(goal)) {
        return session.tell("That would change nothing.");
    }
    let edits = Vec::from_iter(goals.iter().map(Edit::from));
    let mut trial = session.engine().fork();
    let changes = trial.apply(&edits);
    let is_plain = goals.iter().all(|goal| trial.holds(goal))
        && losses_of(session.engine(), &edits, &changes).is_empty();
    if !is_plain && session.engine().has_defaults() {
        return stack.show(Batch {
            description,
            goals,
            warnings: Vec::new(),
        });
    }
    let mut changing = goals;
    changing.retain(|goal| !session.engine().holds(goal));
    let step = Step {
        edits,
        pins: session.workspace.to_pin(&changing),
        description,
        then_edit: None,
    };
    propose(session, stack, step);
}

pub fn reset(session: &mut Session, stack: &mut Stack, options: &[OptionId]) {
    let mut edits = session.workspace.resetting_all();
    let mut sorted = options.to_vec();
    sorted.sort();
    edits.retain(|edit| sorted.binary_search(&edit.option).is_ok());
    if edits.is_empty() {
        return session.tell("None of these is set.");
    }
    let step = Step {
        description: format!("Resetting {}", counted(edits.len(), "option")),
        edits,
        ..Step::default()
    };
    propose_unseen(session, stack, step);
}

/// Pins them all, or unpins them if all are pinned.
pub fn toggle_pins(session: &mut Session, options: &[OptionId]) {
    let count = counted(options.len(), "option");
    if options.iter().all(|it| session.workspace.is_pinned(*it)) {
        session.workspace.unpin(options);
        session.tell(format!("Unpinned {count}."));
    } else {
        session.workspace.apply(Vec::new(), options);
        session.tell(format!("Pinned {count}: no fix will change them."));
    }
    session.marks.clear();
}

/// Offers the lines of a configuration as a step. Any other text is no command.
pub fn offer_pasted(session: &mut Session, stack: &mut Stack, text: &str) {
    // Terminals send a pasted line break as a carriage return.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut lines = String::new();
    // Of a diff, the new side counts.
    for line in text
        .lines()
        .map(str::trim)
        .filter(|it| !it.starts_with('-'))
    {
        lines += line.strip_prefix('+').unwrap_or(line);
        lines.push('\n');
    }
    let contents = session.engine().read("pasted text", &lines);
    if contents.requests.is_empty() {
        let key = session.key(Action::Search);
        return session.tell(format!("Pasted text was ignored. {key} searches."));
    }
    offer(stack, "what was pasted", &[contents]);
}

pub fn offer_fragment(session: &mut Session, stack: &mut Stack, path: &Path) {
    // Standard input is the screen's keyboard, so `-` is only a name here.
    let named = if path == Path::new("-") {
        Path::new("./-")
    } else {
        path
    };
    match read_fragments(&session.workspace, named) {
        Ok(fragments) => {
            let contents = Vec::from_iter(fragments.into_iter().map(|it| it.contents));
            offer(stack, &path.display().to_string(), &contents);
        }
        Err(error) => stack.ask(PathDialog::fragment(path).after_error(&error)),
    }
}

fn offer(stack: &mut Stack, source: &str, files: &[Contents]) {
    let mut goals: Vec<Goal> = Vec::new();
    let mut seen = BTreeSet::new();
    // The last line about an option counts.
    for request in files.iter().flat_map(|it| &it.requests).rev() {
        if seen.insert(request.goal.option) {
            goals.push(request.goal.clone());
        }
    }
    goals.reverse();
    let refused = files.iter().flat_map(|it| &it.refused);
    stack.show(Batch {
        description: format!("Taking {} from {source}", counted(goals.len(), "line")),
        goals,
        warnings: refused
            .map(|(name, line)| format!("line {line}: this model cannot take {name}"))
            .collect(),
    });
}
