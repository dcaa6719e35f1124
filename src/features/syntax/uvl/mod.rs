//! UVL, the Universal Variability Language.
//!
//! A feature of an imported model has the import's name before its own. Attributes are constants,
//! which count as zero, empty or false while their feature is out; so does a typed feature's value.

mod ast;
mod copies;
mod grammar;
mod imports;
mod names;

use super::term::Term;
use super::typing::Typed;
use crate::features::model::{Expr, Function, Group, MAX_FEATURE_DEPTH, Model, Sort};
use crate::model::OptionId;
use crate::source::{File, Location, Result};
use ast::Feature;
use copies::MAX_COPIES;
use imports::Module;
use names::{Resolver, blank, constant};

/// Imports can multiply a model's size.
const MAX_ITEMS: usize = 1_000_000;

/// Constraints that wait until every feature is known, each with its feature, its names' prefix,
/// and the copies that it stands in.
type Pending<'a> = Vec<(&'a Term, OptionId, String, Vec<OptionId>)>;

/// A module, as one import brings it in.
struct Instance<'a> {
    module: &'a Module,
    prefix: String,
}

pub fn load(file: File) -> Result<Model> {
    let mut names = Resolver::default();
    let mut pending = Pending::new();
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
    for (term, owner, prefix, context) in pending {
        (names.prefix, names.context) = (prefix, context);
        names.add_constraint(term, owner, &[])?;
    }
    Ok(names.model)
}

impl Resolver {
    fn add_instance<'a>(
        &mut self,
        instance: &Instance<'a>,
        parent: Option<OptionId>,
        depth: usize,
        pending: &mut Pending<'a>,
    ) -> Result<OptionId> {
        let root = self.add_feature(instance, &instance.module.root, parent, depth, pending)?;
        for term in &instance.module.constraints {
            pending.push((term, root, instance.prefix.clone(), self.context.clone()));
        }
        Ok(root)
    }

    /// Adds the feature and all that is below it, as many times as its cardinality allows.
    fn add_feature<'a>(
        &mut self,
        instance: &Instance<'a>,
        declared: &'a Feature,
        parent: Option<OptionId>,
        depth: usize,
        pending: &mut Pending<'a>,
    ) -> Result<OptionId> {
        let count = self.copy_count(declared);
        if count == 1 {
            return self.add_subtree(instance, declared, parent, depth, pending);
        }
        let name = format!("{}{}", instance.prefix, declared.path.join("."));
        let holder = self.model.add_feature(&name, parent, declared.location);
        let mut copies = Vec::new();
        for number in 1..=count {
            // The copy is the next item, and what is below it must know that it is in one.
            let copy = OptionId(self.model.items.len() as u32);
            self.holders.insert(copy, holder);
            self.context.push(copy);
            self.add_subtree(instance, declared, Some(holder), depth + 1, pending)?;
            self.context.pop();
            self.model.items[copy.index()].name = format!("{name}#{number}");
            copies.push(copy);
        }
        self.join_copies(holder, &copies, declared);
        Ok(holder)
    }

    fn add_subtree<'a>(
        &mut self,
        instance: &Instance<'a>,
        declared: &'a Feature,
        parent: Option<OptionId>,
        depth: usize,
        pending: &mut Pending<'a>,
    ) -> Result<OptionId> {
        if depth > MAX_FEATURE_DEPTH || self.model.items.len() > MAX_ITEMS {
            let limits = format!("{MAX_FEATURE_DEPTH} levels and {MAX_ITEMS} features");
            let fault = format!("the model is past the limits of {limits}");
            return Err(self.model.sources.error_at(declared.location, fault));
        }
        let feature = match &declared.path[..] {
            [name] => self.declare(format!("{}{name}", instance.prefix), declared, parent)?,
            path => {
                let imported = self.imported(instance, path, declared.location)?;
                self.add_instance(&imported, parent, depth + 1, pending)?
            }
        };
        self.add_attributes(feature, declared)?;
        for term in &declared.attributes.constraints {
            pending.push((term, feature, instance.prefix.clone(), self.context.clone()));
        }
        for group in &declared.groups {
            let mut members = Vec::new();
            for member in &group.members {
                let child =
                    self.add_feature(instance, member, Some(feature), depth + 1, pending)?;
                let is_mandatory = group.bounds == [None, None];
                members.push((child, is_mandatory && member.cardinality[0] == Some(0)));
            }
            let [min, max] = group.bounds.map(|bound| bound.unwrap_or(members.len()));
            self.model.groups.push(Group {
                parent: feature,
                min,
                max,
                members,
                place: group.place,
            });
        }
        Ok(feature)
    }

    fn add_attributes(&mut self, feature: OptionId, declared: &Feature) -> Result<()> {
        for attribute in &declared.attributes.values {
            let key = &attribute.key;
            if !key.contains('.') {
                let note = self.model.text(attribute.location);
                self.model.items[feature.index()].notes.push(note);
            }
            let Some(value) = attribute.value.as_ref().and_then(constant) else {
                continue;
            };
            if self
                .attributes
                .insert((feature, key.clone()), value)
                .is_some()
            {
                let fault = format!("the attribute {key} is given twice");
                return Err(self.model.sources.error_at(attribute.location, fault));
            }
        }
        Ok(())
    }

    /// Declares the feature alone. A typed one gets an attribute for its value.
    fn declare(
        &mut self,
        name: String,
        declared: &Feature,
        parent: Option<OptionId>,
    ) -> Result<OptionId> {
        let feature = self.model.add_feature(&name, parent, declared.location);
        let namesakes = self.features.entry(name.clone()).or_default();
        let (earlier, count) = (namesakes.last().copied(), namesakes.len());
        namesakes.push(feature);
        if count == MAX_COPIES {
            let fault = format!("{name} is past the limit of {MAX_COPIES} copies");
            return Err(self.model.sources.error_at(declared.location, fault));
        }
        if let Some(first) = earlier.filter(|it| self.is_in_context(*it)) {
            let sources = &self.model.sources;
            let error = sources.error_at(
                declared.location,
                format!("there are two features called {name}"),
            );
            return Err(error.note(format!(
                "the first is at {}",
                sources.label(self.model.item(first).location.place)
            )));
        }
        let sort = match declared.type_name {
            "Integer" => Sort::Int,
            "Real" => Sort::Real,
            "String" => Sort::Text,
            _ => return Ok(feature),
        };
        let value = self
            .model
            .add_attribute("value", sort.clone(), feature, declared.location);
        let expr = Function::Or.of([
            Expr::Item(feature),
            Function::Equal.of([Expr::Item(value), blank(&sort)]),
        ]);
        let verb = "is blank while its feature is out:";
        self.model.require(expr, value, verb, declared.location);
        self.values
            .insert(feature, Typed::new(Expr::Item(value), sort));
        Ok(feature)
    }

    /// The import whose root the path names.
    fn imported<'a>(
        &self,
        instance: &Instance<'a>,
        path: &[String],
        location: Location,
    ) -> Result<Instance<'a>> {
        let alias = path[..path.len() - 1].join(".");
        let name = &path[path.len() - 1];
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
        Err(self.model.sources.error_at(location, fault))
    }
}
