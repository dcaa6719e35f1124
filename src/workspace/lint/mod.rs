//! Faults of the model itself, which hold for all of its configurations.
//!
//! Findings are by name and file, so that those of several architectures can stand in one report.

mod architectures;

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::Workspace;
use crate::model::{Engine, Fact, NamedGoal, OptionId, Reason, Value};
use crate::solver::{Existence, Findings, LintScope, Solvable, UnsafeSelect};
use crate::source::{self, Diagnostic, Place, Result};
pub use architectures::lint_all_architectures;

#[derive(Default)]
pub struct LintReport {
    pub existence: Existence,
    /// Off in every configuration.
    pub dead: Vec<Finding>,
    /// On in every configuration.
    pub core: Vec<Finding>,
    pub false_optional: Vec<Finding>,
    pub undecided: Vec<Finding>,
    /// Used, and never defined.
    pub undefined: Vec<Finding>,
    pub unsafe_selects: Vec<SelectFinding>,
    pub undecided_selects: Vec<SelectFinding>,
}

#[derive(Clone)]
pub struct Finding {
    pub name: String,
    pub file: String,
    pub line: u32,
    /// It follows from the architecture, the toolchain or another finding, so is no likely bug.
    pub is_expected: bool,
}

pub struct SelectFinding {
    /// The selector, at its `select` line.
    pub selector: Finding,
    pub target: String,
    /// The names and values that, over the defaults, bring it about.
    pub example: Vec<NamedGoal>,
    /// Set in a report on all architectures.
    pub architecture: Option<String>,
}

/// The files and folders that findings are limited to. With none, there is no limit.
struct Paths(Vec<PathBuf>);

impl LintReport {
    pub fn is_clean(&self) -> bool {
        self.existence == Existence::Shown
            && self.dead.is_empty()
            && self.false_optional.is_empty()
            && self.unsafe_selects.is_empty()
            && self.undefined.is_empty()
    }
}

pub fn lint(workspace: &Workspace, paths: &[PathBuf]) -> Result<LintReport> {
    let engine = workspace.engine();
    let paths = Paths::new(engine, paths)?;
    let is_wanted = paths.filter(engine);
    let mut wanted = engine.options().to_vec();
    wanted.retain(|option| is_defined_in(engine, *option, &is_wanted));
    let wanted: FxHashSet<OptionId> = wanted.into_iter().collect();
    let findings = workspace.solver().lint_within(LintScope {
        asks_about: &|option, _| wanted.contains(&option),
        asks_about_select: &|select| is_wanted(select.place),
        ..LintScope::ALL
    });
    let mut report = LintReport::of(engine, &findings, &is_wanted);
    if let Some(builds) = workspace.other_builds() {
        let foreign = builds.names_in_other_files(engine);
        mark_expected(&mut report, engine, &findings, &foreign);
    }
    Ok(report)
}

impl LintReport {
    fn of(
        engine: &dyn Solvable,
        findings: &Findings,
        is_wanted: &impl Fn(Place) -> bool,
    ) -> LintReport {
        let named = |options: &[OptionId]| {
            let mut named = Vec::new();
            for option in options.iter().copied() {
                if let Some(place) = engine.place(option)
                    && is_defined_in(engine, option, is_wanted)
                {
                    named.push(Finding::new(engine, engine.name(option), place));
                }
            }
            named
        };
        let mut report = LintReport {
            existence: findings.existence.clone(),
            dead: named(&findings.dead),
            core: named(&findings.core),
            false_optional: named(&findings.false_optional),
            undecided: named(&findings.undecided),
            ..LintReport::default()
        };
        for undefined in engine.undefined() {
            if is_wanted(undefined.first_use) {
                let finding = Finding::new(engine, &undefined.name, undefined.first_use);
                report.undefined.push(finding);
            }
        }
        report.undefined.dedup_by(|a, b| a.name == b.name);
        for (select, inputs) in &findings.unsafe_selects {
            let mut finding = SelectFinding::new(engine, select);
            finding.example = inputs.iter().map(|it| NamedGoal::of(engine, it)).collect();
            report.unsafe_selects.push(finding);
        }
        for select in &findings.undecided_selects {
            let finding = SelectFinding::new(engine, select);
            report.undecided_selects.push(finding);
        }
        report
    }
}

fn is_defined_in(engine: &dyn Engine, option: OptionId, is_wanted: impl Fn(Place) -> bool) -> bool {
    let mut nodes = engine.nodes(option).iter();
    nodes.any(|node| is_wanted(engine.tree()[*node].place))
}

/// `foreign` are the names that other architectures define.
fn mark_expected(
    report: &mut LintReport,
    engine: &dyn Engine,
    findings: &Findings,
    foreign: &FxHashSet<String>,
) {
    let constants: FxHashSet<&OptionId> = findings.dead.iter().chain(&findings.core).collect();
    let is_outside_cause = |reason: &Reason| match &reason.fact {
        Fact::Undefined(name) => foreign.contains(name),
        Fact::Probe { .. } | Fact::Environment { .. } | Fact::NothingSetsIt => true,
        // A version of a tool, or a number that the architecture fixes.
        Fact::Is { option, .. } if !engine.kind(*option).is_switch() => true,
        _ => reason.option().is_some_and(|it| constants.contains(&it)),
    };
    for finding in &mut report.dead {
        let Some(option) = engine.find(&finding.name) else {
            continue;
        };
        // Without a prompt, it is there for some architecture or driver to select.
        finding.is_expected = !engine.has_prompt(option)
            || Reason::flatten(&engine.explain(option, Some(&Value::Y))).any(is_outside_cause);
    }
    for finding in &mut report.undefined {
        finding.is_expected = foreign.contains(&finding.name);
    }
    for finding in &mut report.core {
        finding.is_expected = true;
    }
}

impl Finding {
    fn new(engine: &dyn Engine, name: &str, place: Place) -> Finding {
        Finding {
            name: name.into(),
            file: engine.sources().file(place.file).name.clone(),
            line: place.line,
            is_expected: false,
        }
    }
}

impl SelectFinding {
    fn new(engine: &dyn Engine, select: &UnsafeSelect) -> SelectFinding {
        SelectFinding {
            selector: Finding::new(engine, engine.name(select.source), select.place),
            target: engine.name(select.target).into(),
            example: Vec::new(),
            architecture: None,
        }
    }
}

impl Paths {
    /// A path is looked for from the current folder, and then from the model's top file.
    fn new(engine: &dyn Engine, typed: &[PathBuf]) -> Result<Paths> {
        let top = engine.sources().files().first();
        let tree = top.and_then(|file| file.path.parent());
        let mut paths = Vec::new();
        for path in typed {
            let mut candidates = [path.clone()]
                .into_iter()
                .chain(tree.map(|it| it.join(path)));
            let Some(found) = candidates.find(|candidate| candidate.exists()) else {
                let message = format!("there is no file or folder {}", path.display());
                return Err(Diagnostic::error(message));
            };
            paths.push(source::resolved(&found));
        }
        Ok(Paths(paths))
    }

    /// Tells whether a place in this engine's files is in one of the paths.
    fn filter(&self, engine: &dyn Engine) -> impl Fn(Place) -> bool + Sync + use<> {
        let mut wanted = FxHashSet::default();
        if !self.0.is_empty() {
            for (id, file) in engine.sources().ids().zip(engine.sources().files()) {
                let path = source::resolved(&file.path);
                if file.path.is_file() && self.0.iter().any(|it| path.starts_with(it)) {
                    wanted.insert(id);
                }
            }
        }
        let is_unlimited = self.0.is_empty();
        move |place| is_unlimited || wanted.contains(&place.file)
    }
}
