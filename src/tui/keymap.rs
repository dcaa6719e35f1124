//! What keys can do. The hint bar and the list of keys are made from this.

use serde::Deserialize;

use crate::tui::term::input::Key;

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
    Yes,
    Module,
    No,
    Reset,
    Add,
    Pin,
    Undo,
    Redo,
    Search,
    Why,
    Fix,
    Details,
    Effects,
    Changes,
    Problems,
    Filter,
    New,
    Editor,
    Save,
    SaveAs,
    OpenFile,
    Parts,
    Generate,
    Mouse,
    Keys,
    Redraw,
    Suspend,
    Quit,
}

pub const GUIDE: [(&str, &[(Action, &str)]); 5] = [
    (
        "Change",
        &[
            (
                Action::Toggle,
                "next value; a locked option opens its fixes",
            ),
            (Action::Yes, "on"),
            (Action::Module, "as a module"),
            (Action::No, "off"),
            (
                Action::Reset,
                "back to the default, or withdraw a decision; in the changes, back to the saved value",
            ),
            (Action::Add, "type a new fact, where the model takes those"),
            (
                Action::Pin,
                "pin or unpin: no fix touches a pin, and what you set is pinned",
            ),
            (Action::Undo, "undo"),
            (Action::Redo, "redo"),
        ],
    ),
    (
        "Ask",
        &[
            (Action::Search, "search names, prompts and help"),
            (Action::Why, "why is it so?"),
            (Action::Fix, "how to unlock it"),
            (
                Action::Details,
                "all about the option, with names to follow",
            ),
            (Action::Effects, "all that the last change did"),
            (Action::Changes, "changes against the saved file"),
            (Action::Problems, "conflicts and warnings"),
            (Action::Editor, "open the definition in $EDITOR"),
        ],
    ),
    (
        "Move",
        &[
            (Action::Down, "down"),
            (Action::Up, "up"),
            (Action::PageDown, "a page down"),
            (Action::PageUp, "a page up"),
            (Action::First, "to the top"),
            (Action::Last, "to the end"),
            (Action::Unfold, "unfold, or go in"),
            (Action::Fold, "fold, or go out"),
            (
                Action::Open,
                "open a menu, edit a value, follow a name, apply a fix",
            ),
            (
                Action::Close,
                "leave this menu or view; never discards anything",
            ),
            (Action::Back, "back to where you were before a jump"),
        ],
    ),
    (
        "Files",
        &[
            (Action::Save, "save"),
            (Action::SaveAs, "save as: full, minimal or fragment"),
            (Action::OpenFile, "open another file"),
            (
                Action::Parts,
                "choose packages, target and template, where the model has those",
            ),
            (
                Action::Generate,
                "save, and write the build tree, where the model has one",
            ),
            (Action::Quit, "quit"),
        ],
    ),
    (
        "Screen",
        &[
            (
                Action::Filter,
                "show all, hide the impossible, or hide all that is locked",
            ),
            (
                Action::New,
                "show only the options that the file does not have yet",
            ),
            (Action::Mouse, "mouse on or off; off lets you select text"),
            (Action::Redraw, "redraw"),
            (Action::Suspend, "suspend"),
            (Action::Keys, "this list"),
        ],
    ),
];

#[derive(Default)]
pub struct Keymap(Vec<(Key, Action)>);

impl Keymap {
    /// Replaces the action's keys, and takes them from any other action.
    pub fn bind(&mut self, action: Action, keys: Vec<Key>) {
        self.0
            .retain(|(key, bound)| *bound != action && !keys.contains(key));
        self.0.extend(keys.into_iter().map(|key| (key, action)));
    }

    pub fn action(&self, key: Key) -> Option<Action> {
        self.0
            .iter()
            .find(|(bound, _)| *bound == key)
            .map(|(_, action)| *action)
    }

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
