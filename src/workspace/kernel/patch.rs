//! The aim of building every source file that a diff touches, or as many as one configuration can.

use std::cell::Cell;
use std::path::Path;

use super::aim::requirement;
use super::catalogue::Code;
use super::left_out::{LeftOut, fit};
use super::target::Target;
use crate::kbuild::{Touched, source_stem};
use crate::model::{Condition, Goal, Requirement, Watcher, counted};
use crate::solver::{Aim, Fix, MAX_HARMLESS_LOSSES};
use crate::source::{self, Diagnostic, Result};
use crate::workspace::goals::{FINDING_FIXES, MAX_AT_ONCE, Planner, parts_of};
use crate::workspace::{Consent, Workspace};

pub struct Patch {
    name: String,
    text: String,
    /// `None` for a pipe, which cannot be read again.
    pub path: Option<String>,
}

pub struct PatchPlan {
    /// `None` if none of the files can be built.
    pub aim: Option<Aim>,
    /// The fix for the aim, if it has so many files that it was put together from several.
    pub fix: Option<Fix>,
    /// The source files that the aim builds.
    pub files: Vec<String>,
    /// The other source files.
    pub left_out: Vec<LeftOut>,
    /// Headers, and all else that is not compiled by itself.
    pub others: Vec<String>,
    pub deleted: Vec<String>,
    /// How the diff's names were taken, where that is not plain.
    pub notes: Vec<Diagnostic>,
}

impl Patch {
    pub fn read(path: &Path) -> Result<Patch> {
        let is_lasting =
            !source::is_standard_input(path) && !path.starts_with("/dev") && path.is_file();
        Ok(Patch {
            name: source::name_in_words(path),
            text: source::read_named(path)?,
            path: is_lasting.then(|| source::decode_name(path)),
        })
    }
}

/// `besides` is what the user asks for along with the diff, which comes first.
pub fn plan_patch(
    workspace: &Workspace,
    code: &Code,
    patch: &Patch,
    besides: &Aim,
    keeps: &[Goal],
    consent: Consent,
    watcher: Watcher,
) -> Result<PatchPlan> {
    let engine = workspace.engine();
    let Touched {
        files,
        unapplied,
        deleted,
        notes,
    } = code.kbuild.touched_by(&patch.name, &patch.text)?;
    let (sources, others): (Vec<_>, _) =
        files.into_iter().partition(|it| source_stem(it).is_some());
    let mut wanted = Vec::new();
    let mut left_out = Vec::new();
    for path in sources {
        if unapplied.contains(&path) {
            let error = Diagnostic::error("the patch adds it, and has not been applied");
            left_out.push(LeftOut::unlisted(path, error));
            continue;
        }
        match code.kbuild.find_file(engine, &path) {
            Ok(matches) => wanted.push(Requirement {
                word: path.clone(),
                ..requirement(&Target::File(path), None, &matches)
            }),
            Err(error) => left_out.push(LeftOut::unlisted(path, error)),
        }
    }
    wanted.sort_by_key(|each| !each.condition.may_hold(engine));
    let unbuilt = wanted
        .iter()
        .filter(|it| !it.condition.may_hold(engine))
        .count();

    // The steps become one fix, so their losses add up.
    let losses = Cell::new(0);
    let accepts = |fix: &Fix| {
        let sum = losses.get() + fix.harm.collateral.len();
        let is_covered =
            consent == Consent::Drastic || (!fix.is_drastic() && sum <= MAX_HARMLESS_LOSSES);
        if is_covered {
            losses.set(sum);
        }
        is_covered
    };
    let mut planner = Planner::new(workspace, keeps);
    let progress = &mut *watcher(FINDING_FIXES);
    planner.meet(&parts_of(besides), &accepts, progress);
    left_out.extend(fit(
        &mut *workspace.solver(),
        &mut planner,
        &mut wanted,
        &accepts,
        progress,
    ));

    let mut requirements = besides.requirements().to_vec();
    requirements.push(Requirement {
        word: format!("building {}", counted(wanted.len(), "file")),
        condition: Condition::all(wanted.iter().map(|each| each.condition.clone())),
        own_options: wanted
            .iter()
            .flat_map(|it| it.own_options.clone())
            .collect(),
    });
    let aim = Aim::of(besides.goals().to_vec(), requirements);
    let mut fix = None;
    if unbuilt > MAX_AT_ONCE && !planner.steps.is_empty() {
        fix = planner.as_one_fix(&mut *workspace.solver(), &aim, keeps);
    }
    Ok(PatchPlan {
        aim: (!wanted.is_empty()).then_some(aim),
        fix,
        files: wanted.into_iter().map(|each| each.word).collect(),
        left_out,
        others,
        deleted,
        notes,
    })
}
