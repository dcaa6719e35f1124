//! The library: a third front over `workspace`, with only what a tool author needs.

mod answers;

use std::path::Path;

use crate::model::{self, Engine, goal_from, resolve};
use crate::project::{Project, ProjectArgs};
use crate::solver::Aim;
use crate::source::Diagnostic;
use crate::workspace::code::Target;
use crate::workspace::{Consent, Question, Rejection, Workspace, wording};
pub use answers::{Change, Error, Explanation, Fix, Reason, Status};

/// One model with one configuration of it.
///
/// Names and values are spelled as on the command line. Nothing is written until [`save`](Self::save).
///
/// In a Linux tree, `set`, `why` and `fix` also take code to build: `("module:wireguard", "")`,
/// `("file:fs/xfs/xfs_acl.c", "")` or `("device:usb:0403:6001", "")`. A value of `y` or `m` insists.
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
        let aim = self.aim(assignments)?;
        if !aim.requirements().is_empty() {
            let outcome = self.workspace.set_directly(&aim);
            let (engine, wanted) = (self.workspace.engine(), aim.words(self.workspace.engine()));
            return match outcome {
                Ok(applied) => Ok(answers::changes(engine, &applied.all)),
                Err(advice) => Err(unmet_error(
                    engine,
                    &wanted.join(" "),
                    &advice.reasons(engine),
                )),
            };
        }
        let Rejection { trial, unmet } = match self.workspace.set_exactly(aim.goals()) {
            Ok(applied) => return Ok(answers::changes(self.workspace.engine(), &applied.all)),
            Err(rejection) => rejection,
        };
        let (goal, reasons) = &unmet[0];
        Err(unmet_error(&*trial, &trial.assignment(goal), reasons))
    }

    /// Whether the values can be had together, and what stands in their way. This may take the solver a while.
    pub fn why(&mut self, wanted: &[(&str, &str)]) -> Result<Explanation, Error> {
        let question = Question::for_aim(self.aim(wanted)?);
        Ok(answers::explanation(
            self.workspace.engine(),
            &self.workspace.ask(&question, &[]),
        ))
    }

    /// Makes the changes of the best fix, and sets the values. Returns that fix.
    ///
    /// If the only fixes are [drastic](Fix::drastic), that is an error, and nothing changes.
    pub fn fix(&mut self, wanted: &[(&str, &str)]) -> Result<Fix, Error> {
        self.fix_with(wanted, Consent::Harmless)
    }

    /// As [`fix`](Self::fix), but takes a drastic fix if there is no other.
    pub fn force_fix(&mut self, wanted: &[(&str, &str)]) -> Result<Fix, Error> {
        self.fix_with(wanted, Consent::Drastic)
    }

    fn fix_with(&mut self, wanted: &[(&str, &str)], consent: Consent) -> Result<Fix, Error> {
        let aim = self.aim(wanted)?;
        let report = self.workspace.find_fixes(&aim, &[]);
        let applied = self.workspace.apply_best_fix(&report, consent);
        let (engine, best) = (self.workspace.engine(), report.advice.best_fix());
        if applied.is_some() {
            return Ok(best
                .map(|fix| answers::fix(engine, fix))
                .unwrap_or_default());
        }
        let message = match best.and_then(|fix| wording::drastic_words(engine, fix)) {
            Some(words) => format!("the only fix {words}; `force_fix` applies it"),
            None => "no fix was found; `why` gives the reasons".into(),
        };
        Err(Error(Diagnostic::error(message)))
    }

    /// Writes the file that the project's own tool would. It refuses if the file has changed on disk, or
    /// was made for another architecture.
    pub fn save(&mut self) -> Result<(), Error> {
        self.workspace.save_unasked().map(drop).map_err(Error)
    }

    fn aim(&mut self, assignments: &[(&str, &str)]) -> Result<Aim, Error> {
        let (mut goals, mut targets) = (Vec::new(), Vec::new());
        for (name, text) in assignments {
            let word = [*name, *text].join(if text.is_empty() { "" } else { "=" });
            if let Some(target) = Target::with_level(&word).map_err(Error)? {
                targets.push(target);
                continue;
            }
            self.workspace.admit(name).map_err(Error)?;
            goals.push(goal_from(self.workspace.engine(), name, text).map_err(Error)?);
        }
        self.workspace
            .aim(goals, &targets, &mut |_, _| {})
            .map_err(Error)
    }
}

fn unmet_error(engine: &dyn Engine, wanted: &str, reasons: &[model::Reason]) -> Error {
    let mut error = Diagnostic::error(format!("{wanted} does not hold"));
    for reason in reasons {
        error = error.note(model::words(engine, &reason.fact));
    }
    Error(error)
}
