//! Words an unsat core: its rules and decisions, in an order that reads as a chain from the goal.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::question::Question;
use crate::features::encode::Rule;
use crate::features::eval::{Config, Task, range};
use crate::features::model::{Expr, ROOT};
use crate::model::{Fact, Goal, OptionId, Reason, Schema, abridged};
use crate::solver::{Core, Limit, Oracle};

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
            let note = Fact::Note("the solver is looking for the cause".into());
            return vec![Reason::new(note, None)];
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
        let citation =
            |option: OptionId, verb, object: String, place, others: Vec<OptionId>| Citation {
                reason: Reason::new(
                    Fact::Rule {
                        option,
                        verb,
                        object,
                    },
                    Some(place),
                ),
                mentions: [vec![option], others].concat(),
            };
        match question.encoding.rules[number] {
            Rule::Root => citation(
                ROOT,
                "is the root",
                String::new(),
                model.item(ROOT).location.place,
                Vec::new(),
            ),
            Rule::NeedsParent(feature) => {
                let item = model.item(feature);
                citation(
                    feature,
                    "is part of",
                    self.listed(&item.parents, " or "),
                    item.location.place,
                    item.parents.clone(),
                )
            }
            Rule::Mandatory(group, member) => {
                let place = model.item(member).location.place;
                citation(
                    model.groups[group].parent,
                    "always has",
                    self.name(member).into(),
                    place,
                    vec![member],
                )
            }
            Rule::AtLeast(index) => {
                let group = &model.groups[index];
                let members = Vec::from_iter(model.groups[index].counted());
                let object = format!(
                    "{} of {}",
                    amount(group.needed()),
                    self.listed(&members, ", ")
                );
                citation(group.parent, "needs", object, group.place, members)
            }
            Rule::AtMost(index) => {
                let group = &model.groups[index];
                let members: Vec<OptionId> =
                    group.members.iter().map(|(member, _)| *member).collect();
                let object = format!("{} of {}", amount(group.max), self.listed(&members, ", "));
                citation(group.parent, "takes at most", object, group.place, members)
            }
            Rule::Constraint(index) => {
                let mentions: Vec<OptionId> = model.constraints[index].expr.items().collect();
                Citation {
                    reason: self
                        .quote(index)
                        .because(self.totals(question, number, &mentions)),
                    mentions,
                }
            }
        }
    }

    /// A constraint in the model's own words.
    pub fn quote(&self, index: usize) -> Reason {
        let constraint = &self.model.constraints[index];
        let mut object = self.model.text(constraint.location);
        if let Some((cut, _)) = object.char_indices().nth(MAX_QUOTE_LENGTH) {
            object.replace_range(cut.., "...");
        }
        Reason::new(
            Fact::Rule {
                option: constraint.owner,
                verb: constraint.verb,
                object,
            },
            Some(constraint.location.place),
        )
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
            let would_be = |object| {
                let fact = Fact::Rule {
                    option,
                    verb: "would be",
                    object,
                };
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

fn amount(count: usize) -> String {
    if count == 1 {
        "one".into()
    } else {
        count.to_string()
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
