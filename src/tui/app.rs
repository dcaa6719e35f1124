//! The screen's state, and what each event does to it.

use std::path::PathBuf;

use ratatui::layout::{Position, Rect};
use rustc_hash::FxHashSet;

use super::dialogs::Dialog;
use super::keymap::Action;
use super::pages::Topic;
use super::settings::Settings;
use crate::model::{Change, NodeId, OptionId, Tri};
use crate::solver::{Solvable, Verdict};
use crate::source::Diagnostic;
use crate::tui::term::input::{Event, Key};
use crate::tui::views::outline::{Filter, Outline, Scroll};
use crate::tui::views::picker::Picker;
use crate::tui::views::search::Search;
use crate::tui::widgets::row::is_locked;
use crate::workspace::{Advisor, Index, Journal, Waker, Workspace};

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
    pub index: Option<Index>,
    /// Where each jump came from.
    pub trail: Vec<(Option<NodeId>, Vec<View>)>,
    model_generation: u64,
}

#[derive(Clone)]
pub enum View {
    Search(Search),
    Page(Topic, Scroll),
    Picker(Picker),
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
        let is_new = std::mem::replace(
            &mut self.model_generation,
            self.workspace.model_generation(),
        ) != self.model_generation;
        if is_new {
            self.advisor = Advisor::start(self.waker.clone());
            (
                self.outline,
                self.views,
                self.trail,
                self.index,
                self.last_changes,
            ) = Default::default();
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
                changed: difference
                    .causes
                    .iter()
                    .chain(&difference.consequences)
                    .map(|change| change.option)
                    .collect(),
                conflicts: self.engine().conflicts(),
                warnings: self
                    .workspace
                    .warnings()
                    .into_iter()
                    .chain(self.own_warnings.iter().cloned())
                    .collect(),
            };
            self.rebuild();
        }
    }

    /// Only a key leads here, so rows never move because an answer arrived.
    pub fn rebuild(&mut self) {
        let mut outline = std::mem::take(&mut self.outline);
        let (engine, filter) = (self.engine(), outline.filter);
        let cursor = outline.row().map(|row| row.node);
        let option_of = |node: NodeId| engine.tree()[node].named_option();
        outline.rebuild(engine, |node| match filter {
            _ if !engine.is_listed(node) && (cursor != Some(node) || option_of(node).is_none()) => {
                false
            }
            Filter::All => true,
            Filter::Possible => engine.is_visible(node) || !self.is_known_impossible(node),
            Filter::Changeable => {
                option_of(node).is_some()
                    && (!is_locked(engine, node) && engine.is_visible(node) || cursor == Some(node))
            }
            // What was answered stays in view, so that the list holds still.
            Filter::New => {
                option_of(node).is_some_and(|option| self.workspace.was_new(option))
                    && engine.is_visible(node)
            }
        });
        self.outline = outline;
    }

    fn is_known_impossible(&self, node: NodeId) -> bool {
        let is_dead = self.engine().tree()[node]
            .option
            .is_some_and(|option| self.advisor.is_dead(option));
        is_dead || self.verdict(node) == Some(&Verdict::Impossible)
    }

    pub fn handle(&mut self, event: Event) -> Option<Request> {
        self.refresh();
        if matches!(event, Event::Key(_) | Event::Click(..)) {
            self.message = None;
        }
        let action = if let Event::Key(key) = event {
            self.settings.keymap.action(key)
        } else {
            None
        };
        let is_typing =
            matches!(self.views.last(), Some(View::Search(search)) if !search.is_in_list);
        match (&event, action) {
            (Event::Key(Key::Ctrl(_)), Some(Action::Redraw)) => return Some(Request::Redraw),
            (Event::Key(Key::Ctrl(_)), Some(Action::Suspend)) => return Some(Request::Suspend),
            _ if !self.dialogs.is_empty() => return self.answer_dialog(&event),
            _ if self.use_picker(&event) => {}
            (Event::Key(Key::Tab), _) => self.switch_search_focus(),
            _ if is_typing && self.type_query(&event) => {}
            (_, Some(action)) => return self.act(action),
            (Event::Wheel { down }, _) => {
                self.move_by(if *down { WHEEL_ROWS } else { -WHEEL_ROWS })
            }
            (Event::Click(column, row), _) => self.click(Position::new(*column, *row)),
            (Event::Paste(_), _) => self.tell(format!(
                "Pasted text was ignored. {} searches.",
                self.key(Action::Search)
            )),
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
            Action::Fold | Action::Close | Action::Back if !self.views.is_empty() => {
                _ = self.views.pop()
            }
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
        self.views
            .retain(|view| !matches!(view, View::Page(shown, _) if *shown == topic));
        self.views.push(View::Page(topic, Scroll::default()));
    }

    fn next_filter(&mut self, only_new: bool) {
        let (filter, words) = match (only_new, self.outline.filter) {
            (true, Filter::New) | (false, Filter::Changeable | Filter::New) => {
                (Filter::All, "Showing all options.")
            }
            (true, _) => (
                Filter::New,
                "Showing only the options that the file does not have yet.",
            ),
            (false, Filter::All) => (
                Filter::Possible,
                "Hiding what is known to be impossible. What is found later goes at the next change or fold.",
            ),
            (false, Filter::Possible) => {
                (Filter::Changeable, "Showing only what can be changed now.")
            }
        };
        self.views.clear();
        self.outline.set_filter(filter);
        self.rebuild();
        self.tell(words);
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
