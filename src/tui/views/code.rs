//! A kernel module, source file or device: the options that build it, and how to get it built.

use super::fixes::write_advice;
use super::pager::Topic;
use crate::model::Tri;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::widgets::Page;
use crate::tui::widgets::text::message_and_notes;
use crate::workspace::Question;
use crate::workspace::kernel::ModuleMatch;

/// With the word that was typed, such as `module:wireguard`.
#[derive(PartialEq)]
pub struct Code(pub String);

impl Topic for Code {
    fn title(&self) -> &'static str {
        "Code"
    }

    fn write(&self, session: &Session, page: &mut Page) {
        let (theme, ellipsis) = (session.theme(), session.theme().glyphs().ellipsis);
        let lookup = match session.advisor.jobs.lookup(&session.workspace, &self.0) {
            Some(Ok(lookup)) => lookup,
            Some(Err(error)) => {
                for line in message_and_notes(&error) {
                    page.text(&line, 0, theme.bad);
                }
                return;
            }
            None => return page.text(&format!("Reading the tree{ellipsis}"), 0, theme.faint),
        };
        match session.advisor.answer(&Question::for_aim(lookup.aim)) {
            Some(advice) => write_advice(session, page, advice),
            None => page.text(&format!("Looking for fixes{ellipsis}"), 0, theme.faint),
        }
        for found in &lookup.found {
            write_module(session, page, found);
        }
    }

    fn hints(&self, _: &Session) -> Vec<(Action, &'static str)> {
        vec![
            (Action::Open, "apply, or go to"),
            (Action::Down, "next"),
            (Action::Close, "back"),
        ]
    }

    fn question(&self, session: &Session) -> Option<Question> {
        let lookup = session.advisor.jobs.lookup(&session.workspace, &self.0)?;
        Some(Question::for_aim(lookup.ok()?.aim))
    }
}

fn write_module(session: &Session, page: &mut Page, found: &ModuleMatch) {
    let engine = session.engine();
    let state = match found.built {
        Some(Tri::Y) => "is built in",
        Some(Tri::M) => "is built as a module",
        Some(Tri::N) => "is not built",
        None => "may be built",
    };
    let (module, excerpt) = (&found.module, &found.excerpt);
    page.heading(&format!(
        "{module} {state} ({}:{})",
        excerpt.file, excerpt.line
    ));
    for option in found.options.iter().copied() {
        page.option(engine, option, &engine.assignment(&engine.present(option)));
    }
}
