//! What an option leaves behind when it is turned off, as apt's autoremove finds it.
//!
//! A saved file does not say why a line is there, so an option that was only selected stays on when
//! its selector goes. Where the file from before the selector came on is at hand, that tells what
//! came with it, prerequisites included. Otherwise, the switches that it selected itself go back to
//! their defaults. Drivers and ciphers then stay, since a machine may need those at run time.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Workspace;
use crate::model::{Change, Edit, Goal, Kind, OptionId, Origin, Value};
use crate::solver::Solvable;

/// Each option is tried by itself, and a trial may change all the others.
const MAX_TRIED: usize = 3_000;
/// A backup that differs in more is no step back from this file, but one that it was copied over.
const MAX_DIFFERENCES: usize = 1_000;

#[derive(Clone, Default)]
pub struct Unneeded {
    /// What to set, to be rid of them.
    pub settings: Vec<Goal>,
    /// All that then changes.
    pub changes: Vec<Change>,
    /// No earlier file tells what was there before.
    pub is_guess: bool,
}

struct Search<'a> {
    engine: Box<dyn Solvable>,
    /// The configuration from before the subjects came on.
    earlier: Option<&'a dyn Solvable>,
    candidates: Vec<OptionId>,
    keeps: Vec<Goal>,
    conflicts: Vec<OptionId>,
}

/// `before` is the open configuration as it was until `goals` were set. `None` if they held already,
/// and so were set before the last save.
pub fn unneeded(
    workspace: &Workspace,
    before: Option<&dyn Solvable>,
    goals: &[Goal],
    keeps: &[Goal],
) -> Unneeded {
    let now = workspace.engine();
    let is_repeat = before.is_none();
    let Some(before) = before.or_else(|| workspace.backup()) else {
        return Unneeded::default();
    };
    let mut subjects = Vec::new();
    for Goal { option, value } in goals {
        // To take another member of a choice turns the old one off.
        let choice = now.choice_of(*option).filter(|_| *value == Value::Y);
        let members = now
            .options()
            .iter()
            .filter(|it| choice.is_some() && now.choice_of(**it) == choice);
        subjects.extend(
            members
                .chain([option])
                .filter(|it| is_lower(now, before, **it)),
        );
    }
    if subjects.is_empty() {
        return Unneeded::default();
    }
    // Where the open file is the one with the leftovers, it is no evidence of what was there before.
    let is_from_before = |config: &&dyn Solvable| {
        subjects.iter().all(|it| is_lower(*config, before, *it)) && !is_repeat
    };
    let earlier = Some(workspace.baseline()).filter(is_from_before);
    let is_related = |config: &&dyn Solvable| {
        let options = before.options().iter();
        let differing = options.filter(|it| config.value(**it) != before.value(**it));
        differing.count() <= MAX_DIFFERENCES
    };
    let backup = || workspace.backup().filter(is_from_before).filter(is_related);
    let earlier = earlier.or_else(backup);
    let mut search = Search {
        engine: now.fork(),
        earlier,
        candidates: Vec::new(),
        keeps: [&workspace.pins(), keeps, goals].concat(),
        conflicts: now.conflicts(),
    };
    // What goes with one removal may have brought options of its own.
    let mut settings = Vec::new();
    loop {
        let known = settings.len();
        search.candidates = candidates(before, &*search.engine, earlier, &subjects);
        for option in search.candidates.clone() {
            settings.extend(search.remove(option));
        }
        if settings.len() == known || settings.len() > MAX_TRIED {
            break;
        }
    }
    settings.retain(|it| search.engine.is_changeable(it.option));
    let changes = now
        .fork()
        .apply(&Vec::from_iter(settings.iter().map(Edit::from)));
    Unneeded {
        settings,
        changes,
        is_guess: earlier.is_none(),
    }
}

fn is_lower(config: &dyn Solvable, than: &dyn Solvable, option: OptionId) -> bool {
    config.value(option).tri() < than.value(option).tri()
}

/// What the options that have gone down had brought with them, the nearest first.
fn candidates(
    before: &dyn Solvable,
    now: &dyn Solvable,
    earlier: Option<&dyn Solvable>,
    subjects: &[OptionId],
) -> Vec<OptionId> {
    let gone = now
        .options()
        .iter()
        .copied()
        .filter(|it| is_lower(now, before, *it));
    let mut waiting: VecDeque<OptionId> = match earlier {
        Some(_) => gone.take(MAX_TRIED).collect(),
        None => subjects.iter().copied().collect(),
    };
    let mut seen: FxHashSet<OptionId> = waiting.iter().copied().collect();
    let mut found = Vec::new();
    while let Some(option) = waiting.pop_front() {
        let mut brought = before.pulled_in_by(option);
        if let Some(earlier) = earlier {
            for prerequisite in before.rests_on(option) {
                let mut next = Some(prerequisite);
                while let Some(link) = next.filter(|it| !brought.contains(it)) {
                    brought.push(link);
                    next = match before.origin(link) {
                        Origin::Forced(selector) => Some(selector),
                        _ => None,
                    };
                }
            }
            brought.retain(|it| is_lower(earlier, before, *it));
        } else {
            brought.retain(|it| before.kind(*it) != Kind::Tristate);
        }
        for option in brought.into_iter().filter(|it| seen.insert(*it)) {
            waiting.push_back(option);
            found.push(option);
        }
    }
    found.truncate(MAX_TRIED);
    found
}

impl Search<'_> {
    /// Takes the option down, unless something needs it. Returns the setting that does so.
    fn remove(&mut self, option: OptionId) -> Option<Goal> {
        if *self.engine.value(option) == Value::N || !self.engine.is_changeable(option) {
            return None;
        }
        let edit = self.way_back(option)?;
        let changed = self.engine.apply(std::slice::from_ref(&edit));
        let is_sound = changed
            .iter()
            .any(|it| it.option == option && it.to.tri() < it.from.tri())
            && self.keeps.iter().all(|keep| self.engine.holds(keep))
            && self
                .engine
                .conflicts()
                .iter()
                .all(|it| self.conflicts.contains(it));
        let setting = self.engine.present(edit.option);
        self.engine.undo();
        let mut others = changed.iter().filter(|it| it.option != option);
        if !is_sound || others.any(|change| self.would_be_missed(change)) {
            return None;
        }
        self.engine.apply(&[Edit::from(&setting)]);
        Some(setting)
    }

    /// A member of a choice gives way to the one that was chosen before.
    fn way_back(&self, option: OptionId) -> Option<Edit> {
        let Some(earlier) = self.earlier else {
            return Some(Edit {
                option,
                value: None,
            });
        };
        let choice = earlier.choice_of(option);
        let was_chosen =
            |it: &&OptionId| earlier.choice_of(**it) == choice && *earlier.value(**it) == Value::Y;
        let option = match choice {
            Some(_) => *earlier.options().iter().find(was_chosen)?,
            None => option,
        };
        Some(Edit::from(&earlier.present(option)))
    }

    /// Whether the change takes away something that somebody chose, and that did not just come along.
    fn would_be_missed(&mut self, Change { option, from, to }: &Change) -> bool {
        if to.tri() >= from.tri() || self.engine.origin(*option) != Origin::Input {
            return false;
        }
        if self
            .earlier
            .is_some_and(|it| it.value(*option).tri() > to.tri())
        {
            return true;
        }
        !self.candidates.contains(option) && is_chosen(&mut *self.engine, *option)
    }
}

/// Whether the option's default would give it another value.
fn is_chosen(engine: &mut dyn Solvable, option: OptionId) -> bool {
    let changed = engine.apply(&[Edit {
        option,
        value: None,
    }]);
    engine.undo();
    !changed.is_empty()
}
