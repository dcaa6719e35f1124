//! The cursor, the mouse, folding, and following links.

use ratatui::layout::Position;

use super::app::{App, View};
use super::keymap::Action;
use super::pages::Topic;
use crate::model::{NodeId, NodeKind};
use crate::tui::views::outline::{Outline, Scroll};
use crate::tui::widgets::page::Link;

impl App {
    /// The links of the topmost page, line by line.
    fn links(&self) -> Option<(Vec<Option<Link>>, usize)> {
        let Some(View::Page(topic, scroll)) = self.views.last() else {
            return None;
        };
        let links: Vec<Option<Link>> = self
            .page(topic, self.page_width())
            .lines
            .into_iter()
            .map(|(_, link)| link)
            .collect();
        let selected = topic.selected_line(scroll, &links);
        Some((links, selected))
    }

    pub fn page_width(&self) -> usize {
        usize::from(self.list_area.width.saturating_sub(2))
    }

    fn selected_link(&self) -> Option<Link> {
        self.links()
            .and_then(|(mut links, selected)| links.get_mut(selected)?.take())
    }

    /// The node that keys act on.
    pub fn focus(&self) -> Option<NodeId> {
        match (self.views.last(), self.selected_link()) {
            (None, _) => self.outline.row().map(|row| row.node),
            (Some(View::Search(search)), _) => search.hits.get(search.scroll.selected).copied(),
            (_, Some(Link::Node(node))) => Some(node),
            (Some(View::Page(Topic::Details(node) | Topic::Why(node), _)), _) => Some(*node),
            _ => None,
        }
    }

    pub fn move_by(&mut self, steps: isize) {
        let (links, height) = (self.links(), usize::from(self.list_area.height));
        match (self.views.last_mut(), links) {
            (Some(View::Page(_, scroll)), Some((links, selected))) => {
                // A step goes to the next link in sight, or else scrolls a line.
                let (from, in_sight) = (
                    selected as isize,
                    scroll.top.saturating_sub(1)..=scroll.top + height,
                );
                let ahead = (1..=height as isize)
                    .map(|distance| from + distance * steps.signum())
                    .map_while(|line| usize::try_from(line).ok());
                let next = ahead
                    .take_while(|line| in_sight.contains(line))
                    .find(|line| matches!(links.get(*line), Some(Some(_))));
                scroll.selected = selected;
                match next.filter(|_| steps.unsigned_abs() == 1) {
                    Some(line) => scroll.selected = line,
                    None if steps == 1 && scroll.top + height < links.len() => {
                        scroll.selected =
                            (selected + 1).max((scroll.top + height).saturating_sub(Scroll::MARGIN))
                    }
                    None if steps == 1 => {}
                    None if steps == -1 => {
                        scroll.selected = selected
                            .saturating_sub(1)
                            .min((scroll.top + Scroll::MARGIN).saturating_sub(1))
                            * usize::from(scroll.top > 0)
                    }
                    None => scroll.move_by(steps, links.len()),
                }
            }
            (Some(View::Search(search)), _) => search.scroll.move_by(
                if steps.unsigned_abs() > 3 {
                    steps / 2
                } else {
                    steps
                },
                search.hits.len(),
            ),
            (Some(View::Picker(picker)), _) => {
                let length = picker.hits().len();
                picker.scroll.move_by(steps, length);
            }
            _ => self.outline.scroll.move_by(steps, self.outline.rows.len()),
        }
    }

    /// The first click selects, and one on what is selected opens.
    pub fn click(&mut self, position: Position) {
        if !self.list_area.contains(position) {
            return;
        }
        let line = usize::from(position.y - self.list_area.y);
        let (scroll, line, length) = match (self.links(), self.views.last_mut()) {
            (Some((links, selected)), Some(View::Page(_, scroll))) => {
                scroll.selected = selected;
                (scroll, line, links.len())
            }
            (_, Some(View::Search(search))) => (&mut search.scroll, line / 2, search.hits.len()),
            (_, Some(View::Picker(picker))) => {
                let length = picker.hits().len();
                (&mut picker.scroll, line, length)
            }
            _ => (&mut self.outline.scroll, line, self.outline.rows.len()),
        };
        if scroll.top + line < length
            && std::mem::replace(&mut scroll.selected, scroll.top + line) == scroll.selected
        {
            self.open();
        }
    }

    pub fn open(&mut self) {
        match (self.views.last(), self.selected_link(), self.outline.row()) {
            (Some(_), Some(Link::Fix { settings, aim }), _) => self.apply_fix(&settings, &aim),
            (Some(_), Some(Link::Release(pins)), _) => {
                self.workspace.unpin(&pins);
                self.tell("Released.");
            }
            (Some(_), Some(Link::PackageChange(picks, aim)), _) => {
                self.change_packages(&picks, Some(&aim))
            }
            (Some(View::Picker(_)), ..) => self.pick_selected(),
            (Some(_), ..) => self.follow_link_to_node(),
            (None, _, Some(row)) => {
                let entry = &self.engine().tree()[row.node];
                // A menu that also has data is opened by its fold keys, and Enter edits that.
                let has_data = |option| {
                    !self.engine().kind(option).is_switch() && self.engine().is_changeable(option)
                };
                match row.is_unfolded.filter(|_| {
                    entry.kind != NodeKind::Option && !entry.option.is_some_and(has_data)
                }) {
                    Some(is_unfolded) => self.set_unfolded(row.node, !is_unfolded),
                    None => self.edit(),
                }
            }
            _ => {}
        }
    }

    pub fn follow_link_to_node(&mut self) {
        if let Some(node) = self.focus() {
            self.trail.push((
                self.outline.row().map(|row| row.node),
                std::mem::take(&mut self.views),
            ));
            self.go_to(node);
        }
    }

    pub fn go_to(&mut self, node: NodeId) {
        self.outline.reveal(
            self.workspace.engine(),
            node,
            usize::from(self.list_area.height / 3),
        );
        self.rebuild();
    }

    pub fn go_back(&mut self) {
        let Some((node, views)) = self.trail.pop() else {
            return self.tell("There is no jump to go back from.");
        };
        node.into_iter().for_each(|node| self.go_to(node));
        self.views = views;
    }

    pub fn set_unfolded(&mut self, node: NodeId, is_unfolded: bool) {
        self.outline.set_unfolded(node, is_unfolded);
        self.rebuild();
        // Scrolls what was opened into view, but never its heading out of it.
        let (end, height) = (
            self.engine().tree().after(node),
            usize::from(self.list_area.height),
        );
        let Outline { rows, scroll, .. } = &mut self.outline;
        scroll.top = scroll.top.max(
            rows.partition_point(|row| row.node < end)
                .saturating_sub(height)
                .min(scroll.selected),
        );
    }

    pub fn unfold(&mut self) {
        match self.outline.row().map(|row| (row.node, row.is_unfolded)) {
            Some((node, Some(false))) => self.set_unfolded(node, true),
            Some((_, Some(true))) => self.move_by(1),
            _ => {}
        }
    }

    /// `leaves` goes out of the whole menu and folds it, as menuconfig's Esc does.
    pub fn fold(&mut self, leaves: bool) {
        let is_menu =
            |app: &App, node: NodeId| !leaves || app.engine().tree()[node].kind != NodeKind::Option;
        while let Some(row) = self.outline.row() {
            if row.is_unfolded == Some(true) && is_menu(self, row.node) {
                return self.set_unfolded(row.node, false);
            }
            if !self.outline.go_to_parent(self.workspace.engine()) {
                return self.tell(format!(
                    "This is the top. {} quits.",
                    self.key(Action::Quit)
                ));
            }
            if !leaves {
                return;
            }
        }
    }
}
