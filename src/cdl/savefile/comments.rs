//! The comments of a full savefile, for those who edit it by hand: what each entity may be set
//! to, what it needs, with the present values, and what it affects. No tool reads them.

use super::setup::Action;
use crate::cdl::eval::{Source, State};
use crate::cdl::syntax::entity::{Class, Entity, Id, Property};
use crate::cdl::syntax::expr::{Environment, Expr, LegalValue, Query};
use crate::source::single_spaced;

const MARGIN: &str = "    ";

/// Tcl counts braces and joins lines even within a comment, so both are escaped.
pub fn comment(out: &mut String, margin: &str, text: &str) {
    for line in text.trim().lines().map(str::trim) {
        out.extend([margin, if line.is_empty() { "#" } else { "# " }]);
        push_escaped(out, line);
        out.push('\n');
    }
}

fn push_escaped(out: &mut String, mut text: &str) {
    while let Some(at) = memchr::memchr3(b'\\', b'{', b'}', text.as_bytes()) {
        out.extend([&text[..at], "\\", &text[at..=at]]);
        text = &text[at + 1..];
    }
    *out += text;
}

/// The body of an entity: comments, with the lines that give it its values among them.
pub fn describe(out: &mut String, state: &State, id: Id, value_lines: &str) {
    let entity = state.model.entity(id);
    let mut body = CommentWriter {
        out,
        state,
        id,
        entity,
    };
    body.value();
    *body.out += value_lines;
    body.default_and_legal_values();
    for goal in &entity.active_if {
        body.goal("Active if", goal);
    }
    for goal in &entity.requires {
        body.goal("Requires", goal);
    }
    body.interfaces();
    body.dependents();
}

struct CommentWriter<'a> {
    out: &'a mut String,
    state: &'a State,
    id: Id,
    entity: &'a Entity,
}

impl CommentWriter<'_> {
    /// One line. What a script or the user wrote may have line breaks, which must not get through.
    fn line(&mut self, pieces: &[&str]) {
        self.out.extend([MARGIN, "# "]);
        for piece in pieces {
            if piece.contains(['\n', '\r']) {
                push_escaped(self.out, &single_spaced(piece));
            } else {
                push_escaped(self.out, piece);
            }
        }
        self.out.push('\n');
    }

    fn value(&mut self) {
        let (state, entity) = (self.state, self.entity);
        let slot = &state.slots[self.id];
        let activity = match state.model.links[self.id].parent {
            _ if slot.is_active => String::new(),
            Some(parent) if !state.slots[parent].is_on() => {
                format!(
                    " (not active, since {} is off)",
                    state.model.entity(parent).name
                )
            }
            _ => " (not active)".into(),
        };
        self.line(&["Flavor: ", entity.flavor.name(), &activity]);

        let action = Action::value(Source::User, entity.flavor, slot.setting());
        let Action::Value(_, words) = &action else {
            return;
        };
        if words.is_empty() || slot.overrides.get(Source::User).is_some() {
            return;
        }
        if entity.is_settable() && words.iter().all(|word| !word.contains('\n')) {
            // Quoting has made this safe already, and the user can take away the `#`.
            self.out.extend([MARGIN, "# ", &action.to_line(), "\n"]);
        } else {
            self.line(&["Value: ", &words.join(" ")]);
        }
    }

    fn default_and_legal_values(&mut self) {
        let entity = self.entity;
        if let Some(default) = &entity.default {
            let label = if entity.is_calculated {
                "Calculated: "
            } else {
                "Default: "
            };
            self.line(&[label, &single_spaced(&default.written)]);
            self.operands([&default.content].into_iter());
        }
        if let Some(legal) = &entity.legal_values {
            self.line(&["Legal values: ", &single_spaced(&legal.written)]);
            self.operands(legal.content.iter().flat_map(LegalValue::exprs));
        }
    }

    fn goal(&mut self, label: &str, goal: &Property<Expr>) {
        let is_met = goal.content.is_met(self.state) == Ok(true);
        let verdict = if is_met { "" } else { "  (not met)" };
        self.line(&[label, ": ", &single_spaced(&goal.written), verdict]);
        self.operands([&goal.content].into_iter());
    }

    /// The present value of each name in the expressions.
    fn operands<'e>(&mut self, exprs: impl Iterator<Item = &'e Expr>) {
        let mut seen = rustc_hash::FxHashSet::default();
        for name in exprs.flat_map(Expr::names) {
            if seen.insert(name) {
                self.value_of(name);
            }
        }
    }

    fn value_of(&mut self, name: &str) {
        let state = self.state;
        let datum = state.answer(Query::Value, name);
        let value = match state.model.find(name) {
            None => "not loaded".into(),
            Some(id) if !state.slots[id].is_active => "not active".into(),
            Some(id) if state.model.entity(id).class == Class::Package => "loaded".into(),
            Some(_) if datum.text().is_empty() => "empty".into(),
            Some(_) => datum.text(),
        };
        self.line(&[MARGIN, name, " is ", &value]);
    }

    fn interfaces(&mut self) {
        let model = &self.state.model;
        for interface in &self.entity.implements {
            self.line(&["Implements: ", interface]);
        }
        let implementers = &model.links[self.id].implementers;
        if !implementers.is_empty() {
            self.line(&["Implemented by:"]);
        }
        for other in implementers {
            self.value_of(&model.entity(*other).name);
        }
    }

    fn dependents(&mut self) {
        let (model, name) = (&self.state.model, &self.entity.name);
        let mut others = model.links[self.id].referrers.clone();
        others.retain(|other| *other != self.id);
        if !others.is_empty() {
            self.line(&["Affects:"]);
        }
        for other in others.into_iter().map(|other| model.entity(other)) {
            let reads = |property: &Property<Expr>| property.content.mentions(name);
            let mut legal = other.legal_list().iter().flat_map(LegalValue::exprs);
            let uses = [
                (other.default_keyword(), other.default.iter().any(reads)),
                ("legal_values", legal.any(|expr| expr.mentions(name))),
                ("active_if", other.active_if.iter().any(reads)),
                ("requires", other.requires.iter().any(reads)),
            ];
            let used = uses.into_iter().filter(|(_, is_used)| *is_used);
            let keywords: Vec<&str> = used.map(|(keyword, _)| keyword).collect();
            self.line(&[MARGIN, &other.name, " (", &keywords.join(", "), ")"]);
        }
    }
}
