//! Why a query has its truth (its provenance): the queries with bodies that decide it, and the
//! bindings and derivations behind each.

use rustc_hash::FxHashSet;

use crate::formula::eval::evaluate::Interpretation;
use crate::formula::eval::facts::{MAX_STEPS, matched, propagate_equations};
use crate::formula::model::body::{Body, Step};
use crate::formula::model::domain::{Domain, Query};
use crate::formula::syntax::Composition;
use crate::formula::term::{Bindings, Pattern, Term};
use crate::source::{Place, single_spaced};

const MAX_DERIVATION_DEPTH: usize = 6;

/// One line of a diagnosis, with the lines below it.
#[derive(Default)]
pub struct Witness {
    pub text: String,
    /// The fact that the text is chiefly about.
    pub fact: Option<Term>,
    /// Each fact or missing term here, as its constructor applied to its first argument alone.
    pub subjects: Vec<Term>,
    pub place: Option<Place>,
    pub because: Vec<Witness>,
}

pub struct Diagnosis<'a> {
    pub domain: &'a Domain,
    pub interpretation: &'a Interpretation,
    /// For each query, and for each list below it.
    pub max_witnesses: usize,
}

impl Diagnosis<'_> {
    /// The queries whose own bodies give this one its truth.
    pub fn deciding_queries(&self, query: usize) -> Vec<usize> {
        let truths = &self.interpretation.truths;
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        let start = Composition::Query(query);
        let mut waiting = vec![&start];
        while let Some(composition) = waiting.pop() {
            let truth = composition.holds(truths);
            let below = match composition {
                Composition::Query(index) if !seen.insert(*index) => continue,
                Composition::Query(index) => {
                    let Query {
                        bodies,
                        compositions,
                        ..
                    } = &self.domain.queries[*index];
                    let is_explained = truth && compositions.iter().any(|each| each.holds(truths));
                    if !bodies.is_empty() && !is_explained {
                        found.push(*index);
                    }
                    compositions
                }
                Composition::Not(inner) => {
                    waiting.push(inner);
                    continue;
                }
                Composition::And(each) | Composition::Or(each) => each,
            };
            waiting.extend(
                below
                    .iter()
                    .rev()
                    .filter(|part| part.holds(truths) == truth),
            );
        }
        found
    }

    /// Its matches if it holds. If it fails: the facts that block it, or else what it looks for.
    pub fn witnesses(&self, query: usize) -> Vec<Witness> {
        let facts = &self.interpretation.facts;
        let mut witnesses = Vec::new();
        facts.allow(MAX_STEPS);
        for body in &self.domain.queries[query].bodies {
            if self.interpretation.truths[query] {
                facts.each_solution(body, &mut |bindings| {
                    witnesses.push(self.solution(body, bindings, 0));
                    witnesses.len() < self.max_witnesses
                });
                continue;
            }
            let before = witnesses.len();
            let mut seen = FxHashSet::default();
            facts.each_positive(body, &mut |bindings| {
                let new = facts
                    .blockers(body, bindings)
                    .into_iter()
                    .filter(|fact| seen.insert(fact.clone()));
                witnesses.extend(
                    new.take(self.max_witnesses)
                        .map(|fact| self.fact("blocked by ", &fact, 0)),
                );
                witnesses.len() < self.max_witnesses
            });
            if witnesses.len() == before {
                let atoms = body.steps.iter().filter_map(Step::atom);
                let known = propagate_equations(&body.steps, vec![None; body.variables.len()]);
                let subjects = atoms
                    .filter_map(|(_, pattern)| subject(pattern, &known))
                    .collect();
                let text = format!(
                    "nothing matches {}",
                    single_spaced(
                        self.domain
                            .sources
                            .slice(body.statement.place.file, body.span)
                    )
                );
                witnesses.push(Witness {
                    text,
                    subjects,
                    place: Some(body.statement.place),
                    ..Witness::default()
                });
            }
        }
        witnesses
    }

    fn solution(&self, body: &Body, bindings: &Bindings, depth: usize) -> Witness {
        let named = body
            .variables
            .iter()
            .zip(bindings)
            .filter(|(name, _)| !name.is_empty());
        let named: Vec<String> = named
            .filter_map(|(name, term)| Some(format!("{name} = {}", term.as_ref()?)))
            .collect();
        let mut witness = Witness {
            text: named.join(", "),
            fact: matched(&body.steps, bindings).next().cloned(),
            ..Witness::default()
        };
        for (whole, _) in body.steps.iter().filter_map(Step::atom) {
            let Some(support) = bindings[whole]
                .as_ref()
                .map(|fact| self.fact("", fact, depth))
            else {
                continue;
            };
            // A fact that has a name is in the text already, unless there is more to say of it.
            if body.variables[whole].is_empty() || !support.because.is_empty() {
                witness.because.push(support);
            } else {
                witness.subjects.extend(support.subjects);
            }
        }
        for negation in &body.negations {
            let known = propagate_equations(negation, bindings.clone());
            for (_, pattern) in negation.iter().filter_map(Step::atom) {
                let text = format!(
                    "there is no {}{}",
                    if has_tests(negation) { "fitting " } else { "" },
                    pattern.spelled(&known)
                );
                witness.because.push(Witness {
                    text,
                    subjects: subject(pattern, &known).into_iter().collect(),
                    ..Witness::default()
                });
            }
        }
        if named.is_empty() && !witness.because.is_empty() {
            let mut first = witness.because.remove(0);
            first.because.append(&mut witness.because);
            return first;
        }
        witness
    }

    fn fact(&self, prefix: &str, fact: &Term, depth: usize) -> Witness {
        let subjects = fact
            .constructor()
            .map(|name| Term::apply(name, fact.arguments().first().cloned()))
            .into_iter()
            .collect();
        let mut witness = Witness {
            text: format!("{prefix}{fact}"),
            fact: Some(fact.clone()),
            subjects,
            ..Witness::default()
        };
        if let Some((rule, bindings)) = self.interpretation.derivations.get(fact) {
            let body = &self.domain.rules[*rule].body;
            witness.place = Some(body.statement.place);
            // Derivations share facts, so the tree can be exponential: each node spends steps.
            if depth < MAX_DERIVATION_DEPTH
                && body.atoms().next().is_some()
                && self.interpretation.facts.spend(1_000)
            {
                witness.text += ", by a rule";
                witness
                    .because
                    .push(self.solution(body, bindings, depth + 1));
            }
        }
        witness
    }
}

/// Whether something is checked after the negated atom has matched.
fn has_tests(negation: &[Step]) -> bool {
    negation.last().is_some_and(|step| step.atom().is_none())
}

fn subject(pattern: &Pattern, bindings: &Bindings) -> Option<Term> {
    Some(Term::apply(
        pattern.constructor()?,
        [pattern.arguments().first()?.term(bindings)?],
    ))
}
