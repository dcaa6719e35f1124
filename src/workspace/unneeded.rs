//! What an option leaves behind when it is turned off, as apt's autoremove finds it.
//!
//! A saved file does not say why a line is there, so an option that was only selected stays on when
//! its selector goes. Where the file from before the selector came on is at hand, that tells what
//! came with it, prerequisites included. Otherwise, whatever it selected goes back to its default.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Workspace;
use crate::model::{Change, Edit, Goal, OptionId, Origin, Value};
use crate::solver::Solvable;

/// Each option is tried by itself, and a trial may change all the others.
const MAX_TRIED: usize = 3_000;

#[derive(Clone, Default)]
pub struct Unneeded {
    /// What to set, to be rid of them.
    pub settings: Vec<Goal>,
    /// All that then changes.
    pub changes: Vec<Change>,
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
    let earlier = earlier.or_else(|| workspace.backup().filter(is_from_before));
    let mut search = Search {
        engine: now.fork(),
        earlier,
        candidates: candidates(before, now, earlier),
        keeps: [&workspace.pins(), keeps, goals].concat(),
        conflicts: now.conflicts(),
    };
    let removed = search.remove_all();
    let mut settings = Vec::from_iter(removed.iter().map(|it| search.engine.present(*it)));
    settings.retain(|it| search.engine.is_changeable(it.option));
    let changes = now
        .fork()
        .apply(&Vec::from_iter(settings.iter().map(Edit::from)));
    Unneeded { settings, changes }
}

fn is_lower(config: &dyn Solvable, than: &dyn Solvable, option: OptionId) -> bool {
    config.value(option).tri() < than.value(option).tri()
}

/// What the options that have gone down had brought with them, the nearest first.
fn candidates(
    before: &dyn Solvable,
    now: &dyn Solvable,
    earlier: Option<&dyn Solvable>,
) -> Vec<OptionId> {
    let all = now.options().iter().copied();
    let mut waiting: VecDeque<OptionId> = all
        .filter(|it| is_lower(now, before, *it))
        .take(MAX_TRIED)
        .collect();
    let mut seen: FxHashSet<OptionId> = waiting.iter().copied().collect();
    let mut found = Vec::new();
    // Nothing was turned on for the sake of an option that itself only came by default.
    let mut trial = before.fork();
    let mut followers = seen.clone();
    followers.retain(|it| earlier.is_some() && !is_chosen(&mut *trial, *it));
    while let Some(option) = waiting.pop_front() {
        let mut brought = before.pulled_in_by(option);
        if let Some(earlier) = earlier {
            let prerequisites = before.rests_on(option).into_iter();
            for prerequisite in prerequisites.filter(|_| !followers.contains(&option)) {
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
    fn remove_all(&mut self) -> Vec<OptionId> {
        let mut removed = Vec::new();
        loop {
            let known = removed.len();
            for option in self.candidates.clone() {
                if self.remove(option) {
                    removed.push(option);
                }
            }
            if removed.len() == known {
                return removed;
            }
        }
    }

    /// Takes the option down, unless something needs it.
    fn remove(&mut self, option: OptionId) -> bool {
        if *self.engine.value(option) == Value::N || !self.engine.is_changeable(option) {
            return false;
        }
        let value = self.earlier.map(|earlier| earlier.value(option).clone());
        let changed = self.engine.apply(&[Edit { option, value }]);
        // With no earlier file to go by, a module that is built in may be meant to be.
        let is_removed = changed.iter().any(|it| {
            it.option == option
                && it.to.tri() < it.from.tri()
                && (it.to == Value::N || self.earlier.is_some())
        });
        let is_sound = is_removed
            && self.keeps.iter().all(|keep| self.engine.holds(keep))
            && self
                .engine
                .conflicts()
                .iter()
                .all(|it| self.conflicts.contains(it));
        self.engine.undo();
        let mut others = changed.iter().filter(|it| it.option != option);
        if !is_sound || others.any(|change| self.would_be_missed(change)) {
            return false;
        }
        let value = changed
            .into_iter()
            .find(|it| it.option == option)
            .map(|it| it.to);
        self.engine.apply(&[Edit { option, value }]);
        true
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
