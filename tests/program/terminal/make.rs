//! The screen in the place of mconf, under a project's own make.

use super::session::Session;
use crate::scratch::Scratch;

#[test]
fn the_screen_has_makes_variables_and_make_goes_on_after_it() {
    let makefile = "export OUTPUT := out\nmenuconfig:\n\t@tools/mconf Top\n\t@cp .config synced\n";
    let model = "config IMAGE\n\tbool \"Image\"\nconfig FILE\n\tstring\n\tdefault \"$(OUTPUT)/i\" if IMAGE\n";
    let scratch = Scratch::new(&[("Makefile", makefile), ("Top", model)]);
    let mut session = Session::start(&scratch, "yconfig make; echo exit $?; read line");
    session.shows("Image").send("ys").shows("Saved");
    session.send("q").shows("exit 0");
    assert!(scratch.read("synced").contains("CONFIG_FILE=\"out/i\""));
}
