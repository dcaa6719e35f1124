//! The source files that no makefile lists, but that another one has an `#include` of.
//!
//! Such a file may be included from anywhere in the tree, so every source is searched.

use std::collections::BTreeSet;
use std::path::Path;

use memchr::memmem;

use super::c::{Conditionals, Headers, Translator, cleaned, directives, line_ends, never_holds};
use super::paths::split;
use crate::model::{CitedLine, Condition, Engine, Test, map_in_parallel};
use crate::source;

/// Files that all include each other would otherwise make chains without number.
const MAX_CHAINS: usize = 10_000;

/// One `#include` of a source file.
pub struct Inclusion {
    pub includer: String,
    pub included: String,
    line: u32,
    /// The expressions of the `#if`s around it.
    tests: Vec<String>,
}

pub struct Inclusions(Vec<Inclusion>);

impl Inclusions {
    /// `stems` are the paths of the compiled sources, without their suffixes.
    pub fn read(tree: &Path, arch: &str, stems: &[&str]) -> Inclusions {
        let mut headers = Headers::new(tree, arch);
        let mut all = Vec::new();
        let mut seen: BTreeSet<String> = stems.iter().map(|it| it.to_string()).collect();
        let mut unread: Vec<String> = seen.iter().cloned().collect();
        while !unread.is_empty() {
            let found = map_in_parallel(&unread, &mut |_, _| {}, |stem| written_in(tree, stem));
            unread.clear();
            for mut inclusion in found.into_iter().flatten() {
                let near = headers.find(&inclusion.included, &inclusion.includer);
                // Some makefiles add the top of the tree to the folders that are searched.
                let Some(path) = near.or_else(|| headers.find(&inclusion.included, "")) else {
                    continue;
                };
                let stem = path.rsplit_once('.').map_or(&*path, |(stem, _)| stem);
                if seen.insert(stem.into()) {
                    unread.push(stem.into());
                }
                inclusion.included = path;
                all.push(inclusion);
            }
        }
        Inclusions(all)
    }

    /// Each chain of inclusions that ends in a file which `is_wanted` accepts, the innermost first.
    pub fn chains(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<Vec<&Inclusion>> {
        let last = self.0.iter().filter(|it| is_wanted(&it.included));
        let mut chains: Vec<Vec<&Inclusion>> = last.map(|it| vec![it]).collect();
        let mut index = 0;
        while let Some(chain) = chains.get(index).cloned() {
            index += 1;
            let includer = &chain[chain.len() - 1].includer;
            for outer in self.0.iter().filter(|it| it.included == *includer) {
                let is_loop = chain
                    .iter()
                    .any(|it| it.included == outer.includer || it.includer == outer.includer);
                if !is_loop && chains.len() < MAX_CHAINS {
                    chains.push([&chain[..], &[outer]].concat());
                }
            }
        }
        chains
    }
}

impl Inclusion {
    pub fn excerpt(&self) -> CitedLine {
        CitedLine {
            subject: split(&self.included).1.into(),
            file: self.includer.clone(),
            line: self.line,
        }
    }

    /// When the directive counts, given that its file is compiled.
    pub fn condition(&self, engine: &dyn Engine) -> Condition {
        let translator = Translator {
            engine,
            excerpt: self.excerpt(),
            otherwise: Condition::Test(Test::Unknown, self.excerpt().into()),
        };
        translator.all(&self.tests)
    }
}

/// The inclusions in one source file. Each still has the name as it is written, after a `"` or `<`.
fn written_in(tree: &Path, stem: &str) -> Vec<Inclusion> {
    let read = |suffix| {
        let path = format!("{stem}.{suffix}");
        Some((source::read_bytes(&tree.join(&path)).ok()?, path))
    };
    let Some((bytes, path)) = read("c").or_else(|| read("S")) else {
        return Vec::new();
    };
    let mut ends = memmem::find_iter(&bytes, &path[stem.len()..]);
    if !ends.any(|at| matches!(bytes.get(at + 2), Some(b'"' | b'>'))) {
        return Vec::new();
    }
    let text = cleaned(&bytes);
    let mut conditionals = Conditionals::default();
    let mut found = Vec::new();
    for directive in directives(&text) {
        conditionals.take(&directive);
        if let Some(name) = directive.included()
            && name.ends_with(&path[stem.len()..])
            && let tests = conditionals.tests()
            && !tests.iter().any(|test| never_holds(test))
        {
            found.push(Inclusion {
                includer: path.clone(),
                included: name.into(),
                line: 1 + line_ends(&text.as_bytes()[..directive.range.start]),
                tests,
            });
        }
    }
    found
}
