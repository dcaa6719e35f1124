//! Matches a query against every option and menu, and ranks the hits.

use nucleo_matcher::{Config, Matcher, Utf32Str};

use super::query::{Query, joined, other_form};
use super::texts::Texts;
use crate::model::{Engine, NodeId, NodeKind, Value, is_misspelling};

/// Shorter words occur in every help text, and in some order in every name.
const MIN_LOOSE_QUERY_LENGTH: usize = 3;

const MAX_NEAR_MISSES: usize = 8;

/// Each of the texts has one entry for each node.
pub struct Index {
    nodes: Vec<NodeId>,
    names: Texts,
    prompts: Texts,
    helps: Texts,
    /// The name and the prompt, each without its `_` and `-`.
    joined: Texts,
    matcher: Matcher,
}

/// The best first.
#[derive(Default)]
pub struct Found {
    pub hits: Vec<NodeId>,
    /// The hits whose name or prompt has the query. They come first.
    pub named: usize,
    /// Names that only have the query's letters in order, or of which it is a misspelling.
    pub near_misses: Vec<NodeId>,
}

/// How an entry matches, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    Name,
    /// The query is whole words of the name, as `nvme` is of `BLK_DEV_NVME` and `aesni` of `AES_NI`.
    WordsOfName,
    WordOfPrompt,
    InName,
    InPrompt,
    InValue,
    /// The name or the prompt has another form of the word.
    OtherForm,
    InHelp,
    /// The letters occur in the name in this order. Lower is closer, and 0 is a misspelling.
    Fuzzy(u16),
}

/// The better hit is the lesser. Fields count in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    tier: u8,
    is_locked: bool,
    lacks_prompt: bool,
    how: Match,
    /// The main option of a feature is nearer the top of the menus than its details.
    depth: usize,
    /// `SATA_AHCI` is what `ahci` means, and `AHCI_DWC` one kind of it.
    is_kind_of: bool,
    /// Of two names that have the words, the shorter is more about them.
    name_length: usize,
    node: NodeId,
}

impl Match {
    /// Within a tier, what can be changed comes before what cannot.
    fn tier(self) -> u8 {
        match self {
            Match::Name => 0,
            Match::InHelp => 2,
            Match::Fuzzy(_) => 3,
            _ => 1,
        }
    }
}

impl Index {
    pub fn new(engine: &dyn Engine) -> Index {
        let mut index = Index {
            nodes: Vec::new(),
            names: Texts::default(),
            prompts: Texts::default(),
            helps: Texts::default(),
            joined: Texts::default(),
            matcher: Matcher::new(Config::DEFAULT),
        };
        for option in engine.options().iter().copied() {
            if let Some(node) = engine.main_node(option) {
                index.add(engine, node, engine.name(option));
            }
        }
        for node in engine.tree().ids().skip(1) {
            if matches!(engine.tree()[node].kind, NodeKind::Menu | NodeKind::Choice) {
                index.add(engine, node, "");
            }
        }
        index
    }

    fn add(&mut self, engine: &dyn Engine, node: NodeId, name: &str) {
        let entry = &engine.tree()[node];
        let prompt = entry.prompt.as_deref().unwrap_or_default();
        let help = entry
            .help
            .map(|it| engine.sources().slice(entry.place.file, it));
        self.nodes.push(node);
        self.names.push(name);
        self.prompts.push(prompt);
        self.helps.push(help.unwrap_or_default());
        self.joined.push(&joined(&format!("{name} {prompt}")));
    }

    pub fn search(&mut self, engine: &dyn Engine, typed: &str) -> Found {
        let matches = match Query::new(engine, typed) {
            Query::Words(words) if words.is_empty() => return Found::default(),
            Query::Words(words) => self.match_words(engine, &words),
            Query::Pattern(regex) => {
                let names = (0..self.nodes.len()).map(|entry| self.names.get(entry));
                let is_match = |name: &str| !name.is_empty() && regex.is_match(name);
                names
                    .map(|name| is_match(name).then_some(Match::InName))
                    .collect()
            }
        };
        let ending = format!("_{}", typed.trim().to_uppercase());
        let mut hits = Vec::new();
        for (node, how) in self.nodes.iter().copied().zip(matches) {
            if let Some(how) = how
                && engine.is_listed(node)
            {
                hits.push(rank(engine, node, how, &ending));
            }
        }
        hits.sort_unstable();
        let mut found = Found::default();
        for Rank { how, node, .. } in hits {
            match how {
                Match::Fuzzy(_) if found.near_misses.len() == MAX_NEAR_MISSES => break,
                Match::Fuzzy(_) => found.near_misses.push(node),
                _ => found.hits.push(node),
            }
            found.named += usize::from(how < Match::InHelp);
        }
        found
    }

    /// An entry matches as well as its worst word does.
    fn match_words(&mut self, engine: &dyn Engine, words: &[String]) -> Vec<Option<Match>> {
        let letters = joined(&words.concat());
        let is_loose = letters.len() >= MIN_LOOSE_QUERY_LENGTH;
        let mut matches = vec![Some(Match::Name); self.nodes.len()];
        for word in words {
            for (so_far, how) in matches
                .iter_mut()
                .zip(self.match_word(engine, word, is_loose))
            {
                *so_far = so_far.zip(how).map(|(so_far, how)| so_far.max(how));
            }
        }
        for (entry, how) in matches.iter_mut().enumerate() {
            let name = self.names.get(entry);
            if how.is_none() && is_loose && is_misspelling(&words[0], name) {
                *how = Some(Match::Fuzzy(0));
            } else if how.is_none() && is_loose && letters.is_ascii() && name.is_ascii() {
                let [name, letters] = [name, &letters].map(|it| Utf32Str::Ascii(it.as_bytes()));
                let score = self.matcher.fuzzy_match(name, letters);
                *how = score.map(|score| Match::Fuzzy(u16::MAX - score));
            } else if how.is_none() || name.is_empty() {
                continue;
            } else if self.joined.get(entry).split(' ').next() == Some(&letters) {
                *how = Some(Match::Name);
            } else if *how < Some(Match::InHelp) && has_as_words(name, &letters) {
                *how = Some(Match::WordsOfName);
            } else if *how < Some(Match::InValue) && has_as_words(self.prompts.get(entry), &letters)
            {
                *how = Some(Match::WordOfPrompt);
            }
        }
        matches
    }

    fn match_word(&self, engine: &dyn Engine, word: &str, is_loose: bool) -> Vec<Option<Match>> {
        let mut places = vec![
            (Match::InName, self.names.having(word)),
            (Match::InPrompt, self.prompts.having(word)),
        ];
        if is_loose {
            places.push((Match::InValue, self.having_value(engine, word)));
            for form in [Some(word), other_form(word)].into_iter().flatten() {
                let form = joined(form);
                if !form.is_empty() {
                    places.push((Match::OtherForm, self.joined.having(&form)));
                }
            }
            places.push((Match::InHelp, self.helps.having(word)));
        }
        let mut matches = vec![None; self.nodes.len()];
        for (how, entries) in places {
            for entry in entries {
                matches[entry].get_or_insert(how);
            }
        }
        matches
    }

    /// Values change with every edit, so they are not in the index.
    fn having_value(&self, engine: &dyn Engine, word: &str) -> Vec<usize> {
        let word = word.trim_matches(['"', '\'']);
        let mut entries = Vec::new();
        for (entry, node) in self.nodes.iter().enumerate() {
            if let Some(option) = engine.tree()[*node].option
                && let Value::Text(text) = engine.value(option)
                && !word.is_empty()
                && text.to_lowercase().contains(word)
            {
                entries.push(entry);
            }
        }
        entries
    }
}

/// Whether the letters are those of one word of the text, or of several in a row.
fn has_as_words(text: &str, letters: &str) -> bool {
    let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric()).collect();
    (0..words.len()).any(|first| {
        let mut rest = letters;
        for word in &words[first..] {
            match rest.strip_prefix(word) {
                Some("") => return true,
                Some(shorter) => rest = shorter,
                None => break,
            }
        }
        false
    })
}

fn rank(engine: &dyn Engine, node: NodeId, how: Match, ending: &str) -> Rank {
    let entry = &engine.tree()[node];
    let is_changeable = match entry.named_option() {
        Some(option) => engine.is_changeable(option),
        None => engine.is_visible(node),
    };
    let name = match (how, entry.option) {
        (Match::WordsOfName, Some(option)) => engine.name(option),
        _ => "",
    };
    Rank {
        tier: how.tier(),
        is_locked: !is_changeable,
        lacks_prompt: entry.prompt.is_none(),
        how,
        depth: engine.tree().ancestors(node).count(),
        is_kind_of: !name.ends_with(ending),
        name_length: name.len(),
        node,
    }
}
