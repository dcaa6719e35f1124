//! The order in which rules and queries run, and the refusal of recursion.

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
    rules.iter().enumerate().for_each(|(index, rule)| {
        by_head
            .entry(rule.head.constructor())
            .or_default()
            .push(index)
    });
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
    let graph = Graph::new(rules.len(), &edges, None).map_err(|cycle| {
        let rule = |index: &u32| &rules[*index as usize];
        let error = sources.error(
            rule(&cycle[0]).body.place,
            "these rules are recursive, which this version of FORMULA forbids",
        );
        cycle
            .iter()
            .map(rule)
            .fold(error, |error, Rule { head, body }| {
                let (head, text) = (
                    head.constructor().map_or("", |name| name),
                    single_spaced(sources.slice(body.place.file, body.span)),
                );
                error.note(format!(
                    "{}: {head} needs {text}",
                    sources.label(body.place)
                ))
            })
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
    let used = |(query, index): (&Query, u32)| {
        query
            .compositions
            .iter()
            .flat_map(|composition| composition.queries())
            .map(|used| (index, used as u32))
            .collect::<Vec<_>>()
    };
    let edges: Vec<(u32, u32)> = queries.iter().zip(0..).flat_map(used).collect();
    let graph = Graph::new(queries.len(), &edges, None).map_err(|cycle| {
        let names: Vec<&str> = cycle
            .iter()
            .chain(&cycle[..1])
            .map(|index| &*queries[*index as usize].name)
            .collect();
        let error = sources.error(
            queries[cycle[0] as usize].place,
            format!("{} is defined in terms of itself", names[0]),
        );
        error.note(format!("the cycle: {}", names.join(" needs ")))
    })?;
    Ok(graph.order().iter().map(|index| *index as usize).collect())
}

/// The two have no variable in common, so each comes with a side. There is no check for a variable
/// occurring in its own value.
fn unify(head: &Pattern, atom: &Pattern) -> bool {
    type Sided<'a> = (bool, &'a Pattern);
    let (mut values, mut pairs) = (
        FxHashMap::<(bool, usize), Sided>::default(),
        vec![((false, head), (true, atom))],
    );
    for _ in 0..MAX_STEPS {
        match pairs.pop() {
            None => break,
            Some(((a, Pattern::Variable(x)), (b, Pattern::Variable(y)))) if (a, x) == (b, y) => {}
            Some(
                ((side, Pattern::Variable(variable)), other)
                | (other, (side, Pattern::Variable(variable))),
            ) => match values.get(&(side, *variable)) {
                Some(value) => pairs.push((other, *value)),
                None => _ = values.insert((side, *variable), other),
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
