//! Tokens for the languages that look like C: words, numbers, quotes, symbols and its two kinds of comment.

use super::diagnostic::Location;
use super::{Diagnostic, FileId, Place, Result, Sources, Span};

/// What tells one such language from another.
pub struct Lexicon {
    /// A longer one stands before any that it begins with.
    pub symbols: &'static [&'static str],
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Word,
    Number,
    Quoted,
    Symbol,
    LineEnd,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub class: Class,
    pub place: Place,
    pub span: Span,
}

/// Reads tokens that end with `Class::End`, and words the errors about them.
pub struct Cursor<'a> {
    pub sources: &'a Sources,
    tokens: Vec<Token>,
    next: usize,
}

impl Lexicon {
    pub fn tokens(&self, sources: &Sources, file: FileId) -> Result<Vec<Token>> {
        let text = &**sources.file(file).text;
        let (mut tokens, mut start, mut line, mut brackets) = (Vec::<Token>::new(), 0, 1, 0usize);
        while start < text.len() {
            let (rest, place) = (&text[start..], Place { file, line });
            let last = tokens
                .last()
                .map(|token| (token.class, sources.slice(file, token.span)));
            let (class, length) = match rest.as_bytes()[0] {
                b'\n' => {
                    let counts = self.has_line_ends
                        && brackets == 0
                        && last.is_some_and(|last| last.0 != Class::LineEnd);
                    Ok((counts.then_some(Class::LineEnd), 1))
                }
                b'(' if last.is_some_and(|(_, word)| Some(word) == self.path_word) => {
                    quoted(rest, ')', false)
                }
                _ => self.next(rest),
            }
            .map_err(|fault| {
                let first = rest.chars().next().map_or(0, char::len_utf8);
                let span = Span {
                    start: start as u32,
                    end: (start + first) as u32,
                };
                sources.error_at(Location { place, span }, fault)
            })?;
            match &rest[..length] {
                "(" | "[" | "{" => brackets += 1,
                ")" | "]" | "}" => brackets = brackets.saturating_sub(1),
                piece => line += piece.bytes().filter(|byte| *byte == b'\n').count() as u32,
            }
            let span = Span {
                start: start as u32,
                end: (start + length) as u32,
            };
            tokens.extend(class.map(|class| Token { class, place, span }));
            start += length;
        }
        let place = tokens
            .last()
            .map_or(Place { file, line: 1 }, |token| token.place);
        let last = |class| Token {
            class,
            place,
            span: Span {
                start: start as u32,
                end: start as u32,
            },
        };
        if self.has_line_ends
            && tokens
                .last()
                .is_some_and(|token| token.class != Class::LineEnd)
        {
            tokens.push(last(Class::LineEnd));
        }
        tokens.push(last(Class::End));
        Ok(tokens)
    }

    /// The class and the length of what the text starts with. Blanks and comments have no class.
    fn next(&self, text: &str) -> Lexed {
        let run = |text: &str, goes_on: &dyn Fn(char) -> bool| {
            text.find(|c| !goes_on(c)).unwrap_or(text.len())
        };
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || self.word_marks.contains(c);
        let first = text.chars().next().unwrap_or_default();
        if first.is_whitespace() {
            Ok((None, run(text, &|c| c.is_whitespace() && c != '\n')))
        } else if first.is_alphabetic() || first == '_' {
            Ok((Some(Class::Word), run(text, &is_in_word)))
        } else if first.is_ascii_digit() {
            let units = run(text, &|c| c.is_ascii_digit());
            let decimals = text[units..]
                .strip_prefix('.')
                .map_or(0, |rest| run(rest, &|c| c.is_ascii_digit()));
            let length = units + decimals + usize::from(decimals > 0);
            if text[length..].starts_with(|c: char| c.is_alphabetic() || c == '_') {
                return Err(format!(
                    "a name cannot begin with a digit: {}",
                    &text[..run(text, &is_in_word)]
                ));
            }
            Ok((Some(Class::Number), length))
        } else if text.starts_with("//") {
            Ok((None, run(text, &|c| c != '\n' && c != '\r')))
        } else if let Some(comment) = text.strip_prefix("/*") {
            Ok((
                None,
                comment.find("*/").ok_or("this comment is never closed")? + "/**/".len(),
            ))
        } else if let Some((_, closer)) = self.quotes.iter().find(|(opener, _)| *opener == first) {
            quoted(text, *closer, self.has_escapes)
        } else {
            let symbol = self
                .symbols
                .iter()
                .find(|symbol| text.starts_with(**symbol));
            Ok((
                Some(Class::Symbol),
                symbol
                    .ok_or_else(|| format!("`{first}` has no meaning here"))?
                    .len(),
            ))
        }
    }
}

type Lexed = std::result::Result<(Option<Class>, usize), String>;

fn quoted(text: &str, closer: char, has_escapes: bool) -> Lexed {
    let mut inside = text
        .char_indices()
        .skip(1)
        .take_while(|(_, c)| *c != '\n' && *c != '\r');
    while let Some((offset, c)) = inside.next() {
        match c {
            '\\' if has_escapes => _ = inside.next(),
            _ if c == closer => return Ok((Some(Class::Quoted), offset + c.len_utf8())),
            _ => {}
        }
    }
    Err(format!("the closing {closer} is missing on this line"))
}

impl Token {
    /// With its quotes, if it has any.
    pub fn text(self, sources: &Sources) -> &str {
        sources.slice(self.place.file, self.span)
    }

    /// What is between its quotes.
    pub fn inside(self, sources: &Sources) -> &str {
        let mut characters = self.text(sources).chars();
        characters.next();
        characters.next_back();
        characters.as_str()
    }
}

impl<'a> Cursor<'a> {
    pub fn new(sources: &'a Sources, tokens: Vec<Token>) -> Cursor<'a> {
        Cursor {
            sources,
            tokens,
            next: 0,
        }
    }

    pub fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Token {
        self.ahead(0)
    }

    pub fn text_ahead(&self, distance: usize) -> &'a str {
        self.ahead(distance).text(self.sources)
    }

    pub fn text(&self) -> &'a str {
        self.text_ahead(0)
    }

    pub fn is_at(&self, class: Class) -> bool {
        self.peek().class == class
    }

    pub fn advance(&mut self) -> Token {
        let token = self.peek();
        self.next += usize::from(token.class != Class::End);
        token
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.text() == text;
        self.next += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    /// The next token, if it is of the class. `what` names it in the error.
    pub fn take(&mut self, class: Class, what: &str) -> Result<Token> {
        if self.is_at(class) {
            Ok(self.advance())
        } else {
            Err(self.expected(what))
        }
    }

    /// Items with commas between them, up to and with the closing bracket. A last comma is overlooked.
    pub fn list<T>(
        &mut self,
        closer: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            items.push(item(self)?);
            if !self.eat(",") && self.text() != closer {
                return Err(self.expected(&format!("`,` or `{closer}`")));
            }
        }
        Ok(items)
    }

    /// From the start of a token to the end of the last one read, as far as they share a file.
    pub fn span_from(&self, first: Token) -> Span {
        let last = self.tokens[self.next.saturating_sub(1)];
        let end = if last.place.file == first.place.file {
            last.span.end
        } else {
            0
        };
        Span {
            start: first.span.start,
            end: end.max(first.span.end),
        }
    }

    pub fn error_at(&self, place: Place, message: impl Into<String>) -> Diagnostic {
        self.sources.error(place, message)
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.error_at(self.peek().place, message)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        self.error(match self.peek().class {
            Class::End => format!("expected {what}, but the file ends"),
            Class::LineEnd => format!("expected {what}, but the line ends"),
            _ => format!("expected {what}, but found `{}`", self.text()),
        })
    }
}
