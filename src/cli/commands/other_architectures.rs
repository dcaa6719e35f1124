//! What `why`, `fix` and `set` say about an option that only other architectures define.

use serde_json::{Value as Json, json};

use crate::cli::context::Context;
use crate::cli::render::{Answer, remedy};
use crate::cli::words;
use crate::model::{Status, resolve};
use crate::source::{Result, printable};
use crate::workspace::NamedGoal;
use crate::workspace::code::Target;

/// `None` if this architecture has every name. A name that none has is an error.
pub fn answer(context: &Context, arguments: &[String]) -> Result<Option<Answer>> {
    let workspace = &*context.workspace;
    for word in arguments.iter().filter(|it| Target::parse(it).is_none()) {
        let (typed, value) = words::split(word);
        let Err(unknown) = resolve(workspace.engine(), typed) else {
            continue;
        };
        if !workspace.has_architectures() || workspace.retired(typed, None)?.is_some() {
            break;
        }
        let Some(name) = workspace.foreign_name(typed) else {
            return Err(unknown.note("no other architecture of this tree has it either"));
        };
        if value == Some("n") {
            return Err(unknown.note("only other architectures have it, so here it is off"));
        }
        context.report_loading();
        let value = value.map(String::from);
        return Ok(Some(describe(context, NamedGoal { name, value })));
    }
    Ok(None)
}

fn describe(context: &Context, goal: NamedGoal) -> Answer {
    let goals = [goal];
    let found = remedy::survey(context, &goals);
    let [NamedGoal { name, value }] = &goals;
    let title = match &found.prompt {
        Some(prompt) => format!("{name} \"{prompt}\""),
        None => name.clone(),
    };
    let text = if found.best().is_empty() {
        let (title, here) = (printable(&title), &found.here);
        format!(
            "{title} is not defined for {here}, and no architecture that defines it allows that.\n"
        )
    } else {
        remedy::elsewhere_text(context, &title, &goals, &found)
    };
    let reason = json!({
        "text": text.lines().next(),
        "name": Json::Null,
        "because": [],
        "file": Json::Null,
        "line": Json::Null,
    });
    // The fields of all three commands.
    let json = json!({
        "name": name,
        "value": "n",
        "wanted": value,
        "goals": [{"name": name, "value": value}],
        "status": Status::Impossible.name(),
        "reasons": [reason],
        "fixes": [],
        "architectures": remedy::architectures_json(&found),
        "file": Json::Null,
        "line": Json::Null,
        "applied": false,
        "saved": false,
    });
    Answer {
        is_yes: false,
        text,
        json,
    }
}
