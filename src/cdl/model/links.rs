//! Name resolution: each entity's parent, implementers and referrers.
//!
//! The parents always form a forest, whatever the scripts ask for.

use crate::cdl::syntax::entity::{Class, Id};
use crate::cdl::syntax::expr::Expr;
use crate::cdl::syntax::package::Definitions;
use crate::model::NodeId;

#[derive(Clone, Default)]
pub struct Links {
    /// `None` at the top, which is also where an entity goes whose parent is not loaded.
    pub parent: Option<Id>,
    pub node: NodeId,
    pub implementers: Vec<Id>,
    /// The entities whose expressions name it.
    pub referrers: Vec<Id>,
}

pub fn link(definitions: &Definitions) -> Vec<Links> {
    let Definitions {
        entities, names, ..
    } = definitions;
    let mut links = vec![Links::default(); entities.len()];
    for (id, entity) in entities.iter().enumerate() {
        for name in entity.exprs().flat_map(Expr::names) {
            if let Some(&other) = names.get(name)
                && links[other].referrers.last() != Some(&id)
            {
                links[other].referrers.push(id);
            }
        }
        for name in &entity.implements {
            if let Some(&other) = names.get(name)
                && entities[other].class == Class::Interface
            {
                links[other].implementers.push(id);
            }
        }
    }
    // Inference takes the first of equally good implementers, and for ecosconfig 3 those of the
    // interface's own package come first.
    for (id, links) in links.iter_mut().enumerate() {
        let is_elsewhere = |other: &Id| entities[*other].package != entities[id].package;
        links.implementers.sort_by_key(is_elsewhere);
    }
    set_parents(definitions, &mut links);
    links
}

fn set_parents(
    Definitions {
        entities, names, ..
    }: &Definitions,
    links: &mut [Links],
) {
    let mut has_children = vec![false; entities.len()];
    for (entity, links) in entities.iter().zip(links.iter_mut()) {
        links.parent = entity.container;
        if let Some(container) = entity.container {
            has_children[container] = true;
        }
    }
    for (id, entity) in entities.iter().enumerate() {
        let Some(name) = &entity.parent else { continue };
        let Some(&parent) = names.get(name) else {
            links[id].parent = None;
            continue;
        };
        let mut above = std::iter::successors(Some(parent), |other| links[*other].parent);
        let makes_cycle = parent == id || (has_children[id] && above.any(|other| other == id));
        // ecosconfig 3 leaves an entity where it is written if it cannot have that parent.
        if entities[parent].class.is_container() && !makes_cycle {
            links[id].parent = Some(parent);
            has_children[parent] = true;
        }
    }
}
