//! Which nodes are rows, given what is folded and filtered, and where the cursor is.
//!
//! Rows are in the tree's preorder, which is the order of node ids, so a binary search finds one.

use rustc_hash::FxHashMap;

use crate::model::{NodeId, NodeKind};
use crate::solver::Verdict;
use crate::tui::session::Session;
use crate::tui::widgets::Scroll;
use crate::tui::widgets::row::{Fold, Row};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Filter {
    #[default]
    All,
    /// Hides what the solver has shown to be impossible.
    Possible,
    Changeable,
    /// Only the options that the file has no line for.
    New,
}

#[derive(Default)]
pub struct Outline {
    pub rows: Vec<Row>,
    pub scroll: Scroll,
    filter: Filter,
    /// What the user folded or unfolded.
    folds: FxHashMap<NodeId, Fold>,
    /// A node that was jumped to. It is a row whatever the filter, and even without a prompt.
    revealed: Option<NodeId>,
}

impl Outline {
    pub fn row(&self) -> Option<Row> {
        self.rows.get(self.scroll.selected).copied()
    }

    pub fn cursor(&self) -> Option<NodeId> {
        self.row().map(|row| row.node)
    }

    pub fn filter(&self) -> Filter {
        self.filter
    }

    pub fn set_filter(&mut self, session: &Session, filter: Filter) {
        if filter == Filter::New {
            self.folds.clear();
        }
        self.filter = filter;
        self.revealed = None;
        self.rebuild(session);
    }

    pub fn set_fold(&mut self, session: &Session, node: NodeId, fold: Fold) {
        self.folds.insert(node, fold);
        self.rebuild(session);
    }

    /// Unfolds the way to a node, and puts the cursor on it.
    pub fn reveal(&mut self, session: &Session, node: NodeId) {
        for menu in session.engine().tree().ancestors(node) {
            self.folds.insert(menu, Fold::Unfolded);
        }
        self.revealed = Some(node);
        self.rebuild_around(session, Some(node));
    }

    /// Returns whether there was a parent to go to.
    pub fn go_to_parent(&mut self, session: &Session) -> bool {
        let tree = session.engine().tree();
        match self.cursor().and_then(|node| tree[node].parent) {
            None | Some(NodeId::ROOT) => false,
            Some(parent) => {
                self.scroll.selected = self.rows.partition_point(|row| row.node < parent);
                true
            }
        }
    }

    /// Lists the rows again. The cursor keeps its node, or else goes to the nearest before it.
    pub fn rebuild(&mut self, session: &Session) {
        self.rebuild_around(session, self.cursor());
    }

    fn rebuild_around(&mut self, session: &Session, cursor: Option<NodeId>) {
        self.rows = self.list_rows(session, cursor);
        if let Some(node) = cursor {
            // It also keeps its line of the screen, as far as the list allows.
            let line = self.scroll.selected_in_window();
            let rows_up_to_it = self.rows.partition_point(|row| row.node <= node);
            self.scroll.selected = rows_up_to_it.saturating_sub(1);
            self.scroll.top = self.scroll.selected.saturating_sub(line);
        }
    }

    /// Walks the tree in preorder, and skips whatever is below a folded or unlisted node.
    fn list_rows(&self, session: &Session, cursor: Option<NodeId>) -> Vec<Row> {
        let tree = session.engine().tree();
        let is_row = |node| self.is_row(session, node, cursor);
        let mut rows = Vec::new();
        let mut open_menus: Vec<NodeId> = Vec::new();
        let mut node = NodeId(NodeId::ROOT.0 + 1);
        while node < tree.after(NodeId::ROOT) {
            let mut next = tree.after(node);
            if is_row(node) {
                open_menus.retain(|menu| node < tree.after(*menu));
                let depth = open_menus.len();
                let fold = if tree.children(node).any(is_row) {
                    self.fold_of(session, node)
                } else {
                    Fold::Leaf
                };
                rows.push(Row { node, depth, fold });
                if fold == Fold::Unfolded {
                    open_menus.push(node);
                    next = NodeId(node.0 + 1);
                }
            }
            node = next;
        }
        rows
    }

    fn fold_of(&self, session: &Session, node: NodeId) -> Fold {
        if let Some(fold) = self.folds.get(&node) {
            return *fold;
        }
        // As in menuconfig, what depends on an option appears below it once it can be set.
        let engine = session.engine();
        let mut below = engine.tree().descendants(node);
        let is_option = engine.tree()[node].kind == NodeKind::Option;
        if self.filter == Filter::New || (is_option && below.any(|node| engine.is_visible(node))) {
            Fold::Unfolded
        } else {
            Fold::Folded
        }
    }

    fn is_row(&self, session: &Session, node: NodeId, cursor: Option<NodeId>) -> bool {
        let tree = session.engine().tree();
        let passes = |node| self.passes_filter(session, node, cursor == Some(node));
        let subtree = node..tree.after(node);
        // These filters pass only options, so a menu is listed for what is in it.
        let looks_inside = matches!(self.filter, Filter::Changeable | Filter::New);
        passes(node)
            || self.revealed.is_some_and(|node| subtree.contains(&node))
            || (looks_inside && tree.descendants(node).any(passes))
    }

    /// An option never vanishes from under the cursor because it was changed.
    fn passes_filter(&self, session: &Session, node: NodeId, has_cursor: bool) -> bool {
        let engine = session.engine();
        let entry = &engine.tree()[node];
        let option = entry.named_option();
        let is_held_in_view = has_cursor && option.is_some();
        if entry.prompt.is_none() || !(engine.is_listed(node) || is_held_in_view) {
            return false;
        }
        match self.filter {
            Filter::All => true,
            Filter::Possible => engine.is_visible(node) || !is_known_impossible(session, node),
            Filter::Changeable => {
                let is_changeable = option.is_some_and(|option| engine.is_changeable(option));
                is_held_in_view || (is_changeable && engine.is_visible(node))
            }
            // An option that was new stays listed once it is answered, so the list holds still.
            Filter::New => {
                let was_new = option.is_some_and(|option| session.workspace.was_new(option));
                was_new && engine.is_visible(node)
            }
        }
    }
}

fn is_known_impossible(session: &Session, node: NodeId) -> bool {
    let option = session.engine().tree()[node].option;
    option.is_some_and(|option| session.advisor.is_dead(option))
        || (session.advice(node)).is_some_and(|advice| advice.verdict == Verdict::Impossible)
}
