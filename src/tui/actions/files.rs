//! Opening, saving and quitting, and getting back the edits of a run that ended otherwise.
//!
//! Every save goes through [`save`], which asks before it overwrites what the user has not seen.

use std::path::{Path, PathBuf};

use super::packages::choose_what_is_missing;
use crate::model::{NodeId, counted};
use crate::source::{Saved, Severity, printable};
use crate::tui::command::{AfterSave, Request, SaveTarget};
use crate::tui::dialogs::{PathDialog, questions};
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::stack::Stack;
use crate::tui::views::Problems;
use crate::tui::widgets::text::message_and_notes;
use crate::workspace::{Journal, LoadChange, Obstacle, SaveFormat, Unsaved};

pub fn ask_what_to_open(session: &Session, stack: &mut Stack) {
    stack.ask(PathDialog::open(Path::new(session.file_name())));
}

pub fn open(session: &mut Session, stack: &mut Stack, path: PathBuf) {
    if session.summary.changed.is_empty() && session.workspace.package_changes().is_empty() {
        discard_and_open(session, stack, &path);
    } else {
        stack.ask(questions::discard_and_open(session.file_name(), path));
    }
}

pub fn discard_and_open(session: &mut Session, stack: &mut Stack, path: &Path) {
    if let Err(error) = session.workspace.open_file(path) {
        return stack.ask(PathDialog::open(path).after_error(&error));
    }
    stack.close_all();
    session.last_changes.clear();
    session.has_saved = false;
    session.waiting_save = None;
    session.tell(format!("Opened {}", path.display()));
    introduce(session, stack);
}

/// Says, and asks, what there is to know about a file that has just been opened.
pub fn introduce(session: &mut Session, stack: &mut Stack) {
    stack.follow_model(session);
    session.switch_journal();
    if let Some(unsaved) = session.journal.as_mut().and_then(Journal::recover) {
        stack.ask(questions::recover(session.file_name(), unsaved));
    }
    let mut dangers = Vec::new();
    for mismatch in &session.workspace.mismatches {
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
    } else if let Some(note) = session.workspace.start_note() {
        session.tell(capitalised(note.message()));
    } else if let Some(news) = news_since_saving(session) {
        session.tell(news);
    } else if let Some(warning) = first_warning {
        let (warning, key) = (warning.message(), session.key(Action::Problems));
        session.warn(format!("{warning} ({key} lists the warnings)"));
    }
}

fn capitalised(text: &str) -> String {
    let mut chars = text.chars();
    let first = chars.next().map(|first| first.to_ascii_uppercase());
    first.into_iter().chain(chars).collect()
}

/// For a file that is older than the model: what is new and what is lost, each with its key.
fn news_since_saving(session: &Session) -> Option<String> {
    let workspace = &session.workspace;
    let options = session.engine().options().iter();
    let new = options.filter(|option| workspace.is_new(**option)).count();
    if new == 0 {
        return None;
    }
    let is_overruled = |change: &&LoadChange| matches!(change, LoadChange::Overruled(_));
    let overruled = workspace.load_changes().iter().filter(is_overruled).count();
    let lost = overruled + workspace.refused().len();
    let mut news = Vec::new();
    for (count, noun, action) in [
        (new, "new option", Action::New),
        (lost, "lost value", Action::Changes),
        (session.summary.warnings.len(), "warning", Action::Problems),
    ] {
        if count > 0 {
            let key = session.key(action);
            news.push(format!("{} ({key})", counted(count, noun)));
        }
    }
    Some(format!("Since this file was saved: {}", news.join(", ")))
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
    if let Some(journal) = &mut session.journal {
        journal.adopt_recovered();
    }
}

pub fn discard_recovered(session: &mut Session) {
    if let Some(journal) = &mut session.journal {
        journal.discard_recovered();
    }
}

pub fn ask_where_to_save(
    session: &Session,
    stack: &mut Stack,
    format: SaveFormat,
    then: AfterSave,
) {
    stack.ask(PathDialog::save_as(session, format, then));
}

fn open_file_target(session: &Session, then: AfterSave) -> SaveTarget {
    SaveTarget {
        path: session.workspace.project.config_path.clone(),
        format: SaveFormat::Full,
        then,
    }
}

pub fn save_open_file(
    session: &mut Session,
    stack: &mut Stack,
    then: AfterSave,
) -> Option<Request> {
    save(session, stack, open_file_target(session, then))
}

pub fn save(session: &mut Session, stack: &mut Stack, target: SaveTarget) -> Option<Request> {
    if !session.workspace.is_ready_to_save() {
        session.tell("Saving, as soon as the solver has filled in what is open.");
        session.waiting_save = Some(target);
        return None;
    }
    let warnings = reasons_to_ask(session, &target);
    if warnings.is_empty() {
        return overwrite(session, stack, target);
    }
    stack.ask(questions::save_despite(warnings, target));
    None
}

/// Goes on with a save that had to wait for the solver, unless a dialog is open.
pub fn resume_saving(session: &mut Session, stack: &mut Stack) -> Option<Request> {
    let is_ready = |_: &mut _| stack.dialogs.is_empty() && session.workspace.is_ready_to_save();
    let target = session.waiting_save.take_if(is_ready)?;
    save(session, stack, target)
}

fn reasons_to_ask(session: &Session, target: &SaveTarget) -> Vec<String> {
    let mut warnings = Vec::new();
    let is_open_file = session.workspace.is_open_file(&target.path);
    if is_open_file {
        for obstacle in session.workspace.obstacles() {
            match obstacle {
                Obstacle::ChangedOnDisk => {
                    let file = session.file_name();
                    warnings.push(format!("{file} has changed on disk since it was read."));
                }
                Obstacle::Mismatch(mismatch) if mismatch.is_ruinous => {
                    warnings.extend(message_and_notes(&mismatch.warning));
                }
                Obstacle::Mismatch(_) => {}
            }
        }
    }
    let is_plain_save = is_open_file && target.format == SaveFormat::Full;
    if target.path.exists() && !is_plain_save {
        let path = target.path.display();
        warnings.push(format!("{path} exists, and would be replaced."));
    }
    warnings
}

/// Saves without asking. If that fails, the screen stays open and asks for another path.
pub fn overwrite(session: &mut Session, stack: &mut Stack, target: SaveTarget) -> Option<Request> {
    let SaveTarget { path, format, then } = target;
    let was_open_file = session.workspace.is_open_file(&path);
    let name = if was_open_file {
        session.file_name().to_owned()
    } else {
        path.display().to_string()
    };
    match session.workspace.save_as(&path, format) {
        Ok(Saved::Written) => session.tell(format!("Saved {name}")),
        Ok(Saved::Unchanged) => session.tell(format!("{name} is up to date.")),
        Err(error) => {
            stack.ask(PathDialog::save_as(session, format, then).after_error(&error));
            return None;
        }
    }
    if format == SaveFormat::Full {
        session.has_saved = true;
        if let Some(stopper) = session.build_stoppers().first() {
            session.warn(format!("Saved {name}, but {}", stopper.message()));
        }
        // The file that was saved to is the open one from now on.
        if !was_open_file {
            session.switch_journal();
        }
    }
    match then {
        AfterSave::Stay => {}
        AfterSave::Quit => return Some(quit(session)),
        AfterSave::WriteBuildTree => write_build_tree(session),
    }
    None
}

/// The build tree must never be of another configuration than the file on disk.
pub fn save_and_write_build_tree(session: &mut Session, stack: &mut Stack) -> Option<Request> {
    if session.engine().packages().is_none() {
        session.warn("This model has no build tree to write.");
        return None;
    }
    if !session.summary.conflicts.is_empty() {
        let conflicts = counted(session.summary.conflicts.len(), "conflict");
        session.warn(format!(
            "Settle {conflicts} first; then the build tree can be written."
        ));
        stack.show(Problems);
        return None;
    }
    let target = open_file_target(session, AfterSave::WriteBuildTree);
    let is_on_disk = !session.workspace.is_unsaved()
        && target.path.exists()
        && reasons_to_ask(session, &target).is_empty();
    if is_on_disk {
        // Saving again could only lose the file's own layout and comments.
        write_build_tree(session);
        return None;
    }
    save(session, stack, target)
}

fn write_build_tree(session: &mut Session) {
    match session.workspace.generate() {
        Ok((changed, all)) => session.tell(format!(
            "Saved, and wrote the build tree: {changed} of {all} files changed. Now run make."
        )),
        Err(error) => session.warn(format!(
            "Saved, but wrote no build tree: {}",
            error.message()
        )),
    }
}

pub fn ask_to_quit(session: &mut Session, stack: &mut Stack) -> Option<Request> {
    if !session.summary.is_unsaved {
        return Some(quit(session));
    }
    let target = open_file_target(session, AfterSave::Quit);
    stack.ask(questions::save_before_quitting(session.file_name(), target));
    None
}

/// Quits without asking.
pub fn quit(session: &mut Session) -> Request {
    session.clear_journal();
    let file = printable(session.file_name());
    Request::Quit(match (session.workspace.is_unsaved(), session.has_saved) {
        (true, true) => format!("Your last changes were not saved to {file}\n"),
        (true, false) => format!("{file} was not saved\n"),
        (false, true) => {
            let mut notices = session.build_stoppers();
            notices.extend(session.workspace.note_after_saving());
            let notices: String = notices.iter().map(|it| format!("{it}\n")).collect();
            format!("Saved {file}\n{notices}")
        }
        (false, false) => String::new(),
    })
}

/// Opens the user's editor where a node is defined.
pub fn edit_definition(session: &mut Session, node: NodeId) -> Option<Request> {
    let place = session.engine().tree()[node].place;
    let path = session.engine().sources().file(place.file).path.clone();
    if !path.is_file() {
        session.warn("This model is built in, so there is no file to edit.");
        return None;
    }
    Some(Request::Editor(path, place.line))
}
