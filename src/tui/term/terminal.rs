//! Owning the terminal, and giving it back: on return, on a panic, on a signal, and for a while.

use std::io::{self, IsTerminal, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use ratatui::layout::Size;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP, SIGWINCH};
use signal_hook::iterator::backend::SignalDelivery;
use signal_hook::iterator::exfiltrator::SignalOnly;

use crate::source::{Diagnostic, Result};
use crate::tui::term::input::{Decoder, Event};
use crate::workspace::Waker;

/// The other screen, no cursor, no wrapping at the margin, and marked pastes; and the reverse.
const ENTER: &str = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h";
const LEAVE: &str = "\x1b[m\x1b[r\x1b[999;1H\x1b[K\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l";
const MOUSE_ON: &str = "\x1b[?1000h\x1b[?1006h";
const MOUSE_OFF: &str = "\x1b[?1006l\x1b[?1000l";
/// Reads in a row before a frame is painted all the same, so that a flood of input shows progress.
const MAX_READS: usize = 64;

pub struct Terminal {
    signals: SignalDelivery<UnixStream, SignalOnly>,
    wake_receiver: UnixStream,
    wake_sender: Arc<UnixStream>,
    decoder: Decoder,
    has_mouse: bool,
}

pub enum Happening {
    Input(Event),
    /// The size changed, or something else may have drawn on the screen.
    Disturbed,
    Suspend,
}

pub fn require_terminal() -> Result<()> {
    if io::stdin().is_terminal()
        && io::stdout().is_terminal()
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
    {
        return Ok(());
    }
    let error = Diagnostic::error("the screen needs a terminal (over SSH, use ssh -t)");
    Err(error.note(
        "without one, use get, set, search, why, fix, merge, diff, check, lint or --olddefconfig; see yconfig --help",
    ))
}

fn restore() {
    if crossterm::terminal::is_raw_mode_enabled().unwrap_or(true) {
        let _ = io::stdout()
            .write_all([MOUSE_OFF, LEAVE].concat().as_bytes())
            .and_then(|()| io::stdout().flush());
        let _ = crossterm::terminal::disable_raw_mode();
    }
}

/// Ends as the signal would have ended the program. The journal already has the edits.
fn die_of(signal: i32) -> ! {
    restore();
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

impl Terminal {
    pub fn open(has_mouse: bool, escape_wait: Duration) -> io::Result<Terminal> {
        let ((wake_receiver, wake_sender), (signal_receiver, signal_sender)) =
            (UnixStream::pair()?, UnixStream::pair()?);
        [&wake_receiver, &wake_sender]
            .into_iter()
            .try_for_each(|end| end.set_nonblocking(true))?;
        let watched = [SIGWINCH, SIGCONT, SIGTSTP, SIGHUP, SIGTERM, SIGINT, SIGQUIT];
        let signals =
            SignalDelivery::with_pipe(signal_receiver, signal_sender, SignalOnly, watched)?;
        let usual_hook = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            usual_hook(panic);
            // Also when it was another thread's: a screen without its solver would wait for ever.
            std::process::exit(101);
        }));
        let mut terminal = Terminal {
            signals,
            wake_receiver,
            wake_sender: Arc::new(wake_sender),
            decoder: Decoder::new(escape_wait),
            has_mouse,
        };
        terminal.enter()?;
        Ok(terminal)
    }

    fn enter(&mut self) -> io::Result<()> {
        crossterm::terminal::enable_raw_mode()?;
        self.write(&[ENTER, if self.has_mouse { MOUSE_ON } else { "" }].concat())
    }

    pub fn waker(&self) -> Waker {
        let sender = self.wake_sender.clone();
        Arc::new(move || _ = (&*sender).write(&[0]))
    }

    /// A serial line reports no size.
    pub fn size(&self) -> Size {
        let reported = rustix::termios::tcgetwinsize(io::stdout())
            .ok()
            .filter(|size| size.ws_col > 0 && size.ws_row > 0);
        reported.map_or(Size::new(80, 24), |size| {
            Size::new(size.ws_col.min(1000), size.ws_row.min(500))
        })
    }

    pub fn write(&mut self, text: &str) -> io::Result<()> {
        let mut out = io::stdout().lock();
        out.write_all(text.as_bytes()).and_then(|()| out.flush())
    }

    pub fn set_mouse(&mut self, is_on: bool) -> io::Result<()> {
        self.has_mouse = is_on;
        self.write(if is_on { MOUSE_ON } else { MOUSE_OFF })
    }

    pub fn suspend(&mut self) -> io::Result<()> {
        restore();
        signal_hook::low_level::raise(SIGSTOP)?;
        self.enter()
    }

    /// Returns what went wrong with the editor, if anything did.
    pub fn run_editor(&mut self, path: &Path, line: u32) -> io::Result<Option<String>> {
        restore();
        let editor = ["VISUAL", "EDITOR"]
            .into_iter()
            .find_map(|name| std::env::var(name).ok().filter(|editor| !editor.is_empty()));
        let editor = editor.unwrap_or("vi".into());
        let status = std::process::Command::new("/bin/sh")
            .args(["-c", &format!("{editor} \"$@\""), "sh", &format!("+{line}")])
            .arg(path)
            .status();
        // A Ctrl-C that was typed meanwhile was meant for the editor.
        if let Some(signal) = self
            .signals
            .pending()
            .find(|signal| [SIGHUP, SIGTERM].contains(signal))
        {
            die_of(signal);
        }
        self.enter()?;
        Ok((!status.is_ok_and(|status| status.success()))
            .then(|| format!("{editor} failed; $EDITOR names the editor")))
    }

    /// Waits until something happens, and returns all that has. News from a thread is an empty list.
    pub fn wait(&mut self) -> io::Result<Vec<Happening>> {
        let mut happenings = Vec::new();
        let mut patience = self.decoder.patience();
        for _ in 0..MAX_READS {
            let stdin = io::stdin();
            let mut watched = [
                PollFd::new(&stdin, PollFlags::IN),
                PollFd::new(&self.wake_receiver, PollFlags::IN),
                PollFd::new(self.signals.get_read(), PollFlags::IN),
            ];
            match poll(
                &mut watched,
                patience
                    .and_then(|time| Timespec::try_from(time).ok())
                    .as_ref(),
            ) {
                Ok(_) | Err(rustix::io::Errno::INTR) => {}
                Err(cause) => return Err(cause.into()),
            }
            let has_input = !watched[0].revents().is_empty();
            let mut bytes = [0; 4096];
            let _ = self.wake_receiver.read(&mut bytes);
            for signal in self.signals.pending() {
                happenings.push(match signal {
                    SIGWINCH | SIGCONT => Happening::Disturbed,
                    SIGTSTP => Happening::Suspend,
                    _ => die_of(signal),
                });
            }
            let count = match has_input.then(|| rustix::io::read(&stdin, &mut bytes)) {
                None | Some(Err(rustix::io::Errno::INTR | rustix::io::Errno::AGAIN)) => 0,
                Some(Ok(0) | Err(_)) => die_of(SIGHUP),
                Some(Ok(count)) => count,
            };
            happenings.extend(
                self.decoder
                    .feed(&bytes[..count])
                    .into_iter()
                    .map(Happening::Input),
            );
            if count == 0 {
                break;
            }
            patience = Some(Duration::ZERO);
        }
        Ok(happenings)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}
