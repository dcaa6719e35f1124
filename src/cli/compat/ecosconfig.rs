//! `yconfig ecos`: ecosconfig's qualifiers and commands.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};

use crate::cdl::{Arrival, Config, Layout, Repository, Setup};
use crate::cli::global_flags::GlobalFlags;
use crate::cli::output::{report, say};
use crate::cli::render::{fixes, text};
use crate::model::{Evaluation, Format, Goal, Schema, Storage, Value};
use crate::project::{EcosProject, current_folder};
use crate::solver::{Aim, Solvable, Verdict};
use crate::source::{self, Backup, Diagnostic, Result, Severity, printable, update_for_build};
use crate::workspace::{Question, wording};

#[derive(Args)]
pub struct Ecos {
    #[command(subcommand)]
    command: EcosCommand,
    /// The repository [default: $ECOS_REPOSITORY]
    #[arg(long, global = true, value_name = "FOLDER")]
    srcdir: Option<PathBuf>,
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

const DEBUG_OPTION: &str = "CYGPKG_INFRA_DEBUG";

impl Ecos {
    /// Returns whether to exit 0.
    pub fn run(&self, common: &GlobalFlags, is_demo: bool) -> Result<bool> {
        let project = if is_demo {
            EcosProject::built_in()
        } else {
            EcosProject::at(self.srcdir.as_deref().or(common.model.as_deref()))
        }?;
        if matches!(self.command, EcosCommand::List) {
            say(&listing(&project.repository));
            return Ok(true);
        }
        let savefile = common.config.as_deref().unwrap_or(Path::new(if is_demo {
            EcosProject::DEMO_SAVEFILE
        } else {
            EcosProject::SAVEFILE
        }));
        let is_saving = !self.no_updates && !matches!(self.command, EcosCommand::Export { .. });
        let _lock = is_saving
            .then(|| crate::cli::lock::wait_for(savefile))
            .transpose()?;
        let (mut config, earlier) = self.configure(&project, savefile)?;
        let resolves = match self.command {
            EcosCommand::Check => false,
            EcosCommand::Resolve => true,
            _ => !self.no_resolve,
        };
        let arrival = if matches!(self.command, EcosCommand::Add { .. }) {
            Arrival::OneByOne
        } else {
            Arrival::Together
        };
        let inferred = if resolves {
            config.resolve(earlier.as_ref(), arrival)
        } else {
            Vec::new()
        };
        for option in inferred.into_iter().filter(|_| !self.quiet) {
            let value = config.value(option);
            let shown = if let Value::Text(text) = value {
                text.to_string()
            } else {
                config.spell(option, value)
            };
            say(&format!(
                "U {}, new inferred value {}\n",
                config.name(option),
                if shown.is_empty() { "\"\"" } else { &shown }
            ));
        }
        if matches!(self.command, EcosCommand::Check) {
            say(&config.summary());
        }
        self.report_conflicts(&config);
        let may_go_on = self.ignore_errors || config.conflicts().is_empty();
        match &self.command {
            _ if self.no_updates => {}
            EcosCommand::Export { file } if may_go_on => {
                _ = source::save(file, &config.render(Format::Minimal), Backup::None)?
            }
            EcosCommand::Export { .. } => {
                report(&[refusal(&format!("{} is not exported", savefile.display()))])
            }
            command => {
                source::save(savefile, &config.render(Format::Full), Backup::Keep)?;
                if matches!(command, EcosCommand::Tree) {
                    self.write_tree(&config, may_go_on)?;
                }
            }
        }
        Ok(may_go_on || matches!(self.command, EcosCommand::Check))
    }

    /// The configuration after the command, and before it if that is another.
    fn configure(
        &self,
        project: &EcosProject,
        savefile: &Path,
    ) -> Result<(Config, Option<Config>)> {
        let repository = &project.repository;
        let open = |setup: Setup| {
            let (config, contents) = Config::new(repository.clone(), setup)?;
            let (errors, others): (Vec<_>, Vec<_>) = contents
                .diagnostics
                .into_iter()
                .partition(|diagnostic| diagnostic.severity() == Severity::Error);
            report(&others);
            errors.split_last().map_or(Ok(config), |(last, earlier)| {
                report(earlier);
                Err(last.clone())
            })
        };
        let mut earlier = None;
        if !matches!(self.command, EcosCommand::New { .. }) {
            let text = source::read_named(savefile)?;
            earlier
                .insert(open(Setup::read(
                    repository,
                    &savefile.to_string_lossy(),
                    &text,
                )?)?)
                .remember_file(&text);
        }
        let mut setup = earlier.as_ref().map(Config::setup).unwrap_or_default();
        let is_changed = self.change(&mut setup, repository)?;
        let mut config = earlier
            .take_if(|_| !is_changed)
            .map_or_else(|| open(setup), Ok)?;
        if self.enable_debug || self.disable_debug {
            let option = config
                .find(DEBUG_OPTION)
                .ok_or_else(|| Diagnostic::error(format!("{DEBUG_OPTION} is not loaded")))?;
            config.apply(&[(&Goal::new(option, Value::Tri(self.enable_debug.into()))).into()]);
        }
        Ok((config, earlier))
    }

    fn report_conflicts(&self, config: &Config) {
        let complaints = config.complaints();
        for (index, (option, complaint)) in complaints.iter().enumerate() {
            let lines: Vec<_> = complaint.lines().map(printable).collect();
            say(&format!(
                "C {}, {}\n",
                config.name(*option),
                lines.join("\n  ")
            ));
            if self.verbose
                && complaints
                    .get(index + 1)
                    .is_none_or(|(next, _)| next != option)
            {
                say(&advice(config, Aim::NoConflict(*option)));
            }
        }
        if !complaints.is_empty() && !self.verbose && !self.quiet {
            report(&[Diagnostic::new(
                Severity::Note,
                "`yconfig ecos -v check` gives a fix for each conflict, or says why there is none",
            )]);
        }
    }

    fn write_tree(&self, config: &Config, may_go_on: bool) -> Result<()> {
        if !may_go_on {
            return Err(refusal("the build tree is not written"));
        }
        let here = current_folder()?;
        let files = config.build_tree(&Layout::new(&here, self.prefix.as_deref()))?;
        files
            .iter()
            .try_for_each(|(path, text)| update_for_build(path, text).map(drop))
    }
}

fn refusal(what: &str) -> Diagnostic {
    Diagnostic::error(format!("{what}, since there are conflicts"))
        .note("settle them, or pass --ignore-errors")
}

impl Ecos {
    /// Returns whether the command is one that changes the setup.
    fn change(&self, setup: &mut Setup, repository: &Repository) -> Result<bool> {
        match &self.command {
            EcosCommand::New {
                target,
                template,
                version,
            } => {
                setup.set_target(repository, target)?;
                setup.set_template(repository, template, version.as_deref().unwrap_or_default())
            }
            EcosCommand::Target { target } => setup.set_target(repository, target),
            EcosCommand::Template { template, version } => {
                setup.set_template(repository, template, version.as_deref().unwrap_or_default())
            }
            EcosCommand::Add { packages } => packages
                .iter()
                .try_for_each(|name| setup.add(repository, name)),
            EcosCommand::Remove { packages } => packages
                .iter()
                .try_for_each(|name| setup.remove(repository, name)),
            EcosCommand::Version { version, packages } => packages
                .iter()
                .try_for_each(|name| setup.set_version(repository, name, version)),
            EcosCommand::Import { file } if self.ignore_errors => setup.import_what_loads(
                repository,
                &file.to_string_lossy(),
                &source::read_named(file)?,
            ),
            EcosCommand::Import { file } => setup.import(
                repository,
                &file.to_string_lossy(),
                &source::read_named(file)?,
            ),
            _ => return Ok(false),
        }
        .map(|()| true)
    }
}

fn advice(config: &Config, aim: Aim) -> String {
    let advice = Question {
        aims: vec![aim],
        in_full: true,
    }
    .answer_now(&mut *config.solver(crate::cdl::weights()), &[], &[]);
    let text = match &advice.verdict {
        Verdict::Fixable(found) => {
            let mut lines = String::new();
            for fix in found {
                lines += &format!("Fix: set {}\n", text::assignments(config, &fix.settings()));
                if let Some(words) = wording::drastic_words(config, fix) {
                    lines += &format!("  drastic: it {}\n", printable(&words));
                }
            }
            lines
        }
        Verdict::Unknown => "No fix was found, and no proof that there is none.\n".into(),
        _ => format!(
            "No values settle this:\n{}{}",
            text::reasons(config, &advice.reasons(config)),
            fixes::packages(&advice.parts)
        ),
    };
    text.lines().map(|line| format!("  {line}\n")).collect()
}

fn listing(repository: &Repository) -> String {
    let words = |words: &mut dyn Iterator<Item = &String>| {
        words.map(|word| format!(" {word}")).collect::<String>()
    };
    let mut text = String::new();
    for (what, listings) in [
        ("Package", &repository.packages),
        ("Target", &repository.targets),
    ] {
        for (name, listing) in listings {
            let releases = repository.releases(name);
            let versions = words(&mut releases.iter().map(|release| &release.version));
            if what == "Target" || !releases.is_empty() {
                text += &format!(
                    "{what} {name} ({}):\n aliases:{}\n",
                    listing.title(),
                    words(&mut listing.aliases.iter().skip(1))
                );
                text.extend((what == "Package").then(|| format!(" versions:{versions}\n")));
            }
        }
    }
    for name in repository.templates() {
        let versions = words(
            &mut repository
                .template_releases(&name)
                .iter()
                .map(|release| &release.version),
        );
        text += &format!("Template {name}:\n versions:{versions}\n");
    }
    text
}
