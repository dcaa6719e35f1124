//! Saving and quitting.
//!
//! Every save goes through [`save`], which asks before it overwrites what the user has not seen.

use super::write_back;
use crate::model::{NodeId, abridged, counted};
use crate::source::{Saved, printable};
use crate::tui::command::{AfterSave, Request, SaveTarget};
use crate::tui::dialogs::{PathDialog, questions};
use crate::tui::keymap::Action;
use crate::tui::session::{Message, Session};
use crate::tui::stack::Stack;
use crate::tui::views::Problems;
use crate::tui::widgets::text::message_and_notes;
use crate::workspace::kernel::machine_warning;
use crate::workspace::{Obstacle, SaveFormat, valueless_numbers, wording};

const MAX_NAMED_RENAMES: usize = 3;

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
    if session.build().is_some() && session.workspace.is_open_file(&target.path) {
        return write_back::save_build(session, stack, target.then);
    }
    session.retry_confirmation();
    if !session.workspace.is_ready_to_save() {
        if session.workspace.is_confirming() {
            session.tell("Saving, as soon as the toolchain has been checked.");
        } else {
            session.tell("Saving, as soon as the solver has filled in what is open.");
        }
        session.waiting_save = Some(target);
        return None;
    }
    let engine = session.engine();
    let valueless = valueless_numbers(engine);
    if target.format != SaveFormat::Fragment
        && let Some(first) = valueless.first().and_then(|it| engine.main_node(*it))
    {
        let names = valueless.iter().map(|it| wording::titled(engine, *it));
        stack.ask(questions::save_without_values(
            names.collect(),
            first,
            target,
        ));
        return None;
    }
    save_unless_harmful(session, stack, target)
}

/// Asks first if saving would overwrite what the user has not seen, or ruin the file.
pub fn save_unless_harmful(
    session: &mut Session,
    stack: &mut Stack,
    target: SaveTarget,
) -> Option<Request> {
    let warnings = reasons_to_ask(session, &target);
    if warnings.is_empty() {
        return overwrite(session, stack, target);
    }
    stack.ask(questions::save_despite(warnings, target));
    None
}

/// Goes on with a save that had to wait, unless a dialog is open.
pub fn resume_saving(session: &mut Session, stack: &mut Stack) -> Option<Request> {
    let is_ready = |_: &mut _| stack.dialogs.is_empty() && session.workspace.is_ready_to_save();
    let target = session.waiting_save.take_if(is_ready)?;
    // What ended the wait may have brought a warning, which must not be lost under "Saved".
    let warning = session.message.take().filter(|message| message.is_warning);
    let request = save(session, stack, target);
    let Some(Message { text, .. }) = warning else {
        return request;
    };
    if let Some(Request::Quit(last_words)) = request {
        return Some(Request::Quit(format!("{text}\n{last_words}")));
    }
    match session.message.take() {
        Some(saved) => session.warn(format!("{}. {text}", saved.text.trim_end_matches('.'))),
        None => session.warn(text),
    }
    request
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
                Obstacle::UnsetVariables(warning) => warnings.extend(message_and_notes(&warning)),
            }
        }
        // Once saved, the file no longer has the old names.
        let renames = session.pending_renames();
        if !renames.is_empty() {
            let each = renames
                .iter()
                .map(|it| wording::removed_words(session.engine(), it));
            warnings.push(format!("{}.", abridged(each, MAX_NAMED_RENAMES, "; ")));
            let key = session.key(Action::Changes);
            warnings.push(format!(
                "Until you save, {key} offers to get back what the file had."
            ));
        }
    }
    if target.format != SaveFormat::Fragment {
        let lacks = machine_warning(&session.workspace);
        warnings.extend(lacks.iter().flat_map(message_and_notes));
        if session.reading_machines.is_some() {
            warnings.push("The machine is still being read, so its needs are not checked.".into());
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
    let edits = write_back::edits_to_offer(session, was_open_file && format == SaveFormat::Full);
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
        if let Err(error) = session.store_review() {
            session.warn(format!(
                "Saved {name}, but not the list of new options: {}",
                error.message()
            ));
        }
        if let Some(stopper) = session.build_stoppers().first() {
            session.warn(format!("Saved {name}, but {}", stopper.message()));
        }
        // The file that was saved to is the open one from now on.
        if !was_open_file {
            session.switch_journal();
        }
    }
    if write_back::offer(session, stack, edits, then) {
        return None;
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
    if !session.engine().is_made_of_packages() {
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

/// Esc at the top may be one too many, so this asks even when all is saved.
pub fn leave_top(session: &mut Session, stack: &mut Stack) -> Option<Request> {
    if session.summary.is_unsaved || session.waiting_save.is_some() {
        return ask_to_quit(session, stack);
    }
    stack.ask(questions::quit());
    None
}

pub fn ask_to_quit(session: &mut Session, stack: &mut Stack) -> Option<Request> {
    // The user has said to save already. A second press asks, in case the wait is a long one.
    if let Some(waiting) = &mut session.waiting_save
        && waiting.then == AfterSave::Stay
        && waiting.format == SaveFormat::Full
    {
        waiting.then = AfterSave::Quit;
        session.tell("Quitting, as soon as the file is saved.");
        return None;
    }
    if !session.summary.is_unsaved && session.waiting_save.is_none() {
        return Some(quit(session));
    }
    let target = open_file_target(session, AfterSave::Quit);
    let keeps_edits = keeps_edits(session);
    stack.ask(questions::save_before_quitting(
        session.file_name(),
        target,
        keeps_edits,
    ));
    None
}

/// Whether quitting leaves the edits in the journal. It does if the toolchain keeps the user from
/// saving them, since the user has then not chosen to lose them.
fn keeps_edits(session: &Session) -> bool {
    let workspace = &session.workspace;
    let is_held_up = workspace.is_confirming() && session.waiting_save.is_some();
    (is_held_up || workspace.confirmation_failure().is_some())
        && session.journal.is_some()
        && session.summary.journal_failure.is_none()
        && !workspace.unsaved().names().is_empty()
}

pub fn quit_keeping_edits(session: &Session) -> Request {
    let file = printable(session.file_name());
    Request::Quit(format!(
        "{file} was not saved; the next start offers your edits back\n"
    ))
}

/// Quits without asking.
pub fn quit(session: &mut Session) -> Request {
    session.clear_journal();
    // Options that were only looked at leave the file as it is.
    if !session.workspace.is_unsaved() {
        let _ = session.store_review();
    }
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
