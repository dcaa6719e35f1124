//! CaDiCaL, with literals as a type and a way to stop it.

use std::ops::Not;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub(super) i32);

/// When to give up on a question.
#[derive(Clone)]
pub struct Limit {
    deadline: Instant,
    cancelled: Arc<AtomicBool>,
}

pub struct Sat(cadical::Solver<Limit>);

impl Lit {
    pub const TRUE: Lit = Lit(1);
    pub const FALSE: Lit = Lit(-1);
    /// While this holds, a formula allows only inputs that can be offered to the user. A proof does
    /// without it.
    pub const OFFERED_ONLY: Lit = Lit(2);

    pub(super) fn variable(self) -> usize {
        self.0.unsigned_abs() as usize
    }

    /// A dense number, for tables with an entry for each literal.
    pub(super) fn index(self) -> usize {
        2 * self.variable() + usize::from(self.0 < 0)
    }

    /// Itself, or its negation.
    pub fn being(self, truth: bool) -> Lit {
        if truth { self } else { !self }
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(-self.0)
    }
}

impl From<bool> for Lit {
    fn from(value: bool) -> Lit {
        if value { Lit::TRUE } else { Lit::FALSE }
    }
}

impl Limit {
    pub fn new(time: Duration) -> Limit {
        Limit::cancellable(time, Arc::default())
    }

    /// The time that one question may take while the user waits for a command.
    pub fn for_a_command() -> Limit {
        Limit::new(Duration::from_secs(60))
    }

    pub fn cancellable(time: Duration, cancelled: Arc<AtomicBool>) -> Limit {
        Limit {
            deadline: Instant::now() + time,
            cancelled,
        }
    }

    /// This limit, or `time` from now if that is sooner.
    pub fn within(&self, time: Duration) -> Limit {
        Limit {
            deadline: self.deadline.min(Instant::now() + time),
            ..self.clone()
        }
    }

    pub fn is_reached(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) || Instant::now() >= self.deadline
    }
}

impl cadical::Callbacks for Limit {
    fn terminate(&mut self) -> bool {
        self.is_reached()
    }
}

impl Sat {
    pub fn new() -> Sat {
        // The questions are many and easy, and each adds clauses: preprocessing would only be undone.
        Sat(cadical::Solver::with_config("plain").unwrap_or_default())
    }

    pub fn add(&mut self, clause: &[Lit]) {
        self.0.add_clause(clause.iter().map(|lit| lit.0));
    }

    /// `None` when the limit was reached first.
    pub fn solve(
        &mut self,
        assumptions: impl IntoIterator<Item = Lit>,
        limit: &Limit,
    ) -> Option<bool> {
        if limit.is_reached() {
            return None;
        }
        self.0.set_callbacks(Some(limit.clone()));
        self.0.solve_with(assumptions.into_iter().map(|lit| lit.0))
    }

    /// After a satisfiable call.
    pub fn is_true(&self, lit: Lit) -> bool {
        // CaDiCaL's versions disagree on the sign that they answer for a negative literal.
        self.0.value(lit.0.abs()).unwrap_or(false) == (lit.0 > 0)
    }

    /// After an unsatisfiable call: whether this assumption is in the core.
    pub fn failed(&self, lit: Lit) -> bool {
        self.0.failed(lit.0)
    }
}
