//! The keys that change the configuration.

use super::app::{App, View};
use super::dialogs::{Dialog, LineEditor, Purpose};
use super::keymap::Action;
use super::pages::Topic;
use crate::model::{
    Change, Edit, Goal, Kind, NodeId, NodeKind, OptionId, Origin, Tri, Value, counted,
    effect_words, grouped_effects,
};
use crate::solver::Aim;
use crate::source::Result;
use crate::tui::widgets::row::is_locked;
use crate::workspace::Question;

const MAX_NAMED_EFFECTS: usize = 8;

/// A step that is ready to be taken.
#[derive(Clone)]
pub struct Proposal {
    pub edits: Vec<Edit>,
    /// The options to pin.
    pub decided: Vec<OptionId>,
    pub words: String,
}

impl App {
    fn focused_option(&self) -> Option<(NodeId, OptionId)> {
        let node = self.focus()?;
        Some((node, self.engine().tree()[node].option?))
    }

    /// Switches an option that has both a switch and data; any other is edited.
    pub fn toggle(&mut self) {
        match self
            .focused_option()
            .filter(|(_, option)| self.engine().kind(*option) == Kind::BoolData)
        {
            Some((_, option)) => {
                self.ask_for_level((*self.engine().value(option) == Value::N).into())
            }
            None => self.edit(),
        }
    }

    pub fn edit(&mut self) {
        let Some(node) = self.focus() else { return };
        let (engine, entry) = (self.engine(), &self.engine().tree()[node]);
        let option = entry
            .option
            .filter(|option| entry.kind != NodeKind::Choice || engine.is_changeable(*option));
        let option = option.filter(|option| engine.origin(*option) != Origin::Heading);
        let foldable = self
            .outline
            .row()
            .filter(|row| self.views.is_empty() && row.node == node)
            .and_then(|row| row.is_unfolded);
        match (option, foldable) {
            (None, Some(is_unfolded)) => self.set_unfolded(node, !is_unfolded),
            (Some(option), _) if engine.origin(option) == Origin::Part => {
                self.tell(format!(
                    "This is a package. {} adds and removes packages.",
                    self.key(Action::Parts)
                ));
            }
            _ if is_locked(engine, node)
                && !option.is_some_and(|option| {
                    engine.range(option).is_some() && engine.is_visible(node)
                }) =>
            {
                self.show(Topic::Fixes(Question::unlocking(engine, node, true)));
            }
            (None, None) => {}
            (Some(option), _) if !engine.kind(option).is_switch() => {
                self.dialogs.push(Dialog::Text(
                    Purpose::Value(option),
                    LineEditor::with(&self.typed_text(option)),
                    None,
                ));
            }
            (Some(option), _) => {
                let round = if engine.decisions().is_some() {
                    [Value::Open, Value::Y, Value::N]
                } else {
                    Tri::ALL.map(Value::Tri)
                };
                let present = round
                    .iter()
                    .position(|value| value == engine.value(option))
                    .unwrap_or(0);
                match (1..3)
                    .map(|step| round[(present + step) % 3].clone())
                    .find(|value| engine.allows(option, value))
                {
                    Some(value) => self.ask_for(Goal::new(option, value)),
                    None => self.tell("This one is chosen. Choose another to turn it off."),
                }
            }
        }
    }

    /// For an option that is switched off, the data that it would come back with.
    fn typed_text(&self, option: OptionId) -> String {
        match self.engine().value(option) {
            Value::Text(text) => text.to_string(),
            Value::Open => String::new(),
            _ => self
                .engine()
                .parse_value(option, "y")
                .map(|value| value.to_string())
                .unwrap_or_default(),
        }
    }

    pub fn ask_for_new_option(&mut self) {
        match self.engine().facts() {
            Some(_) => self.dialogs.push(Dialog::Text(
                Purpose::NewOption,
                LineEditor::default(),
                None,
            )),
            None => self.tell("This model's options are all in its files."),
        }
    }

    pub fn add_option(&mut self, name: &str) -> Result<()> {
        let option = self.workspace.add_fact(name)?;
        self.take_new_model();
        self.ask_for(Goal::new(option, Value::Y));
        self.engine()
            .main_node(option)
            .into_iter()
            .for_each(|node| self.go_to(node));
        Ok(())
    }

    pub fn ask_for_level(&mut self, level: Tri) {
        let Some((_, option)) = self.focused_option() else {
            return;
        };
        let (name, kind) = (self.engine().name(option), self.engine().kind(option));
        match kind {
            _ if kind.levels().contains(&level) => {
                self.ask_for(Goal::new(option, Value::Tri(level)))
            }
            Kind::BoolData if level == Tri::N => self.ask_for(Goal::new(option, Value::N)),
            Kind::BoolData if level == Tri::Y => {
                self.ask_for(Goal::new(option, Value::text(&self.typed_text(option))))
            }
            Kind::Bool | Kind::BoolData => {
                self.warn(format!("{name} is a bool, so it cannot be a module."))
            }
            _ => self.warn(format!(
                "{name} is of type {}. {} edits it.",
                kind.name(),
                self.key(Action::Toggle)
            )),
        }
    }

    /// Sets a value that can be had, and opens the fixes for one that cannot.
    pub fn ask_for(&mut self, goal: Goal) {
        if self.engine().allows(goal.option, &goal.value) {
            self.propose(Proposal {
                words: self.engine().assignment(&goal),
                edits: vec![Edit::from(&goal)],
                decided: self.workspace.to_pin(&[goal]),
            });
        } else {
            self.show(Topic::Fixes(Question::about(vec![goal])));
        }
    }

    pub fn show_fixes(&mut self) {
        let subject = match self.views.last() {
            Some(View::Page(Topic::Why(node) | Topic::Details(node), _)) => Some(*node),
            _ => self.focus(),
        };
        let Some(node) = subject else { return };
        let engine = self.engine();
        let option = engine.tree()[node].option;
        let is_held_back = |option: &OptionId| {
            engine
                .kind(*option)
                .levels()
                .iter()
                .any(|level| !engine.allows(*option, &Value::Tri(*level)))
        };
        match option {
            Some(option) if self.summary.conflicts.contains(&option) => {
                self.show(Topic::Fixes(Question {
                    aims: vec![Aim::NoConflict(option)],
                    in_full: true,
                }))
            }
            _ if is_locked(engine, node) => {
                self.show(Topic::Fixes(Question::unlocking(engine, node, true)))
            }
            Some(option)
                if is_held_back(&option)
                    && engine.choice_of(option).is_none()
                    && engine.tree()[node].kind != NodeKind::Choice =>
            {
                self.show(Topic::Fixes(Question::unlocking(engine, node, true)));
            }
            None if !self.summary.conflicts.is_empty() => self.show(Topic::Problems),
            _ => self.tell("Nothing locks this: it can be changed as it is."),
        }
    }

    pub fn apply_fix(&mut self, settings: &[Goal], aim: &Aim) {
        self.views
            .retain(|view| !matches!(view, View::Page(Topic::Fixes(_) | Topic::Why(_), _)));
        let all: Vec<&Goal> = settings.iter().chain(aim.goals()).collect();
        let words = match all.len() {
            0..=3 => all
                .iter()
                .map(|goal| self.engine().assignment(goal))
                .collect::<Vec<_>>()
                .join(" "),
            _ => format!(
                "{}, with {}",
                self.aim_words(aim),
                counted(settings.len(), "change")
            ),
        };
        let decided = self.workspace.to_pin(aim.goals());
        self.propose(Proposal {
            edits: all.into_iter().map(Edit::from).collect(),
            decided,
            words,
        });
    }

    pub fn reset(&mut self) {
        let Some((_, option)) = self.focused_option() else {
            return;
        };
        let name = self.engine().name(option).to_owned();
        let (edits, words) = match self.views.last() {
            Some(View::Page(Topic::Changes, _)) => (
                self.workspace.reversal(option),
                format!("{name} is as it was saved"),
            ),
            _ if self.engine().decisions().is_some() => {
                (self.workspace.resetting(option), format!("Withdrew {name}"))
            }
            _ => (
                self.workspace.resetting(option),
                format!("{name} follows its default"),
            ),
        };
        if edits.is_empty() {
            return self.tell(format!(
                "You have not set {name}. {} tells what did.",
                self.key(Action::Why)
            ));
        }
        self.propose(Proposal {
            edits,
            decided: Vec::new(),
            words,
        });
    }

    pub fn toggle_pin(&mut self) {
        let Some((_, option)) = self
            .focused_option()
            .filter(|(node, _)| self.engine().tree()[*node].kind != NodeKind::Choice)
        else {
            return;
        };
        let goal = self.engine().assignment(&self.engine().present(option));
        if self.workspace.is_pinned(option) {
            self.workspace.unpin(&[option]);
            self.tell(format!("Unpinned {goal}: a fix may change it."));
        } else {
            self.workspace.pin(option);
            self.tell(format!("Pinned {goal}: no fix will change it."));
        }
    }

    /// Asks first if the step would undo something that the user decided.
    fn propose(&mut self, proposal: Proposal) {
        match self.workspace.pins_broken_by(&proposal.edits) {
            broken if broken.is_empty() => self.carry_out(proposal),
            broken => self.dialogs.push(Dialog::BreakPins(proposal, broken)),
        }
    }

    pub fn carry_out(
        &mut self,
        Proposal {
            edits,
            decided,
            words,
        }: Proposal,
    ) {
        let (set, conflicts): (Vec<OptionId>, _) = (
            edits.iter().map(|edit| edit.option).collect(),
            self.engine().conflicts(),
        );
        let changes = self.workspace.apply(edits, &decided);
        self.report_step(&words, &set, changes);
        if let Some(option) = self
            .engine()
            .conflicts()
            .into_iter()
            .find(|option| !conflicts.contains(option))
        {
            self.warn(format!(
                "{words} leaves {} in conflict. {} explains.",
                self.engine().name(option),
                self.key(Action::Problems)
            ));
        }
    }

    pub fn travel(&mut self, backwards: bool) {
        let did = if backwards { "Undid" } else { "Redid" };
        if let Some(pick) = if backwards {
            self.workspace.undo_package_change()
        } else {
            self.workspace.redo_package_change()
        } {
            self.take_new_model();
            self.open_picker(true);
            return self.tell(format!("{did} the {} {}", pick.kind, pick.name));
        }
        let (step, verb) = if backwards {
            (self.workspace.undo(), "undo")
        } else {
            (self.workspace.redo(), "redo")
        };
        let Some((set, changes)) = step else {
            return self.tell(format!("There is nothing to {verb}."));
        };
        let subject = set
            .last()
            .map_or("a pin", |option| self.engine().name(*option));
        self.report_step(&format!("{did} {subject}"), &set, changes);
    }

    fn report_step(&mut self, words: &str, set: &[OptionId], changes: Vec<Change>) {
        let engine = self.engine();
        let effects: Vec<Change> = changes
            .iter()
            .filter(|change| !set.contains(&change.option))
            .cloned()
            .collect();
        let told = |(heading, group): (&str, Vec<&Change>)| {
            format!(
                "{heading} {}",
                group
                    .iter()
                    .take(MAX_NAMED_EFFECTS)
                    .map(|effect| effect_words(engine, effect))
                    .collect::<Vec<_>>()
                    .join(" ")
            )
        };
        let groups: Vec<String> = grouped_effects(engine, &effects)
            .into_iter()
            .map(told)
            .collect();
        self.tell(match effects.len() {
            0 => words.into(),
            count => {
                format!(
                    "{words}; {count} followed ({} lists all): {}",
                    self.key(Action::Effects),
                    groups.join("; ")
                )
            }
        });
        self.last_changes = changes;
    }
}
