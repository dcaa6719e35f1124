//! Reading a savefile into a setup.

use super::{ASIDE, OF_CONFIGURATION, OF_ENTITIES};
use crate::cdl::Repository;
use crate::cdl::eval::overrides::Source;
use crate::cdl::savefile::setup::{Action, Chosen, Setup, Standing, Statement};
use crate::cdl::syntax::entity::Class;
use crate::cdl::syntax::script::Definitions;
use crate::cdl::syntax::tcl::{self, Host, Outcome, Tcl, Word, error, quote, split_list, usage};
use crate::source::{Diagnostic, Result};

struct Reader<'a> {
    setup: &'a mut Setup,
    repository: &'a Repository,
    file: &'a str,
    /// The command whose body is being run, and the name after it.
    open: Option<(String, String)>,
    /// If reading is to end at a package that cannot be loaded: those that could.
    loaded: Option<Definitions>,
}

impl Setup {
    pub fn read(repository: &Repository, file: &str, text: &str) -> Result<Setup> {
        let mut setup = Setup::default();
        tcl::run_text(
            &mut Reader {
                setup: &mut setup,
                repository,
                file,
                open: None,
                loaded: None,
            },
            file,
            text,
        )?;
        match setup.name {
            Some(_) => Ok(setup),
            None => Err(Diagnostic::error(
                "this is no saved configuration: it has no cdl_configuration",
            )
            .at(file, 1)),
        }
    }

    /// Adds a file's packages, and lets its values override those there are.
    pub fn import(&mut self, repository: &Repository, file: &str, text: &str) -> Result<()> {
        self.welcome_back();
        tcl::run_text(
            &mut Reader {
                setup: self,
                repository,
                file,
                open: None,
                loaded: None,
            },
            file,
            text,
        )
    }

    /// As `import`, but takes a file only up to a package that cannot be loaded, as ecosconfig does.
    pub fn import_what_loads(
        &mut self,
        repository: &Repository,
        file: &str,
        text: &str,
    ) -> Result<()> {
        let mut loaded = Definitions::default();
        self.packages
            .iter()
            .try_for_each(|chosen| chosen.load_into(&mut loaded, repository))?;
        self.welcome_back();
        tcl::run_text(
            &mut Reader {
                setup: self,
                repository,
                file,
                open: None,
                loaded: Some(loaded),
            },
            file,
            text,
        )
    }
}

impl Host for Reader<'_> {
    fn call(&mut self, tcl: &mut Tcl, name: &str, words: &[Word]) -> Option<Outcome> {
        if name == "info" && words[1..].iter().map(Word::text).eq(["commands", ASIDE]) {
            return Some(Ok(ASIDE.into()));
        }
        let has_body =
            name == "cdl_configuration" || name == ASIDE || Class::of_command(name).is_some();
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

fn rewritten(words: &[Word]) -> String {
    words
        .iter()
        .map(|word| quote(&word.text()))
        .collect::<Vec<_>>()
        .join(" ")
}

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
        self.setup
            .foreign
            .declared
            .iter()
            .find(|(name, _)| name == command)
            .map(|(_, subcommands)| subcommands)
    }

    fn is_declared(&self, command: &str, subcommand: &str) -> bool {
        self.declared(command)
            .is_some_and(|subcommands| subcommands.iter().any(|name| name == subcommand))
    }

    fn at_top(&mut self, name: &str, words: &[Word]) -> Option<Outcome<()>> {
        Some(match (name, &words[1..]) {
            ("cdl_savefile_version", [version]) if version.text() == "1" => Ok(()),
            ("cdl_savefile_version", _) => error("only version 1 of the savefile format is known"),
            ("cdl_savefile_command", [command, subcommands]) => {
                self.declare(&command.text(), &subcommands.text())
            }
            ("cdl_savefile_command", _) => usage("cdl_savefile_command name {subcommands}"),
            _ => {
                self.declared(name)?;
                self.setup.foreign.at_top.push(rewritten(words));
                Ok(())
            }
        })
    }

    fn declare(&mut self, command: &str, subcommands: &str) -> Outcome<()> {
        let known: Option<&[&str]> = match command {
            "cdl_savefile_version" | "cdl_savefile_command" => Some(&[]),
            "cdl_configuration" => Some(&OF_CONFIGURATION),
            _ => Class::of_command(command).map(|_| &OF_ENTITIES[..]),
        };
        let mut new = split_list(subcommands)?;
        new.retain(|name| {
            !known.unwrap_or_default().contains(&&**name) && !self.is_declared(command, name)
        });
        let declared = &mut self.setup.foreign.declared;
        match declared.iter_mut().find(|(name, _)| name == command) {
            Some((_, subcommands)) => subcommands.extend(new),
            None if known.is_some() && new.is_empty() => {}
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
            _ if OF_CONFIGURATION.contains(&name) => return Some(usage(&format!("{name} text"))),
            _ if self.is_declared("cdl_configuration", name) => {
                self.setup.foreign.in_configuration.push(rewritten(words))
            }
            _ => return None,
        }
        Some(Ok(()))
    }

    fn package(&mut self, words: &[Word]) -> Outcome<()> {
        let mut texts: Vec<String> = words[1..].iter().map(|word| word.text().into()).collect();
        let [for_hardware, for_template] = ["-hardware", "-template"]
            .map(|flag| texts.extract_if(.., |text| text == flag).count() > 0);
        let (name, mut version) = match &texts[..] {
            [name] => (name, ""),
            [name, version] => (name, &**version),
            _ => return usage("package ?-hardware? ?-template? NAME ?version?"),
        };
        let (setup, releases) = (&mut *self.setup, self.repository.releases(name));
        let Some(newest) = releases.first() else {
            return error(format!("the repository has no package {name}"));
        };
        let index = setup
            .packages
            .iter()
            .position(|chosen| chosen.name == *name)
            .unwrap_or(setup.packages.len());
        let in_use = match setup.packages.get(index) {
            Some(chosen) if !chosen.version.is_empty() => &chosen.version,
            None if releases.iter().any(|release| release.version == version) => version,
            _ => &newest.version,
        };
        if !version.is_empty() && version != in_use {
            let warning = Diagnostic::warning(format!(
                "version {in_use} of {name} is used, and not {version}"
            ));
            setup
                .warnings
                .push(warning.at(self.file, words[0].place.line));
            version = "";
        }
        if index == setup.packages.len() {
            let chosen = Chosen {
                version: version.into(),
                ..Chosen::newest(name)
            };
            if let Some(Err(cause)) = self
                .loaded
                .as_mut()
                .map(|loaded| chosen.load_into(loaded, self.repository))
            {
                let warning = Diagnostic::warning(format!(
                    "the rest of the file is ignored, since {name} cannot be loaded"
                ));
                setup.warnings.push(
                    warning
                        .at(self.file, words[0].place.line)
                        .note(cause.message()),
                );
                return Err(tcl::Stop::Return(String::new()));
            }
            setup.packages.push(chosen);
        }
        setup.packages[index].for_hardware |= for_hardware;
        setup.packages[index].for_template |= for_template;
        Ok(())
    }

    fn in_entity(
        &mut self,
        command: &str,
        option: String,
        name: &str,
        words: &[Word],
    ) -> Option<Outcome<()>> {
        let named = |name: &str| Source::ALL.into_iter().find(|source| source.name() == name);
        let action = match (name.strip_suffix("_value").and_then(named), &words[1..]) {
            (Some(source), values) => Action::Give(
                source,
                values.iter().map(|word| word.text().into()).collect(),
            ),
            (_, [source])
                if name == "value_source"
                    && (source.text() == "default" || named(&source.text()).is_some()) =>
            {
                Action::Prefer(named(&source.text()))
            }
            _ if name == "value_source" => {
                return Some(error(
                    "value_source takes user, wizard, inferred or default",
                ));
            }
            _ if command == ASIDE || self.is_declared(command, name) => {
                Action::Foreign(rewritten(words))
            }
            _ => return None,
        };
        let standing = if command == ASIDE {
            Standing::Aside
        } else {
            Standing::Plain
        };
        let place = Some((self.file.into(), words[0].place.line));
        self.setup.statements.push(Statement {
            option,
            action,
            place,
            standing,
        });
        Some(Ok(()))
    }
}
