//! From bytes to keys: no part of a sequence is ever run as a command.

use std::time::Duration;

use super::harness::{Demo, TestScreen};
use crate::tui::term::{Decoder, Event, Key};

const ESCAPE_WAIT: Duration = Duration::from_millis(200);

/// What terminals send, and nothing is bound to. Each holds letters that are commands.
const UNBOUND: [&[u8]; 20] = [
    b"\x1bn",
    b"\x1by",
    b"\x1b ",
    b"\x1b\r",
    b"\x1b\x15",
    "\x1bñ".as_bytes(),
    b"\x1b]11;rgb:nnnn/yyyy/mmmm\x07",
    b"\x1b]11;rgb:nnnn/yyyy/mmmm\x1b\\",
    "\x1b]lÜn\x1b\\".as_bytes(),
    b"\x1bP>|XTerm(390) ny\x1b\\",
    b"\x1b_Gi=1;ENOENT: no\x1b\\",
    b"\x9d11;rgb:nnnn\x9c",
    b"\x9b0n",
    b"\x1b[0n",
    b"\x1b[?2026;2$y",
    b"\x1b[?1;2S",
    b"\x1b[110;3u",
    b"\x1b[3;5~",
    b"\x1bO2P",
    b"\x1b\x1b[A",
];

/// The keys that come of some reads, each after a pause of so many milliseconds.
fn keys(reads: &[(u64, &[u8])]) -> Vec<Key> {
    let mut decoder = Decoder::new(ESCAPE_WAIT);
    let mut keys = Vec::new();
    for (pause, bytes) in reads {
        for event in decoder.feed_after(Duration::from_millis(*pause), bytes) {
            let Event::Key(key) = event else {
                panic!("{event:?} is no key")
            };
            keys.push(key);
        }
    }
    keys
}

#[test]
fn an_unbound_sequence_is_taken_whole_wherever_it_is_split() {
    for sequence in UNBOUND {
        for split in 0..sequence.len() {
            let (start, rest) = sequence.split_at(split);
            let mut keys = keys(&[(0, start), (10, rest), (0, b"j")]);
            keys.retain(|key| !matches!(key, Key::Alt(_)));
            assert_eq!(keys, [Key::Char('j')], "{}", sequence.escape_ascii());
        }
    }
}

#[test]
fn an_unbound_sequence_changes_nothing_on_the_screen() {
    // On an option, in a search, in the editor of a value, and at a question.
    for place in ["/upload\rj", "/net", "/hostname\r\r", "q"] {
        let mut screen = TestScreen::demo(Demo::Kconfig, (80, 24));
        let before = screen.press(place).text();
        for sequence in UNBOUND.into_iter().flat_map(str::from_utf8) {
            assert_eq!(screen.press(sequence).text(), before, "{sequence:?}");
        }
    }
}

#[test]
fn esc_is_told_from_alt_and_from_a_sequence_by_what_follows_and_when() {
    let [esc, n] = [Key::Esc, Key::Char('n')];
    assert_eq!(keys(&[(0, b"\x1b"), (10, b"n")]), [Key::Alt('n')]);
    assert_eq!(keys(&[(0, b"\x1b"), (100, b"n")]), [esc, n]);
    assert_eq!(keys(&[(0, b"\x1b"), (100, b"[A")]), [Key::Up]);
    assert_eq!(keys(&[(0, b"\x1b"), (100, b"\x1b[A")]), [esc, Key::Up]);
    assert_eq!(keys(&[(0, b"\x1b"), (100, b"")]), []);
    assert_eq!(keys(&[(0, b"\x1b"), (200, b"")]), [esc]);
    assert_eq!(keys(&[(0, b"\x1b\x1b"), (200, b"")]), [esc, esc]);
}

#[test]
fn a_string_that_never_ends_does_not_hold_the_keyboard() {
    assert_eq!(keys(&[(0, b"\x1b]nn\x03")]), [Key::Ctrl('c')]);
    assert_eq!(keys(&[(0, b"\x1bPnn\x1b[B")]), [Key::Down]);
    let timed_out = keys(&[(0, b"\x1b]nn"), (2000, b""), (0, b"j")]);
    assert_eq!(timed_out, [Key::Char('j')]);
}

#[test]
fn the_line_editor_moves_and_deletes_by_words() {
    TestScreen::demo(Demo::Kconfig, (80, 24))
        .press("/hostname\r\r\x15one two three\x1b\x7f")
        .shows("> one two\n")
        .press("\x1bbnew ")
        .shows("> one new two\n")
        .press("\x01\x1bf\x1bd")
        .shows("> one two\n")
        .press("\x1b[1;5Dx\x1b[1;3Cy")
        .shows("> xone ytwo\n");
}
