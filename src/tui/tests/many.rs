//! Comparing, taking, and working on many options at once.

use std::fs;

use super::habits::{screen, with_cards};
use super::harness::TestScreen;

fn compared_with(text: &str) -> TestScreen {
    let mut screen = screen();
    let other = screen.folder.path().join("other.config");
    fs::write(&other, text).unwrap();
    let start = screen.folder.path().join("oth");
    screen.press(&format!("Cf{}\t\r", start.display()));
    screen
}

#[test]
fn a_comparison_lists_only_differences_and_counts_them_by_menu() {
    let mut screen =
        compared_with("CONFIG_DRIVER=y\nCONFIG_LOCK_CHECKS=n\nCONFIG_LOCK_STATISTICS=n\n");
    screen
        .shows("3 differ from")
        .shows("2 differ")
        .shows("other: y")
        .lacks("File system");
    screen.press("t").shows("1 differ from");
    assert_eq!(
        [
            screen.value("LOCK_CHECKS"),
            screen.value("LOCK_STATISTICS"),
            screen.value("DRIVER")
        ],
        ["n", "n", "m"]
    );
    assert_eq!(screen.press("u").value("LOCK_CHECKS"), "y");
}

#[test]
fn taking_a_locked_value_goes_through_the_solver() {
    let mut screen = compared_with("CONFIG_EXPERT=y\nCONFIG_PRINTK=n\n");
    screen.press("ljt").shows("EXPERT: n -> y").press("\r");
    assert_eq!([screen.value("PRINTK"), screen.value("EXPERT")], ["n", "y"]);
}

#[test]
fn the_file_as_opened_and_the_fragment_outlast_a_save() {
    let mut screen = screen();
    screen
        .press("/driver\ry")
        .press("s")
        .press("Cs")
        .shows("No option differs");
    screen.press("Co").shows("other: m");
    let fragment = screen.folder.path().join("mine");
    screen.press(&format!("Sg{}\r", fragment.display()));
    assert_eq!(fs::read_to_string(fragment).unwrap(), "CONFIG_DRIVER=y\n");
}

#[test]
fn a_key_on_a_menu_sets_all_in_it_with_one_fix_and_one_undo() {
    let mut screen = screen();
    let before = screen.configuration();
    screen
        .press("/hacking\rn")
        .shows("Set 3 values")
        .shows("loses PROFILER")
        .press("\r");
    assert_eq!(
        [
            screen.value("TRACING"),
            screen.value("LOCK_CHECKS"),
            screen.value("PROFILER")
        ],
        ["n", "n", "n"]
    );
    assert_eq!(screen.press("u").configuration(), before);
}

#[test]
fn marks_and_hits_are_set_reset_and_pinned_together() {
    let mut screen = screen();
    let before = screen.configuration();
    screen.press("/lock_\tV").shows("2 marked").press("n");
    assert_eq!(
        [screen.value("LOCK_CHECKS"), screen.value("LOCK_STATISTICS")],
        ["n", "n"]
    );
    screen
        .press("\x1b")
        .press("Fd")
        .press("V")
        .shows("2 marked");
    assert_eq!(screen.press("r").configuration(), before);
    screen
        .press("Fm")
        .shows("Driver")
        .lacks("File system")
        .press("gv")
        .press("p")
        .shows("Pinned 1 option");
}

#[test]
fn pasted_lines_and_fragments_are_offered_as_a_step() {
    let mut screen = screen();
    screen.press("\x1b[200~  # CONFIG_PRINTK is not set\rCONFIG_GONE=y\r\x1b[201~");
    assert_eq!(
        screen
            .shows("EXPERT: n -> y")
            .shows("cannot take GONE")
            .value("PRINTK"),
        "y"
    );
    assert_eq!(screen.press("\r").value("PRINTK"), "n");
    screen.press("\x1b[200~-# CONFIG_PRINTK is not set\r+CONFIG_PRINTK=y\r\x1b[201~");
    assert_eq!(screen.press("\r").value("PRINTK"), "y");
    let fragment = screen.folder.path().join("part");
    fs::write(&fragment, "CONFIG_DRIVER=y\n").unwrap();
    assert_eq!(
        screen
            .press(&format!("I{}\r", fragment.display()))
            .press("\r")
            .value("DRIVER"),
        "y"
    );
}

#[test]
fn the_new_options_go_on_where_they_were_after_a_save_and_in_the_next_run() {
    let old = screen()
        .configuration()
        .replace("CONFIG_CARD2=y\n", "")
        .replace("CONFIG_DRIVER=m\n", "");
    let old = old.replace("CONFIG_LOCK_CHECKS=y\n", "CONFIG_GONE=y\n");
    let old = old
        .replace("CONFIG_TRACING=y\n", "CONFIG_TRACING=y\nCONFIG_MODULES=n\n")
        .replace("CONFIG_NAME=\"old\"", "CONFIG_NAME=\"mine\"");
    let mut screen = TestScreen::with_file(&with_cards(), &old);
    screen
        .shows("1 lost value (d), 3 new options (O)")
        .press("O")
        .shows("3 new left")
        .press(".")
        .shows("2 new left");
    screen
        .press("s")
        .shows("2 new left")
        .press("y.")
        .shows("1 new left")
        .press("s");
    let mut screen = screen.reopened();
    screen
        .shows("1 new option (O)")
        .press("O")
        .shows("Card 2")
        .press(".")
        .shows("No new option is left");
}

#[test]
fn the_new_options_outlast_a_few_edits_to_the_file_and_not_its_replacement() {
    let extra = |n| format!("config EXTRA{n}\n\tbool \"Extra {n}\"\n");
    let model = with_cards() + &String::from_iter((1..=300).map(extra));
    for (edited, is_kept) in [(5, true), (300, false)] {
        let mut screen = TestScreen::with_file(&model, "CONFIG_FS=y\n");
        let mut text = screen.press("O.s").configuration();
        for n in 1..=edited {
            let name = format!("CONFIG_EXTRA{n}");
            text = text.replace(&format!("# {name} is not set"), &format!("{name}=y"));
        }
        fs::write(screen.folder.path().join(".config"), text).unwrap();
        let mut screen = screen.reopened();
        if is_kept {
            screen.shows("new options (O)");
        } else {
            screen.lacks("new options (O)");
        }
    }
}

#[test]
fn an_old_name_is_shown_at_its_successor_and_asked_about_before_saving() {
    let model = "config MITIGATION_BRANCH_GUARD\n\tbool \"Guard\"\n";
    let mut screen = TestScreen::with_file(model, "CONFIG_BRANCH_GUARD=y\n");
    screen.press("O").shows("The file has BRANCH_GUARD=y");
    screen.press("s").shows("is now called").press("n");
    screen.press("d").press("\r").press("s").shows("Saved");
    assert_eq!(screen.value("MITIGATION_BRANCH_GUARD"), "y");
}

#[test]
fn an_option_that_lost_its_prompt_is_a_lost_value_until_it_is_restored() {
    let model = "config FAST\n\tbool\nconfig USE_FAST\n\tbool \"Fast\"\n\tselect FAST\n";
    let mut screen = TestScreen::with_file(model, "CONFIG_FAST=y\n");
    screen.shows("1 lost value (d)");
    screen.press("d").shows("Lost values (1)");
    screen.press("\r").lacks("Lost values");
    assert_eq!(screen.value("FAST"), "y");
}

#[test]
fn pasted_values_are_pinned() {
    let mut screen = screen();
    screen
        .press("\x1b[200~CONFIG_FS_ACL=n\r\x1b[201~")
        .press("\r");
    screen.press("/FS_ACL\r").shows("pinned");
}
