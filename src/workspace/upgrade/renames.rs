//! Guessing what an option that the model lacks is called now.
//!
//! The old model is not at hand, so there are two clues. A rename keeps most words of the name, and
//! it leaves the option where it was in the menus, which the neighbouring lines of the file show.
//! Only an option with a prompt and no line of its own in the file can be a successor. The renames
//! that the project's profile lists need no clue.

use rustc_hash::FxHashMap;

use crate::model::{Contents, Engine, Goal, OptionId, UnknownLine, Value};
use crate::project::KnownRename;

/// How far outside the gap between its old neighbours a successor may lie, in options.
const MAX_DISTANCE: usize = 3;
/// Between neighbours that are further apart than this, a place says nothing.
const MAX_GAP: usize = 60;

/// A line of the loaded file about an option that this model lacks.
#[derive(Clone)]
pub struct Removed {
    pub line: UnknownLine,
    pub successor: Option<Successor>,
}

#[derive(Clone)]
pub struct Successor {
    pub option: OptionId,
    /// The old value for the new option, if the evidence is strong enough to act on.
    pub goal: Option<Goal>,
}

/// How two names are related, the closest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    /// RETPOLINE became MITIGATION_RETPOLINE.
    Prefixed,
    /// The same words in another order.
    Reordered,
    /// X86_X32 became X86_X32_ABI.
    Suffixed,
    /// CPU_IBPB_ENTRY became MITIGATION_IBPB_ENTRY.
    Reprefixed,
    /// Words were put in between, or taken out. That can turn the meaning round, as it does from
    /// MODULE_COMPRESS_NONE to MODULE_COMPRESS.
    Reworded,
}

struct Newcomer<'a> {
    option: OptionId,
    position: usize,
    words: Vec<&'a str>,
}

impl Removed {
    /// Whether the option has a successor, and that has the old value.
    pub fn is_carried_over(&self, engine: &dyn Engine) -> bool {
        let goal = self.successor.as_ref().and_then(|heir| heir.goal.as_ref());
        goal.is_some_and(|goal| engine.holds(goal))
    }
}

pub fn removed_options(
    engine: &dyn Engine,
    contents: &Contents,
    renames: &[KnownRename],
) -> Vec<Removed> {
    if contents.unknown.is_empty() {
        return Vec::new();
    }
    let options = engine.options().iter().copied();
    let mut unlisted: FxHashMap<OptionId, usize> = options.zip(0..).collect();
    // The line of each known option in the file, and its position in the menus.
    let mut known: Vec<(u32, usize)> = Vec::new();
    for request in &contents.requests {
        if let Some(position) = unlisted.remove(&request.goal.option) {
            known.push((request.line, position));
        }
    }
    let mut newcomers = Vec::new();
    for (position, option) in engine.options().iter().copied().enumerate() {
        if unlisted.contains_key(&option) && engine.has_prompt(option) && engine.is_saved(option) {
            let words = engine.name(option).split('_').collect();
            newcomers.push(Newcomer {
                option,
                position,
                words,
            });
        }
    }

    let mut removed = Vec::new();
    for line in &contents.unknown {
        let after = known.partition_point(|(number, _)| *number < line.line);
        let neighbours = &known[after.saturating_sub(1)..known.len().min(after + 1)];
        let neighbours: Vec<usize> = neighbours.iter().map(|(_, position)| *position).collect();
        let successor = match renames.iter().find(|it| it.old == line.name) {
            Some(rename) => known_successor(engine, line, rename, &unlisted),
            None => successor(engine, line, &newcomers, &neighbours),
        };
        removed.push(Removed {
            successor,
            line: line.clone(),
        });
    }
    doubt_shared_successors(&mut removed);
    removed
}

/// `unlisted` has the options that the file has no line for.
fn known_successor(
    engine: &dyn Engine,
    line: &UnknownLine,
    rename: &KnownRename,
    unlisted: &FxHashMap<OptionId, usize>,
) -> Option<Successor> {
    let option = engine.find(&rename.new)?;
    let value = engine.parse_value(option, &line.value).ok()?;
    if !unlisted.contains_key(&option) || (rename.merged && value == Value::N) {
        return None;
    }
    Some(Successor {
        option,
        goal: Some(Goal::new(option, value)),
    })
}

fn successor(
    engine: &dyn Engine,
    line: &UnknownLine,
    newcomers: &[Newcomer],
    neighbours: &[usize],
) -> Option<Successor> {
    let old: Vec<&str> = line.name.split('_').collect();
    let mut candidates = Vec::new();
    for newcomer in newcomers {
        let Some(likeness) = likeness(&old, &newcomer.words) else {
            continue;
        };
        let Ok(value) = engine.parse_value(newcomer.option, &line.value) else {
            continue;
        };
        let is_in_place = is_between(newcomer.position, neighbours);
        if is_in_place || likeness <= Likeness::Suffixed {
            let word_change = newcomer.words.len().abs_diff(old.len());
            let doubt = (!is_in_place, likeness, word_change);
            candidates.push((doubt, Goal::new(newcomer.option, value)));
        }
    }
    candidates.sort();
    let ((is_elsewhere, likeness, word_change), goal) = candidates.first()?.clone();
    let has_rival = candidates
        .get(1)
        .is_some_and(|next| next.0 == candidates[0].0);
    let is_member = engine.choice_of(goal.option).is_some();
    let is_sure = !has_rival
        && match likeness {
            // A single word, such as DEBUG, ends too many names to go by without the place.
            Likeness::Prefixed | Likeness::Reordered => {
                !is_elsewhere || (word_change <= 1 && old.len() > 1)
            }
            Likeness::Reprefixed => old.len() > 2,
            // A longer name is often a new sub-option, or one answer of a new choice. Turning that
            // off could take away a safeguard.
            Likeness::Suffixed => {
                !is_elsewhere && !is_member && old.len() > 1 && goal.value != Value::N
            }
            Likeness::Reworded => false,
        };
    Some(Successor {
        option: goal.option,
        goal: is_sure.then_some(goal),
    })
}

fn likeness(old: &[&str], new: &[&str]) -> Option<Likeness> {
    let has_all = |longer: &[&str], shorter: &[&str]| shorter.iter().all(|w| longer.contains(w));
    let keeps_most = 2 * old.len().min(new.len()) > old.len().max(new.len());
    if new.ends_with(old) {
        Some(Likeness::Prefixed)
    } else if new.starts_with(old) {
        Some(Likeness::Suffixed)
    } else if old.len() == new.len() && has_all(old, new) && has_all(new, old) {
        Some(Likeness::Reordered)
    } else if old.len() > 1 && old.len() == new.len() && old[1..] == new[1..] {
        Some(Likeness::Reprefixed)
    } else if keeps_most && (has_all(new, old) || has_all(old, new)) {
        Some(Likeness::Reworded)
    } else {
        None
    }
}

fn is_between(position: usize, neighbours: &[usize]) -> bool {
    let is_beside = |neighbour: &usize| neighbour.abs_diff(position) <= MAX_DISTANCE;
    let is_inside = match *neighbours {
        [before, after] => (before..after).contains(&position) && after - before <= MAX_GAP,
        // A file without one known line says nothing about places.
        [] => true,
        _ => false,
    };
    is_inside || neighbours.iter().any(is_beside)
}

/// Where two old options seem to have become one, neither value is carried over.
fn doubt_shared_successors(removed: &mut [Removed]) {
    let mut claims: FxHashMap<OptionId, usize> = FxHashMap::default();
    for successor in removed.iter().filter_map(|each| each.successor.as_ref()) {
        *claims.entry(successor.option).or_default() += usize::from(successor.goal.is_some());
    }
    for successor in removed
        .iter_mut()
        .filter_map(|each| each.successor.as_mut())
    {
        if claims[&successor.option] > 1 {
            successor.goal = None;
        }
    }
}
