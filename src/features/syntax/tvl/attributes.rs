//! Types, attributes and constraints, once every feature is known.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::grammar::{Clause, Declaration, Document};
use super::hierarchy::Blocks;
use super::names::Names;
use crate::features::model::{Constraint, Expr, Function, Sort};
use crate::features::syntax::expression::{Form, Term};
use crate::features::syntax::typing::{Checker, Typed};
use crate::model::OptionId;
use crate::source::{Place, Result};

type Types<'a> = FxHashMap<&'a str, &'a Declaration>;

/// An attribute with all that is said of it: by its type, by its struct, and by itself, in that order.
type Described<'a> = (OptionId, Vec<&'a Declaration>);

impl Names {
    pub fn declare_attributes(&mut self, document: &Document, blocks: &Blocks) -> Result<()> {
        let mut types = Types::default();
        for declared in &document.types {
            self.check_spelling("type", &declared.name, declared.written.place)?;
            if types.insert(&declared.name, declared).is_some() {
                return Err(self.error(
                    declared.written.place,
                    format!("the type {} is declared twice", declared.name),
                ));
            }
        }
        document
            .types
            .iter()
            .try_for_each(|declared| self.check_type(&types, declared))?;
        let (mut attributes, mut keys) = (Vec::new(), FxHashSet::default());
        for (feature, block) in blocks {
            block.attributes.iter().try_for_each(|declared| {
                self.declare(&types, *feature, declared, &mut attributes)
            })?;
            for (key, value, place) in &block.data {
                if !keys.insert((feature, key)) {
                    self.warn(*place, format!("the key \"{key}\" is given twice"));
                }
                self.model.items[feature.index()]
                    .notes
                    .push(format!("{key}: {value}"));
            }
        }
        self.check_enum_values(document, &attributes)?;
        attributes
            .iter()
            .try_for_each(|attribute| self.constrain(attribute))?;
        for (feature, block) in blocks {
            self.this = Some(*feature);
            for Clause { guard, term, .. } in &block.constraints {
                let expr = guarded(*feature, *guard, Checker(self).condition(term)?);
                let verb = guard.map_or("requires", |is_in| {
                    if is_in {
                        "requires, when selected,"
                    } else {
                        "requires, when not selected,"
                    }
                });
                self.model.constraints.push(Constraint {
                    expr,
                    owner: *feature,
                    verb,
                    written: term.written,
                });
            }
        }
        Ok(())
    }

    /// A type must be sound even if nothing has it.
    fn check_type(&mut self, types: &Types, declared: &Declaration) -> Result<()> {
        let place = declared.written.place;
        if declared.type_name == "struct" {
            let mut names = FxHashSet::default();
            for field in &declared.fields {
                self.check_spelling("field", &field.name, field.written.place)?;
                if !names.insert(&field.name) {
                    return Err(self.error(
                        field.written.place,
                        format!("the field {} is declared twice", field.name),
                    ));
                }
                self.check_type(types, field)?;
            }
            return if names.is_empty() {
                Err(self.error(place, "a struct needs at least one field"))
            } else {
                Ok(())
            };
        }
        let sort = self.sort(&lineage(types, declared))?;
        for clause in &declared.clauses {
            if !clause.is_domain || clause.guard.is_some() {
                return Err(self.error(
                    place,
                    "a type can have a domain, but no value and no condition",
                ));
            }
            Checker(self).membership(
                Typed::new(Expr::integer(0), sort.clone()),
                &clause.term,
                true,
            )?;
        }
        Ok(())
    }

    fn declare<'a>(
        &mut self,
        types: &Types<'a>,
        feature: OptionId,
        declared: &'a Declaration,
        attributes: &mut Vec<Described<'a>>,
    ) -> Result<()> {
        let (name, place) = (&declared.name, declared.written.place);
        self.check_spelling("attribute", name, place)?;
        if self.constants.contains_key(name) {
            return Err(self.error(
                place,
                format!("{name} is the name of a constant, so no attribute can have it"),
            ));
        }
        let Some(record) = types
            .get(&*declared.type_name)
            .filter(|record| record.type_name == "struct")
        else {
            return self
                .declare_simple(feature, name.clone(), lineage(types, declared), attributes)
                .map(drop);
        };
        let stray = declared
            .fields
            .iter()
            .find(|given| record.fields.iter().all(|field| field.name != given.name));
        if let Some(stray) = stray {
            return Err(self.error(
                stray.written.place,
                format!("a {} has no field {}", record.name, stray.name),
            ));
        } else if !declared.clauses.is_empty() {
            return Err(self.error(place, "a struct gets its values field by field, in braces"));
        }
        let mut fields = Vec::new();
        for field in &record.fields {
            let mut said = lineage(types, field);
            said.extend(
                declared
                    .fields
                    .iter()
                    .filter(|given| given.name == field.name),
            );
            let attribute =
                self.declare_simple(feature, format!("{name}.{}", field.name), said, attributes)?;
            attribute.into_iter().for_each(|attribute| {
                self.model.items[attribute.index()].written = declared.written
            });
            fields.extend(attribute.map(Expr::Item));
        }
        self.bind(
            feature,
            name.clone(),
            Typed::new(Function::And.of(fields), Sort::Struct(record.name.clone())),
            place,
        )
    }

    fn declare_simple<'a>(
        &mut self,
        feature: OptionId,
        name: String,
        said: Vec<&'a Declaration>,
        attributes: &mut Vec<Described<'a>>,
    ) -> Result<Option<OptionId>> {
        let (sort, written) = (self.sort(&said)?, said[said.len() - 1].written);
        if sort == Sort::Enum(Vec::new()) {
            self.warn(
                written.place,
                format!("the enum {name} lists no values, so it is left out"),
            );
            return Ok(None);
        }
        let attribute = self
            .model
            .add_attribute(&name, sort.clone(), feature, written);
        attributes.push((attribute, said));
        self.bind(
            feature,
            name,
            Typed::new(Expr::Item(attribute), sort),
            written.place,
        )
        .map(|()| Some(attribute))
    }

    fn bind(
        &mut self,
        feature: OptionId,
        name: String,
        meaning: Typed,
        place: Place,
    ) -> Result<()> {
        let key = (feature, name.clone());
        if self.children.contains_key(&key) || self.attributes.insert(key, meaning).is_some() {
            return Err(self.error(
                place,
                format!("{} has {name} twice", self.model.item(feature).name),
            ));
        }
        Ok(())
    }

    fn sort(&mut self, said: &[&Declaration]) -> Result<Sort> {
        let place = said[said.len() - 1].written.place;
        match said[0].type_name.as_str() {
            "struct" => Err(self.error(place, "a field cannot be a struct itself")),
            _ if said.iter().any(|declared| !declared.fields.is_empty()) => {
                Err(self.error(place, "only a struct has fields"))
            }
            "int" => Ok(Sort::Int),
            "real" => Ok(Sort::Real),
            "bool" => Ok(Sort::Bool),
            "enum" => self.listed_values(said[0]).map(Sort::Enum),
            other => Err(self.error(place, format!("there is no type {other}"))),
        }
    }

    /// Those of its domain; or, if it has none, all that its other clauses name.
    fn listed_values(&mut self, declared: &Declaration) -> Result<Vec<Arc<str>>> {
        let has_domain = declared
            .clauses
            .first()
            .is_some_and(|clause| clause.is_domain && clause.guard.is_none());
        let mut values: Vec<Arc<str>> = Vec::new();
        for Clause { term, .. } in
            declared
                .clauses
                .iter()
                .take(if has_domain { 1 } else { usize::MAX })
        {
            let elements = if let Form::Set(elements) = &term.form {
                &elements[..]
            } else {
                std::slice::from_ref(term)
            };
            for Term { form, written, .. } in elements {
                let name = match form {
                    Form::Name(path) if path.len() == 1 => path[0].as_str(),
                    _ => {
                        return Err(self.error(
                            written.place,
                            "an enum lists its values by name, as in `in {red, green}`",
                        ));
                    }
                };
                self.check_spelling("enum value", name, written.place)?;
                if self.features.contains_key(name) || self.constants.contains_key(name) {
                    let other = if self.constants.contains_key(name) {
                        "a constant"
                    } else {
                        "a feature"
                    };
                    return Err(self.error(
                        written.place,
                        format!("the enum value {name} has the name of {other}"),
                    ));
                }
                match values.iter().any(|known| **known == *name) {
                    true if has_domain => {
                        return Err(
                            self.error(written.place, format!("the value {name} is listed twice"))
                        );
                    }
                    true => {}
                    false => values.push(name.into()),
                }
                self.enum_values.insert(name.into());
            }
        }
        Ok(values)
    }

    fn check_enum_values(&mut self, document: &Document, attributes: &[Described]) -> Result<()> {
        let taken: FxHashSet<String> = self
            .attributes
            .keys()
            .map(|(_, name)| name.clone())
            .collect();
        let types = document
            .types
            .iter()
            .flat_map(|declared| declared.fields.iter().chain([declared]));
        for declared in types
            .chain(attributes.iter().map(|(_, said)| said[0]))
            .filter(|declared| declared.type_name == "enum")
        {
            if let Some(value) = self
                .listed_values(declared)?
                .into_iter()
                .find(|value| taken.contains(&**value))
            {
                return Err(self.error(
                    declared.written.place,
                    format!("the enum value {value} has the name of an attribute"),
                ));
            }
        }
        Ok(())
    }

    fn constrain(&mut self, (attribute, said): &Described) -> Result<()> {
        let item = self.model.item(*attribute);
        let (feature, subject) = (
            item.parents[0],
            Typed::new(Expr::Item(*attribute), item.sort.clone()),
        );
        self.this = Some(feature);
        let mut conditional = [None, None];
        for Clause {
            guard,
            is_domain,
            term,
        } in said.iter().flat_map(|declared| &declared.clauses)
        {
            let expr = if *is_domain {
                Checker(self).membership(subject.clone(), term, true)?
            } else {
                let value = Checker(self).value(term, &subject.sort)?;
                let Some(is_in) = guard else {
                    let note = format!(
                        "{} is {}",
                        self.model.item(*attribute).name,
                        self.model.text(term.written)
                    );
                    self.model.items[feature.index()]
                        .notes
                        .extend(matches!(value, Expr::Constant(_)).then_some(note));
                    self.model.define(*attribute, value, "is", term.written);
                    continue;
                };
                conditional[usize::from(*is_in)] = Some(value.clone());
                Function::Equal.of([subject.expr.clone(), value])
            };
            let verbs = match guard {
                None => ["is", "is in"],
                Some(true) => ["is, when selected,", "is, when selected, in"],
                Some(false) => ["is, when not selected,", "is, when not selected, in"],
            };
            let (expr, verb) = (
                guarded(feature, *guard, expr),
                verbs[usize::from(*is_domain)],
            );
            self.model.constraints.push(Constraint {
                expr,
                owner: *attribute,
                verb,
                written: term.written,
            });
        }
        if let [Some(when_out), Some(when_in)] = conditional {
            let value = Function::If.of([Expr::Item(feature), when_in, when_out]);
            self.model.define(
                *attribute,
                value,
                "is declared as",
                said[said.len() - 1].written,
            );
        }
        Ok(())
    }
}

/// The declaration, after its type if that is not a basic one.
fn lineage<'a>(types: &Types<'a>, declared: &'a Declaration) -> Vec<&'a Declaration> {
    types
        .get(&*declared.type_name)
        .copied()
        .into_iter()
        .chain([declared])
        .collect()
}

fn guarded(feature: OptionId, guard: Option<bool>, expr: Expr) -> Expr {
    match guard {
        None => expr,
        Some(true) => Expr::Item(feature).implying(expr),
        Some(false) => Function::Or.of([Expr::Item(feature), expr]),
    }
}
