//! As much of Tcl as CDL needs. A script can compute and call its host, and nothing else: there is
//! no command that runs a program or touches a file.

mod arithmetic;
mod control;
mod strings;
mod syntax;

use std::borrow::Cow;
use std::sync::Arc;

use nom::Offset;
use rustc_hash::FxHashMap;

use crate::source::{Diagnostic, File, FileId, Place, Sources, Span};
pub use strings::format;
pub use syntax::{Flaw, Parsed, escape, fail, flaw_of, quote, split_list};
use syntax::{Part, Token};

const MAX_DEPTH: usize = 100;
/// A step is a command, a turn of a loop, or `BYTES_PER_STEP` of text read or made.
const MAX_STEPS: usize = 4_000_000;
const BYTES_PER_STEP: usize = 64;

#[derive(Clone, Default)]
pub struct Tcl {
    globals: FxHashMap<String, String>,
    frames: Vec<Frame>,
    procedures: FxHashMap<String, Arc<control::Procedure>>,
    steps: usize,
    depth: usize,
}

#[derive(Clone, Default)]
struct Frame {
    locals: FxHashMap<String, String>,
    /// The names that `global` has declared.
    shared: Vec<String>,
}

/// A word after substitution, which remembers where it was written.
#[derive(Clone)]
pub struct Word<'a> {
    raw: Cow<'a, str>,
    is_braced: bool,
    pub place: Place,
    /// In the file. For text that a script made, that of the word that made it.
    pub span: Span,
}

/// The commands that a kind of file adds to the language.
pub trait Host {
    /// `None` if the command is not one of the host's.
    fn call(&mut self, tcl: &mut Tcl, name: &str, words: &[Word]) -> Option<Outcome>;
}

pub type Outcome<T = String> = Result<T, Stop>;

/// Why a script ends early.
pub enum Stop {
    /// An error gets the place of the innermost command that it passes through.
    Error(String, Option<Place>),
    /// An error that `catch` does not catch.
    Limit(String, Place),
    Return(String),
    Break,
    Continue,
}

pub fn error<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Stop::Error(message.into(), None))
}

pub fn usage<T>(form: &str) -> Outcome<T> {
    error(format!("the wrong number of words: it should be `{form}`"))
}

impl From<&str> for Stop {
    fn from(message: &str) -> Stop {
        Stop::Error(message.into(), None)
    }
}

impl Stop {
    pub fn located(self, sources: &Sources, fallback: Place) -> Diagnostic {
        let (message, place) = match self {
            Stop::Error(message, place) => (message, place.unwrap_or(fallback)),
            Stop::Limit(message, place) => (message, place),
            _ => ("break or continue stands outside a loop".into(), fallback),
        };
        sources.error(place, message)
    }
}

impl<'a> Word<'a> {
    pub fn whole_file(file: FileId, text: &'a str) -> Word<'a> {
        let span = Span {
            start: 0,
            end: text.len() as u32,
        };
        Word {
            raw: text.into(),
            is_braced: true,
            place: Place { file, line: 1 },
            span,
        }
    }

    /// Even within braces, a backslash at the end of a line joins it to the next.
    pub fn text(&self) -> Cow<'_, str> {
        if !self.is_braced || !self.raw.contains("\\\n") {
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

    fn with_text(&self, text: String) -> Word<'static> {
        Word {
            raw: text.into(),
            is_braced: false,
            place: self.place,
            span: self.span,
        }
    }
}

/// Runs a file that holds no definitions, so that it need not be kept.
pub fn run_text(host: &mut dyn Host, name: &str, text: &str) -> crate::source::Result<()> {
    let script = Word::whole_file(FileId::default(), text);
    Tcl::new().run(host, &script).map_err(|stop| {
        let mut sources = Sources::default();
        sources.add(File {
            name: name.into(),
            path: name.into(),
            text: Arc::new(text.into()),
            included_at: None,
        });
        stop.located(&sources, script.place)
    })
}

impl Tcl {
    pub fn new() -> Tcl {
        let system = rustix::system::uname();
        let mut tcl = Tcl::default();
        for (key, value) in [
            ("os", system.sysname()),
            ("machine", system.machine()),
            ("platform", c"unix"),
        ] {
            tcl.set(
                &format!("tcl_platform({key})"),
                value.to_string_lossy().into(),
            );
        }
        tcl
    }

    /// Runs a script that `return` may end.
    pub fn run(&mut self, host: &mut dyn Host, script: &Word) -> Outcome<()> {
        match self.evaluate(host, script) {
            Ok(_) | Err(Stop::Return(_)) => Ok(()),
            Err(stop) => Err(stop),
        }
    }

    pub fn evaluate(&mut self, host: &mut dyn Host, script: &Word) -> Outcome {
        if self.depth >= MAX_DEPTH {
            return Err(Stop::Limit(
                format!("scripts are nested deeper than the limit of {MAX_DEPTH}"),
                script.place,
            ));
        }
        self.charge(script.raw.len(), script.place)?;
        self.depth += 1;
        let outcome = self.run_commands(host, script);
        self.depth -= 1;
        outcome
    }

    fn run_commands(&mut self, host: &mut dyn Host, script: &Word) -> Outcome {
        let (text, mut line, mut counted) = (&*script.raw, script.place.line, 0);
        let mut locate = |written: &str| {
            if !script.is_braced || written.is_empty() {
                return (script.place, script.span);
            }
            let at = text.offset(written);
            line +=
                memchr::memchr_iter(b'\n', &text.as_bytes()[counted.min(at)..at]).count() as u32;
            counted = at;
            let start = script.span.start + at as u32;
            (
                Place {
                    line,
                    ..script.place
                },
                Span {
                    start,
                    end: start + written.len() as u32,
                },
            )
        };
        let (mut rest, mut result) = (text, String::new());
        loop {
            let (after, tokens) = syntax::command(rest, 0)
                .map_err(flaw_of)
                .map_err(|Flaw { at, message }| Stop::Error(message.into(), Some(locate(at).0)))?;
            if tokens.is_empty() {
                return Ok(result);
            }
            let mut words = Vec::with_capacity(tokens.len());
            for (written, token) in &tokens {
                let (place, span) = locate(written);
                words.push(match token {
                    Token::Braced(inside) if script.is_braced => {
                        let span = Span {
                            start: span.start + 1,
                            end: span.end - 1,
                        };
                        Word {
                            raw: Cow::Borrowed(inside),
                            is_braced: true,
                            place,
                            span,
                        }
                    }
                    _ => {
                        let site = Word {
                            raw: "".into(),
                            is_braced: false,
                            place,
                            span,
                        };
                        Word {
                            raw: self
                                .substitute(host, token, &site)
                                .map_err(|stop| placed(stop, place))?,
                            ..site
                        }
                    }
                });
            }
            result = self
                .call(host, &words)
                .map_err(|stop| placed(stop, words[0].place))?;
            rest = after;
        }
    }

    fn call(&mut self, host: &mut dyn Host, words: &[Word]) -> Outcome {
        let name = words[0].text();
        let name = name.strip_prefix("::").unwrap_or(&name);
        let result = match self.procedures.get(name).cloned() {
            Some(procedure) => self.call_procedure(host, &procedure, words),
            None => host
                .call(self, name, words)
                .or_else(|| self.control(host, name, words))
                .or_else(|| strings::call(name, words))
                .unwrap_or_else(|| error(format!("`{name}` is not a command that can stand here"))),
        }?;
        self.charge(result.len(), words[0].place)?;
        Ok(result)
    }

    fn charge(&mut self, bytes: usize, place: Place) -> Outcome<()> {
        self.steps += 1 + bytes / BYTES_PER_STEP;
        match self.steps > MAX_STEPS {
            true => Err(Stop::Limit(
                format!("the script takes more than the limit of {MAX_STEPS} steps"),
                place,
            )),
            false => Ok(()),
        }
    }

    fn substitute<'a>(
        &mut self,
        host: &mut dyn Host,
        token: &Token<'a>,
        site: &Word,
    ) -> Outcome<Cow<'a, str>> {
        match token {
            Token::Braced(text) => Ok(Word::whole_file(site.place.file, text)
                .text()
                .into_owned()
                .into()),
            Token::Parts(parts) => match parts[..] {
                [Part::Text(text)] => Ok(text.into()),
                _ => self.join(host, parts, site).map(Cow::Owned),
            },
        }
    }

    fn join(&mut self, host: &mut dyn Host, parts: &[Part], site: &Word) -> Outcome {
        let mut text = String::new();
        for part in parts {
            let before = text.len();
            match part {
                Part::Text(literal) => text += literal,
                Part::Escaped(c) => text.push(*c),
                Part::Script(script) => {
                    text += &self.evaluate(host, &site.with_text(script.to_string()))?
                }
                Part::Variable(name, None) => text += self.get(name)?,
                Part::Variable(name, Some(index)) => {
                    let element = format!("{name}({})", self.join(host, index, site)?);
                    text += self.get(&element)?;
                }
            }
            self.charge(text.len() - before, site.place)?;
        }
        Ok(text)
    }

    /// The table that holds a variable, and its key there.
    fn scope<'n>(&mut self, name: &'n str) -> (&mut FxHashMap<String, String>, &'n str) {
        let array = name.split('(').next().unwrap_or(name);
        match (name.strip_prefix("::"), self.frames.last_mut()) {
            (None, Some(frame)) if frame.shared.iter().all(|shared| shared != array) => {
                (&mut frame.locals, name)
            }
            (bare, _) => (&mut self.globals, bare.unwrap_or(name)),
        }
    }

    fn get(&mut self, name: &str) -> Outcome<&str> {
        let (table, key) = self.scope(name);
        table.get(key).map_or_else(
            || error(format!("the variable {name} is not set")),
            |value| Ok(&**value),
        )
    }

    pub fn set(&mut self, name: &str, value: String) {
        let (table, key) = self.scope(name);
        table.insert(key.into(), value);
    }
}

fn placed(stop: Stop, place: Place) -> Stop {
    if let Stop::Error(message, None) = stop {
        Stop::Error(message, Some(place))
    } else {
        stop
    }
}

#[cfg(test)]
mod tests;
