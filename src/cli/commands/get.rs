//! `get`: the values of options.

use std::collections::BTreeMap;

use clap::Args;

use crate::cli::context::Context;
use crate::cli::render::Answer;
use crate::model::resolve;
use crate::source::{Result, readable};

#[derive(Args)]
pub struct Get {
    #[arg(required = true, value_name = "NAME")]
    names: Vec<String>,
}

impl Get {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.report_loading();
        let mut text = String::new();
        let mut values = BTreeMap::new();
        for name in &self.names {
            context.workspace.admit(name)?;
            let engine = context.workspace.engine();
            let option = resolve(engine, name)?;
            let (name, value) = (engine.name(option), engine.spelled(option));
            // A script wants the bytes as they are saved, not as they would be shown.
            text += &format!("{name}={value}\n");
            values.insert(name.to_owned(), readable(&value).into_owned());
        }
        Ok(Answer::new(true, text, values))
    }
}
