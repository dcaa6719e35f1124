//! `yconfig ecos`: ecosconfig's qualifiers and commands, and its output.
//!
//! Compatibility: scripts read the `U` and `C` lines, and the output of `list` and `check`, so
//! these have ecosconfig 3's form.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};

use crate::cdl::Summary;
use crate::cli::global_flags::GlobalFlags;
use crate::cli::lock;
use crate::cli::output::{report, say};
use crate::cli::render::text;
use crate::model::{Engine, Value};
use crate::project::EcosProject;
use crate::solver::Verdict;
use crate::source::{Diagnostic, Result, Severity, command_line, printable};
use crate::workspace::compat::ecos::{self, Command, Invocation, Listing, Outcome};
use crate::workspace::{Advice, wording};

#[derive(Args)]
pub struct Ecos {
    #[command(subcommand)]
    command: EcosCommand,
    /// The repository [default: $ECOS_REPOSITORY]
    #[arg(long, global = true, value_name = "FOLDER")]
    pub srcdir: Option<PathBuf>,
    /// The install tree [default: install]
    #[arg(long, global = true, value_name = "FOLDER")]
    prefix: Option<PathBuf>,
    /// Leave conflicts as they are
    #[arg(long, global = true)]
    no_resolve: bool,
    /// Go on, and exit 0, even with conflicts
    #[arg(short, long, global = true)]
    ignore_errors: bool,
    /// Write no file
    #[arg(short, long, global = true)]
    no_updates: bool,
    /// Do not list inferred values
    #[arg(short, long, global = true, overrides_with = "verbose")]
    quiet: bool,
    /// Give a fix for each conflict, or say why there is none
    #[arg(short, long, global = true)]
    verbose: bool,
    /// Turn CYGPKG_INFRA_DEBUG on
    #[arg(long, global = true, overrides_with = "disable_debug")]
    enable_debug: bool,
    /// Turn CYGPKG_INFRA_DEBUG off
    #[arg(long, global = true)]
    disable_debug: bool,
}

#[derive(Subcommand)]
enum EcosCommand {
    /// List the packages, targets and templates
    List,
    /// Start a configuration
    New {
        target: String,
        #[arg(default_value = "default")]
        template: String,
        #[arg(id = "template_version", value_name = "VERSION")]
        version: Option<String>,
    },
    /// Change the target
    Target { target: String },
    /// Change the template
    Template {
        template: String,
        #[arg(id = "template_version", value_name = "VERSION")]
        version: Option<String>,
    },
    /// Add packages
    Add {
        #[arg(required = true)]
        packages: Vec<String>,
    },
    /// Remove packages; your values for them are kept for when they return
    Remove {
        #[arg(required = true)]
        packages: Vec<String>,
    },
    /// Change the version of packages
    Version {
        #[arg(id = "package_version", value_name = "VERSION")]
        version: String,
        #[arg(required = true)]
        packages: Vec<String>,
    },
    /// Write a minimal configuration to FILE
    Export { file: PathBuf },
    /// Add the packages and values of FILE
    Import { file: PathBuf },
    /// Show the target, template, packages and conflicts
    Check,
    /// Settle conflicts
    Resolve,
    /// Write the headers and makefiles
    Tree,
}

impl Ecos {
    /// Returns whether to exit 0.
    pub fn run(&self, global: &GlobalFlags, is_demo: bool) -> Result<bool> {
        let (project, usual_savefile) = if is_demo {
            (EcosProject::built_in()?, EcosProject::DEMO_SAVEFILE)
        } else {
            let paths = self.srcdir.as_deref().or(global.model.as_deref());
            (EcosProject::at(paths)?, EcosProject::SAVEFILE)
        };
        let Some(command) = self.command() else {
            say(&listing_text(&ecos::list(&project.repository)));
            return Ok(true);
        };
        let invocation = Invocation {
            repository: &project.repository,
            savefile: global
                .config
                .as_deref()
                .unwrap_or(Path::new(usual_savefile)),
            command,
            no_resolve: self.no_resolve,
            ignore_errors: self.ignore_errors,
            no_updates: self.no_updates,
            debug: (self.enable_debug || self.disable_debug).then_some(self.enable_debug),
            wants_advice: self.verbose,
        };
        let _lock = if invocation.may_save() {
            Some(lock::wait_for(invocation.savefile)?)
        } else {
            None
        };
        let mut diagnostics = Vec::new();
        let outcome = invocation.run(&mut diagnostics);
        report(&diagnostics);
        // The process ends next, and freeing the model would take a fifteenth of its time.
        let outcome = ManuallyDrop::new(outcome?);

        if !self.quiet {
            say(&inferred_text(&outcome));
        }
        if let Some(summary) = &outcome.summary {
            say(&summary_text(summary, &outcome));
        }
        say(&conflicts_text(&outcome));
        if !outcome.conflicts.is_empty() && !self.verbose && !self.quiet {
            let hint = format!(
                "`{}` gives a fix for each conflict, or says why there is none",
                command_line("ecos -v check", &[])
            );
            report(&[Diagnostic::new(Severity::Note, hint)]);
        }
        outcome.success.clone()
    }

    /// `None` for `list`, which needs no configuration.
    fn command(&self) -> Option<Command<'_>> {
        Some(match &self.command {
            EcosCommand::List => return None,
            EcosCommand::New {
                target,
                template,
                version,
            } => Command::New {
                target,
                template,
                version: version.as_deref().unwrap_or_default(),
            },
            EcosCommand::Target { target } => Command::Target(target),
            EcosCommand::Template { template, version } => Command::Template {
                name: template,
                version: version.as_deref().unwrap_or_default(),
            },
            EcosCommand::Add { packages } => Command::Add(packages),
            EcosCommand::Remove { packages } => Command::Remove(packages),
            EcosCommand::Version { version, packages } => Command::Version { version, packages },
            EcosCommand::Export { file } => Command::Export(file),
            EcosCommand::Import { file } => Command::Import(file),
            EcosCommand::Check => Command::Check,
            EcosCommand::Resolve => Command::Resolve,
            EcosCommand::Tree => Command::Tree(self.prefix.as_deref()),
        })
    }
}

fn inferred_text(outcome: &Outcome) -> String {
    let (engine, mut text) = (outcome.engine(), String::new());
    for option in outcome.inferred.iter().copied() {
        let value = match engine.value(option) {
            Value::Text(text) if text.is_empty() => "\"\"".into(),
            Value::Text(text) => text.to_string(),
            switch => engine.spell(option, switch),
        };
        let line = format!("U {}, new inferred value {value}", engine.name(option));
        text += &format!("{}\n", printable(&line));
    }
    text
}

fn summary_text(summary: &Summary, outcome: &Outcome) -> String {
    let mut text = format!(
        "Target: {}\nTemplate: {}\n",
        summary.target, summary.template
    );
    let older = summary
        .older
        .iter()
        .map(|(name, version)| format!("{name} {version}"));
    let sections = [
        ("Added", &summary.added),
        ("Removed", &summary.removed),
        ("Version(s)", &older.collect()),
    ];
    for (heading, lines) in sections {
        if !lines.is_empty() {
            text += &format!("{heading}:\n {}\n", lines.join("\n "));
        }
    }
    match outcome
        .conflicts
        .iter()
        .map(|each| each.complaints.len())
        .sum()
    {
        0usize => text + "No conflicts\n",
        count => text + &format!("{count} conflict(s):\n"),
    }
}

fn conflicts_text(outcome: &Outcome) -> String {
    let (engine, mut text) = (outcome.engine(), String::new());
    for conflicts in &outcome.conflicts {
        let name = printable(engine.name(conflicts.option));
        for complaint in &conflicts.complaints {
            let lines: Vec<_> = complaint.lines().map(printable).collect();
            text += &format!("C {name}, {}\n", lines.join("\n  "));
        }
        if let Some(advice) = &conflicts.advice {
            text += &text::indented("  ", &advice_text(engine, advice));
        }
    }
    text
}

fn advice_text(engine: &dyn Engine, advice: &Advice) -> String {
    match &advice.verdict {
        Verdict::Fixable(found) => {
            let mut lines = String::new();
            for fix in found {
                lines += &format!("Fix: set {}\n", text::assignments(engine, &fix.settings()));
                if let Some(words) = wording::drastic_words(engine, fix) {
                    lines += &format!("  drastic: it {}\n", printable(&words));
                }
            }
            lines
        }
        Verdict::Unknown => "No fix was found, and no proof that there is none.\n".into(),
        _ => {
            let reasons = text::reasons(engine, &advice.reasons(engine));
            let mut lines = format!("No values settle this:\n{reasons}");
            for packages in &advice.parts {
                let names: Vec<String> = packages.iter().map(|it| it.name.clone()).collect();
                lines += &format!(
                    "To make it possible: {}\n",
                    command_line("ecos add", &names)
                );
            }
            lines
        }
    }
}

fn listing_text(listing: &Listing) -> String {
    let line = |label: &str, words: &[String]| {
        let words: String = words.iter().map(|word| format!(" {word}")).collect();
        format!(" {label}:{words}\n")
    };
    let mut text = String::new();
    for (kind, entries) in [("Package", &listing.packages), ("Target", &listing.targets)] {
        for entry in entries {
            let title = entry.aliases.first().map_or("", |title| title);
            text += &format!("{kind} {} ({title}):\n", entry.name);
            text += &line("aliases", entry.aliases.get(1..).unwrap_or_default());
            if !entry.versions.is_empty() {
                text += &line("versions", &entry.versions);
            }
        }
    }
    for entry in &listing.templates {
        text += &format!(
            "Template {}:\n{}",
            entry.name,
            line("versions", &entry.versions)
        );
    }
    text
}
