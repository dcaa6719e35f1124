//! Many lower-case texts in one buffer, so that a word is found in all of them in one pass.

use memchr::memmem::Finder;

use crate::source::readable;

#[derive(Default)]
pub struct Texts {
    /// Each entry ends in a newline, which no word has.
    buffer: String,
    ends: Vec<usize>,
}

impl Texts {
    pub fn push(&mut self, text: &str) {
        let start = self.buffer.len();
        if text.is_ascii() {
            self.buffer += text;
            self.buffer[start..].make_ascii_lowercase();
        } else {
            self.buffer += &readable(text).to_lowercase();
        }
        self.buffer.push('\n');
        self.ends.push(self.buffer.len());
    }

    pub fn get(&self, entry: usize) -> &str {
        let start = if entry == 0 { 0 } else { self.ends[entry - 1] };
        &self.buffer[start..self.ends[entry] - 1]
    }

    /// The entries that have the word, in order.
    pub fn having(&self, word: &str) -> Vec<usize> {
        let finder = Finder::new(word);
        let (mut entries, mut from) = (Vec::new(), 0);
        while let Some(offset) = finder.find(&self.buffer.as_bytes()[from..]) {
            let entry = self.ends.partition_point(|end| *end <= from + offset);
            entries.push(entry);
            from = self.ends[entry];
        }
        entries
    }
}
