//! The command line: a thin front over `workspace`.
//!
//! `args` parses it, a file of `commands` runs each command, and `render` lays out the answers.
//! `compat` stands in for the projects' own tools. Results go to standard output, and everything
//! else to standard error.

mod args;
mod builds;
mod commands;
mod compat;
mod context;
mod global_flags;
mod interrupt;
mod lock;
mod machines;
mod make;
mod output;
mod progress;
mod render;
mod words;

use std::mem::ManuallyDrop;
use std::process::ExitCode;

use clap::CommandFactory;

use crate::project::{Document, EcosProject, KconfigProject, Language, Notation, Project, Syntax};
use crate::source::{Diagnostic, Result};
use crate::workspace::Workspace;
use crate::workspace::compat::conf::Invocation;
use crate::workspace::kernel::{Machines, SCRIPT, describe_here};
use args::{Arguments, Demo, Task};
use commands::{Command, check, info, manual};
use compat::conf;
use context::Context;
use output::{report, say};
use progress::Progress;
use render::Answer;

/// Runs the `yconfig` program with this process's arguments.
pub fn main() -> ExitCode {
    output::start_logging();
    if let Some(code) = make::stand_in() {
        return code;
    }
    let arguments = Arguments::of_process();
    arguments.command_line().remember();
    let outcome = run(&arguments);
    progress::stop();
    crate::source::prepare_to_end();
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            report(&[error]);
            let is_ecosconfig = matches!(arguments.command, Some(Task::Ecos(_)));
            let is_stand_in = is_ecosconfig || arguments.conf.mode().is_some();
            ExitCode::from(if is_stand_in { 1 } else { 2 })
        }
    }
}

/// Returns whether the answer is yes.
fn run(arguments: &Arguments) -> Result<bool> {
    if arguments.ignores_json() {
        let message = "--json has no effect on conf's flags, `ecos`, `make` or the screen";
        report(&[Diagnostic::warning(message)]);
    }
    machines::check_flags(arguments)?;
    // Under make, signals and progress are the business of the process that shows the screen.
    let is_make = matches!(arguments.command, Some(Task::Make(_)));
    if !is_make {
        interrupt::watch();
    }
    let is_batch = !is_make && (arguments.command.is_some() || arguments.trim.is_wanted());
    if is_batch {
        progress::start_clock();
    }
    if arguments.global.builds.is_some() || arguments.global.build.is_some() {
        return Ok(builds::run(arguments)?.is_none_or(|answer| show(&answer, arguments)));
    }
    if let Some(mode) = arguments.conf.mode() {
        if arguments.command.is_some() {
            return Err(Diagnostic::error(
                "conf's flags cannot be combined with a command",
            ));
        }
        let Language::Kconfig(project) = find_project(arguments)?.language else {
            return Err(Diagnostic::error(
                "conf's flags are for Kconfig; eCos has `yconfig ecos`",
            ));
        };
        conf::run(&Invocation {
            project: &project,
            mode,
            is_silent: arguments.conf.silent,
        })?;
        return Ok(true);
    }
    let answer = match &arguments.command {
        None if arguments.trim.is_wanted() => {
            let trim = |context: &mut Context| arguments.trim.run(context);
            run_in_context(find_project(arguments)?, true, arguments, trim)?
        }
        Some(_) if arguments.trim.is_wanted() => {
            return Err(Diagnostic::error(
                "trimming cannot be combined with a command",
            ));
        }
        None => {
            let project = find_project(arguments)?;
            let machines = machines::read(&project, arguments)?;
            open_screen(project, machines)?;
            return Ok(true);
        }
        Some(Task::Ecos(ecos)) => return ecos.run(&arguments.global, arguments.demo.is_some()),
        Some(Task::Make(make)) => {
            return make
                .run(&arguments.project_args()?, arguments.demo.is_some())
                .map(|()| true);
        }
        Some(Task::Command(command)) => run_command(command, arguments)?,
        Some(Task::Machine { script: true }) => Answer::plain("script", SCRIPT.into()),
        Some(Task::Machine { script: false }) => Answer::plain("description", describe_here()?),
        Some(Task::Info) => info::run(&find_project(arguments)?),
        Some(Task::Completions { shell }) => {
            Answer::plain("text", manual::completions(Arguments::command(), *shell))
        }
        Some(Task::Manual) => Answer::plain("text", manual::man_page(Arguments::command())),
    };
    Ok(show(&answer, arguments))
}

/// Returns whether the answer is yes.
fn show(answer: &Answer, arguments: &Arguments) -> bool {
    progress::stop();
    let is_prose = matches!(&arguments.command, Some(Task::Command(it)) if it.is_prose());
    if arguments.global.json {
        say(&format!("{:#}\n", answer.json));
    } else if is_prose && let Some(width) = output::terminal_width() {
        say(&answer
            .diff
            .lines()
            .map(render::text::line)
            .collect::<String>());
        say(&render::wrapped(&answer.text, width));
    } else {
        say(&answer.diff);
        say(&answer.text);
    }
    answer.is_yes
}

fn find_project(arguments: &Arguments) -> Result<Project> {
    let config = arguments.global.config.as_deref();
    match arguments.demo {
        Some(Demo::Kconfig) => KconfigProject::demo(config).map(Project::from),
        Some(Demo::Cdl) => EcosProject::demo(config),
        Some(Demo::Tvl) => Document::demo(Notation::Features(Syntax::Tvl), config),
        Some(Demo::Uvl) => Document::demo(Notation::Features(Syntax::Uvl), config),
        Some(Demo::Formula) => Document::demo(Notation::Formula, config),
        None => Project::find(&arguments.project_args()?),
    }
}

fn open_screen(project: Project, machines: Option<Machines>) -> Result<()> {
    crate::tui::require_terminal()?;
    project.create_output_folder()?;
    progress::start_clock();
    let mut workspace = Workspace::open(project, &mut Progress::of_probes())?;
    machines::attach(&mut workspace, machines.as_ref())?;
    progress::stop();
    crate::tui::run(workspace, machines, None)
}

fn run_command(command: &Command, arguments: &Arguments) -> Result<Answer> {
    let project = find_project(arguments)?;
    let is_plain_check = matches!(command, Command::Check(check) if check.is_plain());
    if is_plain_check && project.is_self_contained() {
        // Such a file may hold several configurations, and each is checked.
        let workspaces: Vec<Workspace> = project
            .parts()?
            .into_iter()
            .map(open)
            .collect::<Result<_>>()?;
        if let Some(first) = workspaces.first() {
            report(&first.warnings());
        }
        return Ok(check::conformance(&workspaces));
    }
    run_in_context(project, command.may_save(), arguments, |context| {
        command.run(context)
    })
}

fn run_in_context(
    project: Project,
    may_save: bool,
    arguments: &Arguments,
    run: impl FnOnce(&mut Context) -> Result<Answer>,
) -> Result<Answer> {
    let machines = machines::read(&project, arguments)?;
    let _lock = if may_save {
        project.create_output_folder()?;
        Some(lock::wait_for(&project.config_path)?)
    } else {
        None
    };
    // The process ends next, and freeing the model would take a tenth of its time.
    let mut workspace = ManuallyDrop::new(open(project)?);
    machines::attach(&mut workspace, machines.as_ref())?;
    run(&mut Context {
        build: None,
        workspace: &mut workspace,
        is_verbose: arguments.global.verbose,
        reports_machines: matches!(arguments.command, Some(Task::Command(Command::Check(_)))),
        is_editing: match &arguments.command {
            Some(Task::Command(command)) => command.is_editing(),
            _ => arguments.trim.is_wanted(),
        },
    })
}

fn open(project: Project) -> Result<Workspace> {
    let mut workspace = Workspace::open(project, &mut Progress::of_probes())?;
    workspace.confirm(&mut Progress::of_probes())?;
    Ok(workspace)
}
