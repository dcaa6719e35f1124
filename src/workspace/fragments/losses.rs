//! The requests of a merge that do not hold, gathered by cause.

use rustc_hash::FxHashMap;

use super::{Asked, Fragment};
use crate::model::{
    Engine, Goal, NamedGoal, OptionId, Reason, UnknownLine, Watcher, resolve, words,
};
use crate::solver::Aim;
use crate::source::{Diagnostic, Topic};
use crate::workspace::Workspace;
use crate::workspace::advice::{Advice, Question, advise};
use crate::workspace::goals::Cause;
use crate::workspace::kernel::ArchitectureSurvey;
use crate::workspace::kernel::architectures::{foreign_names, goals_for_elsewhere, survey_each};
use crate::workspace::upgrade::Removed;
use crate::workspace::wording::removed_words;

/// Of more causes than this, only those with the most requests are looked into, and shown.
pub const MAX_EXPLAINED: usize = 16;
/// Asking the other architectures takes a second, which only a short list of losses is worth.
const MAX_FOR_A_SURVEY: usize = 4;

/// Requests that do not hold for one cause.
pub struct Loss {
    pub requests: Vec<Asked>,
    pub cause: Cause,
    /// The other requests that are among the values which rule them out.
    pub rivals: Vec<Asked>,
    /// If the first request is impossible: what would help.
    pub advice: Option<Advice>,
    pub elsewhere: Option<ArchitectureSurvey>,
}

/// A line that is no request of this model.
pub struct Unusable {
    pub file: String,
    pub line: u32,
    pub name: String,
    pub fault: Fault,
}

pub enum Fault {
    Value,
    ModuleForBool,
    /// Only other architectures define the name. They are not always asked which.
    Foreign(Option<ArchitectureSurvey>),
    Renamed(Removed),
    /// With the names that may be meant.
    Unknown(Option<String>),
}

/// What makes two causes the same to the reader.
#[derive(PartialEq, Eq, Hash)]
enum Root {
    Values(Vec<Goal>),
    Platform(Vec<OptionId>),
    /// The ends of the explanation's branches.
    Obstacles(std::mem::Discriminant<Cause>, Vec<String>),
}

pub(super) fn by_cause(
    engine: &dyn Engine,
    wanted: &[Asked],
    unmet: Vec<(usize, Cause)>,
) -> Vec<Loss> {
    let mut losses: Vec<Loss> = Vec::new();
    let mut positions: FxHashMap<Root, usize> = FxHashMap::default();
    for (index, cause) in unmet {
        let asked = &wanted[index];
        let root = root_of(engine, &asked.request.goal, &cause);
        let position = *positions.entry(root).or_insert(losses.len());
        if position == losses.len() {
            let is_rival = |other: &&Asked| cause.blocking().contains(&other.request.goal);
            losses.push(Loss {
                requests: Vec::new(),
                rivals: wanted.iter().filter(is_rival).cloned().collect(),
                cause,
                advice: None,
                elsewhere: None,
            });
        }
        losses[position].requests.push(asked.clone());
    }
    if losses.len() > MAX_EXPLAINED {
        losses.sort_by_key(|loss| std::cmp::Reverse(loss.requests.len()));
    }
    losses
}

fn root_of(engine: &dyn Engine, goal: &Goal, cause: &Cause) -> Root {
    match cause {
        Cause::Excluded(values) => {
            let mut values = values.clone();
            values.sort();
            Root::Values(values)
        }
        Cause::Refused(fix) if !fix.harm.platform.is_empty() => Root::Platform(fix.harm.drastic()),
        _ => {
            let reasons = engine.explain(goal.option, Some(&goal.value));
            let ends = Reason::flatten(&reasons).filter(|it| it.because.is_empty());
            let mut ends: Vec<String> = ends.map(|it| words(engine, &it.fact)).collect();
            ends.sort();
            ends.dedup();
            Root::Obstacles(std::mem::discriminant(cause), ends)
        }
    }
}

pub(super) fn unusable_lines(workspace: &Workspace, fragments: &[Fragment]) -> Vec<Unusable> {
    let engine = workspace.engine();
    let mut lines = Vec::new();
    for Fragment {
        name: file,
        contents,
        renamed,
    } in fragments
    {
        let mut add = |name: &str, line: u32, fault: Fault| {
            lines.push(Unusable {
                file: file.clone(),
                line,
                name: name.into(),
                fault,
            });
        };
        for (name, line) in &contents.refused {
            let fault = match renamed.iter().find(|it| it.line.line == *line) {
                _ if engine.find(name).is_some() => Fault::Value,
                Some(removed) => Fault::Renamed(removed.clone()),
                None => Fault::Unknown(None),
            };
            add(name, *line, fault);
        }
        for raised in &contents.raised {
            add(
                engine.name(raised.goal.option),
                raised.line,
                Fault::ModuleForBool,
            );
        }
    }
    lines
}

/// What is wrong with a fragment besides its unusable lines. To turn off a name that the model lacks
/// is no loss, but the option may be on under its new name.
pub(super) fn other_warnings(
    engine: &dyn Engine,
    fragment: &Fragment,
    unusable: &[Unusable],
) -> Vec<Diagnostic> {
    let own = unusable.iter().filter(|it| it.file == fragment.name);
    let mut explained: Vec<u32> = own.map(|it| it.line).collect();
    let mut warnings = Vec::new();
    for removed in &fragment.renamed {
        let UnknownLine { line, value, .. } = &removed.line;
        let differs = removed
            .successor
            .iter()
            .any(|it| engine.spelled(it.option) != *value);
        if differs && !explained.contains(line) && warnings.len() < MAX_EXPLAINED {
            warnings.push(
                Diagnostic::warning(removed_words(engine, removed)).at(&fragment.name, *line),
            );
        }
        explained.push(*line);
    }
    for warning in &fragment.contents.diagnostics {
        let is_said = match warning.topic() {
            Topic::UnknownName => warning
                .place()
                .is_some_and(|(_, line)| explained.contains(&line)),
            Topic::UnknownNames => fragment
                .contents
                .unknown
                .iter()
                .all(|it| explained.contains(&it.line)),
            _ => false,
        };
        if !is_said {
            warnings.push(warning.clone());
        }
    }
    warnings
}

/// Finds out what `why` would say of the same lines: the tools, the architectures, the near misses.
pub(super) fn add_remedies(
    workspace: &Workspace,
    losses: &mut [Loss],
    unusable: &mut [Unusable],
    watcher: Watcher,
) {
    let is_few = losses.len() + unusable.len() <= MAX_FOR_A_SURVEY;
    let mut questions = Vec::new();
    let mut answers: Vec<&mut Option<ArchitectureSurvey>> = Vec::new();
    for loss in losses.iter_mut().take(MAX_EXPLAINED) {
        if loss.cause == Cause::Impossible {
            let aim = Aim::from(loss.requests[0].request.goal.clone());
            let advice = loss
                .advice
                .insert(advise(workspace, &Question::for_aim(aim), &[]));
            if let Some(goals) = goals_for_elsewhere(workspace, advice) {
                questions.push(goals);
                answers.push(&mut loss.elsewhere);
            }
        }
    }
    let names: Vec<&str> = unusable.iter().map(|it| it.name.as_str()).collect();
    let foreign = foreign_names(workspace, &names);
    for (index, (line, name)) in unusable.iter_mut().zip(foreign).enumerate() {
        if name.is_some() {
            line.fault = Fault::Foreign(None);
        }
        match (&mut line.fault, name) {
            (Fault::Foreign(answer), Some(name)) => {
                questions.push(vec![NamedGoal { name, value: None }]);
                answers.push(answer);
            }
            (Fault::Unknown(hint), _) if index < MAX_EXPLAINED => {
                let error = resolve(workspace.engine(), &line.name).err();
                *hint = error.and_then(|it| it.notes().first().cloned());
            }
            _ => {}
        }
    }
    if is_few && !questions.is_empty() {
        for (answer, found) in answers
            .into_iter()
            .zip(survey_each(workspace, questions, watcher))
        {
            *answer = Some(found);
        }
    }
}
