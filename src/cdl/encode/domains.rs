//! The values worth telling apart for an entity's data: what it can come to by itself, and what
//! the expressions around it ask for. Any choice is sound; a better one leaves less undecided.

use std::rc::Rc;

use super::circuit::{Circuit, Domain, MAX_COUNT};
use crate::cdl::eval::data_value;
use crate::cdl::model::option_of;
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::{Class, Id};
use crate::cdl::syntax::expr::{Binary, Environment, Expr, LegalValue, Query, edit_for_search};
use crate::model::Value;

const MAX_VALUES: usize = 32;
/// How many defaults are followed: back to what they read, and on to what reads them.
const MAX_SOURCE_DEPTH: usize = 12;
const MAX_USE_DEPTH: usize = 2;

fn distinct(values: impl IntoIterator<Item = Datum>, most: usize) -> Vec<Datum> {
    let mut seen = rustc_hash::FxHashSet::default();
    values
        .into_iter()
        .filter(|datum| seen.insert(data_value(datum)))
        .take(most)
        .collect()
}

/// A number with its neighbours, of which one satisfies any comparison with it.
fn around(datum: Datum) -> impl Iterator<Item = Datum> {
    let neighbours = [Binary::Add, Binary::Subtract]
        .map(|step| datum.integer().and(step.apply(&datum, &Datum::ONE).ok()));
    [datum].into_iter().chain(neighbours.into_iter().flatten())
}

impl Circuit<'_> {
    pub(super) fn domain(&mut self, id: Id, depth: usize) -> Rc<Domain> {
        if let Some(domain) = self.domains.get(&id) {
            return domain.clone();
        }
        let (entity, present) = (
            self.model.entity(id),
            self.state.slots[id].setting().data.clone(),
        );
        // This ends the recursion in a cycle of defaults.
        self.domains.insert(
            id,
            Rc::new(Domain {
                members: vec![present.clone()],
                offered: Vec::new(),
                is_open: true,
            }),
        );
        let mut members = vec![present.clone(), Datum::ZERO];
        members.extend(self.goals_for(id));
        if let Some(default) = &entity.default {
            members.extend(self.outcomes(&default.content, depth));
        }
        if entity.class == Class::Interface {
            members.extend(
                (0..=self.model.links[id].implementers.len().min(MAX_COUNT) as i64)
                    .map(Datum::whole),
            );
        }
        let is_listed =
            |item: &LegalValue| matches!(item, LegalValue::One(expr) if expr.is_constant());
        let is_closed = !entity.legal_list().is_empty()
            && entity.legal_list().iter().all(is_listed)
            && !self.tolerated.contains(&id);
        let offered = if entity.is_settable() {
            self.offers(id, &present)
        } else {
            Vec::new()
        };
        members.extend(offered.iter().cloned());
        let offered = offered.iter().map(data_value).collect();
        let domain = Rc::new(Domain {
            members: distinct(members, usize::MAX),
            offered,
            is_open: !is_closed,
        });
        self.domains.insert(id, domain.clone());
        domain
    }

    fn goals_for(&self, id: Id) -> impl Iterator<Item = Datum> {
        let goals = self
            .mentioned
            .iter()
            .filter(move |goal| goal.option == option_of(id));
        goals.filter_map(|goal| {
            if let Value::Text(text) = &goal.value {
                Some(Datum::Text(text.clone()))
            } else {
                None
            }
        })
    }

    /// The values that a fix may set: the present one, then the others by their distance from it.
    fn offers(&self, id: Id, present: &Datum) -> Vec<Datum> {
        let as_typed = |datum: Datum| Datum::from(&*datum.text());
        let is_number = present.real().is_some() && !present.text().is_empty();
        let mut candidates = self.candidates(id, 0);
        if is_number {
            candidates.extend([Datum::ZERO, Datum::ONE]);
        }
        let candidates = distinct(candidates.into_iter().map(as_typed), MAX_VALUES);
        let all = [present.clone()]
            .into_iter()
            .chain(self.legal_bounds(id))
            .map(as_typed)
            .chain(candidates);
        let mut offers = distinct(all, usize::MAX);
        let distance = |datum: &Datum| {
            datum
                .integer()
                .zip(present.integer())
                .map(|(a, b)| a.abs_diff(b))
        };
        offers[1..].sort_by_key(|datum| distance(datum).unwrap_or(u64::MAX));
        offers
    }

    fn legal_bounds(&self, id: Id) -> impl Iterator<Item = Datum> {
        let items = self.model.entity(id).legal_list().iter();
        items.flat_map(|item| item.bounds(self.state).unwrap_or_default())
    }

    /// Values that an expression can have, its present one first.
    fn outcomes(&mut self, expr: &Expr, depth: usize) -> Vec<Datum> {
        let mut values: Vec<Datum> = expr.evaluate(self.state).into_iter().collect();
        match expr {
            Expr::Query(Query::Value | Query::Data, name) => match self.model.find(name) {
                Some(id) if self.constant_data(id).is_none() && depth < MAX_SOURCE_DEPTH => {
                    values.extend(self.domain(id, depth + 1).members.iter().cloned());
                }
                Some(id) => values.extend(
                    self.constant_data(id)
                        .cloned()
                        .into_iter()
                        .chain([Datum::ZERO, Datum::ONE]),
                ),
                None => {}
            },
            Expr::Unary(operator, inner) => {
                values.extend(
                    self.outcomes(inner, depth)
                        .iter()
                        .filter_map(|datum| operator.apply(datum).ok()),
                );
            }
            Expr::Binary(operator, operands)
                if !operator.is_logical() && !operator.is_comparison() =>
            {
                let (left, right) = (
                    self.outcomes(&operands[0], depth),
                    self.outcomes(&operands[1], depth),
                );
                // One operand at a time moves first, since that is what a small fix does.
                let alone = left
                    .iter()
                    .zip(right.iter().take(1).cycle())
                    .chain(left.iter().take(1).cycle().zip(&right));
                let together = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
                values.extend(
                    alone
                        .chain(together.take(4 * MAX_VALUES))
                        .filter_map(|(a, b)| operator.apply(a, b).ok()),
                );
            }
            Expr::Conditional(operands) => {
                for branch in &operands[1..] {
                    values.extend(self.outcomes(branch, depth));
                }
            }
            Expr::Constant(_) => {}
            _ => values.extend([Datum::ZERO, Datum::ONE]),
        }
        distinct(values, 2 * MAX_VALUES)
    }

    /// The values that the goals, and the expressions that use the entity, would like it to have.
    fn candidates(&self, id: Id, depth: usize) -> Vec<Datum> {
        let name = &self.model.entity(id).name;
        let mut values: Vec<Datum> = self.goals_for(id).collect();
        for user in self.model.links[id].referrers.iter().copied() {
            let entity = self.model.entity(user);
            for expr in entity.exprs().flat_map(Expr::walk) {
                if let Expr::Binary(operator, operands) = expr {
                    values.extend(self.turning_points(name, *operator, operands));
                }
            }
            let users_data = &self.state.slots[user].setting().data;
            for bound in entity.legal_list().iter().flat_map(LegalValue::exprs) {
                values.extend(self.solve(bound, name, users_data.clone()));
            }
            if let Some(default) = &entity.default
                && default.content.mentions(name)
                && entity.flavor.has_data()
                && depth < MAX_USE_DEPTH
            {
                let targets = self.candidates(user, depth + 1).into_iter();
                for target in targets.chain(self.legal_bounds(user)) {
                    let solution = self.solve(&default.content, name, target);
                    values.extend(solution.into_iter().flat_map(around));
                }
            }
        }
        distinct(values, MAX_VALUES)
    }

    /// The values of `name` around which a comparison or a search changes its outcome.
    fn turning_points(
        &self,
        name: &str,
        operator: Binary,
        [left, right]: &[Expr; 2],
    ) -> Vec<Datum> {
        let mut values = Vec::new();
        if operator.is_comparison() {
            for (side, other) in [(left, right), (right, left)] {
                if let Ok(other) = other.evaluate(self.state) {
                    values.extend(self.solve(side, name, other).into_iter().flat_map(around));
                }
            }
        } else if operator.is_search()
            && left.reference().is_some_and(|used| **used == *name)
            && let Ok(needle) = right.evaluate(self.state)
        {
            let text = self.state.answer(Query::Data, name);
            for is_wanted in [true, false] {
                let edited = edit_for_search(operator, &text.text(), &needle.text(), is_wanted);
                values.push(edited.as_str().into());
            }
        }
        values
    }

    /// The value of `name` at which the expression is about the target, if all else stays as it is.
    fn solve(&self, expr: &Expr, name: &str, target: Datum) -> Option<Datum> {
        match expr {
            Expr::Query(Query::Value | Query::Data, used) => (**used == *name).then_some(target),
            Expr::Conditional(operands) => operands[1..]
                .iter()
                .find_map(|branch| self.solve(branch, name, target.clone())),
            Expr::Binary(operator, operands) => {
                let side = operands.iter().position(|side| side.mentions(name))?;
                let other = operands[1 - side].evaluate(self.state).ok()?;
                let inner = match (operator, side) {
                    (Binary::Add, _) => Binary::Subtract.apply(&target, &other),
                    (Binary::Multiply, _) => Binary::Divide.apply(&target, &other),
                    (Binary::Subtract, 0) => Binary::Add.apply(&target, &other),
                    (Binary::Divide, 0) => Binary::Multiply.apply(&target, &other),
                    (Binary::Subtract | Binary::Divide, _) => operator.apply(&other, &target),
                    _ => return None,
                };
                self.solve(&operands[side], name, inner.ok()?)
            }
            _ => None,
        }
    }
}
