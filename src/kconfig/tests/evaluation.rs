//! Evaluation agrees with itself, and with what it tells the user.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::Index;

use super::samples::{cases, samples, user_values_for, values_for};
use crate::kconfig::Config;
use crate::model::{Change, Edit, Evaluation, Explanation, Goal, Schema};
use crate::solver::testing::switches;

#[derive(Clone, Debug)]
enum Action {
    /// Two edits at once, each a symbol and its user value.
    Edit([(Index, Index); 2]),
    Undo,
}

fn actions() -> impl Strategy<Value = Vec<Action>> {
    let edit = any::<[(Index, Index); 2]>().prop_map(Action::Edit);
    prop::collection::vec(prop_oneof![3 => edit, 1 => Just(Action::Undo)], 0..40)
}

fn edits(config: &Config, picks: &[(Index, Index)]) -> Vec<Edit> {
    let mut typed: Vec<_> = config.model.symbol_ids().collect();
    typed.retain(|id| config.model.symbol(*id).kind.is_some());
    let mut edits = Vec::new();
    for (symbol, value) in picks.iter().take(typed.len()) {
        let option = *symbol.get(&typed);
        let value = value.get(&user_values_for(config.kind(option))).clone();
        edits.push(Edit { option, value });
    }
    edits
}

fn from_scratch(config: &Config) -> Config {
    let mut fresh = config.clone();
    for id in config.model.symbol_ids() {
        fresh.states[id.index()].value = config.model.empty_value(id);
    }
    fresh.schedule_everything();
    fresh.recompute();
    fresh
}

fn check_changes(before: &Config, after: &Config, changes: &[Change]) {
    let mut expected = BTreeSet::new();
    for option in switches(after) {
        if before.value(option) != after.value(option) {
            expected.insert((option, before.value(option), after.value(option)));
        }
    }
    let of_switches = changes
        .iter()
        .filter(|it| after.kind(it.option).is_switch());
    let reported: BTreeSet<_> = of_switches
        .map(|it| (it.option, &it.from, &it.to))
        .collect();
    assert_eq!(reported, expected);
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn incremental_equals_from_scratch(sample in samples(4..30), actions in actions()) {
        let mut config = sample.config();
        let mut earlier = Vec::new();
        for action in actions {
            let before = config.clone();
            let changes = match action {
                Action::Edit(picks) => {
                    earlier.push(config.states.clone());
                    config.apply(&edits(&config, &picks))
                }
                Action::Undo => {
                    let changes = config.undo();
                    prop_assert_eq!(&config.states, &earlier.pop().unwrap_or(before.states.clone()));
                    changes
                }
            };
            let fresh = from_scratch(&config);
            prop_assert_eq!(&fresh.states, &config.states);
            prop_assert_eq!(&fresh.selections, &config.selections);
            check_changes(&before, &config, &changes);
        }
    }

    #[test]
    fn a_value_can_be_set_or_is_refused_with_a_reason(sample in samples(4..20)) {
        let mut config = sample.config();
        for option in config.options().to_vec() {
            for value in values_for(config.kind(option)) {
                let is_allowed = config.allows(option, &value);
                let is_explained = !config.explain(option, Some(&value)).is_empty();
                let goal = Goal::new(option, value);
                if config.holds(&goal) {
                    continue;
                }
                config.apply(&[Edit::from(&goal)]);
                if !config.holds(&goal) {
                    prop_assert!(!is_allowed, "{} is allowed", config.assignment(&goal));
                    prop_assert!(is_explained, "{} is not explained", config.assignment(&goal));
                }
                config.undo();
            }
        }
    }
}
