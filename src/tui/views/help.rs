//! The list of all keys, as they are bound now.

use ratatui::style::Style;

use super::pager::Topic;
use crate::tui::keymap::Action::{self, *};
use crate::tui::session::Session;
use crate::tui::widgets::Page;

/// Every action, under a heading, with what it does.
pub const GUIDE: [(&str, &[(Action, &str)]); 6] = [
    (
        "Change",
        &[
            (Toggle, "next value; a locked option opens its fixes"),
            (Edit, "type the value of a row that also folds"),
            (Yes, "on"),
            (Module, "as a module"),
            (No, "off"),
            (
                Reset,
                "back to the default, or withdraw a decision; \
                 in the changes, back to the saved value",
            ),
            (Add, "type a new fact, where the model takes those"),
            (
                Pin,
                "pin or unpin: no fix touches a pin, and what you set is pinned",
            ),
            (
                Autoremove,
                "turn off what the last change left behind, and nothing needs",
            ),
            (Undo, "undo"),
            (Redo, "redo"),
        ],
    ),
    (
        "Many at once",
        &[
            (
                Mark,
                "mark the row, or all in its menu; on, off, reset and pin then act on all marks",
            ),
            (
                MarkAll,
                "mark all that is listed: all hits, or all that passes the filter",
            ),
            (
                Machine,
                "the machine that the kernel is for, and what it lacks",
            ),
            (Compare, "compare with another configuration"),
            (
                Take,
                "take the other values of the row, its menu or the marks",
            ),
            (
                Fragment,
                "take the lines of a fragment; pasting lines does the same",
            ),
        ],
    ),
    (
        "Ask",
        &[
            (Search, "search; in a long list, narrow that"),
            (Why, "why is it so?"),
            (Fix, "how to unlock it"),
            (
                Lean,
                "lean fixes on or off: they keep off what would come on only by default",
            ),
            (Details, "all about the option, with names to follow"),
            (Effects, "all that the last change did"),
            (Changes, "changes against the saved file"),
            (Problems, "conflicts and warnings"),
            (Editor, "open the definition in $EDITOR"),
        ],
    ),
    (
        "Move",
        &[
            (Down, "down"),
            (Up, "up"),
            (PageDown, "a page down"),
            (PageUp, "a page up"),
            (First, "to the top"),
            (Last, "to the end"),
            (Unfold, "unfold, or go in"),
            (Fold, "fold, or go out"),
            (
                Open,
                "fold or unfold, edit a value, follow a name, apply a fix",
            ),
            (Close, "leave this menu or view; never discards anything"),
            (Back, "back to where you were before a jump"),
        ],
    ),
    (
        "Files",
        &[
            (Save, "save"),
            (SaveAs, "save as: full, minimal or fragment"),
            (OpenFile, "open another file"),
            (
                Parts,
                "choose packages, target and template, where the model has those",
            ),
            (
                Generate,
                "save, and write the build tree, where the model has one",
            ),
            (Quit, "quit"),
        ],
    ),
    (
        "Screen",
        &[
            (
                Filter,
                "show all, hide the impossible, or hide all that is locked",
            ),
            (
                Filters,
                "show only what is on, modules, or what is not the default",
            ),
            (New, "show only the options that are new to the file"),
            (NextNew, "accept this new option, and go to the next"),
            (
                Names,
                "names where there is room, before the prompts, or not at all",
            ),
            (Mouse, "mouse on or off; off lets you select text"),
            (Redraw, "redraw"),
            (Suspend, "suspend"),
            (Action::Help, "the option's help; from there, this list"),
            (Keys, "this list"),
        ],
    ),
];

const MARKERS: &str = "[*] on   [ ] off   [?] still open   <M> a module   \
    {M} at least a module   -*- held on by something else   (X) chosen   (text) a value";

#[derive(PartialEq)]
pub struct Help;

impl Topic for Help {
    fn title(&self) -> &'static str {
        "Keys"
    }

    fn hints(&self, _: &Session) -> Vec<(Action, &'static str)> {
        vec![(Close, "back"), (Down, "more")]
    }

    fn write(&self, session: &Session, page: &mut Page) {
        for (heading, actions) in GUIDE {
            page.heading(heading);
            for (action, meaning) in actions {
                let keys = session.settings.keymap.names(*action).join(" ");
                page.definition(&keys, meaning);
            }
        }
        page.heading("Markers");
        page.text(MARKERS, 2, Style::new());
    }
}
