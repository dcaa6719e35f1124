//! Why a value cannot be had, which decisions to withdraw for it, and what is odd about a model.

mod advice;
mod lint;
mod proof;
mod question;
