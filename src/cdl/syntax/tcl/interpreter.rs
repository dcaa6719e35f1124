//! Runs scripts: substitution, variables, and the dispatch of commands.

use std::borrow::Cow;
use std::sync::Arc;

use nom::Offset;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lexer::{self, MAX_DEPTH, Part, Token};
use super::stop::{Outcome, Stop, error};
use super::strings;
use super::word::Word;
use crate::cdl::syntax::parsing::SyntaxError;
use crate::source::{File, FileId, Location, Sources, Span};

/// A step is a command, a turn of a loop, or `BYTES_PER_STEP` of text read or made.
const MAX_STEPS: usize = 4_000_000;
const BYTES_PER_STEP: usize = 64;

#[derive(Clone, Default)]
pub struct Tcl {
    globals: FxHashMap<String, String>,
    /// One for each procedure that is running.
    pub(super) frames: Vec<Frame>,
    pub(super) procedures: FxHashMap<String, Arc<Procedure>>,
    steps: usize,
    depth: usize,
}

#[derive(Clone, Default)]
pub(super) struct Frame {
    pub locals: FxHashMap<String, String>,
    /// The names that `global` has declared.
    pub shared: Vec<String>,
}

pub(super) struct Procedure {
    /// Each with its default, if it has one.
    pub parameters: Vec<(String, Option<String>)>,
    pub body: Word<'static>,
}

/// The commands that a kind of file adds to the language.
pub trait Host {
    /// `None` if the command is not one of the host's.
    fn call(&mut self, tcl: &mut Tcl, name: &str, words: &[Word]) -> Option<Outcome>;
}

/// Runs a file that nothing will be cited from later, such as a savefile.
pub fn run_text(host: &mut dyn Host, name: &str, text: &str) -> crate::source::Result<()> {
    let script = Word::whole_file(FileId::default(), text);
    Tcl::new().run(host, &script).map_err(|stop| {
        let mut sources = Sources::default();
        sources.add(File::new(name, name, text));
        stop.located(&sources, script.location.place)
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
        self.charge(script.raw.len(), script)?;
        self.nested(script, |tcl| tcl.run_commands(host, script))
    }

    /// Runs `inner` a level deeper. The limit on levels keeps a recursive script off the stack's end.
    pub(super) fn nested<T>(
        &mut self,
        site: &Word,
        inner: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.depth >= MAX_DEPTH {
            let message = format!("scripts are nested deeper than the limit of {MAX_DEPTH}");
            return Err(Stop::Limit(message, site.location));
        }
        self.depth += 1;
        let outcome = inner(self);
        self.depth -= 1;
        outcome
    }

    fn run_commands(&mut self, host: &mut dyn Host, script: &Word) -> Outcome {
        let mut locator = Locator::new(script);
        let (mut rest, mut result) = (&*script.raw, String::new());
        loop {
            let (after, tokens) = lexer::command(rest, 0).map_err(|error| {
                let SyntaxError { at, message } = error.into();
                let first = at.chars().next().map_or(0, char::len_utf8);
                Stop::from(message).at(locator.locate(&at[..first]))
            })?;
            if tokens.is_empty() {
                return Ok(result);
            }
            let mut words = SmallVec::<[Word; 4]>::new();
            for (written, token) in &tokens {
                let location = locator.locate(written);
                words.push(match token {
                    Token::Braced(inside) if script.is_braced => Word::in_braces(inside, location),
                    _ => {
                        let text = self.substitute(host, token, &Word::new("".into(), location));
                        Word::new(text.map_err(|stop| stop.at(location))?, location)
                    }
                });
            }
            let outcome = self.call(host, &words);
            result = outcome.map_err(|stop| stop.at(words[0].location))?;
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
                .or_else(|| self.variable_command(name, words))
                .or_else(|| self.control(host, name, words))
                .or_else(|| strings::call(name, words))
                .unwrap_or_else(|| error(format!("`{name}` is not a command that can stand here"))),
        }?;
        self.charge(result.len(), &words[0])?;
        Ok(result)
    }

    /// Counts the work on so many bytes against the budget.
    pub(super) fn charge(&mut self, bytes: usize, site: &Word) -> Outcome<()> {
        self.steps += 1 + bytes / BYTES_PER_STEP;
        if self.steps > MAX_STEPS {
            let message = format!("the script takes more than the limit of {MAX_STEPS} steps");
            return Err(Stop::Limit(message, site.location));
        }
        Ok(())
    }

    pub(super) fn substitute<'a>(
        &mut self,
        host: &mut dyn Host,
        token: &Token<'a>,
        site: &Word,
    ) -> Outcome<Cow<'a, str>> {
        match token {
            Token::Braced(text) => Ok(Word::whole_file(site.location.place.file, text)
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
            self.charge(text.len() - before, site)?;
        }
        Ok(text)
    }

    /// The table that holds a variable, and its key there.
    pub(super) fn scope<'n>(&mut self, name: &'n str) -> (&mut FxHashMap<String, String>, &'n str) {
        let array = name.split('(').next().unwrap_or(name);
        match (name.strip_prefix("::"), self.frames.last_mut()) {
            (None, Some(frame)) if frame.shared.iter().all(|shared| shared != array) => {
                (&mut frame.locals, name)
            }
            (bare, _) => (&mut self.globals, bare.unwrap_or(name)),
        }
    }

    pub(super) fn get(&mut self, name: &str) -> Outcome<&str> {
        let (table, key) = self.scope(name);
        match table.get(key) {
            Some(value) => Ok(value),
            None => error(format!("the variable {name} is not set")),
        }
    }

    pub fn set(&mut self, name: &str, value: String) {
        let (table, key) = self.scope(name);
        table.insert(key.into(), value);
    }
}

/// Finds where pieces of a script stand in its file. They must come in order, so that each line
/// break is counted once.
struct Locator<'a> {
    script: &'a Word<'a>,
    /// The offset up to which line breaks have been counted.
    counted: usize,
    line: u32,
}

impl<'a> Locator<'a> {
    fn new(script: &'a Word<'a>) -> Locator<'a> {
        let line = script.location.place.line;
        Locator {
            script,
            counted: 0,
            line,
        }
    }

    fn locate(&mut self, piece: &str) -> Location {
        let mut location = self.script.location;
        // A script that another script made is not in the file.
        if !self.script.is_braced || piece.is_empty() {
            return location;
        }
        let offset = self.script.raw.offset(piece);
        let passed = &self.script.raw.as_bytes()[self.counted.min(offset)..offset];
        self.line += memchr::memchr_iter(b'\n', passed).count() as u32;
        self.counted = offset;
        let start = location.span.start + offset as u32;
        let end = start + piece.len() as u32;
        (location.place.line, location.span) = (self.line, Span { start, end });
        location
    }
}
