//! What was made of a list, and whether that is enough.

use crate::source::{Diagnostic, Result, push_warning, without_colors};

pub struct List<'a> {
    file: &'a str,
    /// What it should list, in the singular.
    noun: &'static str,
    pub entries: Vec<String>,
    pub warnings: Vec<Diagnostic>,
    understood: usize,
    doubted: usize,
    first_doubted: Option<(u32, String)>,
}

/// The lines with their numbers, without colors and comments. Blank ones are left out.
pub fn numbered_lines(text: &str) -> Vec<(u32, String)> {
    let mut lines = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        // Files that were joined may differ in their line ends, and each have a byte-order mark.
        for part in line.split('\r') {
            let part = without_colors(part).replace('\u{FEFF}', "");
            let part = part.split(" # ").next().unwrap_or_default().trim_end();
            if !part.is_empty() && !part.trim_start().starts_with('#') {
                lines.push((number, part.into()));
            }
        }
    }
    lines
}

impl<'a> List<'a> {
    pub fn new(file: &'a str, noun: &'static str) -> List<'a> {
        List {
            file,
            noun,
            entries: Vec::new(),
            warnings: Vec::new(),
            understood: 0,
            doubted: 0,
            first_doubted: None,
        }
    }

    pub fn add(&mut self, entry: String) {
        self.understood += 1;
        self.entries.push(entry);
    }

    /// Adds what may as well be any word, and so counts against the list.
    pub fn add_doubtful(&mut self, entry: String, number: u32, line: &str) {
        self.doubt(number, line);
        self.entries.push(entry);
    }

    pub fn pass_over(&mut self, number: u32, line: &str) {
        self.doubt(number, line);
        let message = format!("this line names no {}, and is passed over", self.noun);
        let warning = Diagnostic::warning(message).at(self.file, number);
        push_warning(&mut self.warnings, warning.quoting(line));
    }

    fn doubt(&mut self, number: u32, line: &str) {
        self.doubted += 1;
        self.first_doubted.get_or_insert((number, line.into()));
    }

    /// Refuses a list that is mostly not understood. `advice` says what to give instead.
    pub fn accepted(self, advice: &str) -> Result<List<'a>> {
        match &self.first_doubted {
            Some((number, line)) if self.doubted > self.understood => {
                let share = if self.understood == 0 {
                    "none"
                } else {
                    "less than half"
                };
                let noun = self.noun;
                let message = format!("this is no list of {noun}s: {share} of it is understood");
                let error = Diagnostic::error(message).at(self.file, *number);
                Err(error.quoting(line).note(advice))
            }
            _ => Ok(self),
        }
    }
}
