//! The fixes for some goals, and making one. Either all of the goals hold afterwards, or nothing
//! has changed.

use super::names::{Resolved, resolve_goals};
use super::{Action, Outcome, Request, Subject};
use crate::model::{Edit, Goal, NamedGoal, Status, Watcher};
use crate::solver::{Aim, Fix, Limit, Verdict, keeping_off};
use crate::source::Result;
use crate::workspace::advice::{Advice, Question, advise};
use crate::workspace::goals::{FINDING_FIXES, fix_for_many};
use crate::workspace::kernel::{Code, doubts, plan_patch};
use crate::workspace::packages::AddedPackages;
use crate::workspace::{Workspace, unneeded};

pub(super) fn reach(
    workspace: &mut Workspace,
    request: &Request,
    keeps: &[Goal],
    packages: Option<AddedPackages>,
    watcher: Watcher,
) -> Result<Outcome> {
    let Resolved {
        goals,
        targets,
        renamed,
    } = resolve_goals(workspace, &request.goals)?;
    let engine = workspace.engine();
    let mut outcome = Outcome::new(workspace, request, Subject::Goals);
    outcome.goals = goals.iter().map(|it| NamedGoal::of(engine, it)).collect();
    outcome.renamed = renamed;
    outcome.packages = packages;

    let mut aim = Aim::Values(goals.clone());
    let mut known_fix = None;
    if !targets.is_empty() || request.patch.is_some() {
        let code = Code::of(workspace)?;
        aim = code.aim(
            engine,
            goals,
            &targets,
            &mut *watcher(Code::READING_DEVICES),
        )?;
        if let Some(patch) = &request.patch {
            let plan = plan_patch(
                workspace,
                &code,
                patch,
                &aim,
                keeps,
                request.consent,
                watcher,
            )?;
            outcome.warnings.clone_from(&plan.notes);
            known_fix = plan.fix.clone();
            let Some(whole) = outcome.patch.insert(plan).aim.clone() else {
                outcome.status = Status::Impossible;
                return Ok(outcome);
            };
            aim = whole;
        }
        outcome.warnings.extend(doubts(&aim));
    }
    if request.action == Action::Set && aim.requirements().is_empty() && !breaks(workspace, &aim) {
        let mut kept_off = Vec::new();
        if request.is_lean {
            kept_off = keeping_off(workspace.engine(), workspace.weights(), &aim, keeps, &[]);
        }
        set_exactly(workspace, &kept_off, aim.goals(), &mut outcome);
        if outcome.applied.is_some() {
            outcome.kept_off = kept_off.iter().map(|it| it.option).collect();
            see_to_unneeded(workspace, request, aim.goals(), keeps, &mut outcome);
            return Ok(outcome);
        }
    }
    if known_fix.is_none() {
        known_fix = fix_for_many(workspace, &aim, keeps, &mut *watcher(FINDING_FIXES));
    }
    let mut advice = match known_fix {
        Some(fix) => {
            let mut advice = Advice::new(aim.clone(), Verdict::Fixable(vec![fix]));
            if request.is_lean {
                advice.add_lean_forms(workspace.engine(), workspace.weights(), keeps);
            }
            advice
        }
        None => advise(workspace, &Question::for_aim(aim.clone()), keeps),
    };
    if request.is_lean {
        advice.make_lean();
    }
    outcome.take_advice(advice);
    if let Some(fix) = fix_to_make(request, &outcome, &aim) {
        outcome.applied = Some(workspace.apply_goals(&fix.settings(), aim.goals()));
        outcome.kept_off = fix.kept_off;
        see_to_unneeded(workspace, request, aim.goals(), keeps, &mut outcome);
    } else {
        add_causes(workspace, &aim, keeps, &mut outcome);
    }
    Ok(outcome)
}

/// Whether setting the goals would keep the machine from coming back up.
fn breaks(workspace: &Workspace, aim: &Aim) -> bool {
    let edits = Vec::from_iter(aim.goals().iter().map(Edit::from));
    !workspace.breakages(&edits).is_empty()
}

/// Finds what the goals have left behind, and removes it if the request says so.
fn see_to_unneeded(
    workspace: &mut Workspace,
    request: &Request,
    goals: &[Goal],
    keeps: &[Goal],
    outcome: &mut Outcome,
) {
    let Some(applied) = &mut outcome.applied else {
        return;
    };
    // The same command again, now with the flag, speaks of what the last one did.
    let is_repeat = request.removes_unneeded && applied.all.is_empty();
    let before = (!is_repeat).then_some(&*outcome.engine);
    outcome.unneeded = unneeded(workspace, before, goals, keeps);
    if request.removes_unneeded && !outcome.unneeded.settings.is_empty() {
        let removal = workspace.apply_goals(&[], &std::mem::take(&mut outcome.unneeded).settings);
        applied.all.extend(removal.all);
        applied.changes.extend(removal.changes);
        applied.effects.extend(removal.effects);
    }
}

fn set_exactly(
    workspace: &mut Workspace,
    kept_off: &[Goal],
    goals: &[Goal],
    outcome: &mut Outcome,
) {
    let applied = workspace.apply_goals(kept_off, goals);
    let trial = workspace.engine();
    let mut unmet = Vec::new();
    for goal in goals.iter().filter(|goal| !trial.holds(goal)) {
        unmet.push((
            trial.assignment(goal),
            trial.explain(goal.option, Some(&goal.value)),
        ));
    }
    if unmet.is_empty() {
        outcome.applied = Some(applied);
        return;
    }
    outcome.engine = trial.fork();
    outcome.subject = Subject::Rejected(unmet);
    workspace.undo();
}

/// `None` if the request allows none of the fixes.
fn fix_to_make(request: &Request, outcome: &Outcome, aim: &Aim) -> Option<Fix> {
    let mut fixes = outcome.fixes().iter();
    let fix = match (request.action, &outcome.subject) {
        (Action::Explain | Action::ListFixes, _) | (_, Subject::Rejected(_)) => return None,
        _ if outcome.advice.as_ref()?.verdict == Verdict::Satisfied => return Some(Fix::default()),
        // The options that are there for the code itself are no further change.
        (Action::Set, _) => fixes.find(|fix| fix.is_direct(aim) && fix.harm.breakages.is_empty()),
        (Action::Fix, _) => fixes.next().filter(|fix| request.consent.covers(fix)),
    };
    fix.cloned()
}

/// What else helps to understand goals that were not set.
fn add_causes(workspace: &Workspace, aim: &Aim, keeps: &[Goal], outcome: &mut Outcome) {
    if outcome.action == Action::Set {
        outcome.status = outcome.status.max(Status::Locked);
        match &outcome.subject {
            _ if outcome.is_for_other_board() => outcome.subject = Subject::Goals,
            Subject::Rejected(unmet) => {
                outcome.reasons = unmet
                    .iter()
                    .flat_map(|(_, reasons)| reasons)
                    .cloned()
                    .collect();
            }
            _ => {
                let words = aim.words(workspace.engine()).join(" ");
                outcome.subject = Subject::Rejected(vec![(words, outcome.reasons.clone())]);
            }
        }
    }
    match outcome.advice.as_ref().map(|it| &it.verdict) {
        Some(Verdict::Excluded(blocking)) => {
            let mut others = keeps.to_vec();
            others.retain(|keep| !blocking.contains(keep));
            let mut released = advise(workspace, &Question::for_aim(aim.clone()), &others).verdict;
            if let Some(packages) = &outcome.packages {
                packages.charge(&mut released);
            }
            outcome.fixes_if_released = released.fixes().to_vec();
        }
        Some(Verdict::Impossible) if aim.goals().len() > 1 => {
            outcome.drastic_goal = drastic_goal_among(workspace, aim.goals());
        }
        _ => {}
    }
}

/// `None` also if some goal is impossible by itself, which is then cause enough.
fn drastic_goal_among(workspace: &Workspace, goals: &[Goal]) -> Option<(Goal, Fix)> {
    let mut solver = workspace.solver();
    let limit = Limit::for_a_command();
    let mut aims = goals.iter().cloned().map(Aim::from);
    if aims.any(|aim| solver.status(&aim, &[], &limit) == Verdict::Impossible) {
        return None;
    }
    goals.iter().find_map(|goal| {
        let verdict = solver.best_fix(&goal.clone().into(), &[], &limit);
        let fix = verdict.fixes().first().filter(|fix| fix.is_drastic())?;
        Some((goal.clone(), fix.clone()))
    })
}
