//! Lint on every architecture at once, with any toolchain.
//!
//! An option is dead only if no architecture can turn it on, so one witness anywhere settles it.
//! A first pass over the architectures finds most witnesses by turning everything on and off. The
//! second asks the solver only about what nobody has seen yet.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

use super::{Finding, LintReport, Paths, SelectFinding, is_defined_in};
use crate::model::{Edit, Engine, Goal, OptionId, Tri, Value, map_in_parallel};
use crate::project::{ArchitectureModel, OtherBuilds};
use crate::solver::{LintScope, UnsafeSelect, no_weights};
use crate::source::{Diagnostic, Result};
use crate::workspace::Workspace;

/// What the architectures have shown so far, by name.
#[derive(Default)]
struct Witnesses {
    defined: FxHashSet<String>,
    /// The switches that can be off somewhere, and those that can be on.
    seen: [FxHashSet<String>; 2],
    /// The selector and the target of each select that is unsafe somewhere.
    unsafe_selects: FxHashSet<(String, String)>,
}

struct Survey<'a> {
    builds: &'a OtherBuilds,
    paths: Paths,
    witnesses: Mutex<Witnesses>,
}

/// `progress` is told how many of how many steps are done.
pub fn lint_all_architectures(
    workspace: &Workspace,
    paths: &[PathBuf],
    progress: &mut dyn FnMut(usize, usize),
) -> Result<LintReport> {
    let Some(builds) = workspace.other_builds() else {
        return Err(Diagnostic::error(
            "--all-architectures needs a Linux tree, and cannot go with --no-shell",
        ));
    };
    let survey = Survey {
        builds,
        paths: Paths::new(workspace.engine(), paths)?,
        witnesses: Mutex::default(),
    };
    let mut names = builds.architectures();
    // A select that is unsafe on several is reported for the first, so that is the user's own.
    names.sort_by_key(|name| name != builds.architecture());
    let count = names.len();

    let mut first_half = |done, _| progress(done, 2 * count);
    for outcome in map_in_parallel(&names, &mut first_half, |name| survey.sample(name)) {
        outcome?;
    }
    let mut second_half = |done, _| progress(count + done, 2 * count);
    let reports = map_in_parallel(&names, &mut second_half, |name| survey.solve(name));
    let reports = reports.into_iter().collect::<Result<Vec<_>>>()?;
    Ok(survey.combine(reports))
}

impl Survey<'_> {
    fn witnesses(&self) -> MutexGuard<'_, Witnesses> {
        self.witnesses
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn load(&self, architecture: &str) -> Result<ArchitectureModel> {
        let loaded = self.builds.load(architecture);
        loaded.map_err(|error| error.note(format!("with ARCH={architecture}")))
    }

    fn sample(&self, architecture: &str) -> Result<()> {
        let ArchitectureModel {
            mut engine,
            made_up,
            ..
        } = self.load(architecture)?;
        let mut prompted = switches(&*engine);
        prompted.retain(|option| engine.has_prompt(*option) && !made_up.contains(option));
        for level in [Tri::N, Tri::Y] {
            let set = |option: &OptionId| Edit::from(&Goal::new(*option, Value::Tri(level)));
            engine.apply(&prompted.iter().map(set).collect::<Vec<_>>());
            let mut witnesses = self.witnesses();
            for option in engine.options() {
                let (name, is_on) = (engine.name(*option), engine.value(*option).tri().is_on());
                add(&mut witnesses.defined, name);
                add(&mut witnesses.seen[usize::from(is_on)], name);
            }
        }
        Ok(())
    }

    fn solve(&self, architecture: &str) -> Result<LintReport> {
        let ArchitectureModel {
            engine,
            toolchain,
            made_up,
        } = self.load(architecture)?;
        let is_wanted = self.paths.filter(&*engine);
        let mut asked = [FxHashSet::default(), FxHashSet::default()];
        let witnesses = self.witnesses();
        for option in switches(&*engine) {
            for (asked, seen) in asked.iter_mut().zip(&witnesses.seen) {
                if !seen.contains(engine.name(option))
                    && !made_up.contains(&option)
                    && is_defined_in(&*engine, option, &is_wanted)
                {
                    asked.insert(option);
                }
            }
        }
        let mut known_unsafe = FxHashSet::default();
        for (selector, target) in &witnesses.unsafe_selects {
            known_unsafe.extend(engine.find(selector).zip(engine.find(target)));
        }
        drop(witnesses);

        let is_open_question = |select: &UnsafeSelect| {
            is_wanted(select.place) && !known_unsafe.contains(&(select.source, select.target))
        };
        let findings = engine.solver(no_weights()).lint_within(LintScope {
            asks_about: &|option, on| asked[usize::from(on)].contains(&option),
            asks_about_select: &is_open_question,
            // No real toolchain may give the answers that the solver would make up.
            keeps: &toolchain,
            is_parallel: false,
        });
        let mut report = LintReport::of(&*engine, &findings, &is_wanted);

        let mut witnesses = self.witnesses();
        for (on, never) in [&findings.core, &findings.dead].into_iter().enumerate() {
            for option in &asked[on] {
                if !never.contains(option) && !findings.undecided.contains(option) {
                    add(&mut witnesses.seen[on], engine.name(*option));
                }
            }
        }
        for finding in &mut report.undecided_selects {
            finding.architecture = Some(architecture.into());
        }
        for finding in &mut report.unsafe_selects {
            finding.architecture = Some(architecture.into());
            let key = (finding.selector.name.clone(), finding.target.clone());
            witnesses.unsafe_selects.insert(key);
        }
        // What an architecture does not define is off there.
        let mut absent = witnesses.defined.clone();
        absent.retain(|name| engine.find(name).is_none());
        witnesses.seen[0].extend(absent);
        Ok(report)
    }

    /// Keeps the findings that no architecture contradicts, each once.
    fn combine(&self, reports: Vec<LintReport>) -> LintReport {
        let mut all = LintReport::default();
        for report in reports {
            all.dead.extend(report.dead);
            all.core.extend(report.core);
            all.undecided.extend(report.undecided);
            all.undefined.extend(report.undefined);
            all.unsafe_selects.extend(report.unsafe_selects);
            all.undecided_selects.extend(report.undecided_selects);
        }
        let witnesses = self.witnesses();
        let [seen_off, seen_on] = &witnesses.seen;
        let undecided = distinct(all.undecided, |name| {
            !seen_on.contains(name) || !seen_off.contains(name)
        });
        let is_decided = |name: &str| undecided.iter().all(|finding| finding.name != name);
        let mut core = distinct(all.core, |it| !seen_off.contains(it) && is_decided(it));
        for finding in &mut core {
            finding.is_expected = true;
        }
        LintReport {
            dead: distinct(all.dead, |it| !seen_on.contains(it) && is_decided(it)),
            core,
            undefined: distinct(all.undefined, |name| !witnesses.defined.contains(name)),
            unsafe_selects: distinct_selects(all.unsafe_selects),
            undecided_selects: distinct_selects(all.undecided_selects),
            undecided,
            ..LintReport::default()
        }
    }
}

fn switches(engine: &dyn Engine) -> Vec<OptionId> {
    let mut options = engine.options().to_vec();
    options.retain(|option| engine.kind(*option).is_switch());
    options
}

/// Copies the name only if it is new.
fn add(names: &mut FxHashSet<String>, name: &str) {
    if !names.contains(name) {
        names.insert(name.into());
    }
}

/// The first finding for each name that still stands, by file and line.
fn distinct(findings: Vec<Finding>, still_stands: impl Fn(&str) -> bool) -> Vec<Finding> {
    let mut by_name = BTreeMap::new();
    for finding in findings {
        if still_stands(&finding.name) {
            by_name.entry(finding.name.clone()).or_insert(finding);
        }
    }
    let mut findings: Vec<Finding> = by_name.into_values().collect();
    findings.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
    findings
}

fn distinct_selects(mut findings: Vec<SelectFinding>) -> Vec<SelectFinding> {
    let mut known = FxHashSet::default();
    findings.retain(|it| known.insert((it.selector.name.clone(), it.target.clone())));
    findings.sort_by_key(|it| (it.selector.file.clone(), it.selector.line));
    findings
}
