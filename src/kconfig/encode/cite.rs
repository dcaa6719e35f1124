//! The rules in a proof, as the lines of Kconfig that they came from.

use rustc_hash::FxHashSet;

use crate::kconfig::Config;
use crate::kconfig::model::expr::{Expr, ExprId};
use crate::kconfig::model::{Condition, LinkId, Role};
use crate::model::{Evaluation, Fact, NodeId, OptionId, Reason, Schema};
use crate::solver::{Citation, Rule};
use crate::source::Place;

const MAX_LEAVES: usize = 2;

pub struct Citer<'a> {
    pub config: &'a Config,
    pub rules: &'a FxHashSet<Rule>,
}

impl Citer<'_> {
    pub fn node(&self, node: NodeId) -> Vec<Citation> {
        let (model, entry) = (&*self.config.model, self.config.model.entry(node));
        if model.tree[node].prompt.is_none() {
            return vec![Citation {
                reason: Reason::new(Fact::NoPrompt, Some(model.tree[node].place)),
                mentions: Vec::new(),
                is_mutual: false,
            }];
        }
        let links = self.cited_links([entry.prompt, entry.visible_if], None);
        let cite = |link| model.link(link);
        links
            .into_iter()
            .map(cite)
            .map(|link| {
                self.citation(
                    Fact::NeedsCondition(model.print(link.expr)),
                    Some(link.place),
                    &[link.expr],
                )
            })
            .collect()
    }

    pub fn symbol(&self, id: OptionId) -> Vec<Citation> {
        let (model, symbol) = (&*self.config.model, self.config.model.symbol(id));
        let rule = |verb, object: String| Fact::Rule {
            option: id,
            verb,
            object,
        };
        let when = |condition, inherited| {
            model
                .print_condition(condition, inherited, &|_| String::new())
                .map(|text| format!(" if {text}"))
                .unwrap_or_default()
        };
        let own_conditions = |condition, inherited| -> Vec<ExprId> {
            self.cited_links([condition], inherited)
                .into_iter()
                .map(|link| model.link(link).expr)
                .collect()
        };
        let mut citations = Vec::new();
        let dependencies = self.cited_links(model.dependencies(id), None);
        for link in self.cited_links(
            model.dependencies(id).chain(symbol.prompts.iter().copied()),
            None,
        ) {
            let verb = if dependencies.contains(&link) {
                "depends on"
            } else {
                "is offered only if"
            };
            let link = model.link(link);
            let object = if matches!(model.expr(link.expr), Expr::Probed(..)) {
                "a check of the machine".into()
            } else {
                model.print(link.expr)
            };
            citations.push(self.citation(rule(verb, object), Some(link.place), &[link.expr]));
        }
        let is_blocked = !citations.is_empty();
        if let Some(variable) = &symbol.variable {
            return vec![self.citation(
                Fact::Environment {
                    variable: variable.to_string(),
                    value: self.config.value(id).to_string(),
                },
                model.first_place(id),
                &[],
            )];
        }
        for default in symbol
            .defaults
            .iter()
            .filter(|_| !matches!(symbol.role, Role::Choice(_)))
        {
            let mut exprs = own_conditions(default.condition, default.inherited);
            if !exprs.is_empty()
                || (symbol.prompts.is_empty() && !is_blocked)
                || self.mentions_cited(default.value)
            {
                exprs.push(default.value);
                let verb = if symbol.prompts.is_empty() {
                    "has no prompt, and is"
                } else {
                    "defaults to"
                };
                citations.push(self.citation(
                    rule(
                        verb,
                        model.print(default.value) + &when(default.condition, default.inherited),
                    ),
                    Some(default.place),
                    &exprs,
                ));
            }
        }
        for range in &symbol.ranges {
            let [low, high] = range.bounds.map(|bound| model.print_atom(bound));
            let fact = rule(
                "ranges from",
                format!("{low} to {high}{}", when(range.condition, range.inherited)),
            );
            let mut citation = self.citation(
                fact,
                Some(range.place),
                &own_conditions(range.condition, range.inherited),
            );
            citation
                .mentions
                .extend(range.bounds.iter().filter_map(|bound| bound.symbol()));
            citations.push(citation);
        }
        let reverses = symbol
            .selected_by
            .iter()
            .map(|reverse| ("is selected by", reverse))
            .chain(
                symbol
                    .implied_by
                    .iter()
                    .map(|reverse| ("is implied by", reverse)),
            );
        for ((verb, reverse), _) in reverses
            .zip(0..)
            .filter(|(_, number)| self.rules.contains(&Rule::Property(id, *number)))
        {
            let exprs = own_conditions(reverse.condition, None);
            let conditions: Vec<String> = exprs.iter().map(|expr| model.print(*expr)).collect();
            let only_if = if conditions.is_empty() {
                String::new()
            } else {
                format!(" if {}", conditions.join(" and "))
            };
            let mut citation = self.citation(
                rule(
                    verb,
                    format!("{}{only_if}", self.config.name(reverse.source)),
                ),
                Some(reverse.place),
                &exprs,
            );
            citation.mentions.insert(0, reverse.source);
            citations.push(citation);
        }
        match symbol.role {
            Role::Member(choice) if !is_blocked => {
                let others = model
                    .choice(choice)
                    .members
                    .iter()
                    .copied()
                    .filter(|member| *member != id);
                let rivals: Vec<OptionId> = others
                    .clone()
                    .filter(|member| self.is_cited(*member))
                    .collect();
                let mentions = if rivals.is_empty() {
                    others.collect()
                } else {
                    rivals
                };
                let names: Vec<&str> = mentions
                    .iter()
                    .take(3)
                    .map(|member| self.config.name(*member))
                    .collect();
                let fact = if names.is_empty() {
                    rule("is the only member of its choice", String::new())
                } else {
                    rule("shares a choice with", names.join(", "))
                };
                citations.push(Citation {
                    reason: Reason::new(fact, model.first_place(id)),
                    mentions,
                    is_mutual: true,
                });
            }
            _ if citations.is_empty() && symbol.prompts.is_empty() => {
                citations.push(self.citation(
                    rule(
                        "has no prompt, and nothing in this tree selects it",
                        String::new(),
                    ),
                    model.first_place(id),
                    &[],
                ));
            }
            _ => {}
        }
        citations
    }

    fn is_cited(&self, id: OptionId) -> bool {
        self.rules.contains(&Rule::Definition(id))
    }

    fn mentions_cited(&self, expr: ExprId) -> bool {
        self.config
            .model
            .symbols_in(expr)
            .into_iter()
            .any(|id| self.is_cited(id))
    }

    fn cited_links(
        &self,
        conditions: impl IntoIterator<Item = Condition>,
        until: Condition,
    ) -> Vec<LinkId> {
        let links = conditions.into_iter().flat_map(|condition| {
            self.config
                .model
                .chain(condition)
                .take_while(|link| Some(*link) != until)
        });
        let mut cited: Vec<LinkId> = links
            .filter(|link| self.rules.contains(&Rule::Condition(link.0)))
            .collect();
        cited.sort_by_key(|link| link.0);
        cited.dedup();
        cited
    }

    /// The fact, resting on the probes and the undefined names in its expressions.
    fn citation(&self, fact: Fact, place: Option<Place>, exprs: &[ExprId]) -> Citation {
        let mut leaves = Vec::new();
        exprs
            .iter()
            .for_each(|expr| self.collect_leaves(*expr, &mut leaves));
        let mut leaves: Vec<Reason> = leaves
            .into_iter()
            .map(|leaf| Reason::new(leaf, place))
            .collect();
        Reason::abridge(&mut leaves, MAX_LEAVES);
        let mentions = exprs
            .iter()
            .flat_map(|expr| self.config.model.symbols_in(*expr))
            .collect();
        Citation {
            reason: Reason::new(fact, place).because(leaves),
            mentions,
            is_mutual: false,
        }
    }

    fn collect_leaves(&self, id: ExprId, leaves: &mut Vec<Fact>) {
        let model = &*self.config.model;
        match (model.expr(id), model.as_test(id)) {
            (Expr::Probed(_, probe), _) => leaves.push(model.probe_fact(probe)),
            (_, Some((symbol, _))) => {
                let symbol = model.symbol(symbol);
                let is_name = symbol.kind.is_none()
                    && symbol.name.contains(|c: char| c.is_ascii_uppercase())
                    && !symbol.name.starts_with("0x");
                leaves.extend(is_name.then(|| Fact::Undefined(symbol.name.to_string())));
            }
            (Expr::Not(inner), _) => self.collect_leaves(inner, leaves),
            (Expr::And(left, right) | Expr::Or(left, right), _) => [left, right]
                .into_iter()
                .for_each(|side| self.collect_leaves(side, leaves)),
            _ => {}
        }
    }
}
