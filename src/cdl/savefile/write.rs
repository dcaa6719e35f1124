//! Writing a savefile. The full one is also for people to edit, so it describes every option.

use super::{ASIDE, OF_CONFIGURATION, OF_ENTITIES};
use crate::cdl::Config;
use crate::cdl::eval::overrides::Source;
use crate::cdl::model::loaded::id_of;
use crate::cdl::savefile::setup::{Action, Chosen, Statement};
use crate::cdl::syntax::entity::{Class, Id, Property};
use crate::cdl::syntax::tcl::quote;
use crate::model::Format;
use crate::source::single_spaced;

/// Tcl counts braces and joins lines even within a comment.
fn comment(out: &mut String, indent: &str, text: &str) {
    for line in text.trim().lines().map(str::trim) {
        out.extend([indent, if line.is_empty() { "#" } else { "# " }]);
        match line.contains(['\\', '{', '}']) {
            true => line.chars().for_each(|c| {
                out.extend("\\{}".contains(c).then_some('\\').into_iter().chain([c]))
            }),
            false => *out += line,
        }
        out.push('\n');
    }
}

fn line_of(action: &Action) -> String {
    match action {
        Action::Give(source, words) => {
            format!(
                "{}_value {}",
                source.name(),
                words
                    .iter()
                    .map(|word| quote(word))
                    .collect::<Vec<_>>()
                    .join(" ")
            )
        }
        Action::Prefer(source) => {
            format!("value_source {}", source.map_or("default", Source::name))
        }
        Action::Foreign(line) => line.clone(),
        Action::Preset(..) => String::new(),
    }
}

impl Config {
    pub fn savefile(&self, format: Format) -> String {
        let is_full = matches!(format, Format::Full);
        let mut out = String::from(if is_full {
            "# eCos saved configuration\n\n"
        } else {
            ""
        });
        self.write_declarations(&mut out);
        self.write_configuration(&mut out, format);
        for conflict in self.state.conflicts.iter().filter(|_| is_full) {
            comment(
                &mut out,
                "",
                &format!(
                    "Conflict: {}, {}",
                    self.model().entity(conflict.id).name,
                    self.complaint(*conflict)
                ),
            );
            out.push('\n');
        }
        let options = if let Format::Fragment(options) = format {
            options
        } else {
            &self.model().options
        };
        options
            .iter()
            .for_each(|option| self.write_entity(&mut out, id_of(*option), is_full));
        if !matches!(format, Format::Fragment(_)) {
            let aside = self
                .frame
                .statements
                .iter()
                .filter(|statement| self.model().find(&statement.option).is_none());
            for Statement { option, action, .. } in aside {
                let command = format!("{ASIDE} {} {{ {} }}", quote(option), line_of(action));
                out += &format!("if {{[llength [info commands {ASIDE}]]}} {{ {command} }};\n");
            }
            out.extend(
                self.frame
                    .foreign
                    .at_top
                    .iter()
                    .map(|line| format!("{line};\n")),
            );
        }
        out
    }

    fn write_declarations(&self, out: &mut String) {
        let mut commands: Vec<(&str, Vec<&str>)> = vec![
            ("cdl_savefile_version", Vec::new()),
            ("cdl_savefile_command", Vec::new()),
            ("cdl_configuration", OF_CONFIGURATION.into()),
        ];
        commands.extend(Class::ALL.map(|class| (class.command(), OF_ENTITIES.into())));
        for (command, more) in &self.frame.foreign.declared {
            let more = more.iter().map(String::as_str);
            match commands.iter_mut().find(|(name, _)| name == command) {
                Some((_, subcommands)) => subcommands.extend(more),
                None => commands.push((command, more.collect())),
            }
        }
        *out += "cdl_savefile_version 1;\n";
        for (command, subcommands) in commands {
            let list: String = subcommands
                .iter()
                .map(|name| format!(" {}", quote(name)))
                .collect();
            *out += &format!(
                "cdl_savefile_command {} {{{list}{}}};\n",
                quote(command),
                if list.is_empty() { "" } else { " " }
            );
        }
    }

    fn write_configuration(&self, out: &mut String, format: Format) {
        let (frame, is_fragment) = (&self.frame, matches!(format, Format::Fragment(_)));
        *out += &format!(
            "\ncdl_configuration {} {{\n",
            quote(frame.name.as_deref().unwrap_or("eCos"))
        );
        if !is_fragment {
            *out += &format!("    description {} ;\n", quote(&frame.description));
            for (word, name) in [("hardware", &frame.target), ("template", &frame.template)] {
                out.extend(
                    (!name.is_empty()).then(|| format!("    {word:11} {} ;\n", quote(name))),
                );
            }
        }
        for Chosen {
            name,
            version,
            for_hardware,
            for_template,
        } in &frame.packages
        {
            let flags = [(for_template, "-template "), (for_hardware, "-hardware ")];
            let flags: String = flags
                .into_iter()
                .filter(|(is_set, _)| **is_set)
                .map(|(_, flag)| flag)
                .collect();
            if !is_fragment || flags.is_empty() {
                *out += &format!("    package {flags}{} {} ;\n", quote(name), quote(version));
            }
        }
        out.extend(
            frame
                .foreign
                .in_configuration
                .iter()
                .map(|line| format!("    {line} ;\n")),
        );
        *out += "};\n\n";
    }

    fn write_entity(&self, out: &mut String, id: Id, is_full: bool) {
        let entity = self.model().entity(id);
        let mut actions = self.actions(id);
        let foreign = self
            .frame
            .statements
            .iter()
            .filter(|statement| *statement.option == *entity.name);
        actions.extend(foreign.map(|statement| statement.action.clone()));
        if actions.is_empty() && !is_full {
            return;
        }
        if is_full {
            entity
                .display
                .iter()
                .chain(&entity.description)
                .for_each(|text| comment(out, "", text));
        }
        *out += &format!("{} {} {{\n", entity.class.command(), quote(&entity.name));
        if is_full {
            self.describe(out, id);
        }
        out.extend(
            actions
                .iter()
                .map(|action| format!("    {}\n", line_of(action))),
        );
        *out += "};\n\n";
    }

    fn describe(&self, out: &mut String, id: Id) {
        let (entity, slot) = (self.model().entity(id), &self.state.slots[id]);
        let mut say = |text: &str| comment(out, "    ", text);
        say(&format!(
            "Flavor: {}{}",
            entity.flavor.name(),
            if slot.is_active { "" } else { " (not active)" }
        ));
        let mut show =
            |label: &str, written: &str| say(&format!("{label}: {}", single_spaced(written)));
        entity
            .active_if
            .iter()
            .for_each(|Property { written, .. }| show("Active if", written));
        entity.default.iter().for_each(|default| {
            show(
                if entity.is_calculated {
                    "Calculated"
                } else {
                    "Default"
                },
                &default.written,
            )
        });
        entity
            .legal_values
            .iter()
            .for_each(|Property { written, .. }| show("Legal values", written));
        entity
            .requires
            .iter()
            .for_each(|Property { written, .. }| show("Requires", written));
        let words = self.words(id, slot.setting());
        match entity.is_settable() {
            _ if slot.given.from(Source::User).is_some() || words.is_empty() => {}
            // Quoting has made this safe already, and the user may take away the #.
            true if words.iter().all(|word| !word.contains('\n')) => {
                *out += &format!("    # {}\n", line_of(&Action::Give(Source::User, words)));
            }
            _ => show("Value", &words.join(" ")),
        }
    }
}
