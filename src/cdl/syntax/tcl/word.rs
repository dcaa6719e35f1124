//! A word of a command after substitution, which remembers where it was written.

use std::borrow::Cow;
use std::ops::Range;

use crate::source::{FileId, Location, Place, Span};

#[derive(Clone)]
pub struct Word<'a> {
    pub(super) raw: Cow<'a, str>,
    /// If so, `raw` is exactly the file's text at `location`.
    pub(super) is_braced: bool,
    /// For text that a script made, that of the word that made it.
    pub location: Location,
}

impl<'a> Word<'a> {
    pub fn whole_file(file: FileId, text: &'a str) -> Word<'a> {
        let span = Span {
            start: 0,
            end: text.len() as u32,
        };
        let place = Place { file, line: 1 };
        Word {
            raw: text.into(),
            is_braced: true,
            location: Location { place, span },
        }
    }

    pub(super) fn new(text: Cow<'a, str>, location: Location) -> Word<'a> {
        Word {
            raw: text,
            is_braced: false,
            location,
        }
    }

    /// `location` includes the braces.
    pub(super) fn in_braces(inside: &'a str, mut location: Location) -> Word<'a> {
        location.span.start += 1;
        location.span.end -= 1;
        Word {
            is_braced: true,
            ..Word::new(inside.into(), location)
        }
    }

    /// Where a range of its text stands. That is the whole word, if the text is not as written.
    pub fn location_of(&self, range: Range<usize>) -> Location {
        let mut location = self.location;
        let text = self.text();
        if text.len() == (self.location.span.end - self.location.span.start) as usize
            && let Some(before) = text.get(..range.start)
        {
            location.place.line += before.matches('\n').count() as u32;
            location.span.start = self.location.span.start + range.start as u32;
            location.span.end = self.location.span.start + range.end as u32;
        }
        location
    }

    /// Even within braces, a backslash at the end of a line joins it to the next.
    pub fn text(&self) -> Cow<'_, str> {
        if !self.is_braced || memchr::memchr(b'\\', self.raw.as_bytes()).is_none() {
            return Cow::Borrowed(&self.raw);
        }
        let (mut text, mut rest) = (String::new(), &*self.raw);
        while let Some(at) = rest.find('\\') {
            let end = at + 1 + rest[at + 1..].chars().next().map_or(0, char::len_utf8);
            if rest[..end].ends_with('\n') {
                text.extend([&rest[..at], " "]);
                rest = rest[end..].trim_start_matches([' ', '\t']);
            } else {
                text += &rest[..end];
                rest = &rest[end..];
            }
        }
        (text + rest).into()
    }

    pub fn into_owned(self) -> Word<'static> {
        Word {
            raw: self.raw.into_owned().into(),
            ..self
        }
    }

    pub(super) fn with_text(&self, text: String) -> Word<'static> {
        Word::new(text.into(), self.location)
    }
}
