//! `lint`: faults of the model itself, which hold for all of its configurations.
//!
//! The text lists the likely bugs, and counts what only follows from the architecture or the
//! toolchain. The JSON has everything.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value as Json, json};

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::progress::Progress;
use crate::cli::render::{Answer, json as as_json, text};
use crate::model::{Engine, Reason, counted};
use crate::solver::Existence;
use crate::source::{Result, printable, readable};
use crate::workspace::{Finding, LintReport, SelectFinding};

#[derive(Args)]
pub struct Lint {
    /// Report only on these files and folders
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// In a kernel: report only what holds on every architecture, with any toolchain
    #[arg(long)]
    all_architectures: bool,
}

impl Lint {
    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        context.workspace.set_file_aside()?;
        let workspace = &*context.workspace;
        report(&workspace.warnings());
        let found = if self.all_architectures {
            let mut progress = Progress::of("checking every architecture");
            workspace.lint_all_architectures(&self.paths, &mut progress)?
        } else {
            workspace.lint(&self.paths)?
        };
        Ok(Answer {
            is_yes: found.is_clean(),
            text: self.text(context, &found),
            json: report_json(workspace.engine(), &found),
        })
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
        if unlisted > 0 && !self.all_architectures && context.workspace.has_architectures() {
            text += "To leave out what only belongs to other architectures and toolchains:\n";
            text += &format!("  {} lint --all-architectures\n", context.program);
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
    for (name, value) in &select.example {
        settings.push(format!("{name}={value}"));
    }
    if settings.is_empty() {
        settings.push("the defaults".into());
    }
    let (target, settings) = (&select.target, settings.join(" "));
    format!("can select {target} past its dependencies, as with: {settings}")
}

fn summary(engine: &dyn Engine, found: &LintReport) -> String {
    // Where options are only constrained, nothing selects and every name must be defined.
    let faults = if engine.decisions().is_some() {
        format!("{} falsely optional", found.false_optional.len())
    } else {
        let (undefined, selects) = (found.undefined.len(), found.unsafe_selects.len());
        format!("{undefined} undefined, {selects} unsafe selects")
    };
    let (dead, core) = (found.dead.len(), found.core.len());
    let undecided = found.undecided.len() + found.undecided_selects.len();
    format!("{dead} dead, {core} always on, {faults}, {undecided} undecided\n")
}

fn report_json(engine: &dyn Engine, found: &LintReport) -> Json {
    let (satisfiable, reasons): (_, &[Reason]) = match &found.existence {
        Existence::Shown => (Some(true), &[]),
        Existence::Refuted(reasons) => (Some(false), reasons),
        Existence::Unknown => (None, &[]),
    };
    let names = |findings: &[Finding]| findings.iter().map(|it| &*it.name).collect::<Json>();
    let placed =
        |it: &Finding| json!({"name": it.name, "file": readable(&it.file), "line": it.line});
    let mut unsafe_selects = Vec::new();
    for select in &found.unsafe_selects {
        let mut object = select_json(select);
        let setting =
            |(name, value): &(String, String)| json!({"name": name, "value": readable(value)});
        object["config"] = select.example.iter().map(setting).collect();
        unsafe_selects.push(object);
    }
    json!({
        "satisfiable": satisfiable,
        "reasons": as_json::reasons(engine, reasons),
        "dead": names(&found.dead),
        "core": names(&found.core),
        "false_optional": names(&found.false_optional),
        "undecided": names(&found.undecided),
        "undefined": found.undefined.iter().map(placed).collect::<Json>(),
        "unsafe_selects": unsafe_selects,
        "undecided_selects": found.undecided_selects.iter().map(select_json).collect::<Json>(),
    })
}

fn select_json(select: &SelectFinding) -> Json {
    let Finding {
        name, file, line, ..
    } = &select.selector;
    let mut object =
        json!({"selector": name, "target": select.target, "file": readable(file), "line": line});
    if let Some(architecture) = &select.architecture {
        object["architecture"] = json!(architecture);
    }
    object
}
