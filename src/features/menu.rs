//! The model as the fronts see it: a tree of rows, and a unique name for each item.

use rustc_hash::FxHashMap;

use crate::features::model::{Expr, Group, Model, ROOT};
use crate::model::{Node, NodeId, NodeKind, OptionId, Tree};
use crate::source::diagnostic::Location;

/// In a larger model, only the top level starts unfolded.
const MAX_UNFOLDED_SIZE: usize = 150;

pub struct Menu {
    pub tree: Tree,
    pub options: Vec<OptionId>,
    /// Where each item is declared, and then where it is shared.
    pub nodes: Vec<Vec<NodeId>>,
    pub names: Vec<String>,
    by_name: FxHashMap<String, OptionId>,
    by_last_word: FxHashMap<String, Vec<OptionId>>,
}

enum Row<'a> {
    Item {
        item: OptionId,
        is_declared_here: bool,
    },
    Heading(&'a Group),
}

fn last_word(name: &str) -> String {
    name.rsplit('.').next().unwrap_or_default().to_lowercase()
}

impl Menu {
    pub fn new(model: &Model) -> Menu {
        let (names, mut by_last_word) = (unique_names(model), FxHashMap::<_, Vec<_>>::default());
        model.ids().for_each(|id| {
            by_last_word
                .entry(last_word(&model.item(id).name))
                .or_default()
                .push(id)
        });
        let by_name = names.iter().cloned().zip(model.ids()).collect();
        let nodes = vec![Vec::new(); model.items.len()];
        let mut menu = Menu {
            tree: Tree::default(),
            options: Vec::new(),
            nodes,
            names,
            by_name,
            by_last_word,
        };
        menu.lay_out(model);
        menu
    }

    /// Takes any end of the item's path that is unambiguous, in any case.
    pub fn find(&self, model: &Model, name: &str) -> Option<OptionId> {
        self.by_name.get(name).copied().or_else(|| {
            let (ending, candidates) =
                (format!(".{name}"), self.by_last_word.get(&last_word(name))?);
            let only = |spelled: fn(&str) -> String| {
                let ends_so = |id: &&OptionId| {
                    spelled(&format!(".{}", path(model, **id, |_| false)))
                        .ends_with(&spelled(&ending))
                };
                let mut matches = candidates.iter().filter(ends_so);
                matches.next().copied().filter(|_| matches.next().is_none())
            };
            only(str::to_owned).or_else(|| only(str::to_lowercase))
        })
    }

    fn lay_out(&mut self, model: &Model) {
        let (mut groups, mut attributes) = (
            vec![Vec::new(); model.items.len()],
            vec![Vec::new(); model.items.len()],
        );
        model
            .groups
            .iter()
            .for_each(|group| groups[group.parent.index()].push(group));
        let owned = model.ids().filter(|id| !model.item(*id).is_feature);
        owned.for_each(|id| attributes[model.item(id).parents[0].index()].push(id));
        let node = |kind, option, prompt: &str, parent, Location { place, span }| Node {
            kind,
            option,
            prompt: Some(prompt.into()),
            parent,
            place,
            definition: span,
            help: None,
        };
        let members = |group: &Group| -> Vec<Row> {
            let row = |(item, _): &(OptionId, bool)| Row::Item {
                item: *item,
                is_declared_here: model.item(*item).parents[0] == group.parent,
            };
            group.members.iter().map(row).collect()
        };
        let mut nodes = vec![node(
            NodeKind::Menu,
            None,
            &model.item(ROOT).name,
            None,
            model.item(ROOT).location,
        )];
        let mut waiting = vec![(
            Row::Item {
                item: ROOT,
                is_declared_here: true,
            },
            NodeId::ROOT,
        )];
        while let Some((row, parent)) = waiting.pop() {
            let (id, mut below) = (NodeId(nodes.len() as u32), Vec::new());
            nodes.push(match row {
                Row::Heading(group) => {
                    below = members(group);
                    let location = Location {
                        place: group.place,
                        ..Location::default()
                    };
                    node(
                        NodeKind::Option,
                        None,
                        &format!("({})", group.rule_words().unwrap_or_default()),
                        Some(parent),
                        location,
                    )
                }
                Row::Item {
                    item,
                    is_declared_here: false,
                } => {
                    self.nodes[item.index()].push(id);
                    let prompt = format!("{} (shared)", model.item(item).name);
                    node(
                        NodeKind::Option,
                        Some(item),
                        &prompt,
                        Some(parent),
                        model.item(item).location,
                    )
                }
                Row::Item { item, .. } => {
                    self.nodes[item.index()].insert(0, id);
                    self.options.push(item);
                    let (mut prompt, groups) =
                        (model.item(item).name.clone(), &groups[item.index()]);
                    below.extend(attributes[item.index()].iter().map(|item| Row::Item {
                        item: *item,
                        is_declared_here: true,
                    }));
                    for group in groups {
                        match group.rule_words() {
                            Some(_) if groups.len() > 1 => below.push(Row::Heading(group)),
                            words => {
                                prompt.extend(words.map(|words| format!(" ({words})")));
                                below.extend(members(group));
                            }
                        }
                    }
                    let is_folded =
                        item != ROOT && !below.is_empty() && model.items.len() > MAX_UNFOLDED_SIZE;
                    let kind = if is_folded {
                        NodeKind::MenuOption
                    } else {
                        NodeKind::Option
                    };
                    let row = node(
                        kind,
                        Some(item),
                        &prompt,
                        Some(parent),
                        model.item(item).location,
                    );
                    // A constant is in its feature's help, and would only crowd the tree.
                    let is_constant = matches!(model.definition(item), Some(Expr::Constant(_)));
                    Node {
                        prompt: row.prompt.filter(|_| !is_constant),
                        ..row
                    }
                }
            });
            waiting.extend(below.into_iter().rev().map(|row| (row, id)));
        }
        self.tree = Tree::new(nodes);
    }
}

/// The item's name after those of its parents, from the nearest that `is_enough`.
fn path(model: &Model, item: OptionId, is_enough: impl Fn(OptionId) -> bool) -> String {
    let next = |id: &OptionId| {
        model
            .item(*id)
            .parents
            .first()
            .copied()
            .filter(|_| !is_enough(*id))
    };
    let mut names: Vec<&str> = std::iter::successors(Some(item), next)
        .map(|id| &*model.item(id).name)
        .collect();
    names.reverse();
    names.join(".")
}

fn unique_names(model: &Model) -> Vec<String> {
    let mut uses = FxHashMap::<&str, usize>::default();
    model
        .items
        .iter()
        .filter(|item| item.is_feature)
        .for_each(|item| *uses.entry(&item.name).or_default() += 1);
    let is_unique = |id: OptionId| model.item(id).is_feature && uses[&*model.item(id).name] == 1;
    model.ids().map(|id| path(model, id, is_unique)).collect()
}
