//! CDL's values: text that counts as a number wherever it can be read as one.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    /// A number remembers how it was written, and hands that on to what is calculated from it.
    Integer(i64, Radix),
    Real(f64),
    Text(Arc<str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Radix {
    Decimal,
    Hex,
    Octal,
}

/// An integer as C writes it. Empty text is 0, and hexadecimal may use all 64 bits.
pub fn parse_integer(text: &str) -> Option<i64> {
    let text = text.trim_ascii_start();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (digits, radix) = match unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
        _ if text.is_empty() => return Some(0),
        Some(digits) => (digits, 16),
        None => (unsigned, if unsigned.starts_with('0') { 8 } else { 10 }),
    };
    if digits.starts_with('+') {
        return None;
    }
    let size = u64::from_str_radix(digits, radix).ok()?;
    match (text.starts_with('-'), radix) {
        (true, _) => 0i64.checked_sub_unsigned(size),
        (false, 10) => size.try_into().ok(),
        (false, _) => Some(size as i64),
    }
}

/// C's `%G` with so many significant digits.
pub fn significant(number: f64, digits: usize) -> String {
    let digits = digits.max(1);
    let scientific = format!("{number:.*E}", digits - 1);
    let Some((mantissa, Ok(exponent))) = scientific
        .split_once('E')
        .map(|(a, b)| (a, b.parse::<i32>()))
    else {
        return scientific.to_uppercase();
    };
    let short = |text: &str| {
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.')
        } else {
            text
        }
        .to_owned()
    };
    if (-4..digits as i32).contains(&exponent) {
        short(&format!(
            "{number:.*}",
            (digits as i32 - 1 - exponent) as usize
        ))
    } else {
        format!("{}E{exponent:+03}", short(mantissa))
    }
}

impl Datum {
    pub const ZERO: Datum = Datum::whole(0);
    pub const ONE: Datum = Datum::whole(1);

    pub const fn whole(number: i64) -> Datum {
        Datum::Integer(number, Radix::Decimal)
    }

    pub fn text(&self) -> Cow<'_, str> {
        Cow::Owned(match *self {
            Datum::Text(ref text) => return Cow::Borrowed(text),
            Datum::Real(number) => significant(number, 15),
            Datum::Integer(0, Radix::Hex) => "0x0".into(),
            Datum::Integer(number, Radix::Hex) if number >> 32 == 0 => format!("0x{number:08X}"),
            Datum::Integer(number, Radix::Hex) => format!("0x{number:016X}"),
            Datum::Integer(number, Radix::Octal) if number > 0 => format!("0{number:o}"),
            Datum::Integer(number, _) => number.to_string(),
        })
    }

    /// A real number with no fraction is an integer, so `7.0 / 2` is 3.
    pub fn integer(&self) -> Option<i64> {
        match self {
            Datum::Integer(number, _) => Some(*number),
            Datum::Real(number) => Some(*number as i64).filter(|whole| *whole as f64 == *number),
            Datum::Text(text) => parse_integer(text),
        }
    }

    pub fn real(&self) -> Option<f64> {
        match self {
            Datum::Real(number) => Some(*number),
            Datum::Integer(number, _) => Some(*number as f64),
            Datum::Text(text) => match parse_integer(text) {
                Some(number) => Some(number as f64),
                // Rust would also take "inf" and "nan".
                None if !text.contains(|c: char| c.is_ascii_digit()) => None,
                None => text.trim_ascii_start().parse().ok(),
            },
        }
    }

    pub fn radix(&self) -> Radix {
        if let Datum::Integer(_, radix) = self {
            *radix
        } else {
            Radix::Decimal
        }
    }

    /// As an operand of `!`, `&&` and their kin, and as the default of a switch.
    pub fn is_true(&self) -> bool {
        match self {
            Datum::Text(text) => !["", "0", "false", "False", "FALSE"].contains(&&**text),
            _ => self.real() != Some(0.0),
        }
    }

    /// As the whole of a `requires` or an `active_if`, where ecosconfig 3 has another rule: only
    /// the number 0 fails, so "false" holds.
    pub fn meets_goal(&self) -> bool {
        self.real().is_none_or(|number| number != 0.0)
    }

    /// `None` unless both are numbers.
    pub fn compare(&self, other: &Datum) -> Option<Ordering> {
        match self.integer().zip(other.integer()) {
            Some((a, b)) => Some(a.cmp(&b)),
            None => self.real()?.partial_cmp(&other.real()?),
        }
    }

    pub fn equals(&self, other: &Datum) -> bool {
        self.compare(other)
            .map_or_else(|| self.text() == other.text(), Ordering::is_eq)
    }
}

impl From<bool> for Datum {
    fn from(holds: bool) -> Datum {
        Datum::whole(holds.into())
    }
}

impl From<&str> for Datum {
    fn from(text: &str) -> Datum {
        Datum::Text(text.into())
    }
}
