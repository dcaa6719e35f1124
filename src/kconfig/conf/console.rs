//! Where conf's questions go, and which of them are asked.

use crate::model::Tri;

pub trait Console {
    fn say(&mut self, text: &str);
    /// The next line without its newline, or `None` at the end of input.
    fn hear(&mut self) -> Option<String>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Asking {
    Everything,
    New,
    /// Every question is answered by this level, as far as allowed, or else by its default.
    Nobody(Option<Tri>),
}
