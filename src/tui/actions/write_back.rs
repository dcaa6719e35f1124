//! Saving edits to fragments: those of the open build, or those of an application.

use crate::model::Goal;
use crate::source::{Result, printable};
use crate::tui::command::{AfterSave, Request, WriteBack};
use crate::tui::dialogs::{FragmentDialog, questions};
use crate::tui::session::Session;
use crate::tui::stack::Stack;
use crate::tui::widgets::text::message_and_notes;
use crate::workspace::fragments::builds::{OpenBuild, Placement, edits_to_write};

pub fn save_build(session: &mut Session, stack: &mut Stack, then: AfterSave) -> Option<Request> {
    let wish = WriteBack {
        goals: edits_to_write(&session.workspace),
        placement: Placement::default(),
        is_agreed: false,
        then,
    };
    write(session, stack, wish)
}

/// Call it before the configuration is saved, and `offer` after.
pub fn edits_to_offer(session: &Session, is_plain_save: bool) -> Vec<Goal> {
    let project = session.workspace.project.kconfig();
    if is_plain_save && project.is_some_and(|it| !it.application_fragments().is_empty()) {
        return edits_to_write(&session.workspace);
    }
    Vec::new()
}

/// For an application whose configuration has just been saved. Returns whether it has asked.
pub fn offer(session: &mut Session, stack: &mut Stack, goals: Vec<Goal>, then: AfterSave) -> bool {
    if goals.is_empty() {
        return false;
    }
    let application = match OpenBuild::of_application(&session.workspace) {
        Ok(Some(application)) => application,
        Ok(None) => return false,
        Err(error) => {
            session.warn(format!("Saved, but {}", error.message()));
            return false;
        }
    };
    let files = application.files();
    let lines = goals.iter().map(|it| session.engine().line_for(it));
    let lines = lines.collect();
    let wish = WriteBack {
        goals,
        placement: Placement {
            file: files.first().map(|it| it.0),
            takes_all: false,
        },
        is_agreed: false,
        then,
    };
    let names = Vec::from_iter(files.iter().map(|it| it.1));
    stack.ask(questions::keep_in_application(
        &names.join(" or "),
        lines,
        wish,
    ));
    session.fragments = Some(application);
    true
}

/// Writes the edits, but first asks where those go that have no line, and whether a surprise is meant.
pub fn write(session: &mut Session, stack: &mut Stack, wish: WriteBack) -> Option<Request> {
    let then = wish.then;
    let options = Vec::from_iter(wish.goals.iter().map(|it| it.option));
    let news = match try_writing(session, stack, wish) {
        Ok(news) => news?,
        Err(error) => {
            let cause = message_and_notes(&error);
            stack.ask(questions::lost_edits(
                "The fragments were not saved".into(),
                cause,
            ));
            return None;
        }
    };
    if session.build().is_some() {
        session.workspace.take_as_saved();
        session.has_saved = true;
    }
    session.workspace.forget_saved_edits(&options);
    if then != AfterSave::Quit {
        session.tell(news);
        return None;
    }
    session.clear_journal();
    let mut last_words = format!("{}\n", printable(&news));
    last_words.extend(
        session
            .workspace
            .note_after_saving()
            .map(|it| format!("{it}\n")),
    );
    Some(Request::Quit(last_words))
}

/// What was written, in words; or `None`, if a question has to be answered first.
fn try_writing(
    session: &mut Session,
    stack: &mut Stack,
    wish: WriteBack,
) -> Result<Option<String>> {
    let Some(fragments) = &mut session.fragments else {
        return Ok(None);
    };
    let draft = fragments.draft(&wish.goals, wish.placement)?;
    let is_settled = draft.surprises.is_empty() || wish.is_agreed;
    if draft.homeless.is_empty() && is_settled {
        let written = fragments.write();
        fragments.discard()?;
        return written.map(|()| Some(draft.news()));
    }
    // While a question is open, the pane must cite the files as they are.
    fragments.discard()?;
    if draft.homeless.is_empty() {
        stack.ask(questions::write_despite(draft, wish));
    } else {
        fragments.last_file()?;
        stack.ask(FragmentDialog::new(fragments, &draft.homeless, wish));
    }
    Ok(None)
}
