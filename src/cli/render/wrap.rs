//! Fits an answer to a terminal. Lines break only at blanks, so never inside a name.

use unicode_width::UnicodeWidthStr;

const HANGING_INDENT: usize = 2;
const GAP: usize = 2;

/// A `file:line` at the end of a line goes to the right margin. A command is never broken, so that
/// it can be pasted.
pub fn wrapped(text: &str, width: usize) -> String {
    if text.lines().all(|line| line.width() <= width) {
        return text.to_owned();
    }
    let mut lines = Vec::new();
    for line in text.lines() {
        if line.contains(" yconfig ") {
            lines.push(line.to_owned());
            continue;
        }
        let (words, place) = split_place(line);
        fill(words, width, &mut lines);
        if let Some(place) = place {
            append_right(place, width, &mut lines);
        }
    }
    lines.iter().map(|line| format!("{line}\n")).collect()
}

fn split_place(line: &str) -> (&str, Option<&str>) {
    let is_place = |word: &str| {
        let number = word.rsplit_once(':').map(|(_, number)| number);
        number.is_some_and(|number| number.parse::<u32>().is_ok()) && !word.contains(' ')
    };
    match line.rsplit_once("  ") {
        Some((words, place)) if is_place(place) && !words.trim().is_empty() => {
            (words.trim_end(), Some(place))
        }
        _ => (line, None),
    }
}

fn fill(text: &str, width: usize, lines: &mut Vec<String>) {
    let body = text.trim_start();
    let indent = text.len() - body.len();
    let mut line = " ".repeat(indent);
    for word in body.split_inclusive(' ') {
        if line.width() + word.trim_end().width() > width && !line.trim().is_empty() {
            lines.push(line.trim_end().to_owned());
            line = " ".repeat(indent + HANGING_INDENT);
        }
        line += word;
    }
    lines.push(line);
}

fn append_right(place: &str, width: usize, lines: &mut Vec<String>) {
    let has_room = |line: &mut String| line.width() + GAP + place.width() <= width;
    let line = lines.pop_if(has_room).unwrap_or_default();
    let blanks = width.saturating_sub(line.width() + place.width());
    lines.push(format!("{line}{}{place}", " ".repeat(blanks)));
}

#[cfg(test)]
mod tests {
    use super::wrapped;

    #[test]
    fn names_and_commands_stay_whole_and_places_go_right() {
        let text = "  needs A_VERY_LONG_NAME_INDEED, which is n  Kconfig:3\n  \
                    needs B                                    Kconfig:4\n  \
                    yconfig set --fix A_VERY_LONG_NAME_INDEED=y\n";
        let expected = [
            "  needs",
            "    A_VERY_LONG_NAME_INDEED,",
            "    which is n       Kconfig:3",
            "  needs B            Kconfig:4",
            "  yconfig set --fix A_VERY_LONG_NAME_INDEED=y",
        ];
        assert_eq!(wrapped(text, 30).lines().collect::<Vec<_>>(), expected);
        assert_eq!(wrapped(text, 80), text);
    }
}
