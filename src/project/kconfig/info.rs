//! The Kconfig part of `yconfig info`: dialect, variables, toolchain and cache.

use std::collections::BTreeSet;

use super::learned::TARGET_VARIABLES;
use super::{KconfigProject, Origin, process_environment};
use crate::kconfig::{CacheState, Config, Dialect, Probing, find_program};
use crate::project::info::Info;
use crate::source::{self, Result};

const TOOLS: [&str; 5] = ["CC", "LD", "RUSTC", "BINDGEN", "PAHOLE"];
/// They steer conf or the compiler, so the model itself may never read them.
const OTHER_VARIABLES: [&str; 2] = ["CONFIG_", "COMPILER_PATH"];

impl KconfigProject {
    /// If the model does not load, that is the error, and all else is added all the same.
    pub fn describe(&self, info: &mut Info, progress: &mut dyn FnMut(usize, usize)) -> Result<()> {
        let mut loader = self.loader();
        let cache = loader.cache_state();
        let loaded = loader.draft(progress).and_then(|draft| {
            let (corrected, warnings) = loader.confirm(progress)?;
            Ok((corrected.unwrap_or(draft), warnings))
        });
        let model = loaded.as_ref().ok().map(|(it, _)| it.config.model());

        let kind = if self.is_recognized {
            &self.profile.name
        } else if !self.setting.built_in.is_empty() {
            "built in"
        } else {
            "not recognised"
        };
        info.add("project", "language", "Kconfig");
        info.add("project", "kind", kind);
        let resolved = |path| source::resolved(path).display().to_string();
        info.add("files", "tree", resolved(&self.setting.tree));
        info.add("files", "top file", &self.top);
        info.add("files", "output folder", resolved(&self.setting.folder));
        if let Some(dialect) = model.map(|it| &it.dialect).or(self.dialects.first()) {
            self.describe_dialect(info, dialect);
        }
        let read_by_model = model.map_or(&[][..], |model| &model.environment);
        self.describe_variables(info, read_by_model);
        if let Origin::Learned { learned, doubt } = &self.origin {
            info.add("learned from make", "command", learned.command());
            info.add("learned from make", "kept in", learned.path.display());
            let names: Vec<&str> = learned.variables.keys().map(String::as_str).collect();
            info.add("learned from make", "variables", names.join(" "));
            if let Some(doubt) = doubt {
                info.add("learned from make", "warning", doubt.message());
            }
        }
        if let Ok((loaded, _)) = &loaded {
            self.describe_unset_variables(info, &loaded.config)?;
        }
        self.describe_tools(info, read_by_model);
        self.describe_cache(info, cache);
        if let Some(model) = model {
            info.add("project", "options", model.options.len());
        }
        for warning in loaded?.1 {
            info.add("toolchain", "warning", warning.message());
        }
        Ok(())
    }

    fn describe_dialect(&self, info: &mut Info, dialect: &Dialect) {
        let reason = match self.variable("KERNELVERSION") {
            _ if self.is_dialect_given => "--dialect names it".into(),
            Some(version) if self.is_linux() => format!("the tree is Linux {version}"),
            _ if self.is_recognized && dialect.name == self.profile.name => {
                format!("the tree is {}", self.profile.name)
            }
            _ if dialect.name == self.profile.name && dialect.kconfiglib_keywords => {
                "the project uses Kconfiglib".into()
            }
            _ => "it is the newest that has the syntax of the files".into(),
        };
        info.add("dialect", "name", &dialect.name);
        info.add("dialect", "because", reason);
        if let Some(folder) = self.profile.tool_folder(&self.setting.tree)
            && !dialect.corrections.is_empty()
        {
            let folder = folder.strip_prefix(&self.setting.tree).unwrap_or(&folder);
            info.add("dialect", "corrected by", folder.display());
            info.add("dialect", "corrections", dialect.corrections.join(" "));
        }
        info.add("dialect", "prefix", &dialect.prefix);
    }

    /// Those that were typed or worked out, and those that conf or the model reads.
    fn describe_variables(&self, info: &mut Info, read_by_model: &[(String, String)]) {
        let inherited = process_environment();
        let mut wanted = BTreeSet::from(TARGET_VARIABLES);
        wanted.extend(OTHER_VARIABLES);
        wanted.extend(read_by_model.iter().map(|(name, _)| name.as_str()));
        wanted.extend(self.profile.output_variables.iter().map(String::as_str));
        for (name, value) in &self.setting.environment {
            let is_relevant = wanted.contains(name.as_str())
                || name.starts_with("KCONFIG_")
                || (inherited.get(name) != Some(value) && self.is_own(name));
            if is_relevant && !name.starts_with("yconfig_") {
                info.add("variables", name, value);
            }
        }
    }

    /// Not for what an unknown project gets just in case, and may have no use for.
    fn is_own(&self, variable: &str) -> bool {
        self.is_recognized || self.given.contains(variable)
    }

    fn describe_unset_variables(&self, info: &mut Info, config: &Config) -> Result<()> {
        let doubtful = self.doubtful_variables(config)?;
        let mut names = BTreeSet::new();
        for variable in &config.model().unset_variables {
            if names.insert(&variable.name) {
                let place = format!("read at {}:{}", variable.file, variable.line);
                let is_doubtful = doubtful.iter().any(|it| it.name == variable.name);
                let remark = if is_doubtful {
                    ""
                } else {
                    "; make leaves it unset too"
                };
                info.add("unset variables", &variable.name, place + remark);
            }
        }
        Ok(())
    }

    fn describe_tools(&self, info: &mut Info, read_by_model: &[(String, String)]) {
        let (folder, environment) = (&self.setting.folder, &self.setting.environment);
        for name in TOOLS {
            if !self.is_own(name) && read_by_model.iter().all(|(read, _)| read != name) {
                continue;
            }
            // A tool may be several programs and flags, as in `ccache gcc -m32`.
            let words = self.variable(name).unwrap_or_default().split_whitespace();
            let mut programs = Vec::new();
            for word in words.take_while(|word| !word.starts_with('-')) {
                programs.push(match find_program(word, folder, environment) {
                    Some(path) => source::resolved(&path).display().to_string(),
                    None => format!("{word} (not found)"),
                });
            }
            if !programs.is_empty() {
                info.add("toolchain", name, programs.join(" "));
            }
        }
    }

    fn describe_cache(&self, info: &mut Info, cache: Option<CacheState>) {
        let Some(cache) = cache else {
            let reason = match self.probing {
                Probing::Forbidden => "--no-shell",
                Probing::Uncached => "--no-cache",
                _ if self.is_linux() => "there is no home folder, or the tools do not run",
                _ => "only Linux's probes are remembered",
            };
            return info.add("cache", "unused", reason);
        };
        info.add("cache", "file", cache.path.display());
        info.add("cache", "answers", cache.answers);
        info.add("cache", "trusted", cache.trusted);
        if let Some(script) = cache.script {
            info.add("cache", "distrusted script", script.display());
        } else if let Some(tool) = cache.unknown_tool {
            info.add("cache", "unknown tool", tool.display());
        }
    }
}
