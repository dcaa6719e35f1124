//! The rules in a proof, as the lines of Kconfig that they came from.

use rustc_hash::FxHashSet;

use crate::kconfig::Config;
use crate::kconfig::model::expr::{Expr, ExprId};
use crate::kconfig::model::{ChoiceId, Condition, Link, LinkId, Role};
use crate::model::{Evaluation, Fact, NodeId, OptionId, Reason, Schema, abridged};
use crate::solver::{Citation, Rule};
use crate::source::Place;

const MAX_LEAVES: usize = 2;
const MAX_NAMED: usize = 3;
const PROBE: &str = "a check of the machine";

pub struct Citer<'a> {
    pub config: &'a Config,
    pub rules: &'a FxHashSet<Rule>,
}

impl Citer<'_> {
    /// The rules that hide a node.
    pub fn node(&self, node: NodeId) -> Vec<Citation> {
        let (model, entry) = (&*self.config.model, self.config.model.entry(node));
        if model.tree[node].prompt.is_none() {
            return vec![self.citation(Fact::NoPrompt, Some(model.tree[node].place), &[])];
        }
        let mut citations = Vec::new();
        for id in self.cited_links([entry.prompt, entry.visible_if], None) {
            let link = model.link(id);
            let fact = Fact::NeedsCondition(self.link_words(link));
            citations.push(self.citation(fact, Some(link.place), &[link.expr]));
        }
        citations
    }

    /// The rules that decide a symbol's value.
    pub fn symbol(&self, id: OptionId) -> Vec<Citation> {
        let (model, symbol) = (&*self.config.model, self.config.model.symbol(id));
        if let Some(variable) = &symbol.variable {
            let fact = Fact::Environment {
                variable: variable.to_string(),
                value: self.config.value(id).to_string(),
            };
            return vec![self.citation(fact, model.first_place(id), &[])];
        }
        let mut citations = self.conditions(id);
        let is_blocked = !citations.is_empty();
        if !matches!(symbol.role, Role::Choice(_)) {
            citations.extend(self.defaults(id, is_blocked));
        }
        citations.extend(self.ranges(id));
        citations.extend(self.selects(id));
        match symbol.role {
            Role::Member(choice) if !is_blocked => citations.push(self.membership(id, choice)),
            _ if citations.is_empty() && symbol.prompts.is_empty() => {
                let verb = "has no prompt, and nothing in this tree selects it";
                let fact = Fact::rule(id, verb, "");
                citations.push(self.citation(fact, model.first_place(id), &[]));
            }
            _ => {}
        }
        citations
    }

    fn conditions(&self, id: OptionId) -> Vec<Citation> {
        let model = &*self.config.model;
        let dependencies = self.cited_links(model.dependencies(id), None);
        let prompts = model.symbol(id).prompts.iter().copied();
        let mut citations = Vec::new();
        for cited in self.cited_links(model.dependencies(id).chain(prompts), None) {
            let verb = if dependencies.contains(&cited) {
                "depends on"
            } else {
                "is offered only if"
            };
            let link = model.link(cited);
            let fact = Fact::rule(id, verb, self.link_words(link));
            citations.push(self.citation(fact, Some(link.place), &[link.expr]));
        }
        citations
    }

    /// `is_blocked` if a dependency of the symbol is cited, which is then the likelier cause.
    fn defaults(&self, id: OptionId, is_blocked: bool) -> Vec<Citation> {
        let model = &*self.config.model;
        let has_prompt = self.config.has_prompt(id);
        let verb = if has_prompt {
            "defaults to"
        } else {
            "has no prompt, and is"
        };
        let mut citations = Vec::new();
        for default in &model.symbol(id).defaults {
            let mut exprs = self.cited_exprs(default.condition, default.inherited);
            if !exprs.is_empty()
                || !(has_prompt || is_blocked)
                || self.mentions_cited(default.value)
            {
                exprs.push(default.value);
                let value = match model.expr(default.value) {
                    Expr::Probed(..) => format!("the answer to {PROBE}"),
                    _ => model.with_variables(model.print(default.value), default.place),
                };
                let object = value + &self.if_words(default.condition, default.inherited);
                citations.push(self.citation(
                    Fact::rule(id, verb, object),
                    Some(default.place),
                    &exprs,
                ));
            }
        }
        citations
    }

    fn ranges(&self, id: OptionId) -> Vec<Citation> {
        let model = &*self.config.model;
        let mut citations = Vec::new();
        for range in &model.symbol(id).ranges {
            let [low, high] = range.bounds.map(|bound| model.print_atom(bound));
            let when = self.if_words(range.condition, range.inherited);
            let fact = Fact::rule(id, "ranges from", format!("{low} to {high}{when}"));
            let exprs = self.cited_exprs(range.condition, range.inherited);
            let mut citation = self.citation(fact, Some(range.place), &exprs);
            let bounds = range.bounds.iter().filter_map(|bound| bound.symbol());
            citation.mentions.extend(bounds);
            citations.push(citation);
        }
        citations
    }

    fn selects(&self, id: OptionId) -> Vec<Citation> {
        let (model, symbol) = (&*self.config.model, self.config.model.symbol(id));
        let selects = symbol.selected_by.iter().map(|it| ("is selected by", it));
        let implies = symbol.implied_by.iter().map(|it| ("is implied by", it));
        let mut citations = Vec::new();
        for ((verb, select), number) in selects.chain(implies).zip(0..) {
            if !self.rules.contains(&Rule::Property(id, number)) {
                continue;
            }
            let exprs = self.cited_exprs(select.condition, None);
            let mut object = self.config.name(select.source).to_owned();
            if !exprs.is_empty() {
                let conditions: Vec<String> = exprs.iter().map(|it| model.print(*it)).collect();
                object += &format!(" if {}", conditions.join(" and "));
            }
            let mut citation =
                self.citation(Fact::rule(id, verb, object), Some(select.place), &exprs);
            citation.mentions.insert(0, select.source);
            citations.push(citation);
        }
        citations
    }

    fn membership(&self, id: OptionId, choice: ChoiceId) -> Citation {
        let model = &*self.config.model;
        let mut rivals = model.choice(choice).members.clone();
        rivals.retain(|member| *member != id);
        if rivals.iter().any(|member| self.is_cited(*member)) {
            rivals.retain(|member| self.is_cited(*member));
        }
        let names = rivals.iter().map(|member| self.config.name(*member));
        let fact = if rivals.is_empty() {
            Fact::rule(id, "is the only member of its choice", "")
        } else {
            Fact::rule(id, "shares a choice with", abridged(names, MAX_NAMED, ", "))
        };
        Citation {
            reason: Reason::new(fact, model.first_place(id)),
            mentions: rivals,
            is_mutual: true,
        }
    }

    fn link_words(&self, link: &Link) -> String {
        let model = &*self.config.model;
        match model.expr(link.expr) {
            Expr::Probed(..) => PROBE.into(),
            _ => model.with_variables(model.print(link.expr), link.place),
        }
    }

    fn if_words(&self, condition: Condition, inherited: Condition) -> String {
        match self.config.model.print_condition(condition, inherited) {
            Some(text) => format!(" if {text}"),
            None => String::new(),
        }
    }

    fn is_cited(&self, id: OptionId) -> bool {
        self.rules.contains(&Rule::Definition(id))
    }

    fn mentions_cited(&self, expr: ExprId) -> bool {
        let symbols = self.config.model.symbols_in(expr);
        symbols.into_iter().any(|id| self.is_cited(id))
    }

    /// The links that the proof uses, of each condition up to `until`, in the order of the source.
    fn cited_links(
        &self,
        conditions: impl IntoIterator<Item = Condition>,
        until: Condition,
    ) -> Vec<LinkId> {
        let mut cited = Vec::new();
        for condition in conditions {
            cited.extend(self.config.model.chain_until(condition, until));
        }
        cited.retain(|link| self.rules.contains(&Rule::Condition(link.0)));
        cited.sort_by_key(|link| link.0);
        cited.dedup();
        cited
    }

    fn cited_exprs(&self, condition: Condition, until: Condition) -> Vec<ExprId> {
        let links = self.cited_links([condition], until).into_iter();
        links.map(|id| self.config.model.link(id).expr).collect()
    }

    /// The fact, resting on the probes, the variables and the undefined names in its expressions.
    fn citation(&self, fact: Fact, place: Option<Place>, exprs: &[ExprId]) -> Citation {
        let model = &*self.config.model;
        let (mut leaves, mut undefined, mut mentions) = (Vec::new(), Vec::new(), Vec::new());
        for expr in exprs.iter().copied() {
            self.collect_leaves(expr, &mut leaves, &mut undefined);
            mentions.extend(model.symbols_in(expr));
            if let Some(place) = place {
                leaves.extend(model.variable_facts(&model.print(expr), place));
            }
        }
        Reason::abridge(&mut leaves, MAX_LEAVES);
        match undefined[..] {
            [] => {}
            [name] => leaves.push(Reason::new(Fact::Undefined(name.into()), None)),
            _ => {
                let names = abridged(undefined.iter(), MAX_NAMED, ", ");
                let text = format!("{names} are not defined for this architecture or tree");
                leaves.push(Reason::note(text, None));
            }
        }
        Citation {
            reason: Reason::new(fact, place).because(leaves),
            mentions,
            is_mutual: false,
        }
    }

    fn collect_leaves<'s>(
        &'s self,
        id: ExprId,
        probes: &mut Vec<Reason>,
        undefined: &mut Vec<&'s str>,
    ) {
        let model = &*self.config.model;
        match (model.expr(id), model.as_test(id)) {
            (Expr::Probed(_, probe), _) => probes.push(Reason::new(model.probe_fact(probe), None)),
            (_, Some((symbol, _))) => {
                let symbol = model.symbol(symbol);
                // A number is an undefined symbol too.
                let is_name = symbol.name.contains(|c: char| c.is_ascii_uppercase())
                    && !symbol.name.starts_with("0x");
                if symbol.kind.is_none() && is_name && !undefined.contains(&&*symbol.name) {
                    undefined.push(&symbol.name);
                }
            }
            (Expr::Not(inner), _) => self.collect_leaves(inner, probes, undefined),
            (Expr::And(left, right) | Expr::Or(left, right), _) => {
                self.collect_leaves(left, probes, undefined);
                self.collect_leaves(right, probes, undefined);
            }
            _ => {}
        }
    }
}
