//! The public forms of the answers. They hold text only, so that nothing private shows through.

use std::fmt;

use crate::model::{self, Engine};
use crate::solver;
use crate::source::{Diagnostic, readable};
use crate::workspace::ask::Outcome;

/// Its text has the file, the line and the cause, as far as they are known.
#[derive(Debug)]
pub struct Error(pub(super) Diagnostic);

/// Whether some values can be had, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The verdict.
    pub status: Status,
    /// What stands in the way now, or the proof that nothing helps.
    pub reasons: Vec<Reason>,
    /// Up to three: the least harmful first, and the drastic ones last. Each has been tried out.
    pub fixes: Vec<Fix>,
    /// If it is impossible: the missing tools that would make it possible.
    pub tools: Vec<String>,
    /// If it is impossible: the other architectures that can have it.
    pub architectures: Vec<String>,
    /// Lists of packages that are not loaded, of which any one list makes it possible.
    pub packages: Vec<Vec<String>>,
}

/// Whether a value can be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It holds, or can be set now.
    Available,
    /// Other options must change first.
    Locked,
    /// No configuration of this model has it.
    Impossible,
    /// The solver found neither a fix nor a proof.
    Unknown,
}

/// One statement of an explanation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reason {
    /// For people; its wording may change.
    pub text: String,
    /// The file and the line of the model that it rests on.
    pub place: Option<(String, u32)>,
    /// Its own causes.
    pub because: Vec<Reason>,
}

/// A way to get some values.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Fix {
    /// What must be set besides them.
    pub changes: Vec<Change>,
    /// What then follows by itself.
    pub effects: Vec<Change>,
    /// The options with prompts that are on now, and that it turns off.
    pub lost: Vec<String>,
    /// Empty, unless it changes what the build is for or turns off many unrelated options. Then
    /// these are the options at stake.
    pub drastic: Vec<String>,
    /// The packages that it adds first.
    pub packages: Vec<String>,
}

/// An option that gets another value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Without the saved file's prefix.
    pub name: String,
    /// The value before.
    pub from: String,
    /// The value after.
    pub to: String,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl std::error::Error for Error {}

pub(super) fn explanation(outcome: &Outcome) -> Explanation {
    let status = match outcome.status {
        model::Status::Available => Status::Available,
        model::Status::Locked | model::Status::Excluded => Status::Locked,
        model::Status::Impossible => Status::Impossible,
        model::Status::Unknown => Status::Unknown,
    };
    let with_tools = outcome.advice.iter().flat_map(|advice| &advice.with_tools);
    Explanation {
        status,
        reasons: reasons(&*outcome.engine, &outcome.reasons),
        fixes: outcome
            .fixes()
            .iter()
            .map(|it| fix(outcome, Some(it)))
            .collect(),
        tools: with_tools
            .flat_map(|it| &it.tools)
            .map(|it| it.name.clone())
            .collect(),
        architectures: outcome
            .elsewhere
            .iter()
            .flat_map(|it| it.best().to_vec())
            .collect(),
        packages: outcome.package_sets(),
    }
}

pub(super) fn fix(outcome: &Outcome, fix: Option<&solver::Fix>) -> Fix {
    let engine = &*outcome.engine;
    let no_change = solver::Fix::plain(Vec::new(), Vec::new());
    let fix = fix.unwrap_or(&no_change);
    let name = |option: &model::OptionId| engine.name(*option).to_owned();
    Fix {
        changes: changes(engine, &fix.changes),
        effects: changes(engine, &fix.effects),
        lost: fix.harm.lost.iter().map(name).collect(),
        drastic: fix.harm.drastic().iter().map(name).collect(),
        packages: outcome
            .packages
            .iter()
            .flat_map(|it| it.names(engine))
            .collect(),
    }
}

fn reasons(engine: &dyn Engine, each: &[model::Reason]) -> Vec<Reason> {
    let reason = |reason: &model::Reason| {
        let location = reason.location(engine.sources());
        Reason {
            text: readable(&model::words(engine, &reason.fact)).into(),
            place: location.map(|(file, line)| (file.into(), line)),
            because: reasons(engine, &reason.because),
        }
    };
    each.iter().map(reason).collect()
}

pub(super) fn changes(engine: &dyn Engine, each: &[model::Change]) -> Vec<Change> {
    let change = |model::Change { option, from, to }: &model::Change| Change {
        name: engine.name(*option).into(),
        from: engine.spell(*option, from),
        to: engine.spell(*option, to),
    };
    each.iter().map(change).collect()
}
