//! Feature cardinality: a feature that a product may have several times, with all that is below it.
//!
//! `A cardinality [2..3]` becomes a feature `A` with the copies `A#1` to `A#3`. A constraint that
//! names something within a copy holds for each copy that is in. These are the *contextual*
//! constraints of Benavides et al., "UVL: Feature modelling with the Universal Variability
//! Language" (2025), which flamapy follows too.

use super::ast::Feature;
use super::names::Resolver;
use crate::features::model::{Expr, Function, Group};
use crate::features::syntax::term::{Form, Term};
use crate::features::syntax::typing::TypeChecker;
use crate::model::OptionId;
use crate::source::{Result, push_warning};

/// Of one feature, counting those in the copies of the features above it.
pub const MAX_COPIES: usize = 1000;
const MAX_CONSTRAINTS: usize = 100_000;
/// What `*` stands for.
const UNBOUNDED_COPIES: usize = 10;

/// A name in a constraint.
struct Mention {
    /// The features that it may stand for.
    features: Vec<OptionId>,
    /// It is an attribute or a value, and so needs exactly one of them.
    is_value: bool,
}

impl Resolver {
    /// How many copies of the feature to make.
    pub(super) fn copy_count(&mut self, declared: &Feature) -> usize {
        let [least, most] = declared.cardinality;
        most.unwrap_or_else(|| {
            let count = least.unwrap_or(0).max(UNBOUNDED_COPIES);
            let text = format!("`*` is read as {count} copies; write a number for more");
            let warning = self.model.sources.error_at(declared.location, text);
            // A feature within copies comes up once for each.
            let mut holders = self.holders.values().map(|it| self.model.item(*it));
            if !holders.any(|holder| holder.location == declared.location) {
                push_warning(&mut self.model.warnings, warning.as_warning());
            }
            count
        })
    }

    /// Makes the copies a group. They are filled from the first, so no product is counted twice.
    pub(super) fn join_copies(
        &mut self,
        holder: OptionId,
        copies: &[OptionId],
        declared: &Feature,
    ) {
        for pair in copies.windows(2) {
            let expr = Expr::Item(pair[1]).implying(Expr::Item(pair[0]));
            let verb = "needs the copy before it:";
            self.model.require(expr, pair[1], verb, declared.location);
        }
        self.model.groups.push(Group {
            parent: holder,
            min: declared.cardinality[0].unwrap_or(0).max(1),
            max: copies.len(),
            members: copies.iter().map(|copy| (*copy, false)).collect(),
            place: declared.location.place,
        });
    }

    /// Whether the feature is in no other copy than those that are being spoken of.
    pub(super) fn is_in_context(&self, feature: OptionId) -> bool {
        let is_other_copy = |above: OptionId| {
            let holder = self.holders.get(&above);
            let is_rival = |copy: &OptionId| *copy != above && self.holders.get(copy) == holder;
            self.context.iter().any(is_rival)
        };
        self.context.is_empty() || !self.model.ancestry(feature).any(is_other_copy)
    }

    /// Adds the constraint once for each choice of copies. For the holders in `merged`, a name
    /// stands for its feature in any of the copies.
    pub(super) fn add_constraint(
        &mut self,
        term: &Term,
        owner: OptionId,
        merged: &[OptionId],
    ) -> Result<()> {
        let mut mentions = Vec::new();
        if !self.holders.is_empty() {
            self.collect_mentions(term, &mut mentions);
        }
        let Some(holder) = self.undecided_holder(&mentions, merged) else {
            return self.add_in_context(term, owner);
        };
        if self.model.constraints.len() > MAX_CONSTRAINTS {
            let fault = format!("with its copies, the model is past {MAX_CONSTRAINTS} constraints");
            return Err(self.model.sources.error_at(term.location, fault));
        }
        let copies = self.holders.iter().filter(|(_, its)| **its == holder);
        for copy in Vec::from_iter(copies.map(|(copy, _)| *copy)) {
            self.context.push(copy);
            self.add_constraint(term, owner, merged)?;
            self.context.pop();
        }

        // `Lid => Handle` must also bring a copy with a handle about.
        let is_within =
            |feature: &OptionId| self.model.ancestry(*feature).skip(1).any(|it| it == holder);
        let (inner, outer): (Vec<_>, Vec<_>) = mentions
            .iter()
            .partition(|mention| mention.features.iter().any(is_within));
        if !outer.is_empty() && !inner.iter().any(|mention| mention.is_value) {
            self.add_constraint(term, owner, &[merged, &[holder]].concat())?;
        }
        Ok(())
    }

    fn add_in_context(&mut self, term: &Term, mut owner: OptionId) -> Result<()> {
        let mut expr = TypeChecker(self).condition(term)?;
        if let Some(innermost) = self.context.last() {
            owner = *innermost;
            let absences = self.context.iter().map(|it| !Expr::Item(*it));
            expr = Function::Or.of(absences.chain([expr]));
        }
        self.model.require(expr, owner, "requires", term.location);
        Ok(())
    }

    fn collect_mentions(&self, term: &Term, mentions: &mut Vec<Mention>) {
        match &term.form {
            Form::Operation(_, terms) | Form::Call(_, terms) | Form::Set(terms) => {
                for term in terms {
                    self.collect_mentions(term, mentions);
                }
            }
            Form::Name(path) => {
                let Some((mut features, key)) = self.split_path(path) else {
                    return;
                };
                let is_value = !key.is_empty() || self.values.contains_key(&features[0]);
                // By itself, the name of a feature that has copies asks whether there is any.
                if !is_value {
                    for feature in &mut features {
                        *feature = *self.holders.get(feature).unwrap_or(feature);
                    }
                }
                mentions.push(Mention { features, is_value });
            }
            _ => {}
        }
    }

    /// The outermost feature with copies above a mention, of which no copy is being spoken of yet.
    fn undecided_holder(&self, mentions: &[Mention], merged: &[OptionId]) -> Option<OptionId> {
        mentions.iter().find_map(|mention| {
            let above = Vec::from_iter(self.model.ancestry(mention.features[0]));
            let mut copies = above.iter().rev().filter(|it| !self.context.contains(it));
            let holder = copies.find_map(|copy| self.holders.get(copy))?;
            (!merged.contains(holder)).then_some(*holder)
        })
    }
}
