//! `count`: how many products of a feature model agree with the decisions.

use std::time::Duration;

use clap::Args;
use serde_json::json;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::render::Answer;
use crate::solver::{Count as Outcome, Limit};
use crate::source::{Diagnostic, Result, printable};

#[derive(Args)]
pub struct Count {
    /// Count products that differ only in attributes as one
    #[arg(long)]
    features: bool,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    time_limit: u32,
}

impl Count {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        report(&context.workspace.warnings());
        let solver = context.workspace.solver();
        let limit = Limit::new(Duration::from_secs(self.time_limit.into()));
        let Some(outcome) = solver.count(self.features, &limit) else {
            let error = Diagnostic::error("only the products of a TVL or UVL model can be counted");
            let hint = "`export --format dimacs` gives this model's formula to another counter";
            return Err(error.note(hint));
        };
        let name = |option| printable(solver.engine().name(option));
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
                let text = format!(
                    "unknown: counting stopped at the limit of {} s; --time-limit raises it",
                    self.time_limit
                );
                ("timeout", None, text)
            }
        };
        Ok(Answer {
            is_yes: count.is_some(),
            text: text + "\n",
            json: json!({"count": count, "status": status}),
        })
    }
}
