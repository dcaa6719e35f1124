//! The lexer of the languages that look like C: words, numbers, quotes, symbols, and C's comments.
//!
//! No token spans a line, and the last one is always of [`Class::End`].

use super::token::{Class, Lexeme, Token};
use crate::source::{FileId, Location, Place, Result, Sources, Span};

/// What tells one such language from another.
pub struct Lexicon {
    /// A longer one stands before any that it begins with.
    pub symbols: &'static [&'static str],
    /// Each opening quote with its closing one.
    pub quotes: &'static [(char, char)],
    /// Whether a backslash in quotes takes the next character as it is.
    pub has_escapes: bool,
    /// What a word may hold after its start, besides letters, digits and `_`.
    pub word_marks: &'static str,
    /// Whether the end of a line is a token, outside brackets.
    pub has_line_ends: bool,
    /// After this word, all that is in parentheses is one quoted token.
    pub path_word: Option<&'static str>,
}

/// The class and the length of what a text starts with, or an error message. Blanks and comments
/// have no class.
type Scanned = std::result::Result<(Option<Class>, usize), String>;

impl Lexicon {
    pub fn tokens(&self, sources: &Sources, file: FileId) -> Result<Vec<Token>> {
        let text = &**sources.file(file).text;
        let mut tokens = Vec::<Token>::new();
        let mut place = Place { file, line: 1 };
        let mut start = 0;
        let mut open_brackets = 0usize;
        while let Some(first) = text[start..].chars().next() {
            let rest = &text[start..];
            let location = |length: usize| Location {
                place,
                span: Span {
                    start: start as u32,
                    end: (start + length) as u32,
                },
            };
            let scanned = match first {
                '\n' if open_brackets == 0 && self.needs_line_end(&tokens) => {
                    Ok((Some(Class::LineEnd), 1))
                }
                '\n' => Ok((None, 1)),
                '(' if self.awaits_path(sources, &tokens) => quoted(rest, ')', false),
                _ => self.scan(first, rest),
            };
            let (class, length) =
                scanned.map_err(|fault| sources.error_at(location(first.len_utf8()), fault))?;
            if let Some(class) = class {
                tokens.push(Token {
                    class,
                    location: location(length),
                });
            }
            match &rest[..length] {
                "(" | "[" | "{" => open_brackets += 1,
                ")" | "]" | "}" => open_brackets = open_brackets.saturating_sub(1),
                piece => place.line += piece.bytes().filter(|byte| *byte == b'\n').count() as u32,
            }
            start += length;
        }
        let location = end_of(&tokens, file);
        if self.needs_line_end(&tokens) {
            tokens.push(Token {
                class: Class::LineEnd,
                location,
            });
        }
        tokens.push(Token {
            class: Class::End,
            location,
        });
        Ok(tokens)
    }

    /// An empty line gives no token.
    fn needs_line_end(&self, tokens: &[Token]) -> bool {
        self.has_line_ends
            && tokens
                .last()
                .is_some_and(|last| last.class != Class::LineEnd)
    }

    fn awaits_path(&self, sources: &Sources, tokens: &[Token]) -> bool {
        tokens
            .last()
            .is_some_and(|last| Some(last.text(sources)) == self.path_word)
    }

    fn scan(&self, first: char, text: &str) -> Scanned {
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || self.word_marks.contains(c);
        let starts_word = |c: char| c.is_alphabetic() || c == '_';
        if first.is_whitespace() {
            Ok((
                None,
                prefix_length(text, |c| c.is_whitespace() && c != '\n'),
            ))
        } else if starts_word(first) {
            Ok((Some(Class::Word), prefix_length(text, is_in_word)))
        } else if first.is_ascii_digit() {
            let length = number_length(text);
            if text[length..].starts_with(starts_word) {
                let name = &text[..prefix_length(text, is_in_word)];
                return Err(format!("a name cannot begin with a digit: {name}"));
            }
            Ok((Some(Class::Number), length))
        } else if text.starts_with("//") {
            Ok((None, prefix_length(text, |c| c != '\n' && c != '\r')))
        } else if let Some(comment) = text.strip_prefix("/*") {
            let inside = comment.find("*/").ok_or("this comment is never closed")?;
            Ok((None, inside + "/**/".len()))
        } else if let Some((_, closer)) = self.quotes.iter().find(|(opener, _)| *opener == first) {
            quoted(text, *closer, self.has_escapes)
        } else if let Some(symbol) = self
            .symbols
            .iter()
            .find(|symbol| text.starts_with(**symbol))
        {
            Ok((Some(Class::Symbol), symbol.len()))
        } else {
            Err(format!("`{first}` has no meaning here"))
        }
    }
}

/// Just after the last token, which is where an error about a missing one should point.
fn end_of(tokens: &[Token], file: FileId) -> Location {
    let Some(last) = tokens.last() else {
        return Place { file, line: 1 }.into();
    };
    let Location { place, span } = last.location;
    let end = if last.class == Class::LineEnd {
        span.start
    } else {
        span.end
    };
    Location {
        place,
        span: Span { start: end, end },
    }
}

fn prefix_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

/// A point belongs to the number only if a digit follows it, so that `1..2` is three tokens.
fn number_length(text: &str) -> usize {
    let digits = |text| prefix_length(text, |c| c.is_ascii_digit());
    let units = digits(text);
    match text[units..].strip_prefix('.').map(digits) {
        None | Some(0) => units,
        Some(decimals) => units + 1 + decimals,
    }
}

fn quoted(text: &str, closer: char, has_escapes: bool) -> Scanned {
    let mut inside = text
        .char_indices()
        .skip(1)
        .take_while(|(_, c)| *c != '\n' && *c != '\r');
    while let Some((offset, c)) = inside.next() {
        if c == '\\' && has_escapes {
            inside.next();
        } else if c == closer {
            return Ok((Some(Class::Quoted), offset + c.len_utf8()));
        }
    }
    Err(format!("the closing {closer} is missing on this line"))
}
