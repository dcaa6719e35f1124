//! Modules, files and devices as an aim for the solver: the code gets built.
//!
//! The solver is given the makefiles' whole condition, and no option is picked for it. So it weighs
//! every way to build the code, and no option counts as one that the user has asked to change.

use super::catalogue::{Code, doubts_in, own_tests, when};
use super::checklists::requirement_for;
use super::target::Target;
use crate::kbuild::{Match, Unit};
use crate::model::{Condition, Engine, Goal, Kind, Progress, Requirement, Test, Tri, Value};
use crate::solver::Aim;
use crate::source::{Diagnostic, Result};

impl Code {
    /// The goals together with the targets. A target with no level may be a module or built in.
    pub fn aim(
        &self,
        engine: &dyn Engine,
        mut goals: Vec<Goal>,
        targets: &[(Target, Option<Tri>)],
        progress: Progress,
    ) -> Result<Aim> {
        let mut requirements = Vec::new();
        for (target, level) in targets {
            if let Target::List(name) = target {
                requirements.push(requirement_for(engine, name, *level)?);
                continue;
            }
            let matches = self.matches_for(engine, target, *level, progress)?;
            requirements.push(requirement(target, *level, &matches));
            if *level == Some(Tri::N) && matches!(target, Target::Module(_)) {
                goals.extend(switching_off(engine, &matches));
            }
        }
        Ok(Aim::of(goals, requirements))
    }

    /// For words that must all be targets, such as `for:docker` or `module:fuse=y`.
    pub fn requirements(
        &self,
        engine: &dyn Engine,
        words: &[String],
        progress: Progress,
    ) -> Result<Vec<Requirement>> {
        let mut targets = Vec::new();
        for word in words {
            let Some(target) = Target::with_level(word)? else {
                let message =
                    format!("{word} is none of for:LIST, module:NAME, file:PATH and device:ID");
                return Err(Diagnostic::error(message));
            };
            targets.push(target);
        }
        let aim = self.aim(engine, Vec::new(), &targets, progress)?;
        Ok(aim.requirements().into())
    }

    /// The matches that count for a goal of this level.
    pub fn matches_for(
        &self,
        engine: &dyn Engine,
        target: &Target,
        level: Option<Tri>,
        progress: Progress,
    ) -> Result<Vec<Match<'_>>> {
        let mut matches = self.matches(engine, target, progress)?;
        if level != Some(Tri::N) {
            keep_most_particular(&mut matches);
        }
        Ok(matches)
    }
}

/// A driver for a whole class does not do where there is one for this very device.
pub(super) fn keep_most_particular(matches: &mut Vec<Match>) {
    let best = matches.iter().map(|each| each.rank).min();
    matches.retain(|each| Some(each.rank) == best);
}

pub(super) fn requirement(target: &Target, level: Option<Tri>, matches: &[Match]) -> Requirement {
    let condition = match level {
        None => when(matches, Unit::built),
        Some(Tri::N) => when(matches, Unit::built).negated(),
        Some(Tri::M) => when(matches, Unit::built_as_module),
        Some(Tri::Y) => when(matches, Unit::built_in),
    };
    let word = match level {
        Some(level) => format!("{target}={}", level.as_str()),
        None => target.to_string(),
    };
    Requirement {
        word,
        condition,
        own_options: own_tests(matches).options(),
    }
}

/// Whoever wants to be rid of a module means its option, and all that hangs from that.
fn switching_off(engine: &dyn Engine, matches: &[Match]) -> Option<Goal> {
    match own_tests(matches) {
        Condition::Test(Test::Level(option, _), _)
            if engine.kind(option) == Kind::Tristate && matches[0].unit.can_be_module() =>
        {
            Some(Goal::new(option, Value::N))
        }
        _ => None,
    }
}

/// A warning for each line that the aim rests on, and that the solver takes to hold.
pub fn doubts(aim: &Aim) -> Vec<Diagnostic> {
    let each = aim.requirements().iter();
    each.flat_map(|it| doubts_in(&it.word, &it.condition))
        .collect()
}
