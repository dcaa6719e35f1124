//! The command line: a thin front over `workspace`.

mod args;
mod conf;
mod ecos;
mod editing;
mod inspecting;
mod output;
mod present;
mod solving;

use std::process::ExitCode;

use clap::Parser;

use crate::project::{EcosProject, KconfigProject, Language, Project};
use crate::source::{Diagnostic, Result};
use crate::workspace::Workspace;
use args::{Arguments, Command, Demo};
use output::{Progress, report, say};

/// What a command found, for people and for programs.
pub struct Outcome {
    pub is_yes: bool,
    pub text: String,
    pub json: serde_json::Value,
}

/// Runs the `yconfig` program with this process's arguments.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    match run(&arguments) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            report(&[error]);
            let stands_in = arguments.conf.mode().is_some() || matches!(arguments.command, Some(Command::Ecos(_)));
            ExitCode::from(if stands_in { 1 } else { 2 })
        }
    }
}

fn run(arguments: &Arguments) -> Result<bool> {
    if let (None, Some(Command::Ecos(ecos))) = (arguments.conf.mode(), &arguments.command) {
        return ecos.run(&arguments.common, arguments.demo.is_some());
    }
    let project = match arguments.demo {
        Some(Demo::Kconfig) => KconfigProject::demo(arguments.common.config.as_deref())?.into(),
        Some(Demo::Cdl) => EcosProject::demo(arguments.common.config.as_deref())?,
        None => Project::find(&arguments.directions()?)?,
    };
    match (arguments.conf.mode(), &arguments.command) {
        (Some(_), Some(_)) => Err(Diagnostic::error("conf's flags cannot be combined with a command")),
        (Some(mode), None) => match &project.language {
            Language::Kconfig(project) => conf::run(project, &mode, arguments.conf.silent).map(|()| true),
            Language::Ecos(_) => Err(Diagnostic::error("conf's flags are for Kconfig; eCos has `yconfig ecos`")),
        },
        (None, None) => {
            crate::tui::require_terminal()?;
            let workspace = Workspace::open(project, &mut Progress::reporter())?;
            crate::tui::run(workspace)
        }
        (None, Some(command)) => {
            let mut workspace = Workspace::open(project, &mut Progress::reporter())?;
            workspace.confirm(&mut Progress::reporter())?;
            let outcome = perform(command, &mut workspace)?;
            say(&if arguments.common.json { format!("{:#}\n", outcome.json) } else { outcome.text });
            Ok(outcome.is_yes)
        }
    }
}

fn perform(command: &Command, workspace: &mut Workspace) -> Result<Outcome> {
    let has_parts = workspace.engine().composition().is_some();
    match command {
        Command::Diff { .. } if has_parts => {}
        _ if has_parts && workspace.start().is_none() => {
            let error = Diagnostic::error(format!("there is no {} yet", workspace.project.config_name));
            return Err(error.note("`yconfig ecos new TARGET` starts one, and so does the screen"));
        }
        _ if has_parts => {}
        Command::Merge { .. } if workspace.start().is_some_and(|start| start.is_fallback) => {
            workspace.start_from(None)?
        }
        Command::Diff { .. } | Command::Lint => workspace.start_from(None)?,
        _ => {}
    }
    if !matches!(command, Command::Diff { .. } | Command::Lint | Command::Check) {
        report(workspace.start_note().as_slice());
    }
    report(&workspace.warnings());
    match command {
        Command::Get { names } => inspecting::get(workspace, names),
        Command::Search { text, limit } => Ok(inspecting::search(workspace, &text.join(" "), *limit)),
        Command::Diff { old, new } => inspecting::diff(workspace, old, new),
        Command::Check => inspecting::check(workspace),
        Command::Export { format } => Ok(inspecting::export(workspace, *format)),
        Command::Set { assignments, fix } => editing::set(workspace, assignments, *fix),
        Command::Merge { fragments, fix } => editing::merge(workspace, fragments, *fix),
        Command::Why { subject } => solving::why(workspace, subject),
        Command::Fix { goals, keep, apply } => solving::fix(workspace, goals, keep, *apply),
        Command::Lint => Ok(solving::lint(workspace)),
        Command::Ecos(_) => Err(Diagnostic::error("`ecos` opens its own configuration")),
    }
}
