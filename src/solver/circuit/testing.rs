//! What a language's property tests need to hold its encoding against its evaluation.

use std::collections::BTreeSet;
use std::time::Duration;

use super::dimacs::define_everything;
use super::proof::with_core;
use super::replay::{edits, with_changes};
use super::{CircuitSolver, Encodable};
use crate::model::{Engine, Goal, OptionId, Value};
use crate::solver::{Aim, Formula, Limit, Lit};

pub fn limit() -> Limit {
    Limit::new(Duration::from_secs(600))
}

pub fn solver(engine: &dyn Encodable) -> CircuitSolver {
    CircuitSolver::new(engine, crate::solver::no_weights())
}

pub fn switches(engine: &dyn Engine) -> Vec<OptionId> {
    engine
        .options()
        .iter()
        .copied()
        .filter(|option| engine.kind(*option).is_switch())
        .collect()
}

pub fn switch_values(engine: &dyn Engine) -> Vec<Value> {
    switches(engine)
        .into_iter()
        .map(|option| engine.value(option).clone())
        .collect()
}

/// The values of the switches in every solution of the whole formula. With `only_offered`, each
/// solution's inputs are also replayed, and evaluation must give every one of its values.
pub fn solutions(engine: &dyn Encodable, only_offered: bool) -> BTreeSet<Vec<Value>> {
    let (mut formula, mut encoder, mut scratch) =
        (Formula::new(), engine.encoder(&[], &[]), engine.duplicate());
    define_everything(engine, &mut *encoder, &mut formula);
    let mut found = BTreeSet::new();
    while formula
        .sat
        .solve(only_offered.then_some(Lit::OFFERED_ONLY), &limit())
        == Some(true)
    {
        let true_case = |cases: &[(Value, Lit)]| {
            cases
                .iter()
                .find(|(_, lit)| formula.sat.is_true(*lit))
                .cloned()
        };
        let case_of =
            |option: OptionId| true_case(formula.declared(option).unwrap().all()).unwrap();
        if only_offered {
            let mut changes: Vec<Goal> = formula
                .inputs
                .iter()
                .filter_map(|input| Some(Goal::new(input.option, true_case(&input.settings)?.0)))
                .collect();
            changes.sort();
            with_changes(&mut *scratch, &changes, &[], |replayed, _| {
                for option in engine.options().iter().copied() {
                    assert_eq!(
                        *replayed.value(option),
                        case_of(option).0,
                        "{} after {changes:?}",
                        engine.name(option)
                    );
                }
            });
        }
        let (values, literals): (Vec<Value>, Vec<Lit>) = switches(engine)
            .into_iter()
            .map(case_of)
            .map(|(value, lit)| (value, !lit))
            .unzip();
        formula.clause(&literals);
        found.insert(values);
    }
    found
}

/// Whether the rules that a proof cites rule the aim out in a new formula that has only those.
pub fn is_proof_sufficient(engine: &dyn Encodable, aim: &Aim, keeps: &[Goal]) -> bool {
    let core = with_core(&mut solver(engine), aim, keeps, &limit(), |_, core| core);
    let Some(core) = core else { return false };
    let mut base = engine.duplicate();
    base.apply(&edits(&[], aim.goals()));
    let mut formula = Formula::guarded();
    let mut encoder = base.encoder(aim.goals(), keeps);
    encoder.forbid_conflicts(&mut formula, &core.kept_from_conflict);
    let mut assumed = vec![
        encoder.aim(&mut formula, aim),
        encoder.aim(&mut formula, &Aim::Values(keeps.to_vec())),
    ];
    define_everything(engine, &mut *encoder, &mut formula);
    for (rule, guard) in formula.guarded_rules() {
        if core.rules.contains(rule) {
            assumed.push(*guard);
        }
    }
    formula.sat.solve(assumed, &limit()) == Some(false)
}
