//! Random models, with every answer compared with what trying all products gives.

use std::cell::Cell;
use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{RngSeed, TestRunner};

use super::{Config, count, generate, loaded};
use crate::features::model::{Datum, Sort};
use crate::model::{
    Edit, Engine, Evaluation, Explanation, Fact, Format, Goal, OptionId, Origin, Schema, Storage,
    Value, parse_number,
};
use crate::solver::testing::limit;
use crate::solver::{Aim, Existence, Fix, Solver, Verdict};

const INTS: [&str; 4] = ["-1", "0", "1", "2"];
const REALS: [&str; 3] = ["-0.5", "1", "1.5"];

fn domain(config: &Config, option: OptionId) -> Vec<Datum> {
    let numbers = |texts: &[&str]| {
        texts
            .iter()
            .map(|text| Datum::Number(parse_number(text).unwrap()))
            .collect()
    };
    match &config.model.item(option).sort {
        Sort::Int => numbers(&INTS),
        Sort::Real => numbers(&REALS),
        Sort::Enum(values) => values.iter().cloned().map(Datum::Symbol).collect(),
        _ => vec![Datum::Bool(false), Datum::Bool(true)],
    }
}

fn all_products(config: &Config) -> Vec<Vec<Value>> {
    let mut rows = vec![Vec::new()];
    for option in config.model.ids() {
        let values = if option.index() == 0 {
            vec![Datum::Bool(true)]
        } else {
            domain(config, option)
        };
        rows = rows
            .iter()
            .flat_map(|row| {
                values
                    .iter()
                    .map(move |value| [&row[..], std::slice::from_ref(value)].concat())
            })
            .collect();
    }
    rows.into_iter()
        .filter(|row| config.model.admits(row))
        .map(|row| row.into_iter().map(Value::from).collect())
        .collect()
}

fn having<'a>(products: &'a [Vec<Value>], goals: &[Goal]) -> Vec<&'a Vec<Value>> {
    products
        .iter()
        .filter(|product| {
            goals
                .iter()
                .all(|goal| product[goal.option.index()] == goal.value)
        })
        .collect()
}

fn check_state(config: &Config, products: &[Vec<Value>], context: &str) {
    let left = having(products, &config.state.decisions);
    for option in config.model.ids() {
        let values: BTreeSet<&Value> = left
            .iter()
            .map(|product| &product[option.index()])
            .collect();
        let expected = if values.len() == 1 {
            values.first().unwrap()
        } else {
            &Value::Open
        };
        assert_eq!(
            config.value(option),
            expected,
            "{} in {context}",
            config.name(option)
        );
        let is_fixed = products
            .iter()
            .all(|product| product[option.index()] == products[0][option.index()]);
        if let Origin::Forced(cause) = config.origin(option) {
            assert!(!is_fixed && config.input(cause).is_some(), "{context}");
        }
    }
    let features = config
        .model
        .items
        .iter()
        .filter(|item| item.is_feature)
        .count();
    let sets: BTreeSet<&[Value]> = left.iter().map(|product| &product[..features]).collect();
    assert_eq!(
        [count(config, false), count(config, true)],
        [left.len(), sets.len()].map(|size| size.to_string()),
        "{context}"
    );
    assert!(
        !having(
            products,
            &[
                config.final_values().unwrap(),
                config.state.decisions.clone()
            ]
            .concat()
        )
        .is_empty(),
        "{context}"
    );
    assert_eq!(
        config.final_values().unwrap().len(),
        config.options().len(),
        "{context}"
    );
}

fn check_refusal(
    config: &mut Config,
    products: &[Vec<Value>],
    goal: &Goal,
    others: &[Goal],
    context: &str,
) {
    let mut on: Vec<OptionId> = config.features().collect();
    on.retain(|feature| *config.value(*feature) == Value::Y);
    let loss = |product: &[Value]| {
        let off = on.iter().filter(|it| product[it.index()] != Value::Y);
        off.count()
    };
    // The least loss without these decisions, and their number. `None` if the goal is still refused.
    let harm = |dropped: &[OptionId]| {
        let kept: Vec<Goal> = others
            .iter()
            .filter(|other| !dropped.contains(&other.option))
            .chain([goal])
            .cloned()
            .collect();
        let left = having(products, &kept);
        let least_loss = left.iter().map(|product| loss(product)).min()?;
        Some((least_loss, dropped.len()))
    };
    let harm_of = |fix: &Fix| harm(&Vec::from_iter(fix.changes.iter().map(|it| it.option)));
    let subset = |bits: usize| -> Vec<OptionId> {
        others
            .iter()
            .enumerate()
            .filter(|(place, _)| bits >> place & 1 == 1)
            .map(|(_, other)| other.option)
            .collect()
    };
    let least = (0..1 << others.len())
        .filter_map(|bits| harm(&subset(bits)))
        .min();
    match config.fix(&Aim::Values(vec![goal.clone()]), &[], &limit()) {
        Verdict::Fixable(fixes) => {
            assert_eq!(harm_of(&fixes[0]), least, "{context}");
            assert!(fixes.iter().all(|fix| harm_of(fix).is_some()), "{context}");
        }
        verdict => assert_eq!((verdict, least), (Verdict::Impossible, None), "{context}"),
    }
    let decided = |reason: crate::model::Reason| {
        if let Fact::Decided(decision) = reason.fact {
            Some(decision)
        } else {
            None
        }
    };
    let blamed: Vec<Goal> = config
        .explain(goal.option, Some(&goal.value))
        .into_iter()
        .filter_map(decided)
        .chain([goal.clone()])
        .collect();
    assert!(
        having(products, &blamed).is_empty(),
        "the decisions cited do not suffice in {context}"
    );
}

/// Each step picks an option, a value for it, and a decision to withdraw if that is refused.
/// Returns how many were refused.
fn check_session(text: &str, steps: &[[Index; 3]]) -> usize {
    let mut config = loaded(text);
    let products = all_products(&config);
    assert_eq!(
        config.lint().existence == Existence::Shown,
        !products.is_empty()
    );
    let steps = if products.is_empty() { &[] } else { steps };
    let mut refusals = 0;
    for [option, value, withdrawn] in steps {
        let option = OptionId(1 + option.index(config.model.items.len() - 1) as u32);
        let goal = Goal::new(option, value.get(&domain(&config, option)).clone().into());
        let mut others = config.state.decisions.clone();
        others.retain(|other| other.option != option);
        let context = format!("{others:?} and {goal:?}");
        let together = [&others[..], std::slice::from_ref(&goal)].concat();
        let is_possible = !having(&products, &together).is_empty();
        assert_eq!(config.allows(option, &goal.value), is_possible, "{context}");
        if is_possible {
            config.apply(&[Edit::from(&goal)]);
        } else {
            refusals += 1;
            check_refusal(&mut config, &products, &goal, &others, &context);
            if !others.is_empty() {
                let option = withdrawn.get(&others).option;
                config.apply(&[Edit {
                    option,
                    value: None,
                }]);
            }
        }
        check_state(&config, &products, &context);
    }
    let saved = config.render(Format::Full);
    let mut reopened = loaded(text);
    assert_eq!(reopened.load_file("saved", &saved).diagnostics, []);
    assert_eq!(reopened.render(Format::Full), saved);
    refusals
}

#[test]
fn statuses_counts_and_fixes_agree_with_brute_force() {
    let mut runner = TestRunner::new(ProptestConfig {
        cases: 16,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    });
    let refusals = Cell::new(0);
    let sessions = (generate::model(), vec(any::<[Index; 3]>(), 1..14));
    let outcome = runner.run(&sessions, |(text, steps)| {
        refusals.set(refusals.get() + check_session(&text, &steps));
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
    assert!(refusals.get() > 10, "too few refusals were tried");
}

#[test]
fn the_first_fix_loses_nothing_even_if_it_withdraws_more() {
    let features = "features\n\tRoot\n\t\toptional\n\t\t\tA\n\t\t\tB\n\t\t\tC\n\t\t\tG\n";
    let mut config = loaded(&format!("{features}constraints\n\tG => (!A | (B & C))\n"));
    super::decide(&mut config, "A=y B=n C=n");
    let aim = Aim::Values(vec![super::goal(&config, "G=y")]);
    let verdict = config.fix(&aim, &[], &limit());
    let withdrawn = |fix: &Fix| Vec::from_iter(fix.changes.iter().map(|it| config.name(it.option)));
    let sets: Vec<_> = verdict.fixes().iter().map(withdrawn).collect();
    assert_eq!(sets, [vec!["B", "C"], vec!["A"]]);
}
