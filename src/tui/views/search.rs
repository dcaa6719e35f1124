//! Searching as you type.

use crate::model::NodeId;
use crate::tui::app::{App, View};
use crate::tui::dialogs::LineEditor;
use crate::tui::term::input::Event;
use crate::tui::views::outline::Scroll;
use crate::workspace::Index;

#[derive(Clone, Default)]
pub struct Search {
    pub query: LineEditor,
    pub hits: Vec<NodeId>,
    pub scroll: Scroll,
    /// Keys act on the list, and are not typed.
    pub is_in_list: bool,
}

impl App {
    pub fn begin_search(&mut self) {
        match self.views.last_mut() {
            Some(View::Search(search)) => search.is_in_list = false,
            _ => self.views = vec![View::Search(Search::default())],
        }
        self.index
            .get_or_insert_with(|| Index::new(self.workspace.engine()));
    }

    pub fn switch_search_focus(&mut self) {
        if let Some(View::Search(search)) = self.views.last_mut() {
            search.is_in_list ^= true;
        }
    }

    /// Returns whether the event was for the line of text.
    pub fn type_query(&mut self, event: &Event) -> bool {
        let (Some(View::Search(search)), Some(index)) = (self.views.last_mut(), &mut self.index)
        else {
            return false;
        };
        let before = search.query.text().to_owned();
        let is_taken = search.query.handle(event);
        if search.query.text() != before {
            (search.hits, search.scroll) = (
                index.search(self.workspace.engine(), search.query.text()),
                Scroll::default(),
            );
        }
        is_taken
    }
}
