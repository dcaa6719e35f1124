//! Which other architectures can have what this one cannot.
//!
//! Each architecture's model is loaded with its toolchain left open, asked one question, and
//! dropped. That takes about a second, so it is done only when the user asks.

use std::sync::Arc;

use super::Workspace;
use super::advice::{Advice, command_limit};
use crate::model::{Engine, Goal, OptionId, Tri, Value, find_typed, map_in_parallel};
use crate::project::OtherBuilds;
use crate::solver::{Aim, Verdict, no_weights};

/// A goal by its name, which means the same in every architecture's model.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct NamedGoal {
    pub name: String,
    /// `None` stands for any value but off.
    pub value: Option<String>,
}

#[derive(Clone, Default)]
pub struct ArchitectureSurvey {
    /// The one that this build is for. It is in neither list.
    pub here: String,
    /// Those that can have the goals with some toolchain.
    pub native: Vec<String>,
    /// Those that can have them only under COMPILE_TEST.
    pub compile_tested: Vec<String>,
    /// The first goal's prompt, on the first architecture that has one.
    pub prompt: Option<String>,
}

enum Availability {
    Native,
    CompileTested,
    Impossible,
}

impl ArchitectureSurvey {
    /// The best ones that there are.
    pub fn best(&self) -> &[String] {
        if self.native.is_empty() {
            &self.compile_tested
        } else {
            &self.native
        }
    }

    /// The one to name in a command: a common one, if there is a choice.
    pub fn example(&self) -> Option<&str> {
        let names = self.best().iter().map(String::as_str);
        let common = ["arm64", "x86", "arm", "riscv"];
        names.min_by_key(|name| {
            common
                .iter()
                .position(|it| it == name)
                .unwrap_or(common.len())
        })
    }
}

impl Workspace {
    /// The advice's goals, if they are out of reach here or only COMPILE_TEST offers them.
    pub fn goals_for_elsewhere(&self, advice: &Advice) -> Option<Vec<NamedGoal>> {
        self.other_builds.as_ref()?;
        let engine = self.engine();
        if !advice.is_dead_end() && self.compile_test_in(advice).is_none() {
            return None;
        }
        if let Aim::Visible(node) = advice.aim {
            let option = engine.tree()[node].named_option();
            let name = engine
                .name(option.filter(|it| engine.has_prompt(*it))?)
                .into();
            return Some(vec![NamedGoal { name, value: None }]);
        }
        let mut goals = Vec::new();
        for Goal { option, value } in advice.aim.goals() {
            goals.push(NamedGoal {
                name: engine.name(*option).into(),
                value: Some(value.to_string()),
            });
        }
        // Code is for the architectures that have the option which builds it.
        for requirement in advice.aim.requirements() {
            let name = requirement.innermost_name(engine)?;
            goals.push(NamedGoal { name, value: None });
        }
        (!goals.is_empty()).then_some(goals)
    }

    /// COMPILE_TEST, if the best fix turns it on.
    fn compile_test_in(&self, advice: &Advice) -> Option<OptionId> {
        let compile_test = self.engine().find(OtherBuilds::COMPILE_TEST)?;
        let platform = &advice.best_fix()?.harm.platform;
        let is_turned_on = *self.engine().value(compile_test) == Value::N;
        (is_turned_on && platform.contains(&compile_test)).then_some(compile_test)
    }

    /// Whether no build of this architecture that is meant to run can have the advice's aim.
    pub(super) fn is_only_compile_tested(&self, advice: &Advice) -> bool {
        let (Some(compile_test), true) = (self.compile_test_in(advice), self.has_architectures())
        else {
            return false;
        };
        let keeps = [Goal::new(compile_test, Value::N)];
        let verdict = self.solver().status(&advice.aim, &keeps, &command_limit());
        matches!(verdict, Verdict::Excluded(_))
    }

    /// Whether other architectures are known of, and may have options that this model lacks.
    pub fn has_architectures(&self) -> bool {
        let builds = self.other_builds.as_ref();
        builds.is_some_and(|builds| builds.architectures().len() > 1)
    }

    /// The name as the tree spells it, if only another architecture defines it.
    pub fn foreign_name(&self, typed: &str) -> Option<String> {
        let engine = self.engine();
        let capitals = typed.to_uppercase();
        // Several words are no name, and so not worth reading the other architectures' files for.
        if typed.contains(char::is_whitespace) || find_typed(engine, typed).is_some() {
            return None;
        }
        let names = self.other_builds.as_ref()?.names_in_other_files(engine);
        let wanted = engine.bare_name(&capitals);
        let alike = names
            .into_iter()
            .filter(|it| it.eq_ignore_ascii_case(wanted));
        alike.min_by_key(|name| name != engine.bare_name(typed))
    }

    /// A job that can be sent to another thread. It reports how many architectures are done.
    pub fn architectures_job(
        &self,
        goals: Vec<NamedGoal>,
    ) -> impl FnOnce(&mut dyn FnMut(usize, usize)) -> ArchitectureSurvey + Send + use<> {
        let builds: Option<Arc<OtherBuilds>> = self.other_builds.clone();
        move |progress| match builds {
            Some(builds) => survey(&builds, &goals, progress),
            None => ArchitectureSurvey::default(),
        }
    }
}

fn survey(
    builds: &OtherBuilds,
    goals: &[NamedGoal],
    progress: &mut dyn FnMut(usize, usize),
) -> ArchitectureSurvey {
    let mut found = ArchitectureSurvey {
        here: builds.architecture().into(),
        ..ArchitectureSurvey::default()
    };
    let mut names = builds.architectures();
    names.retain(|name| *name != found.here);
    let answers = map_in_parallel(&names, progress, |name| ask(builds, name, goals));
    for (name, answer) in names.into_iter().zip(answers) {
        let Some((availability, prompt)) = answer else {
            continue;
        };
        found.prompt = found.prompt.or(prompt);
        match availability {
            Availability::Native => found.native.push(name),
            Availability::CompileTested => found.compile_tested.push(name),
            Availability::Impossible => {}
        }
    }
    found
}

/// `None` if the architecture does not load, or lacks a goal's option.
fn ask(
    builds: &OtherBuilds,
    architecture: &str,
    goals: &[NamedGoal],
) -> Option<(Availability, Option<String>)> {
    let loaded = builds.load(architecture);
    let loaded = loaded.inspect_err(|error| log::debug!("{architecture}: {error}"));
    let engine = loaded.ok()?.engine;
    let prompt = engine.caption(engine.find(&goals.first()?.name)?);
    let compile_test = engine.find(OtherBuilds::COMPILE_TEST);
    let keeps = Vec::from_iter(compile_test.map(|option| Goal::new(option, Value::N)));
    let mut solver = engine.solver(no_weights());
    let mut availability = Availability::Impossible;
    for level in [Tri::Y, Tri::M] {
        let aim = aim_for(&*engine, goals, level)?;
        match solver.status(&aim, &keeps, &command_limit()) {
            Verdict::Satisfied | Verdict::Fixable(_) => {
                availability = Availability::Native;
                break;
            }
            Verdict::Excluded(_) => availability = Availability::CompileTested,
            Verdict::Impossible | Verdict::Unknown => {}
        }
    }
    Some((availability, prompt.map(String::from)))
}

/// `level` is what a switch gets whose goal is any value but off.
fn aim_for(engine: &dyn Engine, goals: &[NamedGoal], level: Tri) -> Option<Aim> {
    let mut values = Vec::new();
    for NamedGoal { name, value } in goals {
        let option = engine.find(name)?;
        let levels = engine.kind(option).levels();
        let value = match value.as_deref() {
            // What is a tristate here may be a bool there.
            Some("m") | None if levels == [Tri::N, Tri::Y] => Value::Y,
            Some(text) => engine.parse_value(option, text).ok()?,
            None if levels.contains(&level) => Value::Tri(level),
            None if engine.has_prompt(option) => return engine.main_node(option).map(Aim::Visible),
            None => continue,
        };
        values.push(Goal::new(option, value));
    }
    Some(Aim::Values(values))
}
