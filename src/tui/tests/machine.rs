//! Configuring for a machine.

use super::harness::TestScreen;

const TREE: &str = include_str!("../../../tests/fixtures/kernel/machine.txt");

/// Chooses the described machine, from the page that `H` opens.
fn with_machine() -> TestScreen {
    let mut screen = TestScreen::kernel(TREE);
    let file = screen.folder.path().join("far");
    screen.press("H").shows("Say which machine");
    screen.press(&format!("j\r{}\r", file.display()));
    screen
}

#[test]
fn the_page_names_what_is_missing_and_adds_it_in_one_step() {
    let mut screen = with_machine();
    screen.shows("machine lacks").shows("Add what is missing");
    screen.press("g\r").shows("machine ok");
    assert_eq!(screen.value("COPPER"), "m");
    screen.press("u").shows("machine lacks");
    screen
        .press("s")
        .shows("Save all the same?")
        .shows("would not come back up");
}

#[test]
fn rows_show_their_use_and_taking_a_vital_one_asks_first() {
    let mut screen = with_machine();
    screen.press("g\r").press("/copper\r").shows("br0");
    screen.press("n").shows("would not come back up").press("n");
    assert_eq!(screen.value("COPPER"), "m");
    screen
        .press("/beeper\r")
        .shows("in use")
        .press("n")
        .shows("machine ok");
    screen
        .press("/tape\rm")
        .press("Fu")
        .shows("Tapes")
        .lacks("Copper card");
    screen
        .press("Fa")
        .press("/copper\rny")
        .shows("machine lacks 1");
}

#[test]
fn a_search_for_a_program_points_to_its_list() {
    let mut screen = TestScreen::kernel(TREE);
    screen.press("/docker").shows("try for:docker");
}
