//! Sums and pseudo-Boolean constraints, compared with trying every assignment.

use num_bigint::BigInt;
use num_traits::Signed;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::lazy::LazySolver;
use crate::solver::testing::limit;

use crate::solver::{Formula, Lit, Sum};

const INPUTS: usize = 8;

fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// A literal: an index, which wraps around, and a sign.
type Literal = (usize, bool);

fn signed_indices(count: usize) -> impl Strategy<Value = Vec<Literal>> {
    vec((0..INPUTS + 3, proptest::bool::weighted(0.75)), count)
}

fn literals(signed_indices: &[Literal], all: &[Lit]) -> Vec<Lit> {
    signed_indices
        .iter()
        .map(|(index, sign)| all[index % all.len()].being(*sign))
        .collect()
}

fn weighted_sum(constant: i32, inputs: &[Lit], weights: &[i32]) -> Sum {
    let mut sum = Sum::constant(constant);
    for (input, weight) in inputs.iter().zip(weights) {
        sum = sum + Sum::count([*input]) * &(*weight).into();
    }
    sum
}

/// Each assignment to the inputs, as the literals that hold in it.
fn assignments(inputs: &[Lit]) -> impl Iterator<Item = Vec<Lit>> {
    (0..1 << inputs.len()).map(|row| {
        let places = inputs.iter().enumerate();
        places
            .map(|(place, input)| input.being(row >> place & 1 == 1))
            .collect()
    })
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn solutions_cores_and_maxima_agree_with_brute_force(
        constraints in vec(vec(-30..12, INPUTS), 1..=3),
        objective in vec(-30..12, INPUTS),
        clauses in vec(signed_indices(3), 0..=5),
        questions in vec(signed_indices(2), 1..=20),
    ) {
        let mut formula = Formula::recording();
        let inputs: Vec<Lit> = (0..INPUTS).map(|_| formula.fresh()).collect();
        let objective = weighted_sum(30, &inputs, &objective);
        let mut all = inputs.clone();
        let mut solutions: Vec<Vec<Lit>> = assignments(&inputs).collect();
        for weights in &constraints {
            let sum = weighted_sum(30, &inputs, weights);
            let gate = formula.pseudo_boolean(sum.clone());
            all.push(gate);
            for row in &mut solutions {
                row.push(gate.being(!sum.value(|lit| row.contains(&lit)).is_negative()));
            }
        }
        for clause in &clauses {
            let clause = literals(clause, &all);
            formula.clause(&clause);
            solutions.retain(|row| clause.iter().any(|lit| row.contains(lit)));
        }
        let having = |given: Vec<Lit>| {
            solutions.iter().filter(move |row| given.iter().all(|lit| row.contains(lit)))
        };
        let mut solver = LazySolver::new(&formula.into_cnf());
        for question in &questions {
            let given = [vec![all[INPUTS]], literals(question, &all)].concat();
            if solver.solve(&given, &limit()).unwrap() {
                let found = all.iter().map(|lit| lit.being(solver.is_true(*lit)));
                prop_assert_eq!(having(found.chain(given.clone()).collect()).count(), 1);
            } else {
                let core = given.iter().copied().filter(|lit| solver.failed(*lit));
                prop_assert_eq!(having(core.collect()).count(), 0);
            }
            if let Some(maximum) = solver.maximum(&objective, &given, &limit()) {
                let values = having(given).map(|row| objective.value(|lit| row.contains(&lit)));
                prop_assert_eq!(Some(maximum), values.max());
            }
        }
    }
}

#[test]
fn a_maximum_is_found_where_no_constraint_is_in_the_way() {
    let mut formula = Formula::recording();
    let inputs: Vec<Lit> = (0..3).map(|_| formula.fresh()).collect();
    formula.clause(&[!inputs[0], !inputs[1]]);
    let sum = weighted_sum(1, &inputs, &[5, 7, -2]);
    let mut solver = LazySolver::new(&formula.into_cnf());
    assert_eq!(solver.maximum(&sum, &[], &limit()), Some(8.into()));
    assert_eq!(
        solver.maximum(&sum, &[inputs[0], inputs[2]], &limit()),
        Some(4.into())
    );
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn comparisons_and_products_agree_with_arithmetic(
        weights in [vec(-9..9, 7), vec(-9..9, 7)],
        signs in vec(any::<bool>(), 6),
        // Weights past 64 bits take the way through adders.
        shift in prop_oneof![Just(0), Just(70)],
    ) {
        let mut formula = Formula::new();
        let inputs: Vec<Lit> = signs.iter().map(|sign| formula.fresh().being(*sign)).collect();
        let scale = BigInt::from(1) << shift;
        let [a, b] = weights.map(|each| weighted_sum(each[0], &inputs, &each[1..]) * &scale);
        let product = a.times(&mut formula, &b);
        let is_not_negative = product.is_at_least_zero(&mut formula);
        let is_equal = (a.clone() - b.clone()).is_zero(&mut formula);
        for assumed in assignments(&inputs) {
            prop_assert_eq!(formula.sat.solve(assumed, &limit()), Some(true));
            let is_true = |literal| formula.sat.is_true(literal);
            let [a, b, product] = [&a, &b, &product].map(|sum| sum.value(is_true));
            prop_assert_eq!(&product, &(&a * &b));
            prop_assert_eq!(is_true(is_not_negative), !product.is_negative());
            prop_assert_eq!(is_true(is_equal), a == b);
        }
    }
}
