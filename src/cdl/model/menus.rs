//! The hierarchy of entities as the tree that the screen shows.

use super::facet::option_of;
use super::links::Links;
use crate::cdl::syntax::entity::{Entity, Id};
use crate::model::{Node, NodeId, NodeKind, Tree};
use crate::source::{Place, single_spaced};

const ORPHANS_TITLE: &str = "Below packages that are not loaded";
/// eCos's scripts ask for the top with these as `parent`. No package has the second name.
const TOP_NAMES: [&str; 2] = ["", "CYGPKG_NONE"];

/// Also tells each entity its node.
pub fn build_tree(entities: &[Entity], links: &mut [Links], title: &str) -> Tree {
    // Two menus that are no entities get the next two ids.
    let (top, orphans) = (entities.len(), entities.len() + 1);
    let mut children: Vec<Vec<Id>> = vec![Vec::new(); orphans + 1];
    let mut ids: Vec<Id> = (0..top).collect();
    // What asks for the top comes first there, and what moves in from elsewhere comes last.
    ids.sort_by_key(|id| match entities[*id].parent.as_deref() {
        Some("") => 0,
        None => 1,
        Some(_) => 2,
    });
    for id in ids {
        let parent = match (links[id].parent, entities[id].parent.as_deref()) {
            (Some(parent), _) => parent,
            (None, Some(name)) if !TOP_NAMES.contains(&name) => orphans,
            (None, _) => top,
        };
        children[parent].push(id);
    }
    if !children[orphans].is_empty() {
        children[top].push(orphans);
    }

    let mut nodes = Vec::new();
    let mut waiting = vec![(top, None)];
    while let Some((id, parent)) = waiting.pop() {
        let node = NodeId(nodes.len() as u32);
        nodes.push(match entities.get(id) {
            None if id == top => menu(title, parent),
            None => menu(ORPHANS_TITLE, parent),
            Some(entity) => {
                links[id].node = node;
                let prompt = single_spaced(entity.display.as_deref().unwrap_or(&entity.name));
                let is_leaf = children[id].is_empty();
                Node {
                    kind: if is_leaf {
                        NodeKind::Option
                    } else {
                        NodeKind::MenuOption
                    },
                    option: Some(option_of(id)),
                    place: entity.place,
                    definition: entity.definition,
                    ..menu(&prompt, parent)
                }
            }
        });
        waiting.extend(children[id].iter().rev().map(|child| (*child, Some(node))));
    }
    Tree::new(nodes)
}

fn menu(prompt: &str, parent: Option<NodeId>) -> Node {
    let top = Place {
        line: 1,
        ..Place::default()
    };
    Node {
        parent,
        ..Node::new(NodeKind::Menu, Some(prompt), top.into())
    }
}
