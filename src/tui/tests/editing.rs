//! Keys that change the configuration, and find the way around it.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::harness::{Demo, KITE, TestScreen};
use crate::model::Edit;

const NEXT_STARTUP: &str = "/startup\r\r\t\r";

fn kite() -> TestScreen {
    let mut screen = TestScreen::demo(Demo::Cdl, (100, 24));
    screen.press(KITE);
    screen
}

#[test]
fn packages_and_values_are_undone_and_redone_in_their_order() {
    let mut screen = kite();
    let mut after = |keys: &str| screen.press(keys).configuration();
    let states = ["", NEXT_STARTUP, "Plogger\r", NEXT_STARTUP].map(&mut after);
    assert!(states.windows(2).all(|pair| pair[0] != pair[1]));
    for (key, state) in ["u", "u", "u", "U", "U", "U", "uu"]
        .into_iter()
        .zip([2, 1, 0, 1, 2, 3, 1])
    {
        assert_eq!(after(key), states[state]);
    }
    let branched = after(NEXT_STARTUP);
    assert_eq!(after("U"), branched, "a new step leaves nothing to redo");
}

#[test]
fn a_file_that_fails_to_open_changes_nothing() {
    let mut screen = kite();
    let before = screen.configuration();
    let broken = screen.folder.path().join("broken.ecc");
    let illegal = "cdl_option CYGSEM_KERNEL_BITMAP { user_value 7 };";
    fs::write(&broken, format!("{before}\n{illegal}\n")).unwrap();
    screen.press(&format!("o\x15{}\ry", broken.display()));
    screen.shows("CYGSEM_KERNEL_BITMAP");
    assert_eq!(screen.configuration(), before);
}

#[test]
fn a_fix_that_withdraws_a_decision_says_so() {
    TestScreen::demo(Demo::Tvl, (110, 24))
        .press("/budget\r\r1200\r/carbon\r ")
        .press("\r")
        .shows("Carbon=true, withdrawing Bicycle.budget turns off");
}

#[test]
fn a_rule_of_another_option_is_named_in_the_row() {
    let mut screen = TestScreen::demo(Demo::Cdl, (200, 24));
    screen.press(KITE).press("/bitmap\r");
    screen.shows("held by CYGINT_KERNEL_SCHEDULER");
}

#[test]
fn going_back_restores_the_view_that_the_jump_left() {
    TestScreen::demo(Demo::Kconfig, (80, 24))
        .press("/upl\r")
        .shows("<M> Upload the")
        .press("b")
        .shows("3 hits");
}

#[test]
fn a_long_warning_is_shown_whole() {
    let mut screen = TestScreen::demo(Demo::Cdl, (60, 24));
    screen.press(KITE).press("B");
    screen
        .shows("Saved, but wrote no build tree")
        .shows("to build");
}

/// The cursor is on a frame that a budget of 1200 rules out.
fn at_carbon() -> TestScreen {
    let mut screen = TestScreen::demo(Demo::Tvl, (110, 24));
    screen.press("/carbon\r");
    screen
}

fn decide(screen: &mut TestScreen, name: &str, value: &str) {
    let workspace = &mut screen.screen.app.session.workspace;
    let option = workspace.engine().find(name).unwrap();
    let value = workspace.engine().parse_value(option, value).ok();
    workspace.apply(vec![Edit { option, value }], &[]);
}

fn value_of(screen: &TestScreen, name: &str) -> String {
    let engine = screen.screen.app.session.engine();
    engine.spelled(engine.find(name).unwrap())
}

#[test]
fn a_decision_shows_at_once_and_what_it_forces_follows() {
    let mut screen = at_carbon();
    let values = |screen: &TestScreen| ["budget", "Carbon"].map(|name| value_of(screen, name));
    decide(&mut screen, "budget", "1200");
    assert_eq!(values(&screen), ["1200", "open"]);
    assert_eq!(values(screen.press("")), ["1200", "false"]);
    assert_eq!(values(screen.press("u")), ["open", "open"]);
    assert_eq!(values(screen.press("U")), ["1200", "false"]);
}

#[test]
fn a_decision_that_turns_out_impossible_is_taken_back_and_gets_its_fixes() {
    let mut screen = at_carbon();
    decide(&mut screen, "budget", "1200");
    decide(&mut screen, "Carbon", "true");
    screen.press("").shows("Carbon=true is locked");
    assert_eq!(value_of(&screen, "Carbon"), "false");
    assert!(!screen.configuration().contains("Carbon = true"));
    screen.press("\x1b").press("U").shows("nothing to redo");
}

#[test]
fn an_impossible_decision_behind_a_newer_one_is_named() {
    let mut screen = at_carbon();
    for (name, value) in [("budget", "1200"), ("Carbon", "true"), ("Rack", "false")] {
        decide(&mut screen, name, value);
    }
    screen.press("").shows("Carbon=true has no effect");
}

#[test]
fn a_pin_that_a_decision_breaks_is_named_and_comes_back_with_undo() {
    let mut screen = at_carbon();
    screen.press("p").press("/budget\r\r1200\r");
    screen.shows("That changed Carbon, which you had pinned");
    screen.press("u");
    assert_eq!(screen.screen.app.session.workspace.pins().len(), 1);
}

#[test]
fn a_save_right_after_a_decision_has_all_that_it_forces() {
    let mut screen = at_carbon();
    screen.press("ys").shows("Saved demo.toml");
    let saved = fs::read_to_string(screen.folder.path().join("demo.toml")).unwrap();
    assert!(saved.contains("Steel = false"));
    assert_eq!(saved, screen.configuration());
}

/// Begins to open a pipe, which takes until the test writes to it.
fn opening_a_pipe() -> (TestScreen, PathBuf) {
    let mut screen = at_carbon();
    let pipe = screen.folder.path().join("slow.toml");
    assert!(
        Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    let painted = screen.screen.press(&format!("o\x15{}\r", pipe.display()));
    screen.terminal.process(painted.as_bytes());
    screen.shows("Opening ");
    (screen, pipe)
}

const SMALL_BUDGET: &str = "[decisions]\n\"Bicycle.budget\" = 1200\n";

#[test]
fn the_screen_goes_on_while_a_file_of_decisions_is_opened() {
    let (mut screen, pipe) = opening_a_pipe();
    fs::write(pipe, SMALL_BUDGET).unwrap();
    screen.press("").shows("Opened ");
    assert_eq!(value_of(&screen, "Carbon"), "false");
    screen.press("/budget\rr");
    assert_eq!(value_of(&screen, "Carbon"), "open");
}

#[test]
fn opening_a_file_of_decisions_can_be_cancelled() {
    let (mut screen, pipe) = opening_a_pipe();
    screen.press("\x1b");
    fs::write(pipe, SMALL_BUDGET).unwrap();
    screen.press("y").shows("demo.toml");
    assert_eq!(value_of(&screen, "Carbon"), "true");
}

fn with_two_bare_numbers() -> TestScreen {
    let kconfig = "config DISK\n\tbool \"Disk\"\nconfig START\n\thex \"Start\"\n\tdepends on DISK\n\
                   config SIZE\n\tint \"Size\"\n\tdepends on DISK\nconfig OTHER\n\tbool \"Other\"\n";
    TestScreen::kconfig(kconfig, "u-boot", (80, 24))
}

#[test]
fn numbers_without_defaults_are_asked_for_as_they_appear() {
    let mut screen = with_two_bare_numbers();
    screen.press("y").shows("START needs a value");
    screen.press("0x10\r").shows("SIZE needs a value");
    screen.press("4\rs").shows("Saved");
    let saved = screen.configuration();
    assert!(saved.contains("CONFIG_START=0x10\nCONFIG_SIZE=4\n"));
}

#[test]
fn a_number_that_was_left_empty_is_asked_for_again_only_on_saving() {
    let mut screen = with_two_bare_numbers();
    screen.press("y\x03/other\ry");
    assert!(!screen.text().contains("needs a value"));
    screen.press("s").shows("The build needs a value");
    screen.press("v0x10\r\x03s").shows("SIZE \"Size\"");
    screen.press("y").shows("but SIZE \"Size\" needs a value");
}

#[test]
fn saving_a_value_that_lacks_a_variable_asks_first_and_once() {
    let kconfig = "config PAYLOAD\n\tbool \"Payload\"\nconfig FILE\n\tstring\n\
                   \tdefault \"$(NOBODY_SETS_THIS)/p\" if PAYLOAD\nconfig OTHER\n\tbool \"Other\"\n";
    let mut screen = TestScreen::kconfig(kconfig, "linux", (80, 24));
    screen.press("ys").shows("without NOBODY_SETS_THIS");
    assert!(!screen.folder.path().join(".config").exists());
    screen.press("y").shows("Saved");
    screen.press("jys");
    assert!(screen.configuration().contains("CONFIG_OTHER=y"));
}
