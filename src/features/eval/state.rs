//! What a list of decisions forces: its backbone, extended from features to attributes.
//!
//! One product is found first. Then the solver is asked, for each item, whether some other product
//! gives it another value. An item has a value here only if no product does.

use std::sync::Arc;
use std::time::Duration;

use crate::features::encode::{Encoded, Encoding};
use crate::features::model::Datum;
use crate::model::{Goal, OptionId, Value, spell_number};
use crate::solver::{Answer, Limit, Oracle};

pub struct State {
    /// Oldest first.
    pub decisions: Vec<Goal>,
    /// Inputs that the decisions before them rule out. Each takes effect once it can.
    pub idle: Vec<Goal>,
    pub encoding: Arc<Encoding>,
    /// Whether the model has any product.
    pub existence: Answer,
    pub values: Vec<Value>,
    pub statuses: Vec<Status>,
    /// The decisions are new, and all else is as it was: the solver has yet to see them.
    pub is_provisional: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Two products give it different values.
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

impl State {
    /// No decisions, and nothing known yet of any item.
    pub fn unknown(encoding: Arc<Encoding>) -> State {
        let size = encoding.items.len();
        State {
            decisions: Vec::new(),
            idle: Vec::new(),
            encoding,
            existence: Answer::Unknown,
            values: vec![Value::Open; size],
            statuses: vec![Status::Unknown; size],
            is_provisional: false,
        }
    }

    pub fn with_items(&self, values: Vec<Value>, statuses: Vec<Status>) -> State {
        State {
            decisions: self.decisions.clone(),
            idle: self.idle.clone(),
            encoding: self.encoding.clone(),
            values,
            statuses,
            ..*self
        }
    }

    /// A stand-in for the state with these inputs, which takes every new one to be possible.
    pub fn assuming(&self, inputs: Vec<Goal>) -> State {
        let mut state = self.with_items(self.values.clone(), self.statuses.clone());
        state.is_provisional = true;
        for old in &self.decisions {
            state.set(old.option, &Value::Open, Status::Open);
        }
        (state.idle, state.decisions) = inputs.into_iter().partition(|it| self.idle.contains(it));
        for Goal { option, value } in state.decisions.clone() {
            state.set(option, &value, Status::Decided);
        }
        state
    }

    /// All that the user has set, whether it counts or not.
    pub fn inputs(&self) -> impl Iterator<Item = &Goal> {
        self.decisions.iter().chain(&self.idle)
    }

    pub fn set(&mut self, option: OptionId, value: &Value, status: Status) {
        self.values[option.index()] = value.clone();
        self.statuses[option.index()] = status;
    }

    /// Works out each status that is unknown, spending at most `time_each` on one.
    pub fn find_backbone(
        &mut self,
        oracle: &mut Oracle,
        options: &[OptionId],
        time_each: Duration,
        limit: &Limit,
    ) {
        // Features first, since one hard attribute could use up the time.
        let (switches, others): (Vec<OptionId>, _) = options
            .iter()
            .partition(|option| self.encoding.switch(**option).is_some());
        for option in switches.into_iter().chain(others) {
            if self.statuses[option.index()] != Status::Unknown {
                continue;
            }
            let datum = self
                .encoding
                .datum(option, &|literal| oracle.is_true(literal));
            match self.can_differ(oracle, option, &datum, &limit.within(time_each)) {
                Answer::Yes => self.statuses[option.index()] = Status::Open,
                Answer::No(None) => self.set(option, &datum.into(), Status::Fixed),
                Answer::No(Some(cause)) => {
                    let status = Status::Forced(self.decisions[cause].option);
                    self.set(option, &datum.into(), status);
                }
                Answer::Unknown => {}
            }
        }
    }

    /// Whether some product gives the option another value than `datum`.
    fn can_differ(
        &self,
        oracle: &mut Oracle,
        option: OptionId,
        datum: &Datum,
        limit: &Limit,
    ) -> Answer {
        let (Encoded::Number(number), Datum::Number(value)) =
            (&self.encoding.items[option.index()], datum)
        else {
            return match self
                .encoding
                .literal(&Goal::new(option, datum.clone().into()))
            {
                Some(present) => oracle.allows(!present, limit),
                None => Answer::Yes,
            };
        };
        match oracle.can_vary(&number.distance_from(value), limit) {
            // A value that is off the grid represents many, so it is not forced.
            Answer::No(cause) => match oracle.allows(number.is_off_grid, limit) {
                Answer::No(other) => Answer::No(cause.max(other)),
                Answer::Yes if number.is_atomic => Answer::Yes,
                _ => Answer::Unknown,
            },
            answer => answer,
        }
    }
}
