//! Comparing two configurations of one model, with causes apart from consequences.
//!
//! Where a file holds only inputs, the causes are the inputs that differ. Where it holds every
//! value, they are found by walking from the old configuration to the new one as a user would.

use rustc_hash::FxHashSet;

use crate::model::{Change, Contents, Edit, Engine, FileKind, Goal, Value};
use crate::solver::Solvable;
use crate::source::{Diagnostic, Result};

#[derive(Default)]
pub struct Difference {
    /// What someone decided.
    pub causes: Vec<Change>,
    /// What followed from that.
    pub consequences: Vec<Change>,
}

/// Two files, both read in one model.
pub struct FileDiff {
    /// The model, which gives the options their names.
    pub engine: Box<dyn Solvable>,
    pub difference: Difference,
    pub only_old: OneSided,
    pub only_new: OneSided,
    pub warnings: Vec<Diagnostic>,
}

/// What only one of the two files has.
pub struct OneSided {
    pub packages: Vec<String>,
    /// Lines whose values do not hold, each with the value that it comes out as.
    pub overruled: Vec<Change>,
    /// Names that the model lacks, or that cannot take their values.
    pub ignored: Vec<String>,
}

/// Each file is its name and its text.
pub fn diff_files(open: &dyn Solvable, old: (&str, &str), new: (&str, &str)) -> Result<FileDiff> {
    // Where a file decides the model, both are seen in the new one's.
    let own_model = match open.packages() {
        Some(packages) => packages.model_for(new.0, new.1)?,
        None => None,
    };
    let mut engine = own_model.unwrap_or_else(|| open.fork());
    // Where a file can add options, both must have added theirs before either is loaded.
    if engine.takes_new_facts() {
        engine.load_file(old.0, old.1);
        engine.load_file(new.0, new.1);
    }
    let (mut before, mut after) = (engine.fork(), engine.fork());
    let old_file = before.load_file(old.0, old.1).checked()?;
    let new_file = after.load_file(new.0, new.1).checked()?;
    Ok(FileDiff {
        engine,
        difference: compare(&*before, &*after),
        only_old: one_sided(&*before, &old_file, &new_file),
        only_new: one_sided(&*after, &new_file, &old_file),
        warnings: [old_file.diagnostics, new_file.diagnostics].concat(),
    })
}

fn one_sided(loaded: &dyn Engine, file: &Contents, other: &Contents) -> OneSided {
    let mut packages = file.parts.clone();
    packages.retain(|name| !other.parts.contains(name));

    let also_ignored: FxHashSet<&String> = other.refused.iter().map(|(name, _)| name).collect();
    let ignored = file.refused.iter().map(|(name, _)| name);
    let ignored = ignored.filter(|name| !also_ignored.contains(name));

    let shared: FxHashSet<&Goal> = other.requests.iter().map(|line| &line.goal).collect();
    let mut overruled = Vec::new();
    for goal in file.requests.iter().map(|line| &line.goal) {
        if loaded.file_kind() == FileKind::Values && !loaded.holds(goal) && !shared.contains(goal) {
            overruled.push(Change {
                option: goal.option,
                from: goal.value.clone(),
                to: loaded.value(goal.option).clone(),
            });
        }
    }
    OneSided {
        packages,
        overruled,
        ignored: ignored.cloned().collect(),
    }
}

/// Every value that differs, in the order of the menus. A number that is merely hidden is left out.
pub(super) fn differences(old: &dyn Engine, new: &dyn Engine) -> Vec<Change> {
    let mut changes = Vec::new();
    for option in new.options().iter().copied() {
        let (from, to) = (old.value(option), new.value(option));
        if from == to {
            continue;
        }
        let is_hidden_text = !new.is_saved(option) && !new.kind(option).is_switch();
        if !is_hidden_text || new.file_kind() == FileKind::Inputs {
            let (from, to) = (from.clone(), to.clone());
            changes.push(Change { option, from, to });
        }
    }
    changes
}

fn compare(old: &dyn Solvable, new: &dyn Solvable) -> Difference {
    let mut consequences = differences(old, new);
    // A member of a choice goes off only because another is chosen.
    let gives_way =
        |change: &Change| change.to == Value::N && new.choice_of(change.option).is_some();
    if new.file_kind() == FileKind::Inputs {
        let is_cause = |change: &mut Change| {
            new.input(change.option) != old.input(change.option) && !gives_way(change)
        };
        let mut causes: Vec<Change> = consequences.extract_if(.., is_cause).collect();
        causes.sort_by_key(|change| change.to != Value::N);
        return Difference {
            causes,
            consequences,
        };
    }

    let mut walker = old.fork();
    let mut causes = Vec::new();
    // Turning off comes first: what goes with it needs no mention.
    for may_turn_on in [false, true] {
        loop {
            let before = causes.len();
            for change in std::mem::take(&mut consequences) {
                let goal = Goal::new(change.option, change.to.clone());
                let is_next = (may_turn_on || change.to == Value::N)
                    && new.is_changeable(change.option)
                    && !gives_way(&change)
                    && !walker.holds(&goal)
                    && walker.allows(goal.option, &goal.value);
                if is_next {
                    walker.apply(&[Edit::from(&goal)]);
                    causes.push(change);
                } else {
                    consequences.push(change);
                }
            }
            if causes.len() == before {
                break;
            }
        }
    }

    // A later step may have made an earlier one needless, as by selecting its option.
    for change in std::mem::take(&mut causes) {
        let (option, value) = (change.option, old.input(change.option).cloned());
        if walker.apply(&[Edit { option, value }]).is_empty() {
            consequences.push(change);
        } else {
            walker.undo();
            causes.push(change);
        }
    }
    Difference {
        causes,
        consequences,
    }
}
