//! Reads a saved file or a fragment.
//!
//! A file that is not TOML, or is for another format or model, is an error. A decision that cannot
//! be taken is only a warning, so that a file survives changes to its model.

use std::collections::BTreeMap;
use std::ops::Range;

use num_traits::Zero;
use rustc_hash::FxHashSet;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::comments::{Anchor, Comments, Section};
use super::write::{FORMAT, quoted};
use crate::model::{
    Contents, Engine, Goal, Kind, Number, SavedLine, Value, parse_number, resolve, spell_number,
};
use crate::source::{Diagnostic, Result};

/// No number of at most 60 digits needs a larger one.
const MAX_EXPONENT: i32 = 120;

struct Reader<'a> {
    engine: &'a dyn Engine,
    file: &'a str,
    line_starts: Vec<usize>,
    contents: Contents,
    /// What each line says, by its number.
    anchors: BTreeMap<u32, Anchor>,
    numbers: Vec<Range<usize>>,
}

pub fn read(engine: &dyn Engine, file: &str, text: &str) -> Result<(Contents, Comments)> {
    let mut line_starts = vec![0];
    line_starts.extend(text.match_indices('\n').map(|(offset, _)| offset + 1));
    let mut reader = Reader {
        engine,
        file,
        line_starts,
        contents: Contents::default(),
        anchors: BTreeMap::new(),
        numbers: Vec::new(),
    };
    reader.document(text)?;
    Ok((
        reader.contents,
        Comments::new(text, &reader.anchors, &reader.numbers),
    ))
}

impl Reader<'_> {
    fn line_at(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|start| *start <= offset) as u32
    }

    fn error(&self, text: &str, span: Range<usize>, message: String) -> Diagnostic {
        let error = Diagnostic::error(message).at(self.file, self.line_at(span.start));
        error.quoting_range(text, span)
    }

    fn document(&mut self, text: &str) -> Result<()> {
        let document = DeTable::parse(text).map_err(|fault| {
            let message = format!("this is not TOML: {}", fault.message());
            self.error(text, fault.span().unwrap_or_default(), message)
        })?;
        for (key, value) in document.get_ref() {
            let anchor = self
                .top_entry(key.get_ref(), value.get_ref())
                .map_err(|fault| self.error(text, key.span(), fault))?;
            self.anchors
                .entry(self.line_at(key.span().start))
                .or_insert(anchor);
            find_numbers(value, &mut self.numbers);
        }
        // A file with only a product was written by hand, and means all of it.
        if !document.get_ref().contains_key("decisions") {
            self.contents.requests = std::mem::take(&mut self.contents.results);
        }
        Ok(())
    }

    fn top_entry(&mut self, key: &str, value: &DeValue) -> std::result::Result<Anchor, String> {
        let title = self.engine.tree().title();
        match (key, value) {
            ("format", DeValue::Integer(format)) if format.as_str() == FORMAT.to_string() => {
                Ok(Anchor::Format)
            }
            ("format", DeValue::Integer(_)) => Err(format!(
                "this yconfig reads format {FORMAT} only; a later one may read this file"
            )),
            ("format", _) => Err(format!(
                "the format is an integer, as in `format = {FORMAT}`"
            )),
            ("model", DeValue::String(name)) if name == title => Ok(Anchor::Model),
            ("model", DeValue::String(name)) => Err(format!(
                "this is for the model {name}, not {title}; name another file with -c, \
                 or correct this line"
            )),
            ("decisions", DeValue::Table(table)) => Ok(self.section(Section::Decisions, table)),
            ("product", DeValue::Table(table)) => Ok(self.section(Section::Product, table)),
            _ => Err(format!(
                "`{key}` has no meaning here; decisions go below [decisions]"
            )),
        }
    }

    /// Reads the section's entries, and returns the anchor of its heading.
    fn section(&mut self, section: Section, table: &DeTable) -> Anchor {
        let mut entries = Vec::new();
        flatten(table, "", &mut entries);
        entries.sort_by_key(|(_, value)| value.span().start);
        let is_product = section == Section::Product;
        let mut seen = FxHashSet::default();
        for (name, value) in entries {
            let line = self.line_at(value.span().start);
            // Looking for similar names is slow, and no warning would show them.
            if is_product && self.engine.find(&name).is_none() {
                self.contents.refused.push((name, line));
                continue;
            }
            match self.goal(&name, value.get_ref()) {
                Ok(goal) if goal.value == Value::Open => {}
                Ok(goal) if is_product || seen.insert(goal.option) => {
                    self.anchors
                        .entry(line)
                        .or_insert(Anchor::Entry(section, goal.option));
                    let list = if is_product {
                        &mut self.contents.results
                    } else {
                        &mut self.contents.requests
                    };
                    list.push(SavedLine { goal, line });
                }
                Ok(_) => {
                    let fault = Diagnostic::warning("it is decided above, under another name");
                    self.refuse(name, line, &fault);
                }
                Err(_) if is_product => self.contents.refused.push((name, line)),
                Err(fault) => self.refuse(name, line, &fault),
            }
        }
        Anchor::Heading(section)
    }

    fn refuse(&mut self, name: String, line: u32, fault: &Diagnostic) {
        let warning = Diagnostic::warning(format!("{name} is ignored: {}", fault.message()))
            .at(self.file, line);
        self.contents
            .diagnostics
            .push(fault.notes().iter().fold(warning, Diagnostic::note));
        self.contents.refused.push((name, line));
    }

    fn goal(&self, name: &str, value: &DeValue) -> Result<Goal> {
        let option = resolve(self.engine, name)?;
        let text = match (value, self.engine.kind(option)) {
            (DeValue::Boolean(truth), _) => truth.to_string(),
            (DeValue::Integer(number), _) => i128::from_str_radix(number.as_str(), number.radix())
                .map_or(number.to_string(), |number| number.to_string()),
            (DeValue::Float(number), Kind::Int | Kind::Real) => {
                let text = number.as_str();
                let fault = format!("`{text}` is not a finite number of at most 60 digits");
                spell_float(text).ok_or_else(|| Diagnostic::error(fault))?
            }
            (DeValue::Float(number), _) => number.as_str().into(),
            (DeValue::String(text), Kind::String) => quoted(text),
            (DeValue::String(text), _) => text.to_string(),
            (other, _) => {
                let fault = format!("a TOML {} is no value for it", other.type_str());
                return Err(Diagnostic::error(fault));
            }
        };
        let value = self.engine.parse_value(option, &text);
        Ok(Goal::new(option, value.map_err(Diagnostic::error)?))
    }
}

/// A TOML float without its exponent, and exactly: it never passes through binary floating point.
fn spell_float(text: &str) -> Option<String> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let mut number = parse_number(mantissa)?;
    if !number.is_zero() {
        let exponent: i32 = exponent.parse().ok()?;
        if !(-MAX_EXPONENT..=MAX_EXPONENT).contains(&exponent) {
            return None;
        }
        number *= Number::from_integer(10.into()).pow(exponent);
    }
    Some(spell_number(&number)).filter(|spelled| parse_number(spelled).is_some())
}

/// A name with dots may be typed without its quotes, which makes tables of it.
fn flatten<'t, 'i>(
    table: &'t DeTable<'i>,
    prefix: &str,
    entries: &mut Vec<(String, &'t Spanned<DeValue<'i>>)>,
) {
    for (key, value) in table {
        let name = format!("{prefix}{}", key.get_ref());
        match value.get_ref() {
            DeValue::Table(inner) => flatten(inner, &format!("{name}."), entries),
            _ => entries.push((name, value)),
        }
    }
}

fn find_numbers(value: &Spanned<DeValue>, spans: &mut Vec<Range<usize>>) {
    match value.get_ref() {
        DeValue::Integer(_) | DeValue::Float(_) => spans.push(value.span()),
        DeValue::Table(table) => {
            for inner in table.values() {
                find_numbers(inner, spans);
            }
        }
        DeValue::Array(array) => {
            for inner in array {
                find_numbers(inner, spans);
            }
        }
        _ => {}
    }
}
