//! Reasons and relations. The reasons are worked out in `explain`.

use super::config::Config;
use crate::cdl::explain::Explainer;
use crate::cdl::model::{id_of, option_of};
use crate::cdl::syntax::entity::Id;
use crate::cdl::syntax::expr::{Binary, Expr, Name, Query, Unary};
use crate::model::{Explanation, NodeId, OptionId, Reason, Relation, Value};

/// The names in an entity's `requires`, by what it asks of them.
#[derive(Default)]
struct Required<'e> {
    on: Vec<&'e Name>,
    off: Vec<&'e Name>,
    other: Vec<&'e Name>,
}

impl<'e> Required<'e> {
    fn add(&mut self, goal: &'e Expr) {
        let mut waiting = vec![goal];
        while let Some(expr) = waiting.pop() {
            match expr {
                Expr::Query(Query::Value, name) => self.on.push(name),
                Expr::Unary(Unary::Not, inner) if inner.reference().is_some() => {
                    self.off.extend(inner.reference())
                }
                Expr::Binary(Binary::And, operands) => waiting.extend(&**operands),
                _ => self.other.extend(expr.names()),
            }
        }
    }
}

impl Config {
    fn explainer(&self) -> Explainer<'_> {
        Explainer::new(&self.state, &self.lookahead)
    }
}

impl Explanation for Config {
    fn explain(&self, option: OptionId, wanted: Option<&Value>) -> Vec<Reason> {
        self.explainer().value(id_of(option), wanted)
    }

    fn explain_hidden(&self, node: NodeId) -> Vec<Reason> {
        match self.model().tree[node].option {
            Some(option) => self.explainer().inactivity(id_of(option)),
            None => Vec::new(),
        }
    }

    fn explain_conflict(&self, option: OptionId) -> Reason {
        self.explainer().conflicts(id_of(option))
    }

    fn relations(&self, option: OptionId) -> Vec<Relation> {
        let (model, id) = (self.model(), id_of(option));
        let (entity, links) = (model.entity(id), &model.links[id]);
        let mut required = Required::default();
        for goal in &entity.requires {
            required.add(&goal.content);
        }
        let ids = |names: Vec<&Name>| {
            names
                .into_iter()
                .filter_map(|name| model.find(name))
                .collect()
        };
        let implemented = entity.implements.iter();
        let groups: [(&str, Vec<Id>); 6] = [
            ("Requires", ids(required.on)),
            ("Requires off", ids(required.off)),
            ("Has a condition on", ids(required.other)),
            (
                "Implements",
                implemented.filter_map(|name| model.find(name)).collect(),
            ),
            ("Implemented by", links.implementers.clone()),
            ("Used by", links.referrers.clone()),
        ];
        let mut relations = Vec::new();
        for (heading, mut ids) in groups {
            ids.retain(|other| *other != id);
            ids.sort();
            ids.dedup();
            if !ids.is_empty() {
                let options = ids.into_iter().map(option_of).collect();
                relations.push(Relation { heading, options });
            }
        }
        relations
    }
}
