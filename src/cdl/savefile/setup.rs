//! A configuration by names alone, as a savefile has it: target, template, packages and values.

use crate::cdl::Repository;
use crate::cdl::eval::overrides::Source;
use crate::cdl::repository::database::Preset;
use crate::cdl::syntax::script::Definitions;
use crate::model::unknown_name;
use crate::source::{Diagnostic, Result};

#[derive(Clone, Default)]
pub struct Setup {
    pub name: Option<String>,
    pub description: String,
    pub target: String,
    pub template: String,
    pub packages: Vec<Chosen>,
    pub statements: Vec<Statement>,
    pub foreign: Foreign,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Chosen {
    pub name: String,
    /// Empty for the newest.
    pub version: String,
    pub for_hardware: bool,
    pub for_template: bool,
}

/// What another tool has put into the savefile, which is kept for it.
#[derive(Clone, Default)]
pub struct Foreign {
    /// Commands with their subcommands.
    pub declared: Vec<(String, Vec<String>)>,
    pub at_top: Vec<String>,
    pub in_configuration: Vec<String>,
}

#[derive(Clone)]
pub struct Statement {
    pub option: String,
    pub action: Action,
    pub place: Option<(String, u32)>,
    pub standing: Standing,
}

#[derive(Clone, PartialEq)]
pub enum Action {
    Give(Source, Vec<String>),
    /// `None` is the default.
    Prefer(Option<Source>),
    /// A target's, which reaches only the first so many packages.
    Preset(Preset, usize),
    Foreign(String),
}

#[derive(Clone, PartialEq)]
pub enum Standing {
    Plain,
    /// It is about an option of this package.
    Within(String),
    /// It was put aside, because its option was not loaded.
    Aside,
    /// It was put aside, and counts again if its option is now loaded.
    Returning,
}

impl Setup {
    pub fn has(&self, package: &str) -> bool {
        self.packages.iter().any(|chosen| chosen.name == package)
    }

    pub fn set_target(&mut self, repository: &Repository, name: &str) -> Result<()> {
        self.target = repository.target_named(name)?.into();
        let (unloaded, target) = (
            self.unload(|chosen| chosen.for_hardware),
            &repository.targets[&self.target],
        );
        for name in target.packages.iter() {
            match self.has(name) {
                true => {}
                false if repository.releases(name).is_empty() => {
                    let message = format!(
                        "the target {} has the package {name}, which is not installed",
                        self.target
                    );
                    self.warnings.push(Diagnostic::warning(message));
                }
                false => self.packages.push(Chosen {
                    for_hardware: true,
                    ..Chosen::newest(name)
                }),
            }
        }
        self.welcome_back();
        self.start_afresh(&unloaded);
        let (enabling, setting): (Vec<_>, Vec<_>) = target
            .presets
            .iter()
            .cloned()
            .partition(|(_, preset)| matches!(preset, Preset::Enabled(_)));
        for (option, preset) in enabling.into_iter().chain(setting) {
            let action = Action::Preset(preset, self.packages.len());
            self.statements.push(Statement {
                option,
                action,
                place: None,
                standing: Standing::Plain,
            });
        }
        Ok(())
    }

    /// `version` is empty for the newest.
    pub fn set_template(
        &mut self,
        repository: &Repository,
        name: &str,
        version: &str,
    ) -> Result<()> {
        let releases = repository.template_releases(name);
        let Some(release) = releases
            .iter()
            .find(|release| version.is_empty() || release.version == version)
        else {
            return Err(match releases.is_empty() {
                true => unknown_name(
                    "template",
                    name,
                    repository.templates().iter().map(String::as_str),
                ),
                false => Diagnostic::error(format!("the template {name} has no version {version}")),
            });
        };
        let store = &repository.stores[release.store];
        let text = store
            .read(&release.path)
            .map_err(|cause| Diagnostic::io("read", &store.path(&release.path), &cause))?;
        let unloaded = self.unload(|chosen| chosen.for_template);
        let (kept, count) = (
            (
                self.name.clone(),
                self.description.clone(),
                self.target.clone(),
            ),
            self.packages.len(),
        );
        self.import(repository, &release.path, &text)?;
        self.start_afresh(&unloaded);
        self.packages[count..]
            .iter_mut()
            .for_each(|chosen| chosen.for_template = true);
        (self.name, self.description, self.target) = kept;
        self.template = name.into();
        Ok(())
    }

    pub fn add(&mut self, repository: &Repository, name: &str) -> Result<()> {
        let name = repository.package_named(name)?;
        if self.has(name) {
            return Err(Diagnostic::error(format!(
                "the package {name} is already loaded"
            )));
        }
        self.packages.push(Chosen::newest(name));
        self.welcome_back();
        Ok(())
    }

    pub fn remove(&mut self, repository: &Repository, name: &str) -> Result<()> {
        let name = self.loaded(repository, name)?;
        self.unload(|chosen| chosen.name == name);
        Ok(())
    }

    /// As in ecosconfig, the package then comes last, and no longer belongs to the target or the template.
    pub fn set_version(
        &mut self,
        repository: &Repository,
        name: &str,
        version: &str,
    ) -> Result<()> {
        let name = self.loaded(repository, name)?;
        if repository
            .releases(name)
            .iter()
            .all(|release| release.version != version)
        {
            return Err(Diagnostic::error(format!(
                "version {version} of {name} is not installed"
            )));
        }
        let unloaded = self.unload(|chosen| chosen.name == name);
        self.packages.push(Chosen {
            version: version.into(),
            ..Chosen::newest(name)
        });
        self.start_afresh(&unloaded);
        Ok(())
    }

    fn loaded<'r>(&self, repository: &'r Repository, name: &str) -> Result<&'r str> {
        let name = repository.package_named(name)?;
        if self.has(name) {
            Ok(name)
        } else {
            Err(Diagnostic::error(format!(
                "the package {name} is not loaded"
            )))
        }
    }

    fn unload(&mut self, goes: impl Fn(&Chosen) -> bool) -> Vec<String> {
        self.packages
            .extract_if(.., |chosen| goes(chosen))
            .map(|chosen| chosen.name)
            .collect()
    }

    pub fn welcome_back(&mut self) {
        let aside = self
            .statements
            .iter_mut()
            .filter(|statement| statement.standing == Standing::Aside);
        aside.for_each(|statement| statement.standing = Standing::Returning);
    }

    /// ecosconfig forgets the values of a package that it loads again, so the same happens here, but not in silence.
    fn start_afresh(&mut self, unloaded: &[String]) {
        let reloaded: Vec<Standing> = unloaded
            .iter()
            .filter(|name| self.has(name))
            .cloned()
            .map(Standing::Within)
            .collect();
        let forgotten = self
            .statements
            .extract_if(.., |statement| reloaded.contains(&statement.standing));
        let users =
            forgotten.filter(|statement| matches!(statement.action, Action::Give(Source::User, _)));
        let names: Vec<String> = users.map(|statement| statement.option).collect();
        if !names.is_empty() {
            let warning =
                Diagnostic::warning("packages were loaded again, which forgets these user values");
            self.warnings.push(warning.note(names.join(" ")));
        }
    }
}

impl Chosen {
    pub(in crate::cdl) fn load_into(
        &self,
        definitions: &mut Definitions,
        repository: &Repository,
    ) -> Result<()> {
        let mut releases = repository.releases(&self.name).into_iter();
        let release =
            releases.find(|release| self.version.is_empty() || release.version == self.version);
        let release = release.ok_or_else(|| {
            Diagnostic::error(format!("the package {} is not installed", self.name))
        })?;
        definitions.load(repository, &self.name, release)
    }

    pub fn newest(name: &str) -> Chosen {
        Chosen {
            name: name.into(),
            version: String::new(),
            for_hardware: false,
            for_template: false,
        }
    }
}
