//! The tree of menus and its nodes.

use serde::{Deserialize, Serialize};

use super::OptionId;
use crate::source::{Location, Place, Span};

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct NodeId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum NodeKind {
    Menu,
    Comment,
    Option,
    /// An option that also heads a menu of its own.
    MenuOption,
    /// Its option tells whether it is in use; its members are the options right below it.
    Choice,
}

/// One entry of the menus. An option defined in several places has several.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Node {
    pub kind: NodeKind,
    pub option: Option<OptionId>,
    pub prompt: Option<Box<str>>,
    pub parent: Option<NodeId>,
    pub place: Place,
    /// The definition as written, in the file of `place`.
    pub definition: Span,
    /// The help text, still indented, in the same file.
    pub help: Option<Span>,
}

/// Nodes in reading order, so that a subtree is a range and no walk needs recursion.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Tree {
    nodes: Vec<Node>,
    subtree_ends: Vec<u32>,
}

impl Node {
    /// An entry that has no option, parent or help yet.
    pub fn new(kind: NodeKind, prompt: Option<&str>, location: Location) -> Node {
        Node {
            kind,
            option: None,
            prompt: prompt.map(Box::from),
            parent: None,
            place: location.place,
            definition: location.span,
            help: None,
        }
    }

    /// Its option, unless that is a choice's own.
    pub fn named_option(&self) -> Option<OptionId> {
        self.option.filter(|_| self.kind != NodeKind::Choice)
    }
}

impl NodeId {
    pub const ROOT: NodeId = NodeId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Tree {
    /// The root comes first, and every subtree is contiguous behind its head.
    pub fn new(nodes: Vec<Node>) -> Tree {
        let mut subtree_ends: Vec<u32> = (1..=nodes.len() as u32).collect();
        for (index, node) in nodes.iter().enumerate().rev() {
            if let Some(parent) = node.parent {
                subtree_ends[parent.index()] =
                    subtree_ends[parent.index()].max(subtree_ends[index]);
            }
        }
        Tree {
            nodes,
            subtree_ends,
        }
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn title(&self) -> &str {
        self[NodeId::ROOT].prompt.as_deref().unwrap_or_default()
    }

    /// The first node behind `id` and all that is below it.
    pub fn after(&self, id: NodeId) -> NodeId {
        NodeId(self.subtree_ends[id.index()])
    }

    pub fn descendants(&self, id: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        (id.0 + 1..self.after(id).0).map(NodeId)
    }

    pub fn children(&self, id: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        let inside = move |child: NodeId| (child < self.after(id)).then_some(child);
        std::iter::successors(inside(NodeId(id.0 + 1)), move |child| {
            inside(self.after(*child))
        })
    }

    /// From the parent up to the root.
    pub fn ancestors(&self, id: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        std::iter::successors(self[id].parent, |node| self[*node].parent)
    }

    /// The prompts that lead to a node, outermost first, without the root's.
    pub fn path(&self, id: NodeId) -> Vec<&str> {
        let outer = self.ancestors(id).filter(|node| *node != NodeId::ROOT);
        let mut path: Vec<&str> = outer
            .filter_map(|node| self[node].prompt.as_deref())
            .collect();
        path.reverse();
        path
    }
}

impl std::ops::Index<NodeId> for Tree {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

/// Whether a prompt only repeats the name, as it does in a language that has no prompts.
pub fn repeats(name: &str, prompt: &str) -> bool {
    let head = prompt.split(" (").next().unwrap_or(prompt);
    name == prompt
        || name.strip_suffix(head).is_some_and(|rest| {
            rest.ends_with('.') || (rest.is_empty() && name.contains(char::is_lowercase))
        })
}
