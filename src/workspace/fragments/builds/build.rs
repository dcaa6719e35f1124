//! One build: the lines of its fragments, and the configuration that they give.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::LineId;
use super::file::{BYTE_ORDER_MARK, FragmentFile};
use crate::model::{Contents, Fact, Goal, OptionId, Reason, SavedLine, Value};
use crate::solver::{Solvable, Weights};
use crate::source::{Diagnostic, Topic};
use crate::workspace::fragments::base::Base;

pub(super) struct Build {
    pub name: String,
    /// Builds with the same variables have the same number here.
    pub model: usize,
    pub engine: Box<dyn Solvable>,
    pub weights: Weights,
    pub base: Base,
    /// Its files, in the order of merging.
    pub stack: Vec<usize>,
    /// The names whose loss is no failure.
    pub accepted: FxHashSet<String>,
    /// What was read from each file of the stack.
    pub contents: Vec<Contents>,
    /// In the order of merging.
    pub lines: Vec<Line>,
    /// The positions of the lines about each name.
    by_name: FxHashMap<String, Vec<usize>>,
    by_id: FxHashMap<LineId, Range<usize>>,
}

/// A line that asks for a value, as one build's model reads it.
#[derive(Clone)]
pub(super) struct Line {
    pub id: LineId,
    pub name: String,
    pub value: String,
    pub meaning: Meaning,
    /// What conf makes of it.
    pub taken: Option<Goal>,
    /// merge_config.sh sees an assignment in it, and drops the earlier files' lines for the name.
    pub is_assignment: bool,
}

#[derive(Clone, PartialEq)]
pub(super) enum Meaning {
    Asks(Goal),
    /// It says m for a bool, and so means this.
    Raised(Goal),
    /// The model has the name only to hand its value on.
    Retired,
    /// The option cannot take the value.
    Invalid(OptionId),
    Unknown,
}

impl Line {
    /// The value that it evidently means.
    pub fn goal(&self) -> Option<&Goal> {
        match &self.meaning {
            Meaning::Asks(goal) | Meaning::Raised(goal) => Some(goal),
            _ => None,
        }
    }

    pub fn is_misread(&self) -> bool {
        self.goal().is_some() && self.goal() != self.taken.as_ref()
    }

    /// Whether a saved configuration would agree with it. What that leaves out is n.
    pub fn holds(&self, engine: &dyn Solvable) -> bool {
        match &self.meaning {
            Meaning::Asks(goal) => {
                engine.holds(goal) && (goal.value == Value::N || engine.is_saved(goal.option))
            }
            Meaning::Raised(_) => false,
            Meaning::Retired => engine.retired(&self.name).is_some_and(|retired| {
                let is_handed_on = self.value == "n" || !retired.goals.is_empty();
                is_handed_on && retired.goals.iter().all(|goal| engine.holds(goal))
            }),
            Meaning::Invalid(option) => self.value == "n" && !engine.is_saved(*option),
            Meaning::Unknown => self.value == "n",
        }
    }
}

impl Build {
    /// It has no lines until it has read its files.
    pub fn new(name: &str, engine: &dyn Solvable, weights: &Weights, base: Base) -> Build {
        Build {
            name: name.into(),
            model: 0,
            engine: engine.fork(),
            weights: weights.clone(),
            base,
            stack: Vec::new(),
            accepted: FxHashSet::default(),
            contents: Vec::new(),
            lines: Vec::new(),
            by_name: FxHashMap::default(),
            by_id: FxHashMap::default(),
        }
    }

    /// A file that is merged twice counts where it is merged last.
    pub fn push_file(&mut self, file: usize) {
        self.stack.retain(|other| *other != file);
        self.stack.push(file);
    }

    pub fn read(&mut self, files: &[FragmentFile]) {
        self.contents.clear();
        self.lines.clear();
        for index in self.stack.iter().copied() {
            let (contents, lines) = read_file(&*self.engine, index, &files[index]);
            self.contents.push(contents);
            self.lines.extend(lines);
        }
        self.by_name.clear();
        self.by_id.clear();
        for (position, line) in self.lines.iter().enumerate() {
            let of_name = self.by_name.entry(line.name.clone()).or_default();
            of_name.push(position);
            self.by_id.entry(line.id).or_insert(position..position).end += 1;
        }
        let merged = self.merged(&|_| true);
        self.engine.load_merged(&merged, self.base.is_rest_off);
    }

    /// What merge_config.sh would hand to conf, if the files had only the lines that count.
    pub fn merged(&self, counts: &dyn Fn(LineId) -> bool) -> Vec<SavedLine> {
        let mut last_file: FxHashMap<&str, usize> = FxHashMap::default();
        for line in &self.lines {
            if line.is_assignment && counts(line.id) {
                last_file.insert(&line.name, line.id.file);
            }
        }
        let mut merged = self.base.lines.clone();
        merged.retain(|it| !last_file.contains_key(self.engine.name(it.goal.option)));
        for line in &self.lines {
            if let Some(goal) = &line.taken
                && counts(line.id)
                && last_file.get(&*line.name) == Some(&line.id.file)
            {
                merged.push(SavedLine {
                    goal: goal.clone(),
                    line: line.id.number,
                });
            }
        }
        merged
    }

    /// In the order of merging.
    pub fn lines_about(&self, name: &str) -> impl DoubleEndedIterator<Item = &Line> {
        let positions = self.by_name.get(name).into_iter().flatten();
        positions.map(|position| &self.lines[*position])
    }

    /// One, unless a line break is missing; or none, if the build does not have the file.
    pub fn lines_at(&self, id: LineId) -> &[Line] {
        &self.lines[self.by_id.get(&id).cloned().unwrap_or_default()]
    }

    pub fn last_word(&self, name: &str) -> Option<&Line> {
        self.lines_about(name).next_back()
    }

    pub fn has_last_word(&self, line: &Line) -> bool {
        self.last_word(&line.name)
            .is_some_and(|it| it.id == line.id)
    }

    /// The lines that no later one overrides.
    pub fn last_words(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(|line| self.has_last_word(line))
    }

    /// The last words that hold.
    pub fn holding(&self) -> Vec<Line> {
        let holding = self.last_words().filter(|it| it.holds(&*self.engine));
        holding.cloned().collect()
    }

    /// Why a line does not get what it asks for.
    pub fn reasons(&self, line: &Line) -> Vec<Reason> {
        let explain = |goal: &Goal| self.engine.explain(goal.option, Some(&goal.value));
        line.goal().map_or(Vec::new(), explain)
    }

    /// The names of the options that the reasons find wanting, and that are off.
    pub fn lacking<'a>(&'a self, reasons: &'a [Reason]) -> impl Iterator<Item = &'a str> {
        Reason::flatten(reasons).filter_map(|reason| match reason.fact {
            Fact::Needs { option, .. } if *self.engine.value(option) == Value::N => {
                Some(self.engine.name(option))
            }
            _ => None,
        })
    }

    /// A line of a fragment after `file` that turns off something which the reasons need.
    pub fn overruling(&self, file: usize, reasons: &[Reason]) -> Option<&Line> {
        let mut lines = self
            .lacking(reasons)
            .filter_map(|name| self.last_word(name));
        lines.find(|it| it.value == "n" && self.is_overridden_after(file, &it.name))
    }

    /// Whether the option's loss is accepted, or that of something which it needs.
    pub fn accepts(&self, name: &str, reasons: &[Reason]) -> bool {
        let mut lacking = self.lacking(reasons);
        self.accepted.contains(name) || lacking.any(|name| self.accepted.contains(name))
    }

    /// Whether a line of the file, which fails for these reasons, is meant to.
    pub fn means_to_lose(&self, file: usize, name: &str, reasons: &[Reason]) -> bool {
        self.accepts(name, reasons) || self.overruling(file, reasons).is_some()
    }

    /// Whether a line about the name, if it were put in the file, would give way to another.
    pub fn is_overridden_after(&self, file: usize, name: &str) -> bool {
        let position = |file| self.stack.iter().position(|it| *it == file);
        self.last_word(name)
            .is_some_and(|line| position(line.id.file) > position(file))
    }

    /// Those about the form of the lines. Unknown names are the audit's business.
    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        let all = self.contents.iter().flat_map(|it| &it.diagnostics);
        all.filter(|it| !matches!(it.topic(), Topic::UnknownName | Topic::UnknownNames))
    }
}

fn read_file(engine: &dyn Solvable, index: usize, file: &FragmentFile) -> (Contents, Vec<Line>) {
    let text = file.text();
    let mut contents = engine.read(&file.name, text.trim_start_matches(BYTE_ORDER_MARK));
    let mut taken = FxHashMap::default();
    for SavedLine { goal, line } in engine.read_strictly(&file.name, &text).requests {
        taken.insert((line, goal.option), goal);
    }
    let new_line = |number: u32, name: &str, value: String, meaning: Meaning| Line {
        id: LineId {
            file: index,
            number,
        },
        name: name.into(),
        value,
        meaning,
        taken: None,
        is_assignment: file.line(number).starts_with(char::is_alphanumeric),
    };
    let mut lines = Vec::new();
    for request @ SavedLine { goal, line } in &contents.requests {
        let name = engine.name(goal.option);
        let mut value = engine.spell(goal.option, &goal.value);
        let mut meaning = Meaning::Asks(goal.clone());
        if engine.retired(name).is_some() {
            meaning = Meaning::Retired;
        } else if contents.raised.contains(request) {
            meaning = Meaning::Raised(goal.clone());
            value = Value::M.to_string();
        }
        let mut new = new_line(*line, name, value, meaning);
        new.taken = taken.remove(&(*line, goal.option));
        new.is_assignment |= new.taken.is_some();
        lines.push(new);
    }
    for unknown in &contents.unknown {
        let value = unknown.value.clone();
        lines.push(new_line(
            unknown.line,
            &unknown.name,
            value,
            Meaning::Unknown,
        ));
    }
    for (name, number) in &contents.refused {
        if let Some(option) = engine.find(name) {
            let value = file.line(*number).split_once('=').map_or("n", |it| it.1);
            let meaning = Meaning::Invalid(option);
            lines.push(new_line(*number, name, value.into(), meaning));
        }
    }
    lines.sort_by_key(|line| line.id);
    if text.starts_with(BYTE_ORDER_MARK) && lines.first().is_some_and(|it| it.id.number == 1) {
        let warning = Diagnostic::warning("conf does not read a line after a byte-order mark");
        contents.diagnostics.push(warning.at(&file.name, 1));
    }
    (contents, lines)
}
