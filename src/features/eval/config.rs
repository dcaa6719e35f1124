//! A configuration: moves from one list of decisions to the next.
//!
//! Some product always has all the decisions, unless the model has none at all. States never change
//! once they are made, so copies only share them. With a worker, a state is provisional at first.

use std::cell::{RefCell, RefMut};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::history::History;
use super::state::{State, Status};
use super::task::{Cache, Outcome, Task};
use crate::features::encode::Encoding;
use crate::features::menu::Menu;
use crate::features::model::Model;
use crate::features::savefile::Comments;
use crate::model::{Change, Decisions, Goal, OptionId, SolverNews, Value};
use crate::solver::{Answer, Limit, Oracle, Prover};
use crate::source::{Result, Waker, Worker};

/// To find out whether the decisions leave any product.
const TIME_FOR_DECISIONS: Duration = Duration::from_secs(10);
/// To find all that they force.
const TIME_FOR_CONSEQUENCES: Duration = Duration::from_secs(3);
/// For each option in a first pass, so that one hard option does not leave the rest unknown.
const TIME_FOR_AN_EASY_ONE: Duration = Duration::from_millis(50);
const TIME_FOR_A_VALUE: Duration = Duration::from_secs(2);

pub struct Config {
    pub model: Arc<Model>,
    pub menu: Arc<Menu>,
    /// What holds before any decision.
    pub base: Arc<State>,
    pub state: Arc<State>,
    /// While `state` is provisional, the newest one that was not.
    last_settled: Arc<State>,
    pub history: History,
    /// Those of the file that was loaded.
    pub comments: Arc<Comments>,
    /// Solvers that are kept for as long as the same encoding is asked for.
    oracle: RefCell<Option<(Arc<Encoding>, Oracle)>>,
    pub prover: RefCell<Option<(Arc<Encoding>, Prover)>>,
    pub cache: RefCell<Cache>,
    /// Its tasks start from the newest state that is not provisional.
    worker: Option<Worker<Arc<State>, Task, Outcome>>,
    /// Ends whatever this copy is solving.
    is_cancelled: Arc<AtomicBool>,
}

impl Config {
    pub fn new(model: Model) -> Result<Config> {
        let blank = Arc::new(State::unknown(Arc::new(Encoding::new(&model, &[])?)));
        let menu = Arc::new(Menu::new(&model));
        let mut config = Config::with(menu, Arc::new(model), blank.clone(), blank);
        config.base = Arc::new(config.compute_state(Vec::new(), TIME_FOR_CONSEQUENCES));
        config.state = config.base.clone();
        Ok(config)
    }

    fn with(menu: Arc<Menu>, model: Arc<Model>, base: Arc<State>, state: Arc<State>) -> Config {
        Config {
            model,
            menu,
            base,
            last_settled: state.clone(),
            state,
            history: History::default(),
            comments: Arc::default(),
            oracle: RefCell::default(),
            prover: RefCell::default(),
            cache: RefCell::default(),
            worker: None,
            is_cancelled: Arc::default(),
        }
    }

    /// The same decisions, without their history and with solvers of its own. Provisional ones are
    /// left out.
    pub fn copy(&self) -> Config {
        Config {
            comments: self.comments.clone(),
            ..Config::with(
                self.menu.clone(),
                self.model.clone(),
                self.base.clone(),
                self.settled_state(),
            )
        }
    }

    fn settled_state(&self) -> Arc<State> {
        if self.state.is_provisional {
            self.last_settled.clone()
        } else {
            self.state.clone()
        }
    }

    pub fn limit(&self, time: Duration) -> Limit {
        Limit::cancellable(time, self.is_cancelled.clone())
    }

    /// Hands the task to the worker, if there is one. The caller must then do with a stand-in.
    pub fn defers(&self, task: impl FnOnce() -> Task) -> bool {
        // About a provisional state nothing can be worked out. The next frame asks again.
        if let (Some(worker), false) = (&self.worker, self.state.is_provisional) {
            worker.ask_next(task());
        }
        self.worker.is_some()
    }

    /// Does a task on the worker's copy.
    fn perform(&self, task: &Task) -> Outcome {
        match task {
            Task::State(inputs) => return Outcome::State(self.state_for(inputs.clone())),
            Task::Allowed(goal) => _ = self.is_allowed(goal.clone()),
            Task::Proof(goals) => _ = self.cached_proof(goals),
            Task::Range(option) => _ = self.extremes(*option),
            Task::Product => _ = self.product(),
        }
        Outcome::Cached(self.cache.take())
    }

    /// Whether some product has the goal, with the decisions on the other options.
    pub fn is_allowed(&self, goal: Goal) -> bool {
        if let Some(known) = self.cache.borrow().allowed.get(&goal) {
            return *known;
        }
        if self.defers(|| Task::Allowed(goal.clone())) {
            // If it is not, that comes out when the decision is settled.
            return true;
        }
        let question = self.question(std::slice::from_ref(&goal), &self.state.decisions);
        let all = [question.literals, question.wanted].concat();
        let limit = self.limit(TIME_FOR_A_VALUE);
        let is_allowed = self.oracle(&question.encoding).decide(&all, &limit) == Answer::Yes;
        self.cache.borrow_mut().allowed.insert(goal, is_allowed);
        is_allowed
    }

    /// An encoding that has a literal for each goal, as far as the limits on its size allow.
    pub fn encoding_for(&self, goals: &[Goal]) -> Arc<Encoding> {
        let in_use = self
            .oracle
            .borrow()
            .as_ref()
            .map(|(encoding, _)| encoding.clone());
        let mut known = in_use.into_iter().chain([self.state.encoding.clone()]);
        let fitting =
            known.find(|encoding| goals.iter().all(|goal| encoding.literal(goal).is_some()));
        fitting
            .or_else(|| Encoding::new(&self.model, goals).ok().map(Arc::new))
            .unwrap_or(self.state.encoding.clone())
    }

    pub fn oracle(&self, encoding: &Arc<Encoding>) -> RefMut<'_, Oracle> {
        RefMut::map(self.oracle.borrow_mut(), |kept| {
            kept.take_if(|(its_own, _)| !Arc::ptr_eq(its_own, encoding));
            &mut kept
                .get_or_insert_with(|| (encoding.clone(), self.new_oracle(encoding)))
                .1
        })
    }

    /// One that already knows the core and the dead features.
    fn new_oracle(&self, encoding: &Encoding) -> Oracle {
        let mut oracle = Oracle::new(&encoding.cnf);
        for id in self.model.ids() {
            if self.base.statuses[id.index()] == Status::Fixed
                && let Some(switch) = encoding.switch(id)
            {
                oracle.learn(switch.being(self.base.values[id.index()] == Value::Y), None);
            }
        }
        oracle
    }

    /// Moves to the state with these inputs, the older first, as one step.
    pub fn step_to(&mut self, inputs: Vec<Goal>) -> Vec<Change> {
        let is_known = inputs.is_empty() || self.state.inputs().eq(&inputs);
        let state = if self.worker.is_some() && !is_known {
            Arc::new(self.state.assuming(inputs))
        } else {
            self.state_for(inputs)
        };
        self.history.begin_step(&self.state);
        self.history.record(&self.state, &state);
        self.enter(state)
    }

    /// Forgets all steps. It waits for the solver, worker or not.
    pub fn start_with(&mut self, inputs: Vec<Goal>) {
        self.state = self.settled_state();
        self.enter(self.state_for(inputs));
        self.history = History::default();
    }

    fn state_for(&self, inputs: Vec<Goal>) -> Arc<State> {
        if self.state.inputs().eq(&inputs) {
            self.state.clone()
        } else if inputs.is_empty() {
            self.base.clone()
        } else {
            Arc::new(self.compute_state(inputs, TIME_FOR_CONSEQUENCES))
        }
    }

    pub fn enter(&mut self, state: Arc<State>) -> Vec<Change> {
        self.last_settled = self.settled_state();
        let old = std::mem::replace(&mut self.state, state);
        self.cache.take();
        if let Some(worker) = &self.worker {
            worker.restart(self.settled_state());
            if self.state.is_provisional {
                worker.ask_next(Task::State(self.state.inputs().cloned().collect()));
            }
        }
        self.changes_since(&old)
    }

    fn changes_since(&self, old: &State) -> Vec<Change> {
        Change::between(&self.menu.options, &old.values, &self.state.values)
    }

    /// Puts the solver's state in place of the provisional one.
    fn settle(&mut self, state: Arc<State>) -> SolverNews {
        let before = self.settled_state();
        let mut refused = state.idle.clone();
        refused.retain(|input| self.state.decisions.contains(input));
        self.history.record(&self.state, &state);
        self.enter(state);
        let changes = self.changes_since(&before);
        SolverNews::Settled { changes, refused }
    }

    /// The state with these inputs. Where they clash, the earlier counts.
    pub fn compute_state(&self, inputs: Vec<Goal>, time: Duration) -> State {
        let encoding = self.encoding_for(&inputs);
        let limit = self.limit(TIME_FOR_DECISIONS.max(time));
        let mut oracle = self.oracle(&encoding);
        let mut state = State::unknown(encoding.clone());
        state.existence = oracle.decide(&encoding.literals(&inputs), &limit);
        if state.existence == Answer::Yes {
            state.decisions = inputs;
        } else {
            let mut accepted = Vec::new();
            for (literal, input) in encoding.literals(&inputs).into_iter().zip(inputs) {
                accepted.push(literal);
                if oracle.decide(&accepted, &limit) == Answer::Yes {
                    state.decisions.push(input);
                } else {
                    accepted.pop();
                    state.idle.push(input);
                }
            }
            state.existence = oracle.decide(&accepted, &self.limit(time));
        }
        match state.existence {
            Answer::Yes => {
                self.carry_over(&mut state, &mut oracle);
                let limit = self.limit(time);
                for time_each in [TIME_FOR_AN_EASY_ONE, time] {
                    state.find_backbone(&mut oracle, &self.menu.options, time_each, &limit);
                }
            }
            Answer::No(_) => {
                for id in self.model.ids().filter(|id| encoding.switch(*id).is_some()) {
                    state.values[id.index()] = Value::N;
                }
                state.statuses.fill(Status::Fixed);
            }
            Answer::Unknown => {}
        }
        state
    }

    /// Takes over what needs no solving: more decisions leave forced what was forced, and fewer
    /// leave open what was open.
    fn carry_over(&self, new: &mut State, oracle: &mut Oracle) {
        let before: FxHashSet<&Goal> = self.state.decisions.iter().collect();
        let after: FxHashSet<&Goal> = new.decisions.iter().collect();
        let has_more = before.is_subset(&after);
        let has_fewer = after.is_subset(&before);
        let positions: FxHashMap<OptionId, usize> = new
            .decisions
            .iter()
            .map(|goal| goal.option)
            .zip(0..)
            .collect();
        for id in self.model.ids() {
            let index = id.index();
            let source = match (self.base.statuses[index], self.state.statuses[index]) {
                (Status::Fixed, _) => &self.base,
                (_, Status::Open) if has_fewer => &self.state,
                (_, Status::Forced(cause)) if has_more => {
                    if let Some(switch) = new.encoding.switch(id) {
                        let literal = switch.being(self.state.values[index] == Value::Y);
                        oracle.learn(literal, positions.get(&cause).copied());
                    }
                    &self.state
                }
                _ => continue,
            };
            new.set(id, &source.values[index], source.statuses[index]);
        }
        for Goal { option, value } in new.decisions.clone() {
            new.set(option, &value, Status::Decided);
        }
    }
}

impl Decisions for Config {
    fn completion(&self) -> Option<Vec<Goal>> {
        self.product()
    }

    fn has_completion_ready(&self) -> bool {
        self.cache.borrow().product.is_some() || !self.defers(|| Task::Product)
    }

    fn solve_in_background(&mut self, waker: &Waker) {
        if self.worker.is_none() {
            let mut theirs = self.copy();
            theirs.oracle.swap(&self.oracle);
            theirs.prover.swap(&self.prover);
            let perform = move |state: &mut Arc<State>, task: &Task, is_cancelled| {
                theirs.state = state.clone();
                theirs.is_cancelled = is_cancelled;
                theirs.perform(task)
            };
            let worker = Worker::start(waker.clone(), perform);
            worker.restart(self.settled_state());
            self.worker = Some(worker);
        }
    }

    fn take_news(&mut self) -> Option<SolverNews> {
        let mut news = None;
        for (_, outcome) in self.worker.as_ref()?.take_outcomes() {
            let new = match outcome {
                Outcome::State(state) => return Some(self.settle(state)),
                Outcome::Cached(new) => new,
            };
            let cache = self.cache.get_mut();
            cache.allowed.extend(new.allowed);
            cache.proofs.extend(new.proofs);
            cache.ranges.extend(new.ranges);
            if new.product.is_some() {
                cache.product = new.product;
                news = Some(SolverNews::Completion);
            }
        }
        news
    }

    fn is_provisional(&self) -> bool {
        self.state.is_provisional
    }

    fn is_solving(&self) -> bool {
        self.worker.as_ref().is_some_and(Worker::is_busy)
    }
}
