//! Choosing the machine that the kernel is for. Another thread reads it, as ssh may be slow.

use std::sync::Arc;
use std::sync::mpsc::TryRecvError;

use crate::model::listed;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::widgets::text::message_and_notes;
use crate::workspace::kernel::{Machines, Prompts};

/// `word` is what `--machine` takes.
pub fn choose(session: &mut Session, word: String) {
    let has_no_initramfs = session.machines.iter().any(|it| it.has_no_initramfs);
    session.tell(format!("Reading {word}"));
    session.read_machines(move |source| {
        Machines::read(&[word], has_no_initramfs, source, Prompts::Forbidden)
    });
}

pub fn toggle_initramfs(session: &mut Session) {
    if let Some(mut machines) = session.machines.as_deref().cloned() {
        machines.has_no_initramfs = !machines.has_no_initramfs;
        session.read_machines(move |_| Ok(machines));
    }
}

pub fn forget(session: &mut Session) {
    session.machines = None;
    session.reading_machines = None;
    if let Err(error) = session.workspace.set_needs(None) {
        session.warn(error.message());
    }
}

/// Takes in the machines, once they have been read.
pub fn resume(session: &mut Session) {
    let outcome = match session.reading_machines.as_ref().map(|it| it.try_recv()) {
        None | Some(Err(TryRecvError::Empty)) => return,
        Some(outcome) => outcome,
    };
    session.reading_machines = None;
    let Ok(outcome) = outcome else {
        return session.warn("The machine could not be read.");
    };
    let taken = outcome.and_then(|(machines, needs)| {
        let names = listed(&needs.names);
        session.machines = Some(Arc::new(machines));
        session.workspace.set_needs(Some(needs)).map(|()| names)
    });
    match taken {
        // A warning, such as that the toolchain has changed, matters more.
        Ok(_) if session.message.as_ref().is_some_and(|it| it.is_warning) => {}
        Ok(names) => {
            let key = session.key(Action::Machine);
            session.tell(format!("The kernel is for {names} ({key} says more)"));
        }
        Err(error) => session.warn(message_and_notes(&error).join("; ")),
    }
}
