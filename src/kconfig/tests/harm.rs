//! The harm of fixes, held against brute force on random models of switches.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::samples::{cases, load};
use crate::kconfig::{Config, Dialect};
use crate::model::{Edit, Evaluation, Format, Goal, OptionId, Schema, Storage, Value};
use crate::solver::testing::{limit, solver};
use crate::solver::{Aim, Solver};

/// `A` and `B` stand for earlier options.
const DEPENDENCIES: [&str; 9] = [
    "y",
    "A",
    "!A",
    "A || B",
    "A && B",
    "A || A=n",
    "A=n || B",
    "A && !B",
    "A=y || B=n",
];

#[derive(Clone, Debug)]
struct Switch {
    kind: &'static str,
    depends_on: &'static str,
    operands: [Index; 2],
    selected_by_next: bool,
    input: &'static str,
}

fn switch() -> impl Strategy<Value = Switch> {
    let kind = select(&["bool", "tristate"][..]);
    let input = select(&["y", "m", "n"][..]);
    let selected = prop::bool::weighted(0.2);
    (
        kind,
        select(&DEPENDENCIES[..]),
        any::<[Index; 2]>(),
        selected,
        input,
    )
        .prop_map(
            |(kind, depends_on, operands, selected_by_next, input)| Switch {
                kind,
                depends_on,
                operands,
                selected_by_next,
                input,
            },
        )
}

/// A saved configuration of the model. `None` if the model has a cycle or an unmet dependency.
fn configuration(switches: &[Switch]) -> Option<Config> {
    let mut kconfig = String::from("config MODULES\n\tdef_bool y\n\tmodules\n");
    let mut file = String::new();
    for (index, switch) in switches.iter().enumerate() {
        kconfig += &format!("config O{index}\n\t{} \"option\"\n", switch.kind);
        if index > 0 {
            let [a, b] = switch
                .operands
                .map(|pick| format!("O{}", pick.index(index)));
            let condition = switch.depends_on.replace('A', &a).replace('B', &b);
            kconfig += &format!("\tdepends on {condition}\n");
            if switches[index - 1].selected_by_next {
                kconfig += &format!("\tselect O{}\n", index - 1);
            }
        }
        file += &format!("O{index}={}\n", switch.input);
    }
    let mut config = load(&kconfig, Dialect::default())?;
    config.load_file("", &file);
    config.load_file("", &config.render(Format::Full));
    config.conflicts().is_empty().then_some(config)
}

/// How many options besides the goal's are on before, and off after. `None` if `after` lacks the
/// goal or has an unmet dependency.
fn loss(before: &Config, after: &Config, goal: &Goal) -> Option<usize> {
    let is_lost = |option: &&OptionId| {
        **option != goal.option
            && before.value(**option).tri().is_on()
            && *after.value(**option) == Value::N
    };
    let is_valid = after.holds(goal) && after.conflicts().is_empty();
    is_valid.then(|| before.options().iter().filter(is_lost).count())
}

/// The least loss under any inputs for the options that are still `open`.
fn least_loss(
    before: &Config,
    trial: &mut Config,
    open: &[OptionId],
    goal: &Goal,
) -> Option<usize> {
    let Some((option, rest)) = open.split_first() else {
        return loss(before, trial, goal);
    };
    let mut losses = Vec::new();
    for level in before.kind(*option).levels() {
        trial.apply(&[Edit::from(&Goal::new(*option, Value::Tri(*level)))]);
        losses.extend(least_loss(before, trial, rest, goal));
        trial.undo();
    }
    losses.into_iter().min()
}

fn check_first_fix(config: &Config, goal: &Goal) {
    let mut others = config.options().to_vec();
    others.retain(|option| *option != goal.option && config.has_prompt(*option));
    let mut trial = config.clone();
    trial.apply(&[Edit::from(goal)]);
    let Some(least) = least_loss(config, &mut trial, &others, goal) else {
        return;
    };

    let verdict = solver(config).fix(&Aim::Values(vec![goal.clone()]), &[], &limit());
    let context = format!("{} with {verdict:?}", config.assignment(goal));
    let first = verdict.fixes().first().expect(&context);
    let mut fixed = config.clone();
    let edits: Vec<Edit> = first
        .settings()
        .iter()
        .chain([goal])
        .map(Edit::from)
        .collect();
    fixed.apply(&edits);
    let lost = loss(config, &fixed, goal).expect(&context);
    assert_eq!(first.harm.lost.len(), lost, "{context}");
    // What hangs from an option that the user turns down is saved only if that saves everything.
    if least == 0 || goal.value > *config.value(goal.option) {
        assert_eq!(lost, least, "{context}");
    }
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_first_fix_loses_as_little_as_any(switches in prop::collection::vec(switch(), 3..7)) {
        let config = configuration(&switches);
        prop_assume!(config.is_some());
        let config = config.unwrap();
        for option in config.options().iter().filter(|option| config.has_prompt(**option)) {
            for level in config.kind(*option).levels() {
                let goal = Goal::new(*option, Value::Tri(*level));
                if !config.holds(&goal) {
                    check_first_fix(&config, &goal);
                }
            }
        }
    }
}
