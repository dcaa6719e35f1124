//! The keys and the settings file.

use crate::tui::keymap::Action;
use crate::tui::settings::Settings;
use crate::tui::theme::Theme;
use crate::tui::views::GUIDE;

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
    let text = r#"[keys]
        why = "alt-x"
        what = "a"
        fix = ["hyper-f"]
        save = "t
        undo = "q"
        [theme]
        bad = "blinking"
        [screen]
        mouse = false"#;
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
        (["alt-x", "f", "q", "ctrl-c"].map(String::from), false)
    );
}
