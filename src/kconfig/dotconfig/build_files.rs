//! The configuration as make, C and Rust read it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kconfig::Config;
use crate::kconfig::model::number::without_hex_prefix;
use crate::model::{Kind, OptionId, Tri, Value};
use crate::source::quoted;

pub struct BuildOutput {
    pub auto_conf: String,
    pub header: String,
    pub rustc_cfg: String,
    pub tristate_conf: String,
}

impl Config {
    pub fn build_output(&self) -> BuildOutput {
        let (model, dialect) = (&*self.model, &self.model.dialect);
        let mut out = BuildOutput {
            auto_conf: model.header.clone(),
            header: self.c_header_start(),
            rustc_cfg: String::new(),
            tristate_conf: model.header.clone(),
        };
        for id in model.options.iter().copied() {
            let state = self.state(id);
            if dialect.build_files.defines_everything
                || (state.is_written && state.value != Value::N)
            {
                self.add_to_build(id, &mut out);
            }
        }
        out.header += &self.old_names_defines();
        out
    }

    fn c_header_start(&self) -> String {
        let model = &*self.model;
        if let Some(start) = &model.c_header_start {
            return start.clone();
        }
        let mut comment = String::new();
        for line in model.header.lines().filter(|line| line.len() > 1) {
            comment += &format!(" *{}\n", &line[1..]);
        }
        let comment = comment.replace("*/", "* /");
        if model.dialect.build_files.quoted_strings {
            format!("/*\n *\n{comment} *\n */\n")
        } else {
            format!("/*\n{comment} */\n")
        }
    }

    fn add_to_build(&self, id: OptionId, out: &mut BuildOutput) {
        let (model, dialect) = (&*self.model, &self.model.dialect);
        let (symbol, value) = (model.symbol(id), &self.state(id).value);
        let name = format!("{}{}", dialect.prefix, symbol.name);
        let spelled = model.spell(id, value);
        let mut literal = spelled.clone();
        let lacks_prefix = symbol.kind == Some(Kind::Hex) && without_hex_prefix(&literal).is_none();
        if lacks_prefix {
            literal.insert_str(0, "0x");
        } else if literal.is_empty() && dialect.build_files.defines_everything {
            literal.push('0');
        }

        let for_make = if dialect.build_files.quoted_strings {
            &spelled
        } else {
            value.as_str()
        };
        out.auto_conf.extend([&name, "=", for_make, "\n"]);
        let definition = match value {
            Value::Tri(Tri::N) => [" ", "0"],
            Value::Tri(Tri::M) => ["_MODULE ", "1"],
            Value::Tri(Tri::Y) => [" ", "1"],
            _ => [" ", &literal],
        };
        out.header
            .extend(["#define ", &name, definition[0], definition[1], "\n"]);
        if symbol.is_switch() {
            out.rustc_cfg.extend(["--cfg=", &name, "\n"]);
        }
        let for_rust = quoted(if lacks_prefix {
            &literal
        } else {
            value.as_str()
        });
        out.rustc_cfg
            .extend(["--cfg=", &name, "=", &for_rust, "\n"]);
        if symbol.is_tristate() {
            out.tristate_conf
                .extend([&name, "=", &spelled.to_uppercase(), "\n"]);
        }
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
