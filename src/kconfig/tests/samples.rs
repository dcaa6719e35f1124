//! Random models as proptest strategies, and brute force over their configurations.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::kconfig::{Config, Dialect, Loader, Probing, RandomModel, Setting, Shell};
use crate::model::{Edit, Evaluation, Kind, OptionId, Schema, Storage, Value};
use crate::solver::testing::switch_values;

/// The same cases in every run. `YCONFIG_TEST_SCALE` multiplies their number.
pub fn cases(count: u32) -> ProptestConfig {
    let scale = std::env::var("YCONFIG_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    ProptestConfig {
        cases: count * scale,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// A model and a saved file.
#[derive(Clone)]
pub struct Sample {
    dialect: Dialect,
    kconfig: String,
    file: String,
}

impl fmt::Debug for Sample {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let name = &self.dialect.name;
        write!(out, "{name}\n{}\n--- .config\n{}", self.kconfig, self.file)
    }
}

impl Sample {
    pub fn config(&self) -> Config {
        let mut config = load(&self.kconfig, self.dialect.clone()).expect("the model loads");
        config.load_file("", &self.file);
        config
    }
}

pub fn load(kconfig: &str, dialect: Dialect) -> Option<Config> {
    let setting = Setting {
        built_in: vec![("Kconfig".into(), kconfig.into())],
        ..Setting::default()
    };
    let (folder, environment) = (&setting.folder, &setting.environment);
    let shell = Shell::new(folder, environment, Probing::Forbidden, None);
    let mut loader = Loader::new("Kconfig", vec![dialect], setting, shell);
    Some(loader.draft(&mut |_, _| {}).ok()?.config)
}

/// Between them, they have every behaviour that changes a value. Today's Linux counts twice.
fn dialects() -> Vec<Dialect> {
    let linux = Dialect {
        name: "linux".into(),
        prefix: "CONFIG_".into(),
        ..Dialect::default()
    };
    let modal = Dialect {
        name: "modal choices".into(),
        modal_choices: true,
        out_of_range_resets: true,
        ..linux.clone()
    };
    let older = Dialect {
        name: "older tools".into(),
        last_line_sets_mode: true,
        free_definitions: true,
        strict_bounds: true,
        strong_imply: true,
        textual_levels: true,
        capped_bool_selects: true,
        empty_numbers: true,
        respell_bounds: true,
        ..modal.clone()
    };
    let early = Dialect {
        name: "early defaults".into(),
        early_defaults: true,
        ..modal.clone()
    };
    vec![linux.clone(), linux, modal, older, early]
}

/// Models with so many symbols. A failing one shrinks by losing statements and lines of its file.
pub fn samples(size: Range<usize>) -> impl Strategy<Value = Sample> {
    // Each starts out true, and shrinks to false.
    let kept = prop::collection::vec(prop::bool::weighted(1.0), size.end + 2);
    let seed = (any::<u64>(), size).no_shrink();
    (select(dialects()), seed, kept.clone(), kept).prop_map(
        |(dialect, (seed, size), kept_statements, kept_lines)| {
            let mut model = RandomModel::new(seed, size, dialect.modal_choices);
            let file = model.config();
            let statements = model.statements.iter().map(String::as_str);
            Sample {
                kconfig: joined(statements, &kept_statements),
                file: joined(file.split_inclusive('\n'), &kept_lines),
                dialect,
            }
        },
    )
}

fn joined<'t>(texts: impl Iterator<Item = &'t str>, kept: &[bool]) -> String {
    let kept = texts.zip(kept).filter(|(_, is_kept)| **is_kept);
    kept.map(|(text, _)| text).collect()
}

/// The values worth trying for a symbol of this type.
pub fn values_for(kind: Kind) -> Vec<Value> {
    let texts: &[&str] = match kind {
        Kind::Int => &["-4", "0", "1", "3", "5", "10", "16", "99"],
        Kind::Hex => &["0x0", "0x5", "0xa", "0x10", "0x100"],
        Kind::String => &["", "a", "b c", "y", "z"],
        _ => &[],
    };
    let levels = kind.levels().iter().map(|level| Value::Tri(*level));
    levels
        .chain(texts.iter().map(|it| Value::text(it)))
        .collect()
}

/// Those values, and none at all.
pub fn user_values_for(kind: Kind) -> Vec<Option<Value>> {
    values_for(kind)
        .into_iter()
        .map(Some)
        .chain([None])
        .collect()
}

/// Calls `visit` on the configuration under every combination of user values.
pub fn brute_force(config: &mut Config, options: &[OptionId], visit: &mut dyn FnMut(&Config)) {
    let Some((&option, rest)) = options.split_first() else {
        return visit(config);
    };
    for value in user_values_for(config.kind(option)) {
        config.apply(&[Edit { option, value }]);
        brute_force(config, rest, visit);
        config.undo();
    }
}

/// Every combination of values that the switches can have.
pub fn reachable(config: &Config) -> BTreeSet<Vec<Value>> {
    let mut prompted = config.options().to_vec();
    prompted.retain(|option| config.has_prompt(*option));
    let mut found = BTreeSet::from([switch_values(config)]);
    brute_force(&mut config.clone(), &prompted, &mut |config| {
        found.insert(switch_values(config));
    });
    found
}

/// Brute force is then exhaustive.
pub fn has_only_switches(config: &Config) -> bool {
    let mut options = config.options().iter();
    options.all(|option| config.kind(*option).is_switch() || !config.has_prompt(*option))
}
