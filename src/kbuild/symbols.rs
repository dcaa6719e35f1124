//! What the `CONFIG_` variables of makefiles stand for in the model.
//!
//! A switch stays symbolic. A number or a string has the value that it had when the makefiles were
//! read. A name that the model lacks is kept, so that an answer can say what is missing.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::guard::{Guard, Symbol};
use crate::model::{Engine, Kind, Levels, OptionId, Test, Tri};

pub const PREFIX: &str = "CONFIG_";

#[derive(Default)]
pub struct Symbols {
    by_name: FxHashMap<Arc<str>, Symbol>,
    entries: Vec<(Arc<str>, Option<OptionId>)>,
}

impl Symbols {
    /// Each text that `$(CONFIG_name)` can have besides the empty one, and when it has that.
    pub fn values(&mut self, engine: &dyn Engine, name: &str) -> Vec<(String, Guard)> {
        let option = engine.find(name);
        if let Some(option) = option
            && !engine.kind(option).is_switch()
        {
            if !engine.is_saved(option) {
                return Vec::new();
            }
            return vec![(engine.value(option).to_string(), Guard::always())];
        }
        let symbol = self.intern(name, option);
        if option.is_some_and(|option| engine.kind(option) == Kind::Bool) {
            // A bool is never m. Counting m with y makes "y or not y" come out as always.
            return vec![("y".into(), Guard::level(symbol, Levels::ON))];
        }
        let value = |level: Tri| {
            let when = Guard::level(symbol, Levels::only(level));
            (level.as_str().into(), when)
        };
        Levels::ON.iter().map(value).collect()
    }

    fn intern(&mut self, name: &str, option: Option<OptionId>) -> Symbol {
        if let Some(symbol) = self.by_name.get(name) {
            return *symbol;
        }
        let (symbol, name) = (Symbol(self.entries.len() as u32), Arc::<str>::from(name));
        self.entries.push((name.clone(), option));
        self.by_name.insert(name, symbol);
        symbol
    }

    pub fn test(&self, symbol: Symbol, levels: Levels) -> Test {
        match &self.entries[symbol.0 as usize] {
            (_, Some(option)) => Test::Level(*option, levels),
            (name, None) => Test::Undefined(name.clone(), levels),
        }
    }
}
