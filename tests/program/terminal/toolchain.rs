//! The screen while the toolchain is being checked, and when that check fails or brings news.

use super::session::Session;
use crate::children::{assert_nothing_is_left, until, with_probe};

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
