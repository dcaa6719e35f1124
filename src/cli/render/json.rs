//! The JSON forms that several commands share. Released fields keep their names and meanings.

use serde::Serialize;

use crate::model::{self, Engine, NamedGoal, NodeId, OptionId, Value, words};
use crate::project::MissingTool;
use crate::solver;
use crate::source::{self, readable};
use crate::workspace::Advice;
use crate::workspace::kernel::ArchitectureSurvey;

#[derive(Serialize)]
pub struct Goal {
    pub name: String,
    pub value: Option<String>,
}

#[derive(Serialize)]
pub struct Change {
    name: String,
    from: String,
    to: String,
}

#[derive(Serialize)]
pub struct Fix {
    changes: Vec<Change>,
    effects: Vec<Change>,
    unmet_dependencies: Vec<String>,
    lost: Vec<String>,
    demoted: Vec<String>,
    drastic: Vec<String>,
    saves: Vec<Saving>,
    picks: Vec<Pick>,
    kept_off: Vec<String>,
    turns_on: usize,
}

#[derive(Serialize)]
struct Saving {
    change: String,
    keeps: String,
}

#[derive(Serialize)]
struct Pick {
    taken: String,
    others: Vec<Goal>,
    unlikely_to_work: bool,
}

#[derive(Clone, Default, Serialize)]
pub struct Place {
    file: Option<String>,
    line: Option<u32>,
}

#[derive(Clone, Serialize)]
pub struct Reason {
    text: String,
    name: Option<String>,
    because: Vec<Reason>,
    #[serde(flatten)]
    place: Place,
}

/// An option as it is defined at one of its nodes.
#[derive(Serialize)]
pub struct Definition {
    #[serde(flatten)]
    present: Goal,
    r#type: &'static str,
    changeable: bool,
    prompt: Option<String>,
    menu: Vec<String>,
    #[serde(flatten)]
    place: Place,
}

/// What would make an impossible goal possible. Only the fields that apply are there.
#[derive(Default, Serialize)]
pub struct Remedies {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tools: Vec<Tool>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fixes_with_tools: Vec<Fix>,
    #[serde(skip_serializing_if = "Option::is_none")]
    instead: Option<Goal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    architectures: Option<Vec<String>>,
}

#[derive(Serialize)]
struct Tool {
    name: String,
    text: String,
}

pub fn value(engine: &dyn Engine, option: OptionId, value: &Value) -> String {
    readable(&engine.spell(option, value)).into()
}

pub fn names(engine: &dyn Engine, options: &[OptionId]) -> Vec<String> {
    options.iter().map(|it| engine.name(*it).into()).collect()
}

pub fn named_goal(goal: &NamedGoal) -> Goal {
    Goal {
        name: goal.name.clone(),
        value: goal.value.as_deref().map(|it| readable(it).into()),
    }
}

pub fn goal(engine: &dyn Engine, goal: &model::Goal) -> Goal {
    named_goal(&NamedGoal::of(engine, goal))
}

pub fn change(engine: &dyn Engine, option: OptionId, from: &Value, to: &Value) -> Change {
    Change {
        name: engine.name(option).into(),
        from: value(engine, option, from),
        to: value(engine, option, to),
    }
}

pub fn changes(engine: &dyn Engine, each: &[model::Change]) -> Vec<Change> {
    each.iter()
        .map(|it| change(engine, it.option, &it.from, &it.to))
        .collect()
}

pub fn fix(engine: &dyn Engine, fix: &solver::Fix) -> Fix {
    let saving = |(change, saved): &(OptionId, OptionId)| Saving {
        change: engine.name(*change).into(),
        keeps: engine.name(*saved).into(),
    };
    let pick = |pick: &solver::Pick| Pick {
        taken: engine.name(pick.taken).into(),
        unlikely_to_work: pick.is_unfit,
        others: pick.others.iter().map(|it| goal(engine, it)).collect(),
    };
    Fix {
        changes: changes(engine, &fix.changes),
        effects: changes(engine, &fix.effects),
        unmet_dependencies: names(engine, &fix.conflicts),
        lost: names(engine, &fix.harm.lost),
        demoted: names(engine, &fix.harm.demoted),
        drastic: names(engine, &fix.harm.drastic()),
        saves: fix.saves.iter().map(saving).collect(),
        picks: fix.picks.iter().map(pick).collect(),
        kept_off: names(engine, &fix.kept_off),
        turns_on: fix.additions(),
    }
}

pub fn fixes(engine: &dyn Engine, fixes: &[solver::Fix]) -> Vec<Fix> {
    fixes.iter().map(|each| fix(engine, each)).collect()
}

pub fn at(file: &str, line: u32) -> Place {
    Place {
        file: Some(readable(file).into()),
        line: Some(line),
    }
}

pub fn place(engine: &dyn Engine, place: Option<source::Place>) -> Place {
    let place = place.map(|it| at(&engine.sources().file(it.file).name, it.line));
    place.unwrap_or_default()
}

/// A reason that is only a sentence.
pub fn note(text: &str, place: Place) -> Reason {
    Reason {
        text: readable(text).into(),
        name: None,
        because: Vec::new(),
        place,
    }
}

pub fn reasons(engine: &dyn Engine, each: &[model::Reason]) -> Vec<Reason> {
    let one = |reason: &model::Reason| {
        let place = reason
            .location(engine.sources())
            .map(|(file, line)| at(file, line));
        Reason {
            name: reason.option().map(|option| engine.name(option).into()),
            because: reasons(engine, &reason.because),
            ..note(&words(engine, &reason.fact), place.unwrap_or_default())
        }
    };
    each.iter().map(one).collect()
}

pub fn definition(engine: &dyn Engine, option: OptionId, node: NodeId) -> Definition {
    let tree = engine.tree();
    Definition {
        present: Goal {
            name: engine.name(option).into(),
            value: Some(readable(&engine.spelled(option)).into()),
        },
        r#type: engine.kind(option).name(),
        changeable: engine.is_changeable(option),
        prompt: tree[node].prompt.as_deref().map(|it| readable(it).into()),
        menu: tree
            .path(node)
            .into_iter()
            .map(|it| readable(it).into())
            .collect(),
        place: place(engine, Some(tree[node].place)),
    }
}

pub fn remedies(
    engine: &dyn Engine,
    advice: Option<&Advice>,
    elsewhere: Option<&ArchitectureSurvey>,
) -> Remedies {
    let mut remedies = Remedies::default();
    if let Some(with_tools) = advice.and_then(|it| it.with_tools.as_ref()) {
        let tool = |tool: &MissingTool| Tool {
            name: tool.name.clone(),
            text: format!("{tool}. {}.", tool.advice),
        };
        remedies.tools = with_tools.tools.iter().map(tool).collect();
        remedies.fixes_with_tools = with_tools
            .fixes
            .iter()
            .map(|it| by_hand(engine, it))
            .collect();
    }
    remedies.instead = advice.and_then(|it| Some(goal(engine, it.as_module.as_ref()?)));
    if let Some(found) = elsewhere {
        let names = [&found.native[..], &found.compile_tested].concat();
        remedies.architectures.insert(names).sort();
    }
    remedies
}

/// It cannot be applied from here, so its changes are all the lines that a script must edit: the
/// member of a choice that gives way is among them.
fn by_hand(engine: &dyn Engine, found: &solver::Fix) -> Fix {
    let mut found = found.clone();
    let choices: Vec<_> = found
        .changes
        .iter()
        .filter_map(|it| engine.choice_of(it.option))
        .collect();
    let gives_way = |effect: &mut model::Change| {
        engine
            .choice_of(effect.option)
            .is_some_and(|it| choices.contains(&it))
    };
    found
        .changes
        .extend(found.effects.extract_if(.., gives_way));
    fix(engine, &found)
}
