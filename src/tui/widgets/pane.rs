//! The pane that follows the cursor: a node's name, its state, and the start of its help.

use ratatui::layout::Size;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::fragment_lines::{from_fragments, write_fragment_lines};
use super::page::Page;
use super::tag::is_excluded_by_decision;
use super::text::{clip_end, clip_start, justify, span, width_of};
use crate::model::{
    Engine, Kind, NodeId, NodeKind, OptionId, Origin, Reason, Relation, Value, abridged, counted,
    repeats,
};
use crate::solver::{Fix, Verdict};
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::workspace::ask::{explain_present, machine_uses, with_default};
use crate::workspace::upgrade::Removed;
use crate::workspace::wording;
use crate::workspace::wording::value_words;

/// A lower pane leaves out the prompt and the empty lines.
const MIN_ROOMY_HEIGHT: u16 = 13;

pub fn pane(session: &Session, node: NodeId, size: Size) -> Page {
    let engine = session.engine();
    let mut page = Page::new(size.width.into(), session.theme());
    let is_roomy = size.height >= MIN_ROOMY_HEIGHT;
    write_name(session, &mut page, node);
    if is_roomy {
        write_prompt(session, &mut page, node);
    }
    write_state(
        session,
        &mut page,
        node,
        (usize::from(size.height) / 3).max(3),
    );
    if let Some(option) = engine.tree()[node].option {
        let uses = machine_uses(&session.workspace, option);
        if !uses.is_empty() {
            page.text(
                &format!("On the machine, {}.", uses.join("; ")),
                0,
                session.theme().good,
            );
        }
    }
    if let Some((other, comparison)) = session.difference_at(node).zip(session.comparison.as_ref())
    {
        let text = format!(
            "In {} it is {}.",
            comparison.name(),
            engine.spell(other.option, &other.value)
        );
        page.text(&text, 0, session.theme().changed);
    }
    let is_heading = engine.tree()[node]
        .named_option()
        .is_none_or(|option| matches!(engine.origin(option), Origin::Heading | Origin::Part));
    if is_heading && !session.is_locked(node) || engine.tree()[node].kind == NodeKind::Menu {
        write_contents(session, &mut page, node);
    }
    if let Some(help) = engine.help(node) {
        if is_roomy {
            page.gap();
        }
        page.help(&help);
    }
    if let Some(option) = engine.tree()[node].option
        && page.height() < size.height.into()
    {
        if is_roomy {
            page.gap();
        }
        write_references(session, &mut page, option);
        write_relations(session, &mut page, option);
    }
    cut_to_fit(session, &mut page, size.height.into());
    page
}

/// One line: the name, the type, and where it is defined.
pub fn write_name(session: &Session, page: &mut Page, node: NodeId) {
    let (engine, theme) = (session.engine(), session.theme());
    let entry = &engine.tree()[node];
    let left = match (entry.kind, entry.option) {
        (NodeKind::Choice, _) => vec![span("choice", theme.faint)],
        (_, Some(option)) => vec![
            span(engine.name(option), theme.name.patch(theme.heading)),
            span(
                format!("  {}", kind_or_module(session, option)),
                theme.faint,
            ),
        ],
        (NodeKind::Comment, _) => vec![span("comment", theme.faint)],
        _ => vec![span("menu", theme.faint)],
    };
    let room = page.width().saturating_sub(width_of(&left) + 2);
    let place = clip_start(&engine.sources().label(entry.place), room, theme);
    page.line(justify(left, span(place, theme.faint), page.width()));
}

/// The option's type; or, for a kernel's tristate, its module, once the makefiles have been read.
fn kind_or_module(session: &Session, option: OptionId) -> String {
    let kind = session.engine().kind(option);
    let modules = || session.advisor.jobs.modules_of(&session.workspace, option);
    match (kind == Kind::Tristate).then(modules).flatten() {
        Some([only]) => format!("module {only}"),
        Some(several) => counted(several.len(), "module"),
        None => kind.name().into(),
    }
}

/// The prompt, unless it only repeats the name, and an empty line.
pub fn write_prompt(session: &Session, page: &mut Page, node: NodeId) {
    let engine = session.engine();
    let entry = &engine.tree()[node];
    let name = entry
        .named_option()
        .map_or("", |option| engine.name(option));
    if let Some(prompt) = &entry.prompt
        && !repeats(name, prompt)
    {
        page.text(prompt, 0, session.theme().heading);
    }
    page.gap();
}

/// Where the value comes from; or the way to unlock it, and about `max_reasons` lines on why.
pub fn write_state(session: &Session, page: &mut Page, node: NodeId, max_reasons: usize) {
    let (engine, theme) = (session.engine(), session.theme());
    match engine.tree()[node].named_option() {
        Some(option) if session.summary.conflicts.contains(&option) => {
            page.text("In conflict:", 0, theme.bad);
            page.reasons(engine, &engine.explain_conflict(option).because);
        }
        Some(option) if matches!(engine.origin(option), Origin::Heading | Origin::Part) => {}
        _ if session.is_locked(node) => {
            // Always one line, so that nothing below it moves when the solver answers.
            let (text, style) = way_out(session, node);
            page.line(span(clip_end(&text, page.width(), theme), style));
            let mut reasons = match session.advice(node) {
                Some(advice) if advice.with_tools.is_some() => {
                    wording::tool_reasons(engine, advice)
                }
                _ => explain(session, node),
            };
            Reason::prune(&mut reasons, max_reasons);
            page.reasons(engine, &reasons);
        }
        Some(option) => page.text(&provenance(session, option), 0, Style::new()),
        None => {}
    }
    if let Some(option) = engine.tree()[node].named_option() {
        write_fragment_lines(session, page, option);
        if session.workspace.was_new(option) {
            write_old_name(session, page, option);
        }
    }
}

fn write_old_name(session: &Session, page: &mut Page, option: OptionId) {
    for Removed { line, successor } in session.pending_renames() {
        if successor.as_ref().is_some_and(|it| it.option == option) {
            let text = format!(
                "The file has {}={}, by its old name.",
                line.name, line.value
            );
            page.text(&text, 0, session.theme().changed);
        }
    }
}

/// Why an option has its value, or why a menu is hidden.
pub fn explain(session: &Session, node: NodeId) -> Vec<Reason> {
    match session.engine().tree()[node].named_option() {
        Some(option) => explain_present(&session.workspace, option),
        None => session.engine().explain_hidden(node),
    }
}

pub fn write_references(session: &Session, page: &mut Page, option: OptionId) {
    for (heading, text) in session.engine().references(option) {
        page.item(&format!("{heading}: {text}"), 0, session.theme().faint);
    }
}

fn write_relations(session: &Session, page: &mut Page, option: OptionId) {
    for Relation { heading, options } in session.engine().relations(option) {
        write_names(session, page, heading, &options);
    }
}

/// What is on, changed and locked among the options that a menu offers, at any depth.
fn write_contents(session: &Session, page: &mut Page, menu: NodeId) {
    let (engine, tree) = (session.engine(), session.engine().tree());
    let (mut on, mut changed, mut locked, mut count) = (Vec::new(), Vec::new(), 0, 0);
    for node in tree
        .descendants(menu)
        .filter(|it| tree[*it].prompt.is_some())
    {
        let Some(option) = tree[node].named_option() else {
            continue;
        };
        count += 1;
        locked += usize::from(!engine.is_changeable(option));
        if engine.kind(option).is_switch() && engine.value(option).tri().is_on() {
            on.push(option);
        }
        if session.summary.changed.contains(&option) {
            changed.push(option);
        }
    }
    if count > 0 {
        let all = counted(count, "option");
        page.text(&format!("{all} inside, {locked} locked."), 0, Style::new());
        write_names(session, page, "Changed", &changed);
        write_names(session, page, "On", &on);
    }
}

/// One line: a count, and as many whole names as fit. Nothing, if there are none.
fn write_names(session: &Session, page: &mut Page, heading: &str, options: &[OptionId]) {
    let (engine, theme) = (session.engine(), session.theme());
    if options.is_empty() {
        return;
    }
    let heading = format!("{heading} ({}):", options.len());
    let room = page.width().saturating_sub(heading.width() + 2);
    let mut names = String::new();
    for name in options.iter().map(|option| engine.name(*option)) {
        if names.width() + 1 + name.width() > room {
            names += &format!(" {}", theme.glyphs().ellipsis);
            break;
        }
        names += &format!(" {name}");
    }
    page.line(vec![span(heading, theme.faint), span(names, Style::new())]);
}

fn cut_to_fit(session: &Session, page: &mut Page, height: usize) {
    if page.lines().skip(height).any(|line| line.width() > 0) {
        let theme = session.theme();
        let (ellipsis, key) = (theme.glyphs().ellipsis, session.key(Action::Details));
        page.truncate(height.saturating_sub(1));
        page.line(span(format!("{ellipsis} {key} for more"), theme.faint));
    }
}

/// The solver's verdict on a locked node, with the key that tells more.
fn way_out(session: &Session, node: NodeId) -> (String, Style) {
    let (engine, theme) = (session.engine(), session.theme());
    let (why_key, fix_key) = (session.key(Action::Why), session.key(Action::Fix));
    let advice = session.advice(node);
    // The same word as in the row's tag.
    let status = match engine.tree()[node].option {
        Some(option) if is_excluded_by_decision(engine, option) => "Excluded",
        _ => "Locked",
    };
    match advice.map(|advice| &advice.verdict) {
        _ if advice.is_some_and(|advice| advice.is_for_other_board) => {
            (format!("This board lacks it. {fix_key}: why"), theme.bad)
        }
        Some(Verdict::Fixable(fixes)) if !fixes.is_empty() => {
            let best = fix_summary(engine, &fixes[0]);
            let is_harmful =
                fixes[0].is_drastic() || !wording::losses(engine, &fixes[0]).is_empty();
            let style = if is_harmful { theme.bad } else { theme.good };
            (format!("{status}. {fix_key}: {best}"), style)
        }
        _ if advice.is_some_and(|advice| !advice.parts.is_empty()) => (
            format!("Needs a package that is not loaded. {fix_key}: add it"),
            theme.good,
        ),
        _ if advice.is_some_and(|advice| advice.with_tools.is_some()) => (
            format!("Needs a tool. {why_key}: how to get it"),
            theme.changed,
        ),
        Some(Verdict::Impossible) => (
            format!("No other option unlocks it. {why_key}: what would"),
            theme.bad,
        ),
        Some(Verdict::Excluded(_)) => (
            format!("Excluded by your pins. {fix_key}: which"),
            theme.bad,
        ),
        Some(Verdict::Unknown) => (
            format!("{status}; the solver found no way and no proof."),
            Style::new(),
        ),
        _ => (format!("{status}."), Style::new()),
    }
}

/// Such as "set A=y B=m and 1 more".
pub fn deed(engine: &dyn Engine, fix: &Fix) -> String {
    let mut settings = fix.settings();
    settings.retain(|it| !fix.kept_off.contains(&it.option));
    match &settings[..] {
        [] => "set it as it is".into(),
        [only] if only.value == Value::Open => format!("withdraw {}", engine.name(only.option)),
        [only] => format!("set {}", engine.assignment(only)),
        several if !engine.has_defaults() => counted(several.len(), "change"),
        several => {
            let each = several.iter().map(|it| engine.assignment(it));
            format!("set {}", abridged(each, 2, " "))
        }
    }
}

fn fix_summary(engine: &dyn Engine, fix: &Fix) -> String {
    let what = deed(engine, fix);
    // The harm comes first, since the end of the line may be cut off.
    match wording::losses(engine, fix).len() {
        _ if fix.is_drastic() => format!("drastic; {what}"),
        0 => what,
        lost => format!("loses {}; {what}", counted(lost, "option")),
    }
}

/// Such as "Is m, from .config:12."
fn provenance(session: &Session, option: OptionId) -> String {
    let (engine, workspace) = (session.engine(), &session.workspace);
    let label = |place| engine.sources().label(place);
    let origin = match engine.origin(option) {
        Origin::Input if let Some(words) = from_fragments(session, option) => words,
        Origin::Input => match (workspace.start(), workspace.line_of(option)) {
            (Some(file), Some(line)) if !workspace.is_pinned(option) => {
                format!("from {}:{line}", file.name)
            }
            _ => "set by you".into(),
        },
        Origin::Default(place) => format!("by the default at {}", label(place)),
        Origin::Forced(selector) => format!("selected by {}", engine.name(selector)),
        Origin::Suggested(implier) => format!("implied by {}", engine.name(implier)),
        Origin::Limited(place) => format!("held in the range at {}", label(place)),
        Origin::Inferred => "inferred to settle a conflict".into(),
        Origin::Fixed(_) | Origin::Part | Origin::Heading => "as the model decides".into(),
        Origin::Open => "as no decision settles it yet".into(),
        Origin::Unknown => "as far as the solver can tell".into(),
        Origin::Unset if engine.choice_of(option).is_some() => "as it is not the one chosen".into(),
        Origin::Unset => "as nothing sets it".into(),
    };
    let range = match engine.range(option) {
        Some((low, high)) => format!(" From {low} to {high}."),
        None => String::new(),
    };
    let is_input = engine.origin(option) == Origin::Input;
    let default = match is_input.then(|| with_default(workspace, option)).flatten() {
        Some(trial) if trial.spelled(option).is_empty() => "; it has no default".into(),
        Some(trial) => format!("; the default is {}", trial.spelled(option)),
        None => String::new(),
    };
    format!(
        "Is {}, {origin}{default}.{range}",
        value_words(engine, option)
    )
}
