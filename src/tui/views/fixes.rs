//! The solver's answer to a locked value: its fixes, best first, or why there is none.

use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::pager::Topic;
use crate::model::{
    Change, Engine, Goal, Value, abridged, change_words, counted, effect_words, following,
    grouped_effects,
};
use crate::solver::{Aim, Fix, Verdict};
use crate::tui::command::Command;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::widgets::Page;
use crate::tui::widgets::text::{clip_end, span};
use crate::workspace::{Advice, Question, part_names};

const MAX_NAMED_EFFECTS: usize = 40;

#[derive(PartialEq)]
pub struct Fixes(pub Question);

impl Fixes {
    pub fn for_aim(aim: Aim) -> Fixes {
        Fixes(Question {
            aims: vec![aim],
            in_full: true,
        })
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
        };
        if session.advisor.answer(&self.0).is_some_and(offers_nothing) {
            return vec![(Action::Open, "go to"), (Action::Close, "back")];
        }
        vec![
            (Action::Open, "apply"),
            (Action::Down, "next"),
            (Action::Close, "back"),
        ]
    }

    fn question(&self, _: &Session) -> Option<Question> {
        Some(self.0.clone())
    }
}

/// Such as `USB=y`, or `Showing "Device Drivers"`.
pub fn describe_aim(engine: &dyn Engine, aim: &Aim) -> String {
    match aim {
        Aim::Visible(node) => {
            let entry = &engine.tree()[*node];
            let name = entry.option.map(|option| engine.name(option));
            let prompt = entry.prompt.as_deref().or(name).unwrap_or_default();
            format!("Showing \"{prompt}\"")
        }
        Aim::NoConflict(option) => format!("Settling {}", engine.name(*option)),
        _ => assignments(engine, aim.goals(), " "),
    }
}

fn assignments(engine: &dyn Engine, goals: &[Goal], separator: &str) -> String {
    let all: Vec<String> = goals.iter().map(|goal| engine.assignment(goal)).collect();
    all.join(separator)
}

/// The verdict, then whatever can be done about it, then the proof if there is one.
pub fn write_advice(session: &Session, page: &mut Page, advice: &Advice) {
    let (engine, theme) = (session.engine(), session.theme());
    page.heading(&verdict_line(engine, advice));
    match &advice.verdict {
        Verdict::Fixable(fixes) => {
            for (index, fix) in fixes.iter().enumerate() {
                write_fix(session, page, fix, index + 1, &advice.aim);
            }
            return;
        }
        Verdict::Excluded(pins) => {
            let offer = format!("Release {} and look again", assignments(engine, pins, ", "));
            let unpin = Command::Unpin(pins.iter().map(|pin| pin.option).collect());
            page.gap();
            page.item(&offer, 0, theme.good).link(unpin);
            page.gap();
        }
        _ => {
            for packages in &advice.parts {
                let offer = format!("Make it possible: add {}", part_names(packages));
                let add = Command::ChangePackages(packages.clone(), Some(advice.aim.clone()));
                page.item(&offer, 0, theme.good).link(add);
            }
        }
    }
    page.reasons(engine, &advice.reasons(engine));
}

fn verdict_line(engine: &dyn Engine, advice: &Advice) -> String {
    let aim = describe_aim(engine, &advice.aim);
    match &advice.verdict {
        Verdict::Satisfied => format!("{aim} holds already."),
        Verdict::Fixable(_) if matches!(advice.aim, Aim::NoConflict(_)) => aim,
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
    let effects = following(fix.effects.len());
    let title = match fix.changes.len() {
        0 => format!("Set it{effects}"),
        count => format!("Fix {number}: {}{effects}", counted(count, "change")),
    };
    page.gap();
    page.item(&title, 0, theme.good.patch(theme.heading))
        .link(Command::ApplyFix(Box::new(fix.clone()), aim.clone()));
    for change in &fix.changes {
        write_change(session, page, change);
    }
    for (heading, group) in grouped_effects(engine, &fix.effects) {
        let names = group.iter().map(|effect| effect_words(engine, effect));
        let names = abridged(names, MAX_NAMED_EFFECTS, " ");
        let is_loss = group.iter().all(|effect| effect.to == Value::N);
        let style = if is_loss { theme.bad } else { theme.faint };
        page.item(&format!("{heading}: {names}"), 4, style);
    }
    for option in &fix.conflicts {
        let warning = format!("warning: leaves {} in conflict", engine.name(*option));
        page.text(&warning, 4, theme.bad);
    }
}

/// `NAME: old -> new`, and as much of the prompt as fits.
fn write_change(session: &Session, page: &mut Page, change: &Change) {
    let (engine, theme) = (session.engine(), session.theme());
    let words = if change.to == Value::Open {
        let decision = Goal::new(change.option, change.from.clone());
        format!("  withdraw {}  ", engine.assignment(&decision))
    } else {
        format!("  {}  ", change_words(engine, change))
    };
    let prompt = engine.caption(change.option).unwrap_or_default();
    let prompt = clip_end(prompt, page.width().saturating_sub(words.width()), theme);
    page.line(vec![span(words, theme.name), span(prompt, Style::new())]);
}
