//! Words an unsat core: its rules and decisions, in an order that reads as a chain from the goal.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::question::Question;
use crate::features::encode::Rule;
use crate::features::eval::{Config, Task, range};
use crate::features::model::{Expr, ROOT};
use crate::model::{Fact, Goal, OptionId, Reason, Schema, abridged};
use crate::solver::{Core, Limit, Oracle};
use crate::source::shortened;

const TIME_FOR_A_PROOF: Duration = Duration::from_secs(2);
const MAX_RULES: usize = 12;
const MAX_RULES_WITH_A_TOTAL: usize = 4;
const MAX_TOTALS: usize = 2;
const MAX_NAMES: usize = 5;
const MAX_QUOTE_LENGTH: usize = 160;

struct Citation {
    reason: Reason,
    mentions: Vec<OptionId>,
}

impl Config {
    /// Why the decisions rule the goals out. Without goals, why the model has no product.
    pub fn cached_proof(&self, goals: &[Goal]) -> Vec<Reason> {
        if let Some(known) = self.cache.borrow().proofs.get(goals) {
            return known.clone();
        }
        if self.defers(|| Task::Proof(goals.to_vec())) {
            return vec![Reason::note("the solver is looking for the cause", None)];
        }
        let limit = self.limit(TIME_FOR_A_PROOF);
        let proof = self.proof(goals, &self.state.decisions, Fact::Decided, &limit);
        self.cache
            .borrow_mut()
            .proofs
            .insert(goals.to_vec(), proof.clone());
        proof
    }

    /// Why the given values rule the goals out. `fact` words each given value that is to blame.
    pub fn proof(
        &self,
        goals: &[Goal],
        given: &[Goal],
        fact: fn(Goal) -> Fact,
        limit: &Limit,
    ) -> Vec<Reason> {
        let question = self.question(goals, given);
        let Some(Core { rules, decisions }) = self.core(&question, limit) else {
            return Vec::new();
        };
        // That the root is in goes without saying. Constraints say the most, and come last in the
        // formula, so the rules are taken in reverse.
        let worth_citing = rules.iter().rev().filter(|number| {
            rules.len() == 1 || !matches!(question.encoding.rules[**number], Rule::Root)
        });
        let citations = worth_citing
            .map(|number| self.cite(&question, *number))
            .collect();
        let reasons = chained(citations, goals);
        // A calculated attribute is no rule of the formula, so no core has it.
        let items = goals.iter().map(|goal| self.model.item(goal.option));
        let own = items
            .filter(|item| item.sort.is_number())
            .filter_map(|item| item.definition);
        let is_new = |reason: &Reason| !reasons.iter().any(|known| known.fact == reason.fact);
        let definitions: Vec<Reason> = own.map(|index| self.quote(index)).filter(is_new).collect();
        let blamed = decisions
            .into_iter()
            .map(|index| Reason::new(fact(question.given[index].clone()), None));
        definitions
            .into_iter()
            .chain(reasons)
            .chain(blamed)
            .collect()
    }

    fn cite(&self, question: &Question, number: usize) -> Citation {
        let model = &*self.model;
        let place_of = |item: OptionId| model.item(item).location.place;
        let (fact, place, others) = match question.encoding.rules[number] {
            Rule::Root => (
                Fact::rule(ROOT, "is the root", ""),
                place_of(ROOT),
                Vec::new(),
            ),
            Rule::NeedsParent(feature) => {
                let parents = model.item(feature).parents.clone();
                let fact = Fact::rule(feature, "is part of", self.listed(&parents, " or "));
                (fact, place_of(feature), parents)
            }
            Rule::Mandatory(group, member) => {
                let fact = Fact::rule(model.groups[group].parent, "always has", self.name(member));
                (fact, place_of(member), vec![member])
            }
            Rule::AtLeast(index) => {
                let group = &model.groups[index];
                let members = Vec::from_iter(group.counted());
                let fact = Fact::rule(
                    group.parent,
                    "needs",
                    self.some_of(group.needed(), &members),
                );
                (fact, group.place, members)
            }
            Rule::AtMost(index) => {
                let group = &model.groups[index];
                let members = Vec::from_iter(group.members.iter().map(|(member, _)| *member));
                let object = self.some_of(group.max, &members);
                let fact = Fact::rule(group.parent, "takes at most", object);
                (fact, group.place, members)
            }
            Rule::Constraint(index) => {
                let mentions = Vec::from_iter(model.constraints[index].expr.items());
                let totals = self.totals(question, number, &mentions);
                let reason = self.quote(index).because(totals);
                return Citation { reason, mentions };
            }
        };
        let reason = Reason::new(fact, Some(place));
        let mentions = reason.option().into_iter().chain(others).collect();
        Citation { reason, mentions }
    }

    fn some_of(&self, count: usize, members: &[OptionId]) -> String {
        let members = self.listed(members, ", ");
        match count {
            1 => format!("one of {members}"),
            _ => format!("{count} of {members}"),
        }
    }

    /// A constraint in the model's own words.
    pub fn quote(&self, index: usize) -> Reason {
        let constraint = &self.model.constraints[index];
        let object = shortened(&self.model.text(constraint.location), MAX_QUOTE_LENGTH);
        let fact = Fact::rule(constraint.owner, constraint.verb, object);
        Reason::new(fact, Some(constraint.location.place))
    }

    /// What the calculated numbers in a rule would come to, were it not for that rule.
    fn totals(&self, question: &Question, rule: usize, mentions: &[OptionId]) -> Vec<Reason> {
        let model = &self.model;
        let given = [&question.wanted[..], &question.literals].concat();
        let mut oracle = None;
        let mut seen = FxHashSet::default();
        let mut reasons = Vec::new();
        for &option in mentions {
            let item = model.item(option);
            let Some(definition) = item.definition else {
                continue;
            };
            let is_constant = matches!(model.definition(option), Some(Expr::Constant(_)));
            if is_constant || !item.sort.is_number() || !seen.insert(option) {
                continue;
            }
            let oracle =
                oracle.get_or_insert_with(|| Oracle::new(&question.encoding.cnf.without(&[rule])));
            let would_be = |object: String| {
                let fact = Fact::rule(option, "would be", object);
                Reason::new(fact, Some(model.constraints[definition].location.place))
            };
            reasons.push(match range(oracle, &question.encoding, &given, option) {
                Some((low, high)) if low == high => would_be(low.to_string()),
                Some((low, high)) => would_be(format!("from {low} to {high}")),
                None => self.quote(definition),
            });
            if reasons.len() == MAX_TOTALS {
                break;
            }
        }
        reasons
    }

    fn listed(&self, options: &[OptionId], joint: &str) -> String {
        abridged(
            options.iter().map(|option| self.name(*option)),
            MAX_NAMES,
            joint,
        )
    }
}

/// Each next reason is about the option that was mentioned last. Those past a limit are counted.
fn chained(mut citations: Vec<Citation>, goals: &[Goal]) -> Vec<Reason> {
    // Every group of a model adds a little to a total, and the total says it all.
    let has_total = citations
        .iter()
        .any(|citation| !citation.reason.because.is_empty());
    let max_rules = if has_total && citations.len() > MAX_RULES {
        MAX_RULES_WITH_A_TOTAL
    } else {
        MAX_RULES
    };
    let mut mentioned: Vec<OptionId> = goals.iter().map(|goal| goal.option).collect();
    let mut reasons = Vec::new();
    while !citations.is_empty() && reasons.len() <= max_rules {
        let about = |option| {
            citations
                .iter()
                .position(|citation| citation.mentions.contains(option))
        };
        let next = mentioned.iter().rev().find_map(about).unwrap_or(0);
        let Citation { reason, mentions } = citations.remove(next);
        mentioned.extend(mentions);
        reasons.push(reason);
    }
    if !citations.is_empty() {
        reasons.push(Reason::new(Fact::More(citations.len()), None));
    }
    reasons
}
