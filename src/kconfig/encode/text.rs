//! Numbers and strings: each is one of the values in its pool.

use std::collections::BTreeMap;

use super::Circuit;
use super::pools::ANY;
use crate::kconfig::model::Range;
use crate::kconfig::model::expr::{Atom, Comparison};
use crate::kconfig::model::number;
use crate::model::{Evaluation, OptionId, Schema, Value};
use crate::solver::{Encoder, Formula, Lit, Rule};

/// Values under conditions that exclude one another.
type Outcomes = Vec<(Value, Lit)>;

/// Beyond this many pairs of values, a comparison is left open and only the replay judges it.
const MAX_PAIRS: usize = 1 << 20;

impl Circuit<'_> {
    fn operand(&mut self, formula: &mut Formula, atom: Atom) -> Outcomes {
        match (self.model.constant(atom), atom.symbol()) {
            (None, Some(id)) => self.cases(formula, id).all().to_vec(),
            (constant, _) => constant
                .map(|value| (value, Lit::TRUE))
                .into_iter()
                .collect(),
        }
    }

    fn text_operand(&mut self, formula: &mut Formula, atom: Atom) -> Outcomes {
        match atom.symbol().filter(|id| self.model.symbol(*id).is_text()) {
            Some(_) => self.operand(formula, atom),
            None => vec![(self.model.fixed_text(atom), Lit::TRUE)],
        }
    }

    pub(super) fn comparison(
        &mut self,
        formula: &mut Formula,
        how: Comparison,
        left: Atom,
        right: Atom,
    ) -> Lit {
        let (left_kind, right_kind) = (self.model.atom_kind(left), self.model.atom_kind(right));
        let [left, right] = [left, right].map(|atom| self.operand(formula, atom));
        related(formula, &left, &right, |a, b| {
            how.holds(number::compare(
                (left_kind, a.as_str()),
                (right_kind, b.as_str()),
            ))
        })
    }

    pub(super) fn define_text(&mut self, formula: &mut Formula, id: OptionId) {
        let symbol = self.model.symbol(id);
        let ranges: &[Range] = if symbol.is_number() {
            &symbol.ranges
        } else {
            &[]
        };
        let conditions: Vec<Lit> = ranges
            .iter()
            .map(|range| self.condition(formula, range.condition).on)
            .collect();
        let (is_active, is_unbounded) = formula.first_of(&conditions);

        let (mut chosen, visible) = (
            self.text_input(formula, id),
            self.visibility(formula, id).on,
        );
        for (value, applies_user_value) in &mut chosen {
            let mut requirements = vec![*applies_user_value, visible];
            for (range, is_active) in ranges
                .iter()
                .zip(&is_active)
                .filter(|_| self.config.resets_out_of_range)
            {
                let crossed_bounds = self.crossed_bounds(formula, id, range, value);
                let is_outside = formula.or(crossed_bounds.iter().map(|(_, lit)| *lit));
                requirements.push(formula.or([!*is_active, !is_outside]));
            }
            *applies_user_value = formula.and(requirements);
        }
        let takes_default = !formula.or(chosen.iter().map(|(_, lit)| *lit));
        let defaults = self.text_default(formula, id);
        chosen.extend(restricted(formula, defaults, takes_default));

        let mut outcomes = Outcomes::new();
        for (value, is_chosen) in merged(formula, chosen) {
            outcomes.push((value.clone(), formula.and([is_chosen, is_unbounded])));
            for (range, is_active) in ranges.iter().zip(&is_active) {
                let mut results = self.crossed_bounds(formula, id, range, &value);
                let is_inside = !formula.or(results.iter().map(|(_, lit)| *lit));
                results.push((value.clone(), is_inside));
                let applies = formula.and([is_chosen, *is_active]);
                outcomes.extend(restricted(formula, results, applies));
            }
        }
        let cases = self.cases(formula, id);
        let in_pool = |(value, lit): (Value, Lit)| {
            (
                if cases.is(&value) == Lit::FALSE {
                    Value::text(ANY)
                } else {
                    value
                },
                lit,
            )
        };
        let outcomes = merged(formula, outcomes.into_iter().map(in_pool).collect());
        for (value, declared) in cases.all() {
            formula.equate(
                Rule::Definition(id),
                *declared,
                outcomes.get(value).copied().unwrap_or(Lit::FALSE),
            );
        }
    }

    fn text_input(&mut self, formula: &mut Formula, id: OptionId) -> Outcomes {
        let symbol = self.model.symbol(id);
        if symbol.prompts.is_empty() && !symbol.transitional {
            return Vec::new();
        }
        let (pool, present) = (self.pool(id), self.config.user_value(id));
        let offers = pool.offers(self.config.kind(id), self.config.value(id));
        let (offered, mut unoffered) = if symbol.transitional {
            (Vec::new(), offers)
        } else {
            (offers, Vec::new())
        };
        unoffered.extend(pool.needs_any.then(|| Value::text(ANY)));
        // One more, which gives no outcome, stands for removing the line.
        let vars = formula.input_vars(
            id,
            &offered,
            unoffered.len() + usize::from(present.is_some()),
        );
        let others = unoffered
            .into_iter()
            .zip(vars.unoffered.iter().copied())
            .chain(present.map(|value| (value.clone(), vars.unchanged)));
        vars.settings.iter().cloned().chain(others).collect()
    }

    fn text_default(&mut self, formula: &mut Formula, id: OptionId) -> Outcomes {
        let (is_active, none_is) = self.active_defaults(formula, id);
        let mut outcomes = vec![(self.model.empty_value(id), none_is)];
        for (default, is_active) in self
            .model
            .symbol(id)
            .defaults
            .iter()
            .zip(is_active)
            .filter(|(_, lit)| *lit != Lit::FALSE)
        {
            let values = match self.model.as_atom(default.value) {
                Some(atom) => self.text_operand(formula, atom),
                None => vec![(self.model.empty_value(id), Lit::TRUE)],
            };
            outcomes.extend(restricted(formula, values, is_active));
        }
        outcomes
    }

    /// The bounds that could take the value's place, each with the condition that it does.
    fn crossed_bounds(
        &mut self,
        formula: &mut Formula,
        id: OptionId,
        range: &Range,
        value: &Value,
    ) -> Outcomes {
        let number = number::for_range(self.config.kind(id), value.as_str());
        let mut crossed_bounds = Outcomes::new();
        for (end, atom) in range.bounds.into_iter().enumerate() {
            let is_free = !formula.or(crossed_bounds.iter().map(|(_, lit)| *lit));
            let bounds = match atom.symbol().filter(|_| range.circular[end]) {
                Some(bound) => self.text_input(formula, bound),
                None => self.text_operand(formula, atom),
            };
            for (text, is_bound) in bounds {
                let is_open = value.as_str() == ANY || text.as_str() == ANY;
                let bound = self.model.bound(id, atom, text.clone());
                let is_crossed = if is_open {
                    formula.fresh()
                } else {
                    (if end == 0 {
                        number < bound.number
                    } else {
                        number > bound.number
                    })
                    .into()
                };
                crossed_bounds.push((
                    if text.as_str() == ANY {
                        text
                    } else {
                        bound.value
                    },
                    formula.and([is_free, is_bound, is_crossed]),
                ));
            }
        }
        crossed_bounds.retain(|(_, lit)| *lit != Lit::FALSE);
        crossed_bounds
    }
}

/// That the values of two operands are in the relation. With `ANY`, they may or may not be.
fn related(
    formula: &mut Formula,
    left: &Outcomes,
    right: &Outcomes,
    relation: impl Fn(&Value, &Value) -> bool,
) -> Lit {
    if left.len() * right.len() > MAX_PAIRS {
        return formula.fresh();
    }
    let is_any = |(value, _): &&(Value, Lit)| value.as_str() == ANY;
    let mut ways = Vec::new();
    for (a, is_a) in left.iter().filter(|case| !is_any(case)) {
        let partners = formula.or(right
            .iter()
            .filter(|case| !is_any(case) && relation(a, &case.0))
            .map(|(_, lit)| *lit));
        ways.push(formula.and([*is_a, partners]));
    }
    for (_, is_open) in left.iter().chain(right).filter(is_any) {
        let either = formula.fresh();
        ways.push(formula.and([*is_open, either]));
    }
    formula.or(ways)
}

fn restricted(formula: &mut Formula, outcomes: Outcomes, condition: Lit) -> Outcomes {
    outcomes
        .into_iter()
        .map(|(value, lit)| (value, formula.and([lit, condition])))
        .collect()
}

fn merged(formula: &mut Formula, outcomes: Outcomes) -> BTreeMap<Value, Lit> {
    let mut ways: BTreeMap<Value, Vec<Lit>> = BTreeMap::new();
    outcomes
        .into_iter()
        .filter(|(_, lit)| *lit != Lit::FALSE)
        .for_each(|(value, lit)| ways.entry(value).or_default().push(lit));
    ways.into_iter()
        .map(|(value, ways)| (value, formula.or(ways)))
        .collect()
}
