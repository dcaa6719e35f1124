//! The commands, each in the file of its name.
//!
//! A command's file has its arguments, calls the workspace, and lays out the outcome as an
//! `Answer`. To add one, write that file, and give it a variant here and an arm in `run`.
//!
//! `info` and `manual` need no open configuration, and `trim` serves `--localmodconfig`.
//! `ask` has `why`, `fix` and `set`.

mod ask;
pub mod check;
mod count;
mod diff;
mod export;
mod get;
pub mod info;
mod lint;
pub mod manual;
mod merge;
mod modules;
mod search;
pub mod trim;
mod which;

use clap::Subcommand;

use super::context::Context;
use super::render::Answer;
use crate::source::{Diagnostic, Result, command_line};

#[derive(Subcommand)]
pub enum Command {
    /// Print the values of options
    Get(get::Get),
    /// Set options and save; saves nothing unless all of them hold
    Set(ask::Set),
    /// Find options by name, prompt, value or help, or by a regular expression
    Search(search::Search),
    /// Explain an option's value, or what stands in the way of another
    Why(ask::Why),
    /// Find the least harmful changes that give options these values, or that make a FORMULA model
    /// conform
    Fix(ask::Fix),
    /// Name the kernel module and the options for a module, a source file or a device
    Which(which::Which),
    /// List the kernel modules that the configuration builds
    Modules,
    /// Apply fragments to the configuration, the last one winning; save; and explain what did not
    /// hold
    Merge(merge::Merge),
    /// Show what differs between two configurations, causes apart from consequences
    Diff(diff::Diff),
    /// Say what loading the configuration would lose, and why; or whether a FORMULA model conforms
    Check(check::Check),
    /// Find dead, always-on and falsely optional options, undefined symbols and unsafe selects
    Lint(lint::Lint),
    /// Count the products of a feature model that have the decisions
    Count(count::Count),
    /// Print the model with its values, or its formula
    Export(export::Export),
}

impl Command {
    /// Such a command holds the configuration's lock from before it reads the file.
    pub fn may_save(&self) -> bool {
        match self {
            Command::Set(set) => !set.flags.dry_run,
            Command::Merge(merge) => !merge.flags.dry_run,
            Command::Fix(fix) => fix.apply,
            Command::Check(check) => check.fix && !check.dry_run,
            Command::Get(_)
            | Command::Search(_)
            | Command::Why(_)
            | Command::Which(_)
            | Command::Modules
            | Command::Diff(_)
            | Command::Lint(_)
            | Command::Count(_)
            | Command::Export(_) => false,
        }
    }

    /// Whether it changes values, even if only in a dry run.
    pub fn is_editing(&self) -> bool {
        self.may_save() || matches!(self, Command::Set(_) | Command::Merge(_))
    }

    /// Whether its answer is sentences, which may be wrapped, rather than one record a line.
    pub fn is_prose(&self) -> bool {
        use Command::{Check, Fix, Merge, Set, Which, Why};
        matches!(
            self,
            Check(_) | Fix(_) | Merge(_) | Set(_) | Which(_) | Why(_)
        )
    }

    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        // Where the file names the packages, there is no model without one. `diff` has two.
        let workspace = &*context.workspace;
        let lacks_model = workspace.engine().is_made_of_packages() && workspace.start().is_none();
        if lacks_model && !matches!(self, Command::Diff(_)) {
            let name = &workspace.project.config_name;
            let error = Diagnostic::error(format!("there is no {name} yet"));
            let command = command_line("ecos new TARGET", &[]);
            return Err(error.note(format!("`{command}` starts one, and so does the screen")));
        }
        match self {
            Command::Get(get) => get.run(context),
            Command::Set(set) => set.run(context),
            Command::Search(search) => search.run(context),
            Command::Why(why) => why.run(context),
            Command::Fix(fix) => fix.run(context),
            Command::Which(which) => which.run(context),
            Command::Modules => modules::run(context),
            Command::Merge(merge) => merge.run(context),
            Command::Diff(diff) => diff.run(context),
            Command::Check(check) => check.run(context),
            Command::Lint(lint) => lint.run(context),
            Command::Count(count) => count.run(context),
            Command::Export(export) => export.run(context),
        }
    }
}
