//! One configuration of a model: the user's inputs, and the values kept up to date with them.

use std::sync::Arc;

use super::schedule::{Step, schedule};
use crate::kconfig::Dialect;
use crate::kconfig::model::{ChoiceId, Condition, Model, Role};
use crate::model::{Change, Edit, Graph, OptionId, Request, Tri, Value, Worklist};
use crate::source::Result;

#[derive(Clone)]
pub struct Config {
    pub(in crate::kconfig) model: Arc<Model>,
    pub(in crate::kconfig) graph: Arc<Graph>,
    pub(in crate::kconfig) user_values: Vec<UserValue>,
    pub(in crate::kconfig) user_choices: Vec<UserChoice>,
    pub(in crate::kconfig) states: Vec<SymbolState>,
    pub(in crate::kconfig) selections: Vec<Option<OptionId>>,
    /// Whether a number out of range gives way to the default as part of evaluation.
    pub(in crate::kconfig) resets_out_of_range: bool,
    links: Vec<Tri>,
    worklist: Worklist,
    clock: u32,
    history: Vec<Vec<Replaced>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct UserValue {
    pub value: Option<Value>,
    /// Later inputs have higher numbers. Within a choice, that decides.
    pub order: u32,
}

/// What a modal choice remembers of its members' lines.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct UserChoice {
    pub is_set: bool,
    pub mode: Tri,
    pub selection: Option<OptionId>,
}

/// All that evaluation found for one symbol.
#[derive(Clone, Debug, PartialEq)]
pub struct SymbolState {
    pub value: Value,
    /// The most that the user can set.
    pub visibility: Tri,
    /// The most that its dependencies allow.
    pub direct_dep: Tri,
    pub rev_dep: Tri,
    pub weak_rev_dep: Tri,
    pub is_written: bool,
}

#[derive(Clone)]
enum Replaced {
    UserValue(OptionId, UserValue),
    UserChoice(ChoiceId, UserChoice),
}

/// Orders below this are free for inputs that must rank under everything read from a file.
pub(in crate::kconfig) const FIRST_ORDER: u32 = 1 << 24;

impl UserChoice {
    pub const EMPTY: UserChoice = UserChoice {
        is_set: true,
        mode: Tri::N,
        selection: None,
    };

    /// Takes in the next line about a member. An m behind a y usually makes the whole answer void.
    pub fn read_line(&mut self, member: OptionId, value: Tri, dialect: &Dialect) {
        match value {
            Tri::Y => self.selection = Some(member),
            Tri::M if dialect.last_line_sets_mode => self.mode = Tri::M,
            Tri::M if self.mode == Tri::Y => self.is_set = false,
            _ => {}
        }
        self.mode = self.mode.max(value);
    }
}

impl Config {
    /// Nothing is computed until the first `load` or `recompute`.
    pub fn new(mut model: Model) -> Result<Config> {
        let graph = schedule(&mut model)?;
        let blank = |id| SymbolState {
            value: model.empty_value(id),
            visibility: Tri::N,
            direct_dep: Tri::Y,
            rev_dep: Tri::N,
            weak_rev_dep: Tri::N,
            is_written: false,
        };
        let mut config = Config {
            user_values: vec![UserValue::default(); model.symbols.len()],
            user_choices: vec![UserChoice::default(); model.choices.len()],
            states: model.symbol_ids().map(blank).collect(),
            selections: vec![None; model.choices.len()],
            resets_out_of_range: model.dialect.out_of_range_resets,
            links: vec![Tri::N; model.links.len()],
            worklist: Worklist::new(&graph),
            clock: FIRST_ORDER,
            history: Vec::new(),
            model: Arc::new(model),
            graph: Arc::new(graph),
        };
        config.schedule_everything();
        Ok(config)
    }

    pub(in crate::kconfig) fn without_history(&self) -> Config {
        Config {
            history: Vec::new(),
            ..self.clone()
        }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub(in crate::kconfig) fn state(&self, id: OptionId) -> &SymbolState {
        &self.states[id.index()]
    }

    pub(in crate::kconfig) fn user_value(&self, id: OptionId) -> Option<&Value> {
        match self.model.symbol(id).role {
            Role::Choice(choice) => {
                let answer = self.user_choices[choice.0 as usize];
                answer
                    .is_set
                    .then_some([&Value::N, &Value::M, &Value::Y][answer.mode as usize])
            }
            _ => self.user_values[id.index()].value.as_ref(),
        }
    }

    pub(in crate::kconfig) fn level(&self, condition: Condition) -> Tri {
        condition.map_or(Tri::Y, |link| self.links[link.0 as usize])
    }

    /// Replaces all inputs by these lines, without computing anything yet.
    pub(in crate::kconfig) fn take_lines(&mut self, requests: &[Request]) {
        self.user_values.fill(UserValue::default());
        self.user_choices.fill(UserChoice {
            is_set: self.model.dialect.modal_choices,
            ..UserChoice::EMPTY
        });
        self.history.clear();
        for Request { goal, .. } in requests {
            self.set_user_value(goal.option, Some(goal.value.clone()));
            if let Role::Member(choice) = self.model.symbol(goal.option).role {
                self.user_choices[choice.0 as usize].read_line(
                    goal.option,
                    goal.value.tri(),
                    &self.model.dialect,
                );
            }
        }
        self.schedule_everything();
    }

    /// Changes one input and nothing else. Values follow at the next `recompute`.
    pub(in crate::kconfig) fn set_user_value(&mut self, id: OptionId, value: Option<Value>) {
        self.clock += 1;
        self.replace(Replaced::UserValue(
            id,
            UserValue {
                value,
                order: self.clock,
            },
        ));
    }

    pub(in crate::kconfig) fn set_user_choice(&mut self, choice: ChoiceId, answer: UserChoice) {
        self.replace(Replaced::UserChoice(choice, answer));
    }

    fn replace(&mut self, mut new: Replaced) {
        match &mut new {
            Replaced::UserValue(id, input) => {
                std::mem::swap(&mut self.user_values[id.index()], input);
                self.schedule(Step::Symbol(*id));
                match self.model.symbol(*id).role {
                    Role::Member(choice) => self.schedule(Step::Selection(choice)),
                    _ if self.model.symbol(*id).is_number() => self.schedule_circular_ranges(),
                    _ => {}
                }
            }
            Replaced::UserChoice(choice, answer) => {
                std::mem::swap(&mut self.user_choices[choice.0 as usize], answer);
                self.schedule(Step::Symbol(self.model.choice(*choice).symbol));
                self.schedule(Step::Selection(*choice));
            }
        }
        if let Some(step) = self.history.last_mut() {
            step.push(new);
        }
    }

    /// Each edit acts as a line added to the end of the file, in place of its namesake.
    pub(in crate::kconfig) fn edit(&mut self, edits: &[Edit]) -> Vec<Change> {
        let model = self.model.clone();
        self.history.push(Vec::new());
        for Edit { option, value } in edits {
            match model.symbol(*option).role {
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

    pub(in crate::kconfig) fn undo_edit(&mut self) -> Vec<Change> {
        let Some(step) = self.history.pop() else {
            return Vec::new();
        };
        let history = std::mem::take(&mut self.history);
        step.into_iter().rev().for_each(|old| self.replace(old));
        self.history = history;
        self.recompute()
    }

    /// The members that have an input, oldest first.
    pub(in crate::kconfig) fn member_lines(&self, choice: ChoiceId) -> Vec<(OptionId, Tri)> {
        let members = self.model.choice(choice).members.iter();
        let mut lines: Vec<_> = members
            .filter_map(|member| Some((*member, self.user_value(*member)?.tri())))
            .collect();
        lines.sort_by_key(|(member, _)| self.user_values[member.index()].order);
        lines
    }

    fn user_choice_from_members(&self, choice: ChoiceId) -> UserChoice {
        let mut answer = UserChoice::EMPTY;
        self.member_lines(choice)
            .into_iter()
            .for_each(|(member, value)| answer.read_line(member, value, &self.model.dialect));
        answer
    }

    /// A file can only tell a choice's mode through its members, so they are brought in line.
    fn set_mode(&mut self, choice: ChoiceId, mode: Option<Tri>) {
        for (member, old) in self.member_lines(choice) {
            let new = mode.map(|mode| {
                if mode == Tri::Y && old == Tri::M {
                    Tri::N
                } else {
                    old.min(mode)
                }
            });
            if new != Some(old) {
                self.set_user_value(member, new.map(Value::Tri));
            }
        }
        self.set_user_choice(
            choice,
            UserChoice {
                mode: mode.unwrap_or_default(),
                ..self.user_choice_from_members(choice)
            },
        );
    }

    fn schedule(&mut self, step: Step) {
        self.worklist.add(&self.graph, self.model.step_number(step));
    }

    fn schedule_circular_ranges(&mut self) {
        for id in &self.model.circularly_bounded {
            self.worklist.add(&self.graph, id.0);
        }
    }

    pub(in crate::kconfig) fn schedule_everything(&mut self) {
        for number in self.graph.order() {
            self.worklist.add(&self.graph, *number);
        }
    }

    /// Recomputes what waits, and all that depends on a result that changed.
    pub(in crate::kconfig) fn recompute(&mut self) -> Vec<Change> {
        let mut changes = Vec::new();
        while let Some(number) = self.worklist.take_next(&self.graph) {
            changes.extend(self.recompute_step(number));
        }
        changes
    }

    /// Recomputes conditions and the given symbols only. The other symbols go on waiting.
    pub(in crate::kconfig) fn recompute_only(&mut self, symbols: &[OptionId]) {
        let mut postponed = Vec::new();
        while let Some(number) = self.worklist.take_next(&self.graph) {
            match self.model.step(number) {
                Step::Link(_) => _ = self.recompute_step(number),
                Step::Symbol(id) if symbols.contains(&id) => _ = self.recompute_step(number),
                step => postponed.push(step),
            }
        }
        postponed.into_iter().for_each(|step| self.schedule(step));
    }

    fn recompute_step(&mut self, number: u32) -> Option<Change> {
        let mut change = None;
        let differs = match self.model.step(number) {
            Step::Link(id) => {
                let link = self.model.link(id);
                let rest = self.level(link.rest);
                let level = if rest.is_on() {
                    rest.min(self.evaluate(link.expr))
                } else {
                    Tri::N
                };
                std::mem::replace(&mut self.links[id.0 as usize], level) != level
            }
            Step::Selection(choice) => {
                let pick = self.compute_selection(choice);
                std::mem::replace(&mut self.selections[choice.0 as usize], pick) != pick
            }
            Step::Symbol(id) if self.model.symbol(id).kind.is_none() => false,
            Step::Symbol(option) => {
                let state = self.compute_symbol(option);
                let from = std::mem::replace(&mut self.states[option.index()], state).value;
                let to = &self.states[option.index()].value;
                let differs = from != *to;
                // A hidden number does not become zero, as far as anyone can see: it goes.
                let is_news =
                    self.states[option.index()].is_written || !self.model.symbol(option).is_text();
                if differs && is_news && self.model.is_writable(option) {
                    change = Some(Change {
                        option,
                        from,
                        to: to.clone(),
                    });
                }
                if differs && self.model.modules == Some(option) {
                    for later in &self.graph.order()[self.graph.rank(number) as usize + 1..] {
                        self.worklist.add(&self.graph, *later);
                    }
                }
                differs
            }
        };
        if differs {
            self.worklist.add_dependents(&self.graph, number);
        }
        change
    }
}
