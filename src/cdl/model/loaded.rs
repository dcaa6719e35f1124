//! The model itself, and looking things up in it.

use std::sync::Arc;

use super::facet::id_of;
use super::links::{Links, link};
use super::menus::build_tree;
use super::schedule::Schedule;
use crate::cdl::repository::Repository;
use crate::cdl::syntax::entity::{Entity, Id};
use crate::cdl::syntax::package::{Definitions, Package};
use crate::model::{OptionId, Tree};
use crate::source::File;

pub struct Model {
    pub repository: Arc<Repository>,
    /// Empty if none has been chosen.
    pub target: String,
    pub definitions: Definitions,
    /// One for each entity.
    pub links: Vec<Links>,
    pub tree: Tree,
    /// In the order of the tree.
    pub options: Vec<OptionId>,
    pub schedule: Schedule,
}

impl Model {
    pub fn new(
        repository: Arc<Repository>,
        mut definitions: Definitions,
        target: &str,
        template: &str,
    ) -> Model {
        // The top menu needs some file for its place, even with no package loaded.
        if definitions.sources.files().is_empty() {
            let path = repository.stores[0].path("ecos.db");
            definitions.sources.add(File::new("ecos.db", path, ""));
        }
        let mut links = link(&definitions);
        let title = format!("eCos {target} {template}");
        let tree = build_tree(&definitions.entities, &mut links, title.trim());
        Model {
            schedule: Schedule::new(&definitions, &links),
            options: tree.ids().filter_map(|node| tree[node].option).collect(),
            target: target.into(),
            repository,
            definitions,
            links,
            tree,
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

    /// From the parent upwards.
    pub fn ancestors(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(self.links[id].parent, |id| self.links[*id].parent)
    }

    /// In the order of the menus.
    pub fn children(&self, id: Id) -> impl Iterator<Item = Id> {
        let nodes = self.tree.children(self.links[id].node);
        nodes.filter_map(|node| self.tree[node].option.map(id_of))
    }
}
