//! The loaded packages joined up: the hierarchy, who refers to whom, and the order of evaluation.

use std::sync::Arc;

use crate::cdl::Repository;
use crate::cdl::model::schedule::Schedule;
use crate::cdl::syntax::entity::{Class, Entity, Id};
use crate::cdl::syntax::script::{Definitions, Package};
use crate::model::{Node, NodeId, NodeKind, OptionId, Tree};
use crate::source::{File, Place, Span, single_spaced};

pub struct Model {
    pub repository: Arc<Repository>,
    pub definitions: Definitions,
    pub links: Vec<Links>,
    pub tree: Tree,
    /// In the order of the tree.
    pub options: Vec<OptionId>,
    pub schedule: Schedule,
}

#[derive(Clone, Default)]
pub struct Links {
    /// `None` at the top, which is also where an entity goes whose parent is not loaded.
    pub parent: Option<Id>,
    pub node: [NodeId; 1],
    pub implementers: Vec<Id>,
    /// The entities whose expressions name it.
    pub referrers: Vec<Id>,
}

/// An entity is one option to the user. The solver also needs the parts that its value is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Facet {
    Whole,
    Active,
    Enabled,
    Data,
}

impl Facet {
    pub fn of(self, id: Id) -> OptionId {
        OptionId(id as u32 * 4 + self as u32)
    }

    pub fn split(option: OptionId) -> (Id, Facet) {
        (
            id_of(option),
            [Facet::Whole, Facet::Active, Facet::Enabled, Facet::Data][option.index() % 4],
        )
    }
}

pub fn id_of(option: OptionId) -> Id {
    option.index() / 4
}

pub fn option_of(id: Id) -> OptionId {
    Facet::Whole.of(id)
}

impl Model {
    pub fn new(repository: Arc<Repository>, mut definitions: Definitions, title: String) -> Model {
        if definitions.sources.files().is_empty() {
            let (name, path) = ("ecos.db".into(), repository.stores[0].path("ecos.db"));
            definitions.sources.add(File {
                name,
                path,
                text: Arc::default(),
                included_at: None,
            });
        }
        let mut links = link(&definitions);
        let tree = plant(&definitions.entities, &mut links, title);
        let options = tree.ids().filter_map(|node| tree[node].option).collect();
        Model {
            schedule: Schedule::new(&definitions, &links),
            repository,
            definitions,
            links,
            tree,
            options,
        }
    }

    pub fn entity(&self, id: Id) -> &Entity {
        &self.definitions.entities[id]
    }

    pub fn find(&self, name: &str) -> Option<Id> {
        self.definitions.names.get(name).copied()
    }

    pub fn package_of(&self, id: Id) -> &Package {
        &self.definitions.packages[self.entity(id).package]
    }

    pub fn package_name(&self, package: &Package) -> &str {
        &self.entity(package.entities.start).name
    }
}

fn link(definitions: &Definitions) -> Vec<Links> {
    let Definitions {
        entities, names, ..
    } = definitions;
    let written = |entity: &Entity| Links {
        parent: entity.container,
        ..Links::default()
    };
    let mut links: Vec<Links> = entities.iter().map(written).collect();
    let mut has_children = vec![false; entities.len()];
    entities
        .iter()
        .filter_map(|entity| entity.container)
        .for_each(|container| has_children[container] = true);
    for (id, entity) in entities.iter().enumerate() {
        for other in entity
            .exprs()
            .flat_map(|expr| expr.names())
            .filter_map(|name| names.get(name))
        {
            let referrers = &mut links[*other].referrers;
            referrers.extend((referrers.last() != Some(&id)).then_some(id));
        }
        let interfaces = entity.implements.iter().filter_map(|name| names.get(name));
        for interface in interfaces.filter(|other| entities[**other].class == Class::Interface) {
            links[*interface].implementers.push(id);
        }
        let Some(name) = &entity.parent else { continue };
        let above = |other: &Id| links[*other].parent;
        let is_inside = |other: Id| {
            other == id
                || (has_children[id]
                    && std::iter::successors(Some(other), above).any(|outer| outer == id))
        };
        links[id].parent = match names.get(name) {
            // libcdl leaves such an entity where it is written.
            Some(other) if !entities[*other].class.is_container() || is_inside(*other) => continue,
            other => other.copied(),
        };
        links[id]
            .parent
            .into_iter()
            .for_each(|parent| has_children[parent] = true);
    }
    // Inference prefers the first of equally good implementers, and libcdl meets the interface's own package first.
    for (id, links) in links.iter_mut().enumerate() {
        links
            .implementers
            .sort_by_key(|other| entities[*other].package != entities[id].package);
    }
    links
}

fn plant(entities: &[Entity], links: &mut [Links], title: String) -> Tree {
    let (top, strays) = (entities.len(), entities.len() + 1);
    let mut children: Vec<Vec<Id>> = vec![Vec::new(); strays + 1];
    let mut by_arrival: Vec<Id> = (0..top).collect();
    by_arrival.sort_by_key(|id| {
        entities[*id]
            .parent
            .as_ref()
            .map_or(1, |name| if name.is_empty() { 0 } else { 2 })
    });
    for id in by_arrival {
        // No package has this name: it is how eCos's scripts ask for the top.
        let is_stray = entities[id]
            .parent
            .as_ref()
            .is_some_and(|name| !["", "CYGPKG_NONE"].contains(&&**name));
        children[links[id]
            .parent
            .unwrap_or(if is_stray { strays } else { top })]
        .push(id);
    }
    if !children[strays].is_empty() {
        children[top].push(strays);
    }
    let (mut nodes, mut waiting) = (Vec::new(), vec![(top, None)]);
    while let Some((id, parent)) = waiting.pop() {
        let node = NodeId(nodes.len() as u32);
        let (place, definition) = (
            Place {
                line: 1,
                ..Place::default()
            },
            Span::default(),
        );
        let menu = |prompt: &str| Node {
            kind: NodeKind::Menu,
            option: None,
            prompt: Some(prompt.into()),
            parent,
            place,
            definition,
            help: None,
        };
        nodes.push(match entities.get(id) {
            None => menu(if id == top {
                &title
            } else {
                "Below packages that are not loaded"
            }),
            Some(entity) => {
                links[id].node = [node];
                let kind = if children[id].is_empty() {
                    NodeKind::Option
                } else {
                    NodeKind::MenuOption
                };
                let prompt = single_spaced(entity.display.as_deref().unwrap_or(&entity.name));
                Node {
                    kind,
                    option: Some(option_of(id)),
                    place: entity.place,
                    definition: entity.definition,
                    ..menu(&prompt)
                }
            }
        });
        waiting.extend(children[id].iter().rev().map(|child| (*child, Some(node))));
    }
    Tree::new(nodes)
}
