//! One request, and one outcome, for every front that asks why, lists fixes or sets values.
//!
//! | File | Job |
//! | --- | --- |
//! | `outcome` | The two types |
//! | `names` | What the words of a request stand for |
//! | `explain` | Why an option or a piece of code is as it is |
//! | `reach` | The fixes for some goals, and making one |
//! | `verdict` | The outcome's first line |
//! | `suggestions` | Its last lines: what to do next |

mod explain;
mod names;
mod outcome;
mod reach;
mod suggestions;
mod verdict;

use super::Workspace;
use super::kernel::architectures::{goals_for_elsewhere, survey};
use super::packages::{AddedPackages, PackageOutcome, add_packages_for, is_in_another_package};
use crate::model::{NamedGoal, Status, Value, Watcher, parse_truth};
use crate::source::Result;
pub use explain::{explain_present, machine_uses, with_default};
pub use names::kept_values;
pub use outcome::{Absence, Action, Outcome, Request, Subject, Suggestion};
pub use suggestions::remedies;

/// The workspace changes only if the outcome has `applied`.
pub fn ask(workspace: &mut Workspace, request: &Request, watcher: Watcher) -> Result<Outcome> {
    let packages_before = workspace.package_changes().len();
    let outcome = answer(workspace, request, watcher);
    let is_applied = outcome.as_ref().is_ok_and(|it| it.applied.is_some());
    if !is_applied && workspace.package_changes().len() > packages_before {
        workspace.undo_package_change();
    }
    let mut outcome = outcome?;
    if let Some(advice) = &outcome.advice
        && !is_applied
        && let Some(goals) = goals_for_elsewhere(workspace, advice)
    {
        let found = survey(workspace, goals, watcher);
        outcome.elsewhere = Some(found.for_advice(advice));
    }
    outcome.suggestions = if is_applied {
        suggestions::after_applying(workspace.engine(), &outcome)
    } else {
        suggestions::for_outcome(request, &outcome)
    };
    Ok(outcome)
}

fn answer(workspace: &mut Workspace, request: &Request, watcher: Watcher) -> Result<Outcome> {
    if let Some(goal) = names::foreign_goal(workspace, &request.goals)? {
        let goals = vec![goal];
        let mut outcome = Outcome::absent(workspace, request, Absence::OtherArchitecture);
        outcome.elsewhere = Some(survey(workspace, goals.clone(), watcher));
        return Ok(Outcome { goals, ..outcome });
    }
    let before = workspace.engine().fork();
    let packages = match add_packages(workspace, request)? {
        Ok(packages) => packages,
        Err(outcome) => return Ok(*outcome),
    };
    if request.action == Action::Explain {
        return explain::explain(workspace, request, packages, watcher);
    }
    let keeps = kept_values(workspace, &*before, &request.keeps)?;
    reach::reach(workspace, request, &keeps, packages, watcher)
}

/// Adds the packages that the goals need. The inner error is the whole answer.
fn add_packages(
    workspace: &mut Workspace,
    request: &Request,
) -> Result<std::result::Result<Option<AddedPackages>, Box<Outcome>>> {
    let mut unloaded = request.goals.clone();
    unloaded.retain(|goal| is_in_another_package(workspace, &goal.name));
    let is_off = |goal: &NamedGoal| goal.value.as_deref().and_then(parse_truth) == Some(Value::N);
    let is_any_off = unloaded.iter().any(is_off);
    if is_any_off && request.action == Action::Explain {
        let mut outcome = Outcome::absent(workspace, request, Absence::Unloaded);
        outcome.status = Status::Available;
        return Ok(Err(outcome.into()));
    }
    // For an option that is loaded, the advice names the packages that would help.
    let is_needed = request.action == Action::Fix || !unloaded.is_empty();
    if is_any_off || !is_needed || request.action == Action::Set {
        return Ok(Ok(None));
    }
    Ok(match add_packages_for(workspace, &request.goals)? {
        PackageOutcome::Unchanged => Ok(None),
        PackageOutcome::Added(added) if added.conflicts.is_empty() => Ok(Some(*added)),
        PackageOutcome::Added(added) => {
            let mut outcome = Outcome::absent(workspace, request, Absence::Conflicting);
            let conflicts = added.conflicts.iter();
            outcome.reasons = conflicts
                .map(|it| outcome.engine.explain_conflict(*it))
                .collect();
            outcome.packages = Some(*added);
            Err(outcome.into())
        }
        PackageOutcome::Unobtainable(name, reason) => {
            let mut outcome = Outcome::absent(workspace, request, Absence::OtherHardware(name));
            outcome.reasons = vec![reason];
            Err(outcome.into())
        }
    })
}
