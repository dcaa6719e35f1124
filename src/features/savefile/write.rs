//! Writes the saved file, with the comments of the one that was loaded.

use std::collections::BTreeSet;

use super::comments::{Anchor, Comments, Section, has_comment};
use crate::model::{Goal, Kind, Schema};
use crate::source::readable;

pub const FORMAT: u32 = 1;
const ABOUT_DECISIONS: &str = "\n# What was decided. Where two clash, the earlier counts.\n";
const ABOUT_PRODUCT: &str = "\n# One product that has those decisions. Each save writes it anew.\n";

struct Writer<'a> {
    schema: &'a dyn Schema,
    comments: &'a Comments,
    written: BTreeSet<Anchor>,
    text: String,
}

/// A string as TOML and JSON both read it.
pub fn quoted(text: &str) -> String {
    serde_json::Value::from(readable(text))
        .to_string()
        .replace('\x7f', "\\u007f")
}

/// The whole text. A model that has no product gets no `[product]`.
pub fn render(
    schema: &dyn Schema,
    comments: &Comments,
    decisions: &[Goal],
    product: Option<&[Goal]>,
) -> String {
    let mut writer = Writer {
        schema,
        comments,
        written: BTreeSet::new(),
        text: String::new(),
    };
    writer.line(Anchor::Format, "", &format!("format = {FORMAT}"));
    writer.line(
        Anchor::Model,
        "",
        &format!("model = {}", quoted(schema.tree().title())),
    );
    writer.end_section(Section::Top);
    writer.line(
        Anchor::Heading(Section::Decisions),
        ABOUT_DECISIONS,
        "[decisions]",
    );
    writer.entries(Section::Decisions, decisions);
    if let Some(product) = product {
        writer.line(
            Anchor::Heading(Section::Product),
            ABOUT_PRODUCT,
            "[product]",
        );
        writer.entries(Section::Product, product);
    } else {
        writer.end_section(Section::Product);
    }
    writer.text
}

impl Writer<'_> {
    /// `about` goes above the line, unless the user has a comment there.
    fn line(&mut self, anchor: Anchor, about: &str, line: &str) {
        let (above, beside) = match self.comments.around(anchor) {
            Some(kept) if about.is_empty() || has_comment(&kept.above) => {
                (&*kept.above, &*kept.beside)
            }
            Some(kept) => (about, &*kept.beside),
            None => (about, ""),
        };
        self.text.extend([above, line, beside, "\n"]);
        self.written.insert(anchor);
    }

    fn entries(&mut self, section: Section, goals: &[Goal]) {
        for goal in goals {
            self.line(
                Anchor::Entry(section, goal.option),
                "",
                &entry(self.schema, goal),
            );
        }
        self.end_section(section);
    }

    fn end_section(&mut self, section: Section) {
        self.text += &self
            .comments
            .closing_comments(section, |anchor| self.written.contains(&anchor));
    }
}

/// `name = value`
fn entry(schema: &dyn Schema, goal: &Goal) -> String {
    let name = schema.name(goal.option);
    let is_bare = name
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    let key = if is_bare { name.into() } else { quoted(name) };
    let value = schema.spell(goal.option, &goal.value);
    // TOML has neither fractions nor integers beyond 64 bits.
    let needs_quotes = match schema.kind(goal.option) {
        Kind::Int | Kind::Real => !value.contains('.') && value.parse::<i64>().is_err(),
        kind => kind == Kind::Enum,
    };
    format!(
        "{key} = {}",
        if needs_quotes { quoted(&value) } else { value }
    )
}
