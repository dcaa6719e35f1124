//! One configuration of a model: the user's inputs, and the values kept up to date with them.

use std::sync::Arc;

use crate::kconfig::Dialect;
use crate::kconfig::model::{ChoiceId, Condition, Model, Role};
use super::schedule::{Step, schedule};
use crate::model::{Change, Edit, Graph, OptionId, Request, Tri, Value, Worklist};
use crate::source::Result;

#[derive(Clone)]
pub struct Config {
    pub(in crate::kconfig) model: Arc<Model>,
    pub(in crate::kconfig) graph: Arc<Graph>,
    pub(in crate::kconfig) inputs: Vec<Input>,
    pub(in crate::kconfig) answers: Vec<Answer>,
    pub(in crate::kconfig) slots: Vec<Slot>,
    pub(in crate::kconfig) picks: Vec<Option<OptionId>>,
    /// Whether a number out of range gives way to the default as part of evaluation.
    pub(in crate::kconfig) resets_out_of_range: bool,
    links: Vec<Tri>,
    worklist: Worklist,
    clock: u32,
    history: Vec<Vec<Replaced>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Input {
    pub value: Option<Value>,
    /// Later inputs have higher numbers. Within a choice, that decides.
    pub order: u32,
}

/// What a modal choice remembers of its members' lines.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Answer {
    pub given: bool,
    pub mode: Tri,
    pub pick: Option<OptionId>,
}

/// All that evaluation found for one symbol.
#[derive(Clone, Debug, PartialEq)]
pub struct Slot {
    pub value: Value,
    /// The most that the user can set.
    pub visible: Tri,
    /// The most that its dependencies allow.
    pub allowed: Tri,
    pub selected: Tri,
    pub implied: Tri,
    pub saved: bool,
}

#[derive(Clone)]
enum Replaced {
    Input(OptionId, Input),
    Answer(ChoiceId, Answer),
}

/// Orders below this are free for inputs that must rank under everything read from a file.
pub(in crate::kconfig) const FIRST_ORDER: u32 = 1 << 24;

impl Answer {
    pub const EMPTY: Answer = Answer {
        given: true,
        mode: Tri::N,
        pick: None,
    };

    /// Takes in the next line about a member. An m behind a y usually makes the whole answer void.
    pub fn hear(&mut self, member: OptionId, value: Tri, dialect: &Dialect) {
        match value {
            Tri::Y => self.pick = Some(member),
            Tri::M if dialect.last_line_sets_mode => self.mode = Tri::M,
            Tri::M if self.mode == Tri::Y => self.given = false,
            _ => {}
        }
        self.mode = self.mode.max(value);
    }
}

impl Config {
    /// Nothing is computed until the first `load` or `settle`.
    pub fn new(mut model: Model) -> Result<Config> {
        let graph = schedule(&mut model)?;
        let blank = |id| Slot {
            value: model.blank(id),
            visible: Tri::N,
            allowed: Tri::Y,
            selected: Tri::N,
            implied: Tri::N,
            saved: false,
        };
        let mut config = Config {
            inputs: vec![Input::default(); model.symbols.len()],
            answers: vec![Answer::default(); model.choices.len()],
            slots: model.symbol_ids().map(blank).collect(),
            picks: vec![None; model.choices.len()],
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

    pub(in crate::kconfig) fn slot(&self, id: OptionId) -> &Slot {
        &self.slots[id.index()]
    }

    pub(in crate::kconfig) fn given(&self, id: OptionId) -> Option<&Value> {
        match self.model.symbol(id).role {
            Role::Choice(choice) => {
                let answer = self.answers[choice.0 as usize];
                answer
                    .given
                    .then_some([&Value::N, &Value::M, &Value::Y][answer.mode as usize])
            }
            _ => self.inputs[id.index()].value.as_ref(),
        }
    }

    pub(in crate::kconfig) fn level(&self, condition: Condition) -> Tri {
        condition.map_or(Tri::Y, |link| self.links[link.0 as usize])
    }

    /// Replaces all inputs by these lines, without computing anything yet.
    pub(in crate::kconfig) fn take_lines(&mut self, requests: &[Request]) {
        self.inputs.fill(Input::default());
        self.answers.fill(Answer {
            given: self.model.dialect.modal_choices,
            ..Answer::EMPTY
        });
        self.history.clear();
        for Request { goal, .. } in requests {
            self.set_input(goal.option, Some(goal.value.clone()));
            if let Role::Member(choice) = self.model.symbol(goal.option).role {
                self.answers[choice.0 as usize].hear(
                    goal.option,
                    goal.value.tri(),
                    &self.model.dialect,
                );
            }
        }
        self.schedule_everything();
    }

    /// Changes one input and nothing else. Values follow at the next `settle`.
    pub(in crate::kconfig) fn set_input(&mut self, id: OptionId, value: Option<Value>) {
        self.clock += 1;
        self.replace(Replaced::Input(
            id,
            Input {
                value,
                order: self.clock,
            },
        ));
    }

    pub(in crate::kconfig) fn set_answer(&mut self, choice: ChoiceId, answer: Answer) {
        self.replace(Replaced::Answer(choice, answer));
    }

    fn replace(&mut self, mut new: Replaced) {
        match &mut new {
            Replaced::Input(id, input) => {
                std::mem::swap(&mut self.inputs[id.index()], input);
                self.schedule(Step::Symbol(*id));
                match self.model.symbol(*id).role {
                    Role::Member(choice) => self.schedule(Step::Pick(choice)),
                    _ if self.model.symbol(*id).is_number() => self.schedule_circular_ranges(),
                    _ => {}
                }
            }
            Replaced::Answer(choice, answer) => {
                std::mem::swap(&mut self.answers[choice.0 as usize], answer);
                self.schedule(Step::Symbol(self.model.choice(*choice).symbol));
                self.schedule(Step::Pick(*choice));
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
                Role::Plain => self.set_input(*option, value.clone()),
                Role::Member(choice) => {
                    self.set_input(*option, value.clone());
                    self.set_answer(choice, self.answer_from_members(choice));
                }
                Role::Choice(choice) => self.set_mode(choice, value.as_ref().map(Value::tri)),
            }
        }
        self.settle()
    }

    pub(in crate::kconfig) fn take_back(&mut self) -> Vec<Change> {
        let Some(step) = self.history.pop() else {
            return Vec::new();
        };
        let history = std::mem::take(&mut self.history);
        step.into_iter().rev().for_each(|old| self.replace(old));
        self.history = history;
        self.settle()
    }

    /// The members that have an input, oldest first.
    pub(in crate::kconfig) fn member_lines(&self, choice: ChoiceId) -> Vec<(OptionId, Tri)> {
        let members = self.model.choice(choice).members.iter();
        let mut lines: Vec<_> = members
            .filter_map(|member| Some((*member, self.given(*member)?.tri())))
            .collect();
        lines.sort_by_key(|(member, _)| self.inputs[member.index()].order);
        lines
    }

    fn answer_from_members(&self, choice: ChoiceId) -> Answer {
        let mut answer = Answer::EMPTY;
        self.member_lines(choice)
            .into_iter()
            .for_each(|(member, value)| answer.hear(member, value, &self.model.dialect));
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
                self.set_input(member, new.map(Value::Tri));
            }
        }
        self.set_answer(
            choice,
            Answer {
                mode: mode.unwrap_or_default(),
                ..self.answer_from_members(choice)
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
    pub(in crate::kconfig) fn settle(&mut self) -> Vec<Change> {
        let mut changes = Vec::new();
        while let Some(number) = self.worklist.take_next(&self.graph) {
            changes.extend(self.recompute(number));
        }
        changes
    }

    /// Recomputes conditions and the given symbols only. The other symbols go on waiting.
    pub(in crate::kconfig) fn settle_only(&mut self, symbols: &[OptionId]) {
        let mut postponed = Vec::new();
        while let Some(number) = self.worklist.take_next(&self.graph) {
            match self.model.step(number) {
                Step::Link(_) => _ = self.recompute(number),
                Step::Symbol(id) if symbols.contains(&id) => _ = self.recompute(number),
                step => postponed.push(step),
            }
        }
        postponed.into_iter().for_each(|step| self.schedule(step));
    }

    fn recompute(&mut self, number: u32) -> Option<Change> {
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
            Step::Pick(choice) => {
                let pick = self.compute_pick(choice);
                std::mem::replace(&mut self.picks[choice.0 as usize], pick) != pick
            }
            Step::Symbol(id) if self.model.symbol(id).kind.is_none() => false,
            Step::Symbol(option) => {
                let slot = self.compute_symbol(option);
                let from = std::mem::replace(&mut self.slots[option.index()], slot).value;
                let to = &self.slots[option.index()].value;
                let differs = from != *to;
                // A hidden number does not become zero, as far as anyone can see: it goes.
                let is_news =
                    self.slots[option.index()].saved || !self.model.symbol(option).is_text();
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
