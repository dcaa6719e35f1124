//! Values: lists of words that are each there in some configurations.
//!
//! Most of make works word by word, and keeps a list as small as it was written. Only where a value
//! is needed as one text, as for a variable's name, are its *cases* spelled out.

use crate::kbuild::guard::Guard;
use crate::source::Place;

/// Stands in a text for what cannot be worked out. No makefile holds it, as none holds a NUL.
pub const UNKNOWN: &str = "\0";

/// The words that stand for the end of a line of a `define`, and for a tab at the start of one.
/// Only `$(eval ...)` has a use for them.
pub const LINE_END: &str = "\u{1}";
pub const TAB: &str = "\u{2}";

/// A value with more cases than this is unknown.
pub const MAX_CASES: usize = 64;

#[derive(Clone, Debug)]
pub struct Word {
    pub text: String,
    pub when: Guard,
    /// The statement in which it is written.
    pub place: Place,
}

/// One text that a value can have. The cases of a value exclude each other, and leave nothing out.
pub type Case = (String, Guard);

impl Word {
    pub fn new(text: impl Into<String>, place: Place) -> Word {
        Word {
            text: text.into(),
            when: Guard::always(),
            place,
        }
    }

    pub fn is_unknown(&self) -> bool {
        self.text.contains(UNKNOWN)
    }
}

/// The words of a text that is there under a guard.
pub fn split<'a>(text: &'a str, when: &'a Guard, place: Place) -> impl Iterator<Item = Word> + 'a {
    text.split_ascii_whitespace().map(move |text| Word {
        text: text.into(),
        when: when.clone(),
        place,
    })
}

/// The words as they are where the guard holds.
pub fn restricted(mut words: Vec<Word>, guard: &Guard) -> Vec<Word> {
    if !guard.is_always() {
        words.retain_mut(|word| {
            word.when = word.when.and(guard);
            !word.when.is_never()
        });
    }
    words
}

pub fn is_layout(word: &str) -> bool {
    word == LINE_END || word == TAB
}

/// The value as a list, in which the ends of lines are only blanks.
pub fn without_layout(mut words: Vec<Word>) -> Vec<Word> {
    words.retain(|word| !is_layout(&word.text));
    words
}

pub fn when_not_empty(words: &[Word]) -> Guard {
    let mut guard = Guard::never();
    for word in words {
        if word.text == UNKNOWN {
            guard.widen(&word.when.and(&Guard::doubtful(word.place)));
        } else {
            guard.widen(&word.when);
        }
    }
    guard
}

pub fn cases(words: &[Word]) -> Vec<Case> {
    let mut all = vec![(String::new(), Guard::always())];
    for word in words {
        let mut own = vec![(word.text.clone(), word.when.clone())];
        if !word.when.is_always() {
            own.push((String::new(), word.when.negated()));
        }
        all = joined(&all, " ", &own);
    }
    all
}

/// The cases of one value followed by another. The separator goes between texts that are not empty.
pub fn joined(heads: &[Case], separator: &str, tails: &[Case]) -> Vec<Case> {
    let mut all: Vec<Case> = Vec::new();
    for (head, head_when) in heads {
        for (tail, tail_when) in tails {
            let when = head_when.and(tail_when);
            if when.is_never() {
                continue;
            }
            let text = if head.is_empty() || tail.is_empty() {
                [&**head, tail].concat()
            } else {
                [head, separator, tail].concat()
            };
            if let Some((_, known)) = all.iter_mut().find(|(known, _)| *known == text) {
                known.widen(&when);
            } else if all.len() == MAX_CASES {
                return vec![(UNKNOWN.into(), Guard::always())];
            } else {
                all.push((text, when));
            }
        }
    }
    all
}

/// What the pattern's `%` stands for in the word; or "" if it has none, and is the word.
pub fn stem_of<'w>(pattern: &str, word: &'w str) -> Option<&'w str> {
    match pattern.split_once('%') {
        Some((prefix, suffix)) => word.strip_prefix(prefix)?.strip_suffix(suffix),
        None => (pattern == word).then_some(""),
    }
}

pub fn fill_stem(pattern: &str, stem: &str) -> String {
    pattern.replacen('%', stem, 1)
}
