//! The real binary on a pseudo-terminal: keys, sizes, and what is sent down the line.

mod fragments;
mod job_control;
mod make;
mod progress;
mod saving;
mod session;
mod toolchain;

use crate::scratch::Scratch;
use session::{DEMO, Session, size};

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
        .shows("Fix 1: set")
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
                .is_some_and(|line| line.contains("? help"))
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
        .shows("語…")
        .until("a status on each row that has room", |session| {
            session.text().matches("impossible").count() == 3
        });
    assert!(
        (2..5).all(|row| session.emulator.screen().cell(row, 69).unwrap().contents() == "i"),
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
            session.bytes.len() - before < 2600,
            "{} bytes",
            session.bytes.len() - before
        );
    }
}

#[test]
fn redraw_mouse_and_editor() {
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
    session.send("T").until("the mouse to be off", |session| {
        session.emulator.screen().mouse_protocol_mode() == vt100::MouseProtocolMode::None
    });
}

#[test]
fn alt_keys_and_replies_of_the_terminal_change_nothing() {
    let scratch = Scratch::new(&[("Kconfig", "config A\n\tbool \"First\"\n\tdefault y\n")]);
    let mut session = Session::start(&scratch, "exec yconfig");
    session.shows("[*] First").send("\x1bn\x1b]11;n").rest();
    session.send("n\x1b\\\x1bP>|n\x1b\\s").shows("Saved");
    assert!(scratch.read(".config").contains("CONFIG_A=y"));
}

#[test]
fn a_choice_with_reset_offers_to_start_afresh_while_its_condition_holds() {
    let model = "choice\n\tprompt \"Target\"\n\treset if !DEVEL\nconfig A\n\tbool \"A\"\n\
                 config OTHER\n\tbool \"Other\"\nendchoice\n\
                 config DEVEL\n\tbool \"Devel\"\nconfig EXTRA\n\tbool \"Extra\"\n";
    for (devel, answer, extra) in [("n", "r", "n"), ("n", "k", "y"), ("y", "", "y")] {
        let config = format!("CONFIG_A=y\nCONFIG_EXTRA=y\nCONFIG_DEVEL={devel}\n");
        let scratch = Scratch::new(&[("Kconfig", model), (".config", &config)]);
        let mut session = Session::start(&scratch, "exec yconfig --dialect openwrt");
        session.shows("Extra").send("/other\ry");
        if !answer.is_empty() {
            session.shows("reset all other values").send(answer);
        }
        assert!(session.send("qy").ends());
        let values = scratch.output("yconfig --dialect openwrt get OTHER EXTRA");
        assert_eq!(values, format!("OTHER=y\nEXTRA={extra}\n"));
    }
}
