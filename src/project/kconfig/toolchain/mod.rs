//! The kernel's model with its toolchain left open, and the tools that a goal lacks.
//!
//! In the *open* model, all that the tree measures of the machine is an input: which compiler it
//! is, each version, and each check. So the ordinary solver can find the fewest that must change.
//! It is only ever asked questions, and nothing is saved from it.
//!
//! `table` has the facts, `search` finds the changes, and `describe` puts them into words.

mod describe;
mod search;
mod table;

use rustc_hash::FxHashMap;

use super::KconfigProject;
use crate::kconfig::{Config, Environment, Loader, ProbeInputs, Probing, Shell};
use crate::model::{Fact, OptionId, Schema};
use crate::source::Result;
pub use describe::MissingTool;
pub use search::ToolRemedy;
use table::Table;

/// The file that defines the inputs, and then sources the tree.
const TOP: &str = "<toolchain>";

pub struct FreeToolchainModel {
    /// Nothing is loaded into it.
    pub config: Config,
    /// The options that stand for the toolchain.
    pub inputs: Vec<OptionId>,
    /// The command of each input that is a check.
    commands: FxHashMap<OptionId, String>,
    table: Table,
}

impl KconfigProject {
    /// Each check starts with the answer that this machine gives.
    pub(super) fn open_toolchain(&self) -> Result<FreeToolchainModel> {
        // Loading the real model has just confirmed the remembered answers.
        let probing = match self.probing {
            Probing::Cached => Probing::Deferred,
            probing => probing,
        };
        self.load_open(self.setting.environment.clone(), probing)
    }

    /// With `Probing::Forbidden`, every check starts as passed, and every tool as new.
    pub(super) fn load_open(
        &self,
        environment: Environment,
        probing: Probing,
    ) -> Result<FreeToolchainModel> {
        let table = Table::linux()?;
        let rules = self.profile.probes.as_ref();
        let shell = Shell::new(&self.setting.folder, &environment, probing, rules);
        let (inputs, checks) = (&table.model, ProbeInputs::definitions());
        let top = format!("{inputs}\n{checks}\nsource \"{}\"\n", self.top);
        let mut setting = self.setting.clone();
        setting.built_in.push((TOP.into(), top));
        setting.folder = setting.tree.clone();
        setting.environment = environment;
        let mut loader = Loader::new(
            TOP,
            self.dialects.clone(),
            setting,
            shell.with_free_checks(),
        );
        let config = loader.draft(&mut |_, _| {})?.config;

        let model = config.model();
        let mut commands = FxHashMap::default();
        for (probe, index) in model.probes.iter().zip(0..) {
            if let Some(option) = config.find(&probe.answer)
                && let Fact::Probe { command, .. } = model.probe_fact(index)
            {
                commands.insert(option, command);
            }
        }
        let mut inputs: Vec<OptionId> = commands.keys().copied().collect();
        for tool in &table.tools {
            let names = tool.in_use.iter().chain(&tool.version);
            inputs.extend(names.filter_map(|name| config.find(name)));
        }
        inputs.retain(|option| config.has_prompt(*option));
        inputs.sort();
        Ok(FreeToolchainModel {
            config,
            inputs,
            commands,
            table,
        })
    }
}

impl FreeToolchainModel {
    /// Whether the option is only there to leave the toolchain open.
    pub fn is_made_up(&self, option: OptionId) -> bool {
        let node = self.config.nodes(option).first();
        let file = node.map(|node| self.config.tree()[*node].place.file);
        file.is_some_and(|file| self.config.sources().file(file).name == TOP)
    }
}
