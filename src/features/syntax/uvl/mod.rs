//! UVL, the Universal Variability Language.
//!
//! A feature of an imported model has the import's name before its own. Attributes are constants,
//! which count as zero, empty or false while their feature is out; so does a typed feature's value.

mod grammar;
mod imports;
mod names;

use crate::features::model::{Constraint, Expr, Function, Group, MAX_FEATURE_DEPTH, Model, Sort};
use crate::features::syntax::expression::Term;
use crate::features::syntax::typing::{Checker, Typed};
use crate::model::OptionId;
use crate::source::{File, Place, Result};
use grammar::Feature;
use imports::Module;
use names::{Names, blank, constant};

/// Imports can multiply a model's size.
const MAX_ITEMS: usize = 1_000_000;

/// A constraint with its feature, and the prefix that its names need.
type Pending<'a> = Vec<(&'a Term, OptionId, String)>;

/// A module, as one import brings it in.
struct Instance<'a> {
    module: &'a Module,
    prefix: String,
}

pub fn load(file: File) -> Result<Model> {
    let (mut names, mut pending) = (Names::default(), Pending::new());
    let top = imports::read(&mut names.model.sources, file)?;
    names.add_instance(
        &Instance {
            module: &top,
            prefix: String::new(),
        },
        None,
        0,
        &mut pending,
    )?;
    for (term, owner, prefix) in pending {
        names.prefix = prefix;
        let expr = Checker(&mut names).condition(term)?;
        names.model.constraints.push(Constraint {
            expr,
            owner,
            verb: "requires",
            written: term.written,
        });
    }
    Ok(names.model)
}

impl Names {
    fn add_instance<'a>(
        &mut self,
        instance: &Instance<'a>,
        parent: Option<OptionId>,
        depth: usize,
        pending: &mut Pending<'a>,
    ) -> Result<OptionId> {
        let root = self.add_feature(instance, &instance.module.root, parent, depth, pending)?;
        pending.extend(
            instance
                .module
                .constraints
                .iter()
                .map(|term| (term, root, instance.prefix.clone())),
        );
        Ok(root)
    }

    fn add_feature<'a>(
        &mut self,
        instance: &Instance<'a>,
        written: &'a Feature,
        parent: Option<OptionId>,
        depth: usize,
        pending: &mut Pending<'a>,
    ) -> Result<OptionId> {
        let place = written.written.place;
        if depth > MAX_FEATURE_DEPTH || self.model.items.len() > MAX_ITEMS {
            let fault = format!(
                "the model is past the limits of {MAX_FEATURE_DEPTH} levels and {MAX_ITEMS} features"
            );
            return Err(self.model.sources.error(place, fault));
        }
        let feature = match &written.path[..] {
            [name] => self.declare(format!("{}{name}", instance.prefix), written, parent)?,
            path => self.add_instance(
                &self.imported(instance, path, place)?,
                parent,
                depth + 1,
                pending,
            )?,
        };
        for attribute in &written.attributes {
            let meaning = attribute.value.as_ref().and_then(constant);
            let note = (!attribute.key.contains('.')).then(|| self.model.text(attribute.written));
            self.model.items[feature.index()].notes.extend(note);
            if meaning.is_some_and(|meaning| {
                self.attributes
                    .insert((feature, attribute.key.clone()), meaning)
                    .is_some()
            }) {
                return Err(self.model.sources.error(
                    place,
                    format!("the attribute {} is given twice", attribute.key),
                ));
            }
        }
        pending.extend(
            written
                .constraints
                .iter()
                .map(|term| (term, feature, instance.prefix.clone())),
        );
        for group in &written.groups {
            let mut members = Vec::new();
            for member in &group.members {
                members.push((
                    self.add_feature(instance, member, Some(feature), depth + 1, pending)?,
                    false,
                ));
            }
            let [least, most] = group.bounds.map(|bound| bound.unwrap_or(members.len()));
            self.model.groups.push(Group {
                parent: feature,
                least,
                most,
                members,
                place: group.place,
            });
        }
        Ok(feature)
    }

    fn declare(
        &mut self,
        name: String,
        written: &Feature,
        parent: Option<OptionId>,
    ) -> Result<OptionId> {
        let feature = self.model.add_feature(&name, parent, written.written);
        if let Some(first) = self.features.insert(name.clone(), feature) {
            let sources = &self.model.sources;
            let error = sources.error(
                written.written.place,
                format!("there are two features called {name}"),
            );
            return Err(error.note(format!(
                "the first is at {}",
                sources.label(self.model.item(first).written.place)
            )));
        }
        let sort = match written.type_name {
            "Integer" => Sort::Int,
            "Real" => Sort::Real,
            "String" => Sort::Text,
            _ => return Ok(feature),
        };
        let value = self
            .model
            .add_attribute("value", sort.clone(), feature, written.written);
        let expr = Function::Or.of([
            Expr::Item(feature),
            Function::Equal.of([Expr::Item(value), blank(&sort)]),
        ]);
        let verb = "is blank while its feature is out:";
        self.model.constraints.push(Constraint {
            expr,
            owner: value,
            verb,
            written: written.written,
        });
        self.values
            .insert(feature, Typed::new(Expr::Item(value), sort));
        Ok(feature)
    }

    /// The import whose root the path names.
    fn imported<'a>(
        &self,
        instance: &Instance<'a>,
        path: &[String],
        place: Place,
    ) -> Result<Instance<'a>> {
        let (alias, name) = (path[..path.len() - 1].join("."), &path[path.len() - 1]);
        let fault = match instance
            .module
            .imports
            .iter()
            .find(|(known, _)| *known == alias)
        {
            Some((_, module)) if module.root.path.last() == Some(name) => {
                return Ok(Instance {
                    module,
                    prefix: format!("{}{alias}.", instance.prefix),
                });
            }
            Some((_, module)) => format!(
                "the root of {alias} is {}, not {name}",
                module.root.path.join(".")
            ),
            None => format!("nothing is imported as {alias}"),
        };
        Err(self.model.sources.error(place, fault))
    }
}
