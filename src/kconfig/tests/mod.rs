//! Properties of Kconfig on random small models, in every dialect that evaluates differently.
//! What each construct means is tested by the transcripts in `tests/fixtures`.

mod evaluation;
mod harm;
mod samples;
mod solving;
