//! Why a module, a file or a device's driver is built, or what stands in the way of that.

use super::catalogue::{Code, Progress, built};
use super::target::Target;
use crate::model::{CitedLine, Reason, Status, Tri};
use crate::solver::Verdict;
use crate::source::Result;
use crate::workspace::{Advice, Question, Workspace, wording};

pub struct WhyBuilt {
    pub target: Target,
    wanted: Option<Tri>,
    /// `None` if that is unknown.
    pub built: Option<Tri>,
    /// The first line that lists it.
    pub excerpt: CitedLine,
    pub advice: Advice,
    pub reasons: Vec<Reason>,
}

impl Workspace {
    pub fn why_built(
        &self,
        code: &Code,
        target: Target,
        wanted: Option<Tri>,
        progress: Progress,
    ) -> Result<WhyBuilt> {
        let engine = self.engine();
        let matches = code.matches_for(engine, &target, wanted, progress)?;
        let aim = code.aim(engine, Vec::new(), &[(target.clone(), wanted)], progress)?;
        let advice = self.ask(&Question::for_aim(aim), &[]);
        let reasons = match advice.aim.requirements() {
            [only] if advice.verdict == Verdict::Satisfied => only.supports(engine),
            _ => advice.reasons(engine),
        };
        Ok(WhyBuilt {
            built: built(engine, &matches),
            excerpt: matches[0].excerpt.clone(),
            target,
            wanted,
            advice,
            reasons,
        })
    }
}

impl WhyBuilt {
    /// The first line of the answer.
    pub fn verdict_words(&self) -> String {
        let state = match self.built {
            Some(Tri::Y) => "built in",
            Some(Tri::M) => "built as a module",
            Some(Tri::N) => "not built",
            None => "perhaps built",
        };
        let end = if self.reasons.is_empty() { "." } else { ":" };
        let target = &self.target;
        if self.advice.verdict == Verdict::Satisfied {
            return format!("{target} is {state}{end}");
        }
        let level = self.wanted.map(|level| format!("={}", level.as_str()));
        let level = level.unwrap_or_default();
        if let Some(with_tools) = &self.advice.with_tools {
            let lack = wording::lack_words(with_tools);
            return format!("{target}{level} {lack} (it is {state}){end}");
        }
        let status = match self.advice.status() {
            Status::Unknown => "locked, and the solver could not tell whether anything unlocks it",
            status => status.name(),
        };
        format!("{target}{level} is {status} (it is {state}){end}")
    }
}
