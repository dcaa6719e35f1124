//! Running a package's CDL scripts, which define its entities.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::cdl::repository::database::{Release, Repository};
use crate::cdl::repository::store::Store;
use crate::cdl::syntax::entity::{Class, Entity, Flavor, Id};
use crate::cdl::syntax::expr::Name;
use crate::cdl::syntax::properties;
use crate::cdl::syntax::tcl::{Host, Outcome, Stop, Tcl, Word, error, usage};
use crate::source::{Diagnostic, File, Place, Result, Sources, Span};

const MAX_ENTITIES: usize = 200_000;

/// Everything that the loaded packages define, in the order of loading.
#[derive(Default)]
pub struct Definitions {
    pub sources: Sources,
    pub packages: Vec<Package>,
    pub entities: Vec<Entity>,
    pub names: FxHashMap<Name, Id>,
}

pub struct Package {
    /// Its own comes first.
    pub entities: std::ops::Range<Id>,
    pub release: Release,
    pub define_header: Option<String>,
    pub include_dir: Option<String>,
    pub include_files: Option<Vec<String>>,
    pub library: Option<String>,
    /// The variables and procedures that its scripts left, for its `define_proc`s.
    pub tcl: Tcl,
}

struct Reader<'a> {
    definitions: &'a mut Definitions,
    store: &'a Store,
    package: Package,
    container: Id,
    /// The entity whose body is being run.
    open: Option<Id>,
    /// The `script` of that entity.
    script: Option<(String, Place)>,
    has_package_command: bool,
}

impl Definitions {
    pub fn load(&mut self, repository: &Repository, name: &str, release: Release) -> Result<()> {
        let (id, store) = (self.entities.len(), &repository.stores[release.store]);
        if let Some(other) = self.names.insert(name.into(), id) {
            let clash = Diagnostic::error(format!(
                "the package {name} cannot be loaded, since its name is in use"
            ));
            return Err(self.sources.locate(clash, self.entities[other].place));
        }
        let (class, flavor, package) = (Class::Package, Flavor::BoolData, self.packages.len());
        self.entities.push(Entity {
            name: name.into(),
            class,
            flavor,
            package,
            ..Entity::default()
        });
        let (define_header, include_dir, include_files, library, tcl) = Default::default();
        let package = Package {
            entities: id..id,
            release,
            define_header,
            include_dir,
            include_files,
            library,
            tcl,
        };
        let mut reader = Reader {
            definitions: self,
            store,
            package,
            container: id,
            open: None,
            script: None,
            has_package_command: false,
        };
        let mut tcl = Tcl::new();
        let outcome = reader.run_file(&mut tcl, &repository.packages[name].script, None);
        let Reader {
            package,
            has_package_command,
            ..
        } = reader;
        match outcome {
            Err(Stop::Error(message, None)) => return Err(Diagnostic::error(message)),
            Err(stop) => return Err(stop.located(&self.sources, self.entities[id].place)),
            Ok(()) if !has_package_command => {
                let error = Diagnostic::error(format!("this script has no `cdl_package {name}`"));
                return Err(self.sources.locate(error, self.entities[id].place));
            }
            Ok(()) => {}
        }
        self.packages.push(Package {
            entities: id..self.entities.len(),
            tcl,
            ..package
        });
        Ok(())
    }
}

impl Host for Reader<'_> {
    fn call(&mut self, tcl: &mut Tcl, name: &str, words: &[Word]) -> Option<Outcome> {
        let done = match (Class::of_command(name), self.open) {
            (Some(class), _) => self.define(tcl, class, words),
            // Dialogs and wizards are for a graphical tool, and what a script prints is for nobody.
            _ if ["cdl_dialog", "cdl_wizard", "puts"].contains(&name) => Ok(()),
            (_, Some(id)) => match (name, &words[1..], self.definitions.entities[id].class) {
                ("script", [file], Class::Component) => {
                    self.script = Some((file.text().into(), file.place));
                    Ok(())
                }
                (.., class) => {
                    let package = (class == Class::Package).then_some(&mut self.package);
                    properties::add(&mut self.definitions.entities[id], package, name, words)?
                }
            },
            _ => return None,
        };
        Some(done.map(|()| String::new()))
    }
}

impl Reader<'_> {
    fn run_file(&mut self, tcl: &mut Tcl, file: &str, included_at: Option<Place>) -> Outcome<()> {
        let [usual, other] =
            ["cdl/", ""].map(|inner| format!("{}/{inner}{file}", self.package.release.path));
        let name = if !self.store.is_file(&usual) && self.store.is_file(&other) {
            other
        } else {
            usual
        };
        let path = self.store.path(&name);
        let unreadable = |cause| {
            Stop::Error(
                Diagnostic::io("read", &path, &cause).message().into(),
                included_at,
            )
        };
        let text = Arc::new(self.store.read(&name).map_err(unreadable)?);
        let file = self.definitions.sources.add(File {
            name,
            path,
            text: text.clone(),
            included_at,
        });
        if included_at.is_none() {
            self.definitions.entities[self.container].place = Place { file, line: 1 };
        }
        tcl.run(self, &Word::whole_file(file, &text))
    }

    fn define(&mut self, tcl: &mut Tcl, class: Class, words: &[Word]) -> Outcome<()> {
        let [command, name, body] = words else {
            return usage(&format!("{} NAME {{...}}", class.command()));
        };
        let (start, in_file) = (command.span.start, command.place.file);
        if let Some(outer) = self.open.map(|outer| &mut self.definitions.entities[outer]) {
            if !outer.class.is_container() || class == Class::Package {
                return error(format!(
                    "{} cannot stand inside {}",
                    class.command(),
                    outer.name
                ));
            }
            if outer.place.file == in_file
                && (outer.definition.start..outer.definition.end).contains(&start)
            {
                outer.definition.end = start;
            }
        }
        let id = self.declare(class, &name.text())?;
        let entity = &mut self.definitions.entities[id];
        (entity.place, entity.definition) = (
            command.place,
            Span {
                start,
                end: body.span.end,
            },
        );
        let container = if class.is_container() {
            id
        } else {
            self.container
        };
        let outer = (
            std::mem::replace(&mut self.container, container),
            self.open.replace(id),
            self.script.take(),
        );
        let outcome = tcl.evaluate(self, body).and_then(|_| {
            self.open = None;
            self.script.take().map_or(Ok(()), |(file, place)| {
                self.run_file(tcl, &file, Some(place))
            })
        });
        (self.container, self.open, self.script) = outer;
        outcome
    }

    fn declare(&mut self, class: Class, name: &str) -> Outcome<Id> {
        let Definitions {
            entities,
            names,
            sources,
            packages,
        } = &mut *self.definitions;
        let own = self.package.entities.start;
        if class == Class::Package {
            let is_repeated = std::mem::replace(&mut self.has_package_command, true);
            return match is_repeated || *entities[own].name != *name {
                true => error(format!(
                    "this script must define the package {}, once",
                    entities[own].name
                )),
                false => Ok(own),
            };
        }
        if entities.len() >= MAX_ENTITIES {
            return error(format!(
                "there are more options than the limit of {MAX_ENTITIES}"
            ));
        }
        let name = Name::from(name);
        if let Some(other) = names.insert(name.clone(), entities.len()) {
            return error(format!(
                "{name} is already defined, at {}",
                sources.label(entities[other].place)
            ));
        }
        let flavor = if class == Class::Interface {
            Flavor::Data
        } else {
            Flavor::Bool
        };
        let (package, container) = (packages.len(), Some(self.container));
        entities.push(Entity {
            name,
            class,
            flavor,
            package,
            container,
            ..Entity::default()
        });
        Ok(entities.len() - 1)
    }
}
