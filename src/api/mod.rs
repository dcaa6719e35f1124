//! The library: a third front over `workspace`, with only what a tool author needs.

mod answers;

use std::path::Path;

use crate::model::{self, Goal, goal_from, resolve};
use crate::project::{Project, ProjectArgs};
use crate::source::Diagnostic;
use crate::workspace::{Question, Workspace};
pub use answers::{Change, Error, Explanation, Fix, Reason, Status};

/// One model with one configuration of it.
///
/// Names and values are spelled as on the command line. Nothing is written until [`save`](Self::save).
pub struct Configuration {
    workspace: Workspace,
}

impl Configuration {
    /// Opens a model as `yconfig --model MODEL --config CONFIG VARIABLE=value...` does. The
    /// configuration's file need not exist yet.
    ///
    /// Loading a Kconfig tree runs its `$(shell,...)` commands, as make does.
    pub fn open(
        model: impl AsRef<Path>,
        config: impl AsRef<Path>,
        variables: &[(&str, &str)],
    ) -> Result<Self, Error> {
        let args = ProjectArgs {
            model: Some(model.as_ref().into()),
            config: Some(config.as_ref().into()),
            variables: variables
                .iter()
                .map(|(name, value)| (name.to_string(), value.to_string()))
                .collect(),
            ..ProjectArgs::default()
        };
        let mut workspace =
            Workspace::open(Project::find(&args).map_err(Error)?, &mut |_, _| {}).map_err(Error)?;
        workspace.confirm(&mut |_, _| {}).map_err(Error)?;
        Ok(Configuration { workspace })
    }

    /// What was wrong with the model and the file, each with its place.
    pub fn warnings(&self) -> Vec<String> {
        self.workspace
            .warnings()
            .iter()
            .map(Diagnostic::to_string)
            .collect()
    }

    /// Every option, in the order of the menus.
    pub fn names(&self) -> Vec<&str> {
        let engine = self.workspace.engine();
        engine
            .options()
            .iter()
            .map(|option| engine.name(*option))
            .collect()
    }

    /// The option's value, as the saved file spells it.
    pub fn get(&self, name: &str) -> Result<String, Error> {
        let engine = self.workspace.engine();
        resolve(engine, name)
            .map(|option| engine.spelled(option))
            .map_err(Error)
    }

    /// Sets the values as one step, and returns all that changed. If any of them would not hold, that
    /// is an error, and nothing changes.
    pub fn set(&mut self, assignments: &[(&str, &str)]) -> Result<Vec<Change>, Error> {
        let goals = self.goals(assignments)?;
        let changes = self
            .workspace
            .apply(goals.iter().map(Into::into).collect(), &[]);
        let engine = self.workspace.engine();
        let Some(lost) = goals.iter().find(|goal| !engine.holds(goal)) else {
            return Ok(answers::changes(engine, &changes));
        };
        let reasons = engine.explain(lost.option, Some(&lost.value));
        let error = Diagnostic::error(format!("{} does not hold", engine.assignment(lost)));
        let error = reasons.iter().fold(error, |error, reason| {
            error.note(model::words(engine, &reason.fact))
        });
        self.workspace.undo();
        Err(Error(error))
    }

    /// Whether the values can be had together, and what stands in their way. This may take the solver a while.
    pub fn why(&mut self, wanted: &[(&str, &str)]) -> Result<Explanation, Error> {
        let question = Question::about(self.goals(wanted)?);
        Ok(answers::explanation(
            self.workspace.engine(),
            &self.workspace.ask(&question, &[]),
        ))
    }

    /// Makes the changes of the best fix, and sets the values. Returns that fix.
    pub fn fix(&mut self, wanted: &[(&str, &str)]) -> Result<Fix, Error> {
        let Explanation { status, fixes, .. } = self.why(wanted)?;
        let fix = fixes
            .into_iter()
            .next()
            .or((status == Status::Available).then(Fix::default));
        let fix = fix.ok_or_else(|| {
            Error(Diagnostic::error(
                "no fix was found; `why` gives the reasons",
            ))
        })?;
        let changes = fix
            .changes
            .iter()
            .map(|change| (&*change.name, &*change.to));
        self.set(&changes.chain(wanted.iter().copied()).collect::<Vec<_>>())
            .map(|_| fix)
    }

    /// Writes the file that the project's own tool would. It refuses if the file has changed on disk, or
    /// was made for another architecture.
    pub fn save(&mut self) -> Result<(), Error> {
        self.workspace.save_unasked().map(drop).map_err(Error)
    }

    fn goals(&mut self, assignments: &[(&str, &str)]) -> Result<Vec<Goal>, Error> {
        assignments
            .iter()
            .try_for_each(|(name, _)| self.workspace.admit(name))
            .map_err(Error)?;
        assignments
            .iter()
            .map(|(name, text)| goal_from(self.workspace.engine(), name, text).map_err(Error))
            .collect()
    }
}
