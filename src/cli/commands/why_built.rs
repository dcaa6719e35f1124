//! `why`, for a module, a file or a device.

use serde_json::json;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::progress::Progress;
use crate::cli::render::{Answer, json as as_json, remedy, text, way_out};
use crate::model::{Status, Tri};
use crate::source::{Result, printable};
use crate::workspace::code::{Target, doubts};
use crate::workspace::wording;

pub fn run(context: &Context, target: Target, level: Option<Tri>) -> Result<Answer> {
    let (workspace, engine) = (&*context.workspace, context.workspace.engine());
    let code = workspace.code()?;
    let why = workspace.why_built(&code, target, level, &mut Progress::of_devices())?;
    report(&doubts(&why.advice.aim));

    let mut text = format!("{}\n", printable(&why.verdict_words()));
    text += &match why.advice.with_tools {
        Some(_) => text::reasons(engine, &wording::tool_reasons(engine, &why.advice)),
        None => text::reasons(engine, &why.reasons),
    };
    if let Some(best) = why.advice.best_fix() {
        text += &way_out(engine, &why.advice.aim, best, &context.program);
    }
    let status = why.advice.status();
    let json = json!({
        "name": why.target.to_string(),
        "value": why.built.map_or("unknown", Tri::as_str),
        "wanted": level.map(Tri::as_str),
        "status": status.name(),
        "reasons": as_json::reasons(engine, &why.reasons),
        "fixes": as_json::fixes(engine, why.advice.verdict.fixes()),
        "file": why.excerpt.file,
        "line": why.excerpt.line,
    });
    let mut answer = Answer {
        is_yes: status < Status::Unknown,
        text,
        json,
    };
    remedy::add(context, &why.advice, &mut answer);
    Ok(answer)
}
