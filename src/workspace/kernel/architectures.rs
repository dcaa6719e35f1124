//! Which other architectures can have what this one cannot.
//!
//! Each architecture's model is loaded with its toolchain left open, asked one question, and
//! dropped. That takes about a second, so it is done only when the user asks.

use crate::model::{
    Engine, Goal, NamedGoal, OptionId, Progress, Tri, Value, Watcher, find_typed, map_in_parallel,
};
use crate::project::OtherBuilds;
use crate::solver::{Aim, Limit, Solver, Verdict, no_weights};
use crate::workspace::{Advice, Workspace};

#[derive(Clone, Default)]
pub struct ArchitectureSurvey {
    /// One without a value stands for any value but off.
    pub goals: Vec<NamedGoal>,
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
    /// What can be compile-tested here is no reason to go to another architecture for that.
    pub fn for_advice(mut self, advice: &Advice) -> ArchitectureSurvey {
        if !advice.is_dead_end() {
            self.compile_tested.clear();
        }
        self
    }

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

/// The advice's goals, if they are out of reach here or only COMPILE_TEST offers them.
pub fn goals_for_elsewhere(workspace: &Workspace, advice: &Advice) -> Option<Vec<NamedGoal>> {
    workspace.other_builds()?;
    let engine = workspace.engine();
    if !advice.is_dead_end() && compile_test_in(workspace, advice).is_none() {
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
fn compile_test_in(workspace: &Workspace, advice: &Advice) -> Option<OptionId> {
    let compile_test = workspace.engine().find(OtherBuilds::COMPILE_TEST)?;
    let platform = &advice.best_fix()?.harm.platform;
    let is_turned_on = *workspace.engine().value(compile_test) == Value::N;
    (is_turned_on && platform.contains(&compile_test)).then_some(compile_test)
}

/// Whether no build of this architecture that is meant to run can have the advice's aim.
pub fn is_only_compile_tested(workspace: &Workspace, advice: &Advice) -> bool {
    let (Some(compile_test), true) = (
        compile_test_in(workspace, advice),
        has_architectures(workspace),
    ) else {
        return false;
    };
    let keeps = [Goal::new(compile_test, Value::N)];
    let verdict = workspace
        .solver()
        .status(&advice.aim, &keeps, &Limit::for_a_command());
    matches!(verdict, Verdict::Excluded(_))
}

/// Whether other architectures are known of, and may have options that this model lacks.
pub fn has_architectures(workspace: &Workspace) -> bool {
    let builds = workspace.other_builds();
    builds.is_some_and(|builds| builds.architectures().len() > 1)
}

/// Each name as the tree spells it, if only another architecture defines it.
pub fn foreign_names(workspace: &Workspace, typed: &[&str]) -> Vec<Option<String>> {
    let engine = workspace.engine();
    let mut known = None;
    let mut foreign_name = |typed: &str| {
        // Several words are no name, and so not worth reading the other architectures' files for.
        if typed.contains(char::is_whitespace) || find_typed(engine, typed).is_some() {
            return None;
        }
        let builds = workspace.other_builds()?;
        let names = known.get_or_insert_with(|| builds.names_in_other_files(engine));
        let capitals = typed.to_uppercase();
        let alike = names
            .iter()
            .filter(|it| it.eq_ignore_ascii_case(engine.bare_name(&capitals)));
        alike
            .min_by_key(|name| *name != engine.bare_name(typed))
            .cloned()
    };
    typed.iter().map(|it| foreign_name(it)).collect()
}

pub fn survey(
    workspace: &Workspace,
    goals: Vec<NamedGoal>,
    watcher: Watcher,
) -> ArchitectureSurvey {
    survey_each(workspace, vec![goals], watcher)
        .pop()
        .unwrap_or_default()
}

/// For several questions, in the time of one.
pub fn survey_each(
    workspace: &Workspace,
    questions: Vec<Vec<NamedGoal>>,
    watcher: Watcher,
) -> Vec<ArchitectureSurvey> {
    let progress = &mut *watcher("asking the other architectures");
    let builds = workspace.other_builds();
    builds.map_or(Vec::new(), |builds| {
        survey_builds(builds, questions, progress)
    })
}

pub fn survey_builds(
    builds: &OtherBuilds,
    questions: Vec<Vec<NamedGoal>>,
    progress: Progress,
) -> Vec<ArchitectureSurvey> {
    let unanswered = |goals| ArchitectureSurvey {
        goals,
        here: builds.architecture().into(),
        ..ArchitectureSurvey::default()
    };
    let mut surveys: Vec<ArchitectureSurvey> = questions.into_iter().map(unanswered).collect();
    let mut names = builds.architectures();
    names.retain(|name| name != builds.architecture());
    let answers = map_in_parallel(&names, progress, |name| match builds.load(name) {
        Ok(loaded) => {
            let mut solver = loaded.engine.solver(no_weights());
            surveys
                .iter()
                .map(|it| ask(&mut *solver, &it.goals))
                .collect()
        }
        Err(error) => {
            log::debug!("{name}: {error}");
            Vec::new()
        }
    });
    for (name, answers) in names.into_iter().zip(answers) {
        for (found, answer) in surveys.iter_mut().zip(answers) {
            let Some((availability, prompt)) = answer else {
                continue;
            };
            found.prompt = found.prompt.take().or(prompt);
            match availability {
                Availability::Native => found.native.push(name.clone()),
                Availability::CompileTested => found.compile_tested.push(name.clone()),
                Availability::Impossible => {}
            }
        }
    }
    surveys
}

/// With the first goal's prompt. `None` if the architecture lacks a goal's option.
fn ask(solver: &mut dyn Solver, goals: &[NamedGoal]) -> Option<(Availability, Option<String>)> {
    let engine = solver.engine();
    let prompt = engine
        .caption(engine.find(&goals.first()?.name)?)
        .map(String::from);
    let compile_test = engine.find(OtherBuilds::COMPILE_TEST);
    let keeps = Vec::from_iter(compile_test.map(|option| Goal::new(option, Value::N)));
    let mut availability = Availability::Impossible;
    for level in [Tri::Y, Tri::M] {
        let aim = aim_for(solver.engine(), goals, level)?;
        match solver.status(&aim, &keeps, &Limit::for_a_command()) {
            Verdict::Satisfied | Verdict::Fixable(_) => {
                return Some((Availability::Native, prompt));
            }
            Verdict::Excluded(_) => availability = Availability::CompileTested,
            Verdict::Impossible | Verdict::Unknown => {}
        }
    }
    Some((availability, prompt))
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
