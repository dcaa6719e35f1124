//! Why an option has its value, or what stands in the way of another.

use super::Workspace;
use super::advice::{Advice, Question};
use crate::model::{Goal, OptionId, Origin, Reason, Status};
use crate::solver::Aim;

pub struct Why {
    pub option: OptionId,
    pub topic: Topic,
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
            Topic::Conflict => Some(Question {
                aims: vec![Aim::NoConflict(option)],
                in_full: true,
            }),
            Topic::Present if engine.is_changeable(option) || is_derived => None,
            Topic::Present => {
                let node = engine.main_node(option);
                node.map(|node| Question::unlocking(engine, node, true))
            }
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
            _ => engine.explain(option, None),
        };
        Why {
            option,
            topic,
            status,
            reasons,
            advice,
        }
    }
}
