//! The command line: a thin front over `workspace`.

mod args;
mod checking;
mod commands;
mod compat;
mod drift;
mod editing;
mod inspecting;
mod lock;
mod merging;
mod output;
mod present;
mod solving;
mod surveying;

use std::mem::ManuallyDrop;
use std::process::ExitCode;

use crate::project::{Document, EcosProject, KconfigProject, Language, Notation, Project, Syntax};
use crate::source::{Diagnostic, Result};
use crate::workspace::Workspace;
use args::{Arguments, Command, Demo, Task};
use commands::manual;
use compat::conf;
use output::{Progress, report, say};

/// What a command found, for people and for programs.
pub struct Outcome {
    pub is_yes: bool,
    pub text: String,
    pub json: serde_json::Value,
}

impl Outcome {
    fn text(text: String) -> Outcome {
        Outcome {
            is_yes: true,
            json: serde_json::json!({"text": text}),
            text,
        }
    }
}

/// Runs the `yconfig` program with this process's arguments.
pub fn main() -> ExitCode {
    let arguments = Arguments::of_process();
    match run(&arguments) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            report(&[error]);
            let stands_in =
                arguments.conf.mode().is_some() || matches!(arguments.command, Some(Task::Ecos(_)));
            ExitCode::from(if stands_in { 1 } else { 2 })
        }
    }
}

fn run(arguments: &Arguments) -> Result<bool> {
    if arguments.ignores_json() {
        report(&[Diagnostic::warning(
            "--json has no effect on conf's flags, `ecos` or the screen",
        )]);
    }
    let outcome = match (arguments.conf.mode(), &arguments.command) {
        (Some(_), Some(_)) => {
            return Err(Diagnostic::error(
                "conf's flags cannot be combined with a command",
            ));
        }
        (Some(mode), None) => {
            let Language::Kconfig(project) = project(arguments)?.language else {
                return Err(Diagnostic::error(
                    "conf's flags are for Kconfig; eCos has `yconfig ecos`",
                ));
            };
            return conf::run(&project, &mode, arguments.conf.silent).map(|()| true);
        }
        (None, Some(Task::Ecos(ecos))) => {
            return ecos.run(&arguments.common, arguments.demo.is_some());
        }
        (None, Some(Task::Completions { shell })) => Outcome::text(manual::completions(*shell)),
        (None, Some(Task::Info)) => commands::info::run(&project(arguments)?),
        (None, Some(Task::Manual)) => Outcome::text(manual::man_page()),
        (None, None) => {
            let project = project(arguments)?;
            crate::tui::require_terminal()?;
            project.create_output_folder()?;
            return crate::tui::run(Workspace::open(project, &mut Progress::reporter())?)
                .map(|()| true);
        }
        (None, Some(Task::Common(command))) => match (command, project(arguments)?) {
            (Command::Check { rules: None }, project) if project.is_formula() => {
                let workspaces = project
                    .parts()?
                    .into_iter()
                    .map(open)
                    .collect::<Result<Vec<_>>>()?;
                workspaces
                    .iter()
                    .take(1)
                    .for_each(|workspace| report(&workspace.warnings()));
                checking::conformance(&workspaces)
            }
            (_, project) if command.may_save() => {
                project.create_output_folder()?;
                let _lock = lock::wait_for(&project.config_path)?;
                perform(command, &mut ManuallyDrop::new(open(project)?))?
            }
            // The process ends next, and freeing the model piece by piece would take a tenth of its time.
            (_, project) => perform(command, &mut ManuallyDrop::new(open(project)?))?,
        },
    };
    say(&if arguments.common.json {
        format!("{:#}\n", outcome.json)
    } else {
        outcome.text
    });
    Ok(outcome.is_yes)
}

fn project(arguments: &Arguments) -> Result<Project> {
    let config = arguments.common.config.as_deref();
    match arguments.demo {
        Some(Demo::Kconfig) => KconfigProject::demo(config).map(Project::from),
        Some(Demo::Cdl) => EcosProject::demo(config),
        Some(Demo::Tvl) => Document::demo(Notation::Features(Syntax::Tvl), config),
        Some(Demo::Uvl) => Document::demo(Notation::Features(Syntax::Uvl), config),
        Some(Demo::Formula) => Document::demo(Notation::Formula, config),
        None => Project::find(&arguments.project_args()?),
    }
}

fn open(project: Project) -> Result<Workspace> {
    let mut workspace = Workspace::open(project, &mut Progress::reporter())?;
    workspace
        .confirm(&mut Progress::reporter())
        .map(|()| workspace)
}

fn perform(command: &Command, workspace: &mut Workspace) -> Result<Outcome> {
    let has_parts = workspace.engine().packages().is_some();
    match command {
        Command::Diff { .. } if has_parts => {}
        _ if has_parts && workspace.start().is_none() => {
            let error =
                Diagnostic::error(format!("there is no {} yet", workspace.project.config_name));
            return Err(error.note("`yconfig ecos new TARGET` starts one, and so does the screen"));
        }
        _ if has_parts || workspace.project.is_formula() => {}
        Command::Merge { .. } if workspace.start().is_some_and(|start| start.is_fallback) => {
            workspace.start_from(None)?
        }
        Command::Diff { .. } | Command::Lint => workspace.start_from(None)?,
        _ => {}
    }
    let is_about_all = matches!(
        command,
        Command::Diff { .. } | Command::Lint | Command::Count { .. }
    );
    if !is_about_all && !matches!(command, Command::Check { .. }) {
        report(workspace.start_note().as_slice());
    }
    report(&workspace.warnings());
    if let Command::Get { names: words }
    | Command::Set {
        assignments: words, ..
    }
    | Command::Fix { goals: words, .. } = command
    {
        words
            .iter()
            .try_for_each(|word| present::introduce(workspace, word))?;
    }
    match command {
        Command::Get { names } => inspecting::get(workspace, names),
        Command::Search { text, limit } => {
            Ok(inspecting::search(workspace, &text.join(" "), *limit))
        }
        Command::Diff { old, new } => inspecting::diff(workspace, old, new),
        Command::Check { rules: None } => drift::check(workspace),
        Command::Check {
            rules: Some(policy),
        } => checking::against_policy(workspace, policy),
        Command::Export { format } => Ok(inspecting::export(workspace, *format)),
        Command::Set { assignments, fix } => editing::set(workspace, assignments, *fix),
        Command::Merge { fragments, flags } => merging::merge(workspace, fragments, flags),
        Command::Why { subject } => {
            present::introduce(workspace, subject).and_then(|()| solving::why(workspace, subject))
        }
        Command::Fix { goals, keep, apply } => solving::fix(workspace, goals, keep, *apply),
        Command::Lint => Ok(surveying::lint(workspace)),
        Command::Count {
            features,
            time_limit,
        } => surveying::count(workspace, *features, *time_limit),
    }
}
