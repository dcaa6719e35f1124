//! Runs a package's CDL scripts, and collects the entities that they define.
//!
//! `cdl_option NAME {...}` and its kin are Tcl commands. Each runs its body, in which the
//! properties are commands too.

use super::entity::{Class, Entity, Flavor, Id};
use super::expr::Name;
use super::package::{Definitions, Package, Release};
use super::properties;
use super::tcl::{Host, Outcome, Stop, Tcl, Word, error, usage};
use crate::source::{Diagnostic, File, Location, Result, Span};

/// Dialogs and wizards are for a graphical tool, and what a script prints is for nobody.
const IGNORED_COMMANDS: [&str; 3] = ["cdl_dialog", "cdl_wizard", "puts"];
const MAX_ENTITIES: usize = 200_000;

/// Reads one of a package's scripts, given its name as another script or `ecos.db` has it.
pub type ReadScript<'a> = &'a dyn Fn(&str) -> Result<File>;

struct Loader<'a> {
    definitions: &'a mut Definitions,
    read_script: ReadScript<'a>,
    package: Package,
    /// What the next entity is placed in.
    container: Id,
    /// The entity whose body is being run.
    open: Option<Id>,
    /// That entity's `script` property, which is run once its body has ended.
    pending_script: Option<(String, Location)>,
    has_package_command: bool,
}

impl Definitions {
    /// Adds a package. After an error the definitions are incomplete, and must be dropped.
    pub fn load(
        &mut self,
        name: &str,
        release: Release,
        main_script: &str,
        read_script: ReadScript,
    ) -> Result<()> {
        let id = self.entities.len();
        if let Some(other) = self.names.insert(name.into(), id) {
            let message = format!("the package {name} cannot be loaded, since its name is in use");
            let error = self.sources.error(self.entities[other].place, message);
            return Err(error.underline(name));
        }
        let file = self.sources.add(read_script(main_script)?);
        let text = self.sources.file(file).text.clone();
        let script = Word::whole_file(file, &text);
        self.entities.push(Entity {
            name: name.into(),
            class: Class::Package,
            flavor: Flavor::BoolData,
            package: self.packages.len(),
            place: script.location.place,
            ..Entity::default()
        });

        let mut tcl = Tcl::new();
        let mut loader = Loader {
            definitions: self,
            read_script,
            package: Package {
                entities: id..id,
                release,
                ..Package::default()
            },
            container: id,
            open: None,
            pending_script: None,
            has_package_command: false,
        };
        let outcome = tcl.run(&mut loader, &script);
        let (package, is_declared) = (loader.package, loader.has_package_command);
        outcome.map_err(|stop| stop.located(&self.sources, script.location.place))?;
        if !is_declared {
            let message = format!("this script has no `cdl_package {name}`");
            return Err(self.sources.error(script.location.place, message));
        }
        self.packages.push(Package {
            entities: id..self.entities.len(),
            tcl,
            ..package
        });
        Ok(())
    }
}

impl Host for Loader<'_> {
    fn call(&mut self, tcl: &mut Tcl, name: &str, words: &[Word]) -> Option<Outcome> {
        let done = match Class::of_command(name) {
            Some(class) => self.define(tcl, class, words),
            None if IGNORED_COMMANDS.contains(&name) => Ok(()),
            None => self.add_property(self.open?, name, words)?,
        };
        Some(done.map(|()| String::new()))
    }
}

impl Loader<'_> {
    /// `None` if the entity has no such property.
    fn add_property(&mut self, id: Id, name: &str, words: &[Word]) -> Option<Outcome<()>> {
        let entity = &mut self.definitions.entities[id];
        if let ("script", [_, file], Class::Component) = (name, words, entity.class) {
            self.pending_script = Some((file.text().into(), file.location));
            return Some(Ok(()));
        }
        let package = (entity.class == Class::Package).then_some(&mut self.package);
        properties::add(entity, package, name, words)
    }

    fn define(&mut self, tcl: &mut Tcl, class: Class, words: &[Word]) -> Outcome<()> {
        let [command, name, body] = words else {
            return usage(&format!("{} NAME {{...}}", class.command()));
        };
        if let Some(outer) = self.open {
            self.nest_in(outer, class, command)?;
        }
        let declared = self.declare(class, &name.text());
        let id = declared.map_err(|stop| stop.at(name.location))?;
        let entity = &mut self.definitions.entities[id];
        entity.place = command.location.place;
        entity.definition = Span {
            start: command.location.span.start,
            end: body.location.span.end,
        };

        let outer = (self.container, self.open, self.pending_script.take());
        if class.is_container() {
            self.container = id;
        }
        self.open = Some(id);
        let outcome = self.run_body(tcl, body);
        (self.container, self.open, self.pending_script) = outer;
        outcome
    }

    fn nest_in(&mut self, outer: Id, class: Class, command: &Word) -> Outcome<()> {
        let outer = &mut self.definitions.entities[outer];
        if !outer.class.is_container() || class == Class::Package {
            let inner = class.command();
            return error(format!("{inner} cannot stand inside {}", outer.name));
        }
        // The text that is shown as the outer definition ends at the first inner one.
        let Span { start, end } = outer.definition;
        let Location { place, span } = command.location;
        if outer.place.file == place.file && (start..end).contains(&span.start) {
            outer.definition.end = span.start;
        }
        Ok(())
    }

    fn run_body(&mut self, tcl: &mut Tcl, body: &Word) -> Outcome<()> {
        tcl.evaluate(self, body)?;
        self.open = None;
        let Some((name, location)) = self.pending_script.take() else {
            return Ok(());
        };
        let unreadable = |cause: Diagnostic| Stop::from(cause.message()).at(location);
        let mut file = (self.read_script)(&name).map_err(unreadable)?;
        file.included_at = Some(location.place);
        let text = file.text.clone();
        let file = self.definitions.sources.add(file);
        tcl.run(self, &Word::whole_file(file, &text))
    }

    fn declare(&mut self, class: Class, name: &str) -> Outcome<Id> {
        if class == Class::Package {
            return self.declare_package(name);
        }
        let definitions = &mut *self.definitions;
        let id = definitions.entities.len();
        if id >= MAX_ENTITIES {
            return error(format!(
                "there are more options than the limit of {MAX_ENTITIES}"
            ));
        }
        let name = Name::from(name);
        if let Some(other) = definitions.names.insert(name.clone(), id) {
            let place = definitions.sources.label(definitions.entities[other].place);
            return error(format!("{name} is already defined, at {place}"));
        }
        let flavor = match class {
            Class::Interface => Flavor::Data,
            _ => Flavor::Bool,
        };
        definitions.entities.push(Entity {
            name,
            class,
            flavor,
            package: definitions.packages.len(),
            container: Some(self.container),
            ..Entity::default()
        });
        Ok(id)
    }

    /// The package's entity exists from the start, since others may be defined before it.
    fn declare_package(&mut self, name: &str) -> Outcome<Id> {
        let id = self.package.entities.start;
        let expected = &self.definitions.entities[id].name;
        if self.has_package_command || **expected != *name {
            return error(format!(
                "this script must define the package {expected}, once"
            ));
        }
        self.has_package_command = true;
        Ok(id)
    }
}
