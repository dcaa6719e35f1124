//! What the screen does when the check of the toolchain, which runs in the background, has ended.

use crate::tui::dialogs::questions;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::stack::Stack;
use crate::workspace::ToolchainNews;

const CHANGED: &str = "The toolchain has changed since the last run";

pub fn take_news(session: &mut Session, stack: &mut Stack, news: ToolchainNews) {
    match news {
        ToolchainNews::Unchanged => {}
        ToolchainNews::Changed(lost) if lost.is_empty() => session.warn(format!(
            "{CHANGED}, so the model was read again. Your edits are kept."
        )),
        ToolchainNews::Changed(lost) => {
            // The user asked to save what can no longer be had.
            let outcome = match session.waiting_save.take() {
                Some(_) => ", so nothing was saved",
                None => "",
            };
            session.message = None;
            stack.ask(questions::lost_edits(format!("{CHANGED}{outcome}"), lost));
        }
        ToolchainNews::Failed(error) => match session.waiting_save.take() {
            Some(target) => {
                session.message = None;
                let cause = error.to_string().lines().map(String::from).collect();
                stack.ask(questions::check_again(cause, target));
            }
            None => session.warn(format!(
                "The toolchain could not be checked ({} says why). Saving tries again.",
                session.key(Action::Problems)
            )),
        },
    }
}
