//! Warnings about what loading alone has done to a file, before the user saves it.

use rustc_hash::FxHashSet;

use super::notices::overruled_lines;
use super::{LoadChange, Workspace, is_loss};
use crate::model::{Fact, FileKind, OptionId, Reason, SavedLine, abridged, counted};
use crate::project::{Mismatch, Start};
use crate::source::{Diagnostic, Topic, command_line};

/// More changes than a stable update of a kernel or of its compiler brings.
const MANY_CHANGES: usize = 30;
const MAX_NAMED: usize = 4;
/// A file that loses more than this is not for this tree, and the tools are not its problem.
const MAX_EXAMINED: usize = 500;

impl Workspace {
    /// The settings of the loaded file that do not hold because of this machine's tools.
    pub(super) fn lines_lost_to_tools(&self) -> Vec<&SavedLine> {
        let (engine, requests) = (&*self.baseline, &self.file.contents.requests);
        if self.other_builds.is_none() || requests.iter().all(|line| engine.holds(&line.goal)) {
            return Vec::new();
        }
        // A number without a prompt that now comes out otherwise is the version of a tool.
        let mut by_tools: FxHashSet<OptionId> = FxHashSet::default();
        for SavedLine { goal, .. } in requests {
            let option = goal.option;
            let is_measured = !engine.kind(option).is_switch() && !engine.has_prompt(option);
            if is_measured && engine.is_saved(option) && !engine.holds(goal) {
                by_tools.insert(option);
            }
        }
        let mut lost = overruled_lines(engine, requests);
        lost.retain(|line| is_loss(engine, line));
        lost.truncate(MAX_EXAMINED);
        let explain = |line: &&SavedLine| engine.explain(line.goal.option, Some(&line.goal.value));
        let obstacles: Vec<Vec<Reason>> = lost.iter().map(explain).collect();

        // What needs an option that the tools have lost is lost to them too.
        loop {
            let known = by_tools.len();
            for (line, reasons) in lost.iter().zip(&obstacles) {
                let is_due_to_tools = Reason::flatten(reasons).any(|reason| {
                    matches!(reason.fact, Fact::Probe { .. })
                        || reason.option().is_some_and(|it| by_tools.contains(&it))
                });
                if is_due_to_tools {
                    by_tools.insert(line.goal.option);
                }
            }
            if by_tools.len() == known {
                break;
            }
        }
        lost.retain(|it| by_tools.contains(&it.goal.option) && engine.has_prompt(it.goal.option));
        lost
    }

    pub(super) fn losses_to_tools(&self, file: &str) -> Option<Mismatch> {
        let lost = self.lines_lost_to_tools();
        let assignment = |line: &&SavedLine| self.engine.assignment(&line.goal);
        let command = command_line("why", &[assignment(lost.first()?)]);
        let warning = Diagnostic::warning(format!(
            "this machine's tools lose {} of {file}: {}",
            counted(lost.len(), "setting"),
            abridged(lost.iter().map(assignment), MAX_NAMED, ", ")
        ));
        Some(Mismatch {
            warning: warning.note(format!("see what to install: {command}")),
            is_ruinous: false,
        })
    }

    /// A refusal, if the file is for another chip, board or format than the build around it.
    pub(super) fn changed_identity(&self, start: &Start) -> Option<Mismatch> {
        let (engine, contents) = (self.engine(), &self.file.contents);
        let mut lines = contents.requests.iter().chain(&contents.results);
        let (line, advice) = lines.find_map(|line| {
            let advice = self
                .project
                .advice_if_changed(engine.name(line.goal.option))?;
            (!engine.holds(&line.goal) && !start.is_fallback).then_some((line, advice))
        })?;
        let (saved, now) = (
            engine.assignment(&line.goal),
            engine.spelled(line.goal.option),
        );
        let message = format!(
            "{} was made with {saved}, but here that is {now}",
            start.name
        );
        Some(Mismatch {
            warning: Diagnostic::warning(message).note(advice),
            is_ruinous: true,
        })
    }

    /// A warning, if saving would rewrite much of the file even without any edit.
    pub(super) fn unexplained_changes(&self, file: &str) -> Option<Mismatch> {
        if self.engine.file_kind() != FileKind::Values || self.engine.leaves_options_open() {
            return None;
        }
        let mut changed = 0;
        let mut dropped = self.file.contents.refused.len();
        let mut added = 0;
        for change in self.load_changes() {
            match change {
                LoadChange::New(_) => added += 1,
                LoadChange::Dropped(_) => dropped += 1,
                _ => changed += 1,
            }
        }
        // A minimal configuration is meant to grow.
        let is_minimal = added > self.file.contents.requests.len();
        if changed + dropped + if is_minimal { 0 } else { added } < MANY_CHANGES {
            return None;
        }
        let warning = Diagnostic::warning(format!(
            "saving will change {} options in {file} besides your own edits",
            changed + dropped + added
        ));
        let counts = format!("{changed} changed, {dropped} dropped, {added} added");
        Some(Mismatch {
            warning: warning
                .about(Topic::ManyChanges)
                .note(format!("{counts}; see why: {}", command_line("check", &[]))),
            is_ruinous: false,
        })
    }
}
