//! `lint`: faults of the model itself, which hold for all of its configurations.
//!
//! The text lists the likely bugs, and counts what only follows from the architecture or the
//! toolchain. The JSON has everything.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::progress::Progress;
use crate::cli::render::{Answer, json, text};
use crate::model::{Engine, Reason, counted};
use crate::solver::Existence;
use crate::source::{Result, command_line, printable};
use crate::workspace::kernel::architectures::has_architectures;
use crate::workspace::lint::{Finding, LintReport, SelectFinding, lint, lint_all_architectures};

#[derive(Args)]
pub struct Lint {
    /// Report only on these files and folders
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// In a kernel: report only what holds on every architecture, with any toolchain
    #[arg(long)]
    all_architectures: bool,
}

#[derive(Serialize)]
struct ReportJson<'a> {
    satisfiable: Option<bool>,
    reasons: Vec<json::Reason>,
    dead: Vec<&'a str>,
    core: Vec<&'a str>,
    false_optional: Vec<&'a str>,
    undecided: Vec<&'a str>,
    undefined: Vec<Undefined<'a>>,
    unsafe_selects: Vec<Select<'a>>,
    undecided_selects: Vec<Select<'a>>,
}

#[derive(Serialize)]
struct Undefined<'a> {
    name: &'a str,
    #[serde(flatten)]
    place: json::Place,
}

#[derive(Serialize)]
struct Select<'a> {
    selector: &'a str,
    target: &'a str,
    #[serde(flatten)]
    place: json::Place,
    #[serde(skip_serializing_if = "Option::is_none")]
    architecture: Option<&'a str>,
    config: Vec<json::Goal>,
}

impl Lint {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.workspace.set_file_aside()?;
        let workspace = &*context.workspace;
        report(&workspace.warnings());
        let found = if self.all_architectures {
            let mut progress = Progress::of("checking every architecture");
            lint_all_architectures(workspace, &self.paths, &mut progress)?
        } else {
            lint(workspace, &self.paths)?
        };
        let json = report_json(workspace.engine(), &found);
        Ok(Answer::new(
            found.is_clean(),
            self.text(context, &found),
            json,
        ))
    }

    fn text(&self, context: &Context, found: &LintReport) -> String {
        let engine = context.workspace.engine();
        let mut text = match &found.existence {
            Existence::Shown => String::new(),
            Existence::Refuted(reasons) => {
                let reasons = text::reasons(engine, reasons);
                return format!("This model has no product:\n{reasons}");
            }
            Existence::Unknown => "No product was found, and no proof that there is none.\n".into(),
        };
        let mut unlisted = 0;
        for (findings, verdict) in [
            (&found.undefined, "is used but not defined"),
            (&found.dead, "can never be on"),
            (
                &found.false_optional,
                "is optional, but on whenever its parent is",
            ),
            (&found.core, "is always on"),
            (&found.undecided, "could not be decided"),
        ] {
            for finding in findings {
                if finding.is_expected && !context.is_verbose {
                    unlisted += 1;
                } else {
                    text += &line(finding, verdict);
                }
            }
        }
        for select in &found.unsafe_selects {
            text += &line(&select.selector, &select_words(select));
        }
        text += &summary(engine, found);
        if unlisted > 0 {
            let count = counted(unlisted, "finding");
            text += &format!("Not listed, as no likely bug: {count}; --verbose lists them.\n");
        }
        if unlisted > 0 && !self.all_architectures && has_architectures(context.workspace) {
            text += "To leave out what only belongs to other architectures and toolchains:\n";
            text += &format!("  {}\n", command_line("lint --all-architectures", &[]));
        }
        text
    }
}

fn line(
    Finding {
        name, file, line, ..
    }: &Finding,
    verdict: &str,
) -> String {
    format!(
        "{}\n",
        printable(&format!("{file}:{line}: {name} {verdict}"))
    )
}

fn select_words(select: &SelectFinding) -> String {
    let mut settings = Vec::new();
    settings.extend(select.architecture.iter().map(|it| format!("ARCH={it}")));
    settings.extend(select.example.iter().map(ToString::to_string));
    if settings.is_empty() {
        settings.push("the defaults".into());
    }
    let (target, settings) = (&select.target, settings.join(" "));
    format!("can select {target} past its dependencies, as with: {settings}")
}

fn summary(engine: &dyn Engine, found: &LintReport) -> String {
    // Where options are only constrained, nothing selects and every name must be defined.
    let faults = if engine.leaves_options_open() {
        format!("{} falsely optional", found.false_optional.len())
    } else {
        let (undefined, selects) = (found.undefined.len(), found.unsafe_selects.len());
        format!("{undefined} undefined, {selects} unsafe selects")
    };
    let (dead, core) = (found.dead.len(), found.core.len());
    let undecided = found.undecided.len() + found.undecided_selects.len();
    format!("{dead} dead, {core} always on, {faults}, {undecided} undecided\n")
}

fn report_json<'a>(engine: &dyn Engine, found: &'a LintReport) -> ReportJson<'a> {
    let (satisfiable, reasons): (_, &[Reason]) = match &found.existence {
        Existence::Shown => (Some(true), &[]),
        Existence::Refuted(reasons) => (Some(false), reasons),
        Existence::Unknown => (None, &[]),
    };
    let names = |findings: &'a [Finding]| findings.iter().map(|it| &*it.name).collect();
    let undefined = |it: &'a Finding| Undefined {
        name: &it.name,
        place: json::at(&it.file, it.line),
    };
    let select = |it: &'a SelectFinding| Select {
        selector: &it.selector.name,
        target: &it.target,
        place: json::at(&it.selector.file, it.selector.line),
        architecture: it.architecture.as_deref(),
        config: it.example.iter().map(json::named_goal).collect(),
    };
    ReportJson {
        satisfiable,
        reasons: json::reasons(engine, reasons),
        dead: names(&found.dead),
        core: names(&found.core),
        false_optional: names(&found.false_optional),
        undecided: names(&found.undecided),
        undefined: found.undefined.iter().map(undefined).collect(),
        unsafe_selects: found.unsafe_selects.iter().map(select).collect(),
        undecided_selects: found.undecided_selects.iter().map(select).collect(),
    }
}
