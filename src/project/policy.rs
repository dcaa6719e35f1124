//! Reads a policy, which is a FORMULA domain, and holds a configuration of any language against it.

use std::path::Path;

use crate::formula::{Judgement, judge};
use crate::model::{Engine, Goal};
use crate::source::{self, File, Result};

pub fn judge_by_policy(path: &Path, engine: &dyn Engine, values: &[Goal]) -> Result<Judgement> {
    let file = File::new(path.to_string_lossy(), path, source::read_named(path)?);
    judge(file, engine, values)
}
