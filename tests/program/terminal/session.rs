//! A shell script on a pseudo-terminal, watched through a terminal emulator.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::scratch::Scratch;

/// Only a failing test ever waits this long.
const PATIENCE: Duration = Duration::from_secs(30);
/// Silence for this long counts as the end of a frame.
const QUIET: Duration = Duration::from_millis(300);
pub const DEMO: &str = "exec yconfig --demo";

pub struct Session {
    pub emulator: vt100::Parser,
    /// All that the program has written.
    pub bytes: Vec<u8>,
    output: Receiver<Vec<u8>>,
    input: Box<dyn Write + Send>,
    pub pty: Box<dyn MasterPty + Send>,
    pub child: Box<dyn Child + Send + Sync>,
}

pub fn size(cols: u16, rows: u16) -> PtySize {
    PtySize {
        rows,
        cols,
        ..PtySize::default()
    }
}

fn emulator(cols: u16, rows: u16) -> vt100::Parser {
    vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0)
}

impl Session {
    pub fn start(scratch: &Scratch, script: &str) -> Session {
        Session::sized(scratch, script, 80, 24)
    }

    pub fn sized(scratch: &Scratch, script: &str, cols: u16, rows: u16) -> Session {
        let pair = native_pty_system().openpty(size(cols, rows)).unwrap();
        let mut command = CommandBuilder::new("/bin/sh");
        command.args(["-c", script]);
        command.cwd(scratch.path(""));
        command.env_clear();
        let environment = scratch
            .environment()
            .into_iter()
            .chain([("TERM", "xterm".into()), ("LANG", "C.UTF-8".into())]);
        for (name, value) in environment {
            command.env(name, value);
        }
        let (child, mut reader, (sender, output)) = (
            pair.slave.spawn_command(command).unwrap(),
            pair.master.try_clone_reader().unwrap(),
            channel(),
        );
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                let _ = sender.send(bytes[..count].to_vec());
            }
        });
        let emulator = if cols == 0 {
            emulator(100, 30)
        } else {
            emulator(cols, rows)
        };
        Session {
            emulator,
            bytes: Vec::new(),
            output,
            input: pair.master.take_writer().unwrap(),
            pty: pair.master,
            child,
        }
    }

    fn take_output(&mut self, wait: Duration) -> bool {
        let Ok(bytes) = self.output.recv_timeout(wait) else {
            return false;
        };
        self.emulator.process(&bytes);
        self.bytes.extend(bytes);
        true
    }

    pub fn text(&self) -> String {
        self.emulator.screen().contents()
    }

    pub fn until(&mut self, what: &str, is_so: impl Fn(&Session) -> bool) -> &mut Session {
        let deadline = Instant::now() + PATIENCE;
        while !is_so(self) {
            assert!(
                Instant::now() < deadline,
                "waited in vain for {what:?} on\n{}",
                self.text()
            );
            self.take_output(Duration::from_millis(20));
        }
        self
    }

    pub fn shows(&mut self, text: &str) -> &mut Session {
        self.until(text, |session| session.text().contains(text))
    }

    pub fn send(&mut self, keys: &str) -> &mut Session {
        self.input.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// How many bytes come until the program falls silent.
    pub fn rest(&mut self) -> usize {
        let before = self.bytes.len();
        while self.take_output(QUIET) {}
        self.bytes.len() - before
    }

    pub fn signal(&mut self, name: &str) -> &mut Session {
        let command = format!("kill -{name} {}", self.child.process_id().unwrap());
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &command])
                .status()
                .unwrap()
                .success()
        );
        self
    }

    pub fn is_cooked(&self) -> bool {
        format!("{:?}", self.pty.get_termios().unwrap().local_flags).contains("ICANON")
    }

    pub fn is_restored(&self) -> bool {
        let screen = self.emulator.screen();
        self.is_cooked()
            && !screen.alternate_screen()
            && !screen.hide_cursor()
            && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
    }

    pub fn ends(&mut self) -> bool {
        self.until("the terminal to be restored", Session::is_restored)
            .child
            .wait()
            .unwrap()
            .success()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}
