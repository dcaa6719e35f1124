//! One source file: the conditionals over each place in it, and the expansion of its macros.
//!
//! A name means what the file last defined it as. If the file does not define it, its headers are
//! searched breadth first, and no further than it takes.

use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conditionals::Conditionals;
use super::expression::Expression;
use super::headers::{Header, Headers};
use super::text::{self, INCLUDED_BREAK, Macro, SOFT_BREAK, directives, is_name, tokens};
use crate::kbuild::paths::split;

/// The tokens that expansion may make in one file. It ends a macro that uses itself.
const MAX_EXPANDED_TOKENS: usize = 2_000_000;
const MAX_EXPANSIONS_PER_VALUE: usize = 400;
/// The compiler has this one built in, and some tables of IDs use it.
const BUILT_IN_MACRO: &str = "#define __builtin_choose_expr(test, a, b) ((test) ? (a) : (b))";

pub struct SourceFile<'h, 'a> {
    /// Cleaned, with the code that it includes, and with blanks in place of its directives.
    pub text: Rc<str>,
    /// From each offset on, the expressions of the `#if`s that must hold.
    regions: Vec<(usize, Vec<String>)>,
    /// Each with the offset from which it holds.
    macros: FxHashMap<String, Vec<(usize, Macro)>>,
    headers: &'h mut Headers<'a>,
    searched: Vec<Rc<Header>>,
    unsearched: VecDeque<String>,
    seen: FxHashSet<String>,
    budget: usize,
}

#[derive(Clone)]
pub struct Token {
    pub text: String,
    /// Where it is in the file, or where the macro was used that it comes from.
    pub offset: usize,
}

pub type Tokens = VecDeque<Token>;

impl<'h, 'a> SourceFile<'h, 'a> {
    pub fn new(path: &str, bytes: &[u8], module: &str, headers: &'h mut Headers<'a>) -> Self {
        let head = format!("#define KBUILD_MODNAME \"{module}\"{INCLUDED_BREAK}");
        let head = format!("{head}{BUILT_IN_MACRO}{INCLUDED_BREAK}");
        let mut text = head + &with_included_code(path, &text::cleaned(bytes), headers);
        let mut file = SourceFile {
            text: "".into(),
            regions: Vec::new(),
            macros: FxHashMap::default(),
            headers,
            searched: Vec::new(),
            unsearched: VecDeque::new(),
            seen: FxHashSet::default(),
            budget: MAX_EXPANDED_TOKENS,
        };
        for range in file.take_directives(path, &text) {
            let keep_break = |c| if c == SOFT_BREAK { c } else { ' ' };
            let blanks: String = text[range.clone()].chars().map(keep_break).collect();
            text.replace_range(range, &blanks);
        }
        for (name, constant) in text::enumerators(&text) {
            let definitions = file.macros.entry(name.into()).or_default();
            definitions.insert(0, (0, constant));
        }
        file.text = text.into();
        file
    }

    /// Returns where they are.
    fn take_directives(&mut self, path: &str, text: &str) -> Vec<Range<usize>> {
        let mut conditionals = Conditionals::default();
        let mut ranges = Vec::new();
        for directive in directives(text) {
            let offset = directive.range.start;
            ranges.push(directive.range.clone());
            if let Some((name, definition)) = directive.definition() {
                let definitions = self.macros.entry(name.into()).or_default();
                definitions.push((offset, definition));
            }
            if let Some(included) = directive.included()
                && let Some(found) = self.headers.find(included, path)
                && self.seen.insert(found.clone())
            {
                self.unsearched.push_back(found);
            }
            if conditionals.take(&directive) {
                self.regions.push((offset, conditionals.tests()));
            }
        }
        ranges
    }

    pub fn conditions_at(&self, offset: usize) -> &[String] {
        let after = self.regions.partition_point(|(start, _)| *start <= offset);
        after.checked_sub(1).map_or(&[], |at| &self.regions[at].1)
    }

    /// How many lines end in this part of the text.
    pub fn lines_in(&self, range: Range<usize>) -> u32 {
        text::line_ends(self.text.as_bytes().get(range).unwrap_or_default())
    }

    pub fn occurrences(&self, name: &str) -> Vec<usize> {
        text::occurrences(&self.text, name).collect()
    }

    /// The tokens from the offset to the end of the statement.
    pub fn statement_at(&self, offset: usize) -> Tokens {
        let mut statement = Tokens::new();
        let mut rest = &self.text[offset..];
        while let Ok((after, text)) = text::token(rest)
            && text != ";"
        {
            rest = after;
            statement.push_back(Token {
                text: text.into(),
                offset: self.text.len() - after.len() - text.len(),
            });
        }
        statement
    }

    fn definition(&mut self, token: &Token) -> Option<Macro> {
        let name = &*token.text;
        let mut own = self.macros.get(name).into_iter().flatten();
        if let Some((_, definition)) = own.rfind(|(offset, _)| *offset <= token.offset) {
            return Some(definition.clone());
        }
        for index in 0.. {
            while index == self.searched.len() {
                let path = self.unsearched.pop_front()?;
                let Some(header) = self.headers.get(&path) else {
                    continue;
                };
                for included in self.headers.included_by(&header) {
                    if !self.seen.contains(included) {
                        self.seen.insert(included.clone());
                        self.unsearched.push_back(included.clone());
                    }
                }
                self.searched.push(header);
            }
            if let Some(definition) = self.searched[index].macros.get(name) {
                return Some(definition.clone());
            }
        }
        None
    }

    /// Replaces a macro at the front by its body, once. Returns whether there was one.
    pub fn expand_first(&mut self, stream: &mut Tokens) -> bool {
        let Some(first) = stream.front().filter(|token| is_name(&token.text)) else {
            return false;
        };
        let offset = first.offset;
        let Some(Macro { parameters, body }) = self.definition(first) else {
            return false;
        };
        let is_call = stream.get(1).is_some_and(|next| next.text == "(");
        if self.budget == 0 || (parameters.is_some() && !is_call) {
            return false;
        }
        stream.pop_front();
        let bindings = match &parameters {
            Some(parameters) => bind(parameters, take_arguments(stream)),
            None => Vec::new(),
        };
        let expansion = substitute(&body, &bindings);
        let size: usize = expansion.iter().map(|text| 1 + text.len() / 16).sum();
        self.budget = self.budget.saturating_sub(size + 1);
        for text in expansion.into_iter().rev() {
            stream.push_front(Token { text, offset });
        }
        true
    }

    fn expanded(&mut self, value: &[Token]) -> Option<Vec<String>> {
        let mut stream: Tokens = value.iter().cloned().collect();
        let (mut texts, mut expansions) = (Vec::new(), 0);
        while let Some(first) = stream.front() {
            // Looking in vain for the name of a type would read every header.
            let is_cast = texts.last().is_some_and(|last| last == "(") && is_type(&first.text);
            if is_cast || !self.expand_first(&mut stream) {
                texts.extend(stream.pop_front().map(|token| token.text));
            } else if expansions == MAX_EXPANSIONS_PER_VALUE {
                return None;
            } else {
                expansions += 1;
            }
        }
        Some(texts)
    }

    pub fn number(&mut self, value: &[Token]) -> Option<u64> {
        value_of(&self.expanded(value)?)
    }

    /// The numbers in the value's first innermost braces.
    pub fn numbers(&mut self, value: &[Token]) -> Option<Vec<u64>> {
        let texts = self.expanded(value)?;
        let end = texts.iter().position(|it| it == "}").unwrap_or(0);
        let start = texts[..end].iter().rposition(|it| it == "{");
        let members = texts[start.map_or(end, |at| at + 1)..end].split(|it| it == ",");
        let members = members.filter(|member| !member.is_empty());
        members.map(value_of).collect()
    }

    /// The value, if it is only strings. `0` is the empty one.
    pub fn string(&mut self, value: &[Token]) -> Option<String> {
        let mut string = String::new();
        for text in self.expanded(value)? {
            if !matches!(&*text, "(" | ")" | "0") {
                string += text.strip_prefix('"')?.strip_suffix('"')?;
            }
        }
        Some(string)
    }
}

fn value_of(texts: &[String]) -> Option<u64> {
    Expression::parse(&Vec::from_iter(texts.iter().map(String::as_str)))?.value()
}

fn is_type(name: &str) -> bool {
    let name = name.trim_start_matches('_');
    ["u8", "u16", "u32", "u64", "int", "unsigned"].contains(&name) || name.ends_with("_t")
}

/// The text with what each `#include` brings, if that is code: a C file, the entries of an array,
/// or a header that has a table, and is beside the file or is named for its IDs.
fn with_included_code(path: &str, text: &str, headers: &mut Headers) -> String {
    let (mut whole, mut copied) = (String::new(), 0);
    let (mut is_in_array, mut code_start) = (false, 0);
    for directive in directives(text) {
        let code = text[code_start..directive.range.start].trim_end();
        if !code.is_empty() {
            is_in_array = code.ends_with(['{', ',']);
        }
        code_start = directive.range.end;
        let Some(found) = directive.included().and_then(|it| headers.find(it, path)) else {
            continue;
        };
        let is_code = is_in_array
            || found.ends_with(".c")
            || ((split(&found).0 == split(path).0 || found.ends_with("ids.h"))
                && headers.get(&found).is_some_and(|it| it.has_table));
        if is_code && let Some(code) = headers.text(&found) {
            whole += &text[copied..code_start];
            whole.push(INCLUDED_BREAK);
            whole.extend(code.chars().map(|c| match c {
                '\n' => INCLUDED_BREAK,
                SOFT_BREAK => ' ',
                _ => c,
            }));
            copied = code_start;
        }
    }
    whole + &text[copied..]
}

/// Takes the tokens up to the next comma, or closing bracket, that is not within brackets.
pub fn take_value(stream: &mut Tokens) -> Vec<Token> {
    let mut depth = 0_usize;
    let is_end = |token: &Token| {
        match &*token.text {
            "," | ")" | "}" if depth == 0 => return true,
            "(" | "{" => depth += 1,
            ")" | "}" => depth -= 1,
            _ => {}
        }
        false
    };
    let length = stream.iter().position(is_end).unwrap_or(stream.len());
    stream.drain(..length).collect()
}

/// Takes `(a, b)`.
pub fn take_arguments(stream: &mut Tokens) -> Vec<Vec<Token>> {
    let mut arguments = Vec::new();
    while stream.pop_front().is_some_and(|mark| mark.text != ")") {
        arguments.push(take_value(stream));
    }
    arguments
}

fn bind(parameters: &str, arguments: Vec<Vec<Token>>) -> Vec<(&str, Vec<String>)> {
    let texts = |tokens: Vec<Token>| Vec::from_iter(tokens.into_iter().map(|token| token.text));
    let mut arguments = arguments.into_iter().map(texts);
    let mut bindings = Vec::new();
    for parameter in parameters.split(',').map(str::trim) {
        bindings.push(match parameter.strip_suffix("...").map(str::trim) {
            Some(name) => {
                let rest = arguments.by_ref().collect::<Vec<_>>().join(&",".to_owned());
                (if name.is_empty() { "__VA_ARGS__" } else { name }, rest)
            }
            None => (parameter, arguments.next().unwrap_or_default()),
        });
    }
    bindings
}

/// The body with its arguments put in. Unlike C, it does not expand them first, which matters only
/// where a second macro goes on to paste or quote one.
fn substitute(body: &str, bindings: &[(&str, Vec<String>)]) -> Vec<String> {
    let mut result: Vec<String> = Vec::new();
    let mut operator = "";
    for token in tokens(body) {
        if matches!(token, "#" | "##") {
            operator = token;
            continue;
        }
        let bound = bindings.iter().find(|(name, _)| *name == token);
        let mut texts = bound.map_or_else(|| vec![token.into()], |(_, texts)| texts.clone());
        match (std::mem::take(&mut operator), result.last_mut()) {
            ("#", _) => texts = vec![format!("\"{}\"", texts.concat())],
            ("##", Some(last)) if last == "," && texts.is_empty() => drop(result.pop()),
            ("##", Some(last)) if last != "," && !texts.is_empty() => *last += &texts.remove(0),
            _ => {}
        }
        result.extend(texts);
    }
    result
}
