//! Ctrl-Z, as the kernel's mconf gets it from the terminal driver and ncurses.
//!
//! In raw mode Ctrl-Z is only a byte, so the signal is sent from here. It must reach the whole
//! process group, or a shell would go on waiting for `make`. And it must be SIGTSTP with its
//! default action, never SIGSTOP: the kernel discards SIGTSTP where no shell could resume the group
//! (to POSIX, an orphaned process group), as under `ssh -t host yconfig`.
//!
//! signal-hook cannot put a default action back, and stops with SIGSTOP, so this calls libc.

use std::ffi::c_int;
use std::{mem, ptr};

use libc::{SIG_BLOCK, SIG_DFL, SIG_IGN, SIG_SETMASK, SIGTSTP, sighandler_t};

/// Who is stopped.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// Everything that the shell started with this program, as for Ctrl-Z.
    Job,
    /// Only this program, which was sent the signal by someone else.
    Process,
}

/// Gives a signal another action until it is dropped.
pub struct SignalOverride {
    signal: c_int,
    previous: libc::sigaction,
}

impl SignalOverride {
    pub fn default_action(signal: c_int) -> SignalOverride {
        SignalOverride::new(signal, SIG_DFL)
    }

    pub fn ignore(signal: c_int) -> SignalOverride {
        SignalOverride::new(signal, SIG_IGN)
    }

    fn new(signal: c_int, disposition: sighandler_t) -> SignalOverride {
        // SAFETY: all zeros is a valid `sigaction`, both pointers are to live values, and the
        // disposition is SIG_DFL or SIG_IGN, so no code of ours becomes a handler.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            let mut previous = mem::zeroed();
            action.sa_sigaction = disposition;
            libc::sigaction(signal, &action, &mut previous);
            SignalOverride { signal, previous }
        }
    }
}

impl Drop for SignalOverride {
    fn drop(&mut self) {
        // SAFETY: this puts back the very action that the kernel handed out.
        unsafe { libc::sigaction(self.signal, &self.previous, ptr::null_mut()) };
    }
}

/// Whether whoever started the program allows it to stop. A shell that could not resume it, as in
/// `$(...)`, leaves SIGTSTP ignored. Ask before a handler is installed.
pub fn may_stop() -> bool {
    !is_ignored(SIGTSTP)
}

pub fn is_ignored(signal: i32) -> bool {
    SignalOverride::ignore(signal).previous.sa_sigaction == SIG_IGN
}

/// Returns once the program is resumed, or at once if nobody could resume it.
pub fn stop(scope: Scope) {
    let _stops = SignalOverride::default_action(SIGTSTP);
    // The signal is made pending on this thread before anybody else stops, and only then let in.
    // So this thread cannot run ahead of the stop, and a quick `fg` cancels it and is not missed.
    // SAFETY: the sets are initialised before they are read, and the thread's mask is put back.
    unsafe {
        let mut only_stop = mem::zeroed();
        let mut previous_mask = mem::zeroed();
        libc::sigemptyset(&mut only_stop);
        libc::sigaddset(&mut only_stop, SIGTSTP);
        libc::pthread_sigmask(SIG_BLOCK, &only_stop, &mut previous_mask);
        libc::raise(SIGTSTP);
        if scope == Scope::Job {
            libc::kill(0, SIGTSTP);
        }
        libc::pthread_sigmask(SIG_SETMASK, &previous_mask, ptr::null_mut());
    }
}
