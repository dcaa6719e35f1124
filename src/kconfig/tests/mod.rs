//! Seeded properties on random small models, in every dialect that evaluates differently.

mod harm;
#[path = "../../../tests/support/random_model.rs"]
mod random_model;

use std::collections::BTreeSet;

use fastrand::Rng;
use random_model::RandomModel;

use super::{Config, Dialect, Loader, Probing, Setting, Shell};
use crate::model::{
    Change, Edit, Evaluation, Explanation, Format, Goal, Kind, OptionId, Schema, Storage, Value,
};
use crate::solver::testing::{
    is_proof_sufficient, limit, seeds, solutions, solver, switch_values, switches,
};
use crate::solver::{Aim, Encodable, Solvable, Solver, Verdict};

struct Sample {
    config: Config,
    file: String,
    rng: Rng,
}

/// Runs `check` on each model, and prints the model on which it panics.
fn for_models(count: u64, size: std::ops::Range<usize>, check: impl Fn(Sample)) {
    for seed in seeds(count) {
        let mut rng = Rng::with_seed(seed);
        let modal = Dialect {
            modal_choices: true,
            out_of_range_resets: true,
            ..Dialect::default()
        };
        let dialect = match seed % 5 {
            0 | 1 => Dialect::default(),
            2 => modal,
            3 => Dialect {
                last_line_sets_mode: true,
                free_definitions: true,
                strict_bounds: true,
                strong_imply: true,
                textual_levels: true,
                capped_bool_selects: true,
                empty_numbers: true,
                respell_bounds: true,
                ..modal
            },
            _ => Dialect {
                early_defaults: true,
                ..modal
            },
        };
        let mut model = RandomModel::new(seed, rng.usize(size.clone()), dialect.modal_choices);
        let setting = Setting {
            built_in: vec![("Kconfig".into(), model.kconfig.clone())],
            ..Setting::default()
        };
        let shell = Shell::new(
            &setting.folder,
            &setting.environment,
            Probing::Forbidden,
            None,
        );
        let dialects = vec![Dialect {
            prefix: "CONFIG_".into(),
            ..dialect
        }];
        let mut config = Loader::new("Kconfig", dialects, setting, shell)
            .draft(&mut |_, _| {})
            .unwrap()
            .config;
        let file = model.config();
        config.load(&config.read("", &file).requests);
        let sample = Sample {
            config,
            file: file.clone(),
            rng,
        };
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(sample)));
        assert!(
            outcome.is_ok(),
            "seed {seed}\n{}\n--- config\n{file}",
            model.kconfig
        );
    }
}

fn inputs_for(kind: Kind) -> Vec<Option<Value>> {
    let texts: &[&str] = match kind {
        Kind::Int => &["-4", "0", "1", "3", "5", "10", "16", "99"],
        Kind::Hex => &["0x0", "0x5", "0xa", "0x10", "0x100"],
        Kind::String => &["", "a", "b c", "y", "z"],
        _ => &[],
    };
    kind.levels()
        .iter()
        .map(|level| Value::Tri(*level))
        .chain(texts.iter().map(|text| Value::text(text)))
        .map(Some)
        .chain([None])
        .collect()
}

/// Calls `visit` on the configuration under every combination of inputs.
fn brute_force(config: &mut Config, options: &[OptionId], visit: &mut dyn FnMut(&Config)) {
    let Some((option, rest)) = options.split_first() else {
        return visit(config);
    };
    for value in inputs_for(config.kind(*option)) {
        config.apply(&[Edit {
            option: *option,
            value,
        }]);
        brute_force(config, rest, visit);
        config.undo();
    }
}

fn reachable(config: &Config) -> BTreeSet<Vec<Value>> {
    let prompted: Vec<OptionId> = config
        .options()
        .iter()
        .copied()
        .filter(|option| config.has_prompt(*option))
        .collect();
    let mut found = BTreeSet::from([switch_values(config)]);
    brute_force(&mut config.clone(), &prompted, &mut |config| {
        _ = found.insert(switch_values(config))
    });
    found
}

fn has_only_switches(config: &Config) -> bool {
    config
        .options()
        .iter()
        .all(|option| config.kind(*option).is_switch() || !config.has_prompt(*option))
}

#[test]
fn incremental_equals_from_scratch() {
    for_models(
        400,
        4..30,
        |Sample {
             mut config,
             mut rng,
             ..
         }| {
            let mut earlier = Vec::new();
            for _ in 0..25 {
                let before = config.clone();
                let changes = if rng.u8(..4) == 0 && !earlier.is_empty() {
                    let changes = config.undo();
                    assert_eq!(Some(&config.states), earlier.pop().as_ref());
                    changes
                } else {
                    earlier.push(config.states.clone());
                    let defined: Vec<OptionId> = config
                        .model
                        .symbol_ids()
                        .filter(|id| config.model.symbol(*id).kind.is_some())
                        .collect();
                    let options = rng.choose_multiple(defined, 2);
                    config.apply(
                        &options
                            .into_iter()
                            .map(|option| Edit {
                                option,
                                value: rng.choice(inputs_for(config.kind(option))).unwrap(),
                            })
                            .collect::<Vec<_>>(),
                    )
                };
                let mut fresh = config.clone();
                fresh.states = fresh
                    .model
                    .symbol_ids()
                    .map(|id| super::eval::config::SymbolState {
                        value: fresh.model.empty_value(id),
                        ..fresh.state(id).clone()
                    })
                    .collect();
                fresh.schedule_everything();
                fresh.recompute();
                assert_eq!(
                    (&fresh.states, &fresh.selections),
                    (&config.states, &config.selections)
                );
                let moved = switches(&config)
                    .into_iter()
                    .filter(|option| before.value(*option) != config.value(*option));
                let expected: BTreeSet<_> = moved
                    .map(|option| (option, before.value(option), config.value(option)))
                    .collect();
                let reported = changes
                    .iter()
                    .filter(|change| config.kind(change.option).is_switch());
                assert_eq!(
                    reported
                        .map(|Change { option, from, to }| (*option, from, to))
                        .collect::<BTreeSet<_>>(),
                    expected
                );
            }
        },
    );
}

#[test]
fn what_is_allowed_can_be_set() {
    for_models(400, 4..20, |Sample { mut config, .. }| {
        for option in config.options().to_vec() {
            for value in inputs_for(config.kind(option))
                .into_iter()
                .flatten()
                .filter(|value| value != config.value(option))
                .collect::<Vec<_>>()
            {
                let (is_allowed, goal) = (config.allows(option, &value), Goal::new(option, value));
                let is_explained = !config.explain(option, Some(&goal.value)).is_empty();
                config.apply(&[Edit::from(&goal)]);
                assert!(
                    config.holds(&goal) || !is_allowed,
                    "{} is allowed",
                    config.assignment(&goal)
                );
                assert!(
                    config.holds(&goal) || is_explained,
                    "{} is not explained",
                    config.assignment(&goal)
                );
                config.undo();
            }
        }
    });
}

#[test]
fn the_formula_has_exactly_the_configurations_that_evaluation_gives() {
    for_models(250, 3..7, |Sample { config, .. }| {
        let (real, offered, allowed) = (
            reachable(&config),
            solutions(&config, true),
            solutions(&config, false),
        );
        assert!(
            real.is_subset(&allowed),
            "the formula lacks {:?}",
            real.difference(&allowed)
        );
        assert!(offered.is_subset(&allowed));
        if has_only_switches(&config) {
            // Brute force tries one order of lines, and the formula's own were replayed.
            assert_eq!(allowed, real.union(&offered).cloned().collect());
        }
    });
}

#[test]
fn larger_formulas_agree_with_evaluation() {
    for_models(60, 7..11, |Sample { config, .. }| {
        assert!(solutions(&config, true).contains(&switch_values(&config)))
    });
}

/// Whether the goal holds once these lines have replaced their namesakes in the file.
fn through_the_file(sample: &Sample, lines: &[Goal], goal: &Goal) -> bool {
    let (mut config, lines) = (
        sample.config.clone(),
        [lines, std::slice::from_ref(goal)].concat(),
    );
    let mut requests = config.read("", &sample.file).requests;
    requests.retain(|request| lines.iter().all(|line| line.option != request.goal.option));
    requests.extend(
        config
            .read(
                "",
                &lines
                    .iter()
                    .map(|line| config.model.line(line))
                    .collect::<String>(),
            )
            .requests,
    );
    config.load(&requests);
    config.holds(goal)
}

#[test]
fn every_answer_is_right() {
    for_models(150, 3..7, |mut sample| {
        sample.file = sample.config.render(Format::Full);
        sample
            .config
            .load(&sample.config.read("", &sample.file).requests);
        let config = &sample.config;
        let (real, all) = (reachable(config), switches(config));
        let kept = sample
            .rng
            .choice(all.iter().copied().enumerate())
            .filter(|_| sample.rng.bool());
        for (index, option) in all.iter().copied().enumerate() {
            let kept = kept.filter(|(_, kept)| *kept != option);
            let keeps: Vec<Goal> = kept.iter().map(|(_, kept)| config.present(*kept)).collect();
            for goal in inputs_for(config.kind(option))
                .into_iter()
                .flatten()
                .map(|value| Goal::new(option, value))
            {
                let (aim, words) = (Aim::Values(vec![goal.clone()]), config.assignment(&goal));
                let witnesses = || real.iter().filter(|values| values[index] == goal.value);
                let keeps_it = |values: &Vec<Value>| {
                    kept.is_none_or(|(index, kept)| values[index] == *config.value(kept))
                };
                match solver(config).fix(&aim, &keeps, &limit()) {
                    Verdict::Satisfied => assert!(config.holds(&goal), "{words}"),
                    Verdict::Impossible => {
                        assert!(
                            witnesses().next().is_none() && is_proof_sufficient(config, &aim, &[]),
                            "{words}"
                        )
                    }
                    Verdict::Excluded(blamed) => {
                        assert!(
                            !witnesses().any(keeps_it),
                            "{words} is possible with {blamed:?}"
                        );
                        assert!(
                            is_proof_sufficient(config, &aim, &blamed),
                            "{words} with {blamed:?}"
                        );
                    }
                    Verdict::Unknown => assert!(
                        !solutions(config, true)
                            .iter()
                            .any(|values| values[index] == goal.value && keeps_it(values)),
                        "{words}"
                    ),
                    Verdict::Fixable(fixes) => {
                        for lines in fixes.iter().map(|fix| fix.settings()) {
                            assert!(
                                through_the_file(&sample, &lines, &goal),
                                "{words} by {lines:?}"
                            );
                            for spare in lines
                                .iter()
                                .filter(|_| keeps.is_empty() && config.unsafe_selects().is_empty())
                            {
                                let fewer: Vec<Goal> = lines
                                    .iter()
                                    .filter(|line| *line != spare)
                                    .cloned()
                                    .collect();
                                assert!(
                                    !through_the_file(&sample, &fewer, &goal),
                                    "{words} does not need {spare:?}"
                                );
                            }
                        }
                    }
                }
            }
        }
    });
}

#[test]
fn lint_finds_what_brute_force_finds() {
    for_models(100, 3..7, |Sample { config, .. }| {
        if !has_only_switches(&config) {
            return;
        }
        let (findings, real) = (solver(&config).lint(), reachable(&config));
        let constant = |is_on: bool| -> Vec<OptionId> {
            let is_so = |index: usize| {
                real.iter()
                    .all(|values| values[index].tri().is_on() == is_on)
            };
            switches(&config)
                .into_iter()
                .enumerate()
                .filter(|(index, _)| is_so(*index))
                .map(|(_, option)| option)
                .collect()
        };
        assert_eq!(
            (findings.dead, findings.core),
            (constant(false), constant(true))
        );
        let mut provoked = Vec::new();
        brute_force(&mut config.clone(), &switches(&config), &mut |trial| {
            provoked.extend(
                config
                    .unsafe_selects()
                    .into_iter()
                    .filter(|unsafe_select| trial.is_select_unsafe(*unsafe_select)),
            )
        });
        for unsafe_select in config.unsafe_selects() {
            assert_eq!(
                findings
                    .unsafe_selects
                    .iter()
                    .any(|(found, _)| *found == unsafe_select),
                provoked.contains(&unsafe_select),
                "{unsafe_select:?}"
            );
        }
    });
}
