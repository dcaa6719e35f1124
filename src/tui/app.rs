//! The screen's state, and what each event does to it.

use std::path::PathBuf;

use ratatui::layout::{Position, Rect};
use rustc_hash::FxHashSet;

use super::dialogs::{Dialog, LineEditor};
use super::input::{Event, Key};
use super::keys::Action;
use super::outline::{Filter, Outline, Scroll};
use super::page::Link;
use super::pages::Topic;
use super::picker::Picker;
use super::row::is_locked;
use super::settings::Settings;
use crate::model::{Change, NodeId, NodeKind, OptionId, Tri};
use crate::solver::{Aim, Solvable, Verdict};
use crate::source::Diagnostic;
use crate::workspace::{Advisor, Index, Journal, Question, Waker, Workspace};

pub struct App {
    pub workspace: Workspace,
    pub advisor: Advisor,
    pub settings: Settings,
    pub outline: Outline,
    /// What covers the tree, the topmost last.
    pub views: Vec<View>,
    pub dialogs: Vec<Dialog>,
    /// One line on what just happened, and whether it is bad news. It stays until the next key.
    pub message: Option<(String, bool)>,
    pub last_changes: Vec<Change>,
    pub summary: Summary,
    /// Where the last frame put the list, for paging and clicks.
    pub list_area: Rect,
    pub journal: Option<Journal>,
    pub state_home: Option<PathBuf>,
    /// The screen's own troubles, such as mistakes in its settings.
    pub own_warnings: Vec<Diagnostic>,
    pub has_saved: bool,
    waker: Waker,
    index: Option<Index>,
    /// Where each jump came from.
    trail: Vec<(Option<NodeId>, Vec<View>)>,
    model_generation: u64,
}

#[derive(Clone)]
pub enum View {
    Search(Search),
    Page(Topic, Scroll),
    Picker(Picker),
}

#[derive(Clone, Default)]
pub struct Search {
    pub query: LineEditor,
    pub hits: Vec<NodeId>,
    pub scroll: Scroll,
    /// Keys act on the list, and are not typed.
    pub is_in_list: bool,
}

/// What every frame needs, worked out once for each change.
#[derive(Default)]
pub struct Summary {
    generation: Option<u64>,
    pub is_unsaved: bool,
    pub changed: FxHashSet<OptionId>,
    pub conflicts: Vec<OptionId>,
    pub warnings: Vec<Diagnostic>,
}

/// What only the loop around the app can do.
pub enum Request {
    Quit(String),
    Redraw,
    Suspend,
    Mouse(bool),
    Editor(PathBuf, u32),
}

const WHEEL_ROWS: isize = 3;

impl App {
    pub fn new(
        mut workspace: Workspace,
        settings: Settings,
        own_warnings: Vec<Diagnostic>,
        waker: Waker,
        state_home: Option<PathBuf>,
    ) -> App {
        workspace.confirm_in_background(waker.clone());
        let mut app = App {
            advisor: Advisor::start(waker.clone()),
            outline: Outline::default(),
            views: Vec::new(),
            dialogs: Vec::new(),
            message: None,
            last_changes: Vec::new(),
            summary: Summary::default(),
            list_area: Rect::default(),
            journal: None,
            has_saved: false,
            index: None,
            trail: Vec::new(),
            model_generation: workspace.model_generation(),
            workspace,
            settings,
            state_home,
            own_warnings,
            waker,
        };
        app.greet_file();
        app
    }

    pub fn engine(&self) -> &dyn Solvable {
        self.workspace.engine()
    }

    pub fn key(&self, action: Action) -> String {
        self.settings.keymap.name(action)
    }

    pub fn tell(&mut self, text: impl Into<String>) {
        self.message = Some((text.into(), false));
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.message = Some((text.into(), true));
    }

    /// Drops every id of a model that has been replaced. Returns whether one has.
    pub fn take_new_model(&mut self) -> bool {
        let is_new =
            std::mem::replace(&mut self.model_generation, self.workspace.model_generation()) != self.model_generation;
        if is_new {
            self.advisor = Advisor::start(self.waker.clone());
            (self.outline, self.views, self.trail, self.index, self.last_changes) = Default::default();
            self.dialogs.retain(Dialog::survives_a_new_model);
        }
        is_new
    }

    /// Brings all that is derived from the workspace up to date.
    pub fn refresh(&mut self) {
        self.workspace.poll_confirmation();
        if self.take_new_model() {
            self.warn(
                "The toolchain has changed since the last run, so the model was read again. Your edits are kept.",
            );
        }
        self.advisor.catch_up(&self.workspace);
        if self.summary.generation != Some(self.workspace.generation()) {
            self.keep_journal();
            let difference = self.workspace.changes();
            self.summary = Summary {
                generation: Some(self.workspace.generation()),
                is_unsaved: self.workspace.is_unsaved(),
                changed: difference.causes.iter().chain(&difference.consequences).map(|change| change.option).collect(),
                conflicts: self.engine().conflicts(),
                warnings: self.workspace.warnings().into_iter().chain(self.own_warnings.iter().cloned()).collect(),
            };
            self.rebuild();
        }
    }

    /// Only a key leads here, so rows never move because an answer arrived.
    pub fn rebuild(&mut self) {
        let mut outline = std::mem::take(&mut self.outline);
        let (engine, filter) = (self.engine(), outline.filter);
        let cursor = outline.row().map(|row| row.node);
        let option_of =
            |node: NodeId| engine.tree()[node].option.filter(|_| engine.tree()[node].kind != NodeKind::Choice);
        outline.rebuild(engine, |node| match filter {
            _ if !engine.is_listed(node) && (cursor != Some(node) || option_of(node).is_none()) => false,
            Filter::All => true,
            Filter::Possible => engine.is_visible(node) || !self.is_known_impossible(node),
            Filter::Changeable => {
                option_of(node).is_some()
                    && (!is_locked(engine, node) && engine.is_visible(node) || cursor == Some(node))
            }
            // What was answered stays in view, so that the list holds still.
            Filter::New => {
                option_of(node).is_some_and(|option| self.workspace.was_new(option)) && engine.is_visible(node)
            }
        });
        self.outline = outline;
    }

    fn is_known_impossible(&self, node: NodeId) -> bool {
        let is_dead = self.engine().tree()[node].option.is_some_and(|option| self.advisor.is_dead(option));
        is_dead || self.verdict(node) == Some(&Verdict::Impossible)
    }

    pub fn handle(&mut self, event: Event) -> Option<Request> {
        self.refresh();
        if matches!(event, Event::Key(_) | Event::Click(..)) {
            self.message = None;
        }
        let action = if let Event::Key(key) = event { self.settings.keymap.action(key) } else { None };
        let is_typing = matches!(self.views.last(), Some(View::Search(search)) if !search.is_in_list);
        match (&event, action) {
            (Event::Key(Key::Ctrl(_)), Some(Action::Redraw)) => return Some(Request::Redraw),
            (Event::Key(Key::Ctrl(_)), Some(Action::Suspend)) => return Some(Request::Suspend),
            _ if !self.dialogs.is_empty() => return self.answer_dialog(&event),
            _ if self.use_picker(&event) => {}
            (Event::Key(Key::Tab), _) => self.switch_search_focus(),
            _ if is_typing && self.type_query(&event) => {}
            (_, Some(action)) => return self.act(action),
            (Event::Wheel { down }, _) => self.move_by(if *down { WHEEL_ROWS } else { -WHEEL_ROWS }),
            (Event::Click(column, row), _) => self.click(Position::new(*column, *row)),
            (Event::Paste(_), _) => {
                self.tell(format!("Pasted text was ignored. {} searches.", self.key(Action::Search)))
            }
            _ => {}
        }
        None
    }

    fn act(&mut self, action: Action) -> Option<Request> {
        let page = self.list_area.height.max(2) as isize - 1;
        match action {
            Action::Down => self.move_by(1),
            Action::Up => self.move_by(-1),
            Action::PageDown => self.move_by(page),
            Action::PageUp => self.move_by(-page),
            Action::First => self.move_by(isize::MIN),
            Action::Last => self.move_by(isize::MAX),
            Action::Open => self.open(),
            Action::Unfold if !self.views.is_empty() => self.follow_link_to_node(),
            Action::Fold | Action::Close | Action::Back if !self.views.is_empty() => _ = self.views.pop(),
            Action::Unfold => self.unfold(),
            Action::Fold | Action::Close => self.fold(action == Action::Close),
            Action::Back => self.go_back(),
            Action::Toggle => self.toggle(),
            Action::Yes => self.ask_for_level(Tri::Y),
            Action::Module => self.ask_for_level(Tri::M),
            Action::No => self.ask_for_level(Tri::N),
            Action::Reset => self.reset(),
            Action::Add => self.ask_for_new_option(),
            Action::Pin => self.toggle_pin(),
            Action::Undo | Action::Redo => self.travel(action == Action::Undo),
            Action::Search => self.begin_search(),
            Action::Why => self.show(Topic::Why(self.focus()?)),
            Action::Details => self.show(Topic::Details(self.focus()?)),
            Action::Fix => self.show_fixes(),
            Action::Effects => self.show(Topic::Effects),
            Action::Changes => self.show(Topic::Changes),
            Action::Problems => self.show(Topic::Problems),
            Action::Keys => self.show(Topic::Keys),
            Action::Filter | Action::New => self.next_filter(action == Action::New),
            Action::Editor => return self.editor_request(),
            Action::Save => return self.save(false),
            Action::SaveAs => self.dialogs.push(Dialog::SaveFormat),
            Action::OpenFile => self.ask_for_file_to_open(),
            Action::Parts => self.open_picker(false),
            Action::Generate => self.generate(),
            Action::Mouse => {
                self.settings.mouse ^= true;
                self.tell(if self.settings.mouse {
                    "The mouse is on."
                } else {
                    "The mouse is off, so text can be selected."
                });
                return Some(Request::Mouse(self.settings.mouse));
            }
            Action::Redraw => return Some(Request::Redraw),
            Action::Suspend => return Some(Request::Suspend),
            Action::Quit => return self.quit(),
        }
        None
    }

    pub fn show(&mut self, topic: Topic) {
        self.views.retain(|view| !matches!(view, View::Page(shown, _) if *shown == topic));
        self.views.push(View::Page(topic, Scroll::default()));
    }

    /// The links of the topmost page, line by line.
    fn links(&self) -> Option<(Vec<Option<Link>>, usize)> {
        let Some(View::Page(topic, scroll)) = self.views.last() else { return None };
        let links: Vec<Option<Link>> =
            self.page(topic, self.page_width()).lines.into_iter().map(|(_, link)| link).collect();
        let selected = topic.selected_line(scroll, &links);
        Some((links, selected))
    }

    pub fn page_width(&self) -> usize {
        usize::from(self.list_area.width.saturating_sub(2))
    }

    fn selected_link(&self) -> Option<Link> {
        self.links().and_then(|(mut links, selected)| links.get_mut(selected)?.take())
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

    fn move_by(&mut self, steps: isize) {
        let (links, height) = (self.links(), usize::from(self.list_area.height));
        match (self.views.last_mut(), links) {
            (Some(View::Page(_, scroll)), Some((links, selected))) => {
                // A step goes to the next link in sight, or else scrolls a line.
                let (from, in_sight) = (selected as isize, scroll.top.saturating_sub(1)..=scroll.top + height);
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
                        scroll.selected = (selected + 1).max((scroll.top + height).saturating_sub(Scroll::MARGIN))
                    }
                    None if steps == 1 => {}
                    None if steps == -1 => {
                        scroll.selected =
                            selected.saturating_sub(1).min((scroll.top + Scroll::MARGIN).saturating_sub(1))
                                * usize::from(scroll.top > 0)
                    }
                    None => scroll.move_by(steps, links.len()),
                }
            }
            (Some(View::Search(search)), _) => {
                search.scroll.move_by(if steps.unsigned_abs() > 3 { steps / 2 } else { steps }, search.hits.len())
            }
            (Some(View::Picker(picker)), _) => {
                let length = picker.hits().len();
                picker.scroll.move_by(steps, length);
            }
            _ => self.outline.scroll.move_by(steps, self.outline.rows.len()),
        }
    }

    /// The first click selects, and one on what is selected opens.
    fn click(&mut self, position: Position) {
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
        if scroll.top + line < length && std::mem::replace(&mut scroll.selected, scroll.top + line) == scroll.selected {
            self.open();
        }
    }

    fn open(&mut self) {
        match (self.views.last(), self.selected_link(), self.outline.row()) {
            (Some(_), Some(Link::Fix { settings, aim }), _) => self.apply_fix(&settings, &aim),
            (Some(_), Some(Link::Release(pins)), _) => {
                self.workspace.unpin(&pins);
                self.tell("Released.");
            }
            (Some(_), Some(Link::Pick(picks, aim)), _) => self.pick(&picks, Some(&aim)),
            (Some(View::Picker(_)), ..) => self.pick_selected(),
            (Some(_), ..) => self.follow_link_to_node(),
            (None, _, Some(row)) => {
                let entry = &self.engine().tree()[row.node];
                // A menu that also has data is opened by its fold keys, and Enter edits that.
                let has_data = |option| !self.engine().kind(option).is_switch() && self.engine().is_changeable(option);
                match row.is_unfolded.filter(|_| entry.kind != NodeKind::Option && !entry.option.is_some_and(has_data))
                {
                    Some(is_unfolded) => self.set_unfolded(row.node, !is_unfolded),
                    None => self.edit(),
                }
            }
            _ => {}
        }
    }

    fn follow_link_to_node(&mut self) {
        if let Some(node) = self.focus() {
            self.trail.push((self.outline.row().map(|row| row.node), std::mem::take(&mut self.views)));
            self.go_to(node);
        }
    }

    pub fn go_to(&mut self, node: NodeId) {
        self.outline.reveal(self.workspace.engine(), node, usize::from(self.list_area.height / 3));
        self.rebuild();
    }

    fn go_back(&mut self) {
        let Some((node, views)) = self.trail.pop() else { return self.tell("There is no jump to go back from.") };
        node.into_iter().for_each(|node| self.go_to(node));
        self.views = views;
    }

    pub fn set_unfolded(&mut self, node: NodeId, is_unfolded: bool) {
        self.outline.set_unfolded(node, is_unfolded);
        self.rebuild();
        // Scrolls what was opened into view, but never its heading out of it.
        let (end, height) = (self.engine().tree().after(node), usize::from(self.list_area.height));
        let Outline { rows, scroll, .. } = &mut self.outline;
        scroll.top =
            scroll.top.max(rows.partition_point(|row| row.node < end).saturating_sub(height).min(scroll.selected));
    }

    fn unfold(&mut self) {
        match self.outline.row().map(|row| (row.node, row.is_unfolded)) {
            Some((node, Some(false))) => self.set_unfolded(node, true),
            Some((_, Some(true))) => self.move_by(1),
            _ => {}
        }
    }

    /// `leaves` goes out of the whole menu and folds it, as menuconfig's Esc does.
    fn fold(&mut self, leaves: bool) {
        let is_menu = |app: &App, node: NodeId| !leaves || app.engine().tree()[node].kind != NodeKind::Option;
        while let Some(row) = self.outline.row() {
            if row.is_unfolded == Some(true) && is_menu(self, row.node) {
                return self.set_unfolded(row.node, false);
            }
            if !self.outline.go_to_parent(self.workspace.engine()) {
                return self.tell(format!("This is the top. {} quits.", self.key(Action::Quit)));
            }
            if !leaves {
                return;
            }
        }
    }

    fn next_filter(&mut self, only_new: bool) {
        let (filter, words) = match (only_new, self.outline.filter) {
            (true, Filter::New) | (false, Filter::Changeable | Filter::New) => (Filter::All, "Showing all options."),
            (true, _) => (Filter::New, "Showing only the options that the file does not have yet."),
            (false, Filter::All) => (
                Filter::Possible,
                "Hiding what is known to be impossible. What is found later goes at the next change or fold.",
            ),
            (false, Filter::Possible) => (Filter::Changeable, "Showing only what can be changed now."),
        };
        self.views.clear();
        self.outline.set_filter(filter);
        self.rebuild();
        self.tell(words);
    }

    fn show_fixes(&mut self) {
        let subject = match self.views.last() {
            Some(View::Page(Topic::Why(node) | Topic::Details(node), _)) => Some(*node),
            _ => self.focus(),
        };
        let Some(node) = subject else { return };
        let engine = self.engine();
        let option = engine.tree()[node].option;
        let is_held_back = |option: &OptionId| {
            engine.kind(*option).levels().iter().any(|level| !engine.allows(*option, &crate::model::Value::Tri(*level)))
        };
        match option {
            Some(option) if self.summary.conflicts.contains(&option) => {
                self.show(Topic::Fixes(Question { aims: vec![Aim::Peaceful(option)], in_full: true }))
            }
            _ if is_locked(engine, node) => self.show(Topic::Fixes(Question::unlocking(engine, node, true))),
            Some(option)
                if is_held_back(&option)
                    && engine.choice_of(option).is_none()
                    && engine.tree()[node].kind != NodeKind::Choice =>
            {
                self.show(Topic::Fixes(Question::unlocking(engine, node, true)));
            }
            _ => self.tell("Nothing locks this: it can be changed as it is."),
        }
    }

    fn begin_search(&mut self) {
        match self.views.last_mut() {
            Some(View::Search(search)) => search.is_in_list = false,
            _ => self.views = vec![View::Search(Search::default())],
        }
        self.index.get_or_insert_with(|| Index::new(self.workspace.engine()));
    }

    fn switch_search_focus(&mut self) {
        if let Some(View::Search(search)) = self.views.last_mut() {
            search.is_in_list ^= true;
        }
    }

    /// Returns whether the event was for the line of text.
    fn type_query(&mut self, event: &Event) -> bool {
        let (Some(View::Search(search)), Some(index)) = (self.views.last_mut(), &mut self.index) else { return false };
        let before = search.query.text().to_owned();
        let is_taken = search.query.handle(event);
        if search.query.text() != before {
            (search.hits, search.scroll) =
                (index.search(self.workspace.engine(), search.query.text()), Scroll::default());
        }
        is_taken
    }

    fn editor_request(&mut self) -> Option<Request> {
        let place = self.engine().tree()[self.focus()?].place;
        let path = self.engine().sources().file(place.file).path.clone();
        if !path.is_file() {
            self.warn("This model is built in, so there is no file to edit.");
            return None;
        }
        Some(Request::Editor(path, place.line))
    }

    pub fn editor_ended(&mut self, failure: Option<String>) {
        match failure {
            Some(failure) => self.warn(failure),
            None => self.tell("Changes to the model count from the next start."),
        }
    }
}
