//! Properties of evaluation, inference and the encoding, on random small models.

use std::sync::Arc;

use fastrand::Rng;

use crate::cdl::eval::state::State;
use crate::cdl::{Arrival, Config, Repository, Setup, Store};
use crate::model::{Edit, Evaluation, Format, Goal, Kind, OptionId, Schema, Storage, Value};
use crate::solver::testing::{is_proof_sufficient, limit, seeds, solver};
use crate::solver::{Aim, Solver, Verdict};

const NUMBERS: [&str; 3] = ["0", "2", "3"];

/// Over the first `known` options.
fn expression(rng: &mut Rng, known: usize, depth: usize) -> String {
    let name = if known == 0 || rng.u8(..12) == 0 {
        "ABSENT".into()
    } else {
        format!("O{}", rng.usize(..known))
    };
    let mut inner = || expression(rng, known, depth.saturating_sub(1));
    let (a, b) = if depth > 0 {
        (inner(), inner())
    } else {
        Default::default()
    };
    match rng.u8(..if depth > 0 { 14 } else { 8 }) {
        0..=2 => name,
        3 => format!("!{name}"),
        4 => format!(
            "({name} {} {})",
            rng.choice(["==", "!=", ">=", "<"]).unwrap(),
            rng.u8(..4)
        ),
        5 => format!(
            "{}({name})",
            rng.choice(["is_active", "is_enabled"]).unwrap()
        ),
        6 | 7 => rng.u8(..4).to_string(),
        8 => format!("({name} ? {a} : {b})"),
        9 => format!("({a} {} {b})", rng.choice(["+", "*", "/", "=="]).unwrap()),
        _ => format!(
            "({a} {} {b})",
            rng.choice(["&&", "||", "implies", "xor"]).unwrap()
        ),
    }
}

fn random_config(rng: &mut Rng, size: usize, has_cycles: bool) -> Config {
    let mut script = String::from("cdl_package P {}\n");
    let interface = rng.usize(1..size);
    for index in 0..size {
        let known = if has_cycles { size } else { index };
        let flavor = rng
            .choice(["bool", "bool", "bool", "data", "booldata", "none"])
            .unwrap();
        let mut body = Vec::new();
        if index != interface {
            body.push(format!("flavor {flavor}"));
            let default = rng
                .choice(["default_value", "default_value", "calculated"])
                .unwrap();
            body.push(format!("{default} {{{}}}", expression(rng, known, 1)));
            body.extend(
                (flavor.ends_with("data") && default != "calculated")
                    .then(|| format!("legal_values {}", NUMBERS.join(" "))),
            );
            body.extend(
                (known < interface || has_cycles)
                    .then(|| format!("implements O{interface}"))
                    .filter(|_| rng.bool()),
            );
        }
        body.extend(
            (rng.u8(..4) == 0).then(|| format!("active_if {{{}}}", expression(rng, known, 1))),
        );
        body.extend(
            (rng.u8(..3) == 0 && known > 0).then(|| format!("parent O{}", rng.usize(..known))),
        );
        body.extend(
            rng.bool()
                .then(|| format!("requires {{{}}}", expression(rng, size, 1))),
        );
        script += &format!(
            "cdl_{} O{index} {{\n{}\n}}\n",
            if index == interface {
                "interface"
            } else {
                "component"
            },
            body.join("\n")
        );
    }
    let files = [
        ("ecos.db", "package P { directory p; script p.cdl }"),
        ("p/current/p.cdl", &script),
    ];
    let repository = Arc::new(
        Repository::open(vec![Store::BuiltIn(
            files.map(|(a, b)| (a.into(), b.into())).into(),
        )])
        .unwrap(),
    );
    let mut setup = Setup::default();
    setup.add(&repository, "P").unwrap();
    Config::new(repository, setup).unwrap().0
}

fn script_of(config: &Config) -> &str {
    &config.sources().files()[0].text
}

fn settings(config: &Config, option: OptionId) -> Vec<Value> {
    let numbers = NUMBERS.map(Value::text).into_iter();
    match config.kind(option) {
        Kind::Bool => vec![Value::N, Value::Y],
        Kind::Data => numbers.collect(),
        _ => numbers.chain([Value::N]).collect(),
    }
}

fn random_edit(rng: &mut Rng, config: &Config) -> Edit {
    let option = rng.choice(config.options().to_vec()).unwrap();
    Edit {
        option,
        value: rng
            .choice(settings(config, option))
            .filter(|_| rng.u8(..5) > 0),
    }
}

fn outcome(state: &State) -> impl PartialEq + std::fmt::Debug + use<> {
    (
        state
            .slots
            .iter()
            .map(|slot| slot.values.clone())
            .collect::<Vec<_>>(),
        state.conflicts.clone(),
    )
}

#[test]
fn edits_and_undo_give_what_evaluating_from_scratch_gives() {
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let mut config = random_config(&mut rng, 9, seed % 2 == 0);
        for _ in 0..25 {
            let before = config.copy();
            let edits: Vec<Edit> = (0..rng.usize(1..3))
                .map(|_| random_edit(&mut rng, &config))
                .collect();
            let changes = if rng.u8(..4) == 0 {
                config.undo()
            } else {
                config.apply(&edits)
            };
            let fresh = State::new(
                config.state.model.clone(),
                config
                    .state
                    .slots
                    .iter()
                    .map(|slot| slot.given.clone())
                    .collect(),
            );
            assert_eq!(
                outcome(&config.state),
                outcome(&fresh),
                "seed {seed}\n{}",
                script_of(&config)
            );
            let differing = config
                .options()
                .iter()
                .filter(|option| config.value(**option) != before.value(**option));
            assert_eq!(changes.len(), differing.count(), "seed {seed}");
        }
    }
}

#[test]
fn resolving_keeps_user_values_adds_no_conflict_and_survives_saving() {
    let mut settled = 0;
    for seed in seeds(200) {
        let mut rng = Rng::with_seed(seed);
        let mut config = random_config(&mut rng, 8, seed % 2 == 0);
        config.apply(&[
            random_edit(&mut rng, &config),
            random_edit(&mut rng, &config),
        ]);
        let before = config.copy();
        config.resolve(None, Arrival::Together);
        assert!(
            config
                .options()
                .iter()
                .all(|option| config.input(*option) == before.input(*option)),
            "seed {seed}"
        );
        assert!(
            config.conflicts().len() <= before.conflicts().len(),
            "seed {seed}\n{}",
            script_of(&config)
        );
        settled += before.conflicts().len() - config.conflicts().len();
        let mut reread = before.copy();
        assert_eq!(
            reread
                .load_file("saved", &config.render(Format::Full))
                .diagnostics,
            []
        );
        assert_eq!(
            reread.render(Format::Minimal),
            config.render(Format::Minimal),
            "seed {seed}"
        );
        assert_eq!(reread.conflicts(), config.conflicts(), "seed {seed}");
    }
    assert!(settled > 50);
}

/// For every way to set the options that adds no conflict: how many it sets, and the values that come of it.
fn brute_force(
    config: &mut Config,
    open: &[OptionId],
    edits: &mut Vec<Edit>,
    found: &mut Vec<(Vec<Edit>, Vec<Value>)>,
) {
    let Some((option, rest)) = open.split_first() else {
        let tolerated = config.conflicts();
        config.apply(edits);
        if config
            .conflicts()
            .iter()
            .all(|option| tolerated.contains(option))
        {
            found.push((
                edits.clone(),
                config
                    .options()
                    .iter()
                    .map(|option| config.value(*option).clone())
                    .collect(),
            ));
        }
        config.undo();
        return;
    };
    brute_force(config, rest, edits, found);
    for value in settings(config, *option) {
        edits.push(Edit {
            option: *option,
            value: Some(value),
        });
        brute_force(config, rest, edits, found);
        edits.pop();
    }
}

#[test]
fn the_solver_agrees_with_brute_force() {
    let (mut fixable, mut impossible, mut unknown) = (0, 0, 0);
    for seed in seeds(120) {
        let mut rng = Rng::with_seed(seed);
        let has_cycles = seed % 4 == 0;
        let mut config = random_config(&mut rng, 6, has_cycles);
        config.apply(&[random_edit(&mut rng, &config)]);
        let is_settable = |option: &OptionId| {
            config
                .model()
                .entity(crate::cdl::model::loaded::id_of(*option))
                .is_settable()
        };
        let (open, mut found): (Vec<OptionId>, _) = (
            config
                .options()
                .iter()
                .copied()
                .filter(is_settable)
                .collect(),
            Vec::new(),
        );
        brute_force(&mut config.copy(), &open, &mut Vec::new(), &mut found);
        for (index, option) in config.options().iter().copied().enumerate() {
            for goal in settings(&config, option)
                .into_iter()
                .map(|value| Goal::new(option, value))
            {
                let context = format!(
                    "seed {seed}, {}\n{}",
                    config.assignment(&goal),
                    script_of(&config)
                );
                let sets_goal = |edits: &Vec<Edit>| {
                    !open.contains(&option) || edits.contains(&Edit::from(&goal))
                };
                let ways = found
                    .iter()
                    .filter(|(edits, values)| values[index] == goal.value && sets_goal(edits));
                let fewest = ways
                    .map(|(edits, _)| edits.iter().filter(|edit| edit.option != option).count())
                    .min();
                let aim = Aim::Values(vec![goal.clone()]);
                match solver(&config).fix(&aim, &[], &limit()) {
                    Verdict::Satisfied => assert!(config.holds(&goal), "{context}"),
                    Verdict::Fixable(fixes) => {
                        let mut fixed = config.copy();
                        fixed.apply(
                            &fixes[0]
                                .settings()
                                .iter()
                                .chain([&goal])
                                .map(Edit::from)
                                .collect::<Vec<_>>(),
                        );
                        assert!(
                            fixed.holds(&goal)
                                && fixed
                                    .conflicts()
                                    .iter()
                                    .all(|option| config.conflicts().contains(option)),
                            "{context}"
                        );
                        assert!(
                            fewest != Some(0) || fixes.iter().any(|fix| fix.changes.is_empty()),
                            "{context}"
                        );
                        fixable += 1;
                    }
                    Verdict::Impossible => {
                        assert!(
                            fewest.is_none() && is_proof_sufficient(&config, &aim, &[]),
                            "{context}"
                        );
                        impossible += 1;
                    }
                    _ => {
                        assert!(fewest.is_none() || has_cycles, "{context}");
                        unknown += usize::from(!has_cycles);
                    }
                }
            }
        }
    }
    assert!(
        fixable > 300 && impossible > 300 && unknown * 20 < impossible,
        "{fixable} {impossible} {unknown}"
    );
}
