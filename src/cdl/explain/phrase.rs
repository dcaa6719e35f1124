//! Conditions in words. Each phrase can follow the word "needs".

use super::condition::{Condition, Leaf, Test};
use crate::cdl::model::Model;
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::entity::{Class, Id};
use crate::cdl::syntax::expr::{Binary, Expr};
use crate::source::{shortened, single_spaced};

/// A longer expression is not shown. The place beside it leads to the whole.
pub const MAX_EXPRESSION_LENGTH: usize = 90;

/// The expression's text, if it is short enough to show.
pub fn short(expr: &Expr) -> Option<String> {
    Some(expr.to_string()).filter(|text| text.len() <= MAX_EXPRESSION_LENGTH)
}

/// `NAME "Prompt"`, or the name alone if there is no prompt.
pub fn titled(model: &Model, id: Id) -> String {
    let entity = model.entity(id);
    match entity.display.as_deref().map(single_spaced) {
        Some(prompt) if !prompt.is_empty() => format!("{} \"{prompt}\"", entity.name),
        _ => entity.name.to_string(),
    }
}

/// `subject` is called "it".
pub fn phrase(model: &Model, condition: &Condition, subject: Option<Id>) -> String {
    let (parts, joint) = match condition {
        Condition::Leaf(leaf) => return leaf_phrase(model, leaf, subject),
        Condition::All(parts) => (parts, " and "),
        Condition::Any(parts) => (parts, ", or "),
    };
    let part_phrase = |part: &Condition| match part {
        Condition::Any(_) => format!("({})", phrase(model, part, subject)),
        _ => phrase(model, part, subject),
    };
    parts
        .iter()
        .map(part_phrase)
        .collect::<Vec<_>>()
        .join(joint)
}

fn leaf_phrase(model: &Model, leaf: &Leaf, subject: Option<Id>) -> String {
    let Some((name, test)) = leaf.test else {
        return expression_phrase(model, leaf, subject);
    };
    let id = model.find(name);
    let entity = id.map(|id| model.entity(id));
    let is_package = model.repository.packages.contains_key(&**name);
    if entity.is_some_and(|entity| entity.class == Class::Interface)
        && let Some(count) = count_words(test)
    {
        return format!("{count} of {name} on");
    }
    let name = if id.is_some() && id == subject {
        "it"
    } else {
        name
    };
    let is_number =
        entity.is_some_and(|entity| !entity.flavor.has_switch() && entity.flavor.has_data());
    match test {
        Test::On(true) | Test::Loaded(true) if is_package => format!("the package {name}"),
        Test::On(false) | Test::Loaded(false) if is_package => {
            format!("the package {name} removed")
        }
        Test::On(true) if is_number => format!("{name} not to be 0"),
        Test::On(false) if is_number => format!("{name} to be 0"),
        _ => format!("{name} {}", predicate(test)),
    }
}

/// What a test asks of its option, such as "to be at least 4".
pub fn predicate(test: Test) -> String {
    let either = |truth: bool, yes: &str, no: &str| if truth { yes } else { no }.to_owned();
    match test {
        Test::On(truth) => either(truth, "on", "off"),
        Test::Loaded(truth) => either(truth, "loaded", "not loaded"),
        Test::Active(truth) => either(truth, "active", "inactive"),
        Test::Enabled(truth) => either(truth, "enabled", "disabled"),
        Test::Contains(truth, text) => format!("{} contain {text}", either(truth, "to", "not to")),
        Test::Compare(operator, other) => {
            let relation = match operator {
                Binary::Equal => "to be",
                Binary::Unequal => "not to be",
                Binary::Less => "to be less than",
                Binary::AtMost => "to be at most",
                Binary::Greater => "to be more than",
                _ => "to be at least",
            };
            format!("{relation} {other}")
        }
    }
}

/// For a test of an interface: how many implementers it wants on, such as "exactly one
/// implementer".
pub fn count_words(test: Test) -> Option<String> {
    let (bound, count) = match test {
        Test::On(true) => return Some("an implementer".into()),
        Test::On(false) => return Some("no implementer".into()),
        Test::Compare(operator, Expr::Constant(count)) => match (operator, count.integer()?) {
            (Binary::Equal, count) => ("exactly", count),
            (Binary::AtMost, count) => ("at most", count),
            (Binary::Less, count) => ("at most", count.checked_sub(1)?),
            (Binary::AtLeast, count) => ("at least", count),
            (Binary::Greater, count) => ("at least", count.checked_add(1)?),
            _ => return None,
        },
        _ => return None,
    };
    Some(match count {
        1 => format!("{bound} one implementer"),
        _ => format!("{bound} {count} implementers"),
    })
}

/// For what is no simple test of one option.
fn expression_phrase(model: &Model, leaf: &Leaf, subject: Option<Id>) -> String {
    match leaf.expr {
        Expr::Constant(datum) => format!("the constant {} to be {}", shown(datum), leaf.truth),
        Expr::Binary(operator @ (Binary::Xor | Binary::Eqv), operands) => {
            let side = |expr| phrase(model, &Condition::new(model, expr, true), subject);
            let [left, right] = operands.each_ref().map(side);
            if (*operator == Binary::Xor) == leaf.truth {
                format!("either {left} or {right}, but not both")
            } else {
                format!("both {left} and {right}, or neither")
            }
        }
        expr => {
            let text = short(expr).unwrap_or_else(|| "its condition".into());
            format!(
                "{text} {}",
                if leaf.truth { "to hold" } else { "not to hold" }
            )
        }
    }
}

/// A value for a sentence: short, and visible even if it is empty.
pub fn shown(datum: &Datum) -> String {
    const MAX_LENGTH: usize = 60;
    let text = single_spaced(&datum.text());
    if text.is_empty() {
        return "\"\"".into();
    }
    shortened(&text, MAX_LENGTH)
}
