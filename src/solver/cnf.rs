//! A finished formula in conjunctive normal form, which any number of solvers can share.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::formula::PseudoBoolean;
use super::{Formula, Lit};
use crate::source::printable;

pub struct Cnf {
    pub(super) variable_count: i32,
    /// Clauses that only give names to things, and so hold whatever a proof leaves out.
    pub(super) gates: Vec<Vec<Lit>>,
    /// Gates over long sums, which have no clauses yet.
    pub(super) pseudo_booleans: Vec<PseudoBoolean>,
    /// Clauses that restrict, each with the number of the rule that it comes from.
    pub rules: Vec<(usize, Vec<Lit>)>,
}

impl Formula {
    pub fn into_cnf(self) -> Cnf {
        Cnf {
            variable_count: self.variable_count(),
            gates: self.transcript.unwrap_or_default(),
            pseudo_booleans: self.pseudo_booleans,
            rules: Vec::new(),
        }
    }
}

impl Cnf {
    pub(super) fn of_clauses(variable_count: i32, clauses: Vec<Vec<Lit>>) -> Cnf {
        Cnf {
            variable_count,
            gates: clauses,
            pseudo_booleans: Vec::new(),
            rules: Vec::new(),
        }
    }

    /// Every clause that can fail, without repeated or constant literals.
    pub(super) fn clauses(&self) -> impl Iterator<Item = Vec<Lit>> {
        let simplified = |clause: &Vec<Lit>| {
            let mut clause = clause.clone();
            clause.sort_unstable_by_key(|lit| lit.index());
            clause.dedup();
            let can_fail =
                !clause.contains(&Lit::TRUE) && clause.windows(2).all(|pair| pair[0] != !pair[1]);
            clause.retain(|lit| *lit != Lit::FALSE);
            can_fail.then_some(clause)
        };
        let all = self
            .gates
            .iter()
            .chain(self.rules.iter().map(|(_, clause)| clause));
        [vec![Lit::TRUE]]
            .into_iter()
            .chain(all.filter_map(simplified))
    }

    /// The same formula in clauses alone: each pseudo-Boolean constraint is expanded into adders.
    pub(super) fn expanded(&self) -> Cnf {
        let mut formula = Formula::recording_after(self.variable_count);
        for constraint in &self.pseudo_booleans {
            constraint.expand(&mut formula, Lit::TRUE);
        }
        let adders = formula.into_cnf();
        Cnf {
            gates: [&self.gates[..], &adders.gates].concat(),
            rules: self.rules.clone(),
            ..adders
        }
    }

    /// The same formula, as it would be without some rules.
    pub fn without(&self, left_out: &[usize]) -> Cnf {
        let left_out = FxHashSet::from_iter(left_out);
        let rules = self
            .rules
            .iter()
            .filter(|(number, _)| !left_out.contains(number))
            .cloned()
            .collect();
        Cnf {
            variable_count: self.variable_count,
            gates: self.gates.clone(),
            pseudo_booleans: self.pseudo_booleans.clone(),
            rules,
        }
    }

    /// `c VARIABLE NAME` gives each name to a variable that equals its literal.
    pub fn dimacs(&self, names: &[(String, Lit)]) -> String {
        let cnf = self.expanded();
        let mut text = String::new();
        let mut variable_count = cnf.variable_count;
        let mut clauses: Vec<Vec<Lit>> = cnf.clauses().chain([vec![Lit::OFFERED_ONLY]]).collect();
        for (name, literal) in names {
            // Readers of DIMACS expect a name to belong to a variable, not to a negated one.
            let mut variable = *literal;
            if literal.0 < 0 {
                variable_count += 1;
                variable = Lit(variable_count);
                clauses.push(vec![variable, !*literal]);
                clauses.push(vec![!variable, *literal]);
            }
            let _ = writeln!(text, "c {} {}", variable.0, printable(name));
        }
        let _ = writeln!(text, "p cnf {variable_count} {}", clauses.len());
        for clause in clauses {
            for literal in clause {
                let _ = write!(text, "{} ", literal.0);
            }
            text.push_str("0\n");
        }
        text
    }
}
