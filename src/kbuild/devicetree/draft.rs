//! A tree in the making: statements amend and delete its nodes, and references are settled last.
//!
//! A board and each of its overlays is a layer. An overlay is compiled by itself, so it cannot delete
//! what a lower layer has, and its own labels hide those of the lower layers.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::preprocessor::Preprocessed;
use super::syntax::{Body, Expected, Item, Piece, Reference, Statement, parse};
use super::tree::{Devicetree, MAX_DEPTH};
use crate::kbuild::c::tokens;
use crate::model::near_misses;
use crate::source::{Diagnostic, Result, shortened};

/// A label may be given again, as long as one of the two nodes is deleted in the end.
const MAX_NODES_PER_LABEL: usize = 16;
const MAX_NAME_LENGTH: usize = 256;
/// All the paths that references stand for, in bytes.
const MAX_PATHS_SIZE: usize = 16 << 20;

struct Draft<'t> {
    /// Each after its parent.
    nodes: Vec<Node<'t>>,
    labels: FxHashMap<&'t str, Vec<Label>>,
    layer: usize,
    text: &'t Preprocessed,
}

#[derive(Default)]
struct Node<'t> {
    name: &'t str,
    parent: Option<usize>,
    children: FxHashMap<&'t str, usize>,
    properties: BTreeMap<&'t str, Property<'t>>,
    layer: usize,
    is_deleted: bool,
    is_omitted_if_unused: bool,
}

struct Label {
    node: usize,
    layer: usize,
}

struct Property<'t> {
    pieces: Vec<Piece<'t>>,
    layer: usize,
}

/// The tree of a board's source with the overlays applied, or `None` if the first is an overlay too.
pub fn compose(layers: &[Preprocessed]) -> Result<Option<Devicetree>> {
    let mut draft = Draft {
        nodes: vec![Node::default()],
        labels: FxHashMap::default(),
        layer: 0,
        text: &layers[0],
    };
    for (layer, text) in layers.iter().enumerate() {
        draft.layer = layer;
        draft.text = text;
        let source = parse(&text.text).map_err(|expected| syntax_error(text, expected))?;
        if layer == 0 && source.is_overlay {
            return Ok(None);
        }
        for statement in source.statements {
            draft.run(statement)?;
        }
    }
    draft.finish(layers).map(Some)
}

fn syntax_error(text: &Preprocessed, Expected { rest, what }: Expected) -> Diagnostic {
    let message = match tokens(rest).next() {
        Some(found) => format!("expected {what}, not {}", shortened(found, 40)),
        None => format!("expected {what}, but the file ends"),
    };
    text.error(rest, message)
}

impl<'t> Draft<'t> {
    fn run(&mut self, statement: Statement<'t>) -> Result<()> {
        match statement {
            // `&{/}` is an overlay's way to the root. Its own `/` holds fragments.
            Statement::Root(body) if self.layer > 0 => self.apply_fragments(body)?,
            Statement::Root(body) => self.amend(Devicetree::ROOT, body)?,
            Statement::Amend(target, body) => self.amend(self.find(target)?, body)?,
            Statement::Delete(target) => self.delete(self.find(target)?),
            Statement::OmitIfUnused(target) => {
                let node = self.find(target)?;
                self.nodes[node].is_omitted_if_unused = true;
            }
        }
        Ok(())
    }

    /// The older form of an overlay: `fragment@0 { target = <&label>; __overlay__ { ... }; };`.
    fn apply_fragments(&mut self, root: Body<'t>) -> Result<()> {
        for item in root.items {
            let Item::Node(name, fragment) = item else {
                continue;
            };
            let mut target = None;
            for item in fragment.items {
                match item {
                    Item::Property("target" | "target-path", pieces) => {
                        target = match &pieces[..] {
                            [Piece::Phandle(it) | Piece::Path(it)] => Some(self.find(it)?),
                            [Piece::Bytes(path)] => self.look_up(
                                String::from_utf8_lossy(path).trim_end_matches('\0'),
                                self.layer,
                            ),
                            _ => None,
                        };
                    }
                    Item::Node("__overlay__", body) => {
                        let error = || self.text.error(name, "the board lacks this one's target");
                        self.amend(target.ok_or_else(error)?, body)?;
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn amend(&mut self, node: usize, body: Body<'t>) -> Result<()> {
        let layer = self.layer;
        for label in body.labels {
            self.add_label(label, node)?;
        }
        self.nodes[node].is_omitted_if_unused |= body.is_omitted_if_unused;
        for item in body.items {
            match item {
                Item::Property(name, pieces) => {
                    let property = Property { pieces, layer };
                    self.nodes[node].properties.insert(name, property);
                }
                Item::Node(name, body) => {
                    let child = self.child(node, name)?;
                    self.amend(child, body)?;
                }
                Item::DeleteProperty(name) => {
                    let properties = &mut self.nodes[node].properties;
                    if properties.get(name).is_some_and(|it| it.layer == layer) {
                        properties.remove(name);
                    }
                }
                Item::DeleteNode(name) => {
                    if let Some(child) = self.nodes[node].children.get(name) {
                        self.delete(*child);
                    }
                }
            }
        }
        Ok(())
    }

    fn add_label(&mut self, name: &'t str, node: usize) -> Result<()> {
        let mut labels = self.labels.remove(name).unwrap_or_default();
        let layer = self.layer;
        labels.retain(|it| (it.node != node || it.layer != layer) && self.is_there(it.node));
        if labels.len() >= MAX_NODES_PER_LABEL {
            return Err(self
                .text
                .error(name, format!("many nodes have the label {name}")));
        }
        labels.push(Label { node, layer });
        self.labels.insert(name, labels);
        Ok(())
    }

    /// It is made if it is not there.
    fn child(&mut self, parent: usize, name: &'t str) -> Result<usize> {
        if let Some(known) = self.nodes[parent].children.get(name) {
            return Ok(*known);
        }
        if self.and_above(parent).count() > MAX_DEPTH {
            return Err(self.text.error(name, "nodes are nested too deeply"));
        }
        if name.len() > MAX_NAME_LENGTH {
            return Err(self.text.error(name, "this node's name is too long"));
        }
        let index = self.nodes.len();
        self.nodes[parent].children.insert(name, index);
        self.nodes.push(Node {
            name,
            parent: Some(parent),
            layer: self.layer,
            ..Node::default()
        });
        Ok(index)
    }

    fn delete(&mut self, node: usize) {
        let Node { name, layer, .. } = self.nodes[node];
        if let Some(parent) = self.nodes[node].parent
            && layer == self.layer
        {
            self.nodes[parent].children.remove(name);
            self.nodes[node].is_deleted = true;
        }
    }

    fn and_above(&self, node: usize) -> impl Iterator<Item = &Node<'t>> {
        let above = |node: &&Node| Some(&self.nodes[node.parent?]);
        std::iter::successors(Some(&self.nodes[node]), above)
    }

    fn is_there(&self, node: usize) -> bool {
        self.and_above(node).all(|it| !it.is_deleted)
    }

    /// The node that a reference in this layer stands for.
    fn look_up(&self, reference: &str, layer: usize) -> Option<usize> {
        let mut names = reference.split('/');
        let mut node = Devicetree::ROOT;
        if let Some(label) = names.next().filter(|it| !it.is_empty()) {
            let labels = self.labels.get(label)?.iter();
            let labels = labels.filter(|it| it.layer <= layer && self.is_there(it.node));
            node = labels.min_by_key(|it| Reverse(it.layer))?.node;
        }
        for name in names.filter(|name| !name.is_empty()) {
            node = *self.nodes[node].children.get(name)?;
        }
        Some(node)
    }

    fn find(&self, reference: Reference) -> Result<usize> {
        self.look_up(reference, self.layer).ok_or_else(|| {
            if reference.contains('/') {
                return (self.text).error(reference, format!("there is no node {reference}"));
            }
            let message = format!("no node has the label {reference}");
            let error = self.text.error(reference, message);
            let mut known = Vec::from_iter(self.labels.keys().copied());
            known.retain(|it| it.len().max(reference.len()) < 64 && *it != reference);
            known.sort_unstable();
            match near_misses(reference, known.into_iter()).join(", ") {
                names if names.is_empty() => error,
                names => error.note(format!("did you mean {names}?")),
            }
        })
    }

    fn finish(mut self, layers: &'t [Preprocessed]) -> Result<Devicetree> {
        let mut phandles = Phandles::default();
        for (index, node) in self.nodes.iter().enumerate() {
            phandles.take_given(index, node);
        }
        let mut values = Vec::new();
        let mut used = FxHashSet::default();
        let mut paths_size = 0;
        for index in 0..self.nodes.len() {
            if !self.is_there(index) {
                continue;
            }
            for (name, property) in std::mem::take(&mut self.nodes[index].properties) {
                self.layer = property.layer;
                self.text = &layers[property.layer];
                let mut value = Vec::new();
                for piece in property.pieces {
                    match piece {
                        Piece::Bytes(bytes) => value.extend(bytes),
                        Piece::Phandle(reference) => {
                            let target = self.find(reference)?;
                            used.insert(target);
                            value.extend(phandles.of(target).to_be_bytes());
                        }
                        Piece::Path(reference) => {
                            let target = self.find(reference)?;
                            used.insert(target);
                            let path = self.path(target);
                            paths_size += path.len();
                            if paths_size > MAX_PATHS_SIZE {
                                return Err(self.text.error(reference, "there are too many paths"));
                            }
                            value.extend(path.bytes().chain([0]));
                        }
                    }
                }
                values.push((index, name, value));
            }
        }
        for (index, phandle) in phandles.by_node {
            values.push((index, "phandle", phandle.to_be_bytes().into()));
        }

        let mut tree = Devicetree::default();
        let mut places = vec![Some(Devicetree::ROOT)];
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            let is_omitted = node.is_omitted_if_unused && !used.contains(&index);
            let parent = node.parent.and_then(|parent| places[parent]);
            let parent = parent.filter(|_| !node.is_deleted && !is_omitted);
            places.push(parent.map(|parent| tree.add_node(parent, node.name)));
        }
        for (index, name, value) in values {
            if let Some(node) = places[index] {
                tree.set_property(node, name, value);
            }
        }
        Ok(tree)
    }

    fn path(&self, node: usize) -> String {
        let mut names = Vec::from_iter(self.and_above(node).map(|it| it.name));
        names.pop();
        names.reverse();
        format!("/{}", names.join("/"))
    }
}

#[derive(Default)]
struct Phandles {
    by_node: FxHashMap<usize, u32>,
    /// Those that the source spells out.
    given: FxHashSet<u32>,
    last: u32,
}

impl Phandles {
    fn take_given(&mut self, index: usize, node: &Node) {
        if let Some(property) = node.properties.get("phandle")
            && let [Piece::Bytes(bytes)] = &property.pieces[..]
            && let Some(cell) = bytes.first_chunk()
        {
            self.given.insert(u32::from_be_bytes(*cell));
            self.by_node.insert(index, u32::from_be_bytes(*cell));
        }
    }

    fn of(&mut self, node: usize) -> u32 {
        *self.by_node.entry(node).or_insert_with(|| {
            self.last += 1;
            while self.given.contains(&self.last) {
                self.last += 1;
            }
            self.last
        })
    }
}
