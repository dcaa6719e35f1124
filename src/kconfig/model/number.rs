//! Text as numbers. conf reads them with C's `strtoll`, whose leniency shows in saved files.

use std::cmp::Ordering;

use super::float;
use crate::model::{Kind, Tri};

/// A number at the start of a text.
struct Leading {
    value: i128,
    /// Whether there were digits, and nothing behind them.
    whole: bool,
}

/// Whether a user may give this text to a symbol of this type.
pub fn is_well_formed(kind: Kind, text: &str) -> bool {
    let all = |digits: &str, radix| !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix));
    match kind {
        Kind::Int => {
            let digits = text.strip_prefix('-').unwrap_or(text);
            all(digits, 10) && (digits == "0" || !digits.starts_with('0'))
        }
        Kind::Hex => all(without_hex_prefix(text).unwrap_or(text), 16),
        Kind::Real => float::parse(text).is_some(),
        Kind::Bool | Kind::Tristate => Tri::parse(text).is_some(),
        _ => true,
    }
}

pub fn without_hex_prefix(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}

/// The number that a range check sees: junk is zero, and too much is the most that fits.
pub fn for_range(kind: Kind, text: &str) -> i64 {
    if kind == Kind::Real {
        return float::parse(text).map_or(0, float::ordinal);
    }
    let value = leading(text, Some(if kind == Kind::Hex { 16 } else { 10 })).value;
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

pub fn spell(kind: Kind, value: i64) -> String {
    match kind {
        Kind::Hex => format!("{value:#x}"),
        Kind::Real => float::spell(float::from_ordinal(value)),
        _ => value.to_string(),
    }
}

/// Orders two operands: as numbers if both are, but two string symbols always as text.
pub fn compare(left: (Option<Kind>, &str), right: (Option<Kind>, &str)) -> Ordering {
    if [left.0, right.0].contains(&Some(Kind::Real))
        && let Some((a, b)) = float::parse(left.1).zip(float::parse(right.1))
    {
        return float::ordinal(a).cmp(&float::ordinal(b));
    }
    let both_strings = left.0 == Some(Kind::String) && right.0 == Some(Kind::String);
    match for_comparison(left.0, left.1).zip(for_comparison(right.0, right.1)) {
        Some((a, b)) if left.0 == Some(Kind::Hex) || right.0 == Some(Kind::Hex) => {
            (a as u64).cmp(&(b as u64))
        }
        Some((a, b)) if !both_strings => a.cmp(&b),
        _ => left.1.cmp(right.1),
    }
}

pub fn for_comparison(kind: Option<Kind>, text: &str) -> Option<i64> {
    let number = match kind {
        Some(Kind::Bool | Kind::Tristate) => {
            return Some(Tri::parse(text).map_or(-1, |tri| tri as i64));
        }
        Some(Kind::Int) => leading(text, Some(10)),
        Some(Kind::Hex) => leading(text, Some(16)),
        _ => leading(text, None),
    };
    let fits = match kind {
        Some(Kind::Hex) => u64::try_from(number.value.abs()).is_ok(),
        _ => i64::try_from(number.value).is_ok(),
    };
    (number.whole && fits).then_some(number.value as i64)
}

/// Without a radix, the prefix decides, as in C source.
fn leading(text: &str, radix: Option<u32>) -> Leading {
    let text = text.trim_ascii_start();
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let hex_digits = without_hex_prefix(unsigned)
        .filter(|rest| rest.starts_with(|c: char| c.is_ascii_hexdigit()));
    let (digits, radix) = match (radix, hex_digits) {
        (None | Some(16), Some(digits)) => (digits, 16),
        (None, None) if unsigned.starts_with('0') => (unsigned, 8),
        (radix, _) => (unsigned, radix.unwrap_or(10)),
    };
    let (mut count, mut magnitude) = (0, 0_i128);
    for digit in digits.chars().map_while(|c| c.to_digit(radix)) {
        count += 1;
        magnitude = magnitude.saturating_mul(radix.into());
        magnitude = magnitude.saturating_add(digit.into());
    }
    Leading {
        value: sign * magnitude,
        whole: count > 0 && count == digits.len(),
    }
}
