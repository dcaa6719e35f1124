//! Models that are named by one file: TVL, UVL and FORMULA.

use std::path::{Path, PathBuf};

use super::{Info, Language, Opened, Project, ProjectArgs, Start, current_folder};
use crate::features::{self, Syntax};
use crate::formula;
use crate::source::{self, Diagnostic, File, Result};

const VARIABLE: &str = "MODEL";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Features(Syntax),
    Formula,
}

#[derive(Clone)]
pub struct Document {
    pub notation: Notation,
    file: File,
    /// Which of the models in a FORMULA file is meant.
    model_name: Option<String>,
}

impl Notation {
    fn of(path: &Path) -> Option<Notation> {
        match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "tvl" => Some(Notation::Features(Syntax::Tvl)),
            "uvl" => Some(Notation::Features(Syntax::Uvl)),
            "4ml" => Some(Notation::Formula),
            _ => None,
        }
    }
}

impl Document {
    /// The one that the user named, if any.
    pub(super) fn named(args: &ProjectArgs) -> Result<Option<Project>> {
        if let (Some(path), None) = (&args.model, &args.dialect)
            && let Some(notation) = Notation::of(path)
        {
            return Document::at(path, notation, args).map(Some);
        }
        Ok(None)
    }

    /// The only one in the current folder, if there is any.
    pub(super) fn nearby(args: &ProjectArgs) -> Result<Option<Project>> {
        match &Document::in_current_folder()[..] {
            [] => Ok(None),
            [(path, notation)] => Document::at(path, *notation, args).map(Some),
            found @ [(first, _), ..] => {
                let message = format!("there are {} models in this folder", found.len());
                let advice = format!("name one, as in: yconfig -m {}", first.display());
                Err(Diagnostic::error(message).note(advice))
            }
        }
    }

    pub(super) fn in_current_folder() -> Vec<(PathBuf, Notation)> {
        let mut found = Vec::new();
        for entry in std::fs::read_dir(".").into_iter().flatten().flatten() {
            let path = PathBuf::from(entry.file_name());
            if let Some(notation) = Notation::of(&path) {
                found.push((path, notation));
            }
        }
        // Beside a feature model, a FORMULA file is its policy.
        let is_feature_model = |(_, notation): &(PathBuf, Notation)| *notation != Notation::Formula;
        if found.iter().any(is_feature_model) {
            found.retain(is_feature_model);
        }
        found.sort_by(|a, b| a.0.cmp(&b.0));
        found
    }

    fn at(path: &Path, notation: Notation, args: &ProjectArgs) -> Result<Project> {
        let read = if notation == Notation::Features(Syntax::Tvl) {
            source::read_with_nuls
        } else {
            source::read
        };
        let text = read(path).map_err(|cause| Diagnostic::io("read", path, &cause))?;
        let model_name = args
            .variables
            .iter()
            .find(|(name, _)| name == VARIABLE)
            .map(|(_, name)| name.clone());
        // A FORMULA file holds its own facts.
        let usual = if notation == Notation::Formula {
            path.into()
        } else {
            Path::new(path.file_name().unwrap_or_default()).with_extension("config.toml")
        };
        let document = Document {
            notation,
            file: File::new(path.to_string_lossy(), current_folder()?.join(path), text),
            model_name,
        };
        Project::saving_to(
            Language::Document(document),
            args.config.as_deref().unwrap_or(&usual),
        )
    }

    pub fn demo(notation: Notation, config: Option<&Path>) -> Result<Project> {
        let (name, text, usual) = match notation {
            Notation::Features(Syntax::Tvl) => (
                "bicycle.tvl",
                include_str!("../../assets/demo/bicycle.tvl"),
                "demo.toml",
            ),
            Notation::Features(Syntax::Uvl) => (
                "greenhouse.uvl",
                include_str!("../../assets/demo/greenhouse.uvl"),
                "demo-uvl.toml",
            ),
            Notation::Formula => (
                "turnstile.4ml",
                include_str!("../../assets/demo/turnstile.4ml"),
                "demo.4ml",
            ),
        };
        let document = Document {
            notation,
            file: File::new(name, "", text),
            model_name: None,
        };
        Project::saving_to(
            Language::Document(document),
            config.unwrap_or(Path::new(usual)),
        )
    }

    pub(super) fn describe(&self, info: &mut Info) {
        let language = match self.notation {
            Notation::Features(Syntax::Tvl) => "TVL",
            Notation::Features(Syntax::Uvl) => "UVL",
            Notation::Formula => "FORMULA",
        };
        info.add("project", "language", language);
        info.add("files", "model", &self.file.name);
    }

    pub(super) fn open(&self, project: &Project) -> Result<Opened> {
        let start = Start::saved(&project.config_path, &project.config_name)?;
        Ok(match self.notation {
            Notation::Features(syntax) => {
                let (config, warnings) = features::open(syntax, self.file.clone())?;
                Opened::settled(Box::new(config), start, warnings)
            }
            Notation::Formula => {
                let (config, warnings) =
                    formula::open(self.file.clone(), self.model_name.as_deref())?;
                let own = || Start {
                    name: self.file.name.clone(),
                    text: self.file.text.to_string(),
                    is_fallback: true,
                };
                Opened::settled(Box::new(config), Some(start.unwrap_or_else(own)), warnings)
            }
        })
    }

    /// One for each model of a FORMULA file, unless the user has picked one, or keeps the facts
    /// in another file.
    pub(super) fn parts(&self, config: &Path) -> Result<Vec<Document>> {
        let is_whole = self.notation == Notation::Formula
            && self.model_name.is_none()
            && self.file.path == config;
        let names = if is_whole {
            formula::model_names(self.file.clone())?
        } else {
            Vec::new()
        };
        let parts = names.iter().map(|name| Document {
            model_name: Some(name.clone()),
            ..self.clone()
        });
        Ok(if names.is_empty() {
            vec![self.clone()]
        } else {
            parts.collect()
        })
    }
}
