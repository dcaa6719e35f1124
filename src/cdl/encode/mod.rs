//! CDL as a Boolean circuit from the user's values to each entity's activity, switch and data.
//!
//! Data is one-hot over a finite domain (`domains`), with one more case for any other value. What
//! is asked of that case can come out either way, and a cycle may rest in any state that fits its
//! equations. So the formula may allow too much, but never too little.

mod circuit;
mod domains;
mod entities;
mod expressions;
mod term;

pub use circuit::Circuit;
