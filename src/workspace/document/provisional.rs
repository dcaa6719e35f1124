//! Decisions that show at once, and whose consequences arrive later from the solver's thread.
//!
//! What would have been asked before the step is put right after it: a decision that turns out to
//! be impossible is taken back, and a pin that no longer holds is dropped.

use super::Workspace;
use crate::model::{Change, Goal, OptionId, SolverNews};
use crate::source::Waker;

pub enum Settled {
    /// The newest step could not be taken, and has been undone.
    TakenBack(Vec<Goal>),
    Taken {
        changes: Vec<Change>,
        /// Decisions of earlier steps that have no effect, as others rule them out.
        idle: Vec<Goal>,
        unpinned: Vec<OptionId>,
    },
}

impl Workspace {
    /// The first call moves the solving to a thread, in a language that has decisions.
    pub fn poll_decisions(&mut self, waker: &Waker) -> Option<Settled> {
        let decisions = self.engine.decisions_mut()?;
        decisions.solve_in_background(waker);
        let news = decisions.take_news()?;
        self.generation += 1;
        let SolverNews::Settled { changes, refused } = news else {
            return None;
        };

        let mut newest = refused.clone();
        let edits = self.history.done.last().map_or(&[][..], |step| &step.edits);
        newest.retain(|goal| edits.iter().any(|edit| edit.option == goal.option));
        if !newest.is_empty() {
            self.undo();
            self.history.undone.pop();
            return Some(Settled::TakenBack(newest));
        }
        let engine = &self.engine;
        let broken =
            (self.history.pins).extract_if(.., |option, value| engine.value(*option) != value);
        Some(Settled::Taken {
            changes,
            idle: refused,
            unpinned: broken.map(|(option, _)| option).collect(),
        })
    }

    pub fn is_provisional(&self) -> bool {
        let decisions = self.engine.decisions();
        decisions.is_some_and(|it| it.is_provisional())
    }

    /// Whether saving would not wait for the solver or the probes. If it would, the waker is called later.
    pub fn is_ready_to_save(&self) -> bool {
        let decisions = self.engine.decisions();
        decisions.is_none_or(|it| it.has_completion_ready()) && !self.is_confirming()
    }
}
