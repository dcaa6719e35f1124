//! The keys of menuconfig and nconfig do what their users expect, and nothing is lost unseen.

use super::harness::{Demo, KITE, TestScreen};

pub const MODEL: &str = r#"
config MODULES
	def_bool y
	modules
config EXPERT
	bool "Expert"
config PRINTK
	bool "Messages" if EXPERT
	default y
config NAME
	string "Name" if EXPERT
	default "old"
config FS
	tristate "File system"
	default y
	help
	  Keeps files.
config FS_ACL
	bool "Access lists"
	depends on FS
	default y
menu "Hacking"
menu "Locks"
config LOCK_CHECKS
	bool "Lock checks"
	default y
config LOCK_STATISTICS
	bool "Lock statistics"
	default y
endmenu
config TRACING
	bool "Tracing"
	default y
endmenu
config PROFILER
	bool "Profiler"
	default y
	select TRACING
config DRIVER
	tristate "Driver"
	default m
config REALTIME
	bool "Real time"
"#;

pub fn screen() -> TestScreen {
    TestScreen::kconfig(&with_cards(), "linux", (80, 24))
}

/// The model, and many options that `REALTIME` rules out.
pub fn with_cards() -> String {
    let card =
        |n| format!("config CARD{n}\n\tbool \"Card {n}\"\n\tdepends on !REALTIME\n\tdefault y\n");
    format!(
        "{MODEL}menu \"Cards\"\n{}endmenu\n",
        String::from_iter((1..=30).map(card))
    )
}

#[test]
fn enter_on_a_row_that_folds_only_folds() {
    let mut screen = screen();
    let before = screen.press("/FS\r").shows("Access lists").configuration();
    screen.press("\r").lacks("Access lists");
    assert_eq!(
        screen.press("\r").shows("Access lists").configuration(),
        before
    );
}

#[test]
fn capitals_and_function_keys_work() {
    let mut screen = screen();
    screen.press("\x1b[19~driver\r");
    for (key, value) in [("Y", "y"), ("N", "n"), ("M", "m")] {
        assert_eq!(screen.press(key).value("DRIVER"), value);
    }
    screen.press("\x1b[17~").shows("Saved .config");
}

#[test]
fn a_question_mark_gives_the_help_and_then_the_keys() {
    screen()
        .press("/FS\r?")
        .shows("Details")
        .shows("Keeps files.")
        .press("?")
        .shows("as a module");
}

#[test]
fn two_escapes_leave_one_menu_and_ask_at_the_top() {
    let mut screen = screen();
    screen
        .press("/lock_checks\r")
        .press("\x1b\x1b")
        .lacks("[*] Lock checks")
        .shows("Tracing");
    screen.press("k").press("\x1b\x1b").lacks("Tracing");
    screen
        .press("g")
        .press("\x1b\x1b")
        .shows("before quitting?");
}

#[test]
fn settings_give_one_menu_at_a_time_and_a_filter() {
    let mut screen = TestScreen::with_settings(
        &with_cards(),
        "[screen]\none-menu = true\nfilter = \"on\"\n",
    );
    screen
        .lacks("Real time")
        .press("/tracing\r")
        .shows("Locks")
        .lacks("File system");
    screen
        .press("k\r")
        .shows("Lock statistics")
        .lacks("Tracing");
    screen
        .press("\x1b")
        .shows("Tracing")
        .lacks("[*] Lock statistics");
}

#[test]
fn a_change_that_loses_much_asks_first_and_why_tells_of_it() {
    let mut screen = screen();
    screen
        .press("/realtime\rw")
        .shows("Setting REALTIME=y loses 30 options")
        .shows("CARD1 ");
    screen
        .press("\x1b")
        .press("y")
        .shows("would lose 30 options")
        .shows("and 24 more");
    screen.press(&"\x1b[B".repeat(24)).shows("CARD30");
    assert_eq!(screen.press("n").value("REALTIME"), "n");
    assert_eq!(
        screen.press("yy").shows("(e lists all)").value("CARD7"),
        "n"
    );
}

#[test]
fn what_is_cut_short_opens_and_a_long_list_narrows() {
    let mut screen = screen();
    screen
        .press("/realtime\rw")
        .shows("loses 24 more")
        .press("j\r")
        .shows("All that the fix does");
    screen
        .lacks("CARD29")
        .press("/card29")
        .shows("CARD29")
        .lacks("CARD1:");
    screen.press("\r").press("\r").shows("> ").shows("Card 29");
}

#[test]
fn fixing_a_string_goes_on_to_its_editor() {
    let mut screen = screen();
    screen.press("/name\r\r").press("\r").press("\x15quits\r");
    assert_eq!(screen.value("NAME"), "\"quits\"");
}

#[test]
fn rows_tell_what_frees_them_and_show_names() {
    let mut screen = screen();
    screen
        .press("l")
        .shows("always on; EXPERT frees it")
        .lacks("DRIVER");
    screen.press("#").shows("DRIVER  Driver").press("##");
    screen.resize((160, 50));
    screen.press("").shows("Driver  DRIVER");
}

#[test]
fn search_marks_near_misses_and_recalls_earlier_queries() {
    let mut screen = screen();
    screen
        .press("/pfler")
        .shows("nothing matches")
        .shows("near miss");
    screen
        .press("\x1b")
        .press("/lock\r")
        .press("/\x1b[A")
        .shows("/ lock")
        .press("\x1b[A")
        .shows("/ pfler");
}

#[test]
fn packages_are_found_added_and_removed_from_the_tree() {
    let mut screen = TestScreen::demo(Demo::Cdl, (120, 30));
    screen.press(KITE).press("/logger").shows("not loaded");
    screen
        .press("\x15CYGPKG_LOGGER\r")
        .shows("Now with CYGPKG_LOGGER");
    screen.shows("Defines: CYGPKG_LOGGER in <pkgconf/system.h>");
    screen.press("n").shows("Remove the package").press("y");
    assert!(!screen.configuration().contains("package CYGPKG_LOGGER"));
}

#[test]
fn undo_crosses_a_save_and_another_target_keeps_values() {
    let mut screen = TestScreen::demo(Demo::Cdl, (120, 30));
    let start = screen.press(KITE).configuration();
    screen.press("Plogger\r").press("s").lacks("unsaved");
    assert_eq!(screen.press("u").shows("unsaved").configuration(), start);
    screen.press("U").lacks("unsaved");
    screen
        .press("/startup\r\r\t\r")
        .press("/kernel_stack\r\r\x154000\r");
    screen
        .press("P\tbuoy\r")
        .shows("does not take CYG_HAL_STARTUP=ROM");
    assert_eq!(screen.value("CYGNUM_KERNEL_STACK"), "4000");
}

#[test]
fn a_row_that_a_pin_holds_on_does_not_read_as_excluded() {
    let model = "config A\n\tbool \"Checker\"\nconfig B\n\tbool \"Stack\" if !A\n\tdefault y\n";
    let mut screen = TestScreen::kconfig(model, "linux", (80, 24));
    screen.press("yl").shows("kept on by A");
}
