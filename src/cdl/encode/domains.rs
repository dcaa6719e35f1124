//! The values worth telling apart for an entity's data: what it can come to by itself, and what
//! the expressions around it ask for. Any choice is sound; a better one leaves less undecided.

use std::rc::Rc;

use super::{Circuit, HIGHEST_COUNT};
use crate::cdl::eval::state::data_value;
use crate::cdl::infer::search::edited;
use crate::cdl::model::loaded::option_of;
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::{Class, Id};
use crate::cdl::syntax::expr::{Binary, Expr, Item, Query, World};
use crate::model::Value;

const MAX_VALUES: usize = 32;
/// How many defaults are followed, towards what they are made from and towards what is made from them.
const MAX_SOURCE_DEPTH: usize = 12;
const MAX_USE_DEPTH: usize = 2;

pub struct Domain {
    pub members: Vec<Datum>,
    /// What a fix may set, the nearest to the present value first.
    pub offered: Vec<Value>,
    /// Whether the user could set anything else without a conflict.
    pub is_open: bool,
}

impl Domain {
    pub fn has(&self, datum: &Datum) -> bool {
        let value = data_value(datum);
        self.members
            .iter()
            .any(|member| data_value(member) == value)
    }
}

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
            self.config.state.slots[id].setting().data.clone(),
        );
        // A cycle of defaults meets this stand-in.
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
        members.extend(
            entity
                .default
                .iter()
                .flat_map(|default| self.outcomes(&default.content, depth))
                .collect::<Vec<_>>(),
        );
        if entity.class == Class::Interface {
            members.extend(
                (0..=self.model.links[id].implementers.len().min(HIGHEST_COUNT) as i64)
                    .map(Datum::whole),
            );
        }
        let is_listed =
            |item: &Item| matches!(item, Item::One(expr) if expr.names().next().is_none());
        let is_closed = !entity.legal_items().is_empty()
            && entity.legal_items().iter().all(is_listed)
            && !self.is_tolerated(id);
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

    fn offers(&self, id: Id, present: &Datum) -> Vec<Datum> {
        let as_typed = |datum: Datum| Datum::from(&*datum.text());
        let is_number = present.real().is_some() && !present.text().is_empty();
        let switches = [Datum::ZERO, Datum::ONE].into_iter().filter(|_| is_number);
        let wished = distinct(
            self.wishes(id, 0).into_iter().chain(switches).map(as_typed),
            MAX_VALUES,
        );
        let all = [present.clone()]
            .into_iter()
            .chain(self.legal_bounds(id))
            .map(as_typed)
            .chain(wished);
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
        let items = self.model.entity(id).legal_items().iter();
        items.flat_map(|item| item.bounds(&self.config.state).unwrap_or_default())
    }

    /// Values that an expression can have, its present one first.
    fn outcomes(&mut self, expr: &Expr, depth: usize) -> Vec<Datum> {
        let mut values: Vec<Datum> = expr.evaluate(&self.config.state).into_iter().collect();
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
            Expr::Conditional(operands) => operands[1..]
                .iter()
                .for_each(|branch| values.extend(self.outcomes(branch, depth))),
            Expr::Constant(_) => {}
            _ => values.extend([Datum::ZERO, Datum::ONE]),
        }
        distinct(values, 2 * MAX_VALUES)
    }

    /// What the goals and the expressions that use the entity would like its data to be.
    fn wishes(&self, id: Id, depth: usize) -> Vec<Datum> {
        let (state, name) = (&self.config.state, &self.model.entity(id).name);
        let mut wishes: Vec<Datum> = self.goals_for(id).collect();
        for user in self.model.links[id].referrers.iter().copied() {
            let entity = self.model.entity(user);
            for expr in entity.exprs().flat_map(Expr::walk) {
                let Expr::Binary(operator, operands) = expr else {
                    continue;
                };
                for (side, other) in [(&operands[0], &operands[1]), (&operands[1], &operands[0])] {
                    let Ok(other) = other.evaluate(state) else {
                        continue;
                    };
                    if operator.is_comparison() {
                        wishes.extend(self.solve(side, name, other).into_iter().flat_map(around));
                    } else if operator.is_search()
                        && operands[0].reference() == Some(name)
                        && std::ptr::eq(side, &operands[0])
                    {
                        let text = state.answer(Query::Data, name);
                        wishes.extend([true, false].map(|wanted| {
                            (*edited(*operator, &text.text(), &other.text(), wanted)).into()
                        }));
                    }
                }
            }
            let limits = entity.legal_items().iter().flat_map(Item::exprs);
            wishes.extend(limits.filter_map(|limit| {
                self.solve(limit, name, state.slots[user].setting().data.clone())
            }));
            let default = entity
                .default
                .as_ref()
                .filter(|default| default.content.names().any(|used| used == name));
            if let Some(default) =
                default.filter(|_| depth < MAX_USE_DEPTH && entity.flavor.has_data())
            {
                let targets = self
                    .wishes(user, depth + 1)
                    .into_iter()
                    .chain(self.legal_bounds(user));
                wishes.extend(
                    targets
                        .filter_map(|target| self.solve(&default.content, name, target))
                        .flat_map(around),
                );
            }
        }
        distinct(wishes, MAX_VALUES)
    }

    /// The value of `name` at which the expression about equals the target, all else staying as it is.
    fn solve(&self, expr: &Expr, name: &str, target: Datum) -> Option<Datum> {
        let mentions = |expr: &Expr| expr.names().any(|used| **used == *name);
        match expr {
            Expr::Query(Query::Value | Query::Data, used) => (**used == *name).then_some(target),
            Expr::Conditional(operands) => operands[1..]
                .iter()
                .find_map(|branch| self.solve(branch, name, target.clone())),
            Expr::Binary(operator, operands) => {
                let side = operands.iter().position(mentions)?;
                let other = operands[1 - side].evaluate(&self.config.state).ok()?;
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
