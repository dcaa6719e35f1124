//! Finds the model and its configuration, and opens them as an engine of no particular language.
//!
//! What the user names comes first, then what the current folder holds, and the environment last.

mod document;
mod ecos;
mod info;
mod kconfig;
mod mismatch;
mod named_files;
mod policy;
pub mod unset_variables;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

pub use crate::features::Syntax;
pub use crate::formula::Violation;
use crate::kbuild::KernelSource;
pub use crate::kconfig::Probing;
use crate::model::Engine;
use crate::solver::{Solvable, Weights, no_weights};
use crate::source::{self, Diagnostic, Result};
pub use document::{Document, Notation};
pub use ecos::EcosProject;
pub use info::Info;
pub use kconfig::{
    ArchitectureModel, KconfigProject, KnownRename, MakeRun, MissingTool, OtherBuilds, ToolRemedy,
};
pub use mismatch::Mismatch;
pub use named_files::MissingFile;
pub use policy::judge_by_policy;
use unset_variables::UnsetVariable;

/// What the user said about where the project is.
#[derive(Clone, Default)]
pub struct ProjectArgs {
    pub model: Option<PathBuf>,
    pub config: Option<PathBuf>,
    pub dialect: Option<String>,
    /// `VAR=value` words, which override everything, as they do for make.
    pub variables: Vec<(String, String)>,
    pub probing: Probing,
    /// Work in the current folder wherever the model is, as conf does.
    pub in_place: bool,
}

#[derive(Clone)]
pub struct Project {
    pub language: Language,
    pub config_path: PathBuf,
    /// The configuration's path as the user would write it.
    pub config_name: String,
}

#[derive(Clone)]
pub enum Language {
    Kconfig(Box<KconfigProject>),
    Ecos(EcosProject),
    Document(Document),
}

pub struct Opened {
    /// Nothing need be loaded into it yet.
    pub engine: Box<dyn Solvable>,
    pub start: Option<Start>,
    pub warnings: Vec<Diagnostic>,
    /// A command that the model rests on, but which was not allowed to run.
    pub skipped_command: Option<String>,
    /// Those that the project's own build might have set.
    pub unset_variables: Vec<UnsetVariable>,
    /// The model may rest on remembered probes, and must not be saved from before this has run.
    pub confirm: Confirm,
}

/// After an error, it can be called again.
pub type Confirm = Box<dyn FnMut(&mut dyn FnMut(usize, usize)) -> Result<Confirmed> + Send>;

#[derive(Default)]
pub struct Confirmed {
    /// The right model with its own warnings, if a probe now answers differently.
    pub corrected: Option<(Vec<Diagnostic>, Box<dyn Solvable>)>,
    pub warnings: Vec<Diagnostic>,
}

/// The file that a configuration starts from.
#[derive(Clone)]
pub struct Start {
    pub name: String,
    pub text: String,
    /// There is no configuration yet, and this is where make would start.
    pub is_fallback: bool,
}

impl Start {
    /// `None` if there is no such file yet.
    fn saved(path: &Path, name: &str) -> Result<Option<Start>> {
        let is_piped = source::is_standard_input(name);
        let text = if is_piped {
            source::read_standard_input()
        } else {
            source::read(path)
        };
        match text {
            Ok(text) => Ok(Some(Start {
                name: name.into(),
                text,
                is_fallback: false,
            })),
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            Err(cause) => Err(Diagnostic::io("read", Path::new(name), &cause)),
        }
    }
}

impl Opened {
    /// A model that rests on no probe.
    fn settled(
        engine: Box<dyn Solvable>,
        start: Option<Start>,
        warnings: Vec<Diagnostic>,
    ) -> Opened {
        Opened {
            engine,
            start,
            warnings,
            skipped_command: None,
            unset_variables: Vec::new(),
            confirm: Box::new(|_| Ok(Confirmed::default())),
        }
    }
}

impl From<KconfigProject> for Project {
    fn from(project: KconfigProject) -> Project {
        let (config_path, config_name) = (project.config_path.clone(), project.config_name.clone());
        Project {
            language: Language::Kconfig(project.into()),
            config_path,
            config_name,
        }
    }
}

impl Project {
    pub fn find(args: &ProjectArgs) -> Result<Project> {
        if let Some(project) = Document::named(args)? {
            return Ok(project);
        }
        if let Some(project) = EcosProject::find(args)? {
            return Ok(project);
        }
        let no_kconfig = match KconfigProject::find(args) {
            Ok(project) => return Ok(project.into()),
            Err(error) => error,
        };
        if args.model.is_some() || args.in_place || args.dialect.is_some() || is_kconfig_near() {
            return Err(no_kconfig);
        }
        Document::nearby(args)?.ok_or(no_kconfig)
    }

    fn saving_to(language: Language, config: &Path) -> Result<Project> {
        Ok(Project {
            language,
            config_path: current_folder()?.join(config),
            config_name: config.display().to_string(),
        })
    }

    /// Call before anything is saved. Commands that only ask must leave no folder behind.
    pub fn create_output_folder(&self) -> Result<()> {
        self.kconfig()
            .map_or(Ok(()), KconfigProject::create_output_folder)
    }

    /// For what only a Kconfig tree has.
    pub fn kconfig(&self) -> Option<&KconfigProject> {
        match &self.language {
            Language::Kconfig(project) => Some(project),
            _ => None,
        }
    }

    /// Whether one file holds both the rules and the configuration, as in FORMULA.
    pub fn is_self_contained(&self) -> bool {
        matches!(
            self.language,
            Language::Document(Document {
                notation: Notation::Formula,
                ..
            })
        )
    }

    /// Itself; or one for each configuration, if its file holds several.
    pub fn parts(&self) -> Result<Vec<Project>> {
        let Language::Document(document) = &self.language else {
            return Ok(vec![self.clone()]);
        };
        Ok(document
            .parts(&self.config_path)?
            .into_iter()
            .map(|part| Project {
                language: Language::Document(part),
                ..self.clone()
            })
            .collect())
    }

    pub fn open(&self, progress: &mut dyn FnMut(usize, usize)) -> Result<Opened> {
        match &self.language {
            Language::Kconfig(project) => project.open(progress),
            Language::Ecos(project) => {
                project.open(Start::saved(&self.config_path, &self.config_name)?)
            }
            Language::Document(document) => document.open(self),
        }
    }

    pub fn weights(&self) -> Result<Weights> {
        match &self.language {
            Language::Kconfig(project) => project.weights(),
            Language::Ecos(_) => Ok(crate::cdl::weights()),
            Language::Document(_) => Ok(no_weights()),
        }
    }

    /// If the model does not load, that is the error, and all else is added all the same.
    pub fn describe(&self, info: &mut Info, progress: &mut dyn FnMut(usize, usize)) -> Result<()> {
        let loaded = match &self.language {
            Language::Kconfig(project) => project.describe(info, progress),
            Language::Ecos(project) => {
                project.describe(info);
                self.open(progress).map(drop)
            }
            Language::Document(document) => {
                document.describe(info);
                self.open(progress).map(drop)
            }
        };
        let state = if self.config_path.exists() {
            ""
        } else {
            " (not there yet)"
        };
        let path = source::resolved(&self.config_path);
        info.add(
            "files",
            "configuration",
            format!("{}{state}", path.display()),
        );
        loaded
    }

    /// The names and texts of the files that a fragment's path stands for.
    pub fn read_fragments(&self, path: &Path) -> Result<Vec<(String, String)>> {
        match &self.language {
            Language::Kconfig(project) => project.read_fragments(path),
            _ if self.is_self_contained() => Err(Diagnostic::error(
                "a FORMULA model takes facts by `yconfig set`, not from fragments",
            )),
            Language::Document(_) => Ok(vec![(
                path.display().to_string(),
                source::read_named(path)?,
            )]),
            Language::Ecos(_) => Err(Diagnostic::error(
                "an eCos configuration takes fragments by `yconfig ecos import`",
            )),
        }
    }

    /// The options with which the build refuses to start, each with what to say about it.
    pub fn build_stoppers(&self) -> Vec<(&str, &str)> {
        self.kconfig()
            .map_or(Vec::new(), KconfigProject::build_stoppers)
    }

    /// `None` for a project whose tools and architectures yconfig knows nothing of.
    pub fn other_builds(&self) -> Option<OtherBuilds> {
        self.kconfig()?.other_builds()
    }

    pub fn known_renames(&self) -> &[KnownRename] {
        self.kconfig().map_or(&[], KconfigProject::known_renames)
    }

    /// For an option that says which build a file is for: what to do if the file's value is another.
    pub fn advice_if_changed(&self, option: &str) -> Option<&str> {
        self.kconfig()?.advice_if_changed(option)
    }

    /// `None` unless it is a Linux tree.
    pub fn kernel_source(&self) -> Option<KernelSource> {
        self.kconfig()?.kernel_source()
    }

    /// The files that the configuration names, and that the build will not find.
    pub fn missing_files(&self, engine: &dyn Engine) -> Vec<MissingFile> {
        let Some(project) = self.kconfig() else {
            return Vec::new();
        };
        let folders = [&*project.setting.folder, &*project.setting.tree];
        named_files::missing(project.named_files(), engine, folders)
    }

    /// The usual names for a minimal configuration and for a fragment.
    pub fn export_names(&self) -> [&'static str; 2] {
        match self.language {
            Language::Kconfig(_) => ["defconfig", "changes.config"],
            Language::Ecos(_) => ["minimal.ecm", "changes.ecm"],
            _ if self.is_self_contained() => ["model.4ml", "changes.4ml"],
            Language::Document(_) => ["decisions.toml", "changes.toml"],
        }
    }
}

fn is_kconfig_near() -> bool {
    [".config", "Kconfig", "Config.in", "sdkconfig", "prj.conf"]
        .iter()
        .any(|name| Path::new(name).exists())
        || std::env::var_os("srctree").is_some()
}

pub fn current_folder() -> Result<PathBuf> {
    std::env::current_dir()
        .map_err(|cause| Diagnostic::io("find", Path::new("the current folder"), &cause))
}
