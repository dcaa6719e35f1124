//! Reads a savefile into a setup, by running it as the Tcl script that it is.

use super::setup::{
    Action, CONFIGURATION_COMMANDS, ENTITY_COMMANDS, PackageEntry, Scope, Setup, SourceLine,
    Statement, UNLOADED_COMMAND,
};
use crate::cdl::eval::Source;
use crate::cdl::repository::Repository;
use crate::cdl::syntax::entity::Class;
use crate::cdl::syntax::package::Definitions;
use crate::cdl::syntax::tcl::{
    self, Host, Outcome, Stop, Tcl, Word, error, quote, split_list, usage,
};
use crate::source::{Diagnostic, Result};

struct Reader<'a> {
    setup: &'a mut Setup,
    repository: &'a Repository,
    file: &'a str,
    text: &'a str,
    /// The command whose body is being run, and the name after it.
    open: Option<(String, String)>,
    /// If reading is to end at a package that cannot be loaded: those that could.
    loaded: Option<Definitions>,
}

impl Setup {
    pub fn read(repository: &Repository, file: &str, text: &str) -> Result<Setup> {
        let mut setup = Setup::default();
        setup.run(repository, file, text, None)?;
        if setup.name.is_none() {
            let message = "this is no saved configuration: it has no cdl_configuration";
            return Err(Diagnostic::error(message).at(file, 1));
        }
        Ok(setup)
    }

    /// Adds a file's packages, and lets its values override those there are.
    pub fn import(&mut self, repository: &Repository, file: &str, text: &str) -> Result<()> {
        self.unpark();
        self.run(repository, file, text, None)
    }

    /// As `import`, but stops at a package that cannot be loaded, as ecosconfig 3 does.
    pub fn import_what_loads(
        &mut self,
        repository: &Repository,
        file: &str,
        text: &str,
    ) -> Result<()> {
        let loaded = self.load_packages(repository)?;
        self.unpark();
        self.run(repository, file, text, Some(loaded))
    }

    pub fn load_packages(&self, repository: &Repository) -> Result<Definitions> {
        let mut definitions = Definitions::default();
        for entry in &self.packages {
            repository.load(&entry.name, &entry.version, &mut definitions)?;
        }
        Ok(definitions)
    }

    fn run(
        &mut self,
        repository: &Repository,
        file: &str,
        text: &str,
        loaded: Option<Definitions>,
    ) -> Result<()> {
        log::debug!("reading the savefile {file}");
        let mut reader = Reader {
            setup: self,
            repository,
            file,
            text,
            open: None,
            loaded,
        };
        tcl::run_text(&mut reader, file, text)
    }
}

impl Host for Reader<'_> {
    fn call(&mut self, tcl: &mut Tcl, name: &str, words: &[Word]) -> Option<Outcome> {
        let arguments = words[1..].iter().map(Word::text);
        if name == "info" && arguments.eq(["commands", UNLOADED_COMMAND]) {
            return Some(Ok(UNLOADED_COMMAND.into()));
        }
        let has_body = ["cdl_configuration", UNLOADED_COMMAND].contains(&name)
            || Class::of_command(name).is_some();
        let done = match self.open.clone() {
            None if has_body => self.enter(tcl, name, words),
            None => self.at_top(name, words)?,
            Some((command, _)) if command == "cdl_configuration" => {
                self.in_configuration(name, words)?
            }
            Some((command, option)) => self.in_entity(&command, option, name, words)?,
        };
        Some(done.map(|()| String::new()))
    }
}

/// A command as a line that reads back the same.
fn to_line(words: &[Word]) -> String {
    let quoted: Vec<String> = words.iter().map(|word| quote(&word.text())).collect();
    quoted.join(" ")
}

/// Each function for a kind of place returns `None` for a command that cannot stand there.
impl Reader<'_> {
    fn enter(&mut self, tcl: &mut Tcl, command: &str, words: &[Word]) -> Outcome<()> {
        let [_, name, body] = words else {
            return usage(&format!("{command} NAME {{...}}"));
        };
        if command == "cdl_configuration" {
            self.setup.name = Some(name.text().into());
        }
        self.open = Some((command.into(), name.text().into()));
        tcl.evaluate(self, body)?;
        self.open = None;
        Ok(())
    }

    /// Its subcommands, if the file has declared the command.
    fn declared(&self, command: &str) -> Option<&Vec<String>> {
        let mut declared = self.setup.extensions.declared.iter();
        let (_, subcommands) = declared.find(|(name, _)| name == command)?;
        Some(subcommands)
    }

    fn is_declared(&self, command: &str, subcommand: &str) -> bool {
        let subcommands = self.declared(command);
        subcommands.is_some_and(|names| names.iter().any(|name| name == subcommand))
    }

    fn at_top(&mut self, name: &str, words: &[Word]) -> Option<Outcome<()>> {
        Some(match (name, &words[1..]) {
            ("cdl_savefile_version", [version]) if version.text() == "1" => Ok(()),
            ("cdl_savefile_version", _) => error("only version 1 of the savefile format is known"),
            ("cdl_savefile_command", [command, subcommands]) => {
                self.declare(&command.text(), &subcommands.text())
            }
            ("cdl_savefile_command", _) => usage("cdl_savefile_command name {subcommands}"),
            _ if self.declared(name).is_some() => {
                self.setup.extensions.at_top.push(to_line(words));
                Ok(())
            }
            _ => return None,
        })
    }

    /// Records what a declaration adds to the standard commands.
    fn declare(&mut self, command: &str, subcommands: &str) -> Outcome<()> {
        let standard: Option<&[&str]> = match command {
            "cdl_savefile_version" | "cdl_savefile_command" => Some(&[]),
            "cdl_configuration" => Some(&CONFIGURATION_COMMANDS),
            _ => Class::of_command(command).map(|_| &ENTITY_COMMANDS[..]),
        };
        let mut new = split_list(subcommands)?;
        new.retain(|name| {
            !standard.unwrap_or_default().contains(&&**name) && !self.is_declared(command, name)
        });
        let declared = &mut self.setup.extensions.declared;
        match declared.iter_mut().find(|(name, _)| name == command) {
            Some((_, subcommands)) => subcommands.extend(new),
            None if standard.is_some() && new.is_empty() => {}
            None => declared.push((command.into(), new)),
        }
        Ok(())
    }

    fn in_configuration(&mut self, name: &str, words: &[Word]) -> Option<Outcome<()>> {
        match (name, &words[1..]) {
            ("description", [text]) => self.setup.description = text.text().into(),
            ("hardware", [target]) => self.setup.target = target.text().into(),
            ("template", [template]) => self.setup.template = template.text().into(),
            ("package", _) => return Some(self.package(words)),
            _ if CONFIGURATION_COMMANDS.contains(&name) => {
                return Some(usage(&format!("{name} text")));
            }
            _ if self.is_declared("cdl_configuration", name) => {
                self.setup.extensions.in_configuration.push(to_line(words));
            }
            _ => return None,
        }
        Some(Ok(()))
    }

    fn package(&mut self, words: &[Word]) -> Outcome<()> {
        let mut rest: Vec<&Word> = words[1..].iter().collect();
        let mut take_flag = |flag| rest.extract_if(.., |word| word.text() == flag).count() > 0;
        let (for_hardware, for_template) = (take_flag("-hardware"), take_flag("-template"));
        let (name, version) = match rest[..] {
            [name] => (name, "".into()),
            [name, version] => (name, version.text()),
            _ => return usage("package ?-hardware? ?-template? NAME ?version?"),
        };
        let version = self.usable_version(name, &version)?;
        let mut listed = self.setup.packages.iter();
        let index = match listed.position(|entry| entry.name == name.text()) {
            Some(index) => index,
            None => self.add_package(name, version)?,
        };
        self.setup.packages[index].for_hardware |= for_hardware;
        self.setup.packages[index].for_template |= for_template;
        Ok(())
    }

    /// The version asked for, or "" with a warning if another is loaded or it is not installed.
    fn usable_version<'v>(&mut self, word: &Word, version: &'v str) -> Outcome<&'v str> {
        let name = word.text();
        let releases = self.repository.releases(&name);
        let Some(newest) = releases.first() else {
            let message = format!("the repository has no package {name}");
            return Err(Stop::Error(message, Some(word.location)));
        };
        let in_use = match self.setup.packages.iter().find(|entry| entry.name == name) {
            Some(entry) if !entry.version.is_empty() => &entry.version,
            None if releases.iter().any(|release| release.version == version) => version,
            _ => &newest.version,
        };
        if version.is_empty() || version == in_use {
            return Ok(version);
        }
        let message = format!("version {in_use} of {name} is used, and not {version}");
        let warning = Diagnostic::warning(message).at(self.file, word.location.place.line);
        self.setup.warnings.push(warning);
        Ok("")
    }

    /// Returns its position.
    fn add_package(&mut self, word: &Word, version: &str) -> Outcome<usize> {
        let name = word.text();
        if let Some(loaded) = &mut self.loaded
            && let Err(cause) = self.repository.load(&name, version, loaded)
        {
            let message = format!("the rest of the file is ignored, since {name} cannot be loaded");
            let warning = Diagnostic::warning(message).at(self.file, word.location.place.line);
            self.setup.warnings.push(warning.note(cause.message()));
            return Err(Stop::Return(String::new()));
        }
        self.setup.packages.push(PackageEntry::new(&name, version));
        Ok(self.setup.packages.len() - 1)
    }

    fn in_entity(
        &mut self,
        command: &str,
        option: String,
        name: &str,
        words: &[Word],
    ) -> Option<Outcome<()>> {
        let source_named =
            |name: &str| Source::ALL.into_iter().find(|source| source.name() == name);
        let is_parked = command == UNLOADED_COMMAND;
        let arguments: Vec<String> = words[1..].iter().map(|word| word.text().into()).collect();
        let action = if let Some(source) = name.strip_suffix("_value").and_then(source_named) {
            Action::Value(source, arguments)
        } else if name == "value_source" {
            match &arguments[..] {
                [word] if word == "default" || source_named(word).is_some() => {
                    Action::ValueSource(source_named(word))
                }
                _ => {
                    return Some(error(
                        "value_source takes user, wizard, inferred or default",
                    ));
                }
            }
        } else if is_parked || self.is_declared(command, name) {
            Action::Extension(to_line(words))
        } else {
            return None;
        };
        self.setup.statements.push(Statement {
            option,
            action,
            scope: if is_parked { Scope::Parked } else { Scope::Any },
            line: Some(self.line_of(&words[0])),
        });
        Some(Ok(()))
    }

    /// The line is cut at some distance from the word, since a generated one may be very long.
    fn line_of(&self, word: &Word) -> SourceLine {
        const MAX_CONTEXT: usize = 200;
        let start = word.location.span.start as usize;
        let (before, after) = self.text.split_at_checked(start).unwrap_or_default();
        let is_inside = |c: &char| *c != '\n';
        let before = before.chars().rev().take_while(is_inside).take(MAX_CONTEXT);
        let after = after.chars().take_while(is_inside).take(MAX_CONTEXT);
        let [before, after] = [
            before.map(char::len_utf8).sum(),
            after.map(char::len_utf8).sum::<usize>(),
        ];
        SourceLine {
            file: self.file.into(),
            number: word.location.place.line,
            text: self
                .text
                .get(start - before..start + after)
                .unwrap_or_default()
                .into(),
        }
    }
}
