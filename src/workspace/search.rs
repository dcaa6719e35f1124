//! Finding options by name, prompt or help, fast enough to do on every key.

use memchr::memmem::Finder;
use nucleo_matcher::{Config, Matcher, Utf32Str};

use crate::model::{Engine, NodeId, NodeKind};

/// Lower-case copies of all that can be found, one entry after another.
pub struct Index {
    nodes: Vec<NodeId>,
    names: Texts,
    prompts: Texts,
    helps: Texts,
    matcher: Matcher,
}

#[derive(Default)]
struct Texts {
    bytes: Vec<u8>,
    ends: Vec<u32>,
}

/// How an entry matches, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    Name,
    NameStart,
    InName,
    InPrompt,
    InHelp,
    /// The letters occur in the name in this order, so far from ideally.
    Fuzzy(u16),
}

/// Shorter words occur in every help text, and in some order in every name.
const SHORTEST_LOOSE_QUERY: usize = 3;

impl Texts {
    fn push(&mut self, text: &str) {
        let start = self.bytes.len();
        match text.is_ascii() {
            true => self.bytes.extend(text.as_bytes()),
            false => self
                .bytes
                .extend(crate::source::readable(text).to_lowercase().as_bytes()),
        }
        self.bytes[start..].make_ascii_lowercase();
        self.bytes.push(b'\n');
        self.ends.push(self.bytes.len() as u32);
    }

    fn get(&self, entry: usize) -> &[u8] {
        &self.bytes[entry
            .checked_sub(1)
            .map_or(0, |before| self.ends[before] as usize)
            ..self.ends[entry] as usize - 1]
    }

    /// For each entry, whether it has the word.
    fn having(&self, word: &str) -> Vec<bool> {
        let (finder, mut found, mut from, mut entry) =
            (Finder::new(word), vec![false; self.ends.len()], 0, 0);
        while let Some(offset) = finder.find(&self.bytes[from..]) {
            entry += self.ends[entry..]
                .iter()
                .take_while(|end| **end as usize <= from + offset)
                .count();
            found[entry] = true;
            from = self.ends[entry] as usize;
        }
        found
    }
}

impl Index {
    pub fn new(engine: &dyn Engine) -> Index {
        let tree = engine.tree();
        let mut index = Index {
            nodes: Vec::new(),
            names: Texts::default(),
            prompts: Texts::default(),
            helps: Texts::default(),
            matcher: Matcher::new(Config::DEFAULT),
        };
        let headings = tree
            .ids()
            .skip(1)
            .filter(|node| matches!(tree[*node].kind, NodeKind::Menu | NodeKind::Choice))
            .map(|node| (node, ""));
        let options = engine
            .options()
            .iter()
            .filter_map(|option| Some((engine.main_node(*option)?, engine.name(*option))));
        for (node, name) in options.chain(headings) {
            index.nodes.push(node);
            index.names.push(name);
            index
                .prompts
                .push(tree[node].prompt.as_deref().unwrap_or_default());
            index.helps.push(tree[node].help.map_or("", |help| {
                engine.sources().slice(tree[node].place.file, help)
            }));
        }
        index
    }

    /// The exact name first; then names and prompts, help, and loose matches, in each of which what
    /// can be changed comes before what cannot.
    pub fn search(&mut self, engine: &dyn Engine, query: &str) -> Vec<NodeId> {
        let query = engine
            .bare_name(&query.trim().to_uppercase())
            .to_lowercase();
        let words: Vec<&str> = query.split_whitespace().collect();
        let (as_name, is_loose) = (words.join("_"), query.len() >= SHORTEST_LOOSE_QUERY);
        let mut matches = vec![words.first().map(|_| Match::InName); self.nodes.len()];
        for word in &words {
            let places = [
                (Match::InName, &self.names),
                (Match::InPrompt, &self.prompts),
                (Match::InHelp, &self.helps),
            ];
            let found: Vec<_> = places
                .into_iter()
                .filter(|(place, _)| is_loose || *place != Match::InHelp)
                .map(|(place, texts)| (place, texts.having(word)))
                .collect();
            for (entry, so_far) in matches.iter_mut().enumerate() {
                *so_far = so_far
                    .zip(found.iter().find(|(_, has)| has[entry]))
                    .map(|(so_far, (place, _))| so_far.max(*place));
            }
        }
        let letters = words.concat();
        let mut hits = Vec::new();
        for (entry, found) in matches.into_iter().enumerate() {
            let name = self.names.get(entry);
            let found = match found {
                Some(_) if name == as_name.as_bytes() => Some(Match::Name),
                Some(_) if name.starts_with(as_name.as_bytes()) => Some(Match::NameStart),
                None if is_loose && letters.is_ascii() && name.is_ascii() => {
                    let score = self
                        .matcher
                        .fuzzy_match(Utf32Str::Ascii(name), Utf32Str::Ascii(letters.as_bytes()));
                    score.map(|score| Match::Fuzzy(u16::MAX - score))
                }
                found => found,
            };
            let Some(found) = found else { continue };
            let node = self.nodes[entry];
            let option = engine.tree()[node].option.filter(|_| !name.is_empty());
            let group = [Match::Name, Match::InPrompt, Match::InHelp]
                .into_iter()
                .filter(|last| found > *last)
                .count();
            let is_changeable = option.map_or_else(
                || engine.is_visible(node),
                |option| engine.is_changeable(option),
            );
            hits.push((
                (
                    group,
                    !is_changeable,
                    engine.tree()[node].prompt.is_none(),
                    found,
                    name.len(),
                ),
                node,
            ));
        }
        hits.sort_unstable();
        hits.into_iter()
            .map(|(_, node)| node)
            .filter(|node| engine.is_listed(*node))
            .collect()
    }
}
