//! Snapshots of the screen on the demo, read off a terminal emulator, and random keys.

use fastrand::Rng;
use ratatui::layout::Size;

use super::Unattended;
use super::keymap::{Action, GUIDE};
use super::settings::Settings;
use super::theme::Theme;
use crate::model::Format;
use crate::project::{Document, EcosProject, KconfigProject, Notation, Project, Syntax};
use crate::workspace::Workspace;

fn demo(folder: &std::path::Path, width: u16, height: u16) -> Unattended {
    let mut project =
        Project::from(KconfigProject::demo(Some(&folder.join("demo.config"))).unwrap());
    project.config_name = "demo.config".into();
    Unattended::new(
        Workspace::open(project, &mut |_, _| {}).unwrap(),
        width,
        height,
    )
}

fn cdl_demo(folder: &std::path::Path, width: u16, height: u16) -> Unattended {
    let mut project = EcosProject::demo(Some(&folder.join("demo.ecc"))).unwrap();
    project.config_name = "demo.ecc".into();
    Unattended::new(
        Workspace::open(project, &mut |_, _| {}).unwrap(),
        width,
        height,
    )
}

fn document(notation: Notation, folder: &std::path::Path, width: u16, height: u16) -> Unattended {
    let mut project = Document::demo(notation, Some(&folder.join("saved"))).unwrap();
    project.config_name = "saved".into();
    Unattended::new(
        Workspace::open(project, &mut |_, _| {}).unwrap(),
        width,
        height,
    )
}

/// The demo that the name begins with.
fn screen(name: &str, folder: &std::path::Path, width: u16, height: u16) -> Unattended {
    match name.split('_').next() {
        Some("cdl") => cdl_demo(folder, width, height),
        Some("tvl") => document(Notation::Features(Syntax::Tvl), folder, width, height),
        Some("uvl") => document(Notation::Features(Syntax::Uvl), folder, width, height),
        Some("formula") => document(Notation::Formula, folder, width, height),
        _ => demo(folder, width, height),
    }
}

fn emulator(height: u16, width: u16) -> vt100::Parser {
    vt100::Parser::new(height.try_into().unwrap(), width.try_into().unwrap(), 0)
}

/// Presses each group of keys, letting the solver finish in between.
fn check(name: &str, (width, height): (u16, u16), keys: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    let (mut screen, mut terminal) = (
        screen(name, folder.path(), width, height),
        emulator(height, width),
    );
    for keys in [""].iter().chain(keys) {
        terminal.process((screen.press(keys) + &screen.settle()).as_bytes());
    }
    let rows: Vec<String> = terminal
        .screen()
        .rows(0, width)
        .map(|row| row.trim_end().to_owned())
        .collect();
    insta::assert_snapshot!(name, rows.join("\n"));
}

#[test]
fn snapshots() {
    let (wide, usual) = ((110, 24), (80, 24));
    check("tree_with_a_locked_option", wide, &["/sky_camera\r"]);
    check("pane_below_the_tree", usual, &["\rjjjj"]);
    check("tiny", (40, 10), &["j\rj"]);
    check("search", wide, &["/upl"]);
    check("fixes", usual, &["/sky_camera\r "]);
    check("fix_applied", wide, &["/sky_camera\r ", "\r"]);
    check("number_out_of_range", usual, &["/log_size\r\r\x15256\r"]);
    check("number_that_is_none", usual, &["/log_size\r\r\x15many\r"]);
    check("why_selected", usual, &["/checksum\rw"]);
    check("why_impossible", usual, &["/banked\rw"]);
    check(
        "excluded_by_a_pin",
        usual,
        &["/power_battery\ry", "/sky_camera\ry"],
    );
    check(
        "warning_before_dropping_a_pin",
        usual,
        &["/usb\ry", "/power_battery\ry"],
    );
    check("changes", usual, &["/sky_camera\r ", "\r", "d"]);
    check("undone", usual, &["/sky_camera\r ", "\r", "u"]);
    check("details", usual, &["/thermometer\ri"]);
    check("only_changeable", usual, &["zzjj\r"]);
    check("quit", usual, &["q"]);
    check("keys", (80, 50), &["?"]);
}

#[test]
fn cdl_snapshots() {
    let (wide, usual, kite) = ((110, 24), (80, 24), "kite\r\r");
    check("cdl_targets", usual, &[]);
    check("cdl_templates", usual, &["kite\r"]);
    check("cdl_tree", wide, &[kite, "/bitmap\r"]);
    check("cdl_fix_with_data", usual, &[kite, "/exceptions\r "]);
    check("cdl_listed_values", usual, &[kite, "/startup\r\r\t"]);
    check("cdl_package_offered", usual, &[kite, "/kernel_log\r "]);
    check(
        "cdl_package_added",
        wide,
        &[kite, "/kernel_log\r ", "\r", "\r", "d"],
    );
    check(
        "cdl_package_removed_and_undone",
        usual,
        &[kite, "Pserial\r", "u"],
    );
}

#[test]
fn picks_and_values_are_undone_and_redone_in_their_order() {
    let folder = tempfile::tempdir().unwrap();
    let mut screen = cdl_demo(folder.path(), 80, 24);
    let mut after = |keys: &str| {
        screen.press(keys);
        screen.app.engine().render(Format::Full)
    };
    let states = [
        "kite\r\r",
        "/startup\r\r\t\r",
        "Plogger\r",
        "/startup\r\r\t\r",
    ]
    .map(&mut after);
    assert!(states.windows(2).all(|pair| pair[0] != pair[1]));
    for (key, state) in [
        ("u", 2),
        ("u", 1),
        ("u", 0),
        ("U", 1),
        ("U", 2),
        ("U", 3),
        ("uu", 1),
    ] {
        assert_eq!(after(key), states[state]);
    }
    let branched = after("/startup\r\r\t\r");
    assert_eq!(after("U"), branched, "a new step leaves nothing to redo");
}

#[test]
fn a_file_that_fails_to_open_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut screen = cdl_demo(folder.path(), 80, 24);
    screen.press("kite\r\r");
    let workspace = &mut screen.app.workspace;
    let (saved, broken) = (
        workspace.engine().render(Format::Full),
        folder.path().join("broken.ecc"),
    );
    std::fs::write(
        &broken,
        format!("{saved}\ncdl_option CYGSEM_KERNEL_BITMAP {{ user_value 7 }};\n"),
    )
    .unwrap();
    assert!(workspace.open_file(&broken).is_err());
    assert_eq!(workspace.engine().render(Format::Full), saved);
}

#[test]
fn feature_model_snapshots() {
    let (wide, usual, budget) = ((110, 30), (80, 24), "/budget\r\r1200\r");
    check("tvl_capped_price", wide, &[budget, "/carbon\r"]);
    check("tvl_fix_withdraws", usual, &[budget, "/carbon\r "]);
    check("tvl_space_goes_round", usual, &["/rack\r  ", "/motor\r   "]);
    check("uvl_tree", wide, &["/heater\ry"]);
}

#[test]
fn formula_snapshots() {
    let (wide, usual) = ((110, 30), (80, 24));
    check("formula_failing", wide, &["j"]);
    check("formula_fixes", usual, &["jf"]);
    check(
        "formula_fact_typed",
        wide,
        &["aEvent(\"kick\")\r", "aState(\"jammed\")\r"],
    );
    check("formula_fact_mistyped", usual, &["aEvnt(1)\r"]);
}

#[test]
fn random_keys_and_sizes_never_panic_and_paint_what_is_drawn() {
    // All but the keys that lead to a typed file name.
    let keys: Vec<&str> = "j j j k ] [ g G l h \r \r \r \x1b \x1b b \t y m n r a p u U / w f f i e d c z N P B s ? q 1 x 日 \x7f \x15 \x1b[A \x1b[<0;5;4M \x1b[<65;1;1M \x1b[200~a\nb\x1b[201~"
        .split(' ')
        .chain([" ", " ", " "])
        .collect();
    for seed in 0..18 {
        let name = ["kconfig", "tvl", "cdl", "kconfig", "formula", "uvl"][seed as usize % 6];
        let (mut rng, folder) = (Rng::with_seed(seed), tempfile::tempdir().unwrap());
        let (mut screen, mut terminal) = (screen(name, folder.path(), 80, 24), emulator(24, 80));
        for step in 0..300 {
            if step % 40 == 39 {
                screen.size = if rng.bool() {
                    Size::new(rng.u16(1..12), rng.u16(1..8))
                } else {
                    Size::new(rng.u16(30..130), rng.u16(8..40))
                };
                terminal = emulator(screen.size.height.max(2), screen.size.width + 2);
                screen.repaint();
            }
            terminal.process(screen.press(keys[rng.usize(..keys.len())]).as_bytes());
            if step % 10 == 0 {
                terminal.process(screen.settle().as_bytes());
                let drawn = screen.app.draw(screen.size).buffer;
                for position in drawn.area.positions() {
                    let shown = terminal.screen().cell(position.y, position.x).unwrap();
                    assert_eq!(
                        shown.contents().trim(),
                        drawn[position].symbol().trim(),
                        "seed {seed}, step {step}, at {position}"
                    );
                }
            }
        }
    }
}

#[test]
fn every_action_is_listed_and_has_a_plain_key() {
    let settings = Settings::defaults(Theme::default());
    let listed: Vec<Action> = GUIDE
        .iter()
        .flat_map(|(_, actions)| actions.iter().map(|(action, _)| *action))
        .collect();
    assert_eq!(listed.len(), Action::Quit as usize + 1);
    for action in listed {
        let is_plain = |name: &String| {
            name.chars().count() == 1
                || name.starts_with("ctrl-")
                || ["space", "enter", "esc"].contains(&&**name)
        };
        assert!(
            settings.keymap.names(action).iter().any(is_plain),
            "{action:?}"
        );
    }
}

#[test]
fn mistakes_in_the_settings_are_named_and_the_rest_applies() {
    let mut settings = Settings::defaults(Theme::default());
    let text = "[keys]\nwhy = \"x\"\nwhat = \"a\"\nfix = [\"hyper-f\"]\nsave = \"t\nundo = \"q\"\n[theme]\nbad = \"blinking\"\n[screen]\nmouse = false\n";
    let lines: Vec<u32> = settings
        .apply("config.toml", text)
        .iter()
        .map(|mistake| mistake.place().unwrap().1)
        .collect();
    assert_eq!(lines, [5, 4, 3, 8]);
    let keys = [Action::Why, Action::Fix, Action::Undo, Action::Quit]
        .map(|action| settings.keymap.name(action));
    assert_eq!(
        (keys, settings.mouse),
        (["x", "f", "q", "ctrl-c"].map(String::from), false)
    );
}
