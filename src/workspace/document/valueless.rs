//! Numbers that are on offer, and have neither a default nor a value from the user.
//!
//! Such a number is saved with nothing after its `=`. make then stops to ask for it, or the code
//! that uses it fails to compile.

use crate::model::{Engine, Kind, OptionId, Value};

pub fn lacks_value(engine: &dyn Engine, option: OptionId) -> bool {
    matches!(engine.kind(option), Kind::Int | Kind::Hex)
        && matches!(engine.value(option), Value::Text(text) if text.is_empty())
        && engine.is_changeable(option)
}

/// In the order of the menus.
pub fn valueless_numbers(engine: &dyn Engine) -> Vec<OptionId> {
    let options = engine.options().iter().copied();
    options.filter(|it| lacks_value(engine, *it)).collect()
}
