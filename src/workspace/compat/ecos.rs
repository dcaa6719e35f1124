//! What each of ecosconfig's commands does, with the effects that ecosconfig 3 gives it.
//!
//! All but `list` take the same steps: read the savefile, edit its setup, settle conflicts, and
//! write. Conflicts do not stop the savefile from being written, but they stop the build tree and
//! an export.

use std::path::Path;
use std::sync::Arc;

use crate::cdl::{Config, LoadOrder, Repository, Setup, Summary, weights};
use crate::model::{Edit, Engine, Evaluation, Format, OptionId, Schema, Storage, Value};
use crate::project::current_folder;
use crate::solver::{Aim, Limit, Solvable};
use crate::source::{self, Backup, Diagnostic, Result, Severity};
use crate::workspace::document::{regular_file_bytes, save_unless_changed, write_build_files};
use crate::workspace::{Advice, Question};

const DEBUG_OPTION: &str = "CYGPKG_INFRA_DEBUG";

/// An empty `version` is the newest.
#[derive(Clone, Copy)]
pub enum Command<'a> {
    New {
        target: &'a str,
        template: &'a str,
        version: &'a str,
    },
    Target(&'a str),
    Template {
        name: &'a str,
        version: &'a str,
    },
    Add(&'a [String]),
    Remove(&'a [String]),
    Version {
        version: &'a str,
        packages: &'a [String],
    },
    Import(&'a Path),
    Export(&'a Path),
    Check,
    Resolve,
    /// With the install tree, unless that is the usual one.
    Tree(Option<&'a Path>),
}

pub struct Invocation<'a> {
    pub repository: &'a Arc<Repository>,
    pub savefile: &'a Path,
    pub command: Command<'a>,
    pub no_resolve: bool,
    pub ignore_errors: bool,
    pub no_updates: bool,
    /// What to set `CYGPKG_INFRA_DEBUG` to.
    pub debug: Option<bool>,
    /// Whether to ask the solver about each conflict that is left.
    pub wants_advice: bool,
}

pub struct Outcome {
    config: Config,
    /// The options that got a new inferred value.
    pub inferred: Vec<OptionId>,
    /// For `check`.
    pub summary: Option<Summary>,
    pub conflicts: Vec<Conflicts>,
    /// Whether the command counts as a success, or what went wrong in writing its files.
    pub success: Result<bool>,
}

/// Those of one option.
pub struct Conflicts {
    pub option: OptionId,
    pub complaints: Vec<String>,
    pub advice: Option<Advice>,
}

/// A package, target or template, as `list` shows it.
pub struct Listed<'a> {
    pub name: String,
    /// The first is its title.
    pub aliases: &'a [String],
    pub versions: Vec<String>,
}

/// What the repository has installed.
pub struct Listing<'a> {
    pub packages: Vec<Listed<'a>>,
    pub targets: Vec<Listed<'a>>,
    pub templates: Vec<Listed<'a>>,
}

pub fn list(repository: &Repository) -> Listing<'_> {
    let (mut packages, mut targets, mut templates) = (Vec::new(), Vec::new(), Vec::new());
    for (name, package) in &repository.packages {
        let releases = repository.releases(name).into_iter();
        let versions: Vec<String> = releases.map(|release| release.version).collect();
        if !versions.is_empty() {
            packages.push(Listed {
                name: name.clone(),
                aliases: &package.aliases,
                versions,
            });
        }
    }
    for (name, target) in &repository.targets {
        targets.push(Listed {
            name: name.clone(),
            aliases: &target.aliases,
            versions: Vec::new(),
        });
    }
    for name in repository.templates() {
        let releases = repository.template_releases(&name).into_iter();
        let versions = releases.map(|release| release.version).collect();
        templates.push(Listed {
            name,
            aliases: &[],
            versions,
        });
    }
    Listing {
        packages,
        targets,
        templates,
    }
}

impl Outcome {
    pub fn engine(&self) -> &dyn Engine {
        &self.config
    }
}

impl Invocation<'_> {
    /// If so, the caller holds the savefile's lock while this runs.
    pub fn may_save(&self) -> bool {
        !self.no_updates && !matches!(self.command, Command::Export(_))
    }

    /// What there is to say about the files goes to `diagnostics`, whether or not this fails.
    pub fn run(&self, diagnostics: &mut Vec<Diagnostic>) -> Result<Outcome> {
        let on_disk = regular_file_bytes(self.savefile);
        let (mut config, earlier) = self.load(diagnostics)?;
        if let Some(is_on) = self.debug {
            let missing = || Diagnostic::error(format!("{DEBUG_OPTION} is not loaded"));
            let option = config.find(DEBUG_OPTION).ok_or_else(missing)?;
            let value = Some(Value::Tri(is_on.into()));
            config.apply(&[Edit { option, value }]);
        }
        let inferred = match self.command {
            Command::Resolve => config.resolve(None, LoadOrder::Together),
            Command::Check => Vec::new(),
            _ if self.no_resolve => Vec::new(),
            Command::Add(_) => config.resolve(earlier.as_ref(), LoadOrder::OneByOne),
            _ => config.resolve(earlier.as_ref(), LoadOrder::Together),
        };

        let is_check = matches!(self.command, Command::Check);
        let conflicts = self.conflicts(&config);
        let may_go_on = self.ignore_errors || conflicts.is_empty();
        let written = self.write(&config, on_disk, may_go_on);
        Ok(Outcome {
            summary: is_check.then(|| config.summary()),
            success: written.map(|()| may_go_on || is_check),
            config,
            inferred,
            conflicts,
        })
    }

    /// The configuration after the command; and before it, if the command makes another.
    fn load(&self, diagnostics: &mut Vec<Diagnostic>) -> Result<(Config, Option<Config>)> {
        let mut earlier = None;
        if !matches!(self.command, Command::New { .. }) {
            let (name, text) = (
                self.savefile.to_string_lossy(),
                source::read_named(self.savefile)?,
            );
            let (config, contents) = Config::open(self.repository.clone(), &name, text)?;
            pass_on(contents.diagnostics, diagnostics)?;
            if let Command::Export(_) | Command::Check | Command::Resolve | Command::Tree(_) =
                self.command
            {
                return Ok((config, None));
            }
            earlier = Some(config);
        }
        let mut setup = earlier.as_ref().map(Config::to_setup).unwrap_or_default();
        self.edit(&mut setup)?;
        let (config, contents) = Config::new(self.repository.clone(), setup)?;
        pass_on(contents.diagnostics, diagnostics)?;
        Ok((config, earlier))
    }

    fn edit(&self, setup: &mut Setup) -> Result<()> {
        let repository = &**self.repository;
        match self.command {
            Command::New {
                target,
                template,
                version,
            } => {
                setup.set_target(repository, target)?;
                setup.set_template(repository, template, version)?;
            }
            Command::Target(name) => setup.set_target(repository, name)?,
            Command::Template { name, version } => setup.set_template(repository, name, version)?,
            Command::Add(packages) => {
                for name in packages {
                    setup.add(repository, name)?;
                }
            }
            Command::Remove(packages) => {
                for name in packages {
                    setup.remove(repository, name)?;
                }
            }
            Command::Version { version, packages } => {
                for name in packages {
                    setup.set_version(repository, name, version)?;
                }
            }
            Command::Import(path) => {
                let (name, text) = setup.file_to_import(repository, path)?;
                let target = setup.target.clone();
                if self.ignore_errors {
                    setup.import_what_loads(repository, &name, &text)?;
                } else {
                    setup.import(repository, &name, &text)?;
                }
                setup.warn_of_other_board(repository, &name, &target);
            }
            Command::Export(_) | Command::Check | Command::Resolve | Command::Tree(_) => {}
        }
        Ok(())
    }

    fn conflicts(&self, config: &Config) -> Vec<Conflicts> {
        let advise = |option| {
            let question = Question::for_aim(Aim::NoConflict(option));
            question.answer(
                &mut *config.solver(weights()),
                &[],
                &[],
                &Limit::for_a_command(),
            )
        };
        let mut all: Vec<Conflicts> = Vec::new();
        for (option, complaint) in config.complaints() {
            match all.last_mut() {
                Some(last) if last.option == option => last.complaints.push(complaint),
                _ => all.push(Conflicts {
                    option,
                    complaints: vec![complaint],
                    advice: self.wants_advice.then(|| advise(option)),
                }),
            }
        }
        all
    }

    /// `on_disk` is what the savefile held before it was read.
    fn write(&self, config: &Config, on_disk: Option<Vec<u8>>, may_go_on: bool) -> Result<()> {
        if self.no_updates {
            return Ok(());
        }
        if let Command::Export(path) = self.command {
            if !may_go_on {
                return Err(refusal(&format!(
                    "{} is not exported",
                    self.savefile.display()
                )));
            }
            return source::save(path, &config.render(Format::Minimal), Backup::None).map(drop);
        }
        let text = config.savefile_text();
        if on_disk.as_deref() != Some(text.as_bytes()) {
            save_unless_changed(self.savefile, &text, on_disk)?;
        }
        if let Command::Tree(prefix) = self.command {
            if !may_go_on {
                return Err(refusal("the build tree is not written"));
            }
            write_build_files(&config.build_tree(&current_folder()?, prefix)?)?;
        }
        Ok(())
    }
}

/// Adds `found` to the diagnostics, but fails with the last of its errors instead of adding that.
fn pass_on(mut found: Vec<Diagnostic>, diagnostics: &mut Vec<Diagnostic>) -> Result<()> {
    found.sort_by_key(|each| each.severity() == Severity::Error);
    let failure = found.pop_if(|last| last.severity() == Severity::Error);
    diagnostics.extend(found);
    failure.map_or(Ok(()), Err)
}

fn refusal(what: &str) -> Diagnostic {
    Diagnostic::error(format!("{what}, since there are conflicts"))
        .note("settle them, or pass --ignore-errors")
}
