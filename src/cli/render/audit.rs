//! The lines of several builds. The text goes by cause, and the JSON has every line.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde::Serialize;

use super::rewrite::Rewrite;
use super::text;
use crate::model::{abridged, counted, listed};
use crate::source::command_line;
use crate::workspace::fragments::builds::{Audit, AuditedLine, Builds, Excuse};

/// How many causes, renames or files a section lists.
const MAX_LISTED: usize = 12;
const MAX_NAMED: usize = 3;

#[derive(Serialize)]
pub struct Answer {
    builds: Vec<String>,
    lines: Vec<Line>,
    build_stoppers: Vec<String>,
    #[serde(flatten)]
    rewrite: Option<Rewrite>,
}

#[derive(Serialize)]
struct Line {
    file: String,
    line: u32,
    name: String,
    value: String,
    holds: Vec<String>,
    fails: Vec<String>,
    /// One for each of `fails`.
    causes: Vec<Cause>,
    successor: Option<String>,
    changes_nothing: bool,
}

#[derive(Serialize)]
struct Cause {
    build: String,
    text: String,
    excuse: Option<&'static str>,
}

pub struct Report<'a> {
    pub all: &'a Builds,
    pub audit: &'a Audit,
    pub is_verbose: bool,
}

impl Report<'_> {
    pub fn verdict(&self) -> String {
        let lines = &self.audit.lines;
        let builds = counted(self.all.build_count(), "build");
        let all = counted(lines.len(), "line");
        match lines.iter().filter(|line| line.is_faulty()).count() {
            0 if !self.audit.is_clean() => "A build would refuse to start.\n".into(),
            0 => format!("No line needs attention, of {all} for {builds}.\n"),
            1 => format!("1 line needs attention, of {all} for {builds}.\n"),
            count => format!("{count} lines need attention, of {all} for {builds}.\n"),
        }
    }

    /// With `is_repaired`, `--fix` has done what it can.
    pub fn text(&self, is_repaired: bool) -> String {
        let mut nowhere = Vec::new();
        let mut somewhere = Vec::new();
        let mut renamed = Vec::new();
        let mut idle = Vec::new();
        for line in &self.audit.lines {
            if line.is_renamed() {
                renamed.push(line);
            } else if line.is_faulty() && line.holds.is_empty() {
                nowhere.push(line);
            } else if line.is_faulty() {
                somewhere.push(line);
            } else if line.is_idle {
                idle.push(line);
            }
        }
        let mut text = self.verdict();
        if !self.audit.build_stoppers.is_empty() {
            let rows = text::first_lines(&self.audit.build_stoppers, self.most(MAX_LISTED));
            text += &format!("\nStopping the build:\n{}", text::indented("  ", &rows));
        }
        text += &section("Holding in no build", &nowhere, self.by_cause(&nowhere));
        text += &section(
            "Failing in some builds",
            &somewhere,
            self.by_cause(&somewhere),
        );
        text += &section("Renamed", &renamed, self.renames(&renamed));
        text += &section("Changing nothing", &idle, self.by_file(&idle));
        let ending = self.excused() + &self.next_steps(is_repaired);
        if !ending.is_empty() {
            text += &format!("\n{ending}");
        }
        text
    }

    fn most(&self, usual: usize) -> usize {
        if self.is_verbose { usize::MAX } else { usual }
    }

    fn cited(&self, line: &AuditedLine) -> String {
        format!("{}: {}={}", self.all.label(line.id), line.name, line.value)
    }

    /// Each line with its place; or, where it is in the file of the one before, by name alone.
    fn cited_together(&self, lines: &[&AuditedLine]) -> String {
        if self.is_verbose {
            return lines.iter().map(|it| text::line(&self.cited(it))).collect();
        }
        let file = |line: &AuditedLine| {
            let place = self.all.label(line.id);
            place.rsplit_once(':').map(|(file, _)| file.to_owned())
        };
        let mut each = vec![self.cited(lines[0])];
        for pair in lines.windows(2) {
            each.push(match file(pair[0]) == file(pair[1]) {
                true => pair[1].name.clone(),
                false => self.cited(pair[1]),
            });
        }
        text::line(&abridged(each.iter(), MAX_NAMED, ", "))
    }

    fn by_cause(&self, lines: &[&AuditedLine]) -> String {
        let mut entries = Vec::new();
        for line in lines {
            for (cause, failures) in text::grouped(line.faults(), |it| &it.cause) {
                entries.push((cause, *line, failures));
            }
        }
        let mut groups = text::grouped(entries.into_iter(), |it| it.0);
        groups.sort_by_key(|(_, members)| Reverse(members.len()));
        let (shown, rest) = groups.split_at(self.most(MAX_LISTED).min(groups.len()));
        let mut text = String::new();
        for (cause, members) in shown {
            let failures = members.iter().flat_map(|it| &it.2);
            let builds = BTreeSet::from_iter(failures.map(|it| it.build));
            let names = Vec::from_iter(builds.iter().map(|it| self.all.build_name(*it)));
            let lines = Vec::from_iter(members.iter().map(|it| it.1));
            if builds.len() < self.all.build_count() {
                text += &text::line(&format!("in {}: {cause}", listed(&names)));
            } else {
                text += &text::line(cause);
            }
            text += &text::indented("  ", &self.cited_together(&lines));
        }
        if !rest.is_empty() {
            let mut lines = Vec::from_iter(rest.iter().flat_map(|it| &it.1).map(|it| it.1));
            lines.sort_by_key(|line| line.id);
            lines.dedup_by_key(|line| line.id);
            text += &format!(
                "{}, which --verbose lists\n",
                counted(rest.len(), "other cause")
            );
            text += &text::indented("  ", &self.cited_together(&lines));
        }
        text
    }

    fn renames(&self, lines: &[&AuditedLine]) -> String {
        let mut rows = Vec::new();
        for is_sure in [true, false] {
            for line in lines {
                if let Some(rename) = line.rename.as_ref().filter(|it| it.is_sure() == is_sure) {
                    let verb = if is_sure { "is now" } else { "may now be" };
                    rows.push(format!("{} {verb} {}", self.cited(line), rename.successor));
                }
            }
        }
        text::first_lines(&rows, self.most(MAX_LISTED))
    }

    fn by_file(&self, lines: &[&AuditedLine]) -> String {
        let mut groups = text::grouped(lines.iter().copied(), |it| it.id.file);
        if !self.is_verbose {
            groups.sort_by_key(|(_, members)| Reverse(members.len()));
        }
        let (shown, rest) = groups.split_at(self.most(MAX_LISTED / 2).min(groups.len()));
        let mut text: String = shown.iter().map(|it| self.cited_together(&it.1)).collect();
        if !rest.is_empty() {
            let count: usize = rest.iter().map(|it| it.1.len()).sum();
            let files = counted(rest.len(), "other file");
            text += &format!("and {count} in {files}, which --verbose lists\n");
        }
        text
    }

    fn excused(&self) -> String {
        let mut text = String::new();
        for (excuse, heading) in [
            (
                Excuse::OtherArchitecture,
                "For other architectures, in shared files",
            ),
            (Excuse::Accepted, "Accepted as lost"),
        ] {
            let has_it =
                |line: &&AuditedLine| line.fails.iter().any(|it| it.excuse == Some(excuse));
            let lines = Vec::from_iter(self.audit.lines.iter().filter(has_it));
            if lines.is_empty() {
                continue;
            }
            text += &format!("{heading}: {}\n", counted(lines.len(), "line"));
            if self.is_verbose {
                text += &text::indented("  ", &self.cited_together(&lines));
            }
        }
        text
    }

    fn next_steps(&self, is_repaired: bool) -> String {
        let lines = &self.audit.lines;
        let mut steps = Vec::new();
        let first_fault = lines.iter().find_map(|line| {
            let fault = line.faults().find(|it| it.may_be_fixed)?;
            Some((line, self.all.build_name(fault.build)))
        });
        if let Some((line, build)) = first_fault {
            let verb = format!("{} why", crate::source::shell_flag("--build", build));
            let command = command_line(&verb, &[format!("{}={}", line.name, line.value)]);
            let words = if is_repaired {
                "--fix leaves a line whose fix would lose options or go against another line. To see one:"
            } else {
                "To see all of a cause:"
            };
            steps.push((words, command));
        }
        // Pruning would take the old names away, and with them what they asked for.
        if lines.iter().any(|line| line.is_idle) && !lines.iter().any(AuditedLine::is_renamed) {
            let words = "To remove the lines without which every build is the same:";
            steps.push((words, command_line("check --prune --dry-run", &[])));
        }
        let is_sure = |line: &AuditedLine| line.rename.as_ref().is_some_and(|it| it.is_sure());
        let has_renames = lines.iter().any(|line| line.is_renamed() && is_sure(line));
        if !is_repaired && (first_fault.is_some() || has_renames) {
            let words = "To follow renames and add prerequisites, where that is harmless:";
            steps.push((words, command_line("check --fix --dry-run", &[])));
        }
        let step = |(words, command): &(&str, String)| {
            format!("{}  {}", text::line(words), text::line(command))
        };
        steps.iter().map(step).collect()
    }

    pub fn json(&self, rewrite: Option<Rewrite>) -> Answer {
        let builds = 0..self.all.build_count();
        Answer {
            builds: builds.map(|it| self.all.build_name(it).into()).collect(),
            lines: self.audit.lines.iter().map(|it| self.line(it)).collect(),
            build_stoppers: self.audit.build_stoppers.clone(),
            rewrite,
        }
    }

    fn line(&self, line: &AuditedLine) -> Line {
        let name = |build: usize| self.all.build_name(build).to_owned();
        let mut causes = Vec::new();
        for failure in &line.fails {
            causes.push(Cause {
                build: name(failure.build),
                text: failure.cause.clone(),
                excuse: failure.excuse.map(|excuse| match excuse {
                    Excuse::OtherArchitecture => "architecture",
                    Excuse::Accepted => "accepted",
                }),
            });
        }
        let rename = line.rename.as_ref().filter(|_| line.is_renamed());
        Line {
            file: self.all.file_name(line.id.file).into(),
            line: line.id.number,
            name: line.name.clone(),
            value: line.value.clone(),
            holds: line.holds.iter().copied().map(name).collect(),
            fails: line.fails.iter().map(|it| name(it.build)).collect(),
            causes,
            successor: rename.map(|it| it.successor.clone()),
            changes_nothing: line.is_idle,
        }
    }
}

fn section(heading: &str, lines: &[&AuditedLine], body: String) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let count = counted(lines.len(), "line");
    format!("\n{heading}, {count}:\n{}", text::indented("  ", &body))
}
