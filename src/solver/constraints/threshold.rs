//! Comparing a sum with zero. A decision diagram is far easier to solve than adders are, so it is
//! used wherever it stays small. A long sum beyond that becomes a budget.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::Sum;
use crate::solver::{Formula, Lit};

const MAX_NODES: usize = 20_000;
/// This bounds the depth of recursion.
const MAX_TERMS: usize = 2_000;
/// A sum of fewer terms is more likely to be arithmetic than a total, and goes through adders.
pub(super) const SHORTEST_BUDGET: usize = 24;
const NEVER: usize = 0;
const ALWAYS: usize = 1;

/// Each node says whether the terms from its level on reach some bound.
struct Diagram<'a> {
    terms: &'a [(Lit, i128)],
    /// The most that the terms from each level on can add.
    reach: Vec<i128>,
    /// For each level, by their lowest bound: the highest bound that means the same, and their node.
    known: Vec<BTreeMap<i128, (i128, usize)>>,
    /// A literal, and the nodes for when it fails and when it holds.
    nodes: Vec<(Lit, usize, usize)>,
    most_nodes: usize,
}

impl Sum {
    pub fn is_at_least_zero(&self, formula: &mut Formula) -> Lit {
        let bound = -self.low();
        if !bound.is_positive() || self.high().is_negative() {
            return (!bound.is_positive()).into();
        }
        let is_long = self.literals().count() >= SHORTEST_BUDGET;
        self.by_diagram(formula, &bound).unwrap_or_else(|| {
            if is_long {
                formula.pseudo_boolean(self.clone())
            } else {
                self.by_adders(formula)
            }
        })
    }

    pub(in crate::solver) fn by_adders(&self, formula: &mut Formula) -> Lit {
        let (bound, bits) = (-self.low(), self.bits(formula));
        if !bound.is_positive() || self.high().is_negative() {
            return (!bound.is_positive()).into();
        }
        let reaches = |lower, (place, bit): (usize, &Lit)| match bound.bit(place as u64) {
            true => formula.and([*bit, lower]),
            false => formula.or([*bit, lower]),
        };
        bits.iter().enumerate().fold(Lit::TRUE, reaches)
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
        // Binary numbers need their highest bits first. Other sums do best with neighbours kept together.
        let mut heaviest_first = terms.clone();
        heaviest_first.sort_by_key(|(_, weight)| -weight);
        let tries = [
            (&heaviest_first, 8 * terms.len()),
            (&terms, MAX_NODES),
            (&heaviest_first, MAX_NODES),
        ];
        tries.into_iter().find_map(|(terms, most_nodes)| {
            Diagram::encode(formula, terms, bound.to_i128()?, most_nodes)
        })
    }
}

impl Diagram<'_> {
    fn encode(
        formula: &mut Formula,
        terms: &[(Lit, i128)],
        bound: i128,
        most_nodes: usize,
    ) -> Option<Lit> {
        let mut reach = vec![0; terms.len() + 1];
        (0..terms.len())
            .rev()
            .for_each(|level| reach[level] = reach[level + 1] + terms[level].1);
        let known = vec![BTreeMap::new(); terms.len()];
        let mut diagram = Diagram {
            terms,
            reach,
            known,
            nodes: Vec::new(),
            most_nodes,
        };
        let (top, ..) = diagram.node(0, bound)?;
        let mut gates = vec![Lit::FALSE, Lit::TRUE];
        for (literal, without, with) in diagram.nodes {
            let (without, with) = (gates[without], gates[with]);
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
                    clauses
                        .into_iter()
                        .for_each(|clause| formula.clause(clause));
                    gate
                }
            });
        }
        Some(gates[top])
    }

    /// The node, and the lowest and highest bounds that it serves for. `None` once there are too many.
    fn node(&mut self, level: usize, bound: i128) -> Option<(usize, i128, i128)> {
        if bound <= 0 {
            return Some((ALWAYS, i128::MIN, 0));
        } else if bound > self.reach[level] {
            return Some((NEVER, self.reach[level] + 1, i128::MAX));
        } else if let Some((low, (high, node))) = self.known[level].range(..=bound).next_back()
            && bound <= *high
        {
            return Some((*node, *low, *high));
        }
        let (literal, weight) = self.terms[level];
        let (without, with) = (
            self.node(level + 1, bound)?,
            self.node(level + 1, bound - weight)?,
        );
        let (low, high) = (
            without.1.max(with.1.saturating_add(weight)),
            without.2.min(with.2.saturating_add(weight)),
        );
        let mut node = without.0;
        if without.0 != with.0 {
            self.nodes.push((literal, without.0, with.0));
            node = ALWAYS + self.nodes.len();
        }
        self.known[level].insert(low, (high, node));
        (self.nodes.len() <= self.most_nodes).then_some((node, low, high))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::testing::limit;

    #[test]
    fn comparisons_and_products_agree_with_arithmetic() {
        for seed in 0..60 {
            let (mut rng, mut formula) = (fastrand::Rng::with_seed(seed), Formula::new());
            let inputs: Vec<Lit> = (0..6).map(|_| formula.fresh()).collect();
            // Weights past 64 bits take the way through adders.
            let scale = BigInt::from(1) << if seed % 2 == 0 { 0 } else { 70 };
            let [a, b] = [(); 2].map(|()| {
                let start = Sum::constant(rng.i32(-9..9));
                let term =
                    |input: &Lit| Sum::count([input.being(rng.bool())]) * &rng.i32(-9..9).into();
                inputs.iter().map(term).fold(start, |sum, term| sum + term) * &scale
            });
            let product = a.times(&mut formula, &b);
            let gates = [
                product.is_at_least_zero(&mut formula),
                (a.clone() - b.clone()).is_zero(&mut formula),
            ];
            for row in 0..64 {
                let assumed = inputs
                    .iter()
                    .enumerate()
                    .map(|(place, input)| input.being(row >> place & 1 == 1));
                assert_eq!(formula.sat.solve(assumed, &limit()), Some(true));
                let [a, b, product] =
                    [&a, &b, &product].map(|sum| sum.value(|lit| formula.sat.is_true(lit)));
                assert_eq!(product, &a * &b, "seed {seed}");
                assert_eq!(
                    gates.map(|gate| formula.sat.is_true(gate)),
                    [!product.is_negative(), a == b],
                    "seed {seed}"
                );
            }
        }
    }
}
