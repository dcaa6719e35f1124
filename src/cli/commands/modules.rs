//! `modules`: lists the modules that this configuration builds.

use std::collections::BTreeMap;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::render::Answer;
use crate::source::{Result, printable};
use crate::workspace::kernel::Code;

pub fn run(context: &Context) -> Result<Answer> {
    let code = Code::of(context.workspace)?;
    context.report_loading();
    let modules = code.modules(context.workspace.engine());
    report(&modules.warnings);
    let lines = modules
        .paths
        .iter()
        .map(|it| format!("{}\n", printable(it)));
    Ok(Answer::new(
        true,
        lines.collect(),
        BTreeMap::from([("modules", &modules.paths)]),
    ))
}
