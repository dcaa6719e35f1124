//! Files and statements: entries, blocks, `source` and assignments.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use super::builder::{BlockKind, Builder, Draft};
use super::expression::{Line, Usage};
use super::lexer::{Lexer, Token, shell_style_name};
use super::macros::Macros;
use super::{Host, Remarks};
use crate::kconfig::Dialect;
use crate::kconfig::model::expr::{Atom, Expr};
use crate::kconfig::model::{DefaultValue, Model};
use crate::model::{Kind, NodeKind, OptionId, Tri};
use crate::source::{Diagnostic, File, FileId, Place, Result, Span};

const MAX_SOURCE_DEPTH: usize = 100;
/// Files may be sourced many times over, so their count and total size need limits of their own.
const MAX_FILES: usize = 200_000;
const MAX_TEXT: usize = 512 << 20;

pub struct Parser<'a> {
    pub builder: Builder,
    pub macros: Macros<'a>,
    pub dialect: &'a Dialect,
    draft: Option<Draft>,
    text_read: usize,
}

/// A `source` statement, or one of its kin.
struct Inclusion {
    name: String,
    optional: bool,
}

impl<'a> Parser<'a> {
    pub fn new(dialect: &'a Dialect, host: &'a mut dyn Host, remarks: &'a mut Remarks) -> Self {
        let mut macros = Macros::new(host, remarks);
        macros.refuses_unknown_functions = dialect.kconfiglib_keywords;
        let mut parser = Parser {
            builder: Builder::new(dialect),
            macros,
            dialect,
            draft: None,
            text_read: 0,
        };
        for name in &dialect.environment_symbols {
            let symbol = parser.builder.symbol(name);
            parser.builder.symbol_mut(symbol).kind = Some(Kind::String);
            parser.take_from_environment(symbol, name, Place::default());
        }
        parser
    }

    pub fn read_top(&mut self, name: &str) -> Result<()> {
        let (path, text) = self
            .macros
            .host
            .open(name)
            .map_err(|cause| Diagnostic::io("read", Path::new(name), &cause))?;
        self.read_file(File {
            name: name.into(),
            path,
            text: Arc::new(text),
            included_at: None,
        })
    }

    pub fn finish(mut self) -> Model {
        let title = self.builder.nodes[0]
            .prompt
            .take()
            .map_or("Main menu".into(), |title| self.with_symbol_values(&title));
        self.builder.nodes[0].prompt = Some(title.into());
        self.builder.model.environment = self.macros.environment;
        self.builder.finish()
    }

    fn read_file(&mut self, file: File) -> Result<()> {
        let (text, name) = (file.text.clone(), file.name.as_str().into());
        self.text_read += text.len();
        let file = self.builder.model.sources.add(file);
        let outer_name = std::mem::replace(&mut self.macros.file, name);
        let outer_blocks = self.builder.blocks.len();
        let mut lexer = Lexer::new(&text, self.dialect);
        let mut tokens = Vec::new();
        while !lexer.is_done() {
            let (place, start) = (
                Place {
                    file,
                    line: lexer.line(),
                },
                lexer.offset(),
            );
            let outcome = lexer.read_line(&mut self.macros, &mut tokens);
            let inclusion = outcome
                .and_then(|()| self.statement(&tokens, &mut lexer, place, start, outer_blocks));
            if let Some(inclusion) = self
                .macros
                .end_line(inclusion)
                .map_err(|error| self.locate(error, place))?
            {
                self.include(inclusion, place)?;
            }
        }
        self.finish_entry()?;
        if self.builder.blocks.len() > outer_blocks {
            let (keyword, place) = (
                self.builder.block().kind.keyword(),
                self.builder.block().place,
            );
            return Err(self.locate(
                Diagnostic::error(format!(
                    "this `{keyword}` has no `end{keyword}` in its file"
                )),
                place,
            ));
        }
        self.macros.file = outer_name;
        Ok(())
    }

    fn locate(&self, error: Diagnostic, place: Place) -> Diagnostic {
        if error.place().is_some() {
            error
        } else {
            self.builder.model.sources.locate(error, place)
        }
    }

    /// An error about syntax that another dialect has.
    pub fn foreign(&mut self, what: &str) -> Diagnostic {
        self.macros.remarks.wrong_dialect = true;
        let error = Diagnostic::error(format!(
            "{what} is not part of the {} dialect",
            self.dialect.name
        ));
        error.note("--dialect chooses another")
    }

    fn finish_entry(&mut self) -> Result<()> {
        let Some(draft) = self.draft.take() else {
            return Ok(());
        };
        let place = draft.node.place;
        self.builder
            .add(draft)
            .map_err(|error| self.locate(error, place))
    }

    fn statement(
        &mut self,
        tokens: &[Token],
        lexer: &mut Lexer,
        place: Place,
        start: u32,
        outer_blocks: usize,
    ) -> Result<Option<Inclusion>> {
        let (keyword, mut line) = match tokens {
            [] => return Ok(None),
            [Token::Word(_), Token::Assign(..)] if self.dialect.no_macros => {
                return Err(self.foreign("an assignment"));
            }
            [Token::Word(name), Token::Assign(how, text)] => {
                self.finish_entry()?;
                return self.macros.assign(name, *how, text).map(|()| None);
            }
            [Token::Word(keyword), rest @ ..] => (&**keyword, Line::new(rest)),
            _ => return Err(Line::new(tokens).expected("a keyword")),
        };
        let is_statement = matches!(
            keyword,
            "config" | "menuconfig" | "choice" | "menu" | "comment" | "if" | "mainmenu"
        ) || matches!(
            keyword,
            "endif" | "endmenu" | "endchoice" | "source" | "rsource" | "osource" | "orsource"
        );
        if !is_statement {
            let mut draft = self.draft.take();
            self.attribute(keyword, &mut line, draft.as_mut(), lexer, place)?;
            self.draft = draft;
            self.draft
                .iter_mut()
                .for_each(|draft| draft.node.definition.end = lexer.offset());
            return line.end().map(|()| None);
        }
        self.finish_entry()?;
        if matches!(keyword, "menu" | "choice") && self.builder.is_in_choice() {
            return Err(Diagnostic::error(format!(
                "a `{keyword}` cannot stand inside a choice"
            )));
        }
        let definition = Span {
            start,
            end: lexer.offset(),
        };
        let mut inclusion = None;
        match keyword {
            "config" | "menuconfig" | "choice" | "menu" | "comment" => {
                self.draft = Some(self.begin_entry(keyword, &mut line, place, definition)?);
            }
            "if" => {
                let condition = line.expression(&mut self.builder, Usage::Condition)?;
                self.builder.open_if(condition, place)?;
            }
            "mainmenu" => {
                self.builder.nodes[0].prompt =
                    Some(line.string(&self.builder, "a title")?.trim_start().into())
            }
            "endif" | "endmenu" | "endchoice" => self.end_block(&keyword[3..], outer_blocks)?,
            _ => inclusion = Some(self.inclusion(keyword, &mut line)?),
        }
        line.end().map(|()| inclusion)
    }

    fn begin_entry(
        &mut self,
        keyword: &str,
        line: &mut Line,
        place: Place,
        definition: Span,
    ) -> Result<Draft> {
        let (kind, option) = match keyword {
            "config" => (NodeKind::Option, Some(line.symbol(&mut self.builder)?)),
            "menuconfig" => (NodeKind::MenuOption, Some(line.symbol(&mut self.builder)?)),
            "choice" if !line.is_done() && !self.dialect.modal_choices => {
                return Err(self.foreign("a named choice"));
            }
            "choice" => (NodeKind::Choice, Some(self.builder.choice(line.word()))),
            "menu" => (NodeKind::Menu, None),
            _ => (NodeKind::Comment, None),
        };
        let mut draft = Draft::new(kind, option, place, definition);
        match option {
            Some(option) if Tri::parse(&self.builder.model.symbol(option).name).is_some() => {
                return Err(Diagnostic::error(
                    "y, m and n are values, and cannot be defined",
                ));
            }
            Some(_) => {}
            None => {
                draft.node.prompt = Some(
                    line.string(&self.builder, "a title")?
                        .trim_ascii_start()
                        .into(),
                )
            }
        }
        Ok(draft)
    }

    fn end_block(&mut self, opener: &str, outer_blocks: usize) -> Result<()> {
        let block = self.builder.block();
        if self.builder.blocks.len() <= outer_blocks || block.kind == BlockKind::Root {
            return Err(Diagnostic::error(format!(
                "this `end{opener}` has no `{opener}` in its file"
            )));
        }
        if block.kind.keyword() != opener {
            let (keyword, line) = (block.kind.keyword(), block.place.line);
            return Err(Diagnostic::error(format!(
                "expected `end{keyword}` for the `{keyword}` in line {line}, found `end{opener}`"
            )));
        }
        self.builder.close();
        Ok(())
    }

    fn inclusion(&mut self, keyword: &str, line: &mut Line) -> Result<Inclusion> {
        if keyword != "source" && !self.dialect.kconfiglib_keywords {
            return Err(self.foreign(&format!("`{keyword}`")));
        }
        let name = line
            .string(&self.builder, "a file name")
            .inspect_err(|_| self.macros.remarks.wrong_dialect = true)?;
        let mut name = self.with_symbol_values(name);
        if keyword.ends_with("rsource") {
            name = Path::new(&*self.macros.file)
                .with_file_name("")
                .join(name)
                .to_string_lossy()
                .into_owned();
        }
        Ok(Inclusion {
            name,
            optional: keyword.starts_with('o'),
        })
    }

    fn include(&mut self, Inclusion { name, optional }: Inclusion, place: Place) -> Result<()> {
        let is_pattern = name.contains(['*', '?', '[']);
        let optional = optional || self.dialect.source_globs;
        let takes_patterns = self.dialect.kconfiglib_keywords || self.dialect.source_globs;
        let mut names = if is_pattern && takes_patterns {
            self.macros.host.glob(&name)
        } else {
            Vec::new()
        };
        if names.is_empty() {
            names.push(name);
        }
        for name in names {
            self.check_inclusion(&name, place.file)
                .map_err(|error| self.locate(error, place))?;
            match self.macros.host.open(&name) {
                Ok((path, text)) => self.read_file(File {
                    name,
                    path,
                    text: Arc::new(text),
                    included_at: Some(place),
                })?,
                Err(cause)
                    if optional
                        && matches!(
                            cause.kind(),
                            ErrorKind::NotFound | ErrorKind::IsADirectory
                        ) => {}
                Err(cause) => {
                    self.macros.remarks.wrong_dialect = is_pattern || name.contains('$');
                    let error =
                        self.locate(Diagnostic::io("read", Path::new(&name), &cause), place);
                    return Err(self
                        .macros
                        .host
                        .advice(&name)
                        .into_iter()
                        .fold(error, Diagnostic::note));
                }
            }
        }
        Ok(())
    }

    fn check_inclusion(&self, name: &str, from: FileId) -> Result<()> {
        let sources = &self.builder.model.sources;
        let mut open_files = sources
            .inclusions(from)
            .map(|outer| outer.file)
            .chain([from]);
        let fault = if open_files.any(|open| sources.file(open).name == name) {
            format!("{name} sources itself")
        } else if sources.inclusions(from).count() >= MAX_SOURCE_DEPTH {
            format!("files are sourced deeper than the limit of {MAX_SOURCE_DEPTH}")
        } else if sources.files().len() >= MAX_FILES || self.text_read > MAX_TEXT {
            format!(
                "the model is past the limit of {MAX_FILES} sourced files or {} MiB",
                MAX_TEXT >> 20
            )
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(fault))
    }

    /// `option env`: the variable is the symbol's first default.
    pub fn take_from_environment(&mut self, symbol: OptionId, variable: &str, place: Place) {
        self.builder.symbol_mut(symbol).variable = Some(variable.into());
        if let Some(value) = self.macros.environment_variable(variable) {
            let constant = self.builder.constant(&value);
            let value = self.builder.expr(Expr::Atom(constant));
            self.builder.symbol_mut(symbol).defaults.push(DefaultValue {
                value,
                condition: None,
                inherited: None,
                place,
            });
        }
    }

    /// Without macros, `$NAME` is the default that the symbol has been given so far.
    fn with_symbol_values(&self, mut text: &str) -> String {
        let model = &self.builder.model;
        let plain_default = |atom: &Atom| {
            let defaults = &model.symbol(atom.symbol()?).defaults;
            model.as_atom(
                defaults
                    .iter()
                    .find(|default| default.condition == default.inherited)?
                    .value,
            )
        };
        let mut expanded = String::new();
        while let Some((before, after)) = text.split_once('$').filter(|_| self.dialect.no_macros) {
            let (rest, name) = shell_style_name(after).unwrap_or((after, ""));
            let hops = std::iter::successors(model.lookup(name).map(Atom::Symbol), plain_default)
                .take(MAX_SOURCE_DEPTH);
            let value = hops.last().and_then(|atom| model.constant(atom));
            expanded.extend([before, value.as_ref().map_or("", |value| value.as_str())]);
            text = rest;
        }
        expanded + text
    }
}
