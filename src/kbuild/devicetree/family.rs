//! The options under which a tree's makefiles list its boards, as in `dtb-$(CONFIG_ARCH_SUNXI) +=`.
//! They are the options for the families of SoCs.

use std::collections::BTreeSet;

use super::boards::Boards;
use crate::kbuild::paths::{joined, split};
use crate::model::CitedLine;
use crate::source;

/// A makefile's line builds a board's blob if an option is on.
struct Listing {
    /// Its path, without a suffix.
    board: String,
    option: String,
    line: CitedLine,
}

impl Boards<'_> {
    /// The options of which a board needs one, each with the line that says so. A board from
    /// outside the tree goes by the tree's board that shares most of its root's compatibles.
    pub fn family_of(&self, name: &str, compatibles: &[&str]) -> Vec<(String, CitedLine)> {
        let mut listings = self.listings();
        let namesake = listings.iter().find(|it| split(&it.board).1 == name);
        let listing = namesake.or_else(|| self.most_alike(compatibles, &listings));
        let board = listing.map(|it| it.board.clone());
        listings.retain(|it| Some(&it.board) == board.as_ref());
        Vec::from_iter(listings.into_iter().map(|it| (it.option, it.line)))
    }

    /// The options of all families of this architecture.
    pub fn families(&self) -> BTreeSet<String> {
        self.listings().into_iter().map(|it| it.option).collect()
    }

    /// Of those that are alike, the first.
    fn most_alike<'l>(&self, compatibles: &[&str], listings: &'l [Listing]) -> Option<&'l Listing> {
        let quoted = Vec::from_iter(compatibles.iter().map(|it| format!("\"{it}\"")));
        let mut best = None;
        let mut most = 0;
        for listing in listings {
            if most == quoted.len() {
                break;
            }
            let text = source::read_bytes(&self.tree.join(format!("{}.dts", listing.board)));
            let text = text.unwrap_or_default();
            let is_shared = |it: &&String| memchr::memmem::find(&text, it.as_bytes()).is_some();
            let shared = quoted.iter().filter(is_shared).count();
            if shared > most {
                best = Some(listing);
                most = shared;
            }
        }
        best
    }

    fn listings(&self) -> Vec<Listing> {
        let own = self.own_boards();
        let mut folders = BTreeSet::from_iter(own.iter().map(|path| split(path).0));
        // A makefile may list the boards of the folders below it.
        let top = format!("arch/{}/boot/dts", self.arch);
        folders.insert(&top);
        let mut listings = Vec::new();
        for folder in folders {
            for (option, blobs, line) in self.lists_in(folder) {
                for board in blobs
                    .split_whitespace()
                    .filter_map(|it| it.strip_suffix(".dtb"))
                {
                    listings.push(Listing {
                        board: joined(folder, board),
                        option: option.clone(),
                        line: line.clone(),
                    });
                }
            }
        }
        listings
    }

    /// Each list of a folder's makefile that an option guards: the option, the words and the place.
    fn lists_in(&self, folder: &str) -> Vec<(String, String, CitedLine)> {
        let file = format!("{folder}/Makefile");
        let makefile = source::read_regular(&self.tree.join(&file)).unwrap_or_default();
        let mut lists = Vec::new();
        let mut lines = makefile.lines().zip(1..);
        while let Some((first, line)) = lines.next() {
            let rest = first.trim_start().strip_prefix("dtb-$(CONFIG_");
            let Some((option, words)) = rest.and_then(|it| it.split_once(')')) else {
                continue;
            };
            let mut words = words.replace('=', " ");
            while words.ends_with('\\') {
                words.pop();
                words += " ";
                words += lines.next().map_or("", |(more, _)| more);
            }
            let cited = CitedLine {
                subject: "the board".into(),
                file: file.clone(),
                line,
            };
            lists.push((option.into(), words, cited));
        }
        lists
    }
}
