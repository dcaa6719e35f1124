//! What the screen shows after some keys, read off a terminal emulator. One snapshot a test.

use super::harness::Demo::{self, *};
use super::harness::{KITE, TestScreen};

const USUAL: (u16, u16) = (80, 24);
const WIDE: (u16, u16) = (110, 24);
const LARGE: (u16, u16) = (110, 30);
const BUDGET: &str = "/budget\r\r1200\r";

/// Presses each group of keys, letting the solver finish in between.
fn check(name: &str, demo: Demo, size: (u16, u16), keys: &[&str]) {
    let mut screen = TestScreen::demo(demo, size);
    for keys in keys {
        screen.press(keys);
    }
    insta::with_settings!({prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, screen.text());
    });
}

/// A test for each line, with a snapshot of the same name.
macro_rules! snapshots {
    ($($name:ident: $demo:expr, $size:expr, $keys:expr;)*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name), $demo, $size, &$keys);
        }
    )*};
}

snapshots! {
    tree_with_a_locked_option: Kconfig, WIDE, ["/sky_camera\r"];
    pane_below_the_tree: Kconfig, USUAL, ["\rjjjj"];
    tiny: Kconfig, (40, 10), ["j\rj"];
    search: Kconfig, WIDE, ["/upl"];
    fixes: Kconfig, USUAL, ["/sky_camera\r "];
    fix_applied: Kconfig, WIDE, ["/sky_camera\r ", "\r"];
    number_out_of_range: Kconfig, USUAL, ["/log_size\r\r\x15256\r"];
    number_that_is_none: Kconfig, USUAL, ["/log_size\r\r\x15many\r"];
    why_selected: Kconfig, USUAL, ["/checksum\rw"];
    why_impossible: Kconfig, USUAL, ["/banked\rw"];
    excluded_by_a_pin: Kconfig, USUAL, ["/power_battery\ry", "/sky_camera\ry"];
    warning_before_dropping_a_pin: Kconfig, USUAL, ["/usb\ry", "/power_battery\ry"];
    changes: Kconfig, USUAL, ["/sky_camera\r ", "\r", "d"];
    undone: Kconfig, USUAL, ["/sky_camera\r ", "\r", "u"];
    details: Kconfig, USUAL, ["/thermometer\ri"];
    only_changeable: Kconfig, USUAL, ["zzjj\r"];
    quit: Kconfig, USUAL, ["q"];
    keys: Kconfig, (80, 70), ["??"];

    cdl_targets: Cdl, USUAL, [];
    cdl_templates: Cdl, USUAL, ["kite\r"];
    cdl_tree: Cdl, WIDE, [KITE, "/bitmap\r"];
    cdl_fix_with_data: Cdl, USUAL, [KITE, "/exceptions\r "];
    cdl_listed_values: Cdl, USUAL, [KITE, "/startup\r\r\t"];
    cdl_package_offered: Cdl, USUAL, [KITE, "/kernel_log\r "];
    cdl_package_added: Cdl, WIDE, [KITE, "/kernel_log\r ", "\r", "\r", "d"];
    cdl_package_removed_and_undone: Cdl, USUAL, [KITE, "Pserial\r", "u"];

    tvl_capped_price: Tvl, LARGE, [BUDGET, "/carbon\r"];
    tvl_fix_withdraws: Tvl, USUAL, [BUDGET, "/carbon\r "];
    tvl_space_goes_round: Tvl, USUAL, ["/rack\r ", " ", "/motor\r ", " ", " "];
    uvl_tree: Uvl, LARGE, ["/heater\ry"];

    formula_failing: Formula, LARGE, ["j"];
    formula_fixes: Formula, USUAL, ["jf"];
    formula_fact_typed: Formula, LARGE, ["aEvent(\"kick\")\r", "aState(\"jammed\")\r"];
    formula_fact_mistyped: Formula, USUAL, ["aEvnt(1)\r"];
}
