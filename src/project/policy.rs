//! Reads a policy, which is a FORMULA domain, and holds a configuration of any language against it.

use std::path::Path;

use crate::formula::{Judgement, judge};
use crate::model::{Engine, Goal};
use crate::source::{self, File, Result};

pub fn judge_by_policy(path: &Path, engine: &dyn Engine, values: &[Goal]) -> Result<Judgement> {
    let file = File {
        name: path.display().to_string(),
        path: path.into(),
        text: source::read_named(path)?.into(),
        included_at: None,
    };
    judge(file, engine, values)
}
