//! The entries of an array of structures, whether written by position, by field or through macros.

use super::file::{SourceFile, Token, Tokens, take_arguments, take_value};
use super::text::{is_name, tokens};

/// One structure. Its values are not expanded yet.
pub struct Entry {
    pub offset: usize,
    fields: Vec<(&'static str, Vec<Token>)>,
    is_empty: bool,
}

impl Entry {
    /// No tokens, if the field is left out. As in C, its last value counts.
    pub fn field(&self, name: &str) -> &[Token] {
        let field = self.fields.iter().rfind(|(its, _)| *its == name);
        field.map_or(&[], |(_, value)| value)
    }

    pub fn number(&self, file: &mut SourceFile, name: &str) -> Option<u64> {
        match self.field(name) {
            [] => Some(0),
            value => file.number(value),
        }
    }

    pub fn string(&self, file: &mut SourceFile, name: &str) -> Option<String> {
        file.string(self.field(name))
    }

    /// Whether it is the entry that ends a table.
    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    /// The arguments of each use of these macros that is written out in a field.
    pub fn calls_in(&self, name: &str, macros: &[&str]) -> Vec<Vec<Vec<Token>>> {
        let mut stream: Tokens = self.field(name).iter().cloned().collect();
        let mut calls = Vec::new();
        while let Some(token) = stream.pop_front() {
            if macros.contains(&&*token.text) {
                calls.push(take_arguments(&mut stream));
            }
        }
        calls
    }

    /// The strings that are written out in a field, at any depth.
    pub fn strings_in(&self, name: &str) -> Vec<String> {
        let texts = self.field(name).iter();
        let strings = texts.filter_map(|token| token.text.strip_prefix('"')?.strip_suffix('"'));
        strings.map(String::from).collect()
    }
}

/// The arguments of the call whose name is at the offset.
pub fn arguments_at(file: &SourceFile, offset: usize) -> Vec<Vec<Token>> {
    if tokens(&file.text[offset..]).nth(1) != Some("(") {
        return Vec::new();
    }
    let mut stream = file.statement_at(offset);
    stream.pop_front();
    take_arguments(&mut stream)
}

/// The name of each array of this structure, with the offset of its definition.
pub fn arrays_of(file: &SourceFile, structure: &str) -> Vec<(String, usize)> {
    let mut arrays = Vec::new();
    for offset in file.occurrences(structure) {
        // An attribute, such as `__maybe_unused`, may stand before the name.
        let words = Vec::from_iter(tokens(&file.text[offset..]).skip(1).take(3));
        let length = words.iter().take_while(|word| is_name(word)).count();
        if length > 0 && words.get(length) == Some(&"[") {
            arrays.push((words[length - 1].to_owned(), offset));
        }
    }
    arrays
}

/// The entries of each array of this name. `fields` are the structure's first, in their order.
pub fn entries(file: &mut SourceFile, array: &str, fields: &[&'static str]) -> Vec<Entry> {
    let mut entries = Vec::new();
    for offset in file.occurrences(array) {
        let mut before = file.text[..offset].split_whitespace().rev().take(3);
        let is_declared = before.any(|word| word.ends_with("_id") || word == "mfd_cell");
        if !is_declared || tokens(&file.text[offset..]).nth(1) != Some("[") {
            continue;
        }
        let mut stream = file.statement_at(offset);
        while stream.pop_front().is_some_and(|token| token.text != "{") {}
        while let Some(token) = next_expanded(file, &mut stream, |_| true) {
            match &*token.text {
                "{" => entries.push(entry(file, &mut stream, fields, token.offset)),
                "}" => break,
                // Commas, `[3] =`, and macros that were not found.
                _ => {}
            }
        }
    }
    entries
}

fn next_expanded(
    file: &mut SourceFile,
    stream: &mut Tokens,
    may_be_macro: fn(&Tokens) -> bool,
) -> Option<Token> {
    while may_be_macro(stream) && file.expand_first(stream) {}
    stream.pop_front()
}

/// Reads on from the opening brace.
fn entry(
    file: &mut SourceFile,
    stream: &mut Tokens,
    names: &[&'static str],
    offset: usize,
) -> Entry {
    let mut fields = Vec::new();
    let mut position = 0;
    let mut is_empty = true;
    while let Some(token) = next_expanded(file, stream, may_give_fields) {
        match &*token.text {
            "}" => break,
            "," | ")" => continue,
            "." => {
                let name = stream.pop_front().map(|name| name.text).unwrap_or_default();
                position = names
                    .iter()
                    .position(|it| *it == name)
                    .unwrap_or(names.len());
                while stream.pop_front().is_some_and(|token| token.text != "=") {}
            }
            _ => stream.push_front(token),
        }
        let value = take_value(stream);
        is_empty &= value.iter().all(|token| token.text == "0");
        if let Some(name) = names.get(position) {
            fields.push((*name, value));
        }
        position += 1;
    }
    Entry {
        offset,
        fields,
        is_empty,
    }
}

/// Whether the first token could be a macro for several fields. A name in lower case is mostly the
/// driver's own data, and looking for that in vain would read every header.
fn may_give_fields(stream: &Tokens) -> bool {
    let is_call = stream.get(1).is_some_and(|next| next.text == "(");
    let is_in_capitals = |text: &str| is_name(text) && !text.contains(char::is_lowercase);
    is_call || stream.front().is_some_and(|it| is_in_capitals(&it.text))
}
