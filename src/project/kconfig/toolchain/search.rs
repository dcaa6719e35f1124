//! Finds the fewest tools that make an aim possible, and the oldest version of each that will do.
//!
//! 1. The solver fixes the aim in the open model, where changing the toolchain costs much.
//! 2. Each tool that it changed is left out in turn, and stays out if the aim can still be had.
//! 3. With new versions of the others, the solver finds the ordinary fixes.
//! 4. Bisection finds the oldest version with which the best fix still works.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::FreeToolchainModel;
use super::describe::MissingTool;
use super::table::Tool;
use crate::kconfig::Config;
use crate::model::{Edit, Engine, Evaluation, Goal, OptionId, SavedLine, Schema, Storage, Value};
use crate::project::KconfigProject;
use crate::solver::{Aim, CHANGE_COST, Fix, Limit, Solvable, Verdict, Weight, Weights};

/// A tool is worth more than any likely number of ordinary changes.
const TOOL_COST: u32 = 100 * CHANGE_COST;

/// What it takes to reach an aim that this machine's tools rule out.
#[derive(Clone)]
pub struct ToolRemedy {
    /// At least one.
    pub tools: Vec<MissingTool>,
    /// What must be set once the tools are there, the best first. At least one.
    pub fixes: Vec<Fix>,
}

/// The changes to the toolchain, by the name of the tool that makes them.
type Upgrades = BTreeMap<String, Vec<Goal>>;

struct Search<'a> {
    open: &'a FreeToolchainModel,
    /// The user's configuration, with this machine's tools.
    found: Config,
    aim: Aim,
    keeps: Vec<Goal>,
    weights: Weights,
    limit: &'a Limit,
}

impl FreeToolchainModel {
    /// `None` if no toolchain helps. All ids that go in and come out are those of `real`.
    pub fn with_tools(
        &self,
        project: &KconfigProject,
        real: &dyn Engine,
        aim: &Aim,
        keeps: &[Goal],
        limit: &Limit,
    ) -> Option<ToolRemedy> {
        let search = Search {
            open: self,
            found: self.configured_as(real),
            aim: self.translate_aim(real, aim)?,
            keeps: self.translate(real, keeps)?,
            weights: self.weights(project.weights().ok()?),
            limit,
        };
        let upgrades = search.fewest_upgrades()?;
        let mut upgraded = search.upgraded(&upgrades);
        let fixes = search.fixes(&upgraded)?;
        apply(&mut upgraded, &fixes[0].settings());
        apply(&mut upgraded, search.aim.goals());
        search.settle_for_less(&mut upgraded, &upgrades);

        let tools = self.describe(project, &search.found, &upgraded);
        let in_real = |option: OptionId| real.find(self.config.name(option));
        let fixes = fixes.into_iter().map(|fix| fix.translated(&in_real));
        (!tools.is_empty()).then(|| ToolRemedy {
            tools,
            fixes: fixes.collect(),
        })
    }

    fn configured_as(&self, real: &dyn Engine) -> Config {
        let mut requests = Vec::new();
        for option in real.options().iter().copied() {
            if let Some(input) = real.input(option)
                && let Some(ours) = self.config.find(real.name(option))
                && !self.inputs.contains(&ours)
            {
                let goal = Goal::new(ours, input.clone());
                requests.push((real.value(option) == input, SavedLine { goal, line: 0 }));
            }
        }
        // In a choice the last line wins, so the lines that hold come last.
        requests.sort_by_key(|(holds, _)| *holds);
        let requests: Vec<SavedLine> = requests.into_iter().map(|(_, line)| line).collect();
        let mut config = self.config.clone();
        config.load(&requests);
        // What is right by default gets no input, so that it follows when the compiler changes.
        for input in self.inputs.iter().copied() {
            if let Some(measured) = real.find(config.name(input))
                && real.value(measured) != config.value(input)
            {
                apply(
                    &mut config,
                    &[Goal::new(input, real.value(measured).clone())],
                );
            }
        }
        config
    }

    fn translate(&self, real: &dyn Engine, goals: &[Goal]) -> Option<Vec<Goal>> {
        let mut translated = Vec::new();
        for Goal { option, value } in goals {
            translated.push(Goal::new(
                self.config.find(real.name(*option))?,
                value.clone(),
            ));
        }
        Some(translated)
    }

    fn translate_aim(&self, real: &dyn Engine, aim: &Aim) -> Option<Aim> {
        match aim {
            Aim::Values(goals) => self.translate(real, goals).map(Aim::Values),
            Aim::Required(goals, requirements) => {
                let there = |option| self.config.find(real.name(option));
                let each = requirements.iter().map(|it| it.translated(&there));
                Some(Aim::of(
                    self.translate(real, goals)?,
                    each.collect::<Option<_>>()?,
                ))
            }
            Aim::Visible(node) => {
                let label = real.sources().label(real.tree()[*node].place);
                let (tree, line) = (self.config.tree(), real.tree()[*node].place.line);
                let mut places = tree.ids().map(|id| (id, tree[id].place));
                let same = places.find(|(_, place)| {
                    place.line == line && self.config.sources().label(*place) == label
                });
                same.map(|(id, _)| Aim::Visible(id))
            }
            _ => None,
        }
    }

    fn weights(&self, usual: Weights) -> Weights {
        let inputs = self.inputs.clone();
        Arc::new(move |engine: &dyn Engine, option| {
            if inputs.contains(&option) {
                return Weight {
                    extra_cost: TOOL_COST,
                    ..Weight::default()
                };
            }
            usual.of(engine, option)
        })
    }

    pub(super) fn symbol(&self, name: &Option<String>) -> Option<OptionId> {
        self.config.find(name.as_ref()?)
    }

    pub(super) fn version(&self, config: &Config, tool: &Tool) -> u64 {
        let value = self.symbol(&tool.version).map(|id| config.value(id));
        value.map_or(0, |value| value.as_str().parse().unwrap_or(0))
    }

    pub(super) fn is_in_use(&self, config: &Config, tool: &Tool) -> bool {
        let symbol = self.symbol(&tool.in_use);
        symbol.is_none_or(|symbol| *config.value(symbol) == Value::Y)
    }

    pub(super) fn tool_in_role(&self, config: &Config, role: &Option<String>) -> Option<&Tool> {
        let mut tools = self.table.tools.iter();
        tools.find(|tool| role.is_some() && tool.role == *role && self.is_in_use(config, tool))
    }
}

impl Search<'_> {
    fn fewest_upgrades(&self) -> Option<Upgrades> {
        let mut solver = self.found.solver(self.weights.clone());
        let verdict = solver.best_fix(&self.aim, &self.keeps, self.limit);
        let best = verdict.fixes().first()?;
        let mut upgrades = Upgrades::new();
        for setting in best.settings().iter().chain(self.aim.goals()) {
            if self.open.inputs.contains(&setting.option) {
                let (name, settings) = self.upgrade_for(setting.clone())?;
                upgrades.entry(name).or_default().extend(settings);
            }
        }
        // The solver also changes a tool to prevent a loss, but nobody installs one for that.
        for name in Vec::from_iter(upgrades.keys().cloned()) {
            let mut others = upgrades.clone();
            others.remove(&name);
            if !others.is_empty()
                && let Some(fixes) = self.fixes(&self.upgraded(&others))
                && fixes[0].is_drastic() <= best.is_drastic()
            {
                upgrades = others;
            }
        }
        Some(upgrades)
    }

    /// The tool that makes a change to the toolchain, and all that installing it changes.
    fn upgrade_for(&self, setting: Goal) -> Option<(String, Vec<Goal>)> {
        let (open, table) = (self.open, &self.open.table);
        let newest = |tool: &Tool| {
            let version = open.symbol(&tool.version)?;
            Some(Goal::new(version, number(table.newest)))
        };
        if let Some(command) = open.commands.get(&setting.option) {
            let (check, _) = table.check_for(command)?;
            let in_role = open.tool_in_role(&self.found, &check.role);
            let name = check.tool.as_ref().or(in_role.map(|tool| &tool.name))?;
            let mut settings = vec![setting];
            let mut tools = table.tools.iter();
            if let Some(tool) = tools.find(|tool| Some(&tool.name) == check.tool.as_ref())
                && (check.since.is_some() || tool.in_use.is_none())
            {
                settings.extend(open.symbol(&tool.in_use).map(|id| Goal::new(id, Value::Y)));
                settings.extend(newest(tool));
            }
            return Some((name.clone(), settings));
        }
        let option = Some(setting.option);
        let mut tools = table.tools.iter();
        let tool = tools.find(|tool| {
            [&tool.in_use, &tool.version]
                .map(|it| open.symbol(it))
                .contains(&option)
        })?;
        let asked: Option<u64> = setting.value.as_str().parse().ok();
        let is_newer = asked.is_some_and(|asked| asked > open.version(&self.found, tool));
        let setting = if is_newer { newest(tool)? } else { setting };
        Some((tool.name.clone(), vec![setting]))
    }

    fn upgraded(&self, upgrades: &Upgrades) -> Config {
        let mut config = self.found.clone();
        for settings in upgrades.values() {
            apply(&mut config, settings);
        }
        config
    }

    /// At least one fix that leaves the toolchain as it is in `config`, or `None`.
    fn fixes(&self, config: &Config) -> Option<Vec<Fix>> {
        let mut keeps = self.keeps.clone();
        keeps.extend(self.open.inputs.iter().map(|input| config.present(*input)));
        let mut solver = config.solver(self.weights.clone());
        match solver.fix(&self.aim, &keeps, self.limit) {
            Verdict::Satisfied => Some(vec![Fix::plain(Vec::new(), Vec::new())]),
            Verdict::Fixable(fixes) if !fixes.is_empty() => Some(fixes),
            _ => None,
        }
    }

    /// Brings each tool back as near to the one that was found as keeps the aim reached.
    fn settle_for_less(&self, config: &mut Config, upgrades: &Upgrades) {
        let (open, found) = (self.open, &self.found);
        let is_upgraded = |option| upgrades.values().flatten().any(|it| it.option == option);
        for tool in &open.table.tools {
            // A linker, say, that has only followed the compiler.
            if let Some(in_use) = open.symbol(&tool.in_use)
                && !is_upgraded(in_use)
            {
                self.try_setting(config, found.present(in_use));
            }
            let Some(version) = open.symbol(&tool.version) else {
                continue;
            };
            let mut fails = open.version(found, tool);
            if self.try_setting(config, Goal::new(version, number(fails))) {
                continue;
            }
            let mut works = open.version(config, tool);
            while works.abs_diff(fails) > 1 {
                let middle = works.midpoint(fails);
                if self.try_setting(config, Goal::new(version, number(middle))) {
                    works = middle;
                } else {
                    fails = middle;
                }
            }
        }
    }

    /// Makes the setting if the aim stays reached, and tells whether it did.
    fn try_setting(&self, config: &mut Config, setting: Goal) -> bool {
        apply(config, &[setting]);
        let is_reached = config.has_reached(&self.aim);
        if !is_reached {
            config.undo();
        }
        is_reached
    }
}

fn apply(config: &mut Config, settings: &[Goal]) {
    config.apply(&Vec::from_iter(settings.iter().map(Edit::from)));
}

fn number(value: u64) -> Value {
    Value::text(&value.to_string())
}
