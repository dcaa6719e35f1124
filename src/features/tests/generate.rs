//! Strategies for small TVL models, which shrink towards fewer features and simpler constraints.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

const MIN_FEATURES: usize = 4;
const MAX_FEATURES: usize = 6;
const ROOT: &str = "root F0 { bool b; enum e in {red, green, blue}; int i in [-1..2]; \
    real r in {-0.5, 1, 1.5};";
const DEFINITIONS: [&str; 5] = ["i * i - 1", "2 / i", "F1 ? i : 1", "t", "(i + 1) / 2"];

fn one_of(texts: &'static [&'static str]) -> impl Strategy<Value = String> {
    select(texts).prop_map(String::from)
}

fn truth(depth: usize) -> BoxedStrategy<String> {
    let feature = (0..MIN_FEATURES).prop_map(|index| format!("F{index}"));
    let leaf = prop_oneof![2 => feature, 1 => one_of(&["b", "e == red", "e in {green, blue}"])];
    if depth == 0 {
        return leaf.boxed();
    }
    let inner = truth(depth - 1);
    let connective = one_of(&["&&", "||", "->", "<-", "<->"]);
    let sign = one_of(&["<", "<=", "==", "!=", ">", ">="]);
    let negation = inner.clone().prop_map(|a| format!("!({a})"));
    let binary = (inner.clone(), connective, inner.clone())
        .prop_map(|(a, op, b)| format!("({a}) {op} ({b})"));
    let parity = (truth(0), truth(0), inner).prop_map(|(a, b, c)| format!("xor({a}, {b}, {c})"));
    let comparison =
        (number(depth), sign, number(depth - 1)).prop_map(|(a, op, b)| format!("{a} {op} {b}"));
    prop_oneof![3 => leaf, 1 => negation, 2 => binary, 1 => parity, 3 => comparison].boxed()
}

fn number(depth: usize) -> BoxedStrategy<String> {
    let constant = one_of(&["0", "2", "-3", "0.5", "count(selectedChildren)"]);
    let leaf = prop_oneof![one_of(&["i", "r", "t"]), constant];
    if depth == 0 {
        return leaf.boxed();
    }
    let inner = number(depth - 1);
    let choice = (truth(0), inner.clone(), inner.clone())
        .prop_map(|(test, a, b)| format!("({test} ? {a} : {b})"));
    let call = (
        one_of(&["min", "max", "avg", "mul"]),
        inner.clone(),
        number(0),
    )
        .prop_map(|(f, a, b)| format!("{f}({a}, {b})"));
    let unary = (one_of(&["abs", "-"]), inner.clone()).prop_map(|(f, a)| format!("{f}({a})"));
    let binary = (inner.clone(), one_of(&["+", "-", "*", "/"]), inner)
        .prop_map(|(a, op, b)| format!("({a} {op} {b})"));
    prop_oneof![2 => leaf, 1 => choice, 1 => call, 1 => unary, 2 => binary].boxed()
}

/// Groups in which each feature has an earlier one as its parent, and perhaps a second parent.
fn hierarchy() -> impl Strategy<Value = String> {
    let second_parent = proptest::option::weighted(0.25, any::<Index>());
    let child = (any::<Index>(), proptest::bool::weighted(0.3), second_parent);
    let children = vec(child, MIN_FEATURES - 1..MAX_FEATURES);
    let cardinalities = vec((any::<Index>(), 0..2usize), MAX_FEATURES);
    (children, cardinalities).prop_map(|(children, cardinalities)| {
        let mut groups = vec![Vec::new(); MAX_FEATURES];
        for ((parent, is_optional, second), feature) in children.into_iter().zip(1usize..) {
            let parent = parent.index(feature.div_ceil(2));
            groups[parent].push(format!(
                "{}F{feature}",
                if is_optional { "opt " } else { "" }
            ));
            if let Some(second) = second
                && second.index(feature) != parent
            {
                groups[second.index(feature)].push(format!("shared F{feature}"));
            }
        }
        let mut text = String::new();
        for (parent, (members, (min, extra))) in groups.iter().zip(cardinalities).enumerate() {
            if !members.is_empty() {
                let min = min.index(members.len() + 1);
                let max = min.max(1) + extra;
                text += &format!(
                    "F{parent} group [{min}..{max}] {{ {} }}\n",
                    members.join(", ")
                );
            }
        }
        text
    })
}

pub fn model() -> impl Strategy<Value = String> {
    (one_of(&DEFINITIONS), hierarchy(), vec(truth(2), 0..4)).prop_map(
        |(value, groups, constraints)| {
            let mut text = format!("{ROOT} int t is {value}; t in [-1..2]; }}\n{groups}");
            for constraint in constraints {
                text += &format!("F0 {{ {constraint}; }}\n");
            }
            text
        },
    )
}
