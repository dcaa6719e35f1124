//! Many values as one step: the one fix that they need, and those of them that cannot be had.

use ratatui::style::Style;

use super::fixes::write_fix_lines;
use super::pager::Topic;
use crate::model::{Change, Edit, Goal, abridged, counted};
use crate::solver::Aim;
use crate::tui::command::{Command, Step};
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::widgets::Page;
use crate::workspace::goals::Cause;
use crate::workspace::{Consent, wording};

const MAX_NAMED_RIVALS: usize = 3;

#[derive(PartialEq)]
pub struct Batch {
    /// Such as "Taking 12 values from other.config".
    pub description: String,
    pub goals: Vec<Goal>,
    /// What was wrong with the lines that the goals come from.
    pub warnings: Vec<String>,
}

impl Topic for Batch {
    fn title(&self) -> &'static str {
        "One step"
    }

    fn write(&self, session: &Session, page: &mut Page) {
        let (engine, theme) = (session.engine(), session.theme());
        page.heading(&self.description);
        let Some(batch) = session.advisor.jobs.batch(&session.workspace, &self.goals) else {
            let waiting = format!("Looking for one fix{}", theme.glyphs().ellipsis);
            return page.text(&waiting, 0, theme.faint);
        };
        let mut changes = Vec::new();
        for Goal { option, value } in batch.met.iter().filter(|it| !engine.holds(it)) {
            changes.push(Change {
                option: *option,
                from: engine.value(*option).clone(),
                to: value.clone(),
            });
        }
        if !changes.is_empty() {
            let step = Step {
                edits: batch
                    .fix
                    .settings()
                    .iter()
                    .chain(&batch.met)
                    .map(Edit::from)
                    .collect(),
                pins: changes.iter().map(|it| it.option).collect(),
                description: self.description.clone(),
                then_edit: None,
            };
            let left_out = match batch.unmet.len() {
                0 => String::new(),
                count => format!(", leaves out {count}"),
            };
            let summary = wording::fix_summary(engine, &batch.fix);
            let title = format!(
                "Set {}, with {summary}{left_out}",
                counted(changes.len(), "value")
            );
            let aim = Aim::Values(batch.met.clone());
            let command = match batch.fix.is_drastic() {
                true => Command::ApplyFix(batch.fix.clone().into(), aim.clone(), Consent::Harmless),
                false => Command::Propose(step),
            };
            page.item(&title, 0, theme.good.patch(theme.heading))
                .link(command);
            write_fix_lines(session, page, &batch.fix, &aim);
        } else if batch.unmet.is_empty() {
            page.text("Nothing would change.", 0, Style::new());
        }
        if !batch.unmet.is_empty() {
            page.heading(&format!("Left out ({})", batch.unmet.len()));
        }
        for (goal, cause) in &batch.unmet {
            let text = format!(
                "{}: {}",
                engine.assignment(goal),
                cause_words(session, cause)
            );
            page.item(&text, 2, theme.bad)
                .link(Command::ShowFixesFor(goal.clone().into()));
        }
        for warning in &self.warnings {
            page.item(warning, 2, theme.bad);
        }
        page.changes(engine, "Values", &changes);
    }

    fn hints(&self, _: &Session) -> Vec<(Action, &'static str)> {
        vec![
            (Action::Open, "apply, or go to"),
            (Action::Down, "next"),
            (Action::Close, "back"),
        ]
    }
}

fn cause_words(session: &Session, cause: &Cause) -> String {
    let engine = session.engine();
    match cause {
        Cause::Refused(fix) => format!(
            "its fix {}",
            wording::drastic_words(engine, fix).unwrap_or_default()
        ),
        Cause::Excluded(rivals) => {
            let rivals = rivals.iter().map(|it| engine.assignment(it));
            format!(
                "not together with {}",
                abridged(rivals, MAX_NAMED_RIVALS, " ")
            )
        }
        Cause::Impossible => "impossible here".into(),
        _ => "no fix was found".into(),
    }
}
