//! The folding tree: which nodes are rows, and where the cursor is.

use rustc_hash::FxHashMap;

use crate::model::{Engine, NodeId, NodeKind};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Filter {
    #[default]
    All,
    Possible,
    Changeable,
    New,
}

#[derive(Clone, Copy)]
pub struct Row {
    pub node: NodeId,
    pub depth: usize,
    /// `None` if there is nothing below it.
    pub is_unfolded: Option<bool>,
}

/// The selected item of a list, and the first one in view.
#[derive(Clone, Copy, Default)]
pub struct Scroll {
    pub selected: usize,
    pub top: usize,
}

#[derive(Default)]
pub struct Outline {
    pub rows: Vec<Row>,
    pub scroll: Scroll,
    pub filter: Filter,
    /// What the user folded or unfolded.
    unfolded: FxHashMap<NodeId, bool>,
    /// A node that was jumped to. It is a row whatever the filter, and even without a prompt.
    revealed: Option<NodeId>,
}

impl Scroll {
    /// Rows kept in view beyond the cursor.
    pub const MARGIN: usize = 2;

    pub fn move_by(&mut self, steps: isize, length: usize) {
        self.selected = self
            .selected
            .saturating_add_signed(steps)
            .min(length.saturating_sub(1));
    }

    /// Scrolls as little as keeps the selection in view.
    pub fn follow(&mut self, length: usize, height: usize) {
        self.move_by(0, length);
        let margin = Scroll::MARGIN.min(height.saturating_sub(1) / 2);
        self.top = self
            .top
            .min(self.selected.saturating_sub(margin))
            .max((self.selected + margin + 1).saturating_sub(height));
        self.top = self.top.min(length.saturating_sub(height));
    }
}

impl Outline {
    pub fn row(&self) -> Option<Row> {
        self.rows.get(self.scroll.selected).copied()
    }

    /// Lists the rows again, keeping the cursor on its node, or else on the nearest before it.
    /// `passes` tells whether a node by itself gets through the filter.
    pub fn rebuild(&mut self, engine: &dyn Engine, passes: impl Fn(NodeId) -> bool) {
        let tree = engine.tree();
        let cursor = self.row().map(|row| row.node);
        let is_revealed = |node: NodeId| {
            self.revealed
                .is_some_and(|revealed| (node..tree.after(node)).contains(&revealed))
        };
        let is_listed = |node: NodeId| tree[node].prompt.is_some() && passes(node);
        let looks_below = matches!(self.filter, Filter::Changeable | Filter::New);
        let is_row = |node: NodeId| {
            is_listed(node)
                || is_revealed(node)
                || (looks_below && tree.descendants(node).any(is_listed))
        };
        self.rows.clear();
        let mut open: Vec<NodeId> = Vec::new();
        let mut node = NodeId(1);
        while node < tree.after(NodeId::ROOT) {
            while open.pop_if(|outer| tree.after(*outer) <= node).is_some() {}
            let is_unfolded = is_row(node).then(|| {
                // As in menuconfig, what depends on an option appears below it once it can be set.
                let by_itself = || {
                    self.filter == Filter::New
                        || (tree[node].kind == NodeKind::Option
                            && tree.descendants(node).any(|below| engine.is_visible(below)))
                };
                let is_unfolded = tree
                    .children(node)
                    .any(is_row)
                    .then(|| self.unfolded.get(&node).copied().unwrap_or_else(by_itself));
                self.rows.push(Row {
                    node,
                    depth: open.len(),
                    is_unfolded,
                });
                is_unfolded
            });
            if is_unfolded == Some(Some(true)) {
                open.push(node);
                node.0 += 1;
            } else {
                node = tree.after(node);
            }
        }
        cursor.into_iter().for_each(|node| self.select(node));
    }

    /// Keeps the cursor on the same line of the screen, as far as the list allows.
    fn select(&mut self, node: NodeId) {
        let line = self.scroll.selected.saturating_sub(self.scroll.top);
        self.scroll.selected = self
            .rows
            .partition_point(|row| row.node <= node)
            .saturating_sub(1);
        self.scroll.top = self.scroll.selected.saturating_sub(line);
    }

    pub fn set_unfolded(&mut self, node: NodeId, is_unfolded: bool) {
        self.unfolded.insert(node, is_unfolded);
    }

    pub fn set_filter(&mut self, filter: Filter) {
        if filter == Filter::New {
            self.unfolded.clear();
        }
        (self.filter, self.revealed) = (filter, None);
    }

    /// Unfolds the way to a node, and puts the cursor on it for the next `rebuild`.
    pub fn reveal(&mut self, engine: &dyn Engine, node: NodeId, line: usize) {
        self.unfolded
            .extend(engine.tree().ancestors(node).map(|outer| (outer, true)));
        self.revealed = Some(node);
        self.rows = vec![
            Row {
                node,
                depth: 0,
                is_unfolded: None
            };
            line + 1
        ];
        self.scroll = Scroll {
            selected: line,
            top: 0,
        };
    }

    /// Returns whether there was a parent to go to.
    pub fn go_to_parent(&mut self, engine: &dyn Engine) -> bool {
        let parent = self
            .row()
            .and_then(|row| engine.tree()[row.node].parent)
            .filter(|parent| *parent != NodeId::ROOT);
        if let Some(parent) = parent {
            self.scroll.selected = self.rows.partition_point(|row| row.node < parent);
        }
        parent.is_some()
    }
}
