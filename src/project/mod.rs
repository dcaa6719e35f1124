//! Finds the model and its configuration, and opens them as an engine of no particular language.

mod ecos;
mod kconfig;

use std::path::{Path, PathBuf};

use crate::kconfig::Probing;
use crate::solver::{Solvable, Surcharge};
use crate::source::{Diagnostic, Result};
pub use ecos::EcosProject;
pub use kconfig::KconfigProject;

/// What the user said about where the project is.
#[derive(Clone, Default)]
pub struct Directions {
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
}

pub struct Opened {
    /// Nothing need be loaded into it yet.
    pub engine: Box<dyn Solvable>,
    pub start: Option<Start>,
    pub warnings: Vec<Diagnostic>,
    /// A command that the model rests on, but which was not allowed to run.
    pub skipped_command: Option<String>,
    /// The model may rest on remembered probes, and must not be saved from before this has run.
    pub confirm: Confirm,
}

pub type Confirm = Box<dyn FnOnce(&mut dyn FnMut(usize, usize)) -> Result<Confirmed> + Send>;

#[derive(Default)]
pub struct Confirmed {
    /// The right model, if a probe now answers differently.
    pub corrected: Option<Box<dyn Solvable>>,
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

/// A configuration that was made with another architecture or compiler than the one in force.
#[derive(Clone)]
pub struct Mismatch {
    pub warning: Diagnostic,
    /// The user did not ask for the difference, and saving would wreck the configuration.
    pub is_ruinous: bool,
}

impl Mismatch {
    pub fn refusal(&self) -> Diagnostic {
        let error = Diagnostic::error(format!("nothing was saved: {}", self.warning.message()));
        self.warning.notes().iter().fold(error, Diagnostic::note)
    }
}

impl From<KconfigProject> for Project {
    fn from(project: KconfigProject) -> Project {
        let (config_path, config_name) = (project.config_path.clone(), project.config_name.clone());
        Project { language: Language::Kconfig(project.into()), config_path, config_name }
    }
}

impl Project {
    pub fn find(directions: &Directions) -> Result<Project> {
        match EcosProject::find(directions)? {
            Some(project) => Ok(project),
            None => KconfigProject::find(directions).map(Project::from),
        }
    }

    pub fn open(&self, progress: &mut dyn FnMut(usize, usize)) -> Result<Opened> {
        match &self.language {
            Language::Kconfig(project) => project.open(progress),
            Language::Ecos(project) => project.open(&self.config_path, &self.config_name),
        }
    }

    pub fn surcharge(&self) -> Result<Surcharge> {
        match &self.language {
            Language::Kconfig(project) => project.surcharge(),
            Language::Ecos(_) => Ok(crate::cdl::surcharge()),
        }
    }

    pub fn mismatches(&self, start: &Start) -> Result<Vec<Mismatch>> {
        if let Language::Kconfig(project) = &self.language { project.mismatches(start) } else { Ok(Vec::new()) }
    }

    pub fn read_fragment(&self, name: &str) -> Result<String> {
        match &self.language {
            Language::Kconfig(project) => project.read_defconfig(name),
            Language::Ecos(_) => {
                Err(Diagnostic::error("an eCos configuration takes fragments by `yconfig ecos import`"))
            }
        }
    }

    /// The usual names for a minimal configuration and for a fragment.
    pub fn export_names(&self) -> [&'static str; 2] {
        match self.language {
            Language::Kconfig(_) => ["defconfig", "changes.config"],
            Language::Ecos(_) => ["minimal.ecm", "changes.ecm"],
        }
    }
}

pub fn current_folder() -> Result<PathBuf> {
    std::env::current_dir().map_err(|cause| Diagnostic::io("find", Path::new("the current folder"), &cause))
}
