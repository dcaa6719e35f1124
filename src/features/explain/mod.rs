//! Proofs, fixes and lint.

mod advice;
mod lint;
mod proof;
