//! One configuration of a model: the user's values, and the states kept up to date with them.
//!
//! A setter only puts work on a list. `recompute` does it in topological order (a worklist
//! algorithm), so each step runs at most once.

use std::mem::{replace, swap, take};
use std::sync::Arc;

use super::schedule::schedule;
use super::state::{SymbolState, UserChoice, UserValue};
use super::step::Step;
use crate::kconfig::model::{ChoiceId, Condition, LinkId, Model, Role};
use crate::model::{Change, Edit, Graph, OptionId, SavedLine, Tri, Value, Worklist};
use crate::source::{Diagnostic, Result};

#[derive(Clone)]
pub struct Config {
    pub(in crate::kconfig) model: Arc<Model>,
    pub(in crate::kconfig) graph: Arc<Graph>,
    pub(in crate::kconfig) user_values: Vec<UserValue>,
    pub(in crate::kconfig) user_choices: Vec<UserChoice>,
    pub(in crate::kconfig) states: Vec<SymbolState>,
    /// For each choice, the member that is y.
    pub(in crate::kconfig) selections: Vec<Option<OptionId>>,
    /// Whether a number out of range gives way to the default as part of evaluation.
    pub(in crate::kconfig) resets_out_of_range: bool,
    /// For each link, the value of the condition that starts with it.
    links: Vec<Tri>,
    worklist: Worklist,
    /// Every step is on the worklist, so none needs to add its dependents.
    is_all_waiting: bool,
    /// The order of the newest user value.
    clock: u32,
    /// For each edit that can be undone, what it replaced.
    history: Vec<Vec<Stored>>,
}

/// One of the things that an edit can replace.
#[derive(Clone)]
enum Stored {
    Value(OptionId, UserValue),
    Choice(ChoiceId, UserChoice),
}

/// Orders below this are free for values that must rank under everything read from a file.
const FIRST_ORDER: u32 = 1 << 24;

impl Config {
    /// Nothing is computed until the first `load` or `recompute`.
    pub fn new(mut model: Model, warnings: &mut Vec<Diagnostic>) -> Result<Config> {
        let graph = schedule(&mut model, warnings)?;
        let hidden = |id| SymbolState::hidden(model.empty_value(id));
        let mut config = Config {
            user_values: vec![UserValue::default(); model.symbols.len()],
            user_choices: vec![UserChoice::default(); model.choices.len()],
            states: model.symbol_ids().map(hidden).collect(),
            selections: vec![None; model.choices.len()],
            resets_out_of_range: model.dialect.out_of_range_resets,
            links: vec![Tri::N; model.links.len()],
            worklist: Worklist::new(&graph),
            is_all_waiting: false,
            clock: FIRST_ORDER,
            history: Vec::new(),
            model: Arc::new(model),
            graph: Arc::new(graph),
        };
        config.schedule_everything();
        Ok(config)
    }

    pub fn without_history(&self) -> Config {
        Config {
            history: Vec::new(),
            ..self.clone()
        }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn state(&self, id: OptionId) -> &SymbolState {
        &self.states[id.index()]
    }

    /// For a choice, that is its mode.
    pub fn user_value(&self, id: OptionId) -> Option<&Value> {
        let Role::Choice(choice) = self.model.symbol(id).role else {
            return self.user_values[id.index()].value.as_ref();
        };
        let UserChoice { is_set, mode, .. } = self.user_choices[choice.index()];
        is_set.then_some([&Value::N, &Value::M, &Value::Y][mode as usize])
    }

    pub fn level(&self, condition: Condition) -> Tri {
        condition.map_or(Tri::Y, |link| self.links[link.0 as usize])
    }

    /// Replaces all user values by these lines, without computing anything yet.
    pub fn take_lines(&mut self, requests: &[SavedLine]) {
        self.user_values.fill(UserValue::default());
        self.user_choices.fill(UserChoice {
            is_set: self.model.dialect.modal_choices,
            ..UserChoice::EMPTY
        });
        self.history.clear();
        let model = self.model.clone();
        let lines = requests.iter().map(|request| &request.goal);
        for goal in model.base_values.iter().chain(lines) {
            self.set_user_value(goal.option, Some(goal.value.clone()));
            if let Role::Member(choice) = self.model.symbol(goal.option).role {
                let choice = &mut self.user_choices[choice.index()];
                choice.read_line(goal.option, goal.value.tri(), &self.model.dialect);
            }
        }
        self.schedule_everything();
    }

    /// Changes one user value and nothing else. States follow at the next `recompute`.
    pub fn set_user_value(&mut self, id: OptionId, value: Option<Value>) {
        self.clock += 1;
        let value = UserValue {
            value,
            order: self.clock,
            is_old_default: false,
        };
        self.store(Stored::Value(id, value));
    }

    pub fn set_user_choice(&mut self, choice: ChoiceId, new: UserChoice) {
        self.store(Stored::Choice(choice, new));
    }

    /// Records what it replaces with the newest edit, if there is one.
    fn store(&mut self, mut item: Stored) {
        match &mut item {
            Stored::Value(id, value) => {
                swap(&mut self.user_values[id.index()], value);
                self.schedule(Step::Symbol(*id));
                match self.model.symbol(*id).role {
                    Role::Member(choice) => self.schedule(Step::Selection(choice)),
                    _ if self.model.symbol(*id).is_number() => self.schedule_circular_ranges(),
                    _ => {}
                }
            }
            Stored::Choice(choice, value) => {
                swap(&mut self.user_choices[choice.index()], value);
                self.schedule(Step::Symbol(self.model.choice(*choice).symbol));
                self.schedule(Step::Selection(*choice));
            }
        }
        if let Some(replaced) = self.history.last_mut() {
            replaced.push(item);
        }
    }

    /// Each edit acts as a line added to the end of the file, in place of any about its symbol.
    pub fn edit(&mut self, edits: &[Edit]) -> Vec<Change> {
        self.history.push(Vec::new());
        for Edit { option, value } in edits {
            match self.model.symbol(*option).role {
                Role::Plain => self.set_user_value(*option, value.clone()),
                Role::Member(choice) => {
                    self.set_user_value(*option, value.clone());
                    self.set_user_choice(choice, self.user_choice_from_members(choice));
                }
                Role::Choice(choice) => self.set_mode(choice, value.as_ref().map(Value::tri)),
            }
        }
        self.recompute()
    }

    pub fn undo_edit(&mut self) -> Vec<Change> {
        let Some(replaced) = self.history.pop() else {
            return Vec::new();
        };
        // Putting things back must not be recorded as part of an earlier edit.
        let history = take(&mut self.history);
        for old in replaced.into_iter().rev() {
            self.store(old);
        }
        self.history = history;
        self.recompute()
    }

    /// The members that have a user value, oldest first.
    pub fn member_lines(&self, choice: ChoiceId) -> Vec<(OptionId, Tri)> {
        let members = self.model.choice(choice).members.iter();
        let mut lines: Vec<_> = members
            .filter_map(|member| Some((*member, self.user_value(*member)?.tri())))
            .collect();
        lines.sort_by_key(|(member, _)| self.user_values[member.index()].order);
        lines
    }

    fn user_choice_from_members(&self, choice: ChoiceId) -> UserChoice {
        let mut user_choice = UserChoice::EMPTY;
        for (member, value) in self.member_lines(choice) {
            user_choice.read_line(member, value, &self.model.dialect);
        }
        user_choice
    }

    /// A file can only tell a choice's mode through its members, so they are brought in line.
    fn set_mode(&mut self, choice: ChoiceId, mode: Option<Tri>) {
        for (member, old) in self.member_lines(choice) {
            let new = match mode {
                Some(Tri::Y) if old == Tri::M => Some(Tri::N),
                _ => mode.map(|mode| old.min(mode)),
            };
            if new != Some(old) {
                self.set_user_value(member, new.map(Value::Tri));
            }
        }
        let new = UserChoice {
            mode: mode.unwrap_or_default(),
            ..self.user_choice_from_members(choice)
        };
        self.set_user_choice(choice, new);
    }

    fn schedule(&mut self, step: Step) {
        self.worklist.add(&self.graph, self.model.step_number(step));
    }

    fn schedule_circular_ranges(&mut self) {
        for id in &self.model.circularly_bounded {
            self.worklist.add(&self.graph, id.0);
        }
    }

    pub fn schedule_everything(&mut self) {
        self.worklist.add_all(&self.graph);
        self.is_all_waiting = true;
    }

    /// Does the steps that wait, and all that depend on a result that changed.
    pub fn recompute(&mut self) -> Vec<Change> {
        let mut changes = Vec::new();
        while let Some(number) = self.worklist.take_next(&self.graph) {
            self.recompute_step(number, &mut changes);
        }
        self.is_all_waiting = false;
        changes
    }

    /// Recomputes conditions and the given symbols only. The other symbols go on waiting.
    pub fn recompute_only(&mut self, symbols: &[OptionId]) {
        let (mut postponed, mut changes) = (Vec::new(), Vec::new());
        self.is_all_waiting = false;
        while let Some(number) = self.worklist.take_next(&self.graph) {
            match self.model.step(number) {
                Step::Link(_) => self.recompute_step(number, &mut changes),
                Step::Symbol(id) if symbols.contains(&id) => {
                    self.recompute_step(number, &mut changes);
                }
                step => postponed.push(step),
            }
        }
        for step in postponed {
            self.schedule(step);
        }
    }

    fn recompute_step(&mut self, number: u32, changes: &mut Vec<Change>) {
        let has_changed = match self.model.step(number) {
            Step::Link(id) => self.recompute_link(id),
            Step::Selection(choice) => {
                let new = self.compute_selection(choice);
                replace(&mut self.selections[choice.index()], new) != new
            }
            Step::Symbol(id) if self.model.symbol(id).kind.is_none() => false,
            Step::Symbol(id) => self.recompute_symbol(id, changes),
        };
        if has_changed && !self.is_all_waiting {
            self.worklist.add_dependents(&self.graph, number);
        }
    }

    fn recompute_link(&mut self, id: LinkId) -> bool {
        let link = self.model.link(id);
        let mut level = self.level(link.rest);
        if level.is_on() {
            level = level.min(self.evaluate(link.expr));
        }
        replace(&mut self.links[id.0 as usize], level) != level
    }

    fn recompute_symbol(&mut self, option: OptionId, changes: &mut Vec<Change>) -> bool {
        let new = self.compute_symbol(option);
        let from = replace(&mut self.states[option.index()], new).value;
        let state = &self.states[option.index()];
        if from == state.value {
            return false;
        }
        // To the user, a number that gets hidden does not become zero: it goes away.
        let is_noticed = state.is_written || !self.model.symbol(option).is_text();
        if is_noticed && self.model.is_writable(option) {
            let to = state.value.clone();
            changes.push(Change { option, from, to });
        }
        // Every tristate reads the modules symbol, and the graph has no edges for that.
        if self.model.modules == Some(option) && !self.is_all_waiting {
            for later in &self.graph.order()[self.graph.rank(option.0) as usize + 1..] {
                self.worklist.add(&self.graph, *later);
            }
        }
        true
    }
}
