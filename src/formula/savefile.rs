//! The text that a model is written in.
//!
//! Saving changes only the facts that changed. A new one is added at the end, and one that is
//! switched off stays as a comment, from which it can be switched on again.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::formula::model::domain::Domain;
use crate::formula::syntax::{self, Document, Expression, Model, parse_term};
use crate::formula::term::Term;
use crate::source::{Diagnostic, File, Location, Result, Span};

const OFF: &str = "// off: ";

#[derive(Default)]
pub struct ModelText {
    pub file_name: String,
    pub text: Arc<String>,
    pub model_name: String,
    /// What is between the model's braces. `None` if the text has no model yet.
    inside: Option<Span>,
    /// In the order of the text.
    pub lines: Vec<Line>,
}

pub struct Line {
    pub fact: Term,
    pub is_on: bool,
    pub number: u32,
    /// The term alone, without a comment's mark.
    pub span: Span,
    comma: Option<u32>,
}

impl ModelText {
    /// Takes the model called `wanted`, or else the first of the domain. A text may have none yet.
    pub fn read(
        domain: &Domain,
        wanted: Option<&str>,
        file_name: &str,
        text: &str,
    ) -> Result<ModelText> {
        let file = File::new(file_name, "", text);
        let text = file.text.clone();
        let document = syntax::parse(file)?;
        let mut model_text = ModelText {
            file_name: file_name.into(),
            text,
            model_name: name_for_new_model(&document, wanted)?,
            ..ModelText::default()
        };
        let found = document.models.iter().find(|model| {
            model.domain == domain.name && wanted.is_none_or(|name| model.name == name)
        });
        if let Some(model) = found {
            model_text.read_model(domain, &document, model)?;
        } else if let Some(other) = document.models.first() {
            let name = wanted.map(|name| format!(" {name}")).unwrap_or_default();
            let fault = format!("this file has no model{name} of the domain {}", domain.name);
            return Err(document.sources.error_at(other.location, fault));
        }
        Ok(model_text)
    }

    /// Reads the facts, and the switched-off ones in the gaps between them.
    fn read_model(&mut self, domain: &Domain, document: &Document, model: &Model) -> Result<()> {
        self.model_name = model.name.clone();
        self.inside = Some(model.inside);
        let mut start = model.inside.start;
        let mut line = line_count(self.slice(0, start)) + 1;
        for written in &model.facts {
            let Location { place, span } = written.location;
            self.read_comments(
                domain,
                Span {
                    start,
                    end: span.start,
                },
                line,
            );
            let fact = domain
                .fact(&written.fact)
                .map_err(|fault| document.sources.locate_at(fault, written.location))?;
            self.lines.push(Line {
                fact,
                is_on: true,
                number: place.line,
                span,
                comma: written.comma,
            });
            start = span.end;
            line = place.line + line_count(self.slice(span.start, span.end));
        }
        self.read_comments(
            domain,
            Span {
                start,
                end: model.inside.end,
            },
            line,
        );
        Ok(())
    }

    /// Finds each `// off: FACT` in a gap that starts on the line `number`. One inside another
    /// comment is only text.
    fn read_comments(&mut self, domain: &Domain, gap: Span, mut number: u32) {
        let text = self.text.clone();
        let mut start = gap.start as usize;
        while let Some(offset) = text[start..gap.end as usize].find('/') {
            let comment = &text[start + offset..];
            let length = match comment.strip_prefix("/*") {
                Some(rest) => rest.find("*/").unwrap_or(0) + "/**/".len(),
                None => comment.find(['\n', '\r']).unwrap_or(comment.len()),
            };
            number += line_count(&text[start..start + offset + length]);
            start += offset + length;
            if let Some(written) = comment[..length].strip_prefix(OFF)
                && let Ok(fact) = parse_term(written).and_then(|fact| domain.fact(&fact))
                && fact.to_string() == written
            {
                let span = Span {
                    start: (start - written.len()) as u32,
                    end: start as u32,
                };
                self.lines.push(Line {
                    fact,
                    is_on: false,
                    number,
                    span,
                    comma: None,
                });
            }
        }
    }

    fn slice(&self, start: u32, end: u32) -> &str {
        &self.text[start as usize..end as usize]
    }

    /// A model of just these facts.
    pub fn model_alone(&self, domain: &Domain, facts: &[&Term]) -> String {
        let lines: Vec<String> = facts.iter().map(|fact| format!("\n    {fact}")).collect();
        format!(
            "model {} : {} {{{}\n}}\n",
            self.model_name,
            domain.name,
            lines.join(",")
        )
    }

    /// The whole text, with these as its facts.
    pub fn with(&self, domain: &Domain, facts: &[&Term]) -> String {
        let Some(inside) = self.inside else {
            return if facts.is_empty() {
                self.text.to_string()
            } else {
                format!("{}\n{}", self.text, self.model_alone(domain, facts))
            };
        };
        let wanted: FxHashSet<&Term> = facts.iter().copied().collect();
        let mut stated: FxHashSet<&Term> = self
            .lines
            .iter()
            .filter(|line| line.is_on)
            .map(|line| &line.fact)
            .collect();
        // Whether each line is to be on. A comment comes back only if no other line has its fact.
        let mut states = Vec::new();
        for line in &self.lines {
            states.push(wanted.contains(&line.fact) && (line.is_on || stated.insert(&line.fact)));
        }
        let new: Vec<String> = facts
            .iter()
            .filter(|fact| !stated.contains(**fact))
            .map(|fact| fact.to_string())
            .collect();
        if new.is_empty()
            && self
                .lines
                .iter()
                .zip(&states)
                .all(|(line, is_on)| line.is_on == *is_on)
        {
            return self.text.to_string();
        }
        let last_on = if new.is_empty() {
            states.iter().rposition(|is_on| *is_on)
        } else {
            None
        };
        let mut text = String::new();
        let mut done = 0;
        let mut comma = None;
        for (index, (line, is_on)) in self.lines.iter().zip(states).enumerate() {
            self.copy(
                &mut text,
                done,
                line.span.start - if line.is_on { 0 } else { OFF.len() as u32 },
                comma,
            );
            done = line.span.end;
            comma = line.comma.or(comma);
            if is_on {
                text.extend([
                    self.slice(line.span.start, done),
                    if last_on == Some(index) { "" } else { "," },
                ]);
            } else {
                let rest = self.text[done as usize..]
                    .lines()
                    .next()
                    .unwrap_or_default();
                let is_last_on_line = rest.trim().trim_start_matches(',').is_empty();
                text += &format!(
                    "{OFF}{}{}",
                    line.fact,
                    if is_last_on_line { "" } else { "\n" }
                );
            }
        }
        let end = done.max(self.text[..inside.end as usize].trim_end().len() as u32);
        self.copy(&mut text, done, end, comma);
        let margin = self.lines.last().map_or("    ", |line| self.margin(line));
        text += &new
            .iter()
            .map(|fact| format!("\n{margin}{fact}"))
            .collect::<Vec<_>>()
            .join(",");
        if !new.is_empty() && !self.slice(end, inside.end).contains('\n') {
            text.push('\n');
        }
        text + &self.text[end as usize..]
    }

    /// Appends a part of the old text without the comma in it, since each fact gets its own anew.
    fn copy(&self, text: &mut String, start: u32, end: u32, comma: Option<u32>) {
        match comma.filter(|comma| (start..end).contains(comma)) {
            Some(comma) => text.extend([self.slice(start, comma), self.slice(comma + 1, end)]),
            None => text.push_str(self.slice(start, end)),
        }
    }

    /// The line's indentation.
    fn margin(&self, line: &Line) -> &str {
        let before = self
            .slice(0, line.span.start)
            .rsplit('\n')
            .next()
            .unwrap_or_default();
        Some(&before[..before.len() - before.trim_start().len()])
            .filter(|margin| !margin.is_empty())
            .unwrap_or("    ")
    }
}

fn line_count(text: &str) -> u32 {
    text.bytes().filter(|byte| *byte == b'\n').count() as u32
}

/// The name that was asked for, or else one that no domain has.
fn name_for_new_model(document: &Document, wanted: Option<&str>) -> Result<String> {
    let is_taken = |name: &str| document.domains.iter().any(|domain| domain.name == name);
    let Some(name) = wanted else {
        let mut name = String::from("Main");
        while is_taken(&name) {
            name.push('_');
        }
        return Ok(name);
    };
    let is_plain_name = matches!(parse_term(name), Ok(Expression::Path(read, _)) if read == name);
    if is_taken(name) || !is_plain_name {
        return Err(Diagnostic::error(format!(
            "a model cannot be called {name}"
        )));
    }
    Ok(name.into())
}
