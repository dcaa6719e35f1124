//! The command line. This one definition gives the parser, the help, the man page and completions.

use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ContextValue};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};

use crate::kconfig::Probing;
use crate::model::Tri;
use crate::project::ProjectArgs;
use crate::source::{Diagnostic, Result};

/// The configurator that says why an option is locked, and unlocks it.
///
/// Run it in a source tree or a build folder to open the screen. Pass variables as you would to
/// make: yconfig ARCH=arm64 LLVM=1 O=build. With a command, they go before it.
#[derive(Parser)]
#[command(
    name = "yconfig",
    version,
    subcommand_precedence_over_arg = true,
    max_term_width = 100
)]
#[command(
    after_help = "Exit status: 0 for yes or done, 1 for no, 2 for an error. conf's flags and `ecos` exit 1 on an error, as their originals do."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Task>,
    /// The model (a tree or its top file), and variables for it
    #[arg(value_name = "MODEL | VAR=value")]
    words: Vec<String>,
    /// Use a small built-in model
    #[arg(long, value_name = "LANGUAGE", num_args = 0..=1, default_missing_value = "kconfig")]
    pub demo: Option<Demo>,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub conf: ConfFlags,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Demo {
    Kconfig,
    Cdl,
    Tvl,
    Uvl,
    Formula,
}

#[derive(Args)]
pub struct Common {
    /// The tree, its top file, an eCos repository, or a .tvl, .uvl or .4ml file [default: found from the current folder, $srctree or $ECOS_REPOSITORY]
    #[arg(short, long, global = true, value_name = "PATH")]
    pub model: Option<PathBuf>,
    /// The configuration [default: .config, ecos.ecc, NAME.config.toml, or the .4ml file itself]
    #[arg(short, long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// linux, linux-6.12, linux-6.1, linux-5.4, linux-4.17, buildroot, u-boot, busybox or kconfiglib [default: detected]
    #[arg(long, global = true, value_name = "NAME")]
    dialect: Option<String>,
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// Run every probe of the toolchain, and remember none
    #[arg(long, global = true)]
    no_cache: bool,
    /// Run no $(shell,...), and refuse to save what depends on one
    #[arg(long, global = true)]
    no_shell: bool,
}

#[derive(Subcommand)]
pub enum Task {
    #[command(flatten)]
    Common(Command),
    /// Show the project, dialect, variables, toolchain and cache, as for a bug report
    Info,
    /// Do what ecosconfig does
    Ecos(super::compat::ecosconfig::Ecos),
    /// Print a script that completes yconfig's commands and flags
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Manual,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the values of options
    Get {
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
    },
    /// Set options and save; saves nothing unless all of them hold
    Set {
        #[arg(required = true, value_name = "NAME=VALUE")]
        assignments: Vec<String>,
        /// Also make the changes that they need
        #[arg(long)]
        fix: bool,
    },
    /// Find options by name, prompt or help
    Search {
        #[arg(required = true)]
        text: Vec<String>,
        /// Show at most this many
        #[arg(long, value_name = "N", default_value_t = 50)]
        limit: usize,
    },
    /// Explain an option's value, or what stands in the way of another
    Why {
        #[arg(value_name = "NAME[=VALUE]")]
        subject: String,
    },
    /// Find the smallest changes that give options these values, or that make a FORMULA model conform
    Fix {
        #[arg(value_name = "NAME=VALUE")]
        goals: Vec<String>,
        /// Keep this option at its present value, or at the one given
        #[arg(long, value_name = "NAME[=VALUE]")]
        keep: Vec<String>,
        /// Apply the best fix and save
        #[arg(long)]
        apply: bool,
    },
    /// Apply fragments to the configuration, the last one winning; save; and explain what did not hold
    Merge {
        #[arg(required = true, value_name = "FRAGMENT")]
        fragments: Vec<PathBuf>,
        #[command(flatten)]
        flags: MergeFlags,
    },
    /// Show what differs between two configurations, causes apart from consequences
    Diff { old: PathBuf, new: PathBuf },
    /// Say what loading the configuration would change, and why; or whether a FORMULA model conforms
    Check {
        /// Hold the configuration against the rules of this FORMULA domain instead
        #[arg(long, value_name = "FILE")]
        rules: Option<PathBuf>,
    },
    /// Find dead, always-on and falsely optional options, undefined symbols and unsafe selects
    Lint,
    /// Count the products of a feature model that have the decisions
    Count {
        /// Count products that differ only in attributes as one
        #[arg(long)]
        features: bool,
        /// Give up after this long
        #[arg(long, value_name = "SECONDS", default_value_t = 60)]
        time_limit: u32,
    },
    /// Print the model with its values, or its formula
    Export {
        #[arg(long)]
        format: ExportFormat,
    },
}

impl Command {
    /// Such a command holds the configuration's lock from before it reads the file.
    pub fn may_save(&self) -> bool {
        matches!(
            self,
            Command::Set { .. } | Command::Merge { .. } | Command::Fix { apply: true, .. }
        )
    }
}

#[derive(Args)]
pub struct MergeFlags {
    /// Also make the changes that the requests need
    #[arg(long)]
    pub fix: bool,
    /// Fail also if one fragment overrides another, and save nothing on failure
    #[arg(long)]
    pub strict: bool,
    /// Do not fail for names that this model lacks
    #[arg(long)]
    pub ignore_unknown: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ExportFormat {
    Json,
    Dimacs,
}

#[derive(Args)]
#[command(next_help_heading = "The flags of the kernel's conf")]
pub struct ConfFlags {
    /// Print no messages
    #[arg(short, long)]
    pub silent: bool,
    /// Ask about every option, line by line
    #[arg(long, group = "mode")]
    oldaskconfig: bool,
    /// Ask about the new options only
    #[arg(long, group = "mode")]
    oldconfig: bool,
    /// As --oldconfig, and write the files that the build reads
    #[arg(long, group = "mode", alias = "silentoldconfig")]
    syncconfig: bool,
    /// Give the new options their defaults
    #[arg(long, group = "mode")]
    olddefconfig: bool,
    /// Start from FILE, with defaults for the rest
    #[arg(long, group = "mode", value_name = "FILE")]
    defconfig: Option<String>,
    /// Write only what differs from the defaults to FILE
    #[arg(long, group = "mode", value_name = "FILE")]
    savedefconfig: Option<String>,
    /// Turn off all that can be
    #[arg(long, group = "mode")]
    allnoconfig: bool,
    /// Turn on all that can be
    #[arg(long, group = "mode")]
    allyesconfig: bool,
    /// Turn on all that can be, as modules where possible
    #[arg(long, group = "mode")]
    allmodconfig: bool,
    /// Give every option its default
    #[arg(long, group = "mode")]
    alldefconfig: bool,
    /// Answer at random, repeatably by KCONFIG_SEED
    #[arg(long, group = "mode")]
    randconfig: bool,
    /// List the new options
    #[arg(long, group = "mode")]
    listnewconfig: bool,
    /// List the new options with their help
    #[arg(long, group = "mode")]
    helpnewconfig: bool,
    /// Make modules of what is built in, where possible
    #[arg(long, group = "mode")]
    yes2modconfig: bool,
    /// Build in what is a module, where possible
    #[arg(long, group = "mode")]
    mod2yesconfig: bool,
    /// Turn off what is a module, where possible
    #[arg(long, group = "mode")]
    mod2noconfig: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub enum ConfMode {
    AskAll,
    AskNew,
    Sync,
    OldDefault,
    Defconfig(String),
    SaveDefconfig(String),
    All(Tri),
    AllDefault,
    Random,
    ListNew { help: bool },
    Rewrite(Tri, Tri),
}

impl ConfFlags {
    pub fn mode(&self) -> Option<ConfMode> {
        let switches = [
            (self.oldaskconfig, ConfMode::AskAll),
            (self.oldconfig, ConfMode::AskNew),
            (self.syncconfig, ConfMode::Sync),
            (self.olddefconfig, ConfMode::OldDefault),
            (self.allnoconfig, ConfMode::All(Tri::N)),
            (self.allyesconfig, ConfMode::All(Tri::Y)),
            (self.allmodconfig, ConfMode::All(Tri::M)),
            (self.alldefconfig, ConfMode::AllDefault),
            (self.randconfig, ConfMode::Random),
            (self.listnewconfig, ConfMode::ListNew { help: false }),
            (self.helpnewconfig, ConfMode::ListNew { help: true }),
            (self.yes2modconfig, ConfMode::Rewrite(Tri::Y, Tri::M)),
            (self.mod2yesconfig, ConfMode::Rewrite(Tri::M, Tri::Y)),
            (self.mod2noconfig, ConfMode::Rewrite(Tri::M, Tri::N)),
        ];
        let with_file = self
            .defconfig
            .clone()
            .map(ConfMode::Defconfig)
            .or(self.savedefconfig.clone().map(ConfMode::SaveDefconfig));
        with_file.or(switches
            .into_iter()
            .find_map(|(is_given, mode)| is_given.then_some(mode)))
    }
}

impl Arguments {
    /// Exits if they are wrong, or ask for help.
    pub fn of_process() -> Arguments {
        Arguments::try_parse().unwrap_or_else(|mut error| {
            if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidArg)
                && variable(word).is_some()
            {
                let tip = format!("a variable goes before the command: yconfig {word} ...");
                error.insert(
                    ContextKind::Suggested,
                    ContextValue::StyledStrs(vec![tip.into()]),
                );
            }
            error.exit()
        })
    }

    /// Whether `--json` was given to something that has no JSON form.
    pub fn ignores_json(&self) -> bool {
        self.common.json && matches!(self.command, None | Some(Task::Ecos(_)))
    }

    pub fn project_args(&self) -> Result<ProjectArgs> {
        let Common {
            model,
            config,
            dialect,
            no_cache,
            no_shell,
            ..
        } = &self.common;
        let mut project_args = ProjectArgs {
            model: model.clone(),
            config: config.clone(),
            dialect: dialect.clone(),
            variables: Vec::new(),
            probing: match (no_shell, no_cache) {
                (true, _) => Probing::Forbidden,
                (_, true) => Probing::Uncached,
                _ if self.command.is_none() && self.conf.mode().is_none() => Probing::Deferred,
                _ => Probing::Cached,
            },
            in_place: self.conf.mode().is_some(),
        };
        for word in &self.words {
            match (
                variable(word),
                instead_of_make_target(word).filter(|_| self.conf.mode().is_none()),
            ) {
                (Some((name, value)), _) => {
                    project_args.variables.push((name.into(), value.into()))
                }
                (None, Some(advice)) => {
                    return Err(Diagnostic::error(format!(
                        "`{word}` is a target of make, not a model"
                    ))
                    .note(advice));
                }
                _ if project_args.model.is_none() => project_args.model = Some(word.into()),
                _ => {
                    let error = Diagnostic::error(format!(
                        "`{word}` is not a command or VAR=value, and a model is already named"
                    ));
                    return Err(error.note("yconfig --help lists the commands"));
                }
            }
        }
        Ok(project_args)
    }
}

fn variable(word: &str) -> Option<(&str, &str)> {
    let is_name = |name: &str| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    word.split_once('=').filter(|(name, _)| is_name(name))
}

fn instead_of_make_target(word: &str) -> Option<String> {
    let is_flag = || {
        Arguments::command()
            .get_arguments()
            .any(|flag| flag.get_long() == Some(word))
    };
    match word {
        _ if !word.ends_with("config") || word.contains('/') || Path::new(word).exists() => None,
        "menuconfig" | "nconfig" | "xconfig" | "gconfig" => {
            Some("plain `yconfig` opens the screen".into())
        }
        "savedefconfig" => Some("try --savedefconfig defconfig".into()),
        _ if word == "defconfig" || word.ends_with("_defconfig") => {
            Some(format!("try --defconfig {word}"))
        }
        _ if word.ends_with(".config") => Some(format!("try `merge {word}`")),
        _ => (word != "config" && is_flag()).then(|| format!("try --{word}")),
    }
}
