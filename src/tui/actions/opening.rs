//! Opening a file, and getting back the edits of a run that ended without saving it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::packages::choose_what_is_missing;
use crate::model::{OptionId, Value, counted};
use crate::source::{Result, Severity};
use crate::tui::dialogs::{PathDialog, questions};
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::stack::Stack;
use crate::tui::widgets::text::message_and_notes;
use crate::workspace::{Journal, LoadChange, LoadedFile, Unsaved, is_lost_setting};

/// Half a frame. A small model is done by then, and a dialog would only flash.
const WAIT_WITHOUT_DIALOG: Duration = Duration::from_millis(8);

pub fn open(session: &mut Session, stack: &mut Stack, path: PathBuf) {
    if session.summary.changed.is_empty() && session.workspace.package_changes().is_empty() {
        discard_and_open(session, stack, &path);
    } else {
        stack.ask(questions::discard_and_open(session.file_name(), path));
    }
}

pub fn discard_and_open(session: &mut Session, stack: &mut Stack, path: &Path) {
    let job = session.workspace.loading_job(path);
    if !session.engine().leaves_options_open() {
        return finish(session, stack, path, job());
    }
    let outcome = session.in_background(job);
    match outcome.recv_timeout(WAIT_WITHOUT_DIALOG) {
        Ok(loaded) => finish(session, stack, path, loaded),
        Err(_) => {
            stack.ask(questions::wait_for_opening(path));
            session.opening = Some((path.into(), outcome));
        }
    }
}

/// Goes on with a file that had to wait for the solver. Closing its dialog has cancelled that.
pub fn resume(session: &mut Session, stack: &mut Stack) {
    let Some((path, outcome)) = session.opening.take() else {
        return;
    };
    if stack.dialogs.is_empty() {
        return;
    }
    match outcome.try_recv() {
        Ok(loaded) => {
            stack.dialogs.pop();
            finish(session, stack, &path, loaded);
        }
        Err(_) => session.opening = Some((path, outcome)),
    }
}

fn finish(session: &mut Session, stack: &mut Stack, path: &Path, loaded: Result<LoadedFile>) {
    match loaded {
        Ok(file) => session.workspace.switch_to(file),
        Err(error) => return stack.ask(PathDialog::open(path).after_error(&error)),
    }
    stack.close_all();
    session.last_changes.clear();
    session.marks.clear();
    session.has_saved = false;
    session.waiting_save = None;
    session.tell(format!("Opened {}", path.display()));
    introduce(session, stack);
}

/// Says, and asks, what there is to know about a file that has just been opened.
pub fn introduce(session: &mut Session, stack: &mut Stack) {
    stack.follow_model(session);
    session.switch_journal();
    session.resume_review();
    if let Some(unsaved) = session.journal.as_mut().and_then(Journal::recover) {
        stack.ask(questions::recover(session.file_name(), unsaved));
    }
    let mut dangers = Vec::new();
    for mismatch in session.workspace.mismatches() {
        if mismatch.is_ruinous {
            dangers.extend(message_and_notes(&mismatch.warning));
        }
    }
    if !dangers.is_empty() {
        stack.ask(questions::go_on_despite(dangers));
    }

    session.refresh();
    let mut warnings = session.summary.warnings.iter();
    let first_warning = warnings.find(|warning| warning.severity() > Severity::Note);
    if choose_what_is_missing(session, stack) {
        let file = session.file_name();
        session.tell(format!("There is no {file} yet. Type to narrow the list."));
    } else if session.engine().leaves_options_open() && session.workspace.start().is_none() {
        go_to_first_question(session, stack);
    } else if let Some(note) = session.workspace.start_note() {
        session.tell(capitalised(note.message()));
    } else if let Some(news) = news_since_saving(session) {
        session.tell(news);
    } else if let Some(warning) = first_warning {
        let (warning, key) = (warning.message(), session.key(Action::Problems));
        session.warn(format!("{warning} ({key} lists the warnings)"));
    }
}

/// The top of a feature model is a feature that nobody can change.
fn go_to_first_question(session: &mut Session, stack: &mut Stack) {
    let engine = session.engine();
    let is_open =
        |it: &&OptionId| engine.kind(**it).is_switch() && *engine.value(**it) == Value::Open;
    if let Some(node) = engine
        .options()
        .iter()
        .find(is_open)
        .and_then(|it| engine.main_node(*it))
    {
        stack.tree.reveal(session, node);
    }
    let [yes, no] = [Action::Yes, Action::No].map(|it| session.key(it));
    session.tell(format!(
        "Nothing is decided yet. {yes} and {no} decide a feature that shows [?]."
    ));
}

fn capitalised(text: &str) -> String {
    let mut chars = text.chars();
    let first = chars.next().map(|first| first.to_ascii_uppercase());
    first.into_iter().chain(chars).collect()
}

/// For a file that is older than the model: what is new and what is lost, each with its key.
fn news_since_saving(session: &Session) -> Option<String> {
    let workspace = &session.workspace;
    let new = workspace.unseen_options().len();
    if new == 0 {
        return None;
    }
    let is_lost = |change: &&LoadChange| matches!(change, LoadChange::Overruled(line) if is_lost_setting(workspace.baseline(), line));
    let lost = workspace.load_changes().iter().filter(is_lost).count();
    let mut news = Vec::new();
    for (count, noun, action) in [
        (lost, "lost value", Action::Changes),
        (new, "new option", Action::New),
        (session.summary.warnings.len(), "warning", Action::Problems),
    ] {
        if count > 0 {
            let key = session.key(action);
            news.push(format!("{} ({key})", counted(count, noun)));
        }
    }
    Some(format!("{}.", news.join(", ")))
}

pub fn recover(session: &mut Session, stack: &mut Stack, unsaved: &Unsaved) {
    let missing = session.workspace.restore(unsaved);
    if missing.is_empty() {
        let key = session.key(Action::Changes);
        session.tell(format!("Restored. {key} shows the changes."));
    } else {
        let names = missing.join(" ");
        session.warn(format!(
            "Restored, but for these, which the model no longer has: {names}"
        ));
    }
    stack.follow_model(session);
    choose_what_is_missing(session, stack);
    let unmet = session.workspace.unmet_after_restoring(unsaved);
    if !unmet.is_empty() {
        let cause = "The model or the toolchain has changed since that run";
        stack.ask(questions::lost_edits(cause.into(), unmet));
    }
    if let Some(journal) = &mut session.journal {
        journal.adopt_recovered();
    }
}

pub fn discard_recovered(session: &mut Session) {
    if let Some(journal) = &mut session.journal {
        journal.discard_recovered();
    }
}
