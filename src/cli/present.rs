//! Goals from words; and reasons, changes and fixes as text and as JSON.

use serde_json::{Value as Json, json};

use crate::model::{
    Change, Engine, Goal, OptionId, Reason, Value, abridged, change_words, effect_words, goal_from,
    grouped_effects, reason_lines, resolve, words,
};
use crate::solver::{Fix, PackageChange};
use crate::source::{Diagnostic, Place, Result, printable, readable};
use crate::workspace::{Workspace, part_names};

const MAX_EFFECTS: usize = 12;
/// Places line up in a column, unless a reason is longer than this.
const MAX_REASON_WIDTH: usize = 72;

/// At the first `=` that is not in a name's quotes.
fn split(word: &str) -> (&str, Option<&str>) {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let is_sign = |c| {
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        c == '=' && !is_quoted
    };
    word.split_once(is_sign)
        .map_or((word, None), |(name, text)| (name, Some(text)))
}

/// Adds the option that the word names, in a model that takes new ones.
pub fn introduce(workspace: &mut Workspace, word: &str) -> Result<()> {
    workspace.admit(split(word).0)
}

/// `NAME`, or `NAME=VALUE`.
pub fn subject(engine: &dyn Engine, word: &str) -> Result<(OptionId, Option<Goal>)> {
    let (name, text) = split(word);
    Ok((
        resolve(engine, name.trim())?,
        text.map(|text| goal_from(engine, name.trim(), text))
            .transpose()?,
    ))
}

pub fn goals(engine: &dyn Engine, words: &[String]) -> Result<Vec<Goal>> {
    let mut goals: Vec<Goal> = Vec::new();
    for word in words {
        let goal = subject(engine, word)?
            .1
            .ok_or_else(|| Diagnostic::error(format!("{word} needs a value, as in {word}=y")))?;
        match goals.iter().find(|earlier| earlier.option == goal.option) {
            Some(earlier) if *earlier != goal => {
                return Err(Diagnostic::error(format!(
                    "{} is given two values",
                    engine.name(goal.option)
                )));
            }
            Some(_) => {}
            None => goals.push(goal),
        }
    }
    Ok(goals)
}

pub fn assignments(engine: &dyn Engine, goals: &[Goal]) -> String {
    printable(
        &goals
            .iter()
            .map(|goal| engine.assignment(goal))
            .collect::<Vec<_>>()
            .join(" "),
    )
    .into()
}

/// `NAME=value`, with the value that it has.
pub fn present(engine: &dyn Engine, option: OptionId) -> String {
    assignments(engine, &[engine.present(option)])
}

pub fn reasons_text(engine: &dyn Engine, reasons: &[Reason]) -> String {
    let lines = reason_lines(engine, reasons);
    let texts: Vec<String> = lines
        .iter()
        .map(|line| format!("{}{}", "  ".repeat(line.depth + 1), printable(&line.text)))
        .collect();
    let width = texts
        .iter()
        .map(|text| text.chars().count())
        .filter(|length| *length <= MAX_REASON_WIDTH)
        .max()
        .unwrap_or(0);
    let placed = |(text, place): (&String, Option<Place>)| match place {
        Some(place) => format!(
            "{text:width$}  {}\n",
            printable(&engine.sources().label(place))
        ),
        None => format!("{text}\n"),
    };
    texts
        .iter()
        .zip(lines.iter().map(|line| line.place))
        .map(placed)
        .collect()
}

pub fn reasons_json(engine: &dyn Engine, reasons: &[Reason]) -> Json {
    let one = |reason: &Reason| {
        let (text, name) = (
            words(engine, &reason.fact),
            reason.option().map(|option| engine.name(option)),
        );
        placed(
            engine,
            reason.place,
            json!({"text": readable(&text), "name": name, "because": reasons_json(engine, &reason.because)}),
        )
    };
    reasons.iter().map(one).collect()
}

/// Adds `file` and `line`.
pub fn placed(engine: &dyn Engine, place: Option<Place>, mut object: Json) -> Json {
    object["file"] = json!(place.map(|place| readable(&engine.sources().file(place.file).name)));
    object["line"] = json!(place.map(|place| place.line));
    object
}

pub fn value_json(engine: &dyn Engine, option: OptionId, value: &Value) -> Json {
    json!(readable(&engine.spell(option, value)))
}

pub fn goals_json(engine: &dyn Engine, goals: &[Goal]) -> Json {
    goals
        .iter()
        .map(|goal| json!({"name": engine.name(goal.option), "value": value_json(engine, goal.option, &goal.value)}))
        .collect()
}

pub fn changes_json(engine: &dyn Engine, changes: &[Change]) -> Json {
    let one = |Change { option, from, to }: &Change| json!({"name": engine.name(*option), "from": value_json(engine, *option, from), "to": value_json(engine, *option, to)});
    changes.iter().map(one).collect()
}

pub fn changes_text(engine: &dyn Engine, changes: &[Change], indent: &str) -> String {
    changes
        .iter()
        .map(|change| format!("{indent}{}\n", printable(&change_words(engine, change))))
        .collect()
}

pub fn fix_json(engine: &dyn Engine, fix: &Fix) -> Json {
    let conflicts: Vec<&str> = fix
        .conflicts
        .iter()
        .map(|option| engine.name(*option))
        .collect();
    json!({"changes": changes_json(engine, &fix.changes), "effects": changes_json(engine, &fix.effects), "unmet_dependencies": conflicts})
}

pub fn parts_text(parts: &[Vec<PackageChange>]) -> String {
    parts
        .iter()
        .map(|picks| {
            format!(
                "To make it possible: yconfig ecos add {}\n",
                part_names(picks)
            )
        })
        .collect()
}

pub fn fix_text(engine: &dyn Engine, fix: &Fix) -> String {
    let change = |change: &Change| {
        let prompt = engine
            .caption(change.option)
            .map(|prompt| format!("  \"{prompt}\""))
            .unwrap_or_default();
        format!(
            "  {}\n",
            printable(&(change_words(engine, change) + &prompt))
        )
    };
    let mut text: String = fix.changes.iter().map(change).collect();
    text += &effects_text(engine, &fix.effects, "    ");
    text.extend(fix.conflicts.iter().map(|option| {
        format!(
            "    warning: leaves {} with unmet dependencies\n",
            engine.name(*option)
        )
    }));
    text
}

pub fn effects_text(engine: &dyn Engine, effects: &[Change], indent: &str) -> String {
    let mut text = String::new();
    for (heading, group) in grouped_effects(engine, effects) {
        let names = abridged(
            group.iter().map(|change| effect_words(engine, change)),
            MAX_EFFECTS,
            " ",
        );
        text += &format!("{indent}{heading}: {}\n", printable(&names));
    }
    text
}
