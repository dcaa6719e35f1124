//! `$(eval ...)`: guarded words are spelled out as lines again, which are then parsed and run.
//!
//! A line may come out in several ways, as `obj-$(CONFIG_A) += a.o` does. Each of those cases is
//! parsed, and is run under its own guard.

use super::scope::{Scope, Variable};
use super::statements::Block;
use super::syntax::parse;
use super::words::{Case, LINE_END, MAX_CASES, TAB, UNKNOWN, Word};
use crate::kbuild::guard::Guard;
use crate::source::Place;

/// Every statement counts as written at `place`.
pub fn run(scope: &mut Scope, words: &[Word], place: Place) {
    let lines = spelled_out(scope, words);
    let mut text = String::new();
    // For each line of the text, which of `lines` it is a case of, and under which guard.
    let mut origins = Vec::new();
    for (index, cases) in lines.iter().enumerate() {
        for (line, when) in cases {
            text += &line.replace(TAB, "\t");
            text.push('\n');
            origins.push((index, when));
        }
    }
    if !scope.spend(text.len()) {
        scope.context.gaps.push(place);
        return;
    }
    let statements = parse(&text);
    let origin = |number: u32| origins[number as usize - 1];
    let mut block = Block::new(scope.reached.clone());
    for cases in statements.chunk_by(|a, b| origin(a.0).0 == origin(b.0).0) {
        let mut guarded = Vec::new();
        for (number, statement) in cases {
            guarded.push((statement, origin(*number).1));
        }
        block.run(scope, &guarded, place);
    }
    block.end(scope, place);
}

/// The cases of each line.
fn spelled_out(scope: &mut Scope, words: &[Word]) -> Vec<Vec<Case>> {
    let mut lines = Vec::new();
    let mut open = vec![(String::new(), Guard::always())];
    for word in words {
        for (index, text) in word.text.split(LINE_END).enumerate() {
            if index > 0 {
                lines.push(end_line(&mut open, &word.when));
            }
            if !text.is_empty() {
                open = extended(scope, open, text, word);
            }
        }
    }
    lines.push(open);
    lines
}

/// The line as it is where the guard holds. Elsewhere its end is not there, so it stays open.
fn end_line(open: &mut Vec<Case>, guard: &Guard) -> Vec<Case> {
    let mut ended = Vec::new();
    let mut rest = vec![(String::new(), guard.clone())];
    for (line, when) in open.drain(..) {
        add_case(&mut ended, line.clone(), when.and(guard));
        add_case(&mut rest, line, when.and(&guard.negated()));
    }
    *open = rest;
    ended
}

/// The cases of a line after `text`, which is all or a part of the word.
fn extended(scope: &mut Scope, open: Vec<Case>, text: &str, word: &Word) -> Vec<Case> {
    let mut cases = Vec::new();
    for (line, when) in open {
        let with = when.and(&word.when);
        let without = when.and(&word.when.negated());
        let is_optional = !with.is_never() && !without.is_never();
        if is_optional && line.contains('=') && !text.contains(['$', '#', '(', ')', ',']) {
            // Spelling out each optional word of a value would double the cases each time.
            let reference = reference_to(scope, text, word);
            add_case(&mut cases, format!("{line} {reference}"), when);
        } else {
            let blank = if line.is_empty() { "" } else { " " };
            add_case(&mut cases, [&line, blank, text].concat(), with);
            add_case(&mut cases, line, without);
        }
    }
    let size = cases.iter().map(|(line, _)| line.len() / 16).sum();
    if cases.len() > MAX_CASES || !scope.spend(size) {
        return vec![(UNKNOWN.into(), Guard::always())];
    }
    cases
}

/// Keeps the text with the word's guard, in a variable whose name no makefile would use.
fn reference_to(scope: &mut Scope, text: &str, word: &Word) -> String {
    scope.kept_words += 1;
    let name = format!("<word{}>", scope.kept_words);
    let kept = Word {
        text: text.into(),
        ..word.clone()
    };
    let reference = format!("$({name})");
    scope.variables.insert(name, Variable::simple(vec![kept]));
    reference
}

fn add_case(cases: &mut Vec<Case>, line: String, when: Guard) {
    match cases.iter_mut().find(|(known, _)| *known == line) {
        Some((_, known)) => known.widen(&when),
        None if when.is_never() => {}
        None => cases.push((line, when)),
    }
}
