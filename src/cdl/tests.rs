//! Properties of evaluation, inference and the encoding, on random small models.

use std::fmt::Debug;
use std::sync::Arc;

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::eval::State;
use super::model::id_of;
use super::{Config, LoadOrder, Repository, Setup, Store};
use crate::model::{Edit, Evaluation, Format, Goal, Kind, OptionId, Schema, Storage, Value};
use crate::solver::testing::{is_proof_sufficient, limit, solver};
use crate::solver::{Aim, Solver, Verdict};

/// The legal values of all data, so that brute force can try each.
const NUMBERS: [&str; 3] = ["0", "2", "3"];

pub fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// One of the first `known` entities, or now and then a name that is not loaded.
fn name(known: usize) -> BoxedStrategy<String> {
    let absent = Just("ABSENT".to_owned());
    match known {
        0 => absent.boxed(),
        _ => {
            prop_oneof![11 => (0..known).prop_map(|index| format!("O{index}")), 1 => absent].boxed()
        }
    }
}

fn expression(known: usize) -> impl Strategy<Value = String> {
    let comparison = (name(known), select(&["==", "!=", ">=", "<"][..]), 0..4);
    let query = (select(&["is_active", "is_enabled"][..]), name(known));
    let leaf = prop_oneof![
        3 => name(known),
        1 => name(known).prop_map(|name| format!("!{name}")),
        1 => comparison.prop_map(|(name, sign, bound)| format!("({name} {sign} {bound})")),
        1 => query.prop_map(|(function, name)| format!("{function}({name})")),
        2 => (0..4u8).prop_map(|number| number.to_string()),
    ]
    .boxed();
    let binary = |signs: &'static [&str]| {
        (leaf.clone(), select(signs), leaf.clone())
            .prop_map(|(a, sign, b)| format!("({a} {sign} {b})"))
    };
    let conditional = (name(known), leaf.clone(), leaf.clone());
    prop_oneof![
        8 => leaf.clone(),
        1 => conditional.prop_map(|(test, a, b)| format!("({test} ? {a} : {b})")),
        1 => binary(&["+", "*", "/", "=="]),
        4 => binary(&["&&", "||", "implies", "xor"]),
    ]
}

/// Its value and activity read only the first `known` entities, and it may require any.
fn entity(
    index: usize,
    known: usize,
    size: usize,
    interface: usize,
) -> impl Strategy<Value = String> {
    let flavor = select(&["bool", "bool", "bool", "data", "booldata", "none"][..]);
    let keyword = select(&["default_value", "default_value", "calculated"][..]);
    let value = (flavor, keyword, expression(known), any::<bool>());
    let active_if = option::weighted(0.25, expression(known));
    let parent = option::weighted(0.33, name(known));
    let parts = (value, active_if, parent, option::of(expression(size)));
    parts.prop_map(
        move |((flavor, keyword, default, implements), active_if, parent, requires)| {
            let mut body = Vec::new();
            if index != interface {
                body.push(format!("flavor {flavor}; {keyword} {{{default}}}"));
                if flavor.ends_with("data") && keyword != "calculated" {
                    body.push(format!("legal_values {}", NUMBERS.join(" ")));
                }
                if implements && (index < interface || known == size) {
                    body.push(format!("implements O{interface}"));
                }
            }
            body.extend(active_if.map(|goal| format!("active_if {{{goal}}}")));
            body.extend(parent.map(|name| format!("parent {name}")));
            body.extend(requires.map(|goal| format!("requires {{{goal}}}")));
            let class = if index == interface {
                "interface"
            } else {
                "component"
            };
            format!("cdl_{class} O{index} {{ {} }}", body.join("; "))
        },
    )
}

/// The entities of a package, of which one is an interface.
fn script(size: usize, has_cycles: bool) -> impl Strategy<Value = Vec<String>> {
    (1..size).prop_flat_map(move |interface| {
        let known = |index| if has_cycles { size } else { index };
        let entities = (0..size).map(|index| entity(index, known(index), size, interface));
        entities.collect::<Vec<_>>()
    })
}

fn any_script(size: usize) -> impl Strategy<Value = Vec<String>> {
    prop_oneof![script(size, false), script(size, true)]
}

/// Picks an option, and one of its values or none.
type RandomEdit = (Index, Option<Index>);

fn edits(count: std::ops::Range<usize>) -> impl Strategy<Value = Vec<RandomEdit>> {
    vec(
        (any::<Index>(), option::weighted(0.8, any::<Index>())),
        count,
    )
}

fn load(entities: &[String]) -> Config {
    let files = vec![
        (
            "ecos.db".into(),
            "package P { directory p; script p.cdl }".into(),
        ),
        (
            "p/current/p.cdl".into(),
            format!("cdl_package P {{}}\n{}", entities.join("\n")),
        ),
    ];
    let repository = Arc::new(Repository::open(vec![Store::BuiltIn(files)]).unwrap());
    let mut setup = Setup::default();
    setup.add(&repository, "P").unwrap();
    Config::new(repository, setup).unwrap().0
}

fn values_of(config: &Config, option: OptionId) -> Vec<Value> {
    let numbers = NUMBERS.map(Value::text).into_iter();
    match config.kind(option) {
        Kind::Bool => vec![Value::N, Value::Y],
        Kind::Data => numbers.collect(),
        _ => numbers.chain([Value::N]).collect(),
    }
}

fn to_edits(config: &Config, picks: &[RandomEdit]) -> Vec<Edit> {
    let edit = |(option, value): &RandomEdit| {
        let option = *option.get(config.options());
        let value = value.map(|index| index.get(&values_of(config, option)).clone());
        Edit { option, value }
    };
    picks.iter().map(edit).collect()
}

fn outcome(state: &State) -> impl PartialEq + Debug + use<> {
    let values: Vec<_> = state.slots.iter().map(|slot| slot.values.clone()).collect();
    (values, state.conflicts.clone())
}

fn adds_no_conflict(before: &[OptionId], after: &Config) -> bool {
    after
        .conflicts()
        .iter()
        .all(|option| before.contains(option))
}

/// Every way to set some options that adds no conflict, with the values that come of it.
fn brute_force(config: &Config, settable: &[OptionId]) -> Vec<(Vec<Edit>, Vec<Value>)> {
    let mut ways: Vec<Vec<Edit>> = vec![Vec::new()];
    for option in settable.iter().copied() {
        for way in ways.clone() {
            for value in values_of(config, option) {
                ways.push([&way[..], &[Edit::from(&Goal::new(option, value))]].concat());
            }
        }
    }
    let (mut scratch, tolerated, mut found) = (config.copy(), config.conflicts(), Vec::new());
    for way in ways {
        scratch.apply(&way);
        if adds_no_conflict(&tolerated, &scratch) {
            let values = config
                .options()
                .iter()
                .map(|option| scratch.value(*option).clone());
            found.push((way, values.collect()));
        }
        scratch.undo();
    }
    found
}

/// `fewest` is the least number of other changes with which brute force reaches the goal.
fn check_verdict(config: &Config, goal: &Goal, fewest: Option<usize>, has_cycles: bool) {
    let (aim, name) = (Aim::Values(vec![goal.clone()]), config.assignment(goal));
    match solver(config).fix(&aim, &[], &limit()) {
        Verdict::Satisfied => assert!(config.holds(goal), "{name}"),
        Verdict::Fixable(fixes) => {
            let mut fixed = config.copy();
            let settings = fixes[0].settings();
            fixed.apply(&Vec::from_iter(
                settings.iter().chain([goal]).map(Edit::from),
            ));
            assert!(
                fixed.holds(goal) && adds_no_conflict(&config.conflicts(), &fixed),
                "{name}"
            );
            let needs_no_change = fixes.iter().any(|fix| fix.changes.is_empty());
            assert!(fewest != Some(0) || needs_no_change, "{name}");
        }
        Verdict::Impossible => {
            assert!(
                fewest.is_none() && is_proof_sufficient(config, &aim, &[]),
                "{name}"
            );
        }
        // The formula may allow too much, so the solver may fail to prove; it must not fail to find.
        _ => assert!(fewest.is_none() || has_cycles, "{name}"),
    }
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn edits_and_undo_give_what_evaluating_from_scratch_gives(
        entities in any_script(9),
        // `None` undoes.
        steps in vec(option::weighted(0.75, edits(1..3)), 25),
    ) {
        let mut config = load(&entities);
        for step in steps {
            let before = config.copy();
            let changes = match step {
                Some(picks) => config.apply(&to_edits(&config, &picks)),
                None => config.undo(),
            };
            let overrides = config.state.slots.iter().map(|slot| slot.overrides.clone());
            let fresh = State::new(config.state.model.clone(), overrides.collect());
            prop_assert_eq!(outcome(&config.state), outcome(&fresh));
            let differs = |option: &&OptionId| config.value(**option) != before.value(**option);
            prop_assert_eq!(changes.len(), config.options().iter().filter(differs).count());
        }
    }

    #[test]
    fn resolving_keeps_user_values_adds_no_conflict_and_survives_saving(
        entities in any_script(8),
        picks in edits(2..3),
    ) {
        let mut config = load(&entities);
        config.apply(&to_edits(&config, &picks));
        let before = config.copy();
        config.resolve(None, LoadOrder::Together);
        for option in config.options() {
            prop_assert_eq!(config.input(*option), before.input(*option));
        }
        prop_assert!(config.conflicts().len() <= before.conflicts().len());

        let mut reread = before.copy();
        let contents = reread.load_file("saved", &config.render(Format::Full));
        prop_assert_eq!(contents.diagnostics, []);
        prop_assert_eq!(reread.render(Format::Minimal), config.render(Format::Minimal));
        prop_assert_eq!(reread.conflicts(), config.conflicts());
    }

    #[test]
    fn whatever_is_locked_or_in_conflict_has_a_reason(
        entities in any_script(8),
        picks in edits(0..3),
    ) {
        use crate::model::Explanation;
        let mut config = load(&entities);
        config.apply(&to_edits(&config, &picks));
        for option in config.options().iter().copied() {
            for value in values_of(&config, option) {
                let has_reason = !config.explain(option, Some(&value)).is_empty();
                // What a cycle with no fixed point leaves inactive has no cause of its own.
                let is_settled = config.complaints().iter().all(|it| !it.1.contains("settles"));
                prop_assert!(has_reason || !is_settled, "{}={value}", config.name(option));
            }
        }
        for option in config.conflicts() {
            prop_assert!(!config.explain_conflict(option).because.is_empty());
        }
    }
}

proptest! {
    #![proptest_config(cases(120))]

    #[test]
    fn the_solver_agrees_with_brute_force(
        (has_cycles, entities) in proptest::bool::weighted(0.25)
            .prop_flat_map(|has_cycles| (Just(has_cycles), script(6, has_cycles))),
        picks in edits(1..2),
    ) {
        let mut config = load(&entities);
        config.apply(&to_edits(&config, &picks));
        let mut settable = config.options().to_vec();
        settable.retain(|option| config.state.model.entity(id_of(*option)).is_settable());
        let ways = brute_force(&config, &settable);
        for (index, option) in config.options().iter().copied().enumerate() {
            for value in values_of(&config, option) {
                let goal = Goal::new(option, value);
                let reaches = |(edits, values): &&(Vec<Edit>, Vec<Value>)| {
                    let is_set = !settable.contains(&option) || edits.contains(&(&goal).into());
                    values[index] == goal.value && is_set
                };
                let others = |way: &[Edit]| way.iter().filter(|it| it.option != option).count();
                let fewest = ways.iter().filter(reaches).map(|(way, _)| others(way)).min();
                check_verdict(&config, &goal, fewest, has_cycles);
            }
        }
    }
}
