//! Writes a savefile. The commands and their order are those that ecosconfig 3 reads.

use super::bind::actions;
use super::comments::{comment, describe};
use super::setup::{CONFIGURATION_COMMANDS, ENTITY_COMMANDS, Setup, UNLOADED_COMMAND};
use crate::cdl::eval::State;
use crate::cdl::model::id_of;
use crate::cdl::syntax::entity::{Class, Id};
use crate::cdl::syntax::tcl::quote;
use crate::model::Format;

struct Writer<'a> {
    setup: &'a Setup,
    state: &'a State,
    /// Every entity is listed, with comments.
    is_full: bool,
    /// It is to be imported into another configuration, so it has no target and no template.
    is_fragment: bool,
    out: String,
}

/// `setup` is what `bind` has left of it, and `state` has the values.
pub fn write(setup: &Setup, state: &State, format: Format) -> String {
    let mut writer = Writer {
        setup,
        state,
        is_full: matches!(format, Format::Full),
        is_fragment: matches!(format, Format::Fragment(_)),
        out: String::new(),
    };
    if writer.is_full {
        writer.out += "# eCos saved configuration\n\n";
    }
    writer.declarations();
    writer.configuration();
    if writer.is_full {
        writer.conflicts();
    }
    let options = match format {
        Format::Fragment(options) => options,
        _ => &state.model.options,
    };
    for option in options {
        writer.entity(id_of(*option));
    }
    if !writer.is_fragment {
        writer.kept_lines();
    }
    writer.out
}

impl Writer<'_> {
    fn declarations(&mut self) {
        let mut commands: Vec<(&str, Vec<&str>)> = vec![
            ("cdl_savefile_version", Vec::new()),
            ("cdl_savefile_command", Vec::new()),
            ("cdl_configuration", CONFIGURATION_COMMANDS.into()),
        ];
        commands.extend(Class::ALL.map(|class| (class.command(), ENTITY_COMMANDS.into())));
        for (command, more) in &self.setup.extensions.declared {
            let more = more.iter().map(String::as_str);
            match commands.iter_mut().find(|(name, _)| name == command) {
                Some((_, subcommands)) => subcommands.extend(more),
                None => commands.push((command, more.collect())),
            }
        }
        self.out += "cdl_savefile_version 1;\n";
        for (command, subcommands) in commands {
            let mut list: String = subcommands.iter().map(|name| quote(name) + " ").collect();
            if !list.is_empty() {
                list.insert(0, ' ');
            }
            self.out += &format!("cdl_savefile_command {} {{{list}}};\n", quote(command));
        }
    }

    fn configuration(&mut self) {
        let (setup, out) = (self.setup, &mut self.out);
        let name = quote(setup.name.as_deref().unwrap_or("eCos"));
        *out += &format!("\ncdl_configuration {name} {{\n");
        if !self.is_fragment {
            *out += &format!("    description {} ;\n", quote(&setup.description));
            for (command, name) in [("hardware", &setup.target), ("template", &setup.template)] {
                if !name.is_empty() {
                    *out += &format!("    {command:11} {} ;\n", quote(name));
                }
            }
        }
        for entry in &setup.packages {
            let flags = match (entry.for_template, entry.for_hardware) {
                (false, false) => "",
                _ if self.is_fragment => continue,
                (true, false) => "-template ",
                (false, true) => "-hardware ",
                (true, true) => "-template -hardware ",
            };
            let (name, version) = (quote(&entry.name), quote(&entry.version));
            *out += &format!("    package {flags}{name} {version} ;\n");
        }
        for line in &setup.extensions.in_configuration {
            *out += &format!("    {line} ;\n");
        }
        *out += "};\n\n";
    }

    fn conflicts(&mut self) {
        for conflict in &self.state.conflicts {
            let name = &self.state.model.entity(conflict.id).name;
            let text = format!("Conflict: {name}, {}", self.state.complaint(*conflict));
            comment(&mut self.out, "", &text);
            self.out.push('\n');
        }
    }

    fn entity(&mut self, id: Id) {
        let (entity, out) = (self.state.model.entity(id), &mut self.out);
        let mut actions = actions(self.state, id);
        for statement in &self.setup.statements {
            if *statement.option == *entity.name {
                actions.push(statement.action.clone());
            }
        }
        if self.is_full {
            for text in entity.display.iter().chain(&entity.description) {
                comment(out, "", text);
            }
        } else if actions.is_empty() {
            return;
        }
        out.extend([entity.class.command(), " ", &quote(&entity.name), " {\n"]);
        let mut lines = String::new();
        for action in actions {
            lines.extend(["    ", &action.to_line(), "\n"]);
        }
        if self.is_full {
            describe(out, self.state, id, &lines);
        } else {
            *out += &lines;
        }
        *out += "};\n\n";
    }

    /// The values of options that are not loaded, and other tools' commands.
    fn kept_lines(&mut self) {
        let test = format!("[llength [info commands {UNLOADED_COMMAND}]]");
        for statement in &self.setup.statements {
            if self.state.model.find(&statement.option).is_none() {
                let (name, line) = (quote(&statement.option), statement.action.to_line());
                self.out +=
                    &format!("if {{{test}}} {{ {UNLOADED_COMMAND} {name} {{ {line} }} }};\n");
            }
        }
        for line in &self.setup.extensions.at_top {
            self.out += &format!("{line};\n");
        }
    }
}
