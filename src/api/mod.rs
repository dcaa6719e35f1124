//! The library: a third front over `workspace`, with only what a tool author needs.

mod answers;

use std::path::Path;

use crate::model::{NamedGoal, resolve, words};
use crate::project::{Probing, Project, ProjectArgs};
use crate::source::Diagnostic;
use crate::workspace::ask::{Action, Outcome, Request, Subject, ask};
use crate::workspace::kernel::Target;
use crate::workspace::{Consent, Workspace, wording};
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
        Self::open_with(
            model.as_ref(),
            config.as_ref(),
            variables,
            Probing::default(),
        )
    }

    /// As [`open`](Self::open), for a tree that you do not trust. It runs none of the tree's commands,
    /// and [`save`](Self::save) refuses a result that depends on one.
    pub fn open_without_shell(
        model: impl AsRef<Path>,
        config: impl AsRef<Path>,
        variables: &[(&str, &str)],
    ) -> Result<Self, Error> {
        Self::open_with(
            model.as_ref(),
            config.as_ref(),
            variables,
            Probing::Forbidden,
        )
    }

    fn open_with(
        model: &Path,
        config: &Path,
        variables: &[(&str, &str)],
        probing: Probing,
    ) -> Result<Self, Error> {
        let args = ProjectArgs {
            model: Some(model.into()),
            config: Some(config.into()),
            probing,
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
        let outcome = self.ask(Action::Set, assignments, Consent::Harmless)?;
        let engine = &*outcome.engine;
        let (message, reasons) = match (&outcome.applied, &outcome.subject) {
            (Some(applied), _) => return Ok(answers::changes(engine, &applied.all)),
            (_, Subject::Rejected(unmet)) => (format!("{} does not hold", unmet[0].0), &unmet[0].1),
            _ => (outcome.verdict_words(), &outcome.reasons),
        };
        let notes = reasons.iter().map(|reason| words(engine, &reason.fact));
        Err(Error(
            notes.fold(Diagnostic::error(message), Diagnostic::note),
        ))
    }

    /// Whether the values can be had together, and what stands in their way. This may take the solver a while.
    pub fn why(&mut self, wanted: &[(&str, &str)]) -> Result<Explanation, Error> {
        let outcome = self.ask(Action::ListFixes, wanted, Consent::Harmless)?;
        Ok(answers::explanation(&outcome))
    }

    /// Makes the changes of the best fix, and sets the values. Returns that fix. In eCos, it first
    /// adds the packages that the values need.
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
        let outcome = self.ask(Action::Fix, wanted, consent)?;
        let engine = &*outcome.engine;
        let best = outcome.fixes().first();
        if outcome.applied.is_some() {
            return Ok(answers::fix(&outcome, best));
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

    fn ask(
        &mut self,
        action: Action,
        wanted: &[(&str, &str)],
        consent: Consent,
    ) -> Result<Outcome, Error> {
        let mut goals = Vec::new();
        for (name, text) in wanted {
            let is_bare_code = text.is_empty() && Target::parse(name).is_some();
            goals.push(NamedGoal {
                name: name.to_string(),
                value: (!is_bare_code).then(|| text.to_string()),
            });
        }
        let request = Request {
            consent,
            ..Request::new(action, goals)
        };
        ask(&mut self.workspace, &request, &|_| Box::new(|_, _| {})).map_err(Error)
    }
}
