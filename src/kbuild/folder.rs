//! What Kbuild makes of the variables of one folder's makefile, as Linux 6.12 does and as
//! Documentation/kbuild/makefiles.rst describes: the folders below it, its objects, and their parts.

use std::collections::BTreeMap;

use super::guard::Guard;
use super::make::{Rule, Run, Word, fill_stem, stem_of};
use super::paths::{joined, source_stem};
use crate::model::Tri;
use crate::source::Place;

/// How many rules may lie between an object and a source of it. The vDSO of x86 takes four.
const MAX_RULE_DEPTH: usize = 6;
const MAX_RULE_STEPS: usize = 2000;

/// The lists, which make starts as empty simple variables: what each holds, and at which level.
pub const LISTS: [(&str, Role, Tri); 9] = [
    ("obj-y", Role::Linked, Tri::Y),
    ("obj-m", Role::Linked, Tri::M),
    ("lib-y", Role::Unlinked, Tri::Y),
    ("lib-m", Role::Unlinked, Tri::Y),
    ("extra-y", Role::Unlinked, Tri::Y),
    ("always-y", Role::Unlinked, Tri::Y),
    ("always-m", Role::Unlinked, Tri::Y),
    ("subdir-y", Role::Folder, Tri::M),
    ("subdir-m", Role::Folder, Tri::M),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A module, or a part of the kernel's image if all folders above it are.
    Linked,
    /// Compiled whenever make enters the folder, as for a library.
    Unlinked,
    Folder,
}

/// The lines that name one thing.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub place: Place,
    /// When the line puts it in a list that ends in `-y` or `-objs`.
    pub as_y: Guard,
    /// When the line puts it in a list that ends in `-m`.
    pub as_m: Guard,
}

/// An entry of a list, which is a module if it is listed as one.
#[derive(Debug)]
pub struct Object {
    /// From the top of the tree, without `.o`.
    pub stem: String,
    pub role: Role,
    pub listing: Listing,
    pub parts: Vec<Part>,
}

/// A source file that is compiled for an object.
#[derive(Clone, Debug)]
pub struct Part {
    pub stem: String,
    pub listing: Listing,
}

#[derive(Default)]
pub struct Contents {
    pub folders: Vec<(String, Listing)>,
    pub objects: Vec<Object>,
}

impl Listing {
    pub fn add(&mut self, level: Tri, when: &Guard, place: Place) {
        let known = self.lines.iter().position(|line| line.place == place);
        let index = known.unwrap_or(self.lines.len());
        if known.is_none() {
            self.lines.push(Line {
                place,
                as_y: Guard::never(),
                as_m: Guard::never(),
            });
        }
        match level {
            Tri::M => self.lines[index].as_m.widen(when),
            _ => self.lines[index].as_y.widen(when),
        }
    }

    fn restricted(&self, guard: &Guard) -> Listing {
        let mut listing = self.clone();
        for line in &mut listing.lines {
            line.as_y = line.as_y.and(guard);
            line.as_m = line.as_m.and(guard);
        }
        listing
    }
}

/// Reads the lists of a run that has been through the folder's makefile.
pub fn contents(run: &mut Run, folder: &str) -> Contents {
    let mut listings: BTreeMap<(Role, String), Listing> = BTreeMap::new();
    for (list, role, level) in LISTS {
        let words = match role {
            // No module comes of these lists, whose unknown words are mostly tests of headers.
            Role::Unlinked => run.known_words(list),
            _ => run.list(list),
        };
        for Word { text, when, place } in words {
            let key = match text.strip_suffix(".o") {
                _ if role == Role::Folder || text.ends_with('/') => {
                    (Role::Folder, joined(folder, &text))
                }
                Some(name) => (role, name.into()),
                None => continue,
            };
            listings.entry(key).or_default().add(level, &when, place);
        }
    }
    let mut contents = Contents::default();
    for ((role, name), listing) in listings {
        if role == Role::Folder {
            contents.folders.push((name, listing));
            continue;
        }
        let mut parts = parts(run, folder, &name, role, listing.lines[0].place);
        if !run.rules().is_empty() {
            let made = parts.iter().flat_map(|part| made_from(run.rules(), part));
            parts.extend(made.collect::<Vec<_>>());
        }
        contents.objects.push(Object {
            stem: joined(folder, &name),
            role,
            listing,
            parts,
        });
    }
    contents
}

/// The members of a composite object; and the object itself, when it is not composite.
fn parts(run: &mut Run, folder: &str, name: &str, role: Role, place: Place) -> Vec<Part> {
    let mut members: BTreeMap<String, Listing> = BTreeMap::new();
    let mut is_composite = Guard::never();
    if role == Role::Linked {
        for (suffix, level) in [("objs", Tri::Y), ("y", Tri::Y), ("m", Tri::M), ("", Tri::N)] {
            for word in run.list(&format!("{name}-{suffix}")) {
                is_composite.widen(&word.when);
                if let Some(member) = word.text.strip_suffix(".o")
                    && level.is_on()
                {
                    let listing = members.entry(joined(folder, member)).or_default();
                    listing.add(level, &word.when, word.place);
                }
            }
        }
    }
    let is_plain = is_composite.negated();
    if !is_plain.is_never() {
        let listing = members.entry(joined(folder, name)).or_default();
        listing.add(Tri::Y, &is_plain, place);
    }
    let part = |(stem, listing)| Part { stem, listing };
    members.into_iter().map(part).collect()
}

/// The other sources that the makefile's own rules make a part from, as `%.stub.o: %.o` does.
fn made_from(rules: &[Rule], part: &Part) -> Vec<Part> {
    let mut found: Vec<Part> = Vec::new();
    let mut waiting = vec![(format!("{}.o", part.stem), Guard::always(), 0)];
    for _ in 0..MAX_RULE_STEPS {
        let Some((target, when, depth)) = waiting.pop() else {
            break;
        };
        if let Some(stem) = source_stem(&target).filter(|stem| *stem != part.stem) {
            let listing = part.listing.restricted(&when);
            match found.iter_mut().find(|known| known.stem == stem) {
                Some(known) => {
                    for line in listing.lines {
                        known.listing.add(Tri::Y, &line.as_y, line.place);
                        known.listing.add(Tri::M, &line.as_m, line.place);
                    }
                }
                None => found.push(Part {
                    stem: stem.into(),
                    listing,
                }),
            }
        }
        if depth == MAX_RULE_DEPTH {
            continue;
        }
        // Kbuild's own rule makes an object from the C file of its name, which may be generated.
        if let Some(stem) = target.strip_suffix(".o") {
            waiting.push((format!("{stem}.c"), when.clone(), depth + 1));
        }
        for rule in rules {
            let Some(stem) = stem_of(&rule.target, &target) else {
                continue;
            };
            for word in rule.prerequisites.iter().filter(|word| !word.is_unknown()) {
                let when = when.and(&word.when);
                if !when.is_never() {
                    waiting.push((fill_stem(&word.text, stem), when, depth + 1));
                }
            }
        }
    }
    found
}
