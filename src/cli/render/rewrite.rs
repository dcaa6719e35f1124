//! What `--fix` and `--prune` have done to fragments.

use serde::Serialize;

use super::text;
use crate::model::{abridged, counted};
use crate::workspace::fragments::builds::{Amendment, Builds, Pruned};

const MAX_LISTED: usize = 24;
const MAX_NAMED: usize = 3;

#[derive(Serialize)]
pub struct Rewrite {
    /// The files that change.
    rewritten: Vec<String>,
    diff: String,
    /// False in a dry run.
    written: bool,
}

impl Rewrite {
    /// Take it before the files are saved.
    pub fn of(all: &Builds, is_dry_run: bool) -> Rewrite {
        Rewrite {
            rewritten: all.edited_files(),
            diff: all.diff(),
            written: !is_dry_run,
        }
    }

    /// Only a dry run shows it.
    pub fn diff_to_show(&self) -> String {
        if self.written {
            String::new()
        } else {
            self.diff.clone()
        }
    }

    pub fn conclusion(&self) -> String {
        let names = abridged(self.rewritten.iter(), MAX_NAMED, ", ");
        text::line(&match (self.rewritten.is_empty(), self.written) {
            (true, _) => "No change to the fragments".into(),
            (false, true) => format!("Rewrote {names}"),
            (false, false) => format!("Dry run: this would rewrite {names}"),
        })
    }
}

pub fn amendments(all: &Builds, amendments: &[Amendment], is_verbose: bool) -> String {
    let mut rows = Vec::new();
    for amendment in amendments {
        let file = all.file_name(amendment.file);
        let new = amendment.new.join(", ");
        let needed_by = abridged(amendment.needed_by.iter(), MAX_NAMED - 1, ", ");
        rows.push(match &amendment.old {
            Some(old) if old.starts_with('\u{FEFF}') => {
                format!("{file}: {new} loses its byte-order mark")
            }
            Some(old) => format!("{file}: {} becomes {new}", old.trim()),
            None if needed_by.is_empty() => format!("{file}: {new}, to keep it as it was"),
            None => format!("{file}: {new}, for {needed_by}"),
        });
    }
    text::first_lines(&rows, if is_verbose { usize::MAX } else { MAX_LISTED })
}

pub fn pruned(pruned: &Pruned, is_verbose: bool) -> String {
    if pruned.count == 0 {
        return String::new();
    }
    let count = counted(pruned.count, "line");
    let mut text = format!("Every build is the same without {count}\n");
    if !pruned.unmet.is_empty() {
        let most = if is_verbose { usize::MAX } else { MAX_NAMED };
        text += &text::line(&format!(
            "{} of them did not hold, with this tree and these tools: {}",
            pruned.unmet.len(),
            abridged(pruned.unmet.iter(), most, ", ")
        ));
    }
    for (asked, successor) in &pruned.renamed {
        text += &text::line(&format!("  to get what {asked} asked for, see {successor}"));
    }
    text
}
