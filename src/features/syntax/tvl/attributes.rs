//! Declares TVL's types, attributes and constraints, once every feature is known.
//!
//! All attributes are declared before any expression is checked, so order does not matter. A struct
//! becomes one attribute for each field, and every `is` and `in` becomes a constraint.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Clause, DataPair, Declaration, Document};
use super::hierarchy::Blocks;
use super::names::Resolver;
use crate::features::model::{Expr, Function, Sort};
use crate::features::syntax::term::{Form, Term};
use crate::features::syntax::typing::{TypeChecker, Typed};
use crate::model::OptionId;
use crate::source::{Location, Result};

type Types<'a> = FxHashMap<&'a str, &'a Declaration>;

/// An attribute with the declarations that bear on it: its type's, its struct's, and its own.
type Attribute<'a> = (OptionId, Vec<&'a Declaration>);

impl Resolver {
    pub fn declare_attributes(&mut self, document: &Document, blocks: &Blocks) -> Result<()> {
        let mut types = Types::default();
        for declared in &document.types {
            self.check_spelling("type", &declared.name, declared.location)?;
            if types.insert(&declared.name, declared).is_some() {
                return Err(self.error(
                    declared.location,
                    format!("the type {} is declared twice", declared.name),
                ));
            }
        }
        for declared in &document.types {
            self.check_type(&types, declared)?;
        }
        let mut attributes = Vec::new();
        let mut keys = FxHashSet::default();
        for (feature, block) in blocks {
            for declared in &block.attributes {
                self.declare(&types, *feature, declared, &mut attributes)?;
            }
            for DataPair {
                key,
                value,
                location,
            } in &block.data
            {
                if !keys.insert((feature, key)) {
                    self.warn(*location, format!("the key \"{key}\" is given twice"));
                }
                self.model.items[feature.index()]
                    .notes
                    .push(format!("{key}: {value}"));
            }
        }
        self.check_enum_values(document, &attributes)?;
        for attribute in &attributes {
            self.constrain(attribute)?;
        }
        for (feature, block) in blocks {
            self.this = Some(*feature);
            for Clause { guard, term, .. } in &block.constraints {
                let expr = guarded(*feature, *guard, TypeChecker(self).condition(term)?);
                let verb = match guard {
                    None => "requires",
                    Some(true) => "requires, when selected,",
                    Some(false) => "requires, when not selected,",
                };
                self.model.require(expr, *feature, verb, term.location);
            }
        }
        Ok(())
    }

    /// A type must be sound even if nothing has it.
    fn check_type(&mut self, types: &Types, declared: &Declaration) -> Result<()> {
        let location = declared.location;
        if declared.type_name == "struct" {
            let mut names = FxHashSet::default();
            for field in &declared.fields {
                self.check_spelling("field", &field.name, field.location)?;
                if !names.insert(&field.name) {
                    return Err(self.error(
                        field.location,
                        format!("the field {} is declared twice", field.name),
                    ));
                }
                self.check_type(types, field)?;
            }
            return if names.is_empty() {
                Err(self.error(location, "a struct needs at least one field"))
            } else {
                Ok(())
            };
        }
        let sort = self.sort(&with_type(types, declared))?;
        for clause in &declared.clauses {
            if !clause.is_domain || clause.guard.is_some() {
                return Err(self.error(
                    location,
                    "a type can have a domain, but no value and no condition",
                ));
            }
            TypeChecker(self).membership(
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
        attributes: &mut Vec<Attribute<'a>>,
    ) -> Result<()> {
        let name = &declared.name;
        let location = declared.location;
        self.check_spelling("attribute", name, location)?;
        if self.constants.contains_key(name) {
            return Err(self.error(
                location,
                format!("{name} is the name of a constant, so no attribute can have it"),
            ));
        }
        let Some(record) = types
            .get(&*declared.type_name)
            .filter(|record| record.type_name == "struct")
        else {
            return self
                .declare_simple(
                    feature,
                    name.clone(),
                    with_type(types, declared),
                    attributes,
                )
                .map(drop);
        };
        let stray = declared
            .fields
            .iter()
            .find(|given| record.fields.iter().all(|field| field.name != given.name));
        if let Some(stray) = stray {
            return Err(self.error(
                stray.location,
                format!("a {} has no field {}", record.name, stray.name),
            ));
        } else if !declared.clauses.is_empty() {
            return Err(self.error(
                location,
                "a struct gets its values field by field, in braces",
            ));
        }
        let mut fields = Vec::new();
        for field in &record.fields {
            let mut declarations = with_type(types, field);
            declarations.extend(
                declared
                    .fields
                    .iter()
                    .filter(|given| given.name == field.name),
            );
            let attribute = self.declare_simple(
                feature,
                format!("{name}.{}", field.name),
                declarations,
                attributes,
            )?;
            if let Some(attribute) = attribute {
                self.model.items[attribute.index()].location = declared.location;
                fields.push(Expr::Item(attribute));
            }
        }
        self.bind(
            feature,
            name.clone(),
            Typed::new(Function::And.of(fields), Sort::Struct(record.name.clone())),
            location,
        )
    }

    /// Declares one that is no struct. `None` if it is left out.
    fn declare_simple<'a>(
        &mut self,
        feature: OptionId,
        name: String,
        declarations: Vec<&'a Declaration>,
        attributes: &mut Vec<Attribute<'a>>,
    ) -> Result<Option<OptionId>> {
        let sort = self.sort(&declarations)?;
        let location = declarations[declarations.len() - 1].location;
        if sort == Sort::Enum(Vec::new()) {
            self.warn(
                location,
                format!("the enum {name} lists no values, so it is left out"),
            );
            return Ok(None);
        }
        let attribute = self
            .model
            .add_attribute(&name, sort.clone(), feature, location);
        attributes.push((attribute, declarations));
        self.bind(
            feature,
            name,
            Typed::new(Expr::Item(attribute), sort),
            location,
        )
        .map(|()| Some(attribute))
    }

    fn bind(
        &mut self,
        feature: OptionId,
        name: String,
        meaning: Typed,
        location: Location,
    ) -> Result<()> {
        let key = (feature, name.clone());
        if self.children.contains_key(&key) || self.attributes.insert(key, meaning).is_some() {
            return Err(self.error(
                location,
                format!("{} has {name} twice", self.model.item(feature).name),
            ));
        }
        Ok(())
    }

    fn sort(&mut self, declarations: &[&Declaration]) -> Result<Sort> {
        let location = declarations[declarations.len() - 1].location;
        match declarations[0].type_name.as_str() {
            "struct" => Err(self.error(location, "a field cannot be a struct itself")),
            _ if declarations
                .iter()
                .any(|declared| !declared.fields.is_empty()) =>
            {
                Err(self.error(location, "only a struct has fields"))
            }
            "int" => Ok(Sort::Int),
            "real" => Ok(Sort::Real),
            "bool" => Ok(Sort::Bool),
            "enum" => self.listed_values(declarations[0]).map(Sort::Enum),
            other => Err(self.error(location, format!("there is no type {other}"))),
        }
    }

    /// An enum's values: those of its domain, or without one, all that its other clauses name.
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
            for &Term {
                ref form, location, ..
            } in elements
            {
                let name = match form {
                    Form::Name(path) if path.len() == 1 => path[0].as_str(),
                    _ => {
                        return Err(self.error(
                            location,
                            "an enum lists its values by name, as in `in {red, green}`",
                        ));
                    }
                };
                self.check_spelling("enum value", name, location)?;
                if self.features.contains_key(name) || self.constants.contains_key(name) {
                    let other = if self.constants.contains_key(name) {
                        "a constant"
                    } else {
                        "a feature"
                    };
                    return Err(self.error(
                        location,
                        format!("the enum value {name} has the name of {other}"),
                    ));
                }
                if !values.iter().any(|known| **known == *name) {
                    values.push(name.into());
                } else if has_domain {
                    return Err(self.error(location, format!("the value {name} is listed twice")));
                }
                self.enum_values.insert(name.into());
            }
        }
        Ok(values)
    }

    fn check_enum_values(&mut self, document: &Document, attributes: &[Attribute]) -> Result<()> {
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
            .chain(attributes.iter().map(|(_, declarations)| declarations[0]))
            .filter(|declared| declared.type_name == "enum")
        {
            if let Some(value) = self
                .listed_values(declared)?
                .into_iter()
                .find(|value| taken.contains(&**value))
            {
                return Err(self.error(
                    declared.location,
                    format!("the enum value {value} has the name of an attribute"),
                ));
            }
        }
        Ok(())
    }

    /// Turns the attribute's `is` and `in` clauses into constraints.
    fn constrain(&mut self, (attribute, declarations): &Attribute) -> Result<()> {
        let item = self.model.item(*attribute);
        let feature = item.parents[0];
        let subject = Typed::new(Expr::Item(*attribute), item.sort.clone());
        self.this = Some(feature);
        // Its value while the feature is out, and while it is in. Both together define it.
        let mut conditional = [None, None];
        for Clause {
            guard,
            is_domain,
            term,
        } in declarations.iter().flat_map(|declared| &declared.clauses)
        {
            let expr = if *is_domain {
                TypeChecker(self).membership(subject.clone(), term, true)?
            } else {
                let value = TypeChecker(self).value(term, &subject.sort)?;
                let Some(is_in) = guard else {
                    let note = format!(
                        "{} is {}",
                        self.model.item(*attribute).name,
                        self.model.text(term.location)
                    );
                    if matches!(value, Expr::Constant(_)) {
                        self.model.items[feature.index()].notes.push(note);
                    }
                    self.model.define(*attribute, value, "is", term.location);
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
            let expr = guarded(feature, *guard, expr);
            let verb = verbs[usize::from(*is_domain)];
            self.model.require(expr, *attribute, verb, term.location);
        }
        if let [Some(when_out), Some(when_in)] = conditional {
            let value = Function::If.of([Expr::Item(feature), when_in, when_out]);
            self.model.define(
                *attribute,
                value,
                "is declared as",
                declarations[declarations.len() - 1].location,
            );
        }
        Ok(())
    }
}

/// The declaration, after its type if that is not a basic one.
fn with_type<'a>(types: &Types<'a>, declared: &'a Declaration) -> Vec<&'a Declaration> {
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
