//! The command line. This one definition gives the parser, the help, the man page and completions.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use clap::error::{ContextKind, ContextValue};
use clap::{CommandFactory, Parser, Subcommand, ValueEnum};

use super::commands::Command;
use super::commands::trim::Trim;
use super::compat::conf_flags::ConfFlags;
use super::global_flags::GlobalFlags;
use super::words::any_word;
use crate::project::{Probing, ProjectArgs};
use crate::source::{
    CommandLine, Diagnostic, Result, decode_name, encode, is_standard_input, shell_flag,
};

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
    after_help = "Exit status: 0 for yes or done, 1 for no, 2 for an error. \
                  conf's flags and `ecos` exit 1 on an error, as their originals do."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Task>,
    /// The model (a tree or its top file), and variables for it
    #[arg(value_name = "MODEL | VAR=value", value_parser = any_word())]
    words: Vec<String>,
    /// Use a small built-in model
    #[arg(long, value_name = "LANGUAGE", num_args = 0..=1, default_missing_value = "kconfig")]
    pub demo: Option<Demo>,
    #[command(flatten)]
    pub global: GlobalFlags,
    #[command(flatten)]
    pub conf: ConfFlags,
    #[command(flatten)]
    pub trim: Trim,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Demo {
    Kconfig,
    Cdl,
    Tvl,
    Uvl,
    Formula,
}

#[derive(Subcommand)]
pub enum Task {
    #[command(flatten)]
    Command(Command),
    /// Show the project, dialect, variables, toolchain and cache, as for a bug report
    Info,
    /// Describe this machine, for --machine
    Machine {
        /// Print a shell script that does the same, for a machine without yconfig
        #[arg(long)]
        script: bool,
    },
    /// Run the project's `make menuconfig` with yconfig in mconf's place, and learn its variables
    Make(super::make::Make),
    /// Do what ecosconfig does
    Ecos(super::compat::ecosconfig::Ecos),
    /// Print a script that completes yconfig's commands and flags
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Manual,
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
        self.global.json
            && matches!(self.command, None | Some(Task::Ecos(_) | Task::Make(_)))
            && !self.trim.is_wanted()
    }

    /// The start of a command line that opens the same configuration of the same model.
    pub fn command_line(&self) -> CommandLine {
        let global = &self.global;
        let mut flags = Vec::new();
        if let Some(demo) = self.demo.and_then(|demo| demo.to_possible_value()) {
            flags.push(shell_flag("--demo", demo.get_name()));
        }
        let model = match &self.command {
            Some(Task::Ecos(ecos)) => ecos.srcdir.as_ref().or(global.model.as_ref()),
            _ => global.model.as_ref(),
        };
        flags.extend(model.map(|path| shell_flag("-m", &decode_name(path))));
        flags.extend(
            global
                .dialect
                .iter()
                .map(|name| shell_flag("--dialect", name)),
        );
        for machine in &global.machines {
            let word = if is_standard_input(machine) {
                "FILE"
            } else {
                machine
            };
            flags.push(shell_flag("--machine", word));
        }
        flags.extend(global.no_initramfs.then(|| "--no-initramfs".into()));
        flags.extend(
            global
                .builds
                .iter()
                .map(|it| shell_flag("--builds", &decode_name(it))),
        );
        flags.extend(global.build.iter().map(|name| shell_flag("--build", name)));
        flags.extend(global.no_shell.then(|| "--no-shell".into()));
        flags.extend(global.no_cache.then(|| "--no-cache".into()));
        CommandLine {
            words: self.words.clone(),
            flags,
            // A second command would wait for standard input in vain.
            config: global
                .config
                .as_ref()
                .map(|path| match is_standard_input(path) {
                    true => "FILE".into(),
                    false => decode_name(path),
                }),
        }
    }

    pub fn project_args(&self) -> Result<ProjectArgs> {
        let GlobalFlags {
            model,
            config,
            dialect,
            no_cache,
            no_shell,
            ..
        } = &self.global;
        let mut project_args = ProjectArgs {
            model: model.clone(),
            config: config.clone(),
            dialect: dialect.clone(),
            variables: Vec::new(),
            probing: match (no_shell, no_cache) {
                (true, _) => Probing::Forbidden,
                (_, true) => Probing::Uncached,
                _ if self.trim.is_wanted() => Probing::Cached,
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
                _ if project_args.model.is_none() => {
                    project_args.model = Some(OsStr::from_bytes(&encode(word)).into())
                }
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
