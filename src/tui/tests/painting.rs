//! What the painter sends gives the frame that was drawn, and is shorter than ratatui's own.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use ratatui::backend::{Backend, CrosstermBackend};

use super::harness::{Demo, TestScreen};

/// All but those that lead to a typed file name. Enter is the likeliest.
const LETTERS: &str = "jjjk][gGlh\r\r\r   \x1b\x1bb\tymnrapuU/wffiedczOPBs?q1xvVFt.#=LK日\x7f\x15";
const SEQUENCES: [&str; 5] = [
    "\x1b[A",
    "\x1bb",
    "\x1b[<0;5;4M",
    "\x1b[<65;1;1M",
    "\x1b[200~a\nb\x1b[201~",
];

fn key() -> impl Strategy<Value = String> {
    let letters = LETTERS.chars().map(String::from);
    select(Vec::from_iter(letters.chain(SEQUENCES.map(String::from))))
}

fn size() -> impl Strategy<Value = (u16, u16)> {
    prop_oneof![(1..12u16, 1..8u16), (30..130u16, 8..40u16)]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 20,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_keys_at_any_size_paint_what_is_drawn(
        demo in select(&[Demo::Kconfig, Demo::Cdl, Demo::Tvl, Demo::Uvl, Demo::Formula][..]),
        rounds in prop::collection::vec((size(), prop::collection::vec(key(), 20..40)), 1..8),
    ) {
        let mut screen = TestScreen::demo(demo, (80, 24));
        for (size, keys) in rounds {
            screen.resize(size);
            for key in keys {
                screen.press(&key);
            }
            let drawn = screen.screen.app.draw(screen.screen.size).buffer;
            for position in drawn.area.positions() {
                let shown = screen.terminal.screen().cell(position.y, position.x).unwrap();
                let (shown, drawn) = (shown.contents().trim(), drawn[position].symbol().trim());
                prop_assert_eq!(shown, drawn, "at {}", position);
            }
        }
    }
}

/// The reason for having a painter at all.
#[test]
fn scrolling_takes_a_fraction_of_the_bytes_that_ratatui_sends() {
    let TestScreen { mut screen, .. } = TestScreen::demo(Demo::Kconfig, (80, 24));
    screen.press("K");
    let mut ours = 0;
    let mut theirs = Vec::new();
    for _ in 0..20 {
        let before = screen.app.draw(screen.size).buffer;
        ours += screen.press("j").len();
        let after = screen.app.draw(screen.size).buffer;
        let changed_cells = before.diff(&after).into_iter();
        CrosstermBackend::new(&mut theirs)
            .draw(changed_cells)
            .unwrap();
    }
    assert!(4 * ours < theirs.len(), "{ours} and {}", theirs.len());
}
