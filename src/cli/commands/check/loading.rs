//! `check` and `check --fix`: what loading a file changes in it, and getting back what it loses.
//!
//! The text leads with what the user loses and only counts the rest. The JSON has everything.

use super::loading_json::{Changed, LoadingJson, Newcomer, RemovedJson, Repaired, RestoredJson};
use crate::cli::context::Context;
use crate::cli::render::{Answer, json, text};
use crate::model::{
    Engine, Goal, OptionId, Reason, SavedLine, Value, abridged, change_words, counted, words,
};
use crate::solver::Solvable;
use crate::source::{Diagnostic, Result, command_line, printable, readable};
use crate::workspace::upgrade::{Removed, Repair, Restored, repair_job};
use crate::workspace::{LoadChange, Workspace, is_lost_setting, lacks_value, wording};

/// A report of fewer entries is read at a glance, and lists them all without headings.
const MIN_ENTRIES_FOR_HEADINGS: usize = 12;
/// A section lists this many entries before it counts the rest.
const MAX_LISTED: usize = 20;
/// Of the options that are gone, this many are named. Most of them are dropped drivers.
const MAX_NAMED: usize = 4;
/// About how many lines say why one setting is lost.
const MAX_REASON_LINES: usize = 3;

/// In the order of printing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Restored,
    Lost,
    Renamed,
    Unreadable,
    Removed,
    Raised,
    New,
    Recalculated,
    NewAndLocked,
    Hidden,
}

impl Section {
    fn heading(self) -> &'static str {
        match self {
            Section::Restored => "Restored",
            Section::Lost => "Settings that are lost",
            Section::Renamed => "Probably renamed, and not carried over",
            Section::Unreadable => "Lines that cannot be read as they stand",
            Section::Removed => "Options that this model no longer has",
            Section::Raised => "Now forced on",
            Section::New => "New options",
            Section::Recalculated => "Changed, and never set by hand",
            Section::NewAndLocked => "New, and set by other options",
            Section::Hidden => "Hidden now, with the same value",
        }
    }

    fn is_loss(self) -> bool {
        (Section::Lost..=Section::Removed).contains(&self)
    }
}

struct Entry {
    section: Section,
    name: String,
    text: String,
}

struct Report<'a> {
    engine: &'a dyn Solvable,
    file: &'a str,
    is_verbose: bool,
    entries: Vec<Entry>,
    json: LoadingJson,
}

pub fn check(context: &Context) -> Answer {
    let workspace = &*context.workspace;
    let repair = repair_job(workspace)();
    let mut report = Report::of(workspace, &repair, context.is_verbose);
    for line in workspace.salvaged_lines() {
        report.salvaged(line);
    }
    let conflicts = workspace.engine().explain_conflicts();
    let mut text = report.text() + &text::reason_tree(report.engine, &conflicts);
    let stoppers = context.build_stoppers();
    let is_yes = text.is_empty() && stoppers.is_empty();
    if is_yes {
        text = format!("{} is up to date\n", report.file);
    } else if !text.is_empty() {
        let (changed, new) = (report.json.changed.len(), report.json.new.len());
        let dropped = report.json.dropped.len() + workspace.refused().len();
        let conflicts = counted(conflicts.len(), "conflict");
        text += &format!("{changed} changed, {new} new, {dropped} dropped, {conflicts}\n");
    }
    for stopper in &stoppers {
        text += &format!("{}\n", printable(stopper.message()));
        for note in stopper.notes() {
            text += &format!("  {}\n", printable(note));
        }
    }
    let restorable = repair.restored.len();
    if restorable > 0 {
        let count = counted(restorable, "setting");
        text += &format!(
            "To get back {count}: {}\n",
            command_line("check --fix", &[])
        );
    }
    Answer::new(is_yes, text, report.into_json(workspace, &stoppers))
}

pub fn repair(context: &mut Context, is_dry_run: bool) -> Result<Answer> {
    let repair = repair_job(context.workspace)();
    let changes = context.workspace.apply(repair.edits.clone(), &[]);
    let workspace = &*context.workspace;
    let engine = workspace.engine();
    let mut report = Report::of(workspace, &repair, context.is_verbose);
    for restored in &repair.restored {
        report.restored(restored);
    }
    let mut text = report.text();
    report.json.repaired = Some(Repaired {
        restored: repair
            .restored
            .iter()
            .map(|it| restored_json(engine, it))
            .collect(),
        effects: json::changes(engine, &changes),
        saved: !is_dry_run,
    });

    // Nothing can bring back an option that is gone, so only the others make the answer a no.
    let is_left = |entry: &&Entry| entry.section.is_loss() && entry.section != Section::Removed;
    let left = report.entries.iter().filter(is_left).count();
    if workspace.needs().is_none() || repair.restored.len() + left > 0 {
        text += &format!("{} restored, {left} not\n", repair.restored.len());
    }

    // Saving gives a warning with the details of each of these.
    let conflicts = engine.conflicts();
    let stoppers = context.build_stoppers();
    let json = report.into_json(workspace, &stoppers);
    let mut unsettled = String::new();
    if !stoppers.is_empty() {
        let count = counted(stoppers.len(), "setting");
        unsettled += &format!("The build would still stop, at {count}\n");
    }
    if let Some(first) = conflicts.first() {
        let count = counted(conflicts.len(), "conflict");
        let command = command_line("why", &[engine.name(*first).into()]);
        unsettled += &format!("{count} left. To see what would help: {command}\n");
    }
    text += &context.save_accounted(is_dry_run)?;
    Ok(Answer::new(
        left == 0 && unsettled.is_empty(),
        text + &unsettled,
        json,
    ))
}

fn restored_json(engine: &dyn Engine, restored: &Restored) -> RestoredJson {
    RestoredJson {
        goal: json::goal(engine, &restored.goal),
        line: restored.line,
        old_name: restored.old_name.clone(),
        changes: json::changes(engine, &restored.changes),
    }
}

impl<'a> Report<'a> {
    /// About the lines that do not hold now, whether or not the repair has been applied.
    fn of(workspace: &'a Workspace, repair: &Repair, is_verbose: bool) -> Report<'a> {
        let engine = workspace.engine();
        let mut report = Report {
            engine,
            file: &workspace.project.config_name,
            is_verbose,
            entries: Vec::new(),
            json: LoadingJson::default(),
        };
        let mut changes = workspace.load_changes();
        changes.extend(workspace.outdated_results());
        for change in changes {
            match change {
                LoadChange::Overruled(request) if engine.holds(&request.goal) => {}
                LoadChange::Overruled(request) => report.overruled(&request),
                LoadChange::Outdated(request, now) => report.outdated(&request, &now),
                LoadChange::New(option) => report.newcomer(option),
                LoadChange::Dropped(request) => report.hidden(&request),
            }
        }
        let removed = &repair.removed;
        for each in removed {
            report.removed(each);
        }
        for (name, line) in workspace.refused() {
            let is_covered = removed
                .binary_search_by_key(line, |each| each.line.line)
                .is_ok();
            if !is_covered {
                report.refused(name, *line);
            }
        }
        report
    }

    fn add(&mut self, section: Section, name: &str, text: String) {
        let name = printable(name).into();
        self.entries.push(Entry {
            section,
            name,
            text,
        });
    }

    fn text(&mut self) -> String {
        let is_verbose = self.is_verbose;
        self.entries.sort_by_key(|entry| entry.section);
        if self.entries.len() < MIN_ENTRIES_FOR_HEADINGS {
            return self.entries.iter().map(|entry| &*entry.text).collect();
        }
        let (mut text, mut counts) = (String::new(), String::new());
        let mut is_abridged = false;
        for group in self.entries.chunk_by(|a, b| a.section == b.section) {
            let (section, count) = (group[0].section, group.len());
            let heading = format!("{} ({count})", section.heading());
            if is_verbose || section < Section::Removed {
                let listed = if is_verbose {
                    count
                } else {
                    count.min(MAX_LISTED)
                };
                text += &format!("{heading}:\n");
                text.extend(group[..listed].iter().map(|entry| &*entry.text));
                if listed < count {
                    text += &format!("and {} more\n", count - listed);
                    is_abridged = true;
                }
                text += "\n";
            } else if section == Section::Removed {
                let names = group.iter().map(|entry| &entry.name);
                let names = abridged(names, MAX_NAMED, " ");
                counts += &format!("{heading}:\n  {names}\n");
            } else {
                counts += &format!("{heading}\n");
            }
        }
        if is_abridged || !counts.is_empty() {
            counts += "--verbose lists them all.\n";
        }
        text + &counts
    }

    fn into_json(self, workspace: &Workspace, stoppers: &[Diagnostic]) -> LoadingJson {
        let lost = self
            .entries
            .into_iter()
            .filter(|entry| entry.section.is_loss());
        LoadingJson {
            ignored: workspace
                .refused()
                .iter()
                .map(|(name, _)| name.clone())
                .collect(),
            conflicts: json::reasons(self.engine, &self.engine.explain_conflicts()),
            lost: lost.map(|entry| entry.name).collect(),
            build_stoppers: stoppers
                .iter()
                .map(|it| readable(it.message()).into())
                .collect(),
            ..self.json
        }
    }

    fn restored(&mut self, restored: &Restored) {
        let (engine, goal) = (self.engine, &restored.goal);
        let mut text = format!("{}:{}: ", self.file, restored.line);
        text += &match &restored.old_name {
            Some(old) => format!("{old} is now {}\n", text::assignment(engine, goal)),
            None => format!("{} holds again\n", text::assignment(engine, goal)),
        };
        for change in &restored.changes {
            let prompt = engine
                .caption(change.option)
                .map(|text| format!("  \"{text}\""));
            let line = change_words(engine, change) + &prompt.unwrap_or_default();
            text += &format!("  {}\n", printable(&line));
        }
        self.add(Section::Restored, engine.name(goal.option), text);
    }

    fn salvaged(&mut self, SavedLine { goal, line }: &SavedLine) {
        let (file, meant) = (self.file, text::assignment(self.engine, goal));
        let text = format!("{file}:{line}: this line means {meant}, but make would lose that\n");
        self.add(Section::Unreadable, self.engine.name(goal.option), text);
    }

    fn overruled(&mut self, request: &SavedLine) {
        let (engine, option) = (self.engine, request.goal.option);
        let mut reasons = engine.explain(option, Some(&request.goal.value));
        let change = self.change(request, engine.value(option), &reasons);
        let section = if is_lost_setting(engine, request) {
            Section::Lost
        } else if engine.has_prompt(option) {
            Section::Raised
        } else {
            let text = format!("{change}  ({})\n", self.cause(option));
            return self.add(Section::Recalculated, engine.name(option), text);
        };
        if !self.is_verbose {
            Reason::abridge(&mut reasons, MAX_REASON_LINES - 1);
            Reason::prune(&mut reasons, MAX_REASON_LINES);
        }
        let text = format!("{change}:\n{}", text::reasons(engine, &reasons));
        self.add(section, engine.name(option), text);
    }

    fn outdated(&mut self, request: &SavedLine, now: &Value) {
        let mut text = self.change(request, now, &[]);
        if self.engine.leaves_options_open() {
            text += " in the product";
        }
        text.push('\n');
        self.add(
            Section::Recalculated,
            self.engine.name(request.goal.option),
            text,
        );
    }

    /// Adds it to the JSON, and returns it in words.
    fn change(
        &mut self,
        SavedLine { goal, line }: &SavedLine,
        now: &Value,
        reasons: &[Reason],
    ) -> String {
        let (engine, file, Goal { option, value }) = (self.engine, self.file, goal);
        self.json.changed.push(Changed {
            change: json::change(engine, *option, value, now),
            place: json::at(file, *line),
            reasons: json::reasons(engine, reasons),
        });
        let asked = text::assignment(engine, goal);
        let mut now = engine.spell(*option, now);
        if now.is_empty() {
            now = "empty".into();
        }
        format!("{file}:{line}: {asked} becomes {}", printable(&now))
    }

    /// The first reason for the option's value.
    fn cause(&self, option: OptionId) -> String {
        match self.engine.explain(option, None).first() {
            Some(reason) => printable(&words(self.engine, &reason.fact)).into(),
            None => String::new(),
        }
    }

    fn newcomer(&mut self, option: OptionId) {
        let engine = self.engine;
        let is_changeable = engine.is_changeable(option);
        let (section, remark) = if is_changeable {
            let prompt = engine.prompt(option).unwrap_or_default();
            (Section::New, printable(prompt).into())
        } else {
            (Section::NewAndLocked, self.cause(option))
        };
        // One that lacks a value is named among the things that stop the build.
        if !lacks_value(engine, option) {
            let text = format!("new: {}  ({remark})\n", text::present(engine, option));
            self.add(section, engine.name(option), text);
        }
        self.json.new.push(Newcomer {
            goal: json::goal(engine, &engine.present(option)),
            changeable: is_changeable,
            reasons: json::reasons(engine, &engine.explain(option, None)),
        });
    }

    fn hidden(&mut self, request: &SavedLine) {
        let (file, line, name) = (
            self.file,
            request.line,
            self.engine.name(request.goal.option),
        );
        let text = format!("{file}:{line}: {name} is hidden, so its line goes\n");
        self.add(Section::Hidden, name, text);
        self.json.dropped.push(name.into());
    }

    fn removed(&mut self, removed: &Removed) {
        let (engine, line) = (self.engine, &removed.line);
        let successor = removed.successor.as_ref();
        self.json.removed.push(RemovedJson {
            name: line.name.clone(),
            value: readable(&line.value).into(),
            line: line.line,
            successor: successor.map(|it| engine.name(it.option).into()),
        });
        let is_carried = removed.is_carried_over(engine);
        let section = match successor {
            Some(successor) if successor.goal.is_some() && !is_carried => Section::Renamed,
            // An option that was off, and is gone, is no news.
            _ if line.value == "n" => return,
            Some(_) if is_carried => Section::Recalculated,
            _ => Section::Removed,
        };
        let words = wording::removed_words(engine, removed);
        let text = format!("{}:{}: {}\n", self.file, line.line, printable(&words));
        self.add(section, &line.name, text);
    }

    fn refused(&mut self, name: &str, line: u32) {
        let (section, fate) = match self.engine.find(name) {
            Some(option) if lacks_value(self.engine, option) => {
                (Section::Unreadable, "needs a value".into())
            }
            Some(option) => {
                let value = wording::value_words(self.engine, option);
                (
                    Section::Unreadable,
                    format!("has no value that it can take, so it is {value}"),
                )
            }
            None => (Section::Removed, "is not in this model".into()),
        };
        let words = format!("{name} {fate}");
        self.add(
            section,
            name,
            format!("{}:{line}: {}\n", self.file, printable(&words)),
        );
    }
}
