//! A build on the screen: where its values come from, and where its edits go.

use super::session::Session;
use crate::scratch::Scratch;

const MODEL: &str = r#"
config BUS
	bool "Bus"
config CARD
	bool "Card"
	depends on BUS
config SOUND
	bool "Sound"
config SWAP
	bool "Swap"
"#;

const BUILDS: &str = r#"
[[build]]
name = "big"
fragments = ["common.conf", "big.conf"]

[[build]]
name = "small"
fragments = ["common.conf"]
"#;

const COMMON: &str = "# Shared.\nCONFIG_SWAP=y\n# CONFIG_CARD is not set\n";
const BIG: &str = "# CONFIG_SWAP is not set\n";

fn open_big() -> (Scratch, Session) {
    let scratch = Scratch::new(&[
        ("Kconfig", MODEL),
        ("builds.toml", BUILDS),
        ("common.conf", COMMON),
        ("big.conf", BIG),
    ]);
    let mut session = Session::start(&scratch, "exec yconfig --builds builds.toml --build big");
    session.shows("Sound");
    (scratch, session)
}

#[test]
fn an_edit_goes_to_the_line_that_the_pane_names() {
    let (scratch, mut session) = open_big();
    session
        .send("/swap\r")
        .shows("from big.conf:1")
        .shows("overrides y from common.conf:2")
        .send("ys")
        .shows("Saved big.conf");
    assert!(session.send("q").ends());
    assert_eq!(scratch.read("big.conf"), "CONFIG_SWAP=y\n");
    assert_eq!(scratch.read("common.conf"), COMMON);
    assert!(!scratch.path(".config").exists());
}

#[test]
fn an_edit_without_a_line_goes_to_the_fragment_that_is_picked() {
    let (scratch, mut session) = open_big();
    session
        .send("/sound\rys")
        .shows("Which fragment gets SOUND=y?")
        .shows("common.conf (also small)")
        .send("\r")
        .shows("Saved big.conf");
    assert_eq!(scratch.read("big.conf"), format!("{BIG}CONFIG_SOUND=y\n"));
}

#[test]
fn a_fix_is_written_with_its_prerequisite_once_the_other_build_is_named() {
    let (scratch, mut session) = open_big();
    session
        .send("/card\r ")
        .shows("Fix 1: set")
        .send("\r")
        .shows("[*] Card")
        .send("s")
        .shows("small changes too: BUS=y, CARD=y");
    assert_eq!(scratch.read("common.conf"), COMMON);
    session.send("y").shows("Saved common.conf");
    assert_eq!(
        scratch.read("common.conf"),
        "# Shared.\nCONFIG_SWAP=y\n# CARD needs the next line\nCONFIG_BUS=y\nCONFIG_CARD=y\n"
    );
}

#[test]
fn saving_in_a_zephyr_application_offers_its_fragment() {
    let scratch = Scratch::new(&[
        ("zephyr/Kconfig.zephyr", ""),
        ("zephyr/Kconfig", MODEL),
        ("app/CMakeLists.txt", "find_package(Zephyr REQUIRED)\n"),
        ("app/prj.conf", "# Mine.\nCONFIG_SOUND=n\n"),
    ]);
    scratch.output(
        "mkdir -p app/build/zephyr/kconfig; echo \"  COMMAND = cmake -E env srctree=$PWD/zephyr \
         KCONFIG_CONFIG=$PWD/app/build/zephyr/.config python3 \
         $PWD/zephyr/scripts/kconfig/menuconfig.py $PWD/zephyr/Kconfig\" >app/build/build.ninja",
    );
    Session::start(&scratch, "cd app; exec yconfig")
        .shows("Sound")
        .send("/sound\ry/swap\rys")
        .shows("Write this to prj.conf too")
        .send("y")
        .shows("Saved prj.conf");
    assert_eq!(
        scratch.read("app/prj.conf"),
        "# Mine.\nCONFIG_SOUND=y\nCONFIG_SWAP=y\n"
    );
}

#[test]
fn quitting_an_esp_idf_application_offers_to_create_its_defaults() {
    let scratch = Scratch::new(&[
        ("idf/tools/idf.py", ""),
        ("idf/Kconfig", MODEL),
        (
            "app/CMakeLists.txt",
            "include($ENV{IDF_PATH}/tools/cmake/project.cmake)\n",
        ),
    ]);
    let variables = serde_json::json!({"IDF_PATH": scratch.path("idf"), "IDF_TARGET": "chip1"});
    scratch.write("app/build/config.env", variables.to_string());
    let mut session = Session::start(&scratch, "cd app; exec yconfig");
    session
        .shows("Sound")
        .send("/sound\ryq")
        .shows("before quitting?")
        .send("y")
        .shows("Write this to sdkconfig.defaults too");
    assert!(session.send("y").ends());
    assert_eq!(scratch.read("app/sdkconfig.defaults"), "CONFIG_SOUND=y\n");
    assert!(scratch.read("app/sdkconfig").contains("CONFIG_SOUND=y\n"));
}
