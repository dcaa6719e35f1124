//! A set of facts, and the search for a body's matches in it: an indexed nested-loop join.
//!
//! Every search spends from a limit on steps, so that no domain can hang or fill the memory.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::formula::model::body::{Body, Step};
use crate::formula::model::domain::{Domain, Rule};
use crate::formula::term::{Bindings, Pattern, Term};

pub const MAX_STEPS: usize = 5_000_000;

pub const MAX_TERM_SIZE: usize = 1_000;

/// A constructor, and perhaps the place and the value of one argument.
type Key = (Arc<str>, Option<(usize, Term)>);

/// A set of facts, indexed by constructor and by each argument.
pub struct Facts {
    all: FxHashSet<Term>,
    index: FxHashMap<Key, Vec<Term>>,
    steps_left: Cell<usize>,
}

impl Facts {
    pub fn new(facts: impl IntoIterator<Item = Term>, max_steps: usize) -> Facts {
        let mut new = Facts {
            all: FxHashSet::default(),
            index: FxHashMap::default(),
            steps_left: max_steps.into(),
        };
        for fact in facts {
            new.insert(fact);
        }
        new
    }

    /// Returns whether it is new.
    pub fn insert(&mut self, fact: Term) -> bool {
        let Some(constructor) = fact.constructor() else {
            return false;
        };
        if !self.all.insert(fact.clone()) {
            return false;
        }
        for key in fact
            .arguments()
            .iter()
            .cloned()
            .enumerate()
            .map(Some)
            .chain([None])
        {
            self.index
                .entry((constructor.clone(), key))
                .or_default()
                .push(fact.clone());
        }
        true
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps_left.get() == 0
    }

    pub fn allow(&self, steps: usize) {
        self.steps_left.set(steps);
    }

    /// Returns whether any steps were left.
    pub fn spend(&self, steps: usize) -> bool {
        self.steps_left
            .replace(self.steps_left.get().saturating_sub(steps))
            > 0
    }

    /// Calls `visit` for each way through the steps. Returns false once `visit` does, or once the
    /// steps have run out.
    pub fn each_match(
        &self,
        steps: &[Step],
        bindings: &Bindings,
        visit: &mut dyn FnMut(&Bindings) -> bool,
    ) -> bool {
        let Some((step, rest)) = steps.split_first() else {
            return visit(bindings);
        };
        let mut descend = |test: &dyn Fn(&mut Bindings) -> bool| {
            let mut extended = bindings.clone();
            self.spend(1 + bindings.len() / 4)
                && (!test(&mut extended) || self.each_match(rest, &extended, visit))
        };
        match step {
            Step::Compare(_, [built, _]) if is_too_large(built, bindings) => {
                self.allow(0);
                false
            }
            Step::Compare(sign, sides) => descend(&|bindings| compare(sign, sides, bindings)),
            Step::Match(whole, pattern) => self
                .candidates(&bindings[*whole], pattern, bindings)
                .iter()
                .all(|fact| {
                    descend(&|bindings| {
                        pattern.matches(fact, bindings)
                            && Pattern::Variable(*whole).matches(fact, bindings)
                    })
                }),
        }
    }

    /// The shortest list that holds every fact which can match.
    fn candidates(&self, whole: &Option<Term>, pattern: &Pattern, bindings: &Bindings) -> &[Term] {
        if let Some(fact) = whole.clone().or_else(|| pattern.term(bindings)) {
            return self.all.get(&fact).map_or(&[], std::slice::from_ref);
        }
        let known = pattern
            .arguments()
            .iter()
            .enumerate()
            .filter_map(|(place, each)| Some(Some((place, each.term(bindings)?))));
        let listed = |key| {
            pattern
                .constructor()
                .and_then(|name| self.index.get(&(name.clone(), key)))
                .map_or(&[][..], Vec::as_slice)
        };
        known
            .chain([None])
            .map(listed)
            .min_by_key(|facts| facts.len())
            .unwrap_or_default()
    }

    /// As `each_match`, for the positive part of a body.
    pub fn each_positive(&self, body: &Body, visit: &mut dyn FnMut(&Bindings) -> bool) -> bool {
        self.each_match(&body.steps, &vec![None; body.variables.len()], visit)
    }

    /// As `each_match`, for a whole body.
    pub fn each_solution(&self, body: &Body, visit: &mut dyn FnMut(&Bindings) -> bool) -> bool {
        self.each_positive(body, &mut |bindings| {
            let is_clear = body
                .negations
                .iter()
                .all(|negation| self.each_match(negation, bindings, &mut |_| false));
            !is_clear || visit(bindings)
        })
    }

    /// The facts that would make one of the body's negations fail.
    pub fn blockers(&self, body: &Body, bindings: &Bindings) -> Vec<Term> {
        let mut found = Vec::new();
        for negation in &body.negations {
            self.each_match(negation, bindings, &mut |inner| {
                found.extend(matched(negation, inner).cloned());
                true
            });
        }
        found
    }

    /// The rule's head, unless that is ill typed. One that is too large uses up all the steps.
    pub fn conclusion(&self, domain: &Domain, rule: &Rule, bindings: &Bindings) -> Option<Term> {
        let fact = rule.head.term(bindings)?;
        let size = fact.parts().take(MAX_TERM_SIZE + 1).count();
        self.spend(if size > MAX_TERM_SIZE {
            usize::MAX
        } else {
            size
        });
        (size <= MAX_TERM_SIZE && domain.is_well_typed(&fact)).then_some(fact)
    }
}

/// Equations can double a term at each step.
pub fn is_too_large(built: &Pattern, bindings: &Bindings) -> bool {
    built.constructor().is_some()
        && built
            .term(bindings)
            .is_some_and(|term| term.parts().nth(MAX_TERM_SIZE).is_some())
}

/// The facts that the steps have found.
pub fn matched<'a>(steps: &'a [Step], bindings: &'a Bindings) -> impl Iterator<Item = &'a Term> {
    steps
        .iter()
        .filter_map(|step| bindings[step.atom()?.0].as_ref())
}

/// Order is defined among numbers, and among strings.
pub fn compare(sign: &str, [left, right]: &[Pattern; 2], bindings: &mut Bindings) -> bool {
    let Some(left) = left.term(bindings) else {
        return false;
    };
    if sign == "=" {
        return right.matches(&left, bindings);
    }
    let Some(right) = right.term(bindings) else {
        return false;
    };
    let is_ordered = matches!(
        (&left, &right),
        (Term::Number(_), Term::Number(_)) | (Term::Text(_), Term::Text(_))
    );
    match sign {
        "!=" => left != right,
        "<" => is_ordered && left < right,
        "<=" => is_ordered && left <= right,
        ">" => is_ordered && left > right,
        _ => is_ordered && left >= right,
    }
}

/// The bindings, with all that the equations among the steps add to them. No fact is looked up.
pub fn propagate_equations(steps: &[Step], mut bindings: Bindings) -> Bindings {
    for step in steps {
        match step {
            Step::Compare(_, [built, _]) if is_too_large(built, &bindings) => {}
            Step::Compare(sign, sides) => {
                compare(sign, sides, &mut bindings);
            }
            Step::Match(whole, pattern) => {
                if let Some(fact) = bindings[*whole].clone() {
                    pattern.matches(&fact, &mut bindings);
                }
            }
        }
    }
    bindings
}
