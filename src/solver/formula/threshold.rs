//! Compares a sum with zero, in the cheapest of three ways.
//!
//! A binary decision diagram is far easier to solve than adders are, so it is used wherever it
//! stays small. Nodes are shared by intervals of bounds. Beyond that, a long sum becomes a lazy
//! pseudo-Boolean constraint, and a short one goes through adders.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::sum::Sum;
use crate::solver::{Formula, Lit};

const MAX_NODES: usize = 20_000;
/// This bounds the depth of recursion.
const MAX_TERMS: usize = 2_000;
/// A sum of fewer terms is more likely to be arithmetic than a total, and goes through adders.
pub const MIN_LAZY_TERMS: usize = 24;
const NEVER: usize = 0;
const ALWAYS: usize = 1;

/// Each node says whether the terms from its level on reach some bound.
struct Diagram<'a> {
    terms: &'a [(Lit, i128)],
    /// The most that the terms from each level on can add.
    remaining: Vec<i128>,
    /// For each level, by their lowest bound: the highest bound that means the same, and their
    /// node.
    known: Vec<BTreeMap<i128, (i128, usize)>>,
    /// A literal, and the nodes for when it fails and when it holds.
    nodes: Vec<(Lit, usize, usize)>,
    max_nodes: usize,
}

impl Sum {
    pub fn is_at_least_zero(&self, formula: &mut Formula) -> Lit {
        let bound = -self.low();
        if !bound.is_positive() || self.high().is_negative() {
            return (!bound.is_positive()).into();
        }
        let is_long = self.literals().count() >= MIN_LAZY_TERMS;
        self.by_diagram(formula, &bound).unwrap_or_else(|| {
            if is_long {
                formula.pseudo_boolean(self.clone())
            } else {
                self.by_adders(formula)
            }
        })
    }

    pub(in crate::solver) fn by_adders(&self, formula: &mut Formula) -> Lit {
        let bound = -self.low();
        let bits = self.bits(formula);
        if !bound.is_positive() || self.high().is_negative() {
            return (!bound.is_positive()).into();
        }
        // Whether the bits so far are at least those of the bound.
        let mut reaches = Lit::TRUE;
        for (place, bit) in bits.into_iter().enumerate() {
            reaches = if bound.bit(place as u64) {
                formula.and([bit, reaches])
            } else {
                formula.or([bit, reaches])
            };
        }
        reaches
    }

    pub fn is_zero(&self, formula: &mut Formula) -> Lit {
        let sides = [
            self.is_at_least_zero(formula),
            (-self.clone()).is_at_least_zero(formula),
        ];
        formula.and(sides)
    }

    fn by_diagram(&self, formula: &mut Formula, bound: &BigInt) -> Option<Lit> {
        let terms = self
            .terms()
            .map(|(literal, weight)| Some((literal, weight.to_i64()?.into())));
        let terms: Vec<(Lit, i128)> = terms
            .collect::<Option<Vec<_>>>()
            .filter(|terms| terms.len() <= MAX_TERMS)?;
        // Binary numbers need their highest bits first. Other sums do best in the model's order.
        let mut heaviest_first = terms.clone();
        heaviest_first.sort_by_key(|(_, weight)| -weight);
        let tries = [
            (&heaviest_first, 8 * terms.len()),
            (&terms, MAX_NODES),
            (&heaviest_first, MAX_NODES),
        ];
        tries.into_iter().find_map(|(terms, max_nodes)| {
            Diagram::encode(formula, terms, bound.to_i128()?, max_nodes)
        })
    }
}

impl Diagram<'_> {
    fn encode(
        formula: &mut Formula,
        terms: &[(Lit, i128)],
        bound: i128,
        max_nodes: usize,
    ) -> Option<Lit> {
        let mut remaining = vec![0; terms.len() + 1];
        for level in (0..terms.len()).rev() {
            remaining[level] = remaining[level + 1] + terms[level].1;
        }
        let known = vec![BTreeMap::new(); terms.len()];
        let mut diagram = Diagram {
            terms,
            remaining,
            known,
            nodes: Vec::new(),
            max_nodes,
        };
        let (top, ..) = diagram.node(0, bound)?;
        let mut gates = vec![Lit::FALSE, Lit::TRUE];
        for (literal, without, with) in diagram.nodes {
            let without = gates[without];
            let with = gates[with];
            gates.push(match (without, with) {
                (Lit::FALSE, _) => formula.and([literal, with]),
                (_, Lit::TRUE) => formula.or([literal, without]),
                _ => {
                    let gate = formula.fresh();
                    let clauses = [
                        &[!without, gate][..],
                        &[!literal, !with, gate],
                        &[!gate, with],
                        &[!gate, literal, without],
                    ];
                    for clause in clauses {
                        formula.clause(clause);
                    }
                    gate
                }
            });
        }
        Some(gates[top])
    }

    /// The node, and the lowest and highest bounds that it serves. `None` once there are too many.
    fn node(&mut self, level: usize, bound: i128) -> Option<(usize, i128, i128)> {
        if bound <= 0 {
            return Some((ALWAYS, i128::MIN, 0));
        } else if bound > self.remaining[level] {
            return Some((NEVER, self.remaining[level] + 1, i128::MAX));
        } else if let Some((low, (high, node))) = self.known[level].range(..=bound).next_back()
            && bound <= *high
        {
            return Some((*node, *low, *high));
        }
        let (literal, weight) = self.terms[level];
        let without = self.node(level + 1, bound)?;
        let with = self.node(level + 1, bound - weight)?;
        let low = without.1.max(with.1.saturating_add(weight));
        let high = without.2.min(with.2.saturating_add(weight));
        let mut node = without.0;
        if without.0 != with.0 {
            self.nodes.push((literal, without.0, with.0));
            node = ALWAYS + self.nodes.len();
        }
        self.known[level].insert(low, (high, node));
        (self.nodes.len() <= self.max_nodes).then_some((node, low, high))
    }
}
