//! Saving in a folder that other users share, or that a network file system serves.

use std::fs::File;

use crate::children::until;
use crate::files::many_options;
use crate::scratch::Scratch;

const LOCK: &str = ".yconfig-lock-.config";
/// Root may open any file, unless it gives that up.
const YCONFIG: &str = "$(test $(id -u) = 0 && \
    echo setpriv --bounding-set=-dac_override,-dac_read_search) yconfig";

#[test]
fn a_lock_file_that_cannot_be_opened_does_not_turn_locking_off() {
    for leftover in ["install -m 0 /dev/null", "ln -s nowhere", "mkfifo"] {
        let scratch = many_options();
        scratch.output(&format!(
            "{leftover} {LOCK}; for n in $(seq 12); do {YCONFIG} set OPTION_$n=y & done; wait"
        ));
        let kept = scratch.read(".config").matches("=y").count();
        assert_eq!(kept, 12, "{leftover}");
        assert!(!scratch.output("ls -A").contains(".yconfig"));
    }
}

#[test]
fn a_lock_that_is_held_is_waited_for_even_if_it_cannot_be_opened() {
    let scratch = many_options();
    let held = File::create(scratch.path(LOCK)).unwrap();
    held.lock().unwrap();
    let waiting = until("grep -qs waiting log");
    scratch.output(&format!(
        "chmod 0 {LOCK}; {YCONFIG} set OPTION_1=y >log 2>&1 & {waiting}"
    ));
    assert!(scratch.path(LOCK).exists() && !scratch.read(".config").contains("=y"));
    drop(held);
    scratch.output(&until("grep -q Saved log"));
}

#[test]
fn a_lock_file_that_cannot_be_removed_is_named() {
    let scratch = many_options();
    let ran = scratch.run(&format!(
        "mkdir -m 0 {LOCK}; {YCONFIG} set OPTION_1=y; code=$?; rmdir {LOCK}; exit $code"
    ));
    assert!(ran.code == 2 && ran.output.contains(LOCK), "{}", ran.output);
    assert!(!scratch.read(".config").contains("=y"));
}

#[test]
fn a_lock_file_is_open_to_other_users_whatever_the_umask() {
    let scratch = many_options();
    let is_open = until(&format!("ls -l {LOCK} | grep -q ^-rw-rw-rw-"));
    scratch.output(&format!(
        "umask 077; mkfifo slow; yconfig merge slow & ({is_open}); code=$?; echo >slow; exit $code"
    ));
}

/// Makes a function of the C library fail. Returns the command that runs yconfig so.
#[cfg(target_env = "gnu")]
fn failing(scratch: &Scratch, function: &str, error: &str) -> String {
    let code = format!("#include <errno.h>\nint {function}() {{ errno = {error}; return -1; }}\n");
    scratch.write("failing.c", code);
    scratch.output("cc -w -shared -fPIC -o failing.so failing.c");
    "LD_PRELOAD=$PWD/failing.so yconfig".into()
}

#[test]
#[cfg(target_env = "gnu")]
fn saving_does_without_what_the_file_system_refuses() {
    for (function, error, is_saved) in [
        ("fchmod", "EPERM", true),
        ("fchmod", "EOPNOTSUPP", true),
        ("fsync", "EINVAL", true),
        ("fsync", "ENOSYS", true),
        ("fsync", "EOPNOTSUPP", true),
        ("fsync", "EPERM", true),
        ("fsync", "EIO", false),
        ("fsync", "EDQUOT", false),
    ] {
        let scratch = many_options();
        let yconfig = failing(&scratch, function, error);
        let ran = scratch.run(&format!("chmod 600 .config; {yconfig} set OPTION_1=y"));
        assert_eq!(ran.code == 0, is_saved, "{function} {error}");
        assert_eq!(scratch.read(".config").contains("=y"), is_saved);
        assert!(scratch.output("ls -l .config").starts_with("-rw-------"));
    }
}

#[test]
#[cfg(target_env = "gnu")]
fn a_failure_to_lock_is_said_and_deletes_nobodys_lock() {
    let scratch = many_options();
    let yconfig = failing(&scratch, "flock", "ENOSYS");
    let output = scratch.output(&format!("{yconfig} set OPTION_1=y"));
    assert!(output.starts_with("warning: cannot lock") && !scratch.path(LOCK).exists());

    let yconfig = failing(&scratch, "flock", "ENOLCK");
    let output = scratch.output(&format!("touch {LOCK}; {yconfig} set OPTION_2=y"));
    assert!(output.starts_with("warning: cannot lock") && scratch.path(LOCK).exists());
}
