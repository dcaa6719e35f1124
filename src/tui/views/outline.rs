//! Which nodes are rows, given what is folded and filtered, and where the cursor is.
//!
//! Rows are in the tree's preorder, which is the order of node ids, so a binary search finds one.

use rustc_hash::FxHashMap;

use crate::model::{NodeId, NodeKind, OptionId, Value};
use crate::solver::Verdict;
use crate::tui::filter::Filter;
use crate::tui::session::Session;
use crate::tui::widgets::Scroll;
use crate::tui::widgets::row::{Fold, Row};

#[derive(Default)]
pub struct Outline {
    pub rows: Vec<Row>,
    pub scroll: Scroll,
    filter: Filter,
    /// What the user folded or unfolded.
    folds: FxHashMap<NodeId, Fold>,
    /// A node that was jumped to. It is a row whatever the filter, and even without a prompt.
    revealed: Option<NodeId>,
    /// Where one menu shows at a time: that menu, unless it is the top.
    page: Option<NodeId>,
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
        let mut cursor = self.cursor();
        // These are gone through from the top.
        if matches!(filter, Filter::New | Filter::Different) {
            self.folds.clear();
            self.page = None;
            self.scroll = Scroll::default();
            cursor = None;
        }
        self.filter = filter;
        self.revealed = None;
        self.rebuild_around(session, cursor);
    }

    pub fn set_fold(&mut self, session: &Session, node: NodeId, fold: Fold) {
        if fold == Fold::Unfolded && self.is_page(session, node) {
            self.page = Some(node);
            self.scroll = Scroll::default();
            return self.rebuild_around(session, None);
        }
        self.folds.insert(node, fold);
        self.rebuild(session);
    }

    /// Whether opening the node shows it in place of the menu that it is in.
    fn is_page(&self, session: &Session, node: NodeId) -> bool {
        let is_menu = session.engine().tree()[node].kind != NodeKind::Option;
        session.settings.has_one_menu && self.filter != Filter::New && is_menu
    }

    /// Unfolds the way to a node, and puts the cursor on it.
    pub fn reveal(&mut self, session: &Session, node: NodeId) {
        let tree = session.engine().tree();
        for menu in tree.ancestors(node) {
            self.folds.insert(menu, Fold::Unfolded);
        }
        self.page = tree
            .ancestors(node)
            .find(|it| *it != NodeId::ROOT && self.is_page(session, *it));
        self.revealed = Some(node);
        self.rebuild_around(session, Some(node));
    }

    /// Returns whether there was a menu to leave.
    pub fn leave_page(&mut self, session: &Session) -> bool {
        let Some(page) = self.page else {
            return false;
        };
        self.reveal(session, page);
        true
    }

    /// Returns whether there was a parent to go to.
    pub fn go_to_parent(&mut self, session: &Session) -> bool {
        let tree = session.engine().tree();
        match self.cursor().and_then(|node| tree[node].parent) {
            Some(parent) if parent != NodeId::ROOT && Some(parent) != self.page => {
                self.scroll.selected = self.rows.partition_point(|row| row.node < parent);
                true
            }
            _ => self.leave_page(session),
        }
    }

    /// The options that pass the filter, at the node and below it, folded or not.
    pub fn options_within(&self, session: &Session, top: NodeId) -> Vec<OptionId> {
        let tree = session.engine().tree();
        let nodes = [top].into_iter().chain(tree.descendants(top));
        let passing = nodes.filter(|node| self.passes_filter(session, *node, false));
        passing
            .filter_map(|node| tree[node].named_option())
            .collect()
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
        let top = self.page.unwrap_or(NodeId::ROOT);
        let mut node = NodeId(top.0 + 1);
        while node < tree.after(top) {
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
        if self.is_page(session, node) {
            return Fold::Folded;
        }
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
        // Most filters pass only options, so a menu is listed for what is in it.
        let looks_inside = !matches!(self.filter, Filter::All | Filter::Possible);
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
        match (self.filter, option) {
            (Filter::All, _) => true,
            (Filter::Possible, _) => engine.is_visible(node) || !is_known_impossible(session, node),
            (_, None) => false,
            // An option that was new stays listed once it is answered, so the list holds still.
            (Filter::New, Some(option)) => {
                session.workspace.was_new(option) && engine.is_visible(node)
            }
            _ if is_held_in_view => true,
            (Filter::Changeable, Some(option)) => {
                engine.is_changeable(option) && engine.is_visible(node)
            }
            (Filter::On, Some(option)) => engine.value(option).tri().is_on(),
            (Filter::Modules, Some(option)) => *engine.value(option) == Value::M,
            (Filter::NonDefault, Some(option)) => session.is_off_default(option),
            (Filter::Unused, Some(option)) => {
                let is_unused = session
                    .workspace
                    .needs()
                    .is_some_and(|it| it.is_unused(option));
                is_unused && engine.value(option).tri().is_on()
            }
            (Filter::Different, _) => session.difference_at(node).is_some(),
        }
    }
}

fn is_known_impossible(session: &Session, node: NodeId) -> bool {
    let option = session.engine().tree()[node].option;
    option.is_some_and(|option| session.advisor.is_dead(option))
        || (session.advice(node)).is_some_and(|advice| advice.verdict == Verdict::Impossible)
}
