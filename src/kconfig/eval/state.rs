//! What a configuration stores for each symbol and each choice.

use crate::kconfig::Dialect;
use crate::model::{OptionId, Tri, Value};

/// What the user or the saved file said about a symbol. It counts only while a prompt is visible.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct UserValue {
    pub value: Option<Value>,
    /// Later values have higher numbers. Within a choice, that decides.
    pub order: u32,
    /// It is no choice of the user's, but a default of an older model that the file has kept.
    pub is_old_default: bool,
}

/// What a modal choice remembers of its members' lines.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct UserChoice {
    pub is_set: bool,
    pub mode: Tri,
    pub selection: Option<OptionId>,
}

/// All that evaluation found for one symbol. The names are those of conf and of Kconfiglib.
#[derive(Clone, Debug, PartialEq)]
pub struct SymbolState {
    pub value: Value,
    /// The most that the user can set.
    pub visibility: Tri,
    /// The most that its `depends on` allows.
    pub direct_dep: Tri,
    /// The least that any `select` forces.
    pub rev_dep: Tri,
    /// The least that any `imply` suggests.
    pub weak_rev_dep: Tri,
    /// Whether the saved file has a line for it.
    pub is_written: bool,
}

impl UserChoice {
    pub const EMPTY: UserChoice = UserChoice {
        is_set: true,
        mode: Tri::N,
        selection: None,
    };

    /// Takes in the next line about a member. For the conf of Linux 6.1, an m behind a y unsets
    /// the whole choice.
    pub fn read_line(&mut self, member: OptionId, value: Tri, dialect: &Dialect) {
        match value {
            Tri::Y => self.selection = Some(member),
            Tri::M if dialect.last_line_sets_mode => self.mode = Tri::M,
            Tri::M if self.mode == Tri::Y => self.is_set = false,
            _ => {}
        }
        self.mode = self.mode.max(value);
    }
}

impl SymbolState {
    /// A symbol that nothing shows, selects or restricts.
    pub fn hidden(value: Value) -> SymbolState {
        SymbolState {
            value,
            visibility: Tri::N,
            direct_dep: Tri::Y,
            rev_dep: Tri::N,
            weak_rev_dep: Tri::N,
            is_written: false,
        }
    }
}
