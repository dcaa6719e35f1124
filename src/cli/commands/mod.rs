//! The commands, each in the file of its name.
//!
//! A command's file has its arguments, calls the workspace, and lays out the outcome as an
//! `Answer`. To add one, write that file, and give it a variant here and an arm in `run`.
//!
//! `info` and `manual` need no open configuration, and `trim` serves `--localmodconfig`.
//! `other_architectures`, `why_built` and `with_packages` are parts of several commands' answers.

pub mod check;
mod count;
mod diff;
mod export;
mod fix;
mod get;
pub mod info;
mod lint;
pub mod manual;
mod merge;
mod modules;
mod other_architectures;
mod search;
mod set;
pub mod trim;
mod which;
mod why;
mod why_built;
mod with_packages;

use clap::Subcommand;

use super::context::Context;
use super::render::Answer;
use crate::source::{Diagnostic, Result};
use with_packages::Purpose;

#[derive(Subcommand)]
pub enum Command {
    /// Print the values of options
    Get(get::Get),
    /// Set options and save; saves nothing unless all of them hold
    Set(set::Set),
    /// Find options by name, prompt, value or help, or by a regular expression
    Search(search::Search),
    /// Explain an option's value, or what stands in the way of another
    Why(why::Why),
    /// Find the least harmful changes that give options these values, or that make a FORMULA model
    /// conform
    Fix(fix::Fix),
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

    /// The `NAME[=VALUE]` words that it is asked to reach or to explain.
    fn goals(&self) -> &[String] {
        match self {
            Command::Set(set) => &set.assignments,
            Command::Fix(fix) => &fix.goals,
            Command::Why(why) => std::slice::from_ref(&why.subject),
            _ => &[],
        }
    }

    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        // Where the file names the packages, there is no model without one. `diff` has two.
        let workspace = &*context.workspace;
        let lacks_model = workspace.engine().packages().is_some() && workspace.start().is_none();
        if lacks_model && !matches!(self, Command::Diff(_)) {
            let name = &workspace.project.config_name;
            let error = Diagnostic::error(format!("there is no {name} yet"));
            return Err(error.note("`yconfig ecos new TARGET` starts one, and so does the screen"));
        }
        let goals = self.goals();
        if let Some(answer) = other_architectures::answer(context, goals)? {
            return Ok(answer);
        }
        match self {
            Command::Get(get) => get.run(context),
            Command::Set(set) if set.flags.fix => {
                let purpose = Purpose::Apply(set.flags.consent(), &set.flags.keep);
                with_packages::run(context, goals, purpose, |all| set.run(all))
            }
            Command::Set(set) => set.run(context),
            Command::Search(search) => search.run(context),
            Command::Why(why) => {
                with_packages::run(context, goals, Purpose::Explain, |all| why.run(all))
            }
            Command::Fix(fix) => {
                with_packages::run(context, goals, fix.purpose(), |all| fix.run(all))
            }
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
