//! Ctrl-C ends a command at once, but never in the middle of saving.

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::progress;
use crate::source::prepare_to_end;
use crate::tui::{handles_signals, is_ignored};

/// While the screen is open, it deals with signals itself. Without a thread, signals act as by default.
pub fn watch() {
    let (ready_sender, ready) = std::sync::mpsc::channel();
    let _ = std::thread::Builder::new().spawn(move || {
        // A job under nohup, or in the background of a script, is meant to go on.
        let wanted = [SIGINT, SIGTERM, SIGHUP, SIGQUIT].into_iter();
        let signals = Signals::new(wanted.filter(|signal| !is_ignored(*signal)));
        let _ = ready_sender.send(());
        if let Ok(mut signals) = signals
            && let Some(signal) = signals.forever().find(|_| !handles_signals())
        {
            prepare_to_end();
            progress::wipe_unless_busy();
            // The shell must see a death by this signal, or else a loop around yconfig goes on.
            let _ = emulate_default_handler(signal);
        }
    });
    let _ = ready.recv();
}
