//! The model as the fronts see it: a tree of rows, and a unique name for each item.
//!
//! A shared feature has a row under each parent, but its children only where it is declared.

use rustc_hash::FxHashMap;

use crate::features::model::{Expr, Group, Model, ROOT};
use crate::model::{Node, NodeId, NodeKind, OptionId, Tree};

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
    Declared(OptionId),
    Shared(OptionId),
    /// Only for a feature that has several groups.
    Heading(&'a Group),
}

fn last_word(name: &str) -> String {
    name.rsplit('.').next().unwrap_or_default().to_lowercase()
}

impl Menu {
    pub fn new(model: &Model) -> Menu {
        let names = unique_names(model);
        let mut by_last_word = FxHashMap::<_, Vec<_>>::default();
        for id in model.ids() {
            by_last_word
                .entry(last_word(&model.item(id).name))
                .or_default()
                .push(id);
        }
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
            let ending = format!(".{name}");
            let candidates = self.by_last_word.get(&last_word(name))?;
            let only = |spelled: fn(&str) -> String| {
                let ends_so = |id: &&OptionId| {
                    spelled(&format!(".{}", path(model, **id, |_| false)))
                        .ends_with(&spelled(&ending))
                };
                let mut matches = candidates.iter().filter(ends_so);
                match (matches.next(), matches.next()) {
                    (Some(only), None) => Some(*only),
                    _ => None,
                }
            };
            only(str::to_owned).or_else(|| only(str::to_lowercase))
        })
    }

    /// Walks the model depth first, with a stack of its own since models can be deep.
    fn lay_out(&mut self, model: &Model) {
        let mut groups = vec![Vec::new(); model.items.len()];
        for group in &model.groups {
            groups[group.parent.index()].push(group);
        }
        let mut attributes = vec![Vec::new(); model.items.len()];
        for id in model.ids().filter(|id| !model.item(*id).is_feature) {
            attributes[model.item(id).parents[0].index()].push(id);
        }
        let root = model.item(ROOT);
        let mut nodes = vec![Node::new(NodeKind::Menu, Some(&root.name), root.location)];
        let mut stack = vec![(Row::Declared(ROOT), NodeId::ROOT)];
        while let Some((row, parent)) = stack.pop() {
            let id = NodeId(nodes.len() as u32);
            let (node, below) = match row {
                Row::Heading(group) => {
                    let prompt = format!("({})", group.rule_words().unwrap_or_default());
                    let heading = Node::new(NodeKind::Option, Some(&prompt), group.place.into());
                    (heading, member_rows(model, group))
                }
                Row::Shared(item) => {
                    self.nodes[item.index()].push(id);
                    let prompt = format!("{} (shared)", model.item(item).name);
                    (node_of(model, item, &prompt), Vec::new())
                }
                Row::Declared(item) => {
                    self.nodes[item.index()].insert(0, id);
                    self.options.push(item);
                    declaration(
                        model,
                        item,
                        &attributes[item.index()],
                        &groups[item.index()],
                    )
                }
            };
            nodes.push(Node {
                parent: Some(parent),
                ..node
            });
            stack.extend(below.into_iter().rev().map(|row| (row, id)));
        }
        self.tree = Tree::new(nodes);
    }
}

fn node_of(model: &Model, item: OptionId, prompt: &str) -> Node {
    Node {
        option: Some(item),
        ..Node::new(NodeKind::Option, Some(prompt), model.item(item).location)
    }
}

fn member_rows<'a>(model: &Model, group: &Group) -> Vec<Row<'a>> {
    let row = |&(member, _): &(OptionId, bool)| {
        if model.item(member).parents[0] == group.parent {
            Row::Declared(member)
        } else {
            Row::Shared(member)
        }
    };
    group.members.iter().map(row).collect()
}

/// The row that declares an item, and the rows below it.
fn declaration<'a>(
    model: &Model,
    item: OptionId,
    attributes: &[OptionId],
    groups: &[&'a Group],
) -> (Node, Vec<Row<'a>>) {
    let mut prompt = model.item(item).name.clone();
    let mut below: Vec<Row> = attributes.iter().copied().map(Row::Declared).collect();
    for group in groups {
        match group.rule_words() {
            Some(_) if groups.len() > 1 => below.push(Row::Heading(group)),
            Some(words) => {
                prompt += &format!(" ({words})");
                below.extend(member_rows(model, group));
            }
            None => below.extend(member_rows(model, group)),
        }
    }
    let mut node = node_of(model, item, &prompt);
    if item != ROOT && !below.is_empty() && model.items.len() > MAX_UNFOLDED_SIZE {
        node.kind = NodeKind::MenuOption;
    }
    // A constant is in its feature's help, and would only crowd the tree.
    if matches!(model.definition(item), Some(Expr::Constant(_))) {
        node.prompt = None;
    }
    (node, below)
}

/// The item's name after those of its parents, from the nearest that `is_enough`.
fn path(model: &Model, item: OptionId, is_enough: impl Fn(OptionId) -> bool) -> String {
    let mut names = Vec::new();
    for id in model.ancestry(item) {
        names.push(&*model.item(id).name);
        if is_enough(id) {
            break;
        }
    }
    names.reverse();
    names.join(".")
}

fn unique_names(model: &Model) -> Vec<String> {
    let mut uses = FxHashMap::<&str, usize>::default();
    for item in model.items.iter().filter(|item| item.is_feature) {
        *uses.entry(&item.name).or_default() += 1;
    }
    let is_unique = |id: OptionId| model.item(id).is_feature && uses[&*model.item(id).name] == 1;
    model.ids().map(|id| path(model, id, is_unique)).collect()
}
