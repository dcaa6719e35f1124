//! A limit on waiting that does not count the time for which the program was stopped.
//!
//! No clock leaves out Ctrl-Z or a frozen container. So a wait is made in short steps, and a step
//! that took far longer than it should have counts only in part.

use std::time::{Duration, Instant};

const STEP: Duration = Duration::from_millis(100);
const MOST_FOR_ONE_STEP: Duration = Duration::from_millis(200);

pub struct Patience {
    limit: Duration,
    spent: Duration,
    step_began: Instant,
}

impl Patience {
    pub fn new(limit: Duration) -> Patience {
        Patience {
            limit,
            spent: Duration::ZERO,
            step_began: Instant::now(),
        }
    }

    /// How long to wait at most before asking again. `None` once the time is up.
    pub fn next_step(&mut self) -> Option<Duration> {
        let now = Instant::now();
        self.spent += (now - self.step_began).min(MOST_FOR_ONE_STEP);
        self.step_began = now;
        let left = self.limit.saturating_sub(self.spent);
        (!left.is_zero()).then_some(left.min(STEP))
    }

    /// The time of the steps so far.
    pub fn spent(&self) -> Duration {
        self.spent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_stop_counts_as_one_step() {
        let mut patience = Patience::new(3 * MOST_FOR_ONE_STEP);
        let mut after_a_stop = || {
            patience.step_began -= Duration::from_secs(5);
            patience.next_step()
        };
        let steps = [after_a_stop(), after_a_stop(), after_a_stop()];
        assert_eq!(steps, [Some(STEP), Some(STEP), None]);
    }
}
