//! Questions about all the products at once: which features are dead, core or falsely optional, and how many there are.

use std::time::Duration;

use crate::features::encode::Shape;
use crate::features::eval::Config;
use crate::features::eval::{Standing, State};
use crate::model::{Fact, OptionId, Value};
use crate::solver::{Answer, Count, Existence, Findings, Limit, Lit, count_solutions};

const TIME_FOR_LINT: Duration = Duration::from_secs(60);

impl Config {
    pub fn features_fixed_at(&self, state: &State, value: &Value) -> Vec<OptionId> {
        let is_so = |id: &OptionId| {
            state.standings[id.index()] == Standing::Fixed && state.values[id.index()] == *value
        };
        self.features().filter(is_so).collect()
    }

    fn features(&self) -> impl Iterator<Item = OptionId> {
        self.menu
            .options
            .iter()
            .copied()
            .filter(|id| self.model.item(*id).is_feature)
    }

    pub fn survey(&self) -> Findings {
        let is_unknown =
            |state: &State, id: OptionId| state.standings[id.index()] == Standing::Unknown;
        let more_patient = self
            .features()
            .any(|id| is_unknown(&self.base, id))
            .then(|| self.settled(Vec::new(), TIME_FOR_LINT));
        let (state, limit) = (
            more_patient.as_ref().unwrap_or(&self.base),
            Limit::new(TIME_FOR_LINT),
        );
        if let Answer::No(_) = state.existence {
            return Findings {
                existence: Existence::Refuted(self.proof(&[], &[], Fact::Decided, &limit)),
                ..Findings::default()
            };
        }
        let mut findings = Findings {
            dead: self.features_fixed_at(state, &Value::N),
            core: self.features_fixed_at(state, &Value::Y),
            undecided: self
                .features()
                .filter(|id| is_unknown(state, *id))
                .collect(),
            ..Findings::default()
        };
        let mut oracle = self.oracle(&state.encoding);
        if oracle.decide(&[], &limit) != Answer::Yes {
            return Findings {
                existence: Existence::Unknown,
                ..findings
            };
        }
        let is_in = |feature| state.encoding.switch(feature).unwrap_or(Lit::FALSE);
        let (mut can_stay_out, mut is_optional) = (
            vec![Answer::No(None); state.values.len()],
            vec![false; state.values.len()],
        );
        for group in &self.model.groups {
            for (member, _) in group
                .members
                .iter()
                .filter(|(_, is_optional)| *is_optional || !group.takes_all())
            {
                is_optional[member.index()] = state.values[member.index()] != Value::N;
                if can_stay_out[member.index()] != Answer::Yes {
                    can_stay_out[member.index()] =
                        oracle.is_possible(&[is_in(group.parent), !is_in(*member)], &limit);
                }
            }
        }
        for feature in self
            .features()
            .filter(|id| is_optional[id.index()] && !is_unknown(state, *id))
        {
            match can_stay_out[feature.index()] {
                Answer::Yes => {}
                Answer::No(_) => findings.false_optional.push(feature),
                Answer::Unknown => findings.undecided.push(feature),
            }
        }
        findings
    }

    /// Every literal that the others follow from, a number's highest bit first. None if there is no number.
    fn arithmetic_inputs(&self) -> Vec<Lit> {
        let encoding = &self.state.encoding;
        let has_numbers = encoding
            .shapes
            .iter()
            .any(|shape| matches!(shape, Shape::Number(_)));
        let switches = self
            .menu
            .options
            .iter()
            .filter_map(|option| encoding.switch(*option));
        let literals = |shape: &Shape| match shape {
            Shape::Symbols(cases) => cases.iter().map(|(_, literal)| *literal).collect(),
            _ => Vec::new(),
        };
        let free =
            encoding
                .free
                .iter()
                .filter_map(|(free, _)| match &encoding.shapes[free.index()] {
                    Shape::Number(number) => Some(number.above.literals().rev()),
                    _ => None,
                });
        switches
            .chain(encoding.shapes.iter().flat_map(literals))
            .chain(free.flatten())
            .filter(|_| has_numbers)
            .collect()
    }

    pub fn count_products(&self, features_only: bool, limit: &Limit) -> Count {
        let (encoding, state) = (&self.state.encoding, &self.state);
        let mut oracle = self.oracle(encoding);
        let mut given = encoding.literals(&state.decisions);
        match oracle.decide(&given, limit) {
            Answer::Yes => {}
            Answer::No(_) => return Count::Exactly(0u8.into()),
            Answer::Unknown if limit.is_reached() => return Count::OutOfTime,
            Answer::Unknown => {
                return encoding
                    .free
                    .first()
                    .map_or(Count::OutOfTime, |(free, _)| Count::Undecidable(*free));
            }
        }
        // A product off the grid stands for infinitely many, unless arithmetic might pin it down.
        let is_exact = matches!(oracle.allows(encoding.is_loose, limit), Answer::No(_));
        let escapes: Vec<_> = encoding
            .free
            .iter()
            .filter(|(_, is_escaped)| !matches!(oracle.allows(*is_escaped, limit), Answer::No(_)))
            .collect();
        let is_infinite = |(_, is_escaped): &&&(OptionId, Lit)| {
            oracle.is_possible(&[*is_escaped, !encoding.is_loose], limit) == Answer::Yes
        };
        match (
            escapes.iter().filter(|_| !features_only).find(is_infinite),
            escapes.first(),
        ) {
            (Some((attribute, _)), _) => return Count::Infinite(*attribute),
            _ if limit.is_reached() => return Count::OutOfTime,
            (_, Some((attribute, _))) if !features_only || !is_exact => {
                return Count::Undecidable(*attribute);
            }
            _ => {}
        }
        let forced = self
            .model
            .ids()
            .filter(|id| state.values[id.index()] != Value::Open);
        given.extend(forced.filter_map(|id| {
            Some(
                encoding
                    .switch(id)?
                    .being(state.values[id.index()] == Value::Y),
            )
        }));
        let features: Vec<Lit> = self
            .features()
            .filter_map(|id| encoding.switch(id))
            .collect();
        let has_attributes = features.len() < state.values.len();
        let counted = (features_only && has_attributes).then_some(&features[..]);
        count_solutions(
            &encoding.cnf,
            &given,
            counted,
            &self.arithmetic_inputs(),
            limit,
        )
        .map_or(Count::OutOfTime, Count::Exactly)
    }
}
