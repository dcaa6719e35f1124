//! Giving options values: exactly as asked, or together with a fix.
//!
//! Either all of the values hold afterwards, or nothing has changed. A drastic fix is applied only
//! with `Consent::Drastic`.

use super::Workspace;
use super::advice::{Advice, Question, command_limit};
use crate::model::{Change, Edit, Goal, Reason};
use crate::solver::{Aim, Fix, Solvable, Verdict};

/// Which fixes the user has agreed to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Consent {
    Harmless,
    Drastic,
}

/// What a successful `set` changed.
pub struct Applied {
    /// In the order in which they were evaluated.
    pub all: Vec<Change>,
    /// The options that were set, by the user or by the fix.
    pub changes: Vec<Change>,
    /// What followed by itself.
    pub effects: Vec<Change>,
}

/// Why values cannot be set as they are.
pub struct Rejection {
    /// The configuration with the values written into it, which the reasons speak of.
    pub trial: Box<dyn Solvable>,
    pub unmet: Vec<(Goal, Vec<Reason>)>,
}

/// All that the solver has to say about some values.
pub struct FixReport {
    pub advice: Advice,
    /// If kept values exclude the goals: the fixes that there would be without those.
    pub fixes_if_released: Vec<Fix>,
    /// If the goals are impossible together: one of them that takes a drastic fix even by itself.
    /// That is then the likely cause, rather than the other goals.
    pub drastic_goal: Option<(Goal, Fix)>,
}

impl Consent {
    pub fn covers(self, fix: &Fix) -> bool {
        self == Consent::Drastic || !fix.is_drastic()
    }
}

impl Workspace {
    /// Answers at once, on this thread, keeping `keeps` besides the pins.
    pub fn ask(&self, question: &Question, keeps: &[Goal]) -> Advice {
        let mut advice = question.answer_now(&mut *self.solver(), &self.pins(), keeps);
        let (builds, kept) = (self.other_builds.as_deref(), [&self.pins(), keeps].concat());
        advice.add_tools(builds, self.engine(), &kept, &command_limit());
        advice
    }

    /// Sets the values as one step, and makes no other change.
    pub fn set_exactly(&mut self, goals: &[Goal]) -> Result<Applied, Rejection> {
        let applied = self.apply_goals(&[], goals);
        let engine = self.engine();
        let mut unmet = Vec::new();
        for goal in goals.iter().filter(|goal| !engine.holds(goal)) {
            unmet.push((goal.clone(), engine.explain(goal.option, Some(&goal.value))));
        }
        if unmet.is_empty() {
            return Ok(applied);
        }
        let trial = engine.fork();
        self.undo();
        Err(Rejection { trial, unmet })
    }

    /// Reaches the aim by setting only its values, and the options that are there for the code
    /// that it asks for. If more would have to change, it changes nothing, and gives the advice.
    pub fn set_directly(&mut self, aim: &Aim) -> Result<Applied, Box<Advice>> {
        let advice = self.ask(&Question::for_aim(aim.clone()), &[]);
        let mut fixes = advice.verdict.fixes().iter();
        let settings = match fixes.find(|fix| fix.is_direct(aim)) {
            Some(fix) => fix.settings(),
            None if advice.verdict == Verdict::Satisfied => Vec::new(),
            None => return Err(advice.into()),
        };
        Ok(self.apply_goals(&settings, aim.goals()))
    }

    /// The best fix for the goals, or why there is none, without the proof.
    pub fn verdict(&self, goals: &[Goal]) -> Verdict {
        let aim = Aim::Values(goals.to_vec());
        self.solver().best_fix(&aim, &[], &command_limit())
    }

    pub fn find_fixes(&self, aim: &Aim, keeps: &[Goal]) -> FixReport {
        let (question, goals) = (Question::for_aim(aim.clone()), aim.goals());
        let mut report = FixReport {
            advice: self.ask(&question, keeps),
            fixes_if_released: Vec::new(),
            drastic_goal: None,
        };
        match &report.advice.verdict {
            Verdict::Excluded(blocking) => {
                let mut others = keeps.to_vec();
                others.retain(|keep| !blocking.contains(keep));
                report.fixes_if_released = self.ask(&question, &others).verdict.fixes().to_vec();
            }
            Verdict::Impossible if goals.len() > 1 => {
                report.drastic_goal = self.drastic_goal_among(goals);
            }
            _ => {}
        }
        report
    }

    /// `None` also if some goal is impossible by itself, which is then cause enough.
    fn drastic_goal_among(&self, goals: &[Goal]) -> Option<(Goal, Fix)> {
        let mut found = None;
        for goal in goals {
            let verdict = self.verdict(std::slice::from_ref(goal));
            if verdict == Verdict::Impossible {
                return None;
            }
            let drastic = verdict.fixes().first().filter(|fix| fix.is_drastic());
            found = found.or(drastic.map(|fix| (goal.clone(), fix.clone())));
        }
        found
    }

    /// Makes the report's best fix and sets its goals, as one step. `None` if there is no fix, or
    /// only a drastic one that the user has not agreed to.
    pub fn apply_best_fix(&mut self, report: &FixReport, consent: Consent) -> Option<Applied> {
        if report.advice.verdict == Verdict::Satisfied {
            return Some(self.apply_goals(&[], report.advice.aim.goals()));
        }
        let fix = report.advice.best_fix().filter(|fix| consent.covers(fix))?;
        Some(self.apply_goals(&fix.settings(), report.advice.aim.goals()))
    }

    /// One step, which pins nothing: a later request is free to undo this one.
    pub(super) fn apply_goals(&mut self, settings: &[Goal], goals: &[Goal]) -> Applied {
        let edits: Vec<Edit> = settings.iter().chain(goals).map(Edit::from).collect();
        let all = self.apply(edits.clone(), &[]);
        let is_set = |change: &Change| edits.iter().any(|edit| edit.option == change.option);
        let (changes, effects) = all.iter().cloned().partition(is_set);
        Applied {
            all,
            changes,
            effects,
        }
    }
}
