//! Saving from the screen, and the journal that keeps what was not saved.

use super::session::{DEMO, Session};
use crate::scratch::Scratch;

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
    // The probe holds its answer until the test lets it go, so the screen must draw without it.
    let slow = "config LATE\n\tdef_bool $(shell,until test -e go; do sleep 0.05; done; cat go)\n\
        config MINE\n\tbool \"Mine\"\n";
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
fn the_screen_never_saves_a_trusted_answer_whose_toolchain_or_files_have_changed() {
    for change in ["echo new >chosen", "echo 2 >version"] {
        let scratch = crate::probes::kernel();
        let kconfig = "config CC\n\tint\n\tdefault $(shell,$(srctree)/scripts/cc-version.sh $(CC))\n\
            config RUST\n\tint\n\tdefault $(shell,$(srctree)/scripts/rustc-version.sh $(RUSTC))\n\
            config MINE\n\tbool \"Mine\"\n";
        scratch.write("Kconfig", kconfig);
        scratch.write("compiler.sh", "case $* in *-###*) cat chosen;; esac\n");
        scratch.write(
            "scripts/cc-version.sh",
            "#!/bin/sh\ngrep -q new chosen && echo 2 || echo 1\n",
        );
        scratch.write("scripts/rustc-version.sh", "#!/bin/sh\ncat version\n");
        scratch.output("chmod +x scripts/*; echo old >chosen; echo 1 >version");
        let yconfig = "yconfig 'CC=sh compiler.sh'";
        let warm_up = format!("for run in 1 2 3; do {yconfig} get CC >/dev/null; done");
        let mut session = Session::start(&scratch, &format!("{warm_up}; {change}; exec {yconfig}"));
        session
            .shows("toolchain has changed")
            .send("s")
            .shows("Saved");
        assert!(scratch.read(".config").contains("=2\n"), "{change}");
    }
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

#[test]
fn a_journal_that_cannot_be_written_is_shown_and_tried_again() {
    // A file stands where the journal's folder belongs.
    let scratch = Scratch::new(&[("home/.local/state/yconfig/journal", "")]);
    let mut session = Session::start(&scratch, DEMO);
    session.shows("General").send("/spi\ry");
    session.shows("unsaved, unprotected)");
    scratch.output("rm home/.local/state/yconfig/journal");
    session.send("/adc\ry").shows("unsaved)");
    // Nor is a journal that is deleted behind the screen's back written to in vain.
    scratch.output("rm -r home/.local/state");
    session.send("/hostname\r\r2\r").shows("(station2)");
    session.signal("KILL").child.wait().unwrap();
    Session::start(&scratch, DEMO).shows("SPI ADC HOSTNAME");
}

#[test]
fn restored_edits_stay_on_disk_until_they_are_recorded_again() {
    let scratch = Scratch::new(&[]);
    let mut session = Session::start(&scratch, DEMO);
    session.shows("General").send("/spi\ry").shows("[*] SPI");
    session.signal("KILL").child.wait().unwrap();

    // With this limit, every write to a file fails.
    let mut session = Session::start(&scratch, &format!("trap '' XFSZ; ulimit -f 0; {DEMO}"));
    session.shows("1 unsaved edit").send("y");
    session.shows("unprotected").signal("KILL");
    session.child.wait().unwrap();
    Session::start(&scratch, DEMO).shows("1 unsaved edit");
}

/// The CDL demo as a repository on disk, with a target and a template chosen and saved.
fn saved_ecos_screen(scratch: &Scratch) -> Session {
    let repository = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/demo/cdl");
    let script = format!("ECOS_REPOSITORY='{repository}' exec yconfig");
    let mut session = Session::start(scratch, &script);
    session.shows("Choose a target").send("kite\r\rs");
    session.shows("Saved ecos.ecc");
    session
}

#[test]
fn the_build_tree_waits_for_consent_if_the_file_changed_on_disk() {
    for edit in ["", "/startup\r\r\t\r"] {
        let scratch = Scratch::new(&[]);
        let mut session = saved_ecos_screen(&scratch);
        scratch.write("ecos.ecc", "# theirs\n");
        session.send(edit).send("B").shows("changed on disk");
        session.send("n").shows("q quit");
        assert_eq!(scratch.read("ecos.ecc"), "# theirs\n");
        assert!(!scratch.path("install").exists());

        session.send("By").shows("wrote the build tree");
        assert!(scratch.read("ecos.ecc").contains("kite"));
        assert!(scratch.path("install").exists());
    }
}

#[test]
fn the_build_tree_never_goes_without_its_file() {
    let scratch = Scratch::new(&[]);
    let mut session = saved_ecos_screen(&scratch);
    scratch.output("rm ecos.ecc");
    session.send("B").shows("wrote the build tree");
    assert!(scratch.read("ecos.ecc").contains("kite"));
}
