//! The language of GNU make 4, run for all configurations at once: variability-aware execution.
//!
//! A value is a list of words, each with the guard under which it is there. Both branches of a
//! conditional are run, each under its guard. No command is ever run: what only a command could
//! tell is the unknown word. Blanks only separate words, and how many there were is not kept.
//!
//! | File | Job |
//! | --- | --- |
//! | `syntax` | Text to statements |
//! | `words` | Guarded words, and the texts that they can add up to |
//! | `scope` | The variables, and expanding a text with them |
//! | `functions` | `$(subst ...)` and the rest |
//! | `statements` | Conditionals, assignments, includes and rules |
//! | `eval` | `$(eval ...)`, which makes statements of words |
//! | `run` | One invocation, and the lists that it leaves |
//! | `assigned` | Plain values of variables, before there is a configuration |

mod assigned;
mod eval;
mod functions;
mod run;
mod scope;
mod statements;
mod syntax;
mod words;

pub use assigned::Invocation;
pub use run::Run;
pub use scope::{Context, Rule, Variables};
pub use words::{Word, fill_stem, stem_of};
