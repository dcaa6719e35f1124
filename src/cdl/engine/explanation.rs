//! Reasons and relations. The reasons are worked out in `explain`.

use super::config::Config;
use crate::cdl::explain::Explainer;
use crate::cdl::model::{id_of, option_of};
use crate::cdl::syntax::entity::Id;
use crate::model::{Explanation, NodeId, OptionId, Reason, Relation, Value};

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
        let required = entity.requires.iter().flat_map(|goal| goal.content.names());
        let implemented = entity.implements.iter();
        let groups: [(&str, Vec<Id>); 4] = [
            (
                "Requires",
                required.filter_map(|name| model.find(name)).collect(),
            ),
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
