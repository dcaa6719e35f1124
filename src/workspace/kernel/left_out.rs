//! As many pieces of code as can be built together, and why each of the others is left out.

use crate::model::{Progress, Reason, Requirement};
use crate::solver::{Aim, Limit, Solver};
use crate::source::Diagnostic;
use crate::workspace::goals::{Accepts, Cause, Planner};

pub struct LeftOut {
    /// How the user knows it.
    pub name: String,
    /// An error if the tree has no such thing for this architecture.
    pub cause: Result<Cause, Diagnostic>,
    /// Why no configuration has it, if that is so.
    pub proof: Vec<Reason>,
}

impl LeftOut {
    pub(super) fn unlisted(name: String, error: Diagnostic) -> LeftOut {
        LeftOut {
            name,
            cause: Err(error),
            proof: Vec::new(),
        }
    }
}

/// Meets what it can of the requirements, and takes the others out of the list. The solver has the
/// configuration from before the planner's steps.
pub(super) fn fit(
    solver: &mut dyn Solver,
    planner: &mut Planner,
    wanted: &mut Vec<Requirement>,
    accepts: Accepts,
    progress: Progress,
) -> Vec<LeftOut> {
    let aims: Vec<Aim> = wanted.iter().cloned().map(Aim::from).collect();
    let unmet = planner.meet(&aims, accepts, progress);
    let limit = Limit::for_a_command();
    let mut left_out = Vec::new();
    for (index, cause) in unmet.into_iter().rev() {
        let requirement = wanted.remove(index);
        let mut proof = Vec::new();
        if let Cause::Impossible | Cause::Excluded(_) = cause {
            proof = solver.refute(&aims[index], cause.blocking(), &limit);
            if proof.is_empty() {
                proof = requirement.obstacles(solver.engine());
            }
        }
        left_out.push(LeftOut {
            name: requirement.word,
            cause: Ok(cause),
            proof,
        });
    }
    left_out.reverse();
    left_out
}
