//! The nodes of a devicetree and their properties. A value is bytes, as in a blob.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

/// As deep as Linux unflattens a tree.
pub const MAX_DEPTH: usize = 64;

#[derive(Clone)]
pub struct Devicetree {
    /// The root is the first, and each node comes after its parent.
    entries: Vec<Entry>,
    by_phandle: FxHashMap<u32, usize>,
}

#[derive(Clone, Default)]
struct Entry {
    name: String,
    parent: Option<usize>,
    children: Vec<usize>,
    properties: BTreeMap<String, Vec<u8>>,
}

#[derive(Clone, Copy)]
pub struct Node<'t> {
    tree: &'t Devicetree,
    index: usize,
}

impl Default for Devicetree {
    /// With only a root.
    fn default() -> Devicetree {
        Devicetree {
            entries: vec![Entry::default()],
            by_phandle: FxHashMap::default(),
        }
    }
}

impl Devicetree {
    pub const ROOT: usize = 0;

    /// Returns the index of the new node.
    pub fn add_node(&mut self, parent: usize, name: &str) -> usize {
        let index = self.entries.len();
        self.entries[parent].children.push(index);
        self.entries.push(Entry {
            name: name.into(),
            parent: Some(parent),
            ..Entry::default()
        });
        index
    }

    pub fn set_property(&mut self, node: usize, name: &str, value: Vec<u8>) {
        if matches!(name, "phandle" | "linux,phandle")
            && let Ok(cell) = <[u8; 4]>::try_from(&value[..])
        {
            self.by_phandle.insert(u32::from_be_bytes(cell), node);
        }
        self.entries[node].properties.insert(name.into(), value);
    }

    pub fn node(&self, index: usize) -> Node<'_> {
        Node { tree: self, index }
    }

    pub fn root(&self) -> Node<'_> {
        self.node(Devicetree::ROOT)
    }

    /// Each after its parent.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> {
        (0..self.entries.len()).map(|index| self.node(index))
    }

    pub fn with_phandle(&self, phandle: u32) -> Option<Node<'_>> {
        Some(self.node(*self.by_phandle.get(&phandle)?))
    }

    /// The node at a path, which may start with an alias.
    pub fn at(&self, path: &str) -> Option<Node<'_>> {
        let (alias, rest) = path.split_once('/').unwrap_or((path, ""));
        let start = match alias {
            "" => "",
            _ => self.root().child("aliases")?.string(alias)?,
        };
        let names = start.split('/').chain(rest.split('/'));
        let mut names = names.filter(|name| !name.is_empty());
        names.try_fold(self.root(), Node::child)
    }
}

impl<'t> Node<'t> {
    fn entry(self) -> &'t Entry {
        &self.tree.entries[self.index]
    }

    pub fn tree(self) -> &'t Devicetree {
        self.tree
    }

    /// Its position in `Devicetree::nodes`.
    pub fn index(self) -> usize {
        self.index
    }

    /// With its unit address, as in `serial@feb50000`.
    pub fn name(self) -> &'t str {
        &self.entry().name
    }

    /// Without its unit address.
    pub fn base_name(self) -> &'t str {
        self.name().split('@').next().unwrap_or_default()
    }

    pub fn path(self) -> String {
        let mut names: Vec<&str> = self.and_above().map(Node::name).collect();
        names.pop();
        names.reverse();
        format!("/{}", names.join("/"))
    }

    pub fn parent(self) -> Option<Node<'t>> {
        Some(self.tree.node(self.entry().parent?))
    }

    /// Itself, its parent, and so on to the root.
    pub fn and_above(self) -> impl Iterator<Item = Node<'t>> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    pub fn children(self) -> impl Iterator<Item = Node<'t>> {
        let indexes = self.entry().children.iter();
        indexes.map(move |index| self.tree.node(*index))
    }

    /// The unit address may be left out.
    pub fn child(self, name: &str) -> Option<Node<'t>> {
        let exact = self.children().find(|child| child.name() == name);
        exact.or_else(|| self.children().find(|child| child.base_name() == name))
    }

    pub fn property_names(self) -> impl Iterator<Item = &'t str> {
        self.entry().properties.keys().map(String::as_str)
    }

    pub fn has(self, property: &str) -> bool {
        self.entry().properties.contains_key(property)
    }

    /// Empty if it has no such property.
    pub fn bytes(self, property: &str) -> &'t [u8] {
        let value = self.entry().properties.get(property);
        value.map_or(&[], Vec::as_slice)
    }

    pub fn strings(self, property: &str) -> impl Iterator<Item = &'t str> + use<'t> {
        let parts = self.bytes(property).split(|byte| *byte == 0);
        parts.filter_map(|part| str::from_utf8(part).ok().filter(|it| !it.is_empty()))
    }

    pub fn string(self, property: &str) -> Option<&'t str> {
        self.strings(property).next()
    }

    pub fn cells(self, property: &str) -> impl Iterator<Item = u32> + use<'t> {
        let (cells, _) = self.bytes(property).as_chunks();
        cells.iter().map(|cell| u32::from_be_bytes(*cell))
    }

    /// The most specific first.
    pub fn compatibles(self) -> impl Iterator<Item = &'t str> {
        self.strings("compatible")
    }

    /// Whether its status, and that of every node above it, lets a driver have it.
    pub fn is_enabled(self) -> bool {
        let is_okay = |node: Node| matches!(node.string("status"), None | Some("okay" | "ok"));
        self.and_above().all(is_okay)
    }
}
