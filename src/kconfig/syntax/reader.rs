//! The loop over a tree: each line goes through the lexer, the grammar and the builder, and a
//! `source` statement starts the loop on another file.
//!
//! Every error that leaves here has its file, its line and carets.

use std::io::{self, ErrorKind};
use std::path::Path;

use super::ast::{Attribute, Line, Statement};
use super::build::Builder;
use super::empty_variables::usage_in;
use super::extensions::{Extension, foreign_syntax};
use super::grammar;
use super::host::{Host, Remarks};
use super::lexer::{Lexer, shell_style_name};
use super::macros::Macros;
use super::token::Token;
use crate::kconfig::Dialect;
use crate::kconfig::model::Model;
use crate::kconfig::model::unset::VariableUsage;
use crate::source::{Cursor, Diagnostic, File, FileId, Location, Result, Sources, Span};

const MAX_SOURCE_DEPTH: usize = 100;
/// Files may be sourced many times over, so their count and total size need limits of their own.
const MAX_FILES: usize = 200_000;
const MAX_TEXT: usize = 512 << 20;

pub struct Reader<'a> {
    dialect: &'a Dialect,
    sources: Sources,
    macros: Macros<'a>,
    builder: Builder,
    text_read: usize,
}

/// A `source` statement, or one of its kin.
struct Inclusion {
    name: String,
    is_optional: bool,
    location: Location,
}

impl<'a> Reader<'a> {
    pub fn new(dialect: &'a Dialect, host: &'a mut dyn Host, remarks: &'a mut Remarks) -> Self {
        Reader {
            dialect,
            sources: Sources::default(),
            macros: Macros::new(dialect, host, remarks),
            builder: Builder::new(dialect),
            text_read: 0,
        }
    }

    pub fn read(mut self, top: &str) -> Result<Model> {
        for name in &self.dialect.environment_symbols {
            let value = self.macros.environment_variable(name);
            self.builder.declare_variable(name, value.as_deref());
        }
        let opened = self.macros.host.open(top);
        let (path, text) = opened.map_err(|cause| Diagnostic::io("read", top.as_ref(), &cause))?;
        self.read_file(File::new(top, path, text))?;
        let title = self.builder.title().unwrap_or("Main menu");
        let title = with_symbol_values(&self.builder, title);
        let mut model = self.builder.finish(&title);
        model.sources = self.sources;
        model.environment = self.macros.environment;
        model.unset_variables = self.macros.empty_variables.unset;
        Ok(model)
    }

    fn read_file(&mut self, mut file: File) -> Result<()> {
        let text = file.text.clone();
        self.text_read += text.len();
        let outer_name = std::mem::replace(&mut self.macros.file, file.name.as_str().into());
        if self.dialect.kconfiglib_keywords {
            file.name = self.macros.host.short_name(&file.name).into();
        }
        let file = self.sources.add(file);
        let mut lexer = Lexer::new(file, &text, self.dialect);
        let mut tokens = Vec::new();
        while !lexer.is_done() {
            self.macros.remarks.lines_read += 1;
            self.macros.empty_variables.begin_line();
            let start = lexer.offset() as usize;
            let outcome = self.read_line(&mut lexer, &mut tokens).map_err(|error| {
                let expands = text[start..lexer.offset() as usize].contains('$');
                self.macros.empty_variables.blame(error, expands)
            });
            if let Some(inclusion) = self.macros.end_line(outcome)? {
                self.include(&inclusion)?;
            }
        }
        if let Some((kind, place)) = self.builder.end_file(file) {
            let keyword = kind.keyword();
            let message = format!("this `{keyword}` has no `end{keyword}` in its file");
            return Err(self.sources.error(place, message).underline(keyword));
        }
        self.macros.file = outer_name;
        Ok(())
    }

    fn read_line<'t>(
        &mut self,
        lexer: &mut Lexer<'t>,
        tokens: &mut Vec<Token<'t>>,
    ) -> Result<Option<Inclusion>> {
        let (place, start) = (lexer.place(), lexer.offset());
        if let Err(error) = lexer.read_line(&mut self.macros, tokens) {
            return Err(self.sources.locate_at(error, lexer.location()));
        }
        let Some(keyword) = tokens.first() else {
            return Ok(None);
        };
        let line = Cursor::new(&self.sources, tokens).parse(grammar::line)?;
        let (is_in_choice, is_at_menu) = (self.builder.is_at_choice(), self.builder.is_at_menu());
        if let Some(extension) =
            foreign_syntax(self.dialect, keyword, &line, is_in_choice, is_at_menu)
        {
            self.macros.remarks.wrong_dialect = true;
            return Err(self.foreign(extension));
        }

        let (builder, macros) = (&mut self.builder, &mut self.macros);
        let outcome = match &line {
            Line::Attribute(attribute) => builder
                .check_attribute(&keyword.value, attribute)
                .and_then(|()| match attribute {
                    Attribute::Help => {
                        let help = lexer.read_help();
                        builder.set_help(help, self.sources.slice(place.file, help));
                        Ok(())
                    }
                    Attribute::Env(variable) => {
                        let value = macros.environment_variable(&variable.value);
                        builder.bind_to_variable(&variable.value, value.as_deref(), place);
                        Ok(())
                    }
                    _ => builder.attribute(attribute, place),
                })
                .map(|()| builder.extend_definition(lexer.offset())),
            Line::Statement(statement) => {
                let end = lexer.offset();
                let outcome = builder.statement(statement, place, Span { start, end });
                match statement {
                    Statement::Assignment { name, flavor, text } => {
                        outcome.and_then(|()| macros.assign(name, *flavor, text))
                    }
                    _ => outcome,
                }
            }
        };
        outcome.map_err(|error| self.sources.locate_at(error, keyword.location))?;
        while let Some(warning) = builder.take_warning() {
            macros.warn(warning);
        }
        if !matches!(line, Line::Statement(Statement::Source { .. })) {
            let usage = || usage_in(&line, builder.open_option());
            macros
                .empty_variables
                .record(&macros.file, place.line, usage);
        }
        Ok(match line {
            Line::Statement(Statement::Source {
                path,
                is_relative,
                is_optional,
            }) => {
                let name = with_symbol_values(builder, &path.value);
                Some(Inclusion {
                    name: if is_relative {
                        self.beside(&name)
                    } else {
                        name
                    },
                    is_optional,
                    location: Location {
                        place,
                        ..path.location
                    },
                })
            }
            _ => None,
        })
    }

    fn foreign(&self, Extension { what, location }: Extension) -> Diagnostic {
        let message = format!("{what} is not part of the {} dialect", self.dialect.name);
        let error = Diagnostic::error(message).note("--dialect chooses another");
        self.sources.locate_at(error, location)
    }

    /// A name that is relative to the file being read.
    fn beside(&self, name: &str) -> String {
        let folder = Path::new(&*self.macros.file).with_file_name("");
        folder.join(name).to_string_lossy().into_owned()
    }

    fn include(&mut self, inclusion: &Inclusion) -> Result<()> {
        let Inclusion { name, location, .. } = inclusion;
        self.note_unexpanded_variables(name);
        let mut names = Vec::new();
        if is_pattern(name) && self.takes_patterns() {
            names = self.macros.host.glob(name);
        }
        let is_nearby =
            (self.dialect.nearby_sources || self.dialect.sources_beside) && !is_pattern(name);
        if is_nearby && self.macros.host.glob(name).is_empty() {
            names = self.macros.host.glob(&self.beside(name));
        }
        if names.is_empty() {
            names.push(name.clone());
        }
        let is_optional = inclusion.is_optional
            || self.dialect.source_globs
            || (self.dialect.nearby_sources && is_pattern(name));
        for name in names {
            if let Some(fault) = self.inclusion_fault(&name, location.place.file) {
                return Err(self.sources.error_at(*location, fault));
            }
            match self.macros.host.open(&name) {
                Ok((path, text)) => {
                    self.record_usage(*location, &VariableUsage::Harmless);
                    self.read_file(File::new(name, path, text).included_at(location.place))?;
                }
                Err(cause) if is_optional && is_missing(&cause) => {
                    self.record_usage(*location, &VariableUsage::SkippedFile(name));
                }
                Err(cause) => {
                    let error = self.unreadable(&name, &cause, *location);
                    let written = self.sources.text_at(*location);
                    let expands = written.contains('$');
                    return Err(self.macros.empty_variables.blame(error, expands));
                }
            }
            self.macros.empty_variables.begin_line();
        }
        Ok(())
    }

    /// Kconfiglib leaves `$NAME` as it is if there is no such variable.
    fn note_unexpanded_variables(&mut self, file_name: &str) {
        if !self.dialect.kconfiglib_keywords {
            return;
        }
        for after_dollar in file_name.split('$').skip(1) {
            if let Ok((_, name)) = shell_style_name(after_dollar) {
                self.macros.empty_variables.note(name, false);
            }
        }
    }

    fn record_usage(&mut self, location: Location, usage: &VariableUsage) {
        let variables = &mut self.macros.empty_variables;
        variables.record(&self.macros.file, location.place.line, || usage.clone());
    }

    fn takes_patterns(&self) -> bool {
        self.dialect.kconfiglib_keywords || self.dialect.source_globs || self.dialect.nearby_sources
    }

    fn unreadable(&mut self, name: &str, cause: &io::Error, location: Location) -> Diagnostic {
        // Another dialect may expand the name.
        self.macros.remarks.wrong_dialect = is_pattern(name) || name.contains('$');
        if is_pattern(name) && is_missing(cause) && !self.takes_patterns() {
            let what = "a pattern in `source`".into();
            return self.foreign(Extension { what, location });
        }
        let error = Diagnostic::io("read", name.as_ref(), cause);
        let error = self.sources.locate_at(error, location);
        match self.macros.host.advice(name) {
            Some(advice) => error.note(advice),
            None => error,
        }
    }

    /// Why the file `from` may not source `name`.
    fn inclusion_fault(&self, name: &str, from: FileId) -> Option<String> {
        let sources = &self.sources;
        let outer_files = sources.inclusions(from).map(|place| place.file);
        let mut open_files = outer_files.chain([from]);
        if open_files.any(|open| sources.file(open).name == self.macros.host.short_name(name)) {
            Some(format!("{name} sources itself"))
        } else if sources.inclusions(from).count() >= MAX_SOURCE_DEPTH {
            Some(format!(
                "files are sourced deeper than the limit of {MAX_SOURCE_DEPTH}"
            ))
        } else if sources.files().len() >= MAX_FILES || self.text_read > MAX_TEXT {
            let mebibytes = MAX_TEXT >> 20;
            Some(format!(
                "the model is past the limit of {MAX_FILES} sourced files or {mebibytes} MiB"
            ))
        } else {
            None
        }
    }
}

fn is_pattern(name: &str) -> bool {
    name.contains(['*', '?', '['])
}

pub fn is_missing(cause: &io::Error) -> bool {
    matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::IsADirectory)
}

/// Until Linux 4.17, `$NAME` in a path or in the main title was the value of a symbol.
fn with_symbol_values(builder: &Builder, mut text: &str) -> String {
    let mut expanded = String::new();
    while builder.dialect().no_macros
        && let Some((before, after)) = text.split_once('$')
    {
        let (rest, name) = shell_style_name(after).unwrap_or((after, ""));
        expanded += before;
        if let Some(value) = builder.value_so_far(name) {
            expanded += value.as_str();
        }
        text = rest;
    }
    expanded + text
}
