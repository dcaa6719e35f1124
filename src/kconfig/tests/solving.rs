//! The encoding and the solver's answers, held against evaluation and brute force.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::Index;

use super::samples::{brute_force, cases, has_only_switches, reachable, samples, values_for};
use crate::kconfig::Config;
use crate::model::{Evaluation, Format, Goal, OptionId, Schema, Storage, Value};
use crate::solver::testing::{
    is_proof_sufficient, limit, solutions, solver, switch_values, switches,
};
use crate::solver::{Aim, Encodable, Solvable, Solver, Verdict};

/// The configuration once these lines and the goal's have replaced their namesakes in the file.
fn through_the_file(config: &Config, lines: &[Goal], goal: &Goal) -> Config {
    let lines = [lines, std::slice::from_ref(goal)].concat();
    let mut requests = config.read("", &config.render(Format::Full)).requests;
    requests.retain(|request| lines.iter().all(|line| line.option != request.goal.option));
    let added: String = lines.iter().map(|line| config.model.line(line)).collect();
    requests.extend(config.read("", &added).requests);
    let mut config = config.clone();
    config.load(&requests);
    config
}

/// Whether, among these values of the switches, some have all the goals.
fn has_witness(config: &Config, among: &BTreeSet<Vec<Value>>, goals: &[Goal]) -> bool {
    let all = switches(config);
    let has = |values: &[Value], goal: &Goal| {
        let mut pairs = all.iter().zip(values);
        pairs.any(|(option, value)| *option == goal.option && *value == goal.value)
    };
    let mut among = among.iter();
    among.any(|values| goals.iter().all(|goal| has(values, goal)))
}

fn check_fix(config: &Config, lines: &[Goal], goal: &Goal, must_be_minimal: bool) {
    let words = config.assignment(goal);
    let fixed = through_the_file(config, lines, goal);
    assert!(fixed.holds(goal), "{words} by {lines:?}");
    if !must_be_minimal {
        return;
    }
    for spare in 0..lines.len() {
        let fewer = [&lines[..spare], &lines[spare + 1..]].concat();
        let without = through_the_file(config, &fewer, goal);
        let prevents_a_loss = config.options().iter().any(|option| {
            let is_on = [config, &fixed, &without].map(|it| it.value(*option).tri().is_on());
            is_on == [true, true, false]
        });
        let is_needed = !without.holds(goal) || prevents_a_loss;
        assert!(is_needed, "{words} does not need {:?}", lines[spare]);
    }
}

fn check_verdict(config: &Config, real: &BTreeSet<Vec<Value>>, goal: &Goal, keeps: &[Goal]) {
    let (aim, words) = (Aim::Values(vec![goal.clone()]), config.assignment(goal));
    let alone = std::slice::from_ref(goal);
    let with_keeps = [alone, keeps].concat();
    match solver(config).fix(&aim, keeps, &limit()) {
        Verdict::Satisfied => assert!(config.holds(goal), "{words}"),
        Verdict::Impossible => {
            assert!(!has_witness(config, real, alone), "{words} is possible");
            assert!(is_proof_sufficient(config, &aim, &[]), "{words}");
        }
        Verdict::Excluded(blamed) => {
            let words = format!("{words} with {blamed:?}");
            assert!(!has_witness(config, real, &with_keeps), "{words}");
            assert!(is_proof_sufficient(config, &aim, &blamed), "{words}");
        }
        Verdict::Unknown => {
            let offered = solutions(config, true);
            assert!(!has_witness(config, &offered, &with_keeps), "{words}");
        }
        Verdict::Fixable(fixes) => {
            let must_be_minimal = keeps.is_empty() && config.unsafe_selects().is_empty();
            for fix in fixes {
                check_fix(config, &fix.settings(), goal, must_be_minimal);
            }
        }
    }
}

proptest! {
    #![proptest_config(cases(250))]

    #[test]
    fn the_formula_has_exactly_the_configurations_that_evaluation_gives(sample in samples(3..7)) {
        let config = sample.config();
        let real = reachable(&config);
        let (offered, allowed) = (solutions(&config, true), solutions(&config, false));
        prop_assert!(real.is_subset(&allowed), "the formula lacks {:?}", real.difference(&allowed));
        prop_assert!(offered.is_subset(&allowed));
        if has_only_switches(&config) {
            // Brute force tries one order of lines, and the formula's own were replayed.
            prop_assert_eq!(allowed, &real | &offered);
        }
    }
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn larger_formulas_agree_with_evaluation(sample in samples(7..11)) {
        let config = sample.config();
        prop_assert!(solutions(&config, true).contains(&switch_values(&config)));
    }
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn every_answer_is_right(sample in samples(3..7), kept in any::<Option<Index>>()) {
        let mut config = sample.config();
        config.load_file("", &config.render(Format::Full));
        let (real, all) = (reachable(&config), switches(&config));
        for option in all.iter().copied() {
            let kept = kept.map(|kept| *kept.get(&all)).filter(|kept| *kept != option);
            let keeps = Vec::from_iter(kept.map(|kept| config.present(kept)));
            for value in values_for(config.kind(option)) {
                check_verdict(&config, &real, &Goal::new(option, value), &keeps);
            }
        }
    }

    #[test]
    fn lint_finds_what_brute_force_finds(sample in samples(3..7)) {
        let config = sample.config();
        if !has_only_switches(&config) {
            return Ok(());
        }
        let (findings, real) = (solver(&config).lint(), reachable(&config));
        let always = |is_on: bool| -> Vec<OptionId> {
            let is_so = |index: usize| real.iter().all(|it| it[index].tri().is_on() == is_on);
            let numbered = switches(&config).into_iter().enumerate();
            numbered.filter(|(index, _)| is_so(*index)).map(|(_, option)| option).collect()
        };
        prop_assert_eq!(&findings.dead, &always(false));
        prop_assert_eq!(&findings.core, &always(true));

        for select in config.unsafe_selects() {
            let mut is_provoked = false;
            brute_force(&mut config.clone(), &switches(&config), &mut |trial| {
                is_provoked |= trial.is_select_unsafe(select);
            });
            let is_found = findings.unsafe_selects.iter().any(|(found, _)| *found == select);
            prop_assert_eq!(is_found, is_provoked, "{:?}", select);
        }
    }
}
