//! Why lines fail in one build, in words that are the same for all lines with one cause.

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::{Build, Line, Meaning};
use crate::model::{Engine, Fact, OptionId, Reason, Value, words};
use crate::project::OtherBuilds;
use crate::workspace::goals::Planner;

pub struct Failure {
    pub build: usize,
    pub cause: String,
    pub excuse: Option<Excuse>,
    /// Prerequisites, or another spelling, may make it hold.
    pub may_be_fixed: bool,
    /// No configuration for the build's machine has it, whatever the tools.
    pub(super) is_ruled_out_by_machine: bool,
    /// It is another architecture's option, or cannot be had without one.
    pub(super) names_other_machine: bool,
}

/// Why a failure is only counted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Excuse {
    OtherArchitecture,
    Accepted,
}

/// One end of an explanation.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Obstacle {
    words: String,
    kind: ObstacleKind,
    /// The option that is needed, and off.
    option: Option<OptionId>,
}

/// Of two obstacles, the one whose kind comes later here says more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum ObstacleKind {
    /// Half of all drivers offer this way out, and nobody means it.
    CompileTest,
    Other,
    Dependency,
    Range,
    Architecture,
    Tool,
}

/// By the positions of the build's lines.
pub(super) fn failures(
    index: usize,
    build: &Build,
    files: &[String],
    foreign: &FxHashSet<String>,
) -> FxHashMap<usize, Failure> {
    let engine = &*build.engine;
    let mut failing = Vec::new();
    let mut counts: FxHashMap<Obstacle, usize> = FxHashMap::default();
    for (position, line) in build.lines.iter().enumerate() {
        if build.has_last_word(line) && !line.holds(engine) {
            let reasons = build.reasons(line);
            let obstacles = obstacles(engine, &reasons, foreign);
            for obstacle in &obstacles {
                *counts.entry(obstacle.clone()).or_default() += 1;
            }
            failing.push((position, reasons, obstacles));
        }
    }

    let mut planner = Planner::of(engine, &build.weights, &[]);
    // Lines that meet the same obstacles share one proof.
    let mut proofs: FxHashMap<Vec<Obstacle>, bool> = FxHashMap::default();
    let mut failures = FxHashMap::default();
    for (position, reasons, mut obstacles) in failing {
        let line = &build.lines[position];
        let mut failure = Failure {
            build: index,
            cause: fault_of_line(line, foreign).unwrap_or_default().into(),
            excuse: build
                .accepts(&line.name, &reasons)
                .then_some(Excuse::Accepted),
            may_be_fixed: line.is_misread(),
            is_ruled_out_by_machine: false,
            names_other_machine: line.meaning == Meaning::Unknown && foreign.contains(&line.name),
        };
        if let Some(goal) = line.goal().filter(|_| failure.cause.is_empty()) {
            let has_prompt = engine.has_prompt(goal.option);
            let mut prove = || planner.is_out_of_reach(&goal.clone().into());
            let is_out_of_reach = if has_prompt {
                *proofs.entry(obstacles.clone()).or_insert_with(prove)
            } else {
                prove()
            };
            if !is_out_of_reach {
                obstacles.retain(|it| it.kind < ObstacleKind::Architecture);
            }
            // The obstacle that most lines share is the one to remove first.
            let main = obstacles
                .iter()
                .rev()
                .max_by_key(|it| (it.kind, counts[it]));
            let kind = main.map(|it| it.kind);
            failure.is_ruled_out_by_machine = is_out_of_reach && kind != Some(ObstacleKind::Tool);
            failure.names_other_machine = kind == Some(ObstacleKind::Architecture);
            let own_line = main.and_then(|it| build.last_word(engine.name(it.option?)));
            let turning_off = build.overruling(line.id.file, &reasons);
            let turning_off = turning_off.or(own_line.filter(|it| it.value == "n"));
            if let Some(Line { id, name, .. }) = turning_off.filter(|_| !is_out_of_reach) {
                failure.cause = format!("{}:{} turns {name} off", files[id.file], id.number);
            } else if has_prompt {
                failure.cause = main.map_or("it is not offered".into(), |it| it.words.clone());
                failure.may_be_fixed = !is_out_of_reach;
            } else {
                failure.cause = "it has no prompt, so no line can set it".into();
            }
        }
        failures.insert(position, failure);
    }
    failures
}

/// What is wrong with the line itself, whatever the other lines say.
fn fault_of_line(line: &Line, foreign: &FxHashSet<String>) -> Option<&'static str> {
    Some(match line.meaning {
        Meaning::Unknown if foreign.contains(&line.name) => "only other architectures have it",
        Meaning::Unknown => "this tree has no such option",
        Meaning::Retired => "the name is retired, and its value is not handed on",
        Meaning::Invalid(_) => "the line has no value that the option can take",
        Meaning::Raised(_) => "it is a bool, so it cannot be m",
        Meaning::Asks(_) if line.is_misread() => "conf does not read the line as it is meant",
        Meaning::Asks(_) => return None,
    })
}

fn obstacles(
    engine: &dyn Engine,
    reasons: &[Reason],
    foreign: &FxHashSet<String>,
) -> Vec<Obstacle> {
    let mut found: Vec<Obstacle> = Vec::new();
    for reason in reasons {
        let mut below = obstacles(engine, &reason.because, foreign);
        // Of many options that would select a helper, no single one is to blame.
        let has_many = |it: &Reason| matches!(it.fact, Fact::NotSelected { selectors: 2.. });
        let is_helper = reason.because.iter().any(has_many);
        if is_helper {
            below.retain(|it| it.kind >= ObstacleKind::Architecture);
        }
        if is_helper || reason.because.is_empty() || matches!(reason.fact, Fact::Range { .. }) {
            below.insert(0, obstacle(engine, &reason.fact, foreign));
        }
        // Only the condition says which version of a tool it takes.
        if let (Fact::NeedsCondition(_), [tool]) = (&reason.fact, &mut below[..])
            && tool.kind == ObstacleKind::Tool
        {
            tool.words = format!("{}; {}", words(engine, &reason.fact), tool.words);
        }
        below.retain(|it| !found.contains(it));
        found.extend(below);
    }
    found
}

fn obstacle(engine: &dyn Engine, fact: &Fact, foreign: &FxHashSet<String>) -> Obstacle {
    let is_probed = |option: OptionId| {
        let origin = engine.explain(option, None);
        Reason::flatten(&origin).any(|it| matches!(it.fact, Fact::Probe { .. }))
    };
    let kind = match fact {
        Fact::Range { .. } => ObstacleKind::Range,
        Fact::Probe { .. } => ObstacleKind::Tool,
        Fact::Is { option, .. } if is_probed(*option) => ObstacleKind::Tool,
        Fact::Undefined(name) if foreign.contains(name) => ObstacleKind::Architecture,
        Fact::Environment { variable, .. } if variable == "ARCH" => ObstacleKind::Architecture,
        Fact::Needs { option, .. } if engine.name(*option) == OtherBuilds::COMPILE_TEST => {
            ObstacleKind::CompileTest
        }
        Fact::Needs { .. } | Fact::SelectedBy { .. } => ObstacleKind::Dependency,
        _ => ObstacleKind::Other,
    };
    let option = match fact {
        Fact::Needs { option, .. } if *engine.value(*option) == Value::N => Some(*option),
        _ => None,
    };
    Obstacle {
        words: words(engine, fact),
        kind,
        option,
    }
}
