//! The text that a model is written in. Saving changes only the facts that changed: a new one is added
//! at the end, and one that is switched off stays as a comment, from which it can be switched on again.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::formula::model::domain::Domain;
use crate::formula::syntax::{self, Expression, parse_term};
use crate::formula::term::Term;
use crate::source::{Diagnostic, File, Result, Span};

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
    pub fn read(
        domain: &Domain,
        wanted: Option<&str>,
        file_name: &str,
        text: &str,
    ) -> Result<ModelText> {
        let text = Arc::new(text.to_owned());
        let document = syntax::parse(File {
            name: file_name.into(),
            path: Default::default(),
            text: text.clone(),
            included_at: None,
        })?;
        let is_free = |name: &str| document.domains.iter().all(|domain| domain.name != name);
        let model_name = wanted.map_or_else(
            || {
                (0..)
                    .map(|more| format!("Main{}", "_".repeat(more)))
                    .find(|name| is_free(name))
                    .unwrap_or_default()
            },
            String::from,
        );
        if !is_free(&model_name)
            || !matches!(parse_term(&model_name), Ok(Expression::Path(name, _)) if name == model_name)
        {
            return Err(Diagnostic::error(format!(
                "a model cannot be called {model_name}"
            )));
        }
        let mut model_text = ModelText {
            file_name: file_name.into(),
            text: text.clone(),
            model_name,
            ..ModelText::default()
        };
        let found = document.models.iter().find(|model| {
            model.domain == domain.name && wanted.is_none_or(|name| model.name == name)
        });
        let model = match (found, document.models.first()) {
            (Some(model), _) => model,
            (None, None) => return Ok(model_text),
            (None, Some(other)) => {
                let name = wanted.map(|name| format!(" {name}")).unwrap_or_default();
                return Err(document.sources.error_at(
                    other.location,
                    format!("this file has no model{name} of the domain {}", domain.name),
                ));
            }
        };
        (model_text.model_name, model_text.inside) = (model.name.clone(), Some(model.inside));
        let (mut gap_start, mut gap_line) = (
            model.inside.start,
            line_count(&text[..model.inside.start as usize]) + 1,
        );
        for entry in &model.facts {
            model_text.read_comments(
                domain,
                Span {
                    start: gap_start,
                    end: entry.location.span.start,
                },
                gap_line,
            );
            let fact = domain
                .fact(&entry.fact)
                .map_err(|fault| document.sources.locate_at(fault, entry.location))?;
            model_text.lines.push(Line {
                fact,
                is_on: true,
                number: entry.location.place.line,
                span: entry.location.span,
                comma: entry.comma,
            });
            (gap_start, gap_line) = (
                entry.location.span.end,
                entry.location.place.line
                    + line_count(
                        model_text.slice(entry.location.span.start, entry.location.span.end),
                    ),
            );
        }
        model_text.read_comments(
            domain,
            Span {
                start: gap_start,
                end: model.inside.end,
            },
            gap_line,
        );
        Ok(model_text)
    }

    /// A mark inside another comment is only text.
    fn read_comments(&mut self, domain: &Domain, gap: Span, mut number: u32) {
        let (text, mut start) = (self.text.clone(), gap.start as usize);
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
        let states: Vec<bool> = self
            .lines
            .iter()
            .map(|line| wanted.contains(&line.fact) && (line.is_on || stated.insert(&line.fact)))
            .collect();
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
        let (mut text, mut done, mut comma) = (String::new(), 0, None);
        for (index, (line, is_on)) in self.lines.iter().zip(states).enumerate() {
            self.copy(
                &mut text,
                done,
                line.span.start - if line.is_on { 0 } else { OFF.len() as u32 },
                comma,
            );
            (done, comma) = (line.span.end, line.comma.or(comma));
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
        text.extend(
            (!new.is_empty() && !self.slice(end, inside.end).contains('\n')).then_some("\n"),
        );
        text + &self.text[end as usize..]
    }

    /// Without the comma, since each fact gets its own anew.
    fn copy(&self, text: &mut String, start: u32, end: u32, comma: Option<u32>) {
        match comma.filter(|comma| (start..end).contains(comma)) {
            Some(comma) => text.extend([self.slice(start, comma), self.slice(comma + 1, end)]),
            None => text.push_str(self.slice(start, end)),
        }
    }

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
