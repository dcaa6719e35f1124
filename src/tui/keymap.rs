//! What keys can do, and which key does what. A key has at most one action.
//!
//! The default keys are in `assets/config.toml`, under each action's name in kebab case.

use serde::Deserialize;

use super::term::{Event, Key};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Action {
    Down,
    Up,
    PageDown,
    PageUp,
    First,
    Last,
    Unfold,
    Fold,
    Open,
    Close,
    Back,
    Toggle,
    Edit,
    Yes,
    Module,
    No,
    Reset,
    Add,
    Pin,
    Mark,
    MarkAll,
    Machine,
    Compare,
    Take,
    Fragment,
    Undo,
    Redo,
    Search,
    Why,
    Fix,
    Lean,
    Autoremove,
    Details,
    Effects,
    Changes,
    Problems,
    Filter,
    Filters,
    New,
    NextNew,
    Names,
    Editor,
    Save,
    SaveAs,
    OpenFile,
    Parts,
    Generate,
    Mouse,
    Help,
    Keys,
    Redraw,
    Suspend,
    // Stays last: a test counts the actions by it.
    Quit,
}

/// An event, with the action that its key is bound to.
pub struct Input {
    pub event: Event,
    pub action: Option<Action>,
}

#[derive(Default)]
pub struct Keymap(Vec<(Key, Action)>);

impl Keymap {
    /// Replaces the action's keys, and takes them from any other action.
    pub fn bind(&mut self, action: Action, keys: Vec<Key>) {
        self.0
            .retain(|(key, bound)| *bound != action && !keys.contains(key));
        self.0.extend(keys.into_iter().map(|key| (key, action)));
    }

    pub fn resolve(&self, event: Event) -> Input {
        let binding = self.0.iter().find(|(key, _)| event == Event::Key(*key));
        Input {
            action: binding.map(|(_, action)| *action),
            event,
        }
    }

    /// The names of all the action's keys.
    pub fn names(&self, action: Action) -> Vec<String> {
        self.0
            .iter()
            .filter(|(_, bound)| *bound == action)
            .map(|(key, _)| key.name())
            .collect()
    }

    /// The key to name in a hint.
    pub fn name(&self, action: Action) -> String {
        self.names(action)
            .into_iter()
            .next()
            .unwrap_or("(no key)".into())
    }
}
