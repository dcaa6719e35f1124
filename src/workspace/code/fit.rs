//! As many requirements as one acceptable fix can meet, the earlier ones first.
//!
//! It finds a maximal satisfiable subset by divide and conquer, so a list that can all be met takes
//! one call to the solver.

use crate::model::{Goal, Reason, Requirement};
use crate::solver::{Aim, Fix, Solver, Verdict};
use crate::source::Diagnostic;
use crate::workspace::Workspace;
use crate::workspace::advice::{Question, command_limit};

pub struct LeftOut {
    /// How the user knows it.
    pub name: String,
    pub hindrance: Hindrance,
}

/// Why a requirement was left out.
pub enum Hindrance {
    /// The tree has no such thing for this architecture. With the error's lines.
    Unlisted(Vec<String>),
    /// No configuration has it, for these reasons.
    Impossible(Vec<Reason>),
    /// It takes this fix, which is not acceptable.
    Harmful(Box<Fix>),
    /// It could be had, but not together with the others; and not with this one, if there is one.
    Clash(Option<String>),
    /// The solver found neither a fix nor a proof.
    Unknown,
}

/// The search so far: which requirements are met, and which were left out.
pub(super) struct Fitting<'a> {
    solver: Box<dyn Solver>,
    goals: &'a [Goal],
    keeps: &'a [Goal],
    accepts: &'a dyn Fn(&Fix) -> bool,
    pub met: Vec<Requirement>,
    pub left_out: Vec<LeftOut>,
    /// The fix for all that are met, if they need one.
    pub fix: Option<Fix>,
}

impl<'a> Fitting<'a> {
    pub fn new(
        workspace: &Workspace,
        goals: &'a [Goal],
        keeps: &'a [Goal],
        accepts: &'a dyn Fn(&Fix) -> bool,
    ) -> Fitting<'a> {
        Fitting {
            solver: workspace.solver(),
            goals,
            keeps,
            accepts,
            met: Vec::new(),
            left_out: Vec::new(),
            fix: None,
        }
    }

    pub fn add(&mut self, more: &[Requirement]) {
        if more.is_empty() {
            return;
        }
        let verdict = self.verdict(&[&self.met, more].concat());
        if self.is_acceptable(&verdict) {
            self.met.extend_from_slice(more);
            self.fix = verdict.fixes().first().cloned();
        } else if let [only] = more {
            let (name, hindrance) = (only.word.clone(), self.hindrance(only));
            self.left_out.push(LeftOut { name, hindrance });
        } else {
            let (first, second) = more.split_at(more.len() / 2);
            self.add(first);
            self.add(second);
        }
    }

    fn aim(&self, requirements: &[Requirement]) -> Aim {
        Aim::of(self.goals.to_vec(), requirements.to_vec())
    }

    fn verdict(&mut self, requirements: &[Requirement]) -> Verdict {
        let aim = self.aim(requirements);
        self.solver.best_fix(&aim, self.keeps, &command_limit())
    }

    fn is_acceptable(&self, verdict: &Verdict) -> bool {
        *verdict == Verdict::Satisfied || verdict.fixes().first().is_some_and(self.accepts)
    }

    fn hindrance(&mut self, requirement: &Requirement) -> Hindrance {
        let alone = std::slice::from_ref(requirement);
        let verdict = self.verdict(alone);
        if self.is_acceptable(&verdict) {
            return Hindrance::Clash(self.rival_of(requirement));
        }
        match verdict {
            Verdict::Fixable(mut fixes) => Hindrance::Harmful(fixes.remove(0).into()),
            Verdict::Unknown => Hindrance::Unknown,
            _ => {
                let question = Question::for_aim(self.aim(alone));
                let advice = question.answer_now(&mut *self.solver, &[], self.keeps);
                Hindrance::Impossible(advice.reasons(self.solver.engine()))
            }
        }
    }

    /// Bisects what is met so far, for one requirement that the given one cannot be had with.
    fn rival_of(&mut self, requirement: &Requirement) -> Option<String> {
        let mut suspects = self.met.clone();
        while suspects.len() > 1 {
            let second = suspects.split_off(suspects.len() / 2);
            if !self.clashes(requirement, &suspects) {
                suspects = second;
            }
        }
        if !self.clashes(requirement, &suspects) {
            return None;
        }
        suspects.pop().map(|rival| rival.word)
    }

    fn clashes(&mut self, one: &Requirement, others: &[Requirement]) -> bool {
        let verdict = self.verdict(&[others, std::slice::from_ref(one)].concat());
        !self.is_acceptable(&verdict)
    }
}

impl LeftOut {
    pub(super) fn unlisted(name: String, error: &Diagnostic) -> LeftOut {
        let mut lines = vec![error.message().to_owned()];
        lines.extend_from_slice(error.notes());
        LeftOut {
            name,
            hindrance: Hindrance::Unlisted(lines),
        }
    }
}
