//! The settings that one build lacks, for its lines to hold.
//!
//! This is stricter than a fix that the user asks for, since it goes into files that others read.
//! It contradicts no line, loses nothing, and turns nothing on just because that selects something.

use super::LineId;
use super::build::{Build, Line};
use crate::model::{Change, Edit, Engine, Goal};
use crate::solver::{Aim, Fix, Solvable};
use crate::workspace::goals::{Planner, without_shortcuts};

pub(super) struct Plan {
    pub prerequisites: Vec<Prerequisite>,
    /// The build with all of them.
    pub engine: Box<dyn Solvable>,
}

pub(super) struct Prerequisite {
    pub goal: Goal,
    /// The lines that need it, with their names. None, if it only keeps an option on that
    /// another prerequisite would turn off.
    pub needed_by: Vec<(LineId, String)>,
}

pub(super) fn plan(build: &Build) -> Plan {
    without_needless(build, settings(build))
}

impl Plan {
    /// Gives up one prerequisite, and with it those that then serve no line.
    pub fn without(&self, build: &Build, name: &str) -> Plan {
        let mut settings = Vec::from_iter(self.prerequisites.iter().map(|it| it.goal.clone()));
        settings.retain(|goal| build.engine.name(goal.option) != name);
        // It may have been there to undo the harm of the others.
        let mut trial = build.engine.fork();
        let changes = trial.apply(&Vec::from_iter(settings.iter().map(Edit::from)));
        let is_lost = |line: &Line| line.holds(&*build.engine) && !line.holds(&*trial);
        if changes.iter().any(|it| is_loss(build, it)) || build.last_words().any(is_lost) {
            settings.clear();
        }
        without_needless(build, settings)
    }
}

fn without_needless(build: &Build, mut settings: Vec<Goal>) -> Plan {
    let mut engine = build.engine.fork();
    engine.apply(&Vec::from_iter(settings.iter().map(Edit::from)));
    loop {
        let known = settings.len();
        let served = lines_served(build, &*engine);
        let mut prerequisites = Vec::new();
        for goal in std::mem::take(&mut settings) {
            let changes = engine.apply(&[Edit {
                option: goal.option,
                value: build.engine.input(goal.option).cloned(),
            }]);
            let mut lost = Vec::from_iter(served.iter().filter(|line| !line.holds(&*engine)));
            // Others only gain by what it selects, and would make a puzzling comment.
            let name = engine.name(goal.option);
            let needs_it = |line: &&&Line| build.lacking(&build.reasons(line)).any(|it| it == name);
            if lost.iter().any(needs_it) {
                lost.retain(needs_it);
            }
            let needed_by = Vec::from_iter(lost.iter().map(|line| (line.id, line.name.clone())));
            if !needed_by.is_empty() || changes.iter().any(|it| is_loss(build, it)) {
                engine.undo();
                settings.push(goal.clone());
                prerequisites.push(Prerequisite { goal, needed_by });
            }
        }
        if settings.len() == known {
            return Plan {
                prerequisites,
                engine,
            };
        }
    }
}

/// What the planner sets, besides the lines' own values.
fn settings(build: &Build) -> Vec<Goal> {
    let engine = &*build.engine;
    let mut planner = Planner::of(engine, &build.weights, &[]);
    let mut aims = Vec::new();
    for line in build.last_words() {
        let Some(goal) = line.goal() else {
            continue;
        };
        let aim = Aim::from(goal.clone());
        if line.holds(engine) || (is_worth_trying(build, line) && !planner.is_out_of_reach(&aim)) {
            aims.push(aim);
        }
    }
    let own_line = |change: &Change| build.last_word(engine.name(change.option));
    let contradicts = |change: &Change| {
        own_line(change).is_some_and(|it| it.goal().is_none_or(|goal| goal.value != change.to))
    };
    let is_harmless = |fix: &Fix| {
        !fix.is_drastic()
            && fix.conflicts.is_empty()
            && fix.harm.collateral.is_empty()
            && fix
                .harm
                .demoted
                .iter()
                .all(|it| build.last_word(engine.name(*it)).is_some())
            && !fix.changes.iter().any(contradicts)
    };
    planner.meet(&aims, &is_harmless, &mut |_, _| {});

    let mut settings: Vec<Goal> = Vec::new();
    for change in planner.steps.iter().flat_map(|step| &step.fix.changes) {
        if own_line(change).is_none() {
            settings.retain(|earlier| earlier.option != change.option);
            settings.push(Goal::new(change.option, change.to.clone()));
        }
    }
    let asked = Vec::from_iter(build.last_words().filter_map(Line::goal));
    let is_reached = |trial: &dyn Engine| {
        asked.iter().all(|goal| {
            let is_untouched = trial.input(goal.option) == engine.input(goal.option);
            is_untouched && (trial.holds(goal) || !planner.engine().holds(goal))
        })
    };
    let mut settings = without_shortcuts(engine, settings, &is_reached);
    settings.sort_by_key(|goal| engine.main_node(goal.option));
    settings
}

/// A line that is meant to fail is left so, even if there is some way round.
fn is_worth_trying(build: &Build, line: &Line) -> bool {
    let reasons = build.reasons(line);
    let has_prompt = line
        .goal()
        .is_some_and(|it| build.engine.has_prompt(it.option));
    has_prompt && !line.is_misread() && !build.means_to_lose(line.id.file, &line.name, &reasons)
}

/// The lines that held before, and those that hold now because their prompts are shown.
fn lines_served<'b>(build: &'b Build, now: &dyn Solvable) -> Vec<&'b Line> {
    let is_shown = |line: &Line| {
        let node = line.goal().and_then(|goal| now.main_node(goal.option));
        node.is_some_and(|node| now.is_visible(node))
    };
    let holding = build.last_words().filter(|line| line.holds(now));
    holding
        .filter(|line| line.holds(&*build.engine) || is_shown(line))
        .collect()
}

/// Whether the change takes away, or demotes, something that the build has had.
fn is_loss(build: &Build, change: &Change) -> bool {
    let before = build.engine.value(change.option);
    build.engine.has_prompt(change.option) && change.to.tri() < before.tri().min(change.from.tri())
}
