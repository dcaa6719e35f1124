//! What is known while one formula is being built.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::Term;
use crate::cdl::eval::{State, data_value};
use crate::cdl::model::Model;
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::{Class, Id};
use crate::model::{Goal, Value};
use crate::solver::Lit;

/// An interface is counted exactly up to here.
pub const MAX_COUNT: usize = 48;

pub struct Circuit<'a> {
    pub(super) state: &'a State,
    pub(super) model: &'a Model,
    /// The values that the formula must be able to express.
    pub(super) mentioned: Vec<&'a Goal>,
    /// The entities whose conflicts the search puts up with.
    pub(super) tolerated: FxHashSet<Id>,
    // What has been encoded so far, by entity.
    pub(super) domains: FxHashMap<Id, Rc<Domain>>,
    pub(super) data: FxHashMap<Id, Term>,
    pub(super) defaults: FxHashMap<Id, Term>,
    pub(super) conflicts: FxHashMap<Id, Lit>,
}

/// The values of an entity's data that the formula tells apart.
pub struct Domain {
    pub members: Vec<Datum>,
    /// What a fix may set, the nearest to the present value first.
    pub offered: Vec<Value>,
    /// Whether the user could set anything else without a conflict.
    pub is_open: bool,
}

impl Domain {
    pub fn has(&self, datum: &Datum) -> bool {
        let value = data_value(datum);
        self.members
            .iter()
            .any(|member| data_value(member) == value)
    }
}

impl<'a> Circuit<'a> {
    pub fn new(
        state: &'a State,
        mentioned: Vec<&'a Goal>,
        tolerated: FxHashSet<Id>,
    ) -> Circuit<'a> {
        Circuit {
            state,
            model: &state.model,
            mentioned,
            tolerated,
            domains: FxHashMap::default(),
            data: FxHashMap::default(),
            defaults: FxHashMap::default(),
            conflicts: FxHashMap::default(),
        }
    }

    /// The data of an entity, if nothing can change it.
    pub(super) fn constant_data(&self, id: Id) -> Option<&'a Datum> {
        let entity = self.model.entity(id);
        let is_constant = entity.class == Class::Package || !entity.flavor.has_data();
        is_constant.then(|| &self.state.slots[id].setting().data)
    }
}
