//! What would make an impossible aim possible, in words: another tool, architecture or value.

use crate::model::{Engine, Fact, NamedGoal, Reason, Tri, listed, words};
use crate::project::{MissingTool, ToolRemedy};
use crate::solver::{Aim, Solvable};
use crate::source::Place;
use crate::workspace::Advice;
use crate::workspace::kernel::ArchitectureSurvey;

/// Beyond this many, architectures are counted.
const MAX_NAMED_ARCHITECTURES: usize = 8;

pub const LACKED_BY_BOARD: &str = "cannot be had, as this board lacks it";

/// The end of a verdict that begins with the aim.
pub fn lack_words(with_tools: &ToolRemedy) -> &'static str {
    match with_tools.tools.len() {
        1 => "needs a tool that this build lacks",
        _ => "needs tools that this build lacks",
    }
}

/// A line for each missing tool, at the place where the model asks for it. Without missing tools,
/// the advice's own reasons.
pub fn tool_reasons(engine: &dyn Engine, advice: &Advice) -> Vec<Reason> {
    let proof = advice.reasons(engine);
    let Some(with_tools) = &advice.with_tools else {
        return proof;
    };
    let evidence = [proof, advice.aim.obstacles(engine)].concat();
    let mut reasons = Vec::new();
    for tool in &with_tools.tools {
        let place = place_of_need(engine, tool, &evidence);
        let place = place.or_else(|| evidence.first()?.place);
        reasons.push(Reason::note(tool.to_string(), place));
    }
    reasons
}

fn place_of_need(engine: &dyn Engine, tool: &MissingTool, evidence: &[Reason]) -> Option<Place> {
    let mut mentions = Reason::flatten(evidence).filter(|reason| {
        let text = words(engine, &reason.fact);
        tool.clues.iter().any(|clue| text.contains(clue))
    });
    mentions.find_map(|reason| reason.place)
}

/// How to get the tools and select them: a sentence for each different way.
pub fn tool_advice(with_tools: &ToolRemedy) -> Vec<String> {
    let mut sentences = Vec::new();
    for tool in &with_tools.tools {
        let mut sentence = format!("{}.", tool.advice);
        if with_tools.tools.len() > 1 {
            sentence = sentence.replacen("Install it", &format!("Install {}", tool.name), 1);
        }
        if !sentences.contains(&sentence) {
            sentences.push(sentence);
        }
    }
    sentences
}

/// Where else the goals can be had, as the end of a sentence that begins with the first of them.
pub fn architecture_words(found: &ArchitectureSurvey) -> String {
    let ArchitectureSurvey { goals, here, .. } = found;
    let best = found.best();
    if best.is_empty() {
        return format!(
            "is not defined for {here}, and no architecture that defines it allows that"
        );
    }
    let names = if best.len() > MAX_NAMED_ARCHITECTURES {
        let example = found.example().unwrap_or_default();
        format!("{} other architectures, such as {example}", best.len())
    } else {
        listed(best)
    };
    let is_off = goals.iter().all(|goal| goal.value.as_deref() == Some("n"));
    let is_level = |goal: &NamedGoal| {
        goal.value
            .as_deref()
            .is_none_or(|it| Tri::parse(it).is_some())
    };
    match (is_off, found.native.is_empty()) {
        _ if !goals.iter().all(is_level) => {
            format!("is possible only on {names}, and this build is for {here}")
        }
        (true, _) => format!("can be off only on {names}, and this build is for {here}"),
        (_, true) => format!("can only be compile-tested, on {names}; this build is for {here}"),
        (_, false) => format!("is for {names}, and this build is for {here}"),
    }
}

/// Where else the aim can be had; or else the last resort, if no package or tool helps.
pub fn closing_words(
    engine: &dyn Solvable,
    advice: &Advice,
    elsewhere: Option<&ArchitectureSurvey>,
) -> Option<String> {
    match elsewhere {
        Some(found) if !found.best().is_empty() => {
            Some(format!("It {}.", architecture_words(found)))
        }
        _ if advice.is_dead_end() => {
            last_resort(engine, advice, elsewhere.is_some()).map(String::from)
        }
        Some(_) => Some("No other architecture offers it without COMPILE_TEST.".into()),
        None => None,
    }
}

fn last_resort(
    engine: &dyn Solvable,
    advice: &Advice,
    has_looked_elsewhere: bool,
) -> Option<&'static str> {
    let facts = || Reason::flatten(&advice.proof).map(|reason| &reason.fact);
    let aim = &advice.aim;
    Some(match aim {
        _ if !has_looked_elsewhere && facts().any(|it| matches!(it, Fact::Probe { .. })) => {
            "It rests on that check of the machine: install what the command looks for."
        }
        _ if facts().any(|it| matches!(it, Fact::Environment { .. })) => {
            "It rests on that variable: start yconfig, and the build, with another value for it."
        }
        _ if aim.goals().len() + aim.requirements().len() > 1 => {
            "Leave out one of them, or edit the model's lines above."
        }
        _ if has_looked_elsewhere => {
            "No other architecture allows it either: only an edit to the lines above would."
        }
        _ if advice.is_for_other_board => {
            "Only another target, or an edit to this board's lines above, would allow it."
        }
        // That a value is never offered does not mean that nothing changes it.
        Aim::Visible(_) => return None,
        // The reasons may name a package to add or remove, or another target.
        _ if engine.is_made_of_packages() => {
            "With these packages and this target, only an edit to the lines above would allow it."
        }
        _ => "Only an edit to the model's lines above would allow it.",
    })
}
