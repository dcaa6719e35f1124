//! `export`: the model with its values as JSON, or its formula as DIMACS.

use std::collections::BTreeMap;

use clap::{Args, ValueEnum};
use serde::Serialize;

use crate::cli::context::Context;
use crate::cli::render::{Answer, json};
use crate::model::{Engine, Relation};
use crate::source::{Result, readable};

#[derive(Args)]
pub struct Export {
    #[arg(long)]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Json,
    Dimacs,
}

#[derive(Serialize)]
struct Model {
    title: String,
    options: Vec<Described>,
}

#[derive(Serialize)]
struct Described {
    #[serde(flatten)]
    definition: json::Definition,
    help: Option<String>,
    /// Such as `selected_by`.
    #[serde(flatten)]
    relations: BTreeMap<String, Vec<String>>,
}

impl Export {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.report_loading();
        if let Format::Dimacs = self.format {
            return Ok(Answer::plain("dimacs", context.workspace.solver().dimacs()));
        }
        let mut answer = Answer::new(true, String::new(), model(context.workspace.engine()));
        answer.text = format!("{:#}\n", answer.json);
        Ok(answer)
    }
}

fn model(engine: &dyn Engine) -> Model {
    let mut options = Vec::new();
    for option in engine.options().iter().copied() {
        let Some(node) = engine.main_node(option).filter(|it| engine.is_listed(*it)) else {
            continue;
        };
        let mut relations = BTreeMap::new();
        for Relation { heading, options } in engine.relations(option) {
            let key = heading.to_lowercase().replace(' ', "_");
            relations.insert(key, json::names(engine, &options));
        }
        options.push(Described {
            definition: json::definition(engine, option, node),
            help: engine.help(node).map(|it| readable(&it).into()),
            relations,
        });
    }
    let title = readable(engine.tree().title()).into();
    Model { title, options }
}
