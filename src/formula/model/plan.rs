//! Join ordering: puts the steps of a body in an order in which each has what it needs.
//!
//! The order is greedy. It also enforces range restriction: a positive atom must bind every
//! variable, but for those that occur only within one negation.

use rustc_hash::FxHashSet;

use super::body::Step;
use crate::formula::term::Pattern;

pub type Variables = FxHashSet<usize>;

/// The steps of a body, in no order yet.
#[derive(Default)]
pub struct Unordered {
    pub positive: Vec<Step>,
    pub negated: Vec<Step>,
    pub comparisons: Vec<Step>,
}

pub enum Unsafe {
    /// No positive atom binds this variable.
    Unbound(usize),
    /// A comparison ties together the variables of several negations.
    SpansNegations,
}

/// The positive steps, and the steps of each negation. `is_hidden` tells the variables that stand
/// for a cast or a field: a comparison on those of a negated atom belongs to that negation.
pub fn plan(
    body: Unordered,
    in_head: &[usize],
    is_hidden: impl Fn(usize) -> bool,
) -> Result<(Vec<Step>, Vec<Vec<Step>>), Unsafe> {
    let outer: Variables = body.positive.iter().flat_map(Step::variables).collect();
    let is_local = |variable| !outer.contains(&variable) && is_hidden(variable);
    let local = body.negated.iter().flat_map(Step::variables);
    let local = connected(
        local.filter(|one| is_local(*one)).collect(),
        &body.comparisons,
        is_local,
    );
    let mentions =
        |step: &Step, set: &Variables| step.variables().iter().any(|one| set.contains(one));
    let (mut deferred, mut waiting): (Vec<Step>, Vec<Step>) = body
        .comparisons
        .into_iter()
        .partition(|step| mentions(step, &local));

    let mut bound = Variables::default();
    waiting.extend(body.positive);
    let steps = schedule(&mut waiting, &mut bound);
    deferred.append(&mut waiting);

    let is_free = |variable: usize| !bound.contains(&variable);
    let mut unplaced: Vec<usize> = deferred.iter().flat_map(Step::variables).collect();
    let mut negations = Vec::new();
    for atom in body.negated {
        let own = atom.variables().into_iter().filter(|one| is_free(*one));
        let own = connected(own.collect(), &deferred, is_free);
        let mut waiting = deferred.clone();
        waiting.retain(|step| mentions(step, &own));
        waiting.push(atom);
        negations.push(schedule(&mut waiting, &mut bound.clone()));
        if !waiting.is_empty() {
            return Err(Unsafe::SpansNegations);
        }
        unplaced.retain(|variable| !own.contains(variable));
    }
    match unplaced
        .iter()
        .chain(in_head)
        .find(|variable| is_free(**variable))
    {
        Some(variable) => Err(Unsafe::Unbound(*variable)),
        None => Ok((steps, negations)),
    }
}

/// The variables, with all those that `may_join` and that comparisons tie to them.
fn connected(
    mut variables: Variables,
    comparisons: &[Step],
    may_join: impl Fn(usize) -> bool,
) -> Variables {
    loop {
        let tied = comparisons
            .iter()
            .map(Step::variables)
            .filter(|each| each.iter().any(|one| variables.contains(one)));
        let new: Vec<usize> = tied
            .flatten()
            .filter(|one| may_join(*one) && !variables.contains(one))
            .collect();
        if new.is_empty() {
            return variables;
        }
        variables.extend(new);
    }
}

/// Takes out the steps that can run: each comparison as early as it can, and of the atoms, the one
/// with the most bound arguments first.
fn schedule(waiting: &mut Vec<Step>, bound: &mut Variables) -> Vec<Step> {
    let mut steps = Vec::new();
    loop {
        let is_known = |pattern: &Pattern| {
            pattern
                .variables()
                .iter()
                .all(|variable| bound.contains(variable))
        };
        let urgency = |step: &Step| match step {
            Step::Compare("=", sides) => sides.iter().any(is_known).then_some(usize::MAX),
            Step::Compare(_, sides) => sides.iter().all(is_known).then_some(usize::MAX),
            Step::Match(whole, _) if bound.contains(whole) => Some(usize::MAX - 1),
            Step::Match(_, pattern) => Some(
                pattern
                    .arguments()
                    .iter()
                    .filter(|argument| is_known(argument))
                    .count(),
            ),
        };
        let ready = (0..waiting.len())
            .rev()
            .filter_map(|index| Some((index, urgency(&waiting[index])?)));
        let Some((index, _)) = ready.max_by_key(|(_, urgency)| *urgency) else {
            return steps;
        };
        let mut step = waiting.remove(index);
        if let Step::Compare(_, sides) = &mut step
            && !is_known(&sides[0])
        {
            sides.swap(0, 1);
        }
        bound.extend(step.variables());
        steps.push(step);
    }
}
