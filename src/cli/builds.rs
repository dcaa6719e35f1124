//! `--builds`: checking all the builds of a builds file, or opening one of them.

use super::args::{Arguments, Task};
use super::commands::Command;
use super::commands::check::Check;
use super::context::Context;
use super::output::report;
use super::progress::{self, Progress, watch};
use super::render::Answer;
use super::render::audit::Report;
use super::render::rewrite::{self, Rewrite};
use crate::source::{Diagnostic, Result};
use crate::workspace::fragments::builds::{Builds, Listing, OpenBuild, audit, prune, repair};

const LOADING: &str = "loading the builds";

/// `None` after the screen.
pub fn run(arguments: &Arguments) -> Result<Option<Answer>> {
    let global = &arguments.global;
    let Some(path) = &global.builds else {
        return Err(Diagnostic::error(
            "--build names one of the builds in --builds FILE",
        ));
    };
    let has_other_start = global.config.is_some() || arguments.demo.is_some();
    if has_other_start || arguments.conf.mode().is_some() || arguments.trim.is_wanted() {
        let message = "--builds cannot be combined with -c, --demo, trimming or conf's flags";
        return Err(Diagnostic::error(message));
    }
    if !global.machines.is_empty() {
        return Err(Diagnostic::error(
            "--builds cannot be combined with --machine",
        ));
    }
    let listing = Listing::read(path)?;
    let args = arguments.project_args()?;
    let open = || {
        let name = global.build.as_deref();
        OpenBuild::open(&listing, name, &args, &mut Progress::of(LOADING))
    };
    match &arguments.command {
        None => {
            crate::tui::require_terminal()?;
            progress::start_clock();
            let (workspace, build) = open()?;
            progress::stop();
            crate::tui::run(workspace, None, Some(build))?;
            Ok(None)
        }
        Some(Task::Command(Command::Check(check))) if !check.has_rules() => {
            if global.build.is_some() {
                let error = Diagnostic::error("`check` is for all builds, as they share files");
                return Err(error.note("leave out --build"));
            }
            let mut all = Builds::open(&listing, &args, &mut Progress::of(LOADING))?;
            check_all(&mut all, check, global.verbose).map(Some)
        }
        Some(Task::Command(command)) if !matches!(command, Command::Merge(_)) => {
            let (mut workspace, build) = open()?;
            let answer = command.run(&mut Context {
                workspace: &mut workspace,
                is_verbose: global.verbose,
                is_editing: command.is_editing(),
                build: Some(build),
                reports_machines: false,
            });
            answer.map(Some)
        }
        Some(_) => Err(Diagnostic::error("this command does not take --builds")),
    }
}

fn check_all(all: &mut Builds, check: &Check, is_verbose: bool) -> Result<Answer> {
    report(&all.warnings());
    let mut text = String::new();
    if check.fix {
        let amendments = repair(all, &watch)?;
        text += &rewrite::amendments(all, &amendments, is_verbose);
    } else if check.prune {
        let pruned = prune(all, &mut Progress::of("trying each line"));
        text += &rewrite::pruned(&pruned, is_verbose);
    }
    let rewrite = (check.fix || check.prune).then(|| Rewrite::of(all, check.dry_run));
    text.extend(rewrite.as_ref().map(Rewrite::conclusion));
    if rewrite.is_some() && !check.dry_run {
        all.save()?;
    }
    let audit = audit(all, &watch);
    let described = Report {
        all,
        audit: &audit,
        is_verbose,
    };
    if check.dry_run {
        // The rest of the report would cite lines by numbers that they do not have yet.
        text += &format!("Afterwards: {}", described.verdict());
    } else {
        text += &described.text(check.fix);
    }
    let diff = rewrite.as_ref().map(Rewrite::diff_to_show);
    let answer = Answer::new(audit.is_clean(), text, described.json(rewrite));
    Ok(answer.after_diff(diff.unwrap_or_default()))
}
