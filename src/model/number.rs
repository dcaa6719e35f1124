//! Exact numbers, read and written as decimals or fractions.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

pub type Number = num_rational::BigRational;

const MAX_DIGITS: usize = 60;

/// `12`, `-1.50`, `.5`, `1/3` or `0x1f`, of at most 60 digits.
pub fn parse_number(text: &str) -> Option<Number> {
    let whole = |digits: &str, radix: u32| {
        let is_plain = digits.len() <= MAX_DIGITS && digits.chars().all(|c| c.is_digit(radix));
        is_plain.then(|| BigInt::parse_bytes(digits.as_bytes(), radix))?
    };
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let size = if let Some(digits) = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
        whole(digits, 16)?.into()
    } else if let Some((above, below)) = unsigned.split_once('/') {
        Number::new(
            whole(above, 10)?,
            whole(below, 10).filter(|below| !below.is_zero())?,
        )
    } else {
        let (units, decimals) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        Number::new(
            whole(&format!("{units}{decimals}"), 10)?,
            BigInt::from(10).pow(decimals.len() as u32),
        )
    };
    Some(if text.starts_with('-') { -size } else { size })
}

/// A decimal where that is exact and short, and else a fraction.
pub fn spell_number(number: &Number) -> String {
    let mut scaled = number.abs();
    for decimals in 0..MAX_DIGITS / 2 {
        if scaled.denom().is_one() {
            let digits = format!("{:0>1$}", scaled.numer().to_string(), decimals + 1);
            let (units, rest) = digits.split_at(digits.len() - decimals);
            let (sign, point) = (
                if number.is_negative() { "-" } else { "" },
                if decimals > 0 { "." } else { "" },
            );
            return format!("{sign}{units}{point}{rest}");
        }
        scaled *= BigInt::from(10);
    }
    number.to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_get_one_spelling() {
        let spelled = |text| parse_number(text).map(|number| spell_number(&number));
        for (text, plain) in [
            ("2.10", "2.1"),
            ("-.05", "-0.05"),
            ("2/6", "1/3"),
            ("6/4", "1.5"),
            ("0x10", "16"),
            ("7.", "7"),
        ] {
            assert_eq!(spelled(text).as_deref(), Some(plain));
        }
        assert_eq!(
            ["", ".", "1/0", "--1", "1e3", "1_0", "1.2.3"].map(spelled),
            [const { None }; 7]
        );
    }
}
