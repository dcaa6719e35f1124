//! The solver's answer to a locked value: its fixes, best first, or why there is none.

use ratatui::style::Style;
use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

use super::pager::Topic;
use crate::model::{Change, Engine, Goal, NodeId, OptionId, Value, change_words};
use crate::solver::{Aim, Fix, Verdict};
use crate::tui::command::Command;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::widgets::text::{clip_end, span};
use crate::tui::widgets::{Page, pane};
use crate::workspace::kernel::architectures::goals_for_elsewhere;
use crate::workspace::wording::{FixLine, part_names};
use crate::workspace::{Advice, Consent, Question, wording};

#[derive(PartialEq)]
pub struct Fixes(pub Question);

impl Fixes {
    pub fn for_aim(aim: Aim) -> Fixes {
        Fixes(Question::for_aim(aim))
    }
}

impl Topic for Fixes {
    fn title(&self) -> &'static str {
        "Fixes"
    }

    fn write(&self, session: &Session, page: &mut Page) {
        let theme = session.theme();
        if let Some(advice) = session.advisor.answer(&self.0) {
            write_advice(session, page, advice);
        } else if let Some(aim) = self.0.aims.first() {
            let (aim, ellipsis) = (describe_aim(session.engine(), aim), theme.glyphs().ellipsis);
            let waiting = format!("{aim}: looking for fixes{ellipsis}");
            page.text(&waiting, 0, theme.faint);
        }
    }

    fn hints(&self, session: &Session) -> Vec<(Action, &'static str)> {
        let offers_nothing = |advice: &Advice| {
            matches!(advice.verdict, Verdict::Impossible | Verdict::Unknown)
                && advice.parts.is_empty()
                && advice.as_module.is_none()
        };
        if session.advisor.answer(&self.0).is_some_and(offers_nothing) {
            return vec![(Action::Open, "go to"), (Action::Close, "back")];
        }
        let mut hints = vec![
            (Action::Open, "apply, or open"),
            (Action::Down, "next"),
            (Action::Close, "back"),
        ];
        let advice = session.advisor.answer(&self.0);
        if advice.is_some_and(|it| it.verdict.fixes().iter().any(|fix| fix.lean.is_some())) {
            hints.push((
                Action::Lean,
                if session.wants_lean {
                    "with defaults"
                } else {
                    "lean"
                },
            ));
        }
        hints
    }

    fn is_sheet(&self) -> bool {
        true
    }

    fn question(&self, _: &Session) -> Option<Question> {
        Some(self.0.clone())
    }
}

/// All that a fix does, one option a line.
#[derive(PartialEq)]
pub struct WholeFix(pub Fix);

impl Topic for WholeFix {
    fn title(&self) -> &'static str {
        "All that the fix does"
    }

    fn write(&self, session: &Session, page: &mut Page) {
        let (engine, fix) = (session.engine(), &self.0);
        let lost: FxHashSet<OptionId> = wording::losses(engine, fix).into_iter().collect();
        let (losses, others): (Vec<Change>, Vec<Change>) = fix
            .effects
            .iter()
            .cloned()
            .partition(|it| lost.contains(&it.option));
        page.changes(engine, "Sets", &fix.changes);
        page.changes(engine, "Loses with that", &losses);
        page.changes(engine, "What else follows", &others);
    }

    fn hints(&self, _: &Session) -> Vec<(Action, &'static str)> {
        vec![
            (Action::Close, "back"),
            (Action::Open, "go to"),
            (Action::Search, "narrow"),
        ]
    }
}

/// Such as `USB=y`, or `Showing "Device Drivers"`.
pub fn describe_aim(engine: &dyn Engine, aim: &Aim) -> String {
    match aim {
        Aim::Visible(node) => format!("Showing {}", quoted_prompt(engine, *node)),
        Aim::NoConflict(option) => format!("Settling {}", engine.name(*option)),
        _ => aim.words(engine).join(" "),
    }
}

fn quoted_prompt(engine: &dyn Engine, node: NodeId) -> String {
    let entry = &engine.tree()[node];
    let name = entry.option.map(|option| engine.name(option));
    format!(
        "\"{}\"",
        entry.prompt.as_deref().or(name).unwrap_or_default()
    )
}

fn assignments(engine: &dyn Engine, goals: &[Goal], separator: &str) -> String {
    let all: Vec<String> = goals.iter().map(|goal| engine.assignment(goal)).collect();
    all.join(separator)
}

/// The verdict; then its fixes, or else its cause and what would help.
pub fn write_advice(session: &Session, page: &mut Page, advice: &Advice) {
    let (engine, theme) = (session.engine(), session.theme());
    let goal = advice.aim.goals().first();
    page.subject = page
        .subject
        .or(goal.and_then(|it| engine.main_node(it.option)));
    page.heading(&verdict_line(engine, advice));
    match &advice.verdict {
        Verdict::Fixable(_) => {
            page.reasons(engine, &advice.proof);
            write_architectures(session, page, advice);
            write_fixes(session, page, advice);
        }
        Verdict::Excluded(pins) => {
            let offer = format!("Release {} and look again", assignments(engine, pins, ", "));
            let unpin = Command::Unpin(pins.iter().map(|pin| pin.option).collect());
            page.gap();
            page.item(&offer, 0, theme.good).link(unpin);
            page.gap();
            page.reasons(engine, &advice.reasons(engine));
        }
        _ => {
            write_offers(session, page, advice);
            page.reasons(engine, &wording::tool_reasons(engine, advice));
            write_tools(session, page, advice);
            write_architectures(session, page, advice);
        }
    }
}

fn write_fixes(session: &Session, page: &mut Page, advice: &Advice) {
    for (fix, number) in advice.verdict.fixes().iter().zip(1..) {
        let lean = fix.lean.as_deref().filter(|_| session.wants_lean);
        write_fix(session, page, lean.unwrap_or(fix), number, &advice.aim);
    }
}

/// What can be done on the spot about an impossible aim.
fn write_offers(session: &Session, page: &mut Page, advice: &Advice) {
    let (engine, theme) = (session.engine(), session.theme());
    for packages in &advice.parts {
        let offer = format!("Make it possible: add {}", part_names(packages));
        let add = Command::ChangePackages(packages.clone(), Some(advice.aim.clone()));
        page.item(&offer, 0, theme.good).link(add);
    }
    if let Some(goal) = &advice.as_module {
        let offer = format!("Make it a module instead: {}", engine.assignment(goal));
        page.item(&offer, 0, theme.good)
            .link(Command::Set(goal.clone()));
    }
}

fn write_tools(session: &Session, page: &mut Page, advice: &Advice) {
    let Some(with_tools) = &advice.with_tools else {
        return;
    };
    let mut sentences = wording::tool_advice(with_tools);
    let changes = &with_tools.fixes[0].changes;
    sentences.push(match changes[..] {
        [] => "Then start yconfig again.".into(),
        _ => "Then start yconfig again. It also needs:".into(),
    });
    page.gap();
    page.text(&sentences.join(" "), 0, Style::new());
    for change in changes {
        write_change(
            session,
            page,
            change,
            &change_words(session.engine(), change),
        );
    }
}

fn write_architectures(session: &Session, page: &mut Page, advice: &Advice) {
    let workspace = &session.workspace;
    let theme = session.theme();
    let mut elsewhere = None;
    if let Some(goals) = goals_for_elsewhere(workspace, advice) {
        let Some(found) = session.advisor.jobs.architectures(workspace, &goals) else {
            let waiting = format!("Asking the other architectures{}", theme.glyphs().ellipsis);
            return page.text(&waiting, 0, theme.faint);
        };
        elsewhere = Some(found.for_advice(advice));
    }
    if let Some(mut words) = wording::closing_words(session.engine(), advice, elsewhere.as_ref()) {
        if let Some(example) = elsewhere.as_ref().and_then(|found| found.example()) {
            words += &format!(" For that, start yconfig with ARCH={example}.");
        }
        page.text(&words, 0, Style::new());
    }
}

fn verdict_line(engine: &dyn Engine, advice: &Advice) -> String {
    let aim = match advice.aim {
        Aim::Visible(node) => quoted_prompt(engine, node),
        _ => describe_aim(engine, &advice.aim),
    };
    if let Some(with_tools) = &advice.with_tools {
        return format!("{aim} {}", wording::lack_words(with_tools));
    }
    match &advice.verdict {
        _ if advice.is_for_other_board => format!("{aim} {}", wording::LACKED_BY_BOARD),
        Verdict::Satisfied => format!("{aim} holds already."),
        Verdict::Fixable(_) if matches!(advice.aim, Aim::NoConflict(_)) => aim,
        Verdict::Fixable(fixes) if fixes.iter().any(Fix::is_as_it_is) => {
            format!("{aim} can be set")
        }
        Verdict::Fixable(_) => format!("{aim} is locked"),
        Verdict::Excluded(_) => format!("{aim} is excluded by your pins"),
        Verdict::Impossible if !advice.parts.is_empty() => {
            format!("{aim} is impossible with what is loaded")
        }
        Verdict::Impossible => format!("{aim} is impossible in this model"),
        Verdict::Unknown => {
            format!("{aim}: the solver found no fix, and no proof that there is none")
        }
    }
}

fn write_fix(session: &Session, page: &mut Page, fix: &Fix, number: usize, aim: &Aim) {
    let (engine, theme) = (session.engine(), session.theme());
    let mut costs = wording::cost_words(engine, fix);
    costs.extend((!fix.kept_off.is_empty()).then(|| "lean".into()));
    costs.extend(fix.is_drastic().then(|| "DRASTIC".into()));
    let title = format!(
        "Fix {number}: {}; {}",
        pane::deed(engine, fix),
        costs.join(", ")
    );
    let style = if fix.is_drastic() {
        theme.bad
    } else {
        theme.good
    };
    let apply = Command::ApplyFix(Box::new(fix.clone()), aim.clone(), Consent::Harmless);
    page.gap();
    page.item(&title, 0, style.patch(theme.heading)).link(apply);
    write_fix_lines(session, page, fix, aim);
}

/// What the fix loses, sets and chooses, and what follows. A line that is cut short opens the whole.
pub fn write_fix_lines(session: &Session, page: &mut Page, fix: &Fix, aim: &Aim) {
    let (engine, theme) = (session.engine(), session.theme());
    let whole = || Command::ShowWholeFix(Box::new(fix.clone()));
    for line in wording::fix_lines(engine, fix, false) {
        match line {
            FixLine::MoreLosses(words) => page.item(&words, 2, theme.bad).link(whole()),
            FixLine::Harm(words) => {
                page.item(&words, 2, theme.bad);
            }
            FixLine::Branch(words) => page.item(&words, 2, theme.bad).link(whole()),
            FixLine::Effects(words, true) => page.item(&words, 4, theme.faint).link(whole()),
            FixLine::Change(words, _, change) => write_change(session, page, change, &words),
            FixLine::Pick(words, pick) => {
                let end = if pick.others.is_empty() {
                    ""
                } else {
                    "; in its place:"
                };
                page.item(&format!("{words}{end}"), 2, Style::new());
                for other in &pick.others {
                    let whole = Aim::of(
                        [aim.goals(), std::slice::from_ref(other)].concat(),
                        aim.requirements().into(),
                    );
                    let title = wording::titled(engine, other.option);
                    page.item(&title, 4, theme.name)
                        .link(Command::ShowFixesFor(whole));
                }
            }
            FixLine::Effects(words, false) => {
                page.item(&words, 4, theme.faint);
            }
        }
    }
    if let Some(words) = wording::lean_words(fix) {
        let offer = format!("{words}: {} shows that.", session.key(Action::Lean));
        page.item(&offer, 2, Style::new());
    }
    for option in &fix.conflicts {
        let warning = format!("warning: leaves {} in conflict", engine.name(*option));
        page.text(&warning, 4, theme.bad);
    }
}

/// `NAME: old -> new`, and as much of the prompt as fits.
fn write_change(session: &Session, page: &mut Page, change: &Change, words: &str) {
    let (engine, theme) = (session.engine(), session.theme());
    let words = if change.to == Value::Open {
        let decision = Goal::new(change.option, change.from.clone());
        format!("  withdraw {}  ", engine.assignment(&decision))
    } else {
        format!("  {words}  ")
    };
    let prompt = engine.caption(change.option).unwrap_or_default();
    let prompt = clip_end(prompt, page.width().saturating_sub(words.width()), theme);
    page.line(vec![span(words, theme.name), span(prompt, Style::new())]);
}
