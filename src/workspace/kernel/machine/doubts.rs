//! What can be said of a kernel that was trimmed to a mere list, with no machine to hold it against.

use super::facts::{FACTS, PROFILE};
use crate::model::{Engine, Tri, abridged};
use crate::source::Diagnostic;
use crate::workspace::kernel::{Code, built};

/// A shorter list is likely written by hand, and then says nothing of a kernel.
const MIN_LOADED_MODULES: usize = 10;
const MAX_NAMED: usize = 4;
const ADVICE: &str = "a list lacks what its kernel has built in; --machine knows that too";

/// A warning for each sign that the trimmed kernel will not start.
pub fn trimming_doubts(
    code: &Code,
    before: &dyn Engine,
    after: &dyn Engine,
    modules: &[String],
) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for usual in &FACTS.usual {
        let condition = PROFILE.condition(before, &usual.needs, "");
        if condition.may_hold(before) && !condition.may_hold(after) {
            let message = format!("no {} is left", usual.what);
            warnings.push(Diagnostic::warning(message));
        }
    }
    let is_built_in = |name: &&String| {
        let matches = code.kbuild.find_module(name);
        matches.is_ok_and(|matches| built(before, &matches) == Some(Tri::Y))
    };
    let built_in = Vec::from_iter(modules.iter().filter(is_built_in));
    if !built_in.is_empty() && modules.len() >= MIN_LOADED_MODULES {
        let names = abridged(built_in.into_iter(), MAX_NAMED, " ");
        let message = format!("the list is from another kernel, as this one has built in: {names}");
        warnings.push(Diagnostic::warning(message));
    }
    if let Some(last) = warnings.pop() {
        warnings.push(last.note(ADVICE));
    }
    warnings
}
