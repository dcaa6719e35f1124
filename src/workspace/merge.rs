//! Applying fragments as the kernel's merge_config.sh does, and accounting for every request.
//!
//! Each request ends in one of three ways: it holds, a later one overrides it, or it is lost and
//! the outcome says why. No fix for one request undoes another that holds.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::Workspace;
use super::advice::command_limit;
use super::set::Consent;
use super::upgrade::carry_over;
use crate::model::{Contents, Goal, OptionId, Request, Status, Value};
use crate::solver::{Aim, Fix, Limit, ProgressCallback, Solver, Verdict};
use crate::source::Result;

/// How many sets of requests are set aside in turn, in looking for what really blocks another.
const MAX_RELEASES: usize = 8;

pub struct Fragment {
    pub name: String,
    pub contents: Contents,
}

/// A request, with the file that it stands in.
#[derive(Clone, PartialEq)]
pub struct Asked {
    pub file: String,
    pub request: Request,
}

/// Which fixes a merge may add.
pub struct Fixing {
    pub consent: Consent,
    /// What no fix may change: an option with a value, or else with the one that the fragments
    /// leave it.
    pub keeps: Vec<(OptionId, Option<Value>)>,
    /// Is told how many of the requests that need a fix have been dealt with.
    pub progress: ProgressCallback,
}

#[derive(Default)]
pub struct Merged {
    /// Pairs of an earlier line and the later one that says something else.
    pub overrides: Vec<(Asked, Asked)>,
    pub fixes: Vec<(Vec<Goal>, Fix)>,
    pub lost: Vec<Lost>,
    /// No fixes were allowed, and a harmless one would bring back some lost request.
    pub could_be_fixed: bool,
}

pub struct Lost {
    pub asked: Asked,
    pub status: Status,
    /// The drastic fix that it would take, where that is what stands in its way.
    pub drastic: Option<Fix>,
    /// Otherwise: the other requests, and the kept values, that rule it out.
    pub rivals: Vec<Asked>,
    pub blocking_keeps: Vec<Goal>,
}

impl Workspace {
    /// A bare name may stand for several files of the tree, which come in the order of merging.
    pub fn read_fragments(&self, path: &Path) -> Result<Vec<Fragment>> {
        let mut fragments = Vec::new();
        for (name, text) in self.project.read_fragments(path)? {
            let mut contents = self.engine.read(&name, &text).checked()?;
            carry_over(self.engine(), &name, &mut contents);
            fragments.push(Fragment { name, contents });
        }
        Ok(fragments)
    }

    pub fn merge(&mut self, fragments: &[Fragment], fixing: Option<&Fixing>) -> Merged {
        let mut merged = Merged::default();
        let mut lines = Vec::new();
        for fragment in fragments {
            lines.extend(lines_of(&fragment.name, &fragment.contents));
        }
        let all: Vec<Goal> = lines
            .iter()
            .map(|asked| asked.request.goal.clone())
            .collect();
        let wanted = self.resolve_overrides(lines, &mut merged);
        self.apply(all.iter().map(Into::into).collect(), &[]);

        let goals: Vec<Goal> = wanted
            .iter()
            .map(|asked| asked.request.goal.clone())
            .collect();
        let mut keeps = Vec::new();
        if let Some(fixing) = fixing {
            for (option, value) in &fixing.keeps {
                let value = value.as_ref().unwrap_or(self.engine.value(*option));
                keeps.push(Goal::new(*option, value.clone()));
            }
            self.rescue_all(&goals, &keeps, fixing, &mut merged);
        }
        self.account_for_losses(&wanted, &keeps, fixing, &mut merged);
        merged
    }

    /// The lines that no later one overrides. A line overrides an earlier one about the same
    /// option, and a y overrides a y for another member of the same choice.
    fn resolve_overrides(&self, lines: Vec<Asked>, merged: &mut Merged) -> Vec<Asked> {
        let base = lines_of(&self.project.config_name, &self.contents);
        let first_new = base.len();
        let all = [base, lines].concat();
        let mut is_overridden = vec![false; all.len()];
        // For each option its latest line, and for each choice its latest y.
        let mut latest: FxHashMap<OptionId, usize> = FxHashMap::default();
        for (index, later) in all.iter().enumerate() {
            let Goal { option, value } = &later.request.goal;
            let choice = self
                .engine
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

    fn rescue_all(&mut self, goals: &[Goal], keeps: &[Goal], fixing: &Fixing, merged: &mut Merged) {
        let mut lost = goals.to_vec();
        lost.retain(|goal| !self.engine.holds(goal));
        let mut rescue = |lost: &[Goal], consent: Consent, limit: Limit| {
            if lost.iter().all(|goal| self.engine.holds(goal)) {
                return;
            }
            let (aim, kept) = (Aim::Values(lost.to_vec()), self.kept_by_fixes(goals, keeps));
            let verdict = self.solver().best_fix(&aim, &kept, &limit);
            if let Some(fix) = verdict.fixes().first().filter(|fix| consent.covers(fix)) {
                self.apply_goals(&fix.settings(), lost);
                merged.fixes.push((lost.to_vec(), fix.clone()));
            }
        };
        // Together they may share changes. One by one, a hopeless request does not sink the rest.
        if lost.len() > 1 {
            let limit = command_limit().reporting_to(fixing.progress.clone());
            rescue(&lost, fixing.consent, limit);
        }
        // A drastic fix may rule other requests out, so the harmless ones go first.
        for (done, goal) in lost.chunks(1).enumerate() {
            (fixing.progress)(done, lost.len());
            rescue(goal, Consent::Harmless, command_limit());
        }
        if fixing.consent == Consent::Drastic {
            for goal in lost.chunks(1) {
                rescue(goal, Consent::Drastic, command_limit());
            }
        }
    }

    /// The requests that hold, and the kept values.
    fn kept_by_fixes(&self, goals: &[Goal], keeps: &[Goal]) -> Vec<Goal> {
        let holding = goals.iter().filter(|goal| self.engine.holds(goal));
        holding.chain(keeps).cloned().collect()
    }

    fn account_for_losses(
        &self,
        wanted: &[Asked],
        keeps: &[Goal],
        fixing: Option<&Fixing>,
        merged: &mut Merged,
    ) {
        let goals: Vec<Goal> = wanted
            .iter()
            .map(|asked| asked.request.goal.clone())
            .collect();
        let kept = self.kept_by_fixes(&goals, keeps);
        let is_forced = fixing.is_some_and(|fixing| fixing.consent == Consent::Drastic);
        let mut solver = None;
        for asked in wanted
            .iter()
            .filter(|asked| !self.engine.holds(&asked.request.goal))
        {
            let solver = &mut **solver.get_or_insert_with(|| self.solver());
            let aim = Aim::Values(vec![asked.request.goal.clone()]);
            // One harmless fix is enough to recommend fixing, and a status costs less than a fix.
            let verdict = if merged.could_be_fixed {
                solver.status(&aim, &kept, &command_limit())
            } else {
                solver.best_fix(&aim, &kept, &command_limit())
            };
            let mut lost = Lost {
                asked: asked.clone(),
                status: verdict.status().max(Status::Locked),
                drastic: None,
                rivals: Vec::new(),
                blocking_keeps: Vec::new(),
            };
            match (&verdict, verdict.fixes().first()) {
                (_, Some(fix)) if fix.is_drastic() => lost.drastic = Some(fix.clone()),
                (_, Some(_)) => merged.could_be_fixed = fixing.is_none(),
                (Verdict::Excluded(blocking), _) => {
                    if !is_forced {
                        lost.drastic = drastic_cause(solver, &aim, &kept, blocking);
                    }
                    if lost.drastic.is_none() {
                        let blocks = |other: &&Asked| blocking.contains(&other.request.goal);
                        lost.rivals = wanted.iter().filter(blocks).cloned().collect();
                        lost.blocking_keeps = blocking.clone();
                        lost.blocking_keeps.retain(|keep| keeps.contains(keep));
                    }
                }
                _ => {}
            }
            merged.lost.push(lost);
        }
    }
}

/// The drastic fix that the aim would need even if no request blocked it. The clash between the
/// requests is then that change's doing: both would be fine on a machine that had what they need.
fn drastic_cause(
    solver: &mut dyn Solver,
    aim: &Aim,
    kept: &[Goal],
    blocking: &[Goal],
) -> Option<Fix> {
    let (mut kept, mut blocking) = (kept.to_vec(), blocking.to_vec());
    for _ in 0..MAX_RELEASES {
        kept.retain(|keep| !blocking.contains(keep));
        match solver.best_fix(aim, &kept, &command_limit()) {
            Verdict::Excluded(more) => blocking = more,
            verdict => {
                let best = verdict.fixes().first();
                return best.filter(|fix| !fix.harm.platform.is_empty()).cloned();
            }
        }
    }
    None
}

fn lines_of(file: &str, contents: &Contents) -> Vec<Asked> {
    let asked = |request: &Request| Asked {
        file: file.to_owned(),
        request: request.clone(),
    };
    contents.requests.iter().map(asked).collect()
}
