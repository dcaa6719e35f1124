//! `count`: how many products of a feature model agree with the decisions.

use std::time::Duration;

use clap::Args;
use num_bigint::BigUint;
use serde::Serialize;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::render::Answer;
use crate::solver::{Count as Outcome, Limit};
use crate::source::{Diagnostic, Result, printable};

const MAX_DIGITS: usize = 15;

#[derive(Args)]
pub struct Count {
    /// Count products that differ only in attributes as one
    #[arg(long)]
    features: bool,
    /// Give up after this long, and take up to a fifth as long again to find bounds
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    time_limit: u32,
}

#[derive(Serialize)]
struct Counted {
    count: Option<String>,
    status: &'static str,
    #[serde(flatten)]
    bounds: Option<Bounds>,
}

#[derive(Serialize)]
struct Bounds {
    at_least: String,
    at_most: Option<String>,
}

impl Count {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        report(&context.workspace.warnings());
        let solver = context.workspace.solver();
        let time = Duration::from_secs(self.time_limit.into());
        let Some(outcome) = solver.count(self.features, &Limit::new(time)) else {
            let error = Diagnostic::error("only the products of a TVL or UVL model can be counted");
            let hint = "`export --format dimacs` gives this model's formula to another counter";
            return Err(error.note(hint));
        };
        let name = |option| printable(solver.engine().name(option));
        let mut bounds = None;
        let (status, count, text) = match outcome {
            Outcome::Exactly(count) => ("exact", Some(count.to_string()), count.to_string()),
            Outcome::Infinite(option) => {
                let text = format!(
                    "infinite, since {} has infinitely many values; \
                     --features leaves attributes out",
                    name(option)
                );
                ("infinite", Some("infinite".into()), text)
            }
            Outcome::Undecidable(option) => {
                let name = name(option);
                let text = format!("unknown, since {name} ranges freely and is calculated with");
                ("unknown", None, text)
            }
            Outcome::OutOfTime => {
                bounds = solver.count_bounds(self.features, time / 5);
                let known = match &bounds {
                    Some((low, Some(high))) => {
                        let (low, high) = (rounded(low, false), rounded(high, true));
                        format!(", but from {low} to {high}")
                    }
                    Some((low, None)) => format!(", but at least {}", rounded(low, false)),
                    None => String::new(),
                };
                let text = format!(
                    "unknown{known}: counting stopped at the limit of {} s; --time-limit raises it",
                    self.time_limit
                );
                ("timeout", None, text)
            }
        };
        let bounds = bounds.map(|(low, high)| Bounds {
            at_least: low.to_string(),
            at_most: high.map(|high| high.to_string()),
        });
        Ok(Answer::new(
            count.is_some(),
            text + "\n",
            Counted {
                count,
                status,
                bounds,
            },
        ))
    }
}

/// A long number to two digits, such as `3.5e290`. Rounded outwards, a bound stays one.
fn rounded(number: &BigUint, is_upwards: bool) -> String {
    let digits = number.to_string();
    if digits.len() <= MAX_DIGITS {
        return digits;
    }
    let head = digits[..2].parse::<u32>().unwrap_or(0) + u32::from(is_upwards);
    format!("{}.{}e{}", head / 10, head % 10, digits.len() - 1)
}
