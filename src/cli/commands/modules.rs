//! `modules`: lists the modules that this configuration builds.

use serde_json::json;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::render::Answer;
use crate::source::{Result, printable};

pub fn run(context: &Context) -> Result<Answer> {
    let code = context.workspace.code()?;
    context.report_loading();
    let modules = code.modules(context.workspace.engine());
    report(&modules.warnings);
    let lines = modules
        .paths
        .iter()
        .map(|it| format!("{}\n", printable(it)));
    Ok(Answer {
        is_yes: true,
        text: lines.collect(),
        json: json!({"modules": modules.paths}),
    })
}
