//! The configuration as make, C and Rust read it.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kconfig::Config;
use crate::kconfig::model::number::without_hex_prefix;
use crate::model::{Kind, Tri, Value};

pub struct BuildOutput {
    pub auto_conf: String,
    pub header: String,
    pub rustc_cfg: String,
    pub tristate_conf: String,
}

impl Config {
    pub fn build_output(&self) -> BuildOutput {
        let (model, dialect) = (&*self.model, &self.model.dialect);
        let comment: String = model
            .header
            .lines()
            .filter(|line| line.len() > 1)
            .map(|line| format!(" *{}\n", &line[1..]))
            .collect();
        let comment = comment.replace("*/", "* /");
        let mut out = BuildOutput {
            auto_conf: model.header.clone(),
            header: if dialect.build_files.quoted_strings {
                format!("/*\n *\n{comment} *\n */\n")
            } else {
                format!("/*\n{comment} */\n")
            },
            rustc_cfg: String::new(),
            tristate_conf: model.header.clone(),
        };
        for id in model
            .options
            .iter()
            .copied()
            .filter(|id| self.state(*id).is_written && self.state(*id).value != Value::N)
        {
            let (symbol, value) = (model.symbol(id), &self.state(id).value);
            let (name, spelled) = (
                format!("{}{}", dialect.prefix, symbol.name),
                model.spell(id, value),
            );
            let lacks_prefix =
                symbol.kind == Some(Kind::Hex) && without_hex_prefix(&spelled).is_none();
            let literal = if lacks_prefix {
                format!("0x{spelled}")
            } else {
                spelled.clone()
            };
            let for_make = if dialect.build_files.quoted_strings {
                &spelled
            } else {
                value.as_str()
            };
            let _ = writeln!(out.auto_conf, "{name}={for_make}");
            let _ = match value {
                Value::Tri(Tri::M) => writeln!(out.header, "#define {name}_MODULE 1"),
                Value::Tri(_) => writeln!(out.header, "#define {name} 1"),
                _ => writeln!(out.header, "#define {name} {literal}"),
            };
            if symbol.is_switch() {
                let _ = writeln!(out.rustc_cfg, "--cfg={name}");
            }
            let _ = writeln!(
                out.rustc_cfg,
                "--cfg={name}={}",
                crate::source::quoted(if lacks_prefix {
                    &literal
                } else {
                    value.as_str()
                })
            );
            if symbol.is_tristate() {
                let _ = writeln!(out.tristate_conf, "{name}={}", spelled.to_uppercase());
            }
        }
        out
    }

    /// The stamp files to touch, so that just the sources that use a changed option are rebuilt.
    pub fn stale_stamps(&self, old_auto_conf: &str, new_auto_conf: &str) -> Vec<String> {
        let dialect = &self.model.dialect;
        let values = |text| -> FxHashMap<&str, &str> {
            str::lines(text)
                .filter_map(|line| line.strip_prefix(&dialect.prefix)?.split_once('='))
                .collect()
        };
        let (old, new) = (values(old_auto_conf), values(new_auto_conf));
        let is_name = |name: &&str| {
            !name.is_empty()
                && name
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-')
        };
        let changed: FxHashSet<&str> = old
            .keys()
            .chain(new.keys())
            .copied()
            .filter(|name| old.get(name) != new.get(name))
            .filter(is_name)
            .collect();
        let nested = |name: &str| {
            format!(
                "{}.h",
                name.to_lowercase()
                    .replace('_', "/")
                    .trim_start_matches('/')
            )
        };
        changed
            .into_iter()
            .map(|name| {
                if dialect.build_files.nested_stamps {
                    nested(name)
                } else {
                    name.to_owned()
                }
            })
            .collect()
    }

    /// The make rules that run `--syncconfig` again when a Kconfig file or a variable changes.
    pub fn make_rules(&self, auto_conf_path: &str) -> String {
        let literal = self.model.dialect.build_files.literal_rules;
        let mut seen = FxHashSet::default();
        let names = self
            .model
            .sources
            .files()
            .iter()
            .map(|file| &file.name)
            .filter(|name| seen.insert(*name));
        let mut files: Vec<String> = names.map(|name| format!("\t{name} \\\n")).collect();
        let target = if literal {
            auto_conf_path
        } else {
            "$(autoconfig)"
        };
        let watch = |(name, value): &(String, String)| {
            format!("ifneq \"$({name})\" \"{value}\"\n{target}: FORCE\nendif\n")
        };
        let watches = self.model.environment.iter().map(watch);
        if literal {
            files.reverse();
            let (files, watches) = (files.concat(), watches.collect::<String>());
            let rule = match self.model.dialect.build_files.wrapped_rules {
                true => format!(
                    "{}\n\n{target}: \\\n\t",
                    files.trim_end_matches([' ', '\\', '\n'])
                ),
                false => format!("{files}\n{target}: "),
            };
            return format!(
                "deps_config := \\\n{rule}$(deps_config)\n\n{watches}\n$(deps_config): ;\n"
            );
        }
        let watches: String = watches.flat_map(|watch| ["\n".to_owned(), watch]).collect();
        format!(
            "autoconfig := {auto_conf_path}\n\ndeps_config := \\\n{}\n{target}: $(deps_config)\n$(deps_config): ;\n{watches}",
            files.concat()
        )
    }
}
