//! The real binary on a pseudo-terminal, watched through a terminal emulator.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::scratch::Scratch;

/// Only a failing test ever waits this long.
const PATIENCE: Duration = Duration::from_secs(30);
/// Silence for this long counts as the end of a frame.
const QUIET: Duration = Duration::from_millis(300);
const DEMO: &str = "exec yconfig --demo";

struct Session {
    emulator: vt100::Parser,
    /// All that the program has written.
    bytes: Vec<u8>,
    output: Receiver<Vec<u8>>,
    input: Box<dyn Write + Send>,
    pty: Box<dyn MasterPty + Send>,
    child: Box<dyn Child + Send + Sync>,
}

fn size(cols: u16, rows: u16) -> PtySize {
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
    fn start(scratch: &Scratch, script: &str) -> Session {
        Session::sized(scratch, script, 80, 24)
    }

    fn sized(scratch: &Scratch, script: &str, cols: u16, rows: u16) -> Session {
        let pair = native_pty_system().openpty(size(cols, rows)).unwrap();
        let mut command = CommandBuilder::new("/bin/sh");
        command.args(["-c", script]);
        command.cwd(scratch.path(""));
        command.env_clear();
        let environment = scratch
            .environment()
            .into_iter()
            .chain([("TERM", "xterm".into()), ("LANG", "C.UTF-8".into())]);
        environment.for_each(|(name, value)| command.env(name, value));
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

    fn text(&self) -> String {
        self.emulator.screen().contents()
    }

    fn until(&mut self, what: &str, is_so: impl Fn(&Session) -> bool) -> &mut Session {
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

    fn shows(&mut self, text: &str) -> &mut Session {
        self.until(text, |session| session.text().contains(text))
    }

    fn send(&mut self, keys: &str) -> &mut Session {
        self.input.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// How many bytes come until the program falls silent.
    fn rest(&mut self) -> usize {
        let before = self.bytes.len();
        while self.take_output(QUIET) {}
        self.bytes.len() - before
    }

    fn signal(&mut self, name: &str) -> &mut Session {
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

    fn is_restored(&self) -> bool {
        let screen = self.emulator.screen();
        let is_cooked =
            format!("{:?}", self.pty.get_termios().unwrap().local_flags).contains("ICANON");
        is_cooked
            && !screen.alternate_screen()
            && !screen.hide_cursor()
            && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
    }

    fn ends(&mut self) -> bool {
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

#[test]
fn edit_fix_save_and_quit() {
    let scratch = Scratch::new(&[]);
    let mut session = Session::start(&scratch, DEMO);
    session
        .shows("starting from defconfig")
        .send("/hostname\r\r\x15roof\r")
        .shows("(roof) Host name");
    session
        .send("/sky_camera\r ")
        .shows("Fix 1: 3 changes")
        .send("\r")
        .shows("<M> Sky camera");
    session
        .send("q")
        .shows("Save demo.config before quitting?")
        .send("\x1b")
        .shows("q quit")
        .send("qy");
    assert!(session.ends());
    assert_eq!(
        scratch.output("yconfig --demo get HOSTNAME USB SKY_CAMERA"),
        "HOSTNAME=\"roof\"\nUSB=m\nSKY_CAMERA=m\n"
    );
    assert!(
        Session::start(&scratch, DEMO)
            .shows("General")
            .send("q")
            .ends(),
        "nothing is unsaved, so nothing is asked"
    );
}

#[test]
fn both_backspaces_a_split_sequence_and_a_paste() {
    let scratch = Scratch::new(&[(
        "home/.config/yconfig/config.toml",
        "[screen]\nescape-wait-ms = 5000\n",
    )]);
    let mut session = Session::start(&scratch, DEMO);
    session.shows(">► General");
    for piece in ["\x1b", "[", "B"] {
        session.send(piece).rest();
    }
    session.shows(">► Board").send("\x1b[200~q\rnG").rest();
    session
        .send("qy\x1b[201~")
        .shows("Pasted text was ignored")
        .shows(">► Board");
    session
        .send("/\x1b[200~usbq\n\x1b[201~x\x08\x7f")
        .until("the query", |session| session.text().contains("/ usb "));
}

#[test]
fn any_size_and_none() {
    let scratch = Scratch::new(&[]);
    let mut session = Session::sized(&scratch, DEMO, 0, 0);
    session.shows("q quit");
    assert!(
        session.text().lines().nth(23).unwrap().contains("q quit")
            && session
                .text()
                .lines()
                .all(|line| line.chars().count() <= 80)
    );
    for (cols, rows) in [(1, 1), (2, 30), (100, 2), (40, 10)] {
        session.pty.resize(size(cols, rows)).unwrap();
        session.send("j?\x1b\x1b").rest();
    }
    session
        .send("\x0c")
        .until("the hints in the tenth row", |session| {
            session
                .text()
                .lines()
                .nth(9)
                .is_some_and(|line| line.contains("? keys"))
        });
}

#[test]
fn plain_terminals_get_no_colour_and_only_ascii() {
    let scratch = Scratch::new(&[]);
    let has_colour = |bytes: &[u8]| {
        bytes
            .windows(3)
            .any(|code| matches!(code, [b'3', b'0'..=b'8', b'm']))
    };
    for (variables, colour, ascii) in [
        ("", true, false),
        ("NO_COLOR=1", false, false),
        ("TERM=vt100", false, true),
        ("TERM=linux LC_ALL=C", true, true),
    ] {
        let mut session = Session::start(&scratch, &format!("{variables} {DEMO}"));
        session
            .shows("General")
            .send("/banked\r")
            .shows("impossible")
            .shows("needs SPI");
        assert_eq!(
            (has_colour(&session.bytes), session.bytes.is_ascii()),
            (colour, ascii),
            "{variables}"
        );
    }
}

#[test]
fn wide_and_control_characters() {
    let entry = |name: &str, prompt: &str| {
        format!(
            "config {name}\n\tbool \"{prompt}\"\n\tdepends on OFF\n\thelp\n\t  \x1b]0;title\x07\n"
        )
    };
    let kconfig = [
        entry("A", "\x1b[2Jclear"),
        entry("B", "日本語"),
        entry("C", "e\u{301}e\u{301}"),
        entry("D", &"語".repeat(60)),
    ]
    .concat();
    let scratch = Scratch::new(&[("Kconfig", &kconfig)]);
    let mut session = Session::start(&scratch, "exec yconfig");
    session
        .shows("^[[2Jclear")
        .shows("^[]0;title^G")
        .until("four statuses", |session| {
            session.text().matches("impossible").count() == 4
        });
    assert!(
        (2..6).all(|row| session.emulator.screen().cell(row, 69).unwrap().contents() == "i"),
        "{}",
        session.text()
    );
    assert!(!session.bytes.contains(&7));
}

#[test]
fn idle_is_silent_moving_is_cheap_and_held_keys_are_one_frame() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut words = |count: usize| {
        (0..count)
            .map(|_| {
                (0..rng.usize(2..9))
                    .map(|_| rng.lowercase())
                    .collect::<String>()
            })
            .collect::<Vec<_>>()
            .join(" ")
    };
    let kconfig: String = (0..200)
        .map(|number| {
            format!(
                "config S{number}\n\tbool \"{number} {}\"\n\tdepends on GATE\n\thelp\n\t  {}\n",
                words(9),
                words(400)
            )
        })
        .collect();
    let scratch = Scratch::new(&[(
        "Kconfig",
        &format!("{kconfig}config GATE\n\tbool \"Gate\"\n"),
    )]);
    let mut session = Session::sized(&scratch, "exec yconfig", 120, 40);
    session.shows("solver: ready").shows("f: set GATE=y").rest();
    assert_eq!(session.rest(), 0);
    let before = session.bytes.len();
    session.send(&"j".repeat(100)).shows("S100  bool").rest();
    assert!(session.bytes.len() - before < 20_000);
    for (key, next) in [
        ("j", "S101  bool"),
        ("j", "S102  bool"),
        ("k", "S101  bool"),
    ] {
        let before = session.bytes.len();
        session.send(key).shows(next).shows("f: set GATE=y").rest();
        assert!(
            session.bytes.len() - before < 2000,
            "{} bytes",
            session.bytes.len() - before
        );
    }
}

#[test]
fn redraw_suspend_mouse_and_editor() {
    let scratch = Scratch::new(&[
        (
            "Kconfig",
            "config A\n\tbool \"First\"\nconfig B\n\tbool \"Second\"\n",
        ),
        ("bin/editor", "#!/bin/sh\necho \"$@\" >edited\n"),
    ]);
    let mut session = Session::start(&scratch, "chmod +x bin/editor; EDITOR=editor exec yconfig");
    session.shows("q quit").emulator.process(b"\x1b[2J");
    session
        .send("\x0c")
        .shows("Second")
        .send("\x1a")
        .until("the terminal to be restored", Session::is_restored)
        .rest();
    session
        .signal("CONT")
        .shows("Second")
        .send(&"\x1b[<0;9;4M\x1b[<0;9;4m".repeat(2))
        .shows("[*] Second");
    session
        .send("\x1b[<64;1;1M")
        .shows(">  [ ] First")
        .send("jE")
        .shows("count from the next start");
    assert!(
        scratch.read("edited").starts_with("+3 ") && scratch.read("edited").ends_with("/Kconfig\n")
    );
    session.send("M").until("the mouse to be off", |session| {
        session.emulator.screen().mouse_protocol_mode() == vt100::MouseProtocolMode::None
    });
}

#[test]
fn edits_survive_any_signal() {
    for signal in ["HUP", "TERM", "KILL"] {
        let scratch = Scratch::new(&[]);
        let mut session = Session::start(&scratch, DEMO);
        session
            .shows("General")
            .send("/spi\ry/hostname\r\r\"\r")
            .shows("(station\") Host name")
            .signal(signal);
        assert!(if signal == "KILL" {
            session.child.wait().is_ok()
        } else {
            !session.ends()
        });
        let mut session = Session::start(&scratch, DEMO);
        assert!(
            session
                .shows("2 unsaved edits")
                .send("y")
                .shows("Restored")
                .send("sq")
                .ends()
        );
        assert_eq!(
            scratch.output("yconfig --demo get SPI HOSTNAME; ls home/.local/state/yconfig/journal"),
            "SPI=y\nHOSTNAME=\"station\\\"\"\n"
        );
    }
}

/// Every later release must still offer this file back.
#[test]
fn a_journal_of_version_1_opens() {
    let scratch = Scratch::new(&[]);
    let mut session = Session::start(&scratch, DEMO);
    session
        .shows("General")
        .send("/spi\ry")
        .shows("[*] SPI bus")
        .signal("KILL")
        .child
        .wait()
        .unwrap();
    let line = r#"{"version":1,"edits":[["ADC","y"],["UPLOAD",null],["GONE","y"]],"pins":["ADC"]}"#;
    scratch.output(&format!(
        "printf '%s\\n{{\"vers' '{line}' >$(ls home/.local/state/yconfig/journal/*)"
    ));
    Session::start(&scratch, DEMO)
        .shows("ADC UPLOAD GONE")
        .send("y")
        .shows("no longer has: GONE")
        .send("d")
        .shows("ADC: n -> y")
        .shows("UPLOAD: m -> n");
}

#[test]
fn a_file_that_changed_on_disk_or_cannot_be_written() {
    let scratch = Scratch::new(&[("demo.config", "CONFIG_SPI=y\n")]);
    let mut session = Session::start(&scratch, DEMO);
    session.shows("General");
    scratch.write("demo.config", "CONFIG_ADC=y\n");
    session
        .send("s")
        .shows("changed on disk")
        .send("a\x15demo.config/below\r")
        .shows("cannot write")
        .send("\x15other\r")
        .shows("Saved other");
    assert_eq!(scratch.read("demo.config"), "CONFIG_ADC=y\n");
    assert!(scratch.read("other").contains("CONFIG_SPI=y"));
    session.send("/adc\rySg\r").shows("Saved changes.config");
    assert_eq!(scratch.read("changes.config"), "CONFIG_ADC=y\n");
}

#[test]
fn a_remembered_probe_that_has_changed_is_never_saved() {
    let scratch = crate::probes::kernel();
    // The probe holds its answer back until the test lets it go, so the screen must draw without it.
    let slow = "config LATE\n\tdef_bool $(shell,until test -e go; do sleep 0.05; done; cat go)\nconfig MINE\n\tbool \"Mine\"\n";
    scratch.write("Kconfig", slow);
    scratch.output("echo y >go; LANG=C.UTF-8 yconfig get LATE; rm go");
    let mut session = Session::start(&scratch, "exec yconfig");
    session
        .shows("[ ] Mine")
        .send("y")
        .shows("[*] Mine")
        .send("s");
    scratch.output("echo n >answer; mv answer go");
    assert!(session.shows("toolchain has changed").send("q").ends());
    assert!(
        scratch.read(".config").ends_with("#\nCONFIG_MINE=y\n"),
        "{}",
        scratch.read(".config")
    );
}

#[test]
fn another_architecture_is_announced_and_asked_about() {
    let scratch = crate::probes::kernel();
    let old = "# Linux/elsewhere 6.12 Kernel Configuration\n";
    scratch.write(".config", old);
    Session::start(&scratch, "exec yconfig")
        .shows("add ARCH=elsewhere")
        .send("\rs")
        .shows("Save all the same?")
        .send("n")
        .shows("q quit");
    assert_eq!(scratch.read(".config"), old);
}
