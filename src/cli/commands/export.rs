//! `export`: the model with its values as JSON, or its formula as DIMACS.

use clap::{Args, ValueEnum};
use serde_json::{Value as Json, json};

use crate::cli::context::Context;
use crate::cli::render::{Answer, json as as_json};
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

impl Export {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.report_loading();
        let (text, json) = match self.format {
            Format::Dimacs => {
                let text = context.workspace.solver().dimacs();
                let json = json!({"dimacs": text});
                (text, json)
            }
            Format::Json => {
                let json = model_json(context.workspace.engine());
                (format!("{json:#}\n"), json)
            }
        };
        Ok(Answer {
            is_yes: true,
            text,
            json,
        })
    }
}

fn model_json(engine: &dyn Engine) -> Json {
    let mut described = Vec::new();
    for option in engine.options().iter().copied() {
        let Some(node) = engine
            .main_node(option)
            .filter(|node| engine.is_listed(*node))
        else {
            continue;
        };
        let mut object = as_json::option(engine, option, node);
        object["help"] = json!(engine.help(node).as_deref().map(readable));
        for Relation { heading, options } in engine.relations(option) {
            let key = heading.to_lowercase().replace(' ', "_");
            object[key] = as_json::names(engine, &options);
        }
        described.push(object);
    }
    json!({"title": readable(engine.tree().title()), "options": described})
}
