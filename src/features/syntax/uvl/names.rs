//! Name resolution for UVL: what a name means in a constraint.
//!
//! Features have unique names, but for their copies. The longest start of a path that names one is
//! the feature, and the rest is its attribute.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::features::model::{Datum, Expr, Function, Model, ROOT, Sort};
use crate::features::syntax::term::{Form, Term};
use crate::features::syntax::typing::{Members, Scope, Typed};
use crate::model::{OptionId, near_misses};

#[derive(Default)]
pub struct Resolver {
    pub model: Model,
    /// With one for each copy.
    pub features: FxHashMap<String, Vec<OptionId>>,
    /// For each copy, the feature that heads it and its siblings.
    pub holders: BTreeMap<OptionId, OptionId>,
    /// The copies that are being spoken of.
    pub context: Vec<OptionId>,
    pub attributes: FxHashMap<(OptionId, String), Typed>,
    /// The attribute that holds each typed feature's value.
    pub values: FxHashMap<OptionId, Typed>,
    /// What stands before the names of the file that is being read.
    pub prefix: String,
    /// The attribute that was made for each aggregate, by its text.
    totals: FxHashMap<String, Typed>,
}

pub fn constant(form: &Form) -> Option<Typed> {
    Some(match form {
        Form::Truth(truth) => Typed::new(Expr::truth(*truth), Sort::Bool),
        Form::Int(number) | Form::Real(number) => {
            Typed::new(Expr::Constant(Datum::Number(number.clone())), Sort::Real)
        }
        Form::Text(text) => Typed::new(Expr::symbol(text), Sort::Text),
        _ => return None,
    })
}

/// What a value of the sort counts as while its feature is out.
pub fn blank(sort: &Sort) -> Expr {
    match sort {
        Sort::Bool => Expr::truth(false),
        Sort::Text => Expr::symbol(""),
        _ => Expr::integer(0),
    }
}

impl Resolver {
    /// Several, if the name is that of copies, and no one of those is being spoken of.
    fn features_at(&self, path: &[String]) -> Option<Vec<OptionId>> {
        let name = format!("{}{}", self.prefix, path.join("."));
        let mut features = self.features.get(&name)?.clone();
        features.retain(|feature| self.is_in_context(*feature));
        (!features.is_empty()).then_some(features)
    }

    /// The features that the path begins with, and the rest of it.
    pub(super) fn split_path<'p>(
        &self,
        path: &'p [String],
    ) -> Option<(Vec<OptionId>, &'p [String])> {
        let mut lengths = (1..=path.len()).rev();
        lengths.find_map(|length| Some((self.features_at(&path[..length])?, &path[length..])))
    }

    /// The attribute in every feature of this file and its imports, or only in those from `tops`
    /// down.
    fn gather(&self, attribute: &[String], tops: Option<Vec<OptionId>>) -> Members {
        let is_within = |feature: &OptionId| match &tops {
            Some(tops) => self.model.ancestry(*feature).any(|it| tops.contains(&it)),
            None => self.model.item(*feature).name.starts_with(&self.prefix),
        };
        let member = |feature| {
            Some((
                Some(Expr::Item(feature)),
                self.attributes
                    .get(&(feature, attribute.join(".")))?
                    .clone(),
            ))
        };
        self.model
            .ids()
            .filter(is_within)
            .filter_map(member)
            .collect()
    }
}

impl Scope for Resolver {
    fn model(&self) -> &Model {
        &self.model
    }

    fn resolve(&self, path: &[String], is_condition: bool) -> Result<Typed, String> {
        let found = match self.split_path(path) {
            Some((copies, key)) if copies.len() > 1 => {
                let is_value = !is_condition && self.values.contains_key(&copies[0]);
                if is_value || !key.is_empty() {
                    return Err(format!("{} has a value in each copy", path.join(".")));
                }
                let any = Function::Or.of(copies.into_iter().map(Expr::Item));
                return Ok(Typed::new(any, Sort::Bool));
            }
            found => found.map(|(features, key)| (features[0], key)),
        };
        match found {
            Some((feature, [])) => match self.values.get(&feature) {
                Some(value) if !is_condition => Ok(value.clone()),
                _ => Ok(Typed::new(Expr::Item(feature), Sort::Bool)),
            },
            Some((feature, key)) => match self.attributes.get(&(feature, key.join("."))).cloned() {
                Some(Typed { expr, sort }) => Ok(Typed::new(
                    Function::If.of([Expr::Item(feature), expr, blank(&sort)]),
                    sort,
                )),
                None => Err(format!(
                    "{} has no attribute {}",
                    self.model.item(feature).name,
                    key.join(".")
                )),
            },
            None => {
                let known = self
                    .model
                    .items
                    .iter()
                    .filter(|item| item.is_feature)
                    .map(|item| &*item.name);
                let hint = near_misses(&path.join("."), known)
                    .first()
                    .map(|name| format!("; did you mean {name}?"));
                Err(format!(
                    "there is no feature {}{}",
                    path.join("."),
                    hint.unwrap_or_default()
                ))
            }
        }
    }

    fn members(&self, function: &str, arguments: &[Term]) -> Result<Option<Members>, String> {
        let path = |index: usize| arguments.get(index).and_then(Term::path);
        let members = match (arguments.len(), path(0), path(1)) {
            _ if function != "sum" && function != "avg" => return Ok(None),
            (1, Some(attribute), _) => self.gather(attribute, None),
            // Tools disagree on whether the attribute or the feature comes first.
            (2, Some(first), Some(second)) => {
                match (self.features_at(first), self.features_at(second)) {
                    (_, Some(top)) => self.gather(first, Some(top)),
                    (Some(top), _) => self.gather(second, Some(top)),
                    _ => return Err(format!("there is no feature {}", second.join("."))),
                }
            }
            _ => {
                return Err(format!(
                    "{function} takes the name of an attribute, and perhaps that of a feature"
                ));
            }
        };
        let is_number = |term: &Term| {
            let typed = term.path().and_then(|path| self.resolve(path, false).ok());
            typed.is_some_and(|typed| typed.sort.is_number())
        };
        if !members.is_empty() {
            Ok(Some(members))
        } else if arguments.iter().all(is_number) {
            Ok(None)
        } else {
            Err(format!(
                "no feature has the attribute that {function} is given here"
            ))
        }
    }

    /// A total becomes an attribute of the root, so that the user can watch it.
    fn aggregated(&mut self, term: &Term, result: Typed) -> Typed {
        let mut name = format!("{}{}", self.prefix, self.model.text(term.location));
        for copy in &self.context {
            name += &format!(" in {}", self.model.item(*copy).name);
        }
        let declare = || {
            let total = self
                .model
                .add_attribute(&name, Sort::Real, ROOT, term.location);
            self.model.define(total, result.expr, "is", term.location);
            Typed::new(Expr::Item(total), Sort::Real)
        };
        self.totals
            .entry(name.clone())
            .or_insert_with(declare)
            .clone()
    }
}
