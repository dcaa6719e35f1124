//! Owning the terminal, and giving it back: on return, on a panic, on a signal, and for a while.
//!
//! One `poll` waits for keys, signals and other threads alike (the self-pipe trick).

use std::io::{self, IsTerminal, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossterm::cursor::{Hide, MoveTo, Show};
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::execute;
use crossterm::style::Print;
use crossterm::terminal::{self as tty, Clear, ClearType};
use ratatui::layout::Size;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, retry_on_intr};
use rustix::termios::{self, OptionalActions, Termios};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTOU, SIGWINCH};
use signal_hook::iterator::backend::SignalDelivery;
use signal_hook::iterator::exfiltrator::SignalOnly;

use super::decoder::Decoder;
use super::event::Event;
use super::job_control::{self, Scope, SignalOverride};
use crate::source::{Diagnostic, Result, prepare_to_end};
use crate::workspace::Waker;

/// Clicks and the wheel only. crossterm's `EnableMouseCapture` also has every movement reported.
const MOUSE_ON: &str = "\x1b[?1000h\x1b[?1006h";
const MOUSE_OFF: &str = "\x1b[?1006l\x1b[?1000l";
/// Undoes what a frame that was cut short may have left set.
const RESET_STYLE_AND_SCROLL_REGION: &str = "\x1b[m\x1b[r";

const FATAL_SIGNALS: [i32; 4] = [SIGHUP, SIGTERM, SIGINT, SIGQUIT];
/// Reads in a row before a frame is painted all the same, so that a flood of input shows progress.
const MAX_READS: usize = 64;
/// For a serial line, which reports no size.
const DEFAULT_SIZE: Size = Size::new(80, 24);
const MAX_SIZE: Size = Size::new(1000, 500);

static HANDLES_SIGNALS: AtomicBool = AtomicBool::new(false);

pub struct Terminal {
    signals: SignalDelivery<UnixStream, SignalOnly>,
    wake_receiver: UnixStream,
    wake_sender: Arc<UnixStream>,
    decoder: Decoder,
    has_mouse: bool,
    may_stop: bool,
    raw_mode: Termios,
}

pub enum TerminalEvent {
    Input(Event),
    /// The size changed, or something else may have drawn on the screen.
    Disturbed,
}

pub fn require_terminal() -> Result<()> {
    let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if io::stdin().is_terminal() && io::stdout().is_terminal() && !is_dumb {
        return Ok(());
    }
    let error = Diagnostic::error("the screen needs a terminal (over SSH, use ssh -t)");
    Err(error.note(
        "without one, use get, set, search, why, fix, merge, diff, check, lint or \
         --olddefconfig; see yconfig --help",
    ))
}

/// Whether a screen is open, which must give the terminal back before a signal ends the program.
pub fn handles_signals() -> bool {
    HANDLES_SIGNALS.load(Ordering::SeqCst)
}

impl Terminal {
    pub fn open(has_mouse: bool, escape_wait: Duration) -> io::Result<Terminal> {
        // A job that waits in the background could not run a handler for `kill %1`.
        let fatal = FATAL_SIGNALS.map(SignalOverride::default_action);
        wait_for_foreground()?;
        drop(fatal);
        let (wake_receiver, wake_sender) = UnixStream::pair()?;
        wake_receiver.set_nonblocking(true)?;
        wake_sender.set_nonblocking(true)?;

        let may_stop = job_control::may_stop();
        let mut watched = vec![SIGWINCH, SIGCONT];
        watched.extend(FATAL_SIGNALS);
        if may_stop {
            watched.push(SIGTSTP);
        }
        let (receiver, sender) = UnixStream::pair()?;
        let signals = SignalDelivery::with_pipe(receiver, sender, SignalOnly, watched)?;
        HANDLES_SIGNALS.store(true, Ordering::SeqCst);

        let usual_hook = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            give_back();
            usual_hook(panic);
            // Also when it was another thread's: a screen without its solver would wait for ever.
            std::process::exit(101);
        }));
        tty::enable_raw_mode()?;
        let terminal = Terminal {
            signals,
            wake_receiver,
            wake_sender: Arc::new(wake_sender),
            decoder: Decoder::new(escape_wait),
            has_mouse,
            may_stop,
            raw_mode: termios::tcgetattr(io::stdin())?,
        };
        terminal.enter_screen()?;
        Ok(terminal)
    }

    /// What another thread calls to make `wait` return.
    pub fn waker(&self) -> Waker {
        let sender = self.wake_sender.clone();
        Arc::new(move || {
            // If the socket is full, there is a wake-up waiting already.
            let _ = (&*sender).write(&[0]);
        })
    }

    pub fn size(&self) -> Size {
        match termios::tcgetwinsize(io::stdout()) {
            Ok(size) if size.ws_col > 0 && size.ws_row > 0 => Size {
                width: size.ws_col.min(MAX_SIZE.width),
                height: size.ws_row.min(MAX_SIZE.height),
            },
            _ => DEFAULT_SIZE,
        }
    }

    pub fn write(&self, text: &str) -> io::Result<()> {
        execute!(io::stdout(), Print(text))
    }

    pub fn set_mouse(&mut self, is_on: bool) -> io::Result<()> {
        self.has_mouse = is_on;
        self.write(if is_on { MOUSE_ON } else { MOUSE_OFF })
    }

    /// Ctrl-Z. Returns when the job is in the foreground again.
    pub fn suspend(&mut self) -> io::Result<()> {
        self.stop(Scope::Job)
    }

    fn stop(&mut self, scope: Scope) -> io::Result<()> {
        if !self.may_stop {
            return Ok(());
        }
        give_back();
        // With nothing left to restore, `kill %1` need not wait for a handler to get its turn.
        let fatal = FATAL_SIGNALS.map(SignalOverride::default_action);
        job_control::stop(scope);
        wait_for_foreground()?;
        drop(fatal);
        self.take_back()
    }

    /// Runs the user's editor on a file. Returns what went wrong with it, if anything did.
    pub fn run_editor(&mut self, path: &Path, line: u32) -> io::Result<Option<String>> {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let editor = variable("VISUAL").or_else(|| variable("EDITOR"));
        let editor = editor.unwrap_or("vi".into());

        give_back();
        // Ctrl-Z in the editor must stop this program too, or the shell would go on waiting for it.
        let stops = (self.may_stop).then(|| SignalOverride::default_action(SIGTSTP));
        let status = Command::new("/bin/sh")
            .args(["-c", &format!("{editor} \"$@\""), "sh", &format!("+{line}")])
            .arg(path)
            .status();
        drop(stops);
        // SIGINT and SIGQUIT are dropped: they came from keys that were meant for the editor.
        for signal in self.signals.pending() {
            if matches!(signal, SIGHUP | SIGTERM) {
                die_of(signal);
            }
        }
        wait_for_foreground()?;
        self.take_back()?;
        let has_failed = !status.is_ok_and(|status| status.success());
        Ok(has_failed.then(|| format!("{editor} failed; $EDITOR names the editor")))
    }

    /// Waits until something happens, and returns all that has. A thread's news is an empty list.
    pub fn wait(&mut self) -> io::Result<Vec<TerminalEvent>> {
        let mut events = Vec::new();
        let mut timeout = self.decoder.timeout();
        let mut bytes = [0; 4096];
        for _ in 0..MAX_READS {
            let has_input = self.poll(timeout)?;
            // This only empties the socket.
            let _ = self.wake_receiver.read(&mut bytes);
            if self.handle_signals()? {
                // While the program was stopped, the shell may have taken the input.
                events.push(TerminalEvent::Disturbed);
                break;
            }
            let count = if has_input { read_input(&mut bytes) } else { 0 };
            let input = self.decoder.feed(&bytes[..count]);
            events.extend(input.into_iter().map(TerminalEvent::Input));
            if count == 0 {
                break;
            }
            timeout = Some(Duration::ZERO);
        }
        Ok(events)
    }

    /// Returns whether there is input to read.
    fn poll(&self, timeout: Option<Duration>) -> io::Result<bool> {
        let stdin = io::stdin();
        let mut watched = [
            PollFd::new(&stdin, PollFlags::IN),
            PollFd::new(&self.wake_receiver, PollFlags::IN),
            PollFd::new(self.signals.get_read(), PollFlags::IN),
        ];
        let timeout = timeout.and_then(|time| Timespec::try_from(time).ok());
        match poll(&mut watched, timeout.as_ref()) {
            Ok(_) | Err(Errno::INTR) => Ok(!watched[0].revents().is_empty()),
            Err(cause) => Err(cause.into()),
        }
    }

    /// Returns whether there were any. After each of them, the screen must be painted anew.
    fn handle_signals(&mut self) -> io::Result<bool> {
        let signals: Vec<i32> = self.signals.pending().collect();
        if let Some(fatal) = signals.iter().find(|signal| FATAL_SIGNALS.contains(signal)) {
            die_of(*fatal);
        }
        if signals.contains(&SIGTSTP) {
            self.stop(Scope::Process)?;
        } else if signals.contains(&SIGCONT) {
            // SIGSTOP gives no notice, and the shell has had the terminal meanwhile.
            termios::tcsetattr(io::stdin(), OptionalActions::Now, &self.raw_mode)?;
            self.enter_screen()?;
        }
        Ok(!signals.is_empty())
    }

    fn take_back(&self) -> io::Result<()> {
        tty::enable_raw_mode()?;
        self.enter_screen()
    }

    fn enter_screen(&self) -> io::Result<()> {
        execute!(
            io::stdout(),
            tty::EnterAlternateScreen,
            Hide,
            tty::DisableLineWrap,
            EnableBracketedPaste,
            Print(if self.has_mouse { MOUSE_ON } else { "" }),
        )
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        give_back();
        HANDLES_SIGNALS.store(false, Ordering::SeqCst);
    }
}

fn read_input(bytes: &mut [u8]) -> usize {
    match rustix::io::read(io::stdin(), bytes) {
        Err(Errno::INTR | Errno::AGAIN) => 0,
        // The connection is gone.
        Ok(0) | Err(_) => die_of(SIGHUP),
        Ok(count) => count,
    }
}

/// In the background, `tcdrain` stops the job until `fg`. Without that wait, the mode that the
/// shell edits its command line in would be taken for the one to restore.
fn wait_for_foreground() -> io::Result<()> {
    Ok(retry_on_intr(|| termios::tcdrain(io::stdin()))?)
}

/// Leaves the terminal as it was found. Errors are ignored: it may be gone.
fn give_back() {
    if !tty::is_raw_mode_enabled().unwrap_or(true) {
        return;
    }
    // If `make` has stopped or died first, this is a background job by now, and must not stop here.
    let _goes_on = SignalOverride::ignore(SIGTTOU);
    let _ = execute!(
        io::stdout(),
        Print(MOUSE_OFF),
        Print(RESET_STYLE_AND_SCROLL_REGION),
        // Where there is no alternate screen, the prompt gets an empty last line.
        MoveTo(0, MAX_SIZE.height),
        Clear(ClearType::UntilNewLine),
        DisableBracketedPaste,
        tty::EnableLineWrap,
        Show,
        tty::LeaveAlternateScreen,
    );
    let _ = tty::disable_raw_mode();
}

/// Ends as the signal would have ended the program. The journal already has the edits.
fn die_of(signal: i32) -> ! {
    give_back();
    prepare_to_end();
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(128 + signal)
}
