//! The order of package versions, as the Component Writer's Guide gives it: numbers are compared
//! as numbers, and `.`, `-` and `_` are all alike.

use std::cmp::Ordering;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Piece {
    Number(u64),
    Letter(char),
    /// `v1.3` is newer than `v1.3beta`, and older than `v1.3.1`.
    End,
    Separator,
}

fn pieces(mut text: &str) -> Vec<Piece> {
    let mut pieces = Vec::new();
    while let Some(first) = text.chars().next() {
        let digits = text.len() - text.trim_start_matches(|c: char| c.is_ascii_digit()).len();
        pieces.push(match first {
            '0'..='9' => Piece::Number(text[..digits].parse().unwrap_or(u64::MAX)),
            '.' | '-' | '_' => Piece::Separator,
            letter => Piece::Letter(if pieces.is_empty() && letter == 'V' {
                'v'
            } else {
                letter
            }),
        });
        text = &text[digits.max(first.len_utf8())..];
    }
    pieces.push(Piece::End);
    pieces
}

/// `current` is newer than any other.
pub fn newest_first(a: &str, b: &str) -> Ordering {
    (b == "current", pieces(b)).cmp(&(a == "current", pieces(a)))
}

/// The major, minor and release numbers, with -1 for those that it lacks.
pub fn numbers(version: &str) -> [String; 3] {
    let mut rest = version;
    [(); 3].map(|()| {
        let Some(start) = rest.find(|c: char| c.is_ascii_digit()) else {
            return "-1".into();
        };
        let end = rest[start..]
            .find(|c: char| !c.is_ascii_digit())
            .map_or(rest.len(), |length| start + length);
        let number = rest[start - usize::from(rest[..start].ends_with('-'))..end].to_owned();
        rest = &rest[end..];
        number
    })
}
