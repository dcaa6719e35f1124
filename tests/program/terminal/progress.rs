//! A slow command shows that it is alive, and Ctrl-C leaves everything as it was.

use super::session::Session;
use crate::scratch::Scratch;

/// The command waits for its fragment, a pipe, for as long as the test likes.
fn slow_merge() -> (Scratch, Session) {
    let scratch = Scratch::new(&[("Kconfig", "config A\n\tbool \"A\"\n"), (".config", "")]);
    scratch.output("mkfifo slow.config");
    let script = "trap : INT; yconfig merge slow.config; echo exit $?; read line";
    let mut session = Session::start(&scratch, script);
    session.shows("Ctrl-C stops");
    (scratch, session)
}

#[test]
fn the_progress_line_gives_way_to_the_answer() {
    let (scratch, mut session) = slow_merge();
    scratch.output("echo CONFIG_A=y >slow.config");
    let text = session.shows("exit 0").text();
    assert!(text.contains("Saved") && !text.contains("Ctrl-C"), "{text}");
}

#[test]
fn a_screen_that_is_slow_to_open_shows_progress_too() {
    let kconfig = "config A\n\tbool \"Alpha\"\nsource \"slow\"\n";
    let scratch = Scratch::new(&[("Kconfig", kconfig), (".config", "")]);
    scratch.output("mkfifo slow");
    let mut session = Session::start(&scratch, "exec yconfig");
    session.shows("Ctrl-C stops");
    scratch.output("echo >slow");
    assert!(!session.shows("[ ] Alpha").text().contains("Ctrl-C"));
}

#[test]
fn an_interrupt_leaves_no_lock_and_no_change() {
    let (scratch, mut session) = slow_merge();
    assert!(scratch.path(".yconfig-lock-.config").exists());
    session.send("\x03").shows("exit 130");
    assert!(!scratch.path(".yconfig-lock-.config").exists());
    assert_eq!(scratch.read(".config"), "");
}

#[test]
fn a_signal_ends_a_command_whose_output_nobody_reads() {
    let options = (0..3000).map(|number| format!("config O{number}\n\tbool \"O\"\n"));
    let scratch = Scratch::new(&[("Kconfig", &options.collect::<String>()), (".config", "")]);
    let script = "mkfifo out; yconfig export --format json >out & exec 3<out; \
                  head -c 1 <&3; kill $!; wait $!; echo exit $?; read line";
    Session::start(&scratch, script).shows("exit 143");
}
