//! The list of fixes for an aim: the best one, then alternatives that differ in a way that matters.
//!
//! The search has fixed budgets of work, so that answers repeat. No budget can hide a fix that
//! loses nothing: past it, only the number of changes and the size of a loss are approximate.

use rustc_hash::FxHashSet;

use super::objective::Tier;
use super::polish::Polisher;
use super::problem::{Failure, Problem};
use super::search::{Effort, Search};
use crate::model::{Engine, Goal, OptionId, Value};
use crate::solver::harm::Assessor;
use crate::solver::{CHANGE_COST, Fix, Limit, MAX_FIXES, Weights};

const MAX_CANDIDATES: usize = 6;
/// An alternative that costs this much more than the best, and twice as much, is not worth reading.
const MAX_EXTRA_COST: u32 = 3 * CHANGE_COST;
/// The efforts to try in turn for the best fix, each with its budget in units of `Problem::work`.
const BUDGETS: [(Effort, u64); 3] = [
    (Effort::Optimal, 1_200_000),
    (Effort::Greedy, 600_000),
    (Effort::Lossless, u64::MAX),
];
const WORK_FOR_ALTERNATIVES: u64 = 150_000;

/// Polished fixes in no order, and at least one.
pub fn candidates(
    problem: &mut Problem,
    weights: &Weights,
    assessor: &Assessor,
    wants_alternatives: bool,
    limit: &Limit,
) -> Result<Vec<Fix>, Failure> {
    let mut search = Search::new(problem, weights, assessor, Effort::Optimal);
    let polish = |problem: &mut Problem, changes: Vec<Goal>| {
        Polisher::new(problem, weights, assessor, limit).polish(changes)
    };
    let mut fixes = Vec::new();
    for changes in best_solutions(&mut search, limit)? {
        fixes.push(polish(search.problem, changes));
    }
    // A goal that can be set as it is stays available, even if a further change would lose less.
    let demands = search.problem.demands;
    if demands.replay(search.problem.scratch, &[]).is_some() {
        fixes.push(polish(search.problem, Vec::new()));
        return Ok(fixes);
    }
    if !wants_alternatives {
        return Ok(fixes);
    }

    let cost_allowed = 2 * search.objective.lower_bound(Tier::Change) + MAX_EXTRA_COST;
    search.work_allowed = search.problem.work + WORK_FOR_ALTERNATIVES;
    for fix in &fixes {
        search.block_like(&fix.settings());
    }
    while fixes.len() < MAX_CANDIDATES {
        let changes = match (search.next(limit), search.incumbent.take()) {
            (Ok(changes), _) | (Err(_), Some((_, changes))) => changes,
            (Err(_), None) => break,
        };
        if search.objective.lower_bound(Tier::Change) > cost_allowed {
            break;
        }
        let fix = polish(search.problem, changes.clone());
        search.block_like(&changes);
        search.block_like(&fix.settings());
        fixes.push(fix);
    }
    Ok(fixes)
}

/// The optimum; or, where that is out of reach, the one or two best guesses at it.
fn best_solutions(search: &mut Search, limit: &Limit) -> Result<Vec<Vec<Goal>>, Failure> {
    let mut solutions = Vec::new();
    for (effort, budget) in BUDGETS {
        search.effort = effort;
        search.work_allowed = search.problem.work.saturating_add(budget);
        match search.next(limit) {
            Ok(changes) if effort == Effort::Optimal => return Ok(vec![changes]),
            Ok(changes) => {
                solutions.push(changes);
                break;
            }
            Err(Failure::Stopped) => {}
            Err(failure) => return Err(failure),
        }
        let must_lose = search.objective.lower_bound(Tier::Loss) > 0;
        if effort == Effort::Greedy && must_lose && search.incumbent.is_some() {
            break;
        }
    }
    solutions.extend(search.incumbent.take().map(|(_, changes)| changes));
    if solutions.is_empty() {
        return Err(Failure::Stopped);
    }
    Ok(solutions)
}

/// The candidates that are worth showing, the best first.
pub fn shortlist(engine: &dyn Engine, mut candidates: Vec<Fix>) -> Vec<Fix> {
    candidates.sort_by_key(Fix::rank);
    let mut shown: Vec<Fix> = Vec::new();
    for fix in candidates {
        let Some(best) = shown.first() else {
            shown.push(fix);
            continue;
        };
        let is_affordable = fix.cost <= (2 * best.cost).max(best.cost + MAX_EXTRA_COST);
        let is_second_drastic = !best.is_drastic() && shown.iter().any(Fix::is_drastic);
        let is_new = shown.iter().all(|other| !are_alike(engine, &fix, other));
        if is_affordable && !is_second_drastic && is_new && shown.len() < MAX_FIXES {
            shown.push(fix);
        }
    }
    shown
}

/// Whether two fixes have most of their changes in common. The members of a choice count as one.
fn are_alike(engine: &dyn Engine, one: &Fix, other: &Fix) -> bool {
    let moves = |fix: &Fix| -> FxHashSet<(OptionId, bool)> {
        let each = fix.changes.iter().map(|change| {
            let option = engine.choice_of(change.option).unwrap_or(change.option);
            (option, change.to == Value::N)
        });
        each.collect()
    };
    let (these, those) = (moves(one), moves(other));
    let shared = these.intersection(&those).count();
    let is_mostly_shared = 2 * shared > these.len().max(those.len());
    these == those || (is_mostly_shared && one.harm.platform == other.harm.platform)
}
