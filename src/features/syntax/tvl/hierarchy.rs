//! Builds the feature hierarchy from blocks that declare, extend and share features.
//!
//! The result is a directed acyclic graph with one root, and each feature has at most one group.

use num_traits::ToPrimitive;

use super::ast::{self, Block, Declaration, Document};
use super::names::Resolver;
use crate::features::model::{Datum, Expr, Group, MAX_FEATURE_DEPTH, ROOT, Sort};
use crate::features::syntax::typing::{TypeChecker, Typed};
use crate::model::{Graph, OptionId};
use crate::source::Result;

/// Every block that has a body, with its feature.
pub type Blocks<'a> = Vec<(OptionId, &'a Block)>;

#[derive(Default)]
struct Hierarchy<'a> {
    blocks: Blocks<'a>,
    /// `shared` members that are not resolved yet, since they may name features that come later.
    /// Each has the index of its group, and its own index in that.
    shared: Vec<(&'a Block, usize, usize)>,
    /// As they are written, by their index in the model.
    groups: Vec<&'a ast::Group>,
}

impl Resolver {
    pub fn declare_features<'a>(&mut self, document: &'a Document) -> Result<Blocks<'a>> {
        for constant in &document.constants {
            self.declare_constant(constant)?;
        }
        let Some(root) = document.blocks.first().filter(|block| block.is_root) else {
            let location = document
                .blocks
                .first()
                .map_or(document.end, |block| block.location);
            return Err(self.error(
                location,
                "a model begins with `root` and the name of its first feature",
            ));
        };
        let mut hierarchy = Hierarchy::default();
        self.declare_feature(root, None)?;
        self.visit_block(ROOT, root, &mut hierarchy)?;
        for block in &document.blocks[1..] {
            if self.feature(&block.path).is_err() {
                self.resolve_shared(&mut hierarchy, false)?;
            }
            let extended = self.feature(&block.path).map_err(|fault| {
                let error = self.error(block.location, fault);
                error.note(
                    "a model has one root, and any other block extends a feature that is declared \
                     above it",
                )
            })?;
            self.visit_block(extended, block, &mut hierarchy)?;
        }
        self.resolve_shared(&mut hierarchy, true)?;
        self.refuse_cycles()?;
        Ok(hierarchy.blocks)
    }

    /// Until `is_final`, a name that cannot be found yet goes on waiting.
    fn resolve_shared(&mut self, hierarchy: &mut Hierarchy, is_final: bool) -> Result<()> {
        for (block, group, member) in std::mem::take(&mut hierarchy.shared) {
            let parent = self.model.groups[group].parent;
            match self.feature(&block.path) {
                Ok(feature) => {
                    self.add_child(parent, feature, block)?;
                    self.model.items[feature.index()].parents.push(parent);
                    self.model.groups[group].members[member].0 = feature;
                }
                Err(fault) if is_final => return Err(self.error(block.location, fault)),
                Err(_) => hierarchy.shared.push((block, group, member)),
            }
        }
        Ok(())
    }

    fn declare_constant(&mut self, constant: &Declaration) -> Result<()> {
        let Declaration {
            type_name,
            name,
            clauses,
            ..
        } = constant;
        let location = constant.location;
        self.check_spelling("constant", name, location)?;
        let sort = match type_name.as_str() {
            "int" => Sort::Int,
            "real" => Sort::Real,
            "bool" => Sort::Bool,
            _ => return Err(self.error(location, "a constant is an int, a real or a bool")),
        };
        let value @ Expr::Constant(_) = TypeChecker(self).value(&clauses[0].term, &sort)? else {
            return Err(self.error(location, "a constant's value is a number, true or false"));
        };
        match self.constants.insert(name.clone(), Typed::new(value, sort)) {
            Some(_) => Err(self.error(location, format!("the constant {name} is declared twice"))),
            None => Ok(()),
        }
    }

    fn declare_feature(&mut self, block: &Block, parent: Option<OptionId>) -> Result<OptionId> {
        let location = block.location;
        let [name] = &block.path[..] else {
            return Err(self.error(
                location,
                "a new feature has a plain name; one from elsewhere needs `shared`",
            ));
        };
        self.check_spelling("feature", name, location)?;
        if parent.is_some() && *name == self.model.item(ROOT).name {
            return Err(self.error(
                location,
                format!("{name} is the name of the root, which must be unique"),
            ));
        }
        if parent.is_some_and(|parent| self.model.ancestry(parent).nth(MAX_FEATURE_DEPTH).is_some())
        {
            return Err(self.error(
                location,
                format!("features are nested past the limit of {MAX_FEATURE_DEPTH} levels"),
            ));
        }
        let feature = self.model.add_feature(name, parent, block.location);
        self.features.entry(name.clone()).or_default().push(feature);
        if let Some(parent) = parent {
            self.add_child(parent, feature, block)?;
        }
        Ok(feature)
    }

    fn add_child(&mut self, parent: OptionId, child: OptionId, block: &Block) -> Result<()> {
        let [parent_name, name] = [parent, child].map(|feature| &self.model.item(feature).name);
        match self.children.insert((parent, name.clone()), child) {
            Some(_) => Err(self.error(
                block.location,
                format!("{parent_name} has two children called {name}"),
            )),
            None => Ok(()),
        }
    }

    /// Declares the members of the block's groups, and theirs in turn.
    fn visit_block<'a>(
        &mut self,
        feature: OptionId,
        block: &'a Block,
        hierarchy: &mut Hierarchy<'a>,
    ) -> Result<()> {
        hierarchy.blocks.push((feature, block));
        for group in &block.groups {
            let index = match self.groups.get(&feature) {
                Some(&index) => {
                    self.check_repetition(feature, hierarchy.groups[index], group)?;
                    index
                }
                None => self.declare_group(feature, group, hierarchy)?,
            };
            for (position, member) in group.members.iter().enumerate() {
                if !member.is_shared {
                    let (child, _) = self.model.groups[index].members[position];
                    self.visit_block(child, member, hierarchy)?;
                }
            }
        }
        Ok(())
    }

    fn declare_group<'a>(
        &mut self,
        parent: OptionId,
        group: &'a ast::Group,
        hierarchy: &mut Hierarchy<'a>,
    ) -> Result<usize> {
        let (min, max) = self.cardinality(group)?;
        let index = self.model.groups.len();
        let mut members = Vec::new();
        for (position, member) in group.members.iter().enumerate() {
            let child = if member.is_shared {
                hierarchy.shared.push((member, index, position));
                // A placeholder, until `resolve_shared` replaces it.
                ROOT
            } else {
                self.declare_feature(member, Some(parent))?
            };
            members.push((child, member.is_optional));
        }
        hierarchy.groups.push(group);
        self.groups.insert(parent, index);
        self.model.groups.push(Group {
            parent,
            min,
            max,
            members,
            place: group.location.place,
        });
        Ok(index)
    }

    /// The same group may be written again, to extend its members.
    fn check_repetition(
        &self,
        parent: OptionId,
        first: &ast::Group,
        second: &ast::Group,
    ) -> Result<()> {
        let outline = |member: &Block| (member.path.clone(), member.is_optional, member.is_shared);
        if first.bounds == second.bounds
            && first
                .members
                .iter()
                .map(outline)
                .eq(second.members.iter().map(outline))
        {
            return Ok(());
        }
        let error = self.error(
            second.location,
            format!("{} has a second group", self.model.item(parent).name),
        );
        Err(error.note(format!(
            "the first is at {}",
            self.model.sources.label(first.location.place)
        )))
    }

    fn cardinality(&self, group: &ast::Group) -> Result<(usize, usize)> {
        let size = group.members.len();
        let [min, max] = group.bounds.each_ref().map(|bound| {
            let number = match self.constants.get(bound) {
                Some(Typed {
                    expr: Expr::Constant(Datum::Number(number)),
                    sort: Sort::Int,
                }) => number.to_usize(),
                _ if bound == "*" => Some(size),
                _ => bound.parse().ok(),
            };
            number.ok_or_else(|| {
                self.error(
                    group.location,
                    format!("`{bound}` is not a natural number, such a constant, or `*`"),
                )
            })
        });
        match (min?, max?) {
            (min, _) if min > size => Err(self.error(
                group.location,
                format!("this group needs {min} features, but has {size}"),
            )),
            (min, max) if min > max => Err(self.error(
                group.location,
                format!("the cardinality [{min}..{max}] ends before it begins"),
            )),
            bounds => Ok(bounds),
        }
    }

    fn refuse_cycles(&self) -> Result<()> {
        let model = &self.model;
        let edges = model.groups.iter().flat_map(|group| {
            group
                .members
                .iter()
                .map(|(member, _)| (group.parent.0, member.0))
        });
        let Err(cycle) = Graph::new(model.items.len(), edges.collect(), None) else {
            return Ok(());
        };
        let names: Vec<&str> = cycle
            .iter()
            .chain(&cycle[..1])
            .map(|feature| &*model.items[*feature as usize].name)
            .collect();
        let closing = &model.groups[self.groups[&OptionId(cycle[cycle.len() - 1])]];
        Err(model
            .sources
            .error(closing.place, format!("{} is below itself", names[0]))
            .underline("group")
            .note(format!("the cycle: {}", names.join(" > "))))
    }
}
