//! The screen while the toolchain is being checked, and when that check fails or brings news.

use super::session::Session;
use crate::children::{assert_nothing_is_left, until, with_probe};
use crate::scratch::Scratch;

#[test]
fn ctrl_c_while_the_screen_opens_ends_the_probes() {
    let scratch = with_probe("exec sleep 100");
    let script = "trap : INT; yconfig; echo exit $?; read line";
    let mut session = Session::start(&scratch, script);
    scratch.output(&until("test -e began"));
    session.send("\x03").shows("exit 130");
    assert_nothing_is_left(&scratch);
}

#[test]
fn leaving_the_screen_ends_the_probes() {
    for is_killed in [false, true] {
        let scratch = with_probe("test -e slow && exec sleep 100");
        scratch.output("yconfig -s --olddefconfig; rm began; touch slow");
        let mut session = Session::start(&scratch, "unset TERM LANG; exec yconfig");
        session.shows("Mine");
        scratch.output(&until("test -e began"));
        if is_killed {
            session.signal("TERM");
        } else {
            session.send("q");
        }
        assert_eq!(session.ends(), !is_killed);
        assert_nothing_is_left(&scratch);
    }
}

/// A tree whose probe said y last time, and now waits for the file `answer`. The screen is open on
/// the remembered answer, and the user has turned on an option that rests on it, and another.
fn edited_while_checking(variables: &str) -> (Scratch, Session) {
    let scratch = crate::probes::kernel();
    let kconfig = "config TOOL\n\tdef_bool $(shell,until test -e answer; do sleep 0.05; done; cat answer)\n\
        config FANCY\n\tbool \"Fancy\"\n\tdepends on TOOL\nconfig PLAIN\n\tbool \"Plain\"\n";
    scratch.write("Kconfig", kconfig);
    scratch.output("echo y >answer; LANG=C.UTF-8 yconfig -s --olddefconfig; rm answer");
    let mut session = Session::start(&scratch, &format!("{variables} exec yconfig"));
    session.shows("[ ] Fancy").send("/fancy\ry/plain\ry");
    session.shows("[*] Plain");
    (scratch, session)
}

fn answer(scratch: &Scratch, answer: &str) {
    scratch.output(&format!("echo {answer} >new; mv new answer"));
}

#[test]
fn keys_work_while_a_save_waits_and_quitting_waits_with_it() {
    let (scratch, mut session) = edited_while_checking("");
    session.send("s").shows("as soon as the toolchain");
    session.send("q").shows("Quitting, as soon as");
    answer(&scratch, "y");
    assert!(session.ends() && scratch.read(".config").contains("FANCY=y"));
}

#[test]
fn an_edit_that_the_new_toolchain_loses_is_named_and_stops_a_waiting_save() {
    for keys in ["", "s", "qy", "q"] {
        let (scratch, mut session) = edited_while_checking("");
        let old = scratch.read(".config");
        session.send(keys).rest();
        answer(&scratch, "n");
        session.shows("FANCY=y does not hold; it is n");
        assert!(!session.text().contains("PLAIN=y does not"));
        session.send("\r").rest();
        assert_eq!(scratch.read(".config"), old, "{keys}");
        let save = if keys == "q" { "y" } else { "s" };
        session.send(save).shows("Saved");
        assert!(scratch.read(".config").contains("PLAIN=y"));
    }
}

#[test]
fn a_failed_check_is_tried_again() {
    let (scratch, mut session) = edited_while_checking("YCONFIG_PROBE_SECONDS=3");
    session.send("s").shows("ran past the limit");
    answer(&scratch, "y");
    session.send("r").shows("Saved");
    assert!(scratch.read(".config").contains("FANCY=y"));
}

#[test]
fn edits_that_a_failed_check_kept_from_being_saved_are_offered_back() {
    let (scratch, mut session) = edited_while_checking("YCONFIG_PROBE_SECONDS=3");
    session.send("s").shows("ran past the limit");
    session.send("\x03q").shows("keep the edits for next time");
    assert!(session.send("n").ends());
    answer(&scratch, "n");
    let mut session = Session::start(&scratch, "exec yconfig --no-cache");
    session.shows("2 unsaved edits").send("y");
    session.shows("FANCY=y does not hold");
}

#[test]
fn a_second_try_asks_the_mended_tool_again() {
    let (scratch, mut session) = edited_while_checking("");
    session.send("s").shows("as soon as the toolchain");
    answer(&scratch, "");
    session.shows("Kconfig:2: error");
    answer(&scratch, "n");
    session.send("r").shows("FANCY=y does not hold");
    session.send("\rs").shows("Saved");
    assert!(!scratch.read(".config").contains("TOOL=y"));
}
