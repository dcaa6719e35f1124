//! The same tree as it would be built with other tools, or for another architecture.
//!
//! Nothing is loaded until a question needs it.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::KconfigProject;
use super::toolchain::{FreeToolchainModel, ToolRemedy};
use crate::kconfig::Probing;
use crate::model::{Engine, Evaluation, Goal, OptionId, Schema, Storage};
use crate::solver::{Aim, Limit, Solvable};
use crate::source::Result;

pub struct OtherBuilds {
    project: KconfigProject,
    /// `None` inside if it could not be loaded.
    open_model: OnceLock<Option<FreeToolchainModel>>,
}

/// The model for one architecture, in which the toolchain's answers are inputs.
pub struct ArchitectureModel {
    /// It has the defaults.
    pub engine: Box<dyn Solvable>,
    /// The inputs, with the values that a new GCC gives them.
    pub toolchain: Vec<Goal>,
    /// The options that are not the tree's own, or not as the tree defines them.
    pub made_up: FxHashSet<OptionId>,
}

impl KconfigProject {
    pub fn other_builds(&self) -> Option<OtherBuilds> {
        let may_probe = self.probing != Probing::Forbidden;
        (self.is_linux() && may_probe).then(|| OtherBuilds {
            project: self.clone(),
            open_model: OnceLock::new(),
        })
    }
}

impl OtherBuilds {
    /// With this on, the kernel offers drivers for machines that the build cannot run on.
    pub const COMPILE_TEST: &str = "COMPILE_TEST";

    /// For an aim that is impossible in `engine`. `None` if no tool makes it possible.
    pub fn with_tools(
        &self,
        engine: &dyn Engine,
        aim: &Aim,
        keeps: &[Goal],
        limit: &Limit,
    ) -> Option<ToolRemedy> {
        let open = self.open_model.get_or_init(|| {
            let loaded = self.project.open_toolchain();
            loaded
                .inspect_err(|error| log::debug!("no open model: {error}"))
                .ok()
        });
        (open.as_ref()?).with_tools(&self.project, engine, aim, keeps, limit)
    }

    /// The one that this build is for.
    pub fn architecture(&self) -> &str {
        self.project.variable("SRCARCH").unwrap_or_default()
    }

    /// All that the tree has, sorted.
    pub fn architectures(&self) -> Vec<String> {
        self.project.architectures()
    }

    pub fn load(&self, architecture: &str) -> Result<ArchitectureModel> {
        let environment = self.project.environment_for(architecture);
        let mut open = self.project.load_open(environment, Probing::Forbidden)?;
        open.config.load(&[]);
        let config = &open.config;
        let options = config.options().iter().copied();
        Ok(ArchitectureModel {
            toolchain: open.inputs.iter().map(|it| config.present(*it)).collect(),
            made_up: options.filter(|option| open.is_made_up(*option)).collect(),
            engine: Box::new(open.config),
        })
    }

    /// The names that the tree defines in the Kconfig files which `engine` has not read.
    pub fn names_in_other_files(&self, engine: &dyn Engine) -> FxHashSet<String> {
        self.project.names_in_other_files(engine.sources())
    }
}
