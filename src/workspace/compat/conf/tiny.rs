//! `make tinyconfig`: allnoconfig, and then the tree's fragments named `tiny.config`.

use std::path::Path;

use super::Run;
use crate::kconfig::Fill;
use crate::model::{Format, SavedLine, Storage, Tri};
use crate::source::Result;

/// Newer kernels keep these values during allnoconfig. Older ones mark them in Kconfig.
const BASE: &str = "kernel/configs/tiny-base.config";
const FRAGMENT: &str = "tiny.config";

impl Run<'_> {
    /// Returns that the saved file is out of date.
    pub(super) fn start_tiny(&mut self) -> Result<bool> {
        let fragments = self.project.read_fragments(Path::new(FRAGMENT));
        let fragments =
            fragments.map_err(|it| it.note("a tree without it has only --allnoconfig"))?;
        let base = self.project.read_optional(BASE)?;
        let base = base.map(|text| self.lines_of(BASE, &text));
        let mut all_off = self.config.clone();
        all_off.seed_as_conf(base.as_deref());
        all_off.fill(Fill::All(Tri::N));

        let mut lines = self.lines_of("allnoconfig", &all_off.render(Format::Full));
        for (name, text) in &fragments {
            // As in merge_config.sh, a line moves to the end, which matters in a choice.
            let added = self.lines_of(name, text);
            lines.retain(|old| added.iter().all(|new| new.goal.option != old.goal.option));
            lines.extend(added);
        }
        self.config.start_as_conf(Some(&lines));
        Ok(true)
    }

    fn lines_of(&self, name: &str, text: &str) -> Vec<SavedLine> {
        self.read(name, text).contents.requests
    }
}
