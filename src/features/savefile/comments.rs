//! The comments of a saved file, each tied to the line that it is above or beside.
//!
//! Saving writes every line anew, so that a file has one spelling however it was typed, and then
//! puts the comments back. A line that goes away but had a comment stays, as a comment itself.

use std::collections::BTreeMap;
use std::ops::Range;

use toml_edit::{Decor, Document, Item, RawString, TableLike, Value};

use crate::model::OptionId;

/// The parts of the file, in the order in which they are saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Section {
    Top,
    Decisions,
    Product,
}

/// A line that saving can write again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Anchor {
    Format,
    Model,
    Heading(Section),
    Entry(Section, OptionId),
}

#[derive(Clone, Default)]
pub struct Comments {
    /// Only the lines that have something around them.
    by_anchor: BTreeMap<Anchor, Attached>,
    /// What follows the last anchor, and the section that this is in.
    tail: Option<(Section, String)>,
}

/// What is written around one line.
#[derive(Clone, Default)]
pub struct Attached {
    /// Whole lines: comments and blank ones.
    pub above: String,
    /// With the blanks before it.
    pub beside: String,
    /// The line as it was, and its number.
    line: String,
    number: u32,
}

impl Anchor {
    fn section(self) -> Section {
        match self {
            Anchor::Format | Anchor::Model => Section::Top,
            Anchor::Heading(section) | Anchor::Entry(section, _) => section,
        }
    }
}

impl Comments {
    /// `anchors` are by line number. `numbers` are the spans of the text's integers and floats.
    pub fn new(text: &str, anchors: &BTreeMap<u32, Anchor>, numbers: &[Range<usize>]) -> Comments {
        let starts = comment_starts(text, numbers);
        let mut comments = Comments::default();
        let mut section = Section::Top;
        let mut above = String::new();
        let mut offset = 0;
        for (whole, number) in text.split_inclusive('\n').zip(1..) {
            let line = whole.trim_end_matches(['\n', '\r']);
            let next = starts.get(starts.partition_point(|start| *start < offset));
            let column = next.map_or(line.len(), |start| line.len().min(start - offset));
            let content = line[..column].trim_end();
            let beside = if column < line.len() {
                &line[content.len()..]
            } else {
                ""
            };
            offset += whole.len();
            match anchors.get(&number) {
                Some(anchor) if !comments.by_anchor.contains_key(anchor) => {
                    section = anchor.section();
                    if above.is_empty() && beside.is_empty() {
                        continue;
                    }
                    let attached = Attached {
                        above: std::mem::take(&mut above),
                        beside: beside.into(),
                        line: line.into(),
                        number,
                    };
                    comments.by_anchor.insert(*anchor, attached);
                }
                _ if content.is_empty() => above += &format!("{beside}\n"),
                _ if !beside.is_empty()
                    || has_comment(above.lines().last().unwrap_or_default()) =>
                {
                    above += &format!("# {line}\n");
                }
                _ => {}
            }
        }
        if has_comment(&above) {
            comments.tail = Some((section, above));
        }
        comments
    }

    /// Without those of the product, for a file that leaves the product out.
    pub fn of_decisions(&self) -> Comments {
        let mut comments = self.clone();
        comments
            .by_anchor
            .retain(|anchor, _| anchor.section() != Section::Product);
        comments
            .tail
            .take_if(|(section, _)| *section == Section::Product);
        comments
    }

    pub fn around(&self, anchor: Anchor) -> Option<&Attached> {
        self.by_anchor.get(&anchor)
    }

    /// The comments that end a section: those of its lines that are gone, and any at the very end.
    pub fn closing_comments(
        &self,
        section: Section,
        is_written: impl Fn(Anchor) -> bool,
    ) -> String {
        let mut orphans = Vec::new();
        for (anchor, attached) in &self.by_anchor {
            let is_commented = has_comment(&attached.above) || has_comment(&attached.beside);
            if anchor.section() == section && is_commented && !is_written(*anchor) {
                orphans.push(attached);
            }
        }
        orphans.sort_by_key(|orphan| orphan.number);
        let mut text = String::new();
        for Attached { above, line, .. } in orphans {
            text += &format!("{above}# {line}\n");
        }
        if let Some((last, tail)) = &self.tail
            && *last == section
        {
            text += tail;
        }
        text
    }
}

/// For text that holds only blanks and comments.
pub fn has_comment(trivia: &str) -> bool {
    trivia.contains('#')
}

/// The offset of each `#` that is not in a key or a string, in ascending order.
fn comment_starts(text: &str, numbers: &[Range<usize>]) -> Vec<usize> {
    // toml_edit 0.25 refuses a number beyond 64 bits, which we read, so it is shown none.
    let mut masked = text.to_owned();
    for span in numbers {
        masked.replace_range(span.clone(), &format!("0{}", " ".repeat(span.len() - 1)));
    }
    let mut trivia = Trivia::default();
    match Document::parse(&masked) {
        Ok(document) => {
            trivia.add_entries(document.as_table());
            trivia.add(document.trailing());
        }
        Err(fault) => log::debug!("the saved file's comments cannot be told apart: {fault}"),
    }
    let mut starts = Vec::new();
    for span in trivia.0 {
        let marks = masked[span.clone()].match_indices('#');
        starts.extend(marks.map(|(offset, _)| span.start + offset));
    }
    starts.sort_unstable();
    starts
}

/// The spans of the blanks and comments that toml_edit has kept.
#[derive(Default)]
struct Trivia(Vec<Range<usize>>);

impl Trivia {
    fn add(&mut self, raw: &RawString) {
        self.0.extend(raw.span());
    }

    fn add_decor(&mut self, decor: &Decor) {
        for raw in [decor.prefix(), decor.suffix()].into_iter().flatten() {
            self.add(raw);
        }
    }

    fn add_entries(&mut self, table: &dyn TableLike) {
        for (name, item) in table.iter() {
            if let Some(key) = table.key(name) {
                self.add_decor(key.leaf_decor());
            }
            let tables = match item {
                Item::Table(inner) => vec![inner],
                Item::ArrayOfTables(array) => array.iter().collect(),
                Item::Value(_) | Item::None => Vec::new(),
            };
            for inner in tables {
                self.add_decor(inner.decor());
                self.add_entries(inner);
            }
            if let Some(value) = item.as_value() {
                self.add_value(value);
            }
        }
    }

    fn add_value(&mut self, value: &Value) {
        self.add_decor(value.decor());
        match value {
            Value::InlineTable(table) => {
                self.add_entries(table);
                self.add(table.trailing());
            }
            Value::Array(array) => {
                for element in array {
                    self.add_value(element);
                }
                self.add(array.trailing());
            }
            _ => {}
        }
    }
}
