//! Stratification: the order in which rules and queries run, and the refusal of recursion.

use rustc_hash::FxHashMap;

use crate::formula::model::domain::{Query, Rule};
use crate::formula::term::Pattern;
use crate::model::Graph;
use crate::source::{Result, Sources, single_spaced};

/// Past this, two terms are taken to unify, which can only make an order stricter.
const MAX_STEPS: usize = 10_000;

/// A rule runs after each one whose head unifies with a term of its body, negated or not.
pub fn in_order(rules: Vec<Rule>, sources: &Sources) -> Result<Vec<Rule>> {
    let mut by_head = FxHashMap::<_, Vec<usize>>::default();
    for (index, rule) in rules.iter().enumerate() {
        by_head
            .entry(rule.head.constructor())
            .or_default()
            .push(index);
    }
    let mut edges = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        for atom in rule.body.atoms() {
            let makers = by_head.get(&atom.constructor()).into_iter().flatten();
            edges.extend(
                makers
                    .filter(|maker| unify(&rules[**maker].head, atom))
                    .map(|maker| (index as u32, *maker as u32)),
            );
        }
    }
    let graph = Graph::new(rules.len(), edges, None).map_err(|cycle| {
        let rule = |index: &u32| &rules[*index as usize];
        let message = "these rules are recursive, which this version of FORMULA forbids";
        let mut error = sources.error_at(rule(&cycle[0]).body.statement, message);
        for Rule { head, body } in cycle.iter().map(rule) {
            let head = head.constructor().map_or("", |name| name);
            let place = body.statement.place;
            let text = single_spaced(sources.slice(place.file, body.span));
            error = error.note(format!("{}: {head} needs {text}", sources.label(place)));
        }
        error
    })?;
    let mut ranked: Vec<(u32, Rule)> = (0..)
        .map(|index| graph.rank(index))
        .take(rules.len())
        .zip(rules)
        .collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    Ok(ranked.into_iter().map(|(_, rule)| rule).collect())
}

pub fn query_order(queries: &[Query], sources: &Sources) -> Result<Vec<usize>> {
    let mut edges = Vec::new();
    for (query, index) in queries.iter().zip(0..) {
        for composition in &query.compositions {
            edges.extend(
                composition
                    .queries()
                    .into_iter()
                    .map(|used| (index, used as u32)),
            );
        }
    }
    let graph = Graph::new(queries.len(), edges, None).map_err(|cycle| {
        let names: Vec<&str> = cycle
            .iter()
            .chain(&cycle[..1])
            .map(|index| &*queries[*index as usize].name)
            .collect();
        let message = format!("{} is defined in terms of itself", names[0]);
        let error = sources.error_at(queries[cycle[0] as usize].location, message);
        error.note(format!("the cycle: {}", names.join(" needs ")))
    })?;
    Ok(graph.order().iter().map(|index| *index as usize).collect())
}

/// Unification without the occurs check. The two rules number their variables apart, so each
/// pattern is paired with a flag for its side.
fn unify(head: &Pattern, atom: &Pattern) -> bool {
    type Sided<'a> = (bool, &'a Pattern);
    let mut values = FxHashMap::<(bool, usize), Sided>::default();
    let mut pairs = vec![((false, head), (true, atom))];
    for _ in 0..MAX_STEPS {
        match pairs.pop() {
            None => break,
            Some(((a, Pattern::Variable(x)), (b, Pattern::Variable(y)))) if (a, x) == (b, y) => {}
            Some(
                ((side, Pattern::Variable(variable)), other)
                | (other, (side, Pattern::Variable(variable))),
            ) => match values.get(&(side, *variable)) {
                Some(value) => pairs.push((other, *value)),
                None => {
                    values.insert((side, *variable), other);
                }
            },
            Some(((_, Pattern::Constant(a)), (_, Pattern::Constant(b)))) if a == b => {}
            Some(((a, Pattern::Apply(f, these)), (b, Pattern::Apply(g, those)))) if f == g => {
                pairs.extend(
                    these
                        .iter()
                        .zip(those)
                        .map(|(this, that)| ((a, this), (b, that))),
                );
            }
            Some(_) => return false,
        }
    }
    true
}
