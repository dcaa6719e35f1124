//! Ctrl-Z, and the signals that stop and resume the screen.

use super::session::{DEMO, Session};
use crate::scratch::Scratch;

/// A shell with job control runs `job`, and goes on with `then` once that has stopped and a line is
/// typed.
fn with_job_control(scratch: &Scratch, job: &str, then: &str) -> Session {
    let script = format!("set -m; {job}; echo the shell is back; read line; {then}");
    Session::start(scratch, &script)
}

#[test]
fn ctrl_z_stops_the_whole_job_and_fg_resumes_it() {
    // The second has a parent that waits for it, as make does.
    for job in ["yconfig --demo", "sh -c 'yconfig --demo; exit $?'"] {
        let scratch = Scratch::new(&[]);
        let mut session = with_job_control(&scratch, job, "fg");
        session.shows("General").send("\x1a");
        assert!(session.shows("the shell is back").is_restored());
        session.send("\r").shows("General").send("j");
        assert!(session.shows(">► Board").send("qn").ends());
    }
}

#[test]
fn ctrl_z_does_nothing_where_no_shell_could_resume() {
    for script in [
        DEMO,
        "yconfig --demo; exit $?",
        "set -m; sh -c 'trap \"\" TSTP; yconfig --demo; exit $?'; exit $?",
    ] {
        let scratch = Scratch::new(&[]);
        let mut session = Session::start(&scratch, script);
        session.shows("General").send("\x1a").rest();
        assert!(session.send("j").shows(">► Board").send("qn").ends());
    }
}

#[test]
fn a_suspended_screen_can_be_killed() {
    let scratch = Scratch::new(&[]);
    let kill = "kill %1; bg; while kill -0 %1 2>/dev/null; do sleep 0.1; done; echo it is gone";
    let mut session = with_job_control(&scratch, "yconfig --demo", kill);
    session.shows("General").send("\x1a");
    session.shows("the shell is back").send("\r");
    assert!(session.shows("it is gone").is_restored());
}

#[test]
fn ctrl_z_in_the_editor_stops_the_screen_too() {
    let scratch = Scratch::new(&[
        ("Kconfig", "config A\n\tbool \"First\"\n"),
        ("bin/editor", "#!/bin/sh\necho editing\nread line\n"),
    ]);
    let job = "chmod +x bin/editor; EDITOR=editor yconfig";
    let mut session = with_job_control(&scratch, job, "fg");
    session.shows("First").send("E").shows("editing");
    session.send("\x1a").shows("the shell is back");
    session.send("\r\r").shows("count from the next start");
}

#[test]
fn the_terminal_is_taken_back_after_a_stop_from_outside() {
    for signal in ["TSTP", "STOP"] {
        let scratch = Scratch::new(&[]);
        let job = "sh -c 'echo $$ >pid; exec yconfig --demo'; stty sane";
        let mut session = with_job_control(&scratch, job, "fg");
        session.shows("General");
        scratch.output(&format!("kill -{signal} $(cat pid)"));
        session.shows("the shell is back").send("\n");
        session.until("raw mode", |session| !session.is_cooked());
        session.send("j").shows(">► Board");
    }
}
