//! Runs one of conf's modes on standard input and output.

use std::io::{BufRead, IsTerminal, Read};

use crate::cli::lock;
use crate::cli::output::{complain, report, say};
use crate::cli::progress::Progress;
use crate::source::{Diagnostic, Result, Severity, decode};
use crate::workspace::compat::conf::{self, Invocation, Message, Terminal};

const MAX_ANSWER_BYTES: u64 = 1 << 20;

struct StandardStreams {
    /// Answers are echoed when nobody sees them typed.
    echoes: bool,
    has_ended: bool,
}

pub fn run(invocation: &Invocation) -> Result<()> {
    let _lock = if invocation.mode.may_save() {
        invocation.project.create_output_folder()?;
        Some(lock::wait_for(&invocation.project.config_path)?)
    } else {
        None
    };
    let mut terminal = StandardStreams {
        echoes: !(std::io::stdin().is_terminal() && std::io::stdout().is_terminal()),
        has_ended: false,
    };
    conf::run(invocation, &mut terminal, Progress::of_probes())
}

impl Terminal for StandardStreams {
    fn print(&mut self, message: Message) {
        match message {
            Message::Output(text) => say(&text),
            Message::Complaint(text) => complain(&text),
            Message::Diagnostics(diagnostics) => report(&diagnostics),
        }
    }

    fn read_line(&mut self) -> Option<String> {
        let mut line = Vec::new();
        let mut input = std::io::stdin().lock().take(MAX_ANSWER_BYTES);
        if input.read_until(b'\n', &mut line).unwrap_or(0) == 0 {
            if !self.has_ended {
                let note = "the input has ended; taking the defaults";
                report(&[Diagnostic::new(Severity::Note, note)]);
            }
            self.has_ended = true;
            return None;
        }
        let line = decode(line).trim_end_matches(['\n', '\r']).to_owned();
        if self.echoes {
            say(&format!("{line}\n"));
        }
        Some(line)
    }
}
