//! `which`: names the module and the options for a module, a file or a device.

use std::collections::BTreeMap;

use clap::Args;
use serde::Serialize;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::progress::Progress;
use crate::cli::render::{Answer, json, text};
use crate::model::{Engine, Tri, abridged};
use crate::source::{Result, printable};
use crate::workspace::kernel::{Code, ModuleMatch};

const MAX_NAMED_OPTIONS: usize = 4;

#[derive(Args)]
pub struct Which {
    /// A module, a file, a device or its line of lspci, an alias, a device node, a symbol, or an error that names one
    #[arg(required = true, value_name = "THING")]
    things: Vec<String>,
}

#[derive(Serialize)]
struct Query<'a> {
    query: &'a str,
    matches: Vec<Match>,
}

#[derive(Serialize)]
struct Match {
    module: String,
    options: Vec<String>,
    built: &'static str,
    certain: bool,
    #[serde(flatten)]
    place: json::Place,
}

impl Which {
    pub fn run(&self, context: &Context) -> Result<Answer> {
        let code = Code::of(context.workspace)?;
        let engine = context.workspace.engine();
        context.report_loading();
        let (mut text, mut results, mut is_yes) = (String::new(), Vec::new(), true);
        for query in &self.things {
            let outcome = code.which_by_clue(engine, query, &mut Progress::of_devices());
            let found = outcome.unwrap_or_else(|error| {
                report(&[error]);
                is_yes = false;
                Vec::new()
            });
            if self.things.len() > 1 && !found.is_empty() {
                text += &format!("{}\n", printable(query));
                text += &text::indented("  ", &table(engine, &found));
            } else {
                text += &table(engine, &found);
            }
            let matches = found
                .into_iter()
                .map(|each| as_json(engine, each))
                .collect();
            results.push(Query { query, matches });
        }
        Ok(Answer::new(
            is_yes,
            text,
            BTreeMap::from([("results", results)]),
        ))
    }
}

/// One line a module: its name, whether it is built, its options, and the line that lists it.
fn table(engine: &dyn Engine, found: &[ModuleMatch]) -> String {
    let mut rows = Vec::new();
    for each in found {
        let state = match each.built {
            Some(Tri::Y) => "built in",
            Some(Tri::M) => "module",
            Some(Tri::N) => "not built",
            None => "unknown",
        };
        let defined = each.options.iter().map(|it| text::present(engine, *it));
        let undefined = each.undefined.iter().map(|it| format!("{it} (undefined)"));
        let options: Vec<String> = defined.chain(undefined).collect();
        let options = match abridged(options.iter(), MAX_NAMED_OPTIONS, " ") {
            none if none.is_empty() => "(no option)".into(),
            some => some,
        };
        rows.push([each.module.clone(), state.into(), options]);
    }
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let [a, b, c] = [0, 1, 2].map(width);
    let mut text = String::new();
    for ([module, state, options], ModuleMatch { excerpt, .. }) in rows.iter().zip(found) {
        let place = format!("{}:{}", excerpt.file, excerpt.line);
        let line = format!("{module:a$}  {state:b$}  {options:c$}  {place}");
        text += &format!("{}\n", printable(&line));
    }
    text
}

fn as_json(engine: &dyn Engine, found: ModuleMatch) -> Match {
    Match {
        module: found.module,
        options: [json::names(engine, &found.options), found.undefined].concat(),
        built: found.built.unwrap_or_default().as_str(),
        certain: found.built.is_some(),
        place: json::at(&found.excerpt.file, found.excerpt.line),
    }
}
