//! Keys that change the configuration, and find the way around it.

use std::fs;

use super::harness::{Demo, KITE, TestScreen};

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
    let workspace = &mut screen.screen.app.session.workspace;
    assert!(workspace.open_file(&broken).is_err());
    assert_eq!(screen.configuration(), before);
}

#[test]
fn a_fix_that_withdraws_a_decision_says_so() {
    TestScreen::demo(Demo::Tvl, (110, 24))
        .press("/budget\r\r1200\r/carbon\r ")
        .press("\r")
        .shows("Carbon=true, withdrawing Bicycle.budget;");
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
