//! Why an option has its value, or what stands in the way of another.

use super::Workspace;
use super::advice::{Advice, Question};
use super::wording::value_words;
use crate::model::{CitedLine, Fact, Goal, OptionId, Origin, Reason, Status};
use crate::solver::{Aim, Solvable};

pub struct Why {
    pub option: OptionId,
    pub topic: Topic,
    /// "Impossible" also where only COMPILE_TEST offers the value, as it could never run here.
    pub status: Status,
    pub reasons: Vec<Reason>,
    /// What the solver said, if there was anything to ask it.
    pub advice: Option<Advice>,
}

/// What the answer is about.
pub enum Topic {
    /// The value that the option has.
    Present,
    /// A value that it does not have.
    Wanted(Goal),
    /// The conflict that it is in, which stops the build.
    Conflict,
}

impl Why {
    /// Whether it is impossible in a build that runs, although COMPILE_TEST would offer it.
    pub fn needs_compile_test(&self) -> bool {
        let has_fix = self.advice.iter().any(|it| it.best_fix().is_some());
        self.status == Status::Impossible && has_fix
    }
}

impl Workspace {
    pub fn why(&self, option: OptionId, wanted: Option<Goal>) -> Why {
        let engine = self.engine();
        let topic = match wanted {
            Some(goal) if !engine.holds(&goal) => Topic::Wanted(goal),
            _ if engine.forbids_conflicts() && engine.conflicts().contains(&option) => {
                Topic::Conflict
            }
            _ => Topic::Present,
        };
        // There is nothing to unlock in data that the model works out.
        let is_derived =
            matches!(engine.origin(option), Origin::Fixed(_)) && !engine.kind(option).is_switch();
        let question = match &topic {
            Topic::Wanted(goal) => Some(Question::about(vec![goal.clone()])),
            Topic::Conflict => Some(Question::for_aim(Aim::NoConflict(option))),
            Topic::Present if engine.is_changeable(option) || is_derived => None,
            Topic::Present => Question::unlocking_anywhere(engine, option),
        };
        let advice = question.map(|question| self.ask(&question, &[]));
        let status = match &advice {
            Some(advice) => advice.status(),
            None if engine.origin(option) == Origin::Unknown => Status::Unknown,
            None if is_derived => Status::Locked,
            None => Status::Available,
        };
        let is_impossible = status == Status::Impossible;
        let reasons = match (&topic, &advice) {
            (Topic::Conflict, _) if !is_impossible => engine.explain_conflict(option).because,
            (Topic::Conflict | Topic::Wanted(_), Some(advice)) => advice.reasons(engine),
            (Topic::Present, Some(advice)) if is_impossible && engine.kind(option).is_switch() => {
                advice.reasons(engine)
            }
            (
                Topic::Present,
                Some(Advice {
                    aim: Aim::Visible(node),
                    ..
                }),
            ) if Some(*node) != engine.main_node(option) => engine.explain_hidden(*node),
            _ => self.explain_present(option),
        };
        let mut why = Why {
            option,
            topic,
            status,
            reasons,
            advice,
        };
        if why.advice.iter().any(|it| self.is_only_compile_tested(it)) {
            why.status = Status::Impossible;
        }
        why
    }

    /// Why the option has its value. One that was set is cited from the file, with its default.
    pub fn explain_present(&self, option: OptionId) -> Vec<Reason> {
        let mut reasons = self.engine.explain(option, None);
        let input = reasons.iter_mut().find(|it| it.fact == Fact::Input);
        let (Some(input), Some(file), Some(line)) = (input, self.start(), self.line_of(option))
        else {
            return reasons;
        };
        let mut text = format!("set in {}", file.name);
        if let Some(trial) = self.with_default(option) {
            text += &format!("; by default it would be {}", value_words(&*trial, option));
            let mut causes = trial.explain(option, None);
            causes.retain(|cause| matches!(cause.fact, Fact::Default { .. }));
            input.because = causes;
        }
        input.fact = Fact::Outside {
            option: None,
            text,
            excerpt: CitedLine {
                subject: self.engine.name(option).into(),
                file: file.name.clone(),
                line,
            },
        };
        reasons
    }

    /// The configuration with the option left to its default, if that gives it another value.
    pub fn with_default(&self, option: OptionId) -> Option<Box<dyn Solvable>> {
        let engine = self.engine();
        if engine.decisions().is_some() || engine.facts().is_some() {
            return None;
        }
        let mut trial = engine.fork();
        trial.apply(&self.resetting(option));
        (trial.value(option) != engine.value(option)).then_some(trial)
    }
}
