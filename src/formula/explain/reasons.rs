//! Turns a diagnosis into the reasons that the fronts show.

use super::diagnosis::{Diagnosis, Witness};
use crate::formula::eval::config::Config;
use crate::model::{Evaluation, Fact, OptionId, Reason, Value};

const MAX_WITNESSES: usize = 6;

impl Config {
    /// Why the query has the truth that it has.
    pub fn diagnose(&self, query: usize) -> Vec<Reason> {
        let interpretation = self.interpretation();
        if let Err(error) = self.domain.check_limits(interpretation) {
            let place = interpretation.overflow.map(|at| at.place);
            return vec![Reason::note(error.message(), place)];
        }
        let diagnosis = Diagnosis {
            domain: &self.domain,
            interpretation,
            max_witnesses: MAX_WITNESSES + 1,
        };
        let mut reasons = Vec::new();
        for deciding in diagnosis.deciding_queries(query) {
            let mut because = self.reasons(diagnosis.witnesses(deciding));
            if because.len() > MAX_WITNESSES {
                because.truncate(MAX_WITNESSES);
                because.push(Reason::note("and more", None));
            }
            if deciding == query {
                reasons.extend(because);
                continue;
            }
            let option = OptionId(deciding as u32);
            let verb = if interpretation.truths[deciding] {
                "holds, with:"
            } else {
                "fails:"
            };
            let heading = Fact::rule(option, verb, "");
            reasons.push(Reason::new(heading, self.place(option)).because(because));
        }
        reasons
    }

    fn reasons(&self, witnesses: Vec<Witness>) -> Vec<Reason> {
        let mut reasons = Vec::new();
        for Witness {
            text,
            fact,
            place,
            because,
            ..
        } in witnesses
        {
            let reason = match fact.and_then(|fact| self.universe.ids.get(&fact)) {
                Some(&option) if *self.value(option) == Value::Y => {
                    Reason::new(Fact::About { option, text }, place.or(self.place(option)))
                }
                _ => Reason::note(text, place),
            };
            reasons.push(reason.because(self.reasons(because)));
        }
        reasons
    }
}
