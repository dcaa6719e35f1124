//! Applying fragments as the kernel's merge_config.sh does, and accounting for every request.
//!
//! Each request ends in one of three ways: it holds, a later one overrides it, or it is lost and
//! the outcome says why. No fix for one request undoes another that holds.
//!
//! `base` is what lies under the fragments, `requirements` has the lists that mean less than a
//! fragment does, and `builds/` checks the files themselves and writes to them.

mod base;
pub mod builds;
mod losses;
mod requirements;

use std::path::Path;

use rustc_hash::FxHashMap;

use super::ask::kept_values;
use super::document::carry_over;
use super::goals::{Cause, FINDING_FIXES, MAX_AT_ONCE, Planner, Step};
use super::upgrade::{Removed, removed_options};
use super::{Consent, Workspace};
use crate::model::{Contents, Goal, NamedGoal, OptionId, Progress, SavedLine, Value, Watcher};
use crate::solver::{Aim, Fix, Solvable, keeping_off};
use crate::source::{Diagnostic, Result};
pub use base::Base;
pub use losses::{Fault, Loss, MAX_EXPLAINED, Unusable};

pub struct Fragment {
    pub name: String,
    pub contents: Contents,
    /// Its lines about options that the model lacks, and that may have a new name.
    renamed: Vec<Removed>,
}

/// A request, with the file that it stands in.
#[derive(Clone, PartialEq)]
pub struct Asked {
    pub file: String,
    pub request: SavedLine,
    /// Its place among the lines of all files.
    pub position: usize,
}

#[derive(Default)]
pub struct Rules {
    /// Which fixes may be added, if any.
    pub consent: Option<Consent>,
    /// What no fix may change. A name without a value has the one that the fragments leave it.
    pub keeps: Vec<NamedGoal>,
    /// Keep off what would come on only by default, and no request needs.
    pub is_lean: bool,
    /// An m for a bool is a lost request.
    pub is_strict: bool,
    /// A name that the model lacks is not.
    pub ignores_unknown: bool,
    /// A y or an m asks only that the option be on, and nothing is demoted for it.
    pub is_at_least: bool,
    /// A line counts only where its option is offered, and nothing else is turned on for it.
    pub is_if_applies: bool,
}

#[derive(Default)]
pub struct Merged {
    /// Pairs of an earlier line and the later one that says something else.
    pub overrides: Vec<(Asked, Asked)>,
    pub fixes: Vec<Step>,
    /// The options that were held off, for a lean merge.
    pub kept_off: Vec<OptionId>,
    pub losses: Vec<Loss>,
    pub unusable: Vec<Unusable>,
    /// The lines that do not apply, where the rules allow that.
    pub inapplicable: Vec<Asked>,
    /// The values that were to be kept.
    pub keeps: Vec<Goal>,
    /// What else is wrong with the fragments.
    pub warnings: Vec<Diagnostic>,
}

impl Fragment {
    pub fn of(workspace: &Workspace, name: String, text: &str) -> Result<Fragment> {
        let mut contents = workspace.engine().read(&name, text).checked()?;
        carry_over(workspace.engine(), &name, &mut contents);
        let known = workspace.project.known_renames();
        let mut renamed = removed_options(workspace.engine(), &contents, known);
        renamed.retain(|it| it.successor.is_some());
        Ok(Fragment {
            name,
            contents,
            renamed,
        })
    }
}

impl Rules {
    /// Whether the kind of list allows the fix. Consent is another matter.
    fn allow(&self, fix: &Fix) -> bool {
        let raises = fix.changes.iter().any(|it| it.to.tri() > it.from.tri());
        !(self.is_if_applies && raises) && (!self.is_at_least || fix.harm.demoted.is_empty())
    }
}

/// A bare name may stand for several files of the tree, which come in the order of merging.
pub fn read_fragments(workspace: &Workspace, path: &Path) -> Result<Vec<Fragment>> {
    let files = workspace.project.read_fragments(path)?.into_iter();
    files
        .map(|(name, text)| Fragment::of(workspace, name, &text))
        .collect()
}

pub fn merge(
    workspace: &mut Workspace,
    fragments: &[Fragment],
    rules: &Rules,
    watcher: Watcher,
) -> Result<Merged> {
    let mut merged = Merged::default();
    let mut lines = Vec::new();
    for fragment in fragments {
        lines.extend(lines_of(&fragment.name, &fragment.contents));
    }
    let before = workspace.engine().fork();
    if rules.is_at_least {
        requirements::accept_present_levels(&*before, &mut lines);
        requirements::choose_levels(&*before, &mut lines);
    }
    let edits = lines.iter().map(|it| (&it.request.goal).into()).collect();
    let mut wanted = resolve_overrides(workspace, lines, &mut merged);
    workspace.apply(edits, &[]);
    merged.keeps = kept_values(workspace, &*workspace.engine().fork(), &rules.keeps)?;
    if rules.is_if_applies {
        let is_idle = |line: &mut Asked| !requirements::applies(workspace.engine(), line);
        merged.inapplicable = wanted.extract_if(.., is_idle).collect();
    }

    let aim = |line: &Asked| match rules.is_at_least {
        true => requirements::at_least(&*before, line),
        false => line.request.goal.clone().into(),
    };
    let aims: Vec<Aim> = wanted.iter().map(aim).collect();
    let unmet = match rules.consent {
        Some(_) => rescue(
            workspace,
            &aims,
            rules,
            &mut merged,
            &mut *watcher(FINDING_FIXES),
        ),
        None => causes(workspace, &aims, rules, &mut *watcher("finding causes")),
    };
    (merged.inapplicable).retain(|line| !workspace.engine().holds(&line.request.goal));
    if rules.is_at_least {
        requirements::accept_present_levels(workspace.engine(), &mut wanted);
    }
    if rules.is_lean {
        make_lean(workspace, &*before, &wanted, &mut merged);
    }
    merged.losses = losses::by_cause(workspace.engine(), &wanted, unmet);
    merged.unusable = losses::unusable_lines(workspace, fragments);
    merged.unusable.retain(|line| match line.fault {
        Fault::Value => true,
        Fault::ModuleForBool => rules.is_strict,
        Fault::Renamed(_) => !rules.ignores_unknown,
        _ => !rules.ignores_unknown && !rules.is_if_applies,
    });
    losses::add_remedies(workspace, &mut merged.losses, &mut merged.unusable, watcher);
    for fragment in fragments {
        merged.warnings.extend(losses::other_warnings(
            workspace.engine(),
            fragment,
            &merged.unusable,
        ));
    }
    if rules.is_at_least {
        // In such a list, an m for a bool is as good as a y.
        for fragment in fragments {
            for raised in &fragment.contents.raised {
                let place = Some((fragment.name.as_str(), raised.line));
                merged.warnings.retain(|it| it.place() != place);
            }
        }
    }
    Ok(merged)
}

/// Makes the fixes that the aims need, and returns the causes for those that stay unmet.
fn rescue(
    workspace: &mut Workspace,
    aims: &[Aim],
    rules: &Rules,
    merged: &mut Merged,
    progress: Progress,
) -> Vec<(usize, Cause)> {
    let mut planner = Planner::new(workspace, &merged.keeps);
    // A drastic fix may rule other requests out, so the harmless ones go first.
    let mut unmet = planner.meet(
        aims,
        &|fix: &Fix| !fix.is_drastic() && rules.allow(fix),
        progress,
    );
    if rules.consent == Some(Consent::Drastic) {
        let left: Vec<Aim> = unmet
            .iter()
            .map(|(index, _)| aims[*index].clone())
            .collect();
        let still = planner
            .meet(&left, &|fix| rules.allow(fix), progress)
            .into_iter();
        unmet = still
            .map(|(index, cause)| (unmet[index].0, cause))
            .collect();
    }
    let mut held = merged.keeps.clone();
    let mut goals = Vec::new();
    for goal in aims.iter().flat_map(Aim::goals) {
        if workspace.engine().holds(goal) {
            held.push(goal.clone());
        } else if planner.engine().holds(goal) {
            goals.push(goal.clone());
        }
    }
    let mut whole = None;
    let is_worth_joining =
        goals.len() > MAX_AT_ONCE || (unmet.is_empty() && planner.steps.len() > 1);
    if is_worth_joining && !rules.is_at_least {
        whole = planner.as_one_fix(&mut *workspace.solver(), &Aim::Values(goals.clone()), &held);
    }
    merged.fixes = whole.map_or(planner.steps, |fix| vec![Step { goals, fix }]);
    for Step { goals, fix } in &merged.fixes {
        workspace.apply_goals(&fix.settings(), goals);
    }
    requirements::name_goals(aims, &mut merged.fixes);
    unmet.retain(|(index, _)| !workspace.engine().has_reached(&aims[*index]));
    unmet
}

fn make_lean(
    workspace: &mut Workspace,
    before: &dyn Solvable,
    wanted: &[Asked],
    merged: &mut Merged,
) {
    let mut met: Vec<Goal> = wanted.iter().map(|it| it.request.goal.clone()).collect();
    met.retain(|goal| workspace.engine().holds(goal));
    let settings = merged.fixes.iter().flat_map(|step| step.fix.settings());
    let kept_off = keeping_off(
        before,
        workspace.weights(),
        &Aim::Values(met),
        &merged.keeps,
        &Vec::from_iter(settings),
    );
    let undone = workspace.apply_goals(&kept_off, &[]).all;
    for step in &mut merged.fixes {
        let effects = &mut step.fix.effects;
        effects.retain(|effect| undone.iter().all(|it| it.option != effect.option));
    }
    merged.kept_off = kept_off.iter().map(|it| it.option).collect();
}

fn causes(
    workspace: &Workspace,
    aims: &[Aim],
    rules: &Rules,
    progress: Progress,
) -> Vec<(usize, Cause)> {
    let mut planner = Planner::new(workspace, &[]);
    let lost = planner.keep_those_met(aims, 0..aims.len());
    let mut unmet = Vec::new();
    // One harmless fix is enough to recommend fixing, and a proof costs less than a fix.
    let mut wants_fix = true;
    for index in lost.iter().copied() {
        progress(unmet.len(), lost.len());
        let mut cause = planner.cause(&aims[index], wants_fix);
        if matches!(&cause, Cause::Refused(fix) if !fix.is_drastic() && rules.allow(fix)) {
            cause = Cause::Locked;
            wants_fix = false;
        }
        unmet.push((index, cause));
    }
    unmet
}

/// The lines that no later one overrides. A line overrides an earlier one about the same
/// option, and a y overrides a y for another member of the same choice.
fn resolve_overrides(workspace: &Workspace, lines: Vec<Asked>, merged: &mut Merged) -> Vec<Asked> {
    let base = lines_of(&workspace.project.config_name, workspace.contents());
    let first_new = base.len();
    let mut all = [base, lines].concat();
    for (position, line) in all.iter_mut().enumerate() {
        line.position = position;
    }
    let mut is_overridden = vec![false; all.len()];
    // For each option its latest line, and for each choice its latest y.
    let mut latest: FxHashMap<OptionId, usize> = FxHashMap::default();
    for (index, later) in all.iter().enumerate() {
        let Goal { option, value } = &later.request.goal;
        let choice = workspace
            .engine()
            .choice_of(*option)
            .filter(|_| *value == Value::Y);
        for key in [Some(*option), choice].into_iter().flatten() {
            let Some(earlier) = latest.insert(key, index) else {
                continue;
            };
            if std::mem::replace(&mut is_overridden[earlier], true) {
                continue;
            }
            let earlier = &all[earlier];
            let differs = earlier.request.goal != later.request.goal;
            // An override within one file has had its warning already.
            if index >= first_new && differs && earlier.file != later.file {
                merged.overrides.push((earlier.clone(), later.clone()));
            }
        }
    }
    let new = all.into_iter().zip(is_overridden).skip(first_new);
    let standing = new.filter(|(_, is_overridden)| !is_overridden);
    standing.map(|(asked, _)| asked).collect()
}

fn lines_of(file: &str, contents: &Contents) -> Vec<Asked> {
    let asked = |request: &SavedLine| Asked {
        file: file.to_owned(),
        request: request.clone(),
        position: 0,
    };
    contents.requests.iter().map(asked).collect()
}
