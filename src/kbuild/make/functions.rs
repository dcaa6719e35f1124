//! Make's functions, on guarded words.
//!
//! `$(shell ...)`, any function that is not here, and a `$(call ...)` of what the makefile does not
//! define itself (such as `cc-option`) give the unknown word.

use std::path::Path;

use super::eval;
use super::scope::Scope;
use super::syntax::Text;
use super::words::{
    self, UNKNOWN, Word, fill_stem, restricted, stem_of, when_not_empty, without_layout,
};
use crate::kbuild::guard::Guard;
use crate::kbuild::paths::split;
use crate::source::Place;

/// The function ":" is a substitution reference, `$(name:from=to)`.
pub fn call(scope: &mut Scope, function: &str, arguments: &[Text], place: Place) -> Vec<Word> {
    let mut call = Call { scope, place };
    match (function, arguments) {
        (":", [name, from, to]) => {
            let list = without_layout(call.scope.look_up(name, place));
            call.map_with(&[from, to], &list, |given, word| {
                if given[0].contains('%') {
                    patsubst(given[0], given[1], word)
                } else {
                    patsubst(&format!("%{}", given[0]), &format!("%{}", given[1]), word)
                }
            })
        }
        ("subst", [from, to, text]) => {
            let text = call.expand(text);
            call.map_with(&[from, to], &text, |given, word| match given[0] {
                "" => word.into(),
                from => word.replace(from, given[1]),
            })
        }
        ("patsubst", [from, to, list]) => call.map(&[from, to], list, |given, word| {
            patsubst(given[0], given[1], word)
        }),
        ("addprefix", [prefix, list]) => {
            call.map(&[prefix], list, |given, word| [given[0], word].concat())
        }
        ("addsuffix", [suffix, list]) => {
            call.map(&[suffix], list, |given, word| [word, given[0]].concat())
        }
        ("dir", [list]) => call.map(&[], list, |_, word| match word.rfind('/') {
            Some(slash) => word[..=slash].into(),
            None => "./".into(),
        }),
        ("notdir", [list]) => call.map(&[], list, |_, word| split(word).1.into()),
        ("suffix", [list]) => call.map(&[], list, |_, word| suffix(word).into()),
        ("basename", [list]) => call.map(&[], list, |_, word| {
            word[..word.len() - suffix(word).len()].into()
        }),
        ("wildcard", [list]) => {
            let tree = call.scope.context.tree;
            call.map(&[], list, |_, pattern| wildcard(tree, pattern))
        }
        ("strip", [list]) => call.list(list),
        ("sort", [list]) => sorted(call.list(list)),
        ("filter", [patterns, list]) => call.filter(patterns, list, true),
        ("filter-out", [patterns, list]) => call.filter(patterns, list, false),
        ("findstring", [part, whole]) => call.on_texts(&[part, whole], |given| {
            given[1].contains(given[0]).then(|| given[0].into())
        }),
        ("words", [list]) => call.on_texts(&[list], |given| {
            Some(words_of(given[0]).count().to_string())
        }),
        ("firstword", [list]) => {
            call.on_texts(&[list], |given| words_of(given[0]).next().map(String::from))
        }
        ("lastword", [list]) => {
            call.on_texts(&[list], |given| words_of(given[0]).last().map(String::from))
        }
        ("word", [number, list]) => call.on_texts(&[number, list], |given| {
            let index = given[0].parse::<usize>().ok()?.checked_sub(1)?;
            words_of(given[1]).nth(index).map(String::from)
        }),
        ("if", [test, then]) => call.choose(test, then, &Text::default()),
        ("if", [test, then, otherwise]) => call.choose(test, then, otherwise),
        ("and", [tests @ .., last]) => call.and(tests, last),
        ("or", _) => call.or(arguments),
        ("foreach", [name, list, body]) => call.foreach(name, list, body),
        ("call", [name, arguments @ ..]) => call.user_function(name, arguments),
        ("eval", [text]) => {
            let words = call.expand(text);
            eval::run(call.scope, &words, place);
            Vec::new()
        }
        ("info" | "warning" | "error", _) => Vec::new(),
        _ => call.unknown(),
    }
}

struct Call<'s, 'c, 'a> {
    scope: &'s mut Scope<'c, 'a>,
    place: Place,
}

impl Call<'_, '_, '_> {
    fn expand(&mut self, text: &Text) -> Vec<Word> {
        self.scope.expand(text, self.place)
    }

    fn list(&mut self, text: &Text) -> Vec<Word> {
        without_layout(self.expand(text))
    }

    fn unknown(&self) -> Vec<Word> {
        vec![Word::new(UNKNOWN, self.place)]
    }

    /// Each way in which the arguments can come out together.
    fn combinations(&mut self, arguments: &[&Text]) -> Vec<(Vec<String>, Guard)> {
        let mut all = vec![(Vec::new(), Guard::always())];
        for argument in arguments {
            let cases = self.scope.cases(argument, self.place);
            for (texts, when) in std::mem::take(&mut all) {
                for (text, its_when) in &cases {
                    let when = when.and(its_when);
                    if !when.is_never() {
                        all.push(([&texts[..], std::slice::from_ref(text)].concat(), when));
                    }
                }
            }
        }
        all
    }

    /// A function that takes each argument as one text.
    fn on_texts(&mut self, arguments: &[&Text], apply: fn(&[&str]) -> Option<String>) -> Vec<Word> {
        let mut all = Vec::new();
        for (texts, when) in self.combinations(arguments) {
            let result = if texts.iter().any(|text| text.contains(UNKNOWN)) {
                UNKNOWN.into()
            } else {
                apply(&Vec::from_iter(texts.iter().map(String::as_str))).unwrap_or_default()
            };
            all.extend(words::split(&result, &when, self.place));
        }
        all
    }

    /// A function that works on a list word by word.
    fn map(
        &mut self,
        arguments: &[&Text],
        list: &Text,
        apply: impl Fn(&[&str], &str) -> String,
    ) -> Vec<Word> {
        let list = self.list(list);
        self.map_with(arguments, &list, apply)
    }

    fn map_with(
        &mut self,
        arguments: &[&Text],
        list: &[Word],
        apply: impl Fn(&[&str], &str) -> String,
    ) -> Vec<Word> {
        let mut all = Vec::new();
        for (texts, when) in self.combinations(arguments) {
            let texts: Vec<&str> = texts.iter().map(String::as_str).collect();
            let is_unknown = texts.iter().any(|text| text.contains(UNKNOWN));
            let size: usize = texts.iter().map(|text| text.len()).sum();
            for word in restricted(list.to_vec(), &when) {
                if !self.scope.spend(size + word.text.len()) {
                    return self.unknown();
                }
                let result = if is_unknown || word.is_unknown() {
                    UNKNOWN.into()
                } else {
                    apply(&texts, &word.text)
                };
                all.extend(words::split(&result, &word.when, word.place));
            }
        }
        all
    }

    fn filter(&mut self, patterns: &Text, list: &Text, keeps_matches: bool) -> Vec<Word> {
        let patterns = self.list(patterns);
        let mut list = self.list(list);
        if !self.scope.spend(patterns.len() * list.len()) {
            return self.unknown();
        }
        for word in list.iter_mut().filter(|word| !word.is_unknown()) {
            let mut matches = Guard::never();
            for pattern in &patterns {
                if pattern.is_unknown() {
                    matches.widen(&pattern.when.and(&Guard::doubtful(pattern.place)));
                } else if stem_of(&pattern.text, &word.text).is_some() {
                    matches.widen(&pattern.when);
                }
            }
            if !keeps_matches {
                matches = matches.negated();
            }
            word.when = word.when.and(&matches);
        }
        list.retain(|word| !word.when.is_never());
        list
    }

    /// Expands the text only if it can matter, as a function may call itself in one branch.
    fn expand_when(&mut self, text: &Text, when: &Guard) -> Vec<Word> {
        if when.is_never() {
            return Vec::new();
        }
        let place = self.place;
        restricted(
            self.scope.under(when, |scope| scope.expand(text, place)),
            when,
        )
    }

    fn choose(&mut self, test: &Text, then: &Text, otherwise: &Text) -> Vec<Word> {
        let holds = when_not_empty(&self.expand(test));
        let mut all = self.expand_when(then, &holds);
        all.extend(self.expand_when(otherwise, &holds.negated()));
        all
    }

    fn and(&mut self, tests: &[Text], last: &Text) -> Vec<Word> {
        let mut holds = Guard::always();
        for test in tests {
            holds = when_not_empty(&self.expand_when(test, &holds));
        }
        self.expand_when(last, &holds)
    }

    fn or(&mut self, arguments: &[Text]) -> Vec<Word> {
        let mut all = Vec::new();
        for argument in arguments {
            let all_empty = when_not_empty(&all).negated();
            all.extend(self.expand_when(argument, &all_empty));
        }
        all
    }

    fn foreach(&mut self, name: &Text, list: &Text, body: &Text) -> Vec<Word> {
        let Some(name) = name.as_literal() else {
            return self.unknown();
        };
        let mut all = Vec::new();
        for word in self.list(list) {
            // What comes of an optional word is cited at the line that has its condition.
            let place = if word.when.is_always() {
                self.place
            } else {
                word.place
            };
            let binding = (name.into(), vec![Word::new(word.text, word.place)]);
            let expand = |scope: &mut Scope| scope.under(&word.when, |it| it.expand(body, place));
            let words = self.scope.with_bindings(vec![binding], expand);
            all.extend(restricted(words, &word.when));
        }
        all
    }

    fn user_function(&mut self, name: &Text, arguments: &[Text]) -> Vec<Word> {
        let name = name.as_literal().unwrap_or_default();
        if !self.scope.variables.contains_key(name) {
            return self.unknown();
        }
        let mut bindings = Vec::new();
        for (argument, number) in arguments.iter().zip(1..) {
            bindings.push((format!("{number}"), self.expand(argument)));
        }
        let place = self.place;
        self.scope
            .with_bindings(bindings, |scope| scope.value(name, place))
    }
}

fn words_of(text: &str) -> impl Iterator<Item = &str> {
    text.split_whitespace()
        .filter(|word| !words::is_layout(word))
}

fn patsubst(from: &str, to: &str, word: &str) -> String {
    match stem_of(from, word) {
        Some(stem) if from.contains('%') => fill_stem(to, stem),
        Some(_) => to.into(),
        None => word.into(),
    }
}

fn suffix(path: &str) -> &str {
    let name = split(path).1;
    name.rfind('.').map_or("", |dot| &name[dot..])
}

/// The paths that match, each spelled with the pattern's own folder.
fn wildcard(tree: &Path, pattern: &str) -> String {
    if !pattern.contains(['*', '?', '[']) {
        let exists = tree.join(pattern).exists();
        return if exists { pattern } else { "" }.into();
    }
    let root = glob::Pattern::escape(&tree.to_string_lossy());
    let mut found = String::new();
    let paths = glob::glob(&format!("{root}/{pattern}"));
    for path in paths.into_iter().flatten().flatten() {
        let path = path.strip_prefix(tree).unwrap_or(&path);
        found += &format!("{} ", path.display());
    }
    found
}

fn sorted(mut words: Vec<Word>) -> Vec<Word> {
    words.sort_by(|a, b| a.text.cmp(&b.text));
    words.dedup_by(|later, first| {
        let is_repeat = later.text == first.text;
        if is_repeat {
            first.when.widen(&later.when);
        }
        is_repeat
    });
    words
}
