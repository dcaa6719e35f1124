//! Decisions, and what follows from them.

use std::cell::{RefCell, RefMut};
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::features::encode::{Encoding, Shape};
use crate::features::menu::Menu;
use crate::features::model::{Datum, Model};
use crate::features::savefile::Comments;
use crate::model::{Change, Goal, OptionId, Reason, Value, spell_number};
use crate::solver::{Answer, Limit, Lit, Oracle, Prover};
use crate::source::Result;

/// For whether the decisions leave any product, and then for all that follows from them.
const TIME_FOR_DECISIONS: Duration = Duration::from_secs(10);
const TIME_FOR_CONSEQUENCES: Duration = Duration::from_secs(3);
/// In a first pass, so that one hard option does not leave the rest unknown.
const TIME_FOR_AN_EASY_ONE: Duration = Duration::from_millis(50);

pub struct Config {
    pub model: Arc<Model>,
    pub menu: Arc<Menu>,
    /// What holds before any decision.
    pub base: Arc<State>,
    pub state: Arc<State>,
    pub history: Vec<Arc<State>>,
    /// Those of the file that was loaded.
    pub comments: Arc<Comments>,
    oracle: RefCell<Option<(Arc<Encoding>, Oracle)>>,
    pub prover: RefCell<Option<(Arc<Encoding>, Prover)>>,
    pub answers: RefCell<Answers>,
}

/// What has been worked out on demand for the present state.
#[derive(Default)]
pub struct Answers {
    pub allowed: FxHashMap<Goal, bool>,
    pub proofs: FxHashMap<Vec<Goal>, Vec<Reason>>,
    pub ranges: FxHashMap<OptionId, Option<(Value, Value)>>,
    pub product: Option<Option<Vec<Goal>>>,
}

pub struct State {
    /// Oldest first.
    pub decisions: Vec<Goal>,
    /// Inputs that the decisions before them rule out. Each takes effect once it can.
    pub idle: Vec<Goal>,
    pub encoding: Arc<Encoding>,
    /// Whether the model has any product.
    pub existence: Answer,
    pub values: Vec<Value>,
    pub standings: Vec<Standing>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// Products were seen with either value.
    Open,
    Decided,
    /// By the decisions, of which this is the newest.
    Forced(OptionId),
    /// By the model alone.
    Fixed,
    Unknown,
}

impl From<Datum> for Value {
    fn from(datum: Datum) -> Value {
        match datum {
            Datum::Bool(truth) => Value::Tri(truth.into()),
            Datum::Number(number) => Value::text(&spell_number(&number)),
            Datum::Symbol(symbol) => Value::Text(symbol),
        }
    }
}

impl Encoding {
    pub fn literals(&self, goals: &[Goal]) -> Vec<Lit> {
        goals
            .iter()
            .map(|goal| self.literal(goal).unwrap_or(Lit::FALSE))
            .collect()
    }
}

impl Config {
    pub fn new(model: Model) -> Result<Config> {
        let blank = Arc::new(State {
            decisions: Vec::new(),
            idle: Vec::new(),
            encoding: Arc::new(Encoding::new(&model, &[])?),
            existence: Answer::Unknown,
            values: vec![Value::Open; model.items.len()],
            standings: vec![Standing::Unknown; model.items.len()],
        });
        let mut config = Config::with(
            Arc::new(Menu::new(&model)),
            Arc::new(model),
            blank.clone(),
            blank,
        );
        config.base = Arc::new(config.settled(Vec::new(), TIME_FOR_CONSEQUENCES));
        config.state = config.base.clone();
        Ok(config)
    }

    fn with(menu: Arc<Menu>, model: Arc<Model>, base: Arc<State>, state: Arc<State>) -> Config {
        Config {
            model,
            menu,
            base,
            state,
            history: Vec::new(),
            comments: Arc::default(),
            oracle: RefCell::default(),
            prover: RefCell::default(),
            answers: RefCell::default(),
        }
    }

    /// The same decisions, without their history and with solvers of its own.
    pub fn copy(&self) -> Config {
        Config {
            comments: self.comments.clone(),
            ..Config::with(
                self.menu.clone(),
                self.model.clone(),
                self.base.clone(),
                self.state.clone(),
            )
        }
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Goal> {
        self.state.decisions.iter().chain(&self.state.idle)
    }

    /// One that has a literal for each of the goals, as far as the limits on its size allow.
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
            let new = || {
                let mut oracle = Oracle::new(&encoding.cnf);
                let fixed = self
                    .model
                    .ids()
                    .filter(|id| self.base.standings[id.index()] == Standing::Fixed);
                for (id, switch) in fixed.filter_map(|id| Some((id, encoding.switch(id)?))) {
                    oracle.learn(switch.being(self.base.values[id.index()] == Value::Y), None);
                }
                (encoding.clone(), oracle)
            };
            &mut kept.get_or_insert_with(new).1
        })
    }

    /// Moves to the state with these inputs, the older first.
    pub fn settle(&mut self, inputs: Vec<Goal>) -> Vec<Change> {
        let state = match () {
            () if self.inputs().eq(&inputs) => self.state.clone(),
            () if inputs.is_empty() => self.base.clone(),
            () => Arc::new(self.settled(inputs, TIME_FOR_CONSEQUENCES)),
        };
        self.enter(state)
    }

    pub fn enter(&mut self, state: Arc<State>) -> Vec<Change> {
        let old = std::mem::replace(&mut self.state, state);
        self.answers.take();
        let change = |option: &OptionId| {
            let (from, to) = (
                &old.values[option.index()],
                &self.state.values[option.index()],
            );
            (from != to).then(|| Change {
                option: *option,
                from: from.clone(),
                to: to.clone(),
            })
        };
        self.menu.options.iter().filter_map(change).collect()
    }

    pub fn settled(&self, inputs: Vec<Goal>, time: Duration) -> State {
        let (encoding, limit) = (
            self.encoding_for(&inputs),
            Limit::new(TIME_FOR_DECISIONS.max(time)),
        );
        let mut oracle = self.oracle(&encoding);
        let mut existence = oracle.decide(&encoding.literals(&inputs), &limit);
        let (mut decisions, mut idle) = (inputs, Vec::new());
        if existence != Answer::Yes {
            for input in std::mem::take(&mut decisions) {
                decisions.push(input);
                let is_refused =
                    oracle.decide(&encoding.literals(&decisions), &limit) != Answer::Yes;
                idle.extend(decisions.pop_if(|_| is_refused));
            }
            existence = oracle.decide(&encoding.literals(&decisions), &Limit::new(time));
        }
        let size = self.model.items.len();
        let (values, standings) = (vec![Value::Open; size], vec![Standing::Unknown; size]);
        let mut state = State {
            decisions,
            idle,
            encoding: encoding.clone(),
            existence,
            values,
            standings,
        };
        match existence {
            Answer::Yes => {
                self.carry_over(&mut state, &mut oracle);
                let limit = Limit::new(time);
                for each in [TIME_FOR_AN_EASY_ONE, time] {
                    state.find_out(&mut oracle, &self.menu.options, each, &limit);
                }
            }
            Answer::No(_) => {
                let switches = self.model.ids().filter(|id| encoding.switch(*id).is_some());
                switches.for_each(|id| state.values[id.index()] = Value::N);
                state.standings.fill(Standing::Fixed);
            }
            Answer::Unknown => {}
        }
        state
    }

    /// More decisions leave forced what was forced, and fewer leave open what was open.
    fn carry_over(&self, new: &mut State, oracle: &mut Oracle) {
        let (old, now): (FxHashSet<&Goal>, FxHashSet<&Goal>) = (
            self.state.decisions.iter().collect(),
            new.decisions.iter().collect(),
        );
        let (has_more, has_fewer) = (old.is_subset(&now), now.is_subset(&old));
        let places: FxHashMap<OptionId, usize> = new
            .decisions
            .iter()
            .enumerate()
            .map(|(place, goal)| (goal.option, place))
            .collect();
        for index in 0..new.values.len() {
            let source = match (self.base.standings[index], self.state.standings[index]) {
                (Standing::Fixed, _) => &self.base,
                (_, Standing::Open) if has_fewer => &self.state,
                (_, Standing::Forced(cause)) if has_more => {
                    let literal = new
                        .encoding
                        .switch(OptionId(index as u32))
                        .map(|switch| switch.being(self.state.values[index] == Value::Y));
                    literal
                        .into_iter()
                        .for_each(|literal| oracle.learn(literal, places.get(&cause).copied()));
                    &self.state
                }
                _ => continue,
            };
            (new.values[index], new.standings[index]) =
                (source.values[index].clone(), source.standings[index]);
        }
        for Goal { option, value } in &new.decisions {
            (new.values[option.index()], new.standings[option.index()]) =
                (value.clone(), Standing::Decided);
        }
    }
}

impl State {
    fn find_out(
        &mut self,
        oracle: &mut Oracle,
        options: &[OptionId],
        each: Duration,
        limit: &Limit,
    ) {
        // Features first, since one hard attribute could use up the time.
        let (switches, others): (Vec<OptionId>, _) = options
            .iter()
            .partition(|option| self.encoding.switch(**option).is_some());
        for option in switches.into_iter().chain(others) {
            if self.standings[option.index()] == Standing::Unknown {
                let datum = self
                    .encoding
                    .datum(option, &|literal| oracle.is_true(literal));
                self.standings[option.index()] =
                    match self.can_differ(oracle, option, &datum, &limit.within(each)) {
                        Answer::Yes => Standing::Open,
                        Answer::Unknown => Standing::Unknown,
                        Answer::No(cause) => {
                            self.values[option.index()] = datum.into();
                            cause.map_or(Standing::Fixed, |place| {
                                Standing::Forced(self.decisions[place].option)
                            })
                        }
                    };
            }
        }
    }

    fn can_differ(
        &self,
        oracle: &mut Oracle,
        option: OptionId,
        datum: &Datum,
        limit: &Limit,
    ) -> Answer {
        match (&self.encoding.shapes[option.index()], datum) {
            (Shape::Number(number), Datum::Number(value)) => {
                match oracle.can_vary(&number.distance_from(value), limit) {
                    // One stand-in stands for many values.
                    Answer::No(cause) => match oracle.allows(number.is_escaped, limit) {
                        Answer::No(other) => Answer::No(cause.max(other)),
                        Answer::Yes if number.is_plain => Answer::Yes,
                        _ => Answer::Unknown,
                    },
                    answer => answer,
                }
            }
            _ => match self
                .encoding
                .literal(&Goal::new(option, datum.clone().into()))
            {
                Some(present) => oracle.allows(!present, limit),
                None => Answer::Yes,
            },
        }
    }
}
