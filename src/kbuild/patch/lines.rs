//! The lines of a diff as its tool made them, before a terminal or a mailer had its part.

use quoted_printable::ParseMode;

use crate::source::{self, Diagnostic, Result, without_colors};

const ENCODING_HEADER: &str = "content-transfer-encoding:";

pub struct Line {
    pub number: u32,
    pub text: String,
}

pub fn plain_lines(file: &str, diff: &str) -> Result<Vec<Line>> {
    let mut lines: Vec<Line> = Vec::new();
    let mut is_quoted_printable = false;
    let mut goes_on = false;
    for (line, number) in diff.lines().zip(1..) {
        let mut text = without_colors(line);
        // Mailers and editors add such blanks, or take them away.
        text.truncate(text.trim_end().len());
        match encoding(&text).as_deref() {
            Some("base64") => {
                let error = Diagnostic::error("this mail is in base64").at(file, number);
                return Err(error.note("apply it with `git am`, and give what `git show` prints"));
            }
            Some(other) => is_quoted_printable = other == "quoted-printable",
            // Each mail of a mailbox starts with such a line, which ends in a year.
            None if text.starts_with("From ") && text.ends_with(|c: char| c.is_ascii_digit()) => {
                is_quoted_printable = false;
            }
            None => {}
        }
        let is_continued = is_quoted_printable && text.ends_with('=');
        if is_quoted_printable && let Ok(bytes) = quoted_printable::decode(&text, ParseMode::Robust)
        {
            text = source::decode(bytes);
        }
        match lines.last_mut() {
            Some(last) if goes_on => last.text += &text,
            _ => lines.push(Line { number, text }),
        }
        goes_on = is_continued;
    }
    Ok(lines)
}

fn encoding(line: &str) -> Option<String> {
    let (name, value) = line.split_at_checked(ENCODING_HEADER.len())?;
    let is_header = name.eq_ignore_ascii_case(ENCODING_HEADER);
    is_header.then(|| value.trim().to_ascii_lowercase())
}
