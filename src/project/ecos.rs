//! Finds an eCos repository and its savefile.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;

use super::{Document, Info, Language, Opened, Project, ProjectArgs, Start, current_folder};
use crate::cdl::{Config, Repository, Setup, Store};
use crate::source::{Diagnostic, Result};

const VARIABLE: &str = "ECOS_REPOSITORY";

macro_rules! built_in {
    ($($path:literal),*) => { [$(($path, include_str!(concat!("../../assets/demo/cdl/", $path)))),*] };
}

const DEMO: [(&str, &str); 9] = built_in![
    "ecos.db",
    "board/kite/current/cdl/kite.cdl",
    "board/buoy/current/cdl/buoy.cdl",
    "infra/current/cdl/infra.cdl",
    "kernel/current/cdl/kernel.cdl",
    "serial/current/cdl/serial.cdl",
    "logger/current/cdl/logger.cdl",
    "templates/default/current.ect",
    "templates/bare/current.ect"
];

#[derive(Clone)]
pub struct EcosProject {
    pub repository: Arc<Repository>,
    /// Where the repository is, as the user named it.
    origin: String,
}

/// A dependency that the sources have, and that their CDL does not declare.
#[derive(Deserialize)]
pub struct UndeclaredNeed {
    pub option: String,
    pub needs: String,
    /// Where the compiler stops.
    pub stops_in: String,
}

impl EcosProject {
    pub fn undeclared_needs() -> Vec<UndeclaredNeed> {
        #[derive(Deserialize)]
        struct File {
            need: Vec<UndeclaredNeed>,
        }
        let file: File = toml::from_str(include_str!("../../assets/ecos/undeclared.toml"))
            .expect("the built-in file is valid");
        file.need
    }
}

fn exported() -> Option<PathBuf> {
    let paths = std::env::var_os(VARIABLE)?;
    (!paths.is_empty()).then(|| paths.into())
}

/// The folder that has `ecos.db`, given that file, that folder, or the checkout above it.
fn repository_at(path: &Path) -> Option<PathBuf> {
    let beside = path
        .parent()
        .filter(|_| path.ends_with("ecos.db"))
        .map(|folder| folder.join("."));
    let candidates = beside
        .into_iter()
        .chain([path.into(), path.join("packages")]);
    candidates
        .filter(|folder| folder.join("ecos.db").is_file())
        .find_map(|folder| std::path::absolute(folder).ok())
}

impl EcosProject {
    pub const SAVEFILE: &str = "ecos.ecc";
    /// Another name, so that trying the demo in a real build folder does no harm.
    pub const DEMO_SAVEFILE: &str = "demo.ecc";

    /// `None` if nothing points to eCos.
    pub(super) fn find(args: &ProjectArgs) -> Result<Option<Project>> {
        let here = current_folder()?;
        let given = args
            .variables
            .iter()
            .find(|(name, _)| name == VARIABLE)
            .map(|(_, path)| Path::new(path));
        let is_savefile = |path: &PathBuf| {
            path.extension()
                .is_some_and(|ending| ending == "ecc" || ending == "ecm")
        };
        let is_meant = match &args.model {
            _ if args.in_place || args.dialect.is_some() => false,
            Some(model) => repository_at(model).is_some(),
            None if given.is_some() || args.config.as_ref().is_some_and(is_savefile) => true,
            None if super::is_kconfig_near() => false,
            None if here.join(Self::SAVEFILE).exists() || repository_at(&here).is_some() => true,
            // The variable may be left over from other work, so any model in the folder beats it.
            None => exported().is_some() && Document::in_current_folder().is_empty(),
        };
        if !is_meant {
            return Ok(None);
        }
        let project = EcosProject::at(args.model.as_deref().or(given))?;
        let config = args.config.as_deref().unwrap_or(Path::new(Self::SAVEFILE));
        Project::saving_to(Language::Ecos(project), config).map(Some)
    }

    /// `paths` is one repository or several, as in `$PATH`. Without it, the variable or the
    /// current folder counts.
    pub fn at(paths: Option<&Path>) -> Result<EcosProject> {
        let paths = paths.map(PathBuf::from).or_else(exported);
        let paths = paths.unwrap_or(".".into());
        let store = |path: PathBuf| {
            let missing = Diagnostic::error(format!(
                "there is no eCos repository in {}: it has no ecos.db",
                path.display()
            ));
            let advice = format!("name one with {VARIABLE}, --model, or --srcdir after `ecos`");
            repository_at(&path)
                .map(Store::Disk)
                .ok_or(missing.note(advice))
        };
        let stores = std::env::split_paths(&paths)
            .map(store)
            .collect::<Result<_>>()?;
        Ok(EcosProject {
            repository: Arc::new(Repository::open(stores)?),
            origin: paths.display().to_string(),
        })
    }

    pub fn built_in() -> Result<EcosProject> {
        let store = Store::BuiltIn(
            DEMO.iter()
                .map(|(path, text)| (path.to_string(), text.to_string()))
                .collect(),
        );
        Ok(EcosProject {
            repository: Arc::new(Repository::open(vec![store])?),
            origin: "built in".into(),
        })
    }

    pub fn demo(config: Option<&Path>) -> Result<Project> {
        Project::saving_to(
            Language::Ecos(EcosProject::built_in()?),
            config.unwrap_or(Path::new(Self::DEMO_SAVEFILE)),
        )
    }

    pub(super) fn describe(&self, info: &mut Info) {
        info.add("project", "language", "CDL");
        info.add("files", "repository", &self.origin);
    }

    pub(super) fn open(&self, start: Option<Start>) -> Result<Opened> {
        // The file names the packages, so loading it brings the real model.
        Ok(Opened::settled(
            Box::new(Config::new(self.repository.clone(), Setup::default())?.0),
            start,
            Vec::new(),
        ))
    }
}
