//! The keys that shape a fix, and the one that takes back what a change left behind.

use super::harness::TestScreen;

const MODEL: &str = r#"
config CARD
	bool "Card"
	depends on NET && CORE
config PROVER
	bool "Prover"
	select CHECKS
config CHECKS
	bool "Checks"
config NET
	bool "Network"
config WIRELESS
	bool "Wireless"
	depends on NET
	default y
config CORE
	bool
config BUS_A
	bool "First bus"
	select CORE
config BUS_B
	bool "Second bus"
	select CORE
"#;

fn screen() -> TestScreen {
    TestScreen::kconfig(MODEL, "linux", (80, 24))
}

#[test]
fn a_key_makes_a_fix_lean() {
    let usual = screen().press("y\r").configuration();
    assert!(usual.contains("CONFIG_WIRELESS=y"), "{usual}");
    let mut screen = screen();
    let lean = screen
        .press("yL")
        .shows("keeps off: WIRELESS")
        .press("\r")
        .configuration();
    assert_eq!(
        lean,
        usual.replace("CONFIG_WIRELESS=y", "# CONFIG_WIRELESS is not set")
    );
}

#[test]
fn the_user_picks_among_the_options_that_would_do() {
    let mut screen = screen();
    screen
        .press("y")
        .shows("chooses BUS_B for CORE")
        .shows("BUS_A \"First bus\"");
    let picked = screen.press("j\r").press("\r").configuration();
    assert!(
        picked.contains("CONFIG_CARD=y") && picked.contains("CONFIG_BUS_A=y"),
        "{picked}"
    );
    assert!(!picked.contains("CONFIG_BUS_B=y"), "{picked}");
}

#[test]
fn a_key_takes_back_what_nothing_needs() {
    let mut screen = screen();
    let start = screen.configuration();
    screen.press("jy");
    let file = screen.folder.path().join("saved");
    std::fs::write(&file, screen.configuration()).unwrap();
    screen
        .press("s")
        .press(&format!("o\x15{}\r", file.display()));
    screen
        .press("/PROVER\r")
        .press("n")
        .shows("leaves CHECKS unneeded (x takes them back)");
    assert_eq!(screen.press("x").configuration(), start);
    screen.press("x").shows("left nothing behind");
}
