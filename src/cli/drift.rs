//! `check`: what loading a file would change in it, the most serious first.

use serde_json::{Value as Json, json};

use super::Outcome;
use super::checking::{conflicts, require_file};
use super::present::{assignments, present, reasons_json, reasons_text, value_json};
use crate::model::{Engine, Goal, OptionId, Request, Value, counted, words};
use crate::source::{Result, printable};
use crate::workspace::{LoadChange, Workspace};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Overruled,
    Ignored,
    New,
    Recalculated,
    NewAndLocked,
    Hidden,
}

struct Report<'a> {
    engine: &'a dyn Engine,
    file: &'a str,
    entries: Vec<(Section, String)>,
    changed: Vec<Json>,
    new: Vec<(OptionId, Json)>,
    dropped: Vec<&'a str>,
}

/// A report of fewer entries is read at a glance.
const MIN_ENTRIES_FOR_HEADINGS: usize = 12;

pub fn check(workspace: &Workspace) -> Result<Outcome> {
    require_file(workspace)?;
    let (engine, file, refused) = (
        workspace.engine(),
        &*workspace.project.config_name,
        workspace.refused(),
    );
    let (entries, changed, new, dropped) = Default::default();
    let mut report = Report {
        engine,
        file,
        entries,
        changed,
        new,
        dropped,
    };
    for change in workspace
        .load_changes()
        .into_iter()
        .chain(workspace.outdated_results())
    {
        match change {
            LoadChange::Overruled(request) => report.overruled(request),
            LoadChange::Outdated(request, now) => report.outdated(request, &now),
            LoadChange::New(option) => report.newcomer(option),
            LoadChange::Dropped(request) => report.hidden(&request),
        }
    }
    refused
        .iter()
        .for_each(|(name, line)| report.ignored(name, *line));
    let (conflicts, because) = conflicts(engine);
    let mut text = report.text() + &because;
    let (
        is_yes,
        Report {
            changed,
            new,
            dropped,
            ..
        },
    ) = (text.is_empty(), report);
    text += &match is_yes {
        true => format!("{file} is up to date\n"),
        false => format!(
            "{} changed, {} new, {} dropped, {}\n",
            changed.len(),
            new.len(),
            dropped.len() + refused.len(),
            counted(conflicts.len(), "conflict")
        ),
    };
    let json = json!({
        "changed": changed,
        "new": new.into_iter().map(|(_, entry)| entry).collect::<Json>(),
        "dropped": dropped,
        "ignored": refused.iter().map(|(name, _)| &**name).collect::<Json>(),
        "conflicts": reasons_json(engine, &conflicts),
    });
    Ok(Outcome { is_yes, text, json })
}

impl Section {
    fn heading(self) -> &'static str {
        match self {
            Section::Overruled => "Values that do not hold",
            Section::Ignored => "Lines that are ignored",
            Section::New => "New options",
            Section::Recalculated => "Changed, and never set by hand",
            Section::NewAndLocked => "New, and set by other options",
            Section::Hidden => "Hidden now, with the same value",
        }
    }
}

impl Report<'_> {
    fn text(&mut self) -> String {
        self.entries.sort_by_key(|(section, _)| *section);
        let (mut text, has_headings) = (
            String::new(),
            self.entries.len() >= MIN_ENTRIES_FOR_HEADINGS,
        );
        for group in self.entries.chunk_by(|a, b| a.0 == b.0) {
            text.extend(
                has_headings.then(|| format!("{} ({}):\n", group[0].0.heading(), group.len())),
            );
            text.extend(
                group
                    .iter()
                    .map(|(_, entry)| &**entry)
                    .chain(has_headings.then_some("\n")),
            );
        }
        text
    }

    fn overruled(&mut self, request: Request) {
        let (engine, option) = (self.engine, request.goal.option);
        let reasons = engine.explain(option, Some(&request.goal.value));
        let change = self.change(
            request,
            engine.value(option),
            reasons_json(engine, &reasons),
        );
        self.entries.push(match engine.has_prompt(option) {
            true => (
                Section::Overruled,
                format!("{change}:\n{}", reasons_text(engine, &reasons)),
            ),
            false => (
                Section::Recalculated,
                format!("{change}  ({})\n", self.cause(option)),
            ),
        });
    }

    fn outdated(&mut self, request: Request, now: &Value) {
        let change = self.change(request, now, json!([]));
        self.entries
            .push((Section::Recalculated, format!("{change} in the product\n")));
    }

    /// Adds it to the JSON, and returns it in words.
    fn change(&mut self, Request { goal, line }: Request, now: &Value, reasons: Json) -> String {
        let (engine, file, Goal { option, value }) = (self.engine, self.file, &goal);
        let [from, to] = [value, now].map(|value| value_json(engine, *option, value));
        let name = engine.name(*option);
        self.changed
            .push(json!({"name": name, "from": from, "to": to, "file": file, "line": line, "reasons": reasons}));
        let now = engine.spell(*option, now);
        format!(
            "{file}:{line}: {} becomes {}",
            assignments(engine, &[goal]),
            printable(&now)
        )
    }

    fn cause(&self, option: OptionId) -> String {
        let reasons = self.engine.explain(option, None);
        reasons
            .first()
            .map(|reason| printable(&words(self.engine, &reason.fact)).into())
            .unwrap_or_default()
    }

    fn newcomer(&mut self, option: OptionId) {
        let (engine, is_changeable) = (self.engine, self.engine.is_changeable(option));
        let (section, remark) = match is_changeable {
            true => (
                Section::New,
                printable(engine.prompt(option).unwrap_or_default()).into(),
            ),
            false => (Section::NewAndLocked, self.cause(option)),
        };
        self.entries.push((
            section,
            format!("new: {}  ({remark})\n", present(engine, option)),
        ));
        let entry = json!({
            "name": engine.name(option),
            "value": value_json(engine, option, engine.value(option)),
            "changeable": is_changeable,
            "reasons": reasons_json(engine, &engine.explain(option, None)),
        });
        self.new.push((option, entry));
    }

    fn hidden(&mut self, request: &Request) {
        let (file, line, name) = (
            self.file,
            request.line,
            self.engine.name(request.goal.option),
        );
        self.entries.push((
            Section::Hidden,
            format!("{file}:{line}: {name} is hidden, so its line goes\n"),
        ));
        self.dropped.push(name);
    }

    fn ignored(&mut self, name: &str, line: u32) {
        // Renaming an option nearly always adds words before or after its name.
        let extends = |longer: &str| {
            longer
                .strip_suffix(name)
                .is_some_and(|start| start.ends_with('_'))
                || longer
                    .strip_prefix(name)
                    .is_some_and(|end| end.starts_with('_'))
        };
        let heirs = self
            .new
            .iter()
            .map(|(option, _)| *option)
            .filter(|option| extends(self.engine.name(*option)));
        let heir = heirs.min_by_key(|option| self.engine.name(*option).len());
        let fate = match (self.engine.find(name), heir) {
            (Some(option), _) => format!(
                "has no value that it can take, so it is {}",
                self.engine.spelled(option)
            ),
            (None, Some(heir)) => format!(
                "is not in this model; it may now be {}",
                present(self.engine, heir)
            ),
            (None, None) => "is not in this model".into(),
        };
        self.entries.push((
            Section::Ignored,
            format!("{}:{line}: {name} {}\n", self.file, printable(&fate)),
        ));
    }
}
