//! Features and their groups, from blocks that declare, extend and share them.

use num_traits::ToPrimitive;

use super::grammar::{self, Block, Declaration, Document};
use super::names::Names;
use crate::features::model::{Datum, Expr, Group, MAX_FEATURE_DEPTH, ROOT, Sort};
use crate::features::syntax::typing::{Checker, Typed};
use crate::model::{Graph, OptionId};
use crate::source::Result;

/// Every block that has a body, with its feature.
pub type Blocks<'a> = Vec<(OptionId, &'a Block)>;

#[derive(Default)]
struct Found<'a> {
    blocks: Blocks<'a>,
    /// With the index of the group, and of the member in it. These may name features that come later.
    shared: Vec<(&'a Block, usize, usize)>,
    /// As they are written, by their index in the model.
    groups: Vec<&'a grammar::Group>,
}

impl Names {
    pub fn declare_features<'a>(&mut self, document: &'a Document) -> Result<Blocks<'a>> {
        document
            .constants
            .iter()
            .try_for_each(|constant| self.declare_constant(constant))?;
        let Some(root) = document.blocks.first().filter(|block| block.is_root) else {
            let place = document
                .blocks
                .first()
                .map_or(document.end, |block| block.written.place);
            return Err(self.error(
                place,
                "a model begins with `root` and the name of its first feature",
            ));
        };
        let mut found = Found::default();
        self.declare_feature(root, None)?;
        self.take_block(ROOT, root, &mut found)?;
        for block in &document.blocks[1..] {
            if self.feature(&block.path).is_err() {
                self.share(&mut found, false)?;
            }
            let extended = self.feature(&block.path).map_err(|fault| {
                let error = self.error(block.written.place, fault);
                error.note("a model has one root, and any other block extends a feature that is declared above it")
            })?;
            self.take_block(extended, block, &mut found)?;
        }
        self.share(&mut found, true)?;
        self.refuse_cycles().map(|()| found.blocks)
    }

    /// Until `is_final`, a name that cannot be found yet goes on waiting.
    fn share(&mut self, found: &mut Found, is_final: bool) -> Result<()> {
        for (block, group, member) in std::mem::take(&mut found.shared) {
            let parent = self.model.groups[group].parent;
            match self.feature(&block.path) {
                Ok(feature) => {
                    self.adopt(parent, feature, block)?;
                    self.model.items[feature.index()].parents.push(parent);
                    self.model.groups[group].members[member].0 = feature;
                }
                Err(fault) if is_final => return Err(self.error(block.written.place, fault)),
                Err(_) => found.shared.push((block, group, member)),
            }
        }
        Ok(())
    }

    fn declare_constant(
        &mut self,
        Declaration {
            type_name,
            name,
            clauses,
            written,
            ..
        }: &Declaration,
    ) -> Result<()> {
        self.check_spelling("constant", name, written.place)?;
        let sort = match type_name.as_str() {
            "int" => Sort::Int,
            "real" => Sort::Real,
            "bool" => Sort::Bool,
            _ => return Err(self.error(written.place, "a constant is an int, a real or a bool")),
        };
        let value @ Expr::Constant(_) = Checker(self).value(&clauses[0].term, &sort)? else {
            return Err(self.error(
                written.place,
                "a constant's value is a number, true or false",
            ));
        };
        match self.constants.insert(name.clone(), Typed::new(value, sort)) {
            Some(_) => Err(self.error(
                written.place,
                format!("the constant {name} is declared twice"),
            )),
            None => Ok(()),
        }
    }

    fn declare_feature(&mut self, block: &Block, parent: Option<OptionId>) -> Result<OptionId> {
        let place = block.written.place;
        let [name] = &block.path[..] else {
            return Err(self.error(
                place,
                "a new feature has a plain name; one from elsewhere needs `shared`",
            ));
        };
        self.check_spelling("feature", name, place)?;
        if parent.is_some() && *name == self.model.item(ROOT).name {
            return Err(self.error(
                place,
                format!("{name} is the name of the root, which must be unique"),
            ));
        }
        if parent.is_some_and(|parent| self.model.lineage(parent).nth(MAX_FEATURE_DEPTH).is_some())
        {
            return Err(self.error(
                place,
                format!("features are nested past the limit of {MAX_FEATURE_DEPTH} levels"),
            ));
        }
        let feature = self.model.add_feature(name, parent, block.written);
        self.features.entry(name.clone()).or_default().push(feature);
        parent
            .map_or(Ok(()), |parent| self.adopt(parent, feature, block))
            .map(|()| feature)
    }

    fn adopt(&mut self, parent: OptionId, child: OptionId, block: &Block) -> Result<()> {
        let [parent_name, name] = [parent, child].map(|feature| &self.model.item(feature).name);
        match self.children.insert((parent, name.clone()), child) {
            Some(_) => Err(self.error(
                block.written.place,
                format!("{parent_name} has two children called {name}"),
            )),
            None => Ok(()),
        }
    }

    fn take_block<'a>(
        &mut self,
        feature: OptionId,
        block: &'a Block,
        found: &mut Found<'a>,
    ) -> Result<()> {
        found.blocks.push((feature, block));
        for written in &block.groups {
            let index = match self.groups.get(&feature) {
                Some(index) => self
                    .check_repetition(feature, found.groups[*index], written)
                    .map(|()| *index)?,
                None => self.declare_group(feature, written, found)?,
            };
            for (place, member) in written
                .members
                .iter()
                .enumerate()
                .filter(|(_, member)| !member.is_shared)
            {
                self.take_block(self.model.groups[index].members[place].0, member, found)?;
            }
        }
        Ok(())
    }

    fn declare_group<'a>(
        &mut self,
        parent: OptionId,
        written: &'a grammar::Group,
        found: &mut Found<'a>,
    ) -> Result<usize> {
        let ((least, most), index, mut members) = (
            self.cardinality(written)?,
            self.model.groups.len(),
            Vec::new(),
        );
        for (place, member) in written.members.iter().enumerate() {
            found
                .shared
                .extend(member.is_shared.then_some((member, index, place)));
            let child = if member.is_shared {
                ROOT
            } else {
                self.declare_feature(member, Some(parent))?
            };
            members.push((child, member.is_optional));
        }
        found.groups.push(written);
        self.groups.insert(parent, index);
        self.model.groups.push(Group {
            parent,
            least,
            most,
            members,
            place: written.place,
        });
        Ok(index)
    }

    /// The same group may be written again, to extend its members.
    fn check_repetition(
        &self,
        parent: OptionId,
        first: &grammar::Group,
        second: &grammar::Group,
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
            second.place,
            format!("{} has a second group", self.model.item(parent).name),
        );
        Err(error.note(format!(
            "the first is at {}",
            self.model.sources.label(first.place)
        )))
    }

    fn cardinality(&self, group: &grammar::Group) -> Result<(usize, usize)> {
        let size = group.members.len();
        let [least, most] = group.bounds.each_ref().map(|bound| {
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
                    group.place,
                    format!("`{bound}` is not a natural number, such a constant, or `*`"),
                )
            })
        });
        match (least?, most?) {
            (least, _) if least > size => Err(self.error(
                group.place,
                format!("this group needs {least} features, but has {size}"),
            )),
            (least, most) if least > most => Err(self.error(
                group.place,
                format!("the cardinality [{least}..{most}] ends before it begins"),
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
        let Err(cycle) = Graph::new(model.items.len(), &edges.collect::<Vec<_>>(), None) else {
            return Ok(());
        };
        let names: Vec<&str> = cycle
            .iter()
            .chain(&cycle[..1])
            .map(|feature| &*model.items[*feature as usize].name)
            .collect();
        let closing = &model.groups[self.groups[&OptionId(cycle[cycle.len() - 1])]];
        Err(self
            .error(closing.place, format!("{} is below itself", names[0]))
            .note(format!("the cycle: {}", names.join(" > "))))
    }
}
