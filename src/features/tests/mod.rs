//! Tests of both languages, and the helpers that they share.

mod generate;
mod languages;
mod random;
mod savefile;

use super::{Config, Syntax, open};
use crate::model::{Edit, Evaluation, Goal, Schema, resolve};
use crate::solver::Count;
use crate::solver::testing::limit;
use crate::source::{File, Result};

/// A text that begins with `features` is UVL.
fn load(text: &str) -> Result<Config> {
    let syntax = if text.starts_with("features") {
        Syntax::Uvl
    } else {
        Syntax::Tvl
    };
    let file = File::new("model", "/nowhere/model", text);
    open(syntax, file).map(|(config, _)| config)
}

fn loaded(text: &str) -> Config {
    load(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn goal(config: &Config, assignment: &str) -> Goal {
    let (name, value) = assignment.split_once('=').unwrap();
    let option = resolve(config, name).unwrap();
    Goal::new(option, config.parse_value(option, value).unwrap())
}

fn decide(config: &mut Config, assignments: &str) {
    config.apply(
        &assignments
            .split_whitespace()
            .map(|word| Edit::from(&goal(config, word)))
            .collect::<Vec<_>>(),
    );
}

fn count(config: &Config, features_only: bool) -> String {
    match config.count_products(features_only, &limit()) {
        Count::Exactly(count) => count.to_string(),
        Count::Infinite(_) => "infinite".into(),
        _ => "unknown".into(),
    }
}
