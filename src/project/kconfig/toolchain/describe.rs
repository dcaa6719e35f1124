//! The difference between two toolchains, as what to install and how to select it.

use std::fmt;

use super::FreeToolchainModel;
use super::table::Tool;
use crate::kconfig::{Config, find_program, run_command};
use crate::model::{Evaluation, OptionId, Value};
use crate::project::KconfigProject;
use crate::source::single_spaced;

/// The major versions to look for in names such as Debian's `clang-19`.
const LLVM_RELEASES: std::ops::RangeInclusive<u64> = 11..=40;
const LLVM_MAJOR_STEP: u64 = 10_000;

#[derive(Clone)]
pub struct MissingTool {
    /// What to install, such as `pahole`.
    pub name: String,
    /// Such as "pahole 1.21 or later".
    pub wanted: String,
    /// Such as "there is no pahole on PATH".
    pub found: Option<String>,
    /// A sentence on how to get it and select it, without the full stop.
    pub advice: String,
    /// The word that selects it, such as `LLVM=1`, where that is known.
    pub variable: Option<String>,
    /// The names and commands by which the model asks for it.
    pub clues: Vec<String>,
}

impl fmt::Display for MissingTool {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.found {
            Some(found) => write!(out, "{}; {found}", self.wanted),
            None => out.write_str(&self.wanted),
        }
    }
}

struct Describer<'a> {
    open: &'a FreeToolchainModel,
    project: &'a KconfigProject,
    found: &'a Config,
    needed: &'a Config,
}

impl FreeToolchainModel {
    pub(super) fn describe(
        &self,
        project: &KconfigProject,
        found: &Config,
        needed: &Config,
    ) -> Vec<MissingTool> {
        let describer = Describer {
            open: self,
            project,
            found,
            needed,
        };
        let mut missing = Vec::new();
        for tool in &self.table.tools {
            missing.extend(describer.tool(tool));
        }
        for check in describer.changed_checks() {
            if let Some(tool) = describer.check(check)
                && missing.iter().all(|known| known.wanted != tool.wanted)
            {
                missing.push(tool);
            }
        }
        missing
    }
}

impl Describer<'_> {
    fn changed_checks(&self) -> Vec<OptionId> {
        let mut checks = self.open.inputs.clone();
        checks.retain(|input| {
            self.open.commands.contains_key(input)
                && self.found.value(*input) != self.needed.value(*input)
        });
        checks
    }

    /// `None` if the tool that was found will do.
    fn tool(&self, tool: &Tool) -> Option<MissingTool> {
        let open = self.open;
        if !open.is_in_use(self.needed, tool) {
            return None;
        }
        let found = open.version(self.found, tool);
        let needed = self.needed_version(tool);
        let is_other_tool = !open.is_in_use(self.found, tool);
        if !is_other_tool && needed == found {
            return None;
        }
        let needed = needed.max(self.oldest_supported(tool));
        let (title, version) = (tool.title(), tool.spell_version(needed));
        let wanted = match needed {
            0 => title.to_owned(),
            _ if needed < found => format!("{title} {version} or earlier"),
            _ => format!("{title} {version} or later"),
        };
        let symbols = tool.in_use.iter().chain(&tool.version);
        let mut missing = MissingTool {
            name: tool.name.clone(),
            wanted,
            found: self.found_words(tool),
            advice: install_or(&tool.advice),
            variable: None,
            clues: symbols.cloned().collect(),
        };
        if tool.is_llvm {
            self.advise_llvm(&mut missing);
        }
        Some(missing)
    }

    /// What the model's comparisons need, and what the checks that only this tool passes do.
    fn needed_version(&self, tool: &Tool) -> u64 {
        let mut version = self.open.version(self.needed, tool);
        for input in self.changed_checks() {
            if let Some((check, _)) = self.open.table.check_for(&self.open.commands[&input])
                && check.tool.as_deref() == Some(tool.title())
            {
                version = version.max(check.since.unwrap_or(0));
            }
        }
        version
    }

    fn oldest_supported(&self, tool: &Tool) -> u64 {
        let Some(name) = &tool.oldest_argument else {
            return 0;
        };
        let answer = self.run(&format!("{} {name}", self.open.table.oldest_command));
        tool.parse_version(&answer).unwrap_or(0)
    }

    /// What this machine has in the tool's place.
    fn found_words(&self, tool: &Tool) -> Option<String> {
        let present = self.open.tool_in_role(self.found, &tool.role);
        let present = present.unwrap_or(tool);
        let version = self.open.version(self.found, present);
        if version > 0 {
            let version = present.spell_version(version);
            return Some(format!("found {} {version}", present.title()));
        }
        let command = self.project.variable(present.variable.as_ref()?)?;
        let program = command.split_whitespace().next()?;
        Some(match self.is_installed(program) {
            true => format!("{program} does not tell its version"),
            false if program.contains('/') => format!("there is no {program}"),
            false => format!("there is no {program} on PATH"),
        })
    }

    /// `None` if the line about a tool's version covers it.
    fn check(&self, input: OptionId) -> Option<MissingTool> {
        let command = &self.open.commands[&input];
        // Every check of Clang begins with these, and they are not what it tests.
        let flags = self.project.variable("CLANG_FLAGS").unwrap_or_default();
        let (check, mut wanted) = self.open.table.check_for(&command.replace(flags, ""))?;
        let mut tools = self.open.table.tools.iter();
        let owner = tools.find(|tool| Some(tool.title()) == check.tool.as_deref());
        if check.since.is_some() {
            if owner.is_some_and(|owner| self.tool(owner).is_some()) {
                return None;
            }
            wanted = format!("a {} that passes this check: {command}", owner?.title());
        }
        if *self.needed.value(input) == Value::N {
            wanted = format!("a toolchain that fails this check: {command}");
        }
        let in_role = self.open.tool_in_role(self.needed, &check.role);
        let advice = match in_role {
            Some(tool) => &tool.advice,
            None => &check.advice,
        };
        let mut missing = MissingTool {
            name: check.tool.clone().or(in_role.map(|it| it.name.clone()))?,
            wanted,
            found: in_role.and_then(|tool| self.found_words(tool)),
            advice: install_or(advice),
            variable: None,
            clues: vec![command.clone()],
        };
        if check.prints_cause {
            let cause = self.printed_cause(command);
            if let Some(other) = check.or_tool.as_ref().filter(|name| cause.contains(*name)) {
                missing.name = other.clone();
            }
            missing.found = (!cause.is_empty()).then_some(cause);
        }
        if check.is_llvm || in_role.is_some_and(|tool| tool.is_llvm) {
            self.advise_llvm(&mut missing);
        }
        Some(missing)
    }

    /// The first paragraph of a script's message. The kernel's scripts frame each in `***`.
    fn printed_cause(&self, command: &str) -> String {
        let output = self.run(&format!("{command} 2>&1 | tr '\\n' '|'"));
        let lines = output
            .split('|')
            .map(|it| it.trim_start_matches('*').trim());
        let paragraph = lines.skip_while(|it| it.is_empty());
        let paragraph: Vec<&str> = paragraph.take_while(|it| !it.is_empty()).collect();
        single_spaced(paragraph.join(" ").trim_end_matches('.'))
    }

    /// Names a release of LLVM that is installed under its number, if one is new enough.
    fn advise_llvm(&self, missing: &mut MissingTool) {
        let tools = self.open.table.tools.iter().filter(|tool| tool.is_llvm);
        let oldest = tools.map(|it| self.needed_version(it).max(self.oldest_supported(it)));
        let oldest = oldest.max().unwrap_or(0) / LLVM_MAJOR_STEP;
        let selected = self.project.variable("LLVM");
        let installed = LLVM_RELEASES.rev().find(|release| {
            *release >= oldest
                && selected != Some(&format!("-{release}"))
                && self.is_installed(&format!("clang-{release}"))
        });
        let variable = match installed {
            Some(release) => format!("LLVM=-{release}"),
            None => "LLVM=1".to_owned(),
        };
        missing.advice = match installed {
            Some(release) => format!("Clang {release} is installed: pass {variable}, to make too"),
            None => format!("Install LLVM's toolchain, and pass {variable}, to make too"),
        };
        missing.variable = Some(variable);
    }

    fn is_installed(&self, program: &str) -> bool {
        let setting = &self.project.setting;
        find_program(program, &setting.folder, &setting.environment).is_some()
    }

    /// Commands are spelled relative to the tree. One that cannot run has nothing to add.
    fn run(&self, command: &str) -> String {
        let setting = &self.project.setting;
        run_command(command, &setting.tree, &setting.environment).unwrap_or_default()
    }
}

fn install_or(advice: &Option<String>) -> String {
    match advice {
        Some(advice) => format!("Install it, or {advice}"),
        None => "Install it".to_owned(),
    }
}
