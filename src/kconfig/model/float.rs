//! ESP-IDF's `float`, which esp-idf-kconfig 3.14 spells as Python does.
//!
//! Ranges and the solver work on integers. So each float has an *ordinal*: an integer that sorts
//! as the float does, and from which the float can be had back.

pub fn parse(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|it: &f64| it.is_finite())
}

/// `None` if the text is no number.
pub fn normalized(text: &str) -> Option<String> {
    parse(text).map(spell)
}

pub fn spell(number: f64) -> String {
    // Rust and Python turn to an exponent at the same sizes, but Python pads it and signs it.
    let text = format!("{number:?}");
    match text.split_once('e') {
        Some((digits, exponent)) => {
            let exponent: i32 = exponent.parse().unwrap_or(0);
            format!("{digits}e{exponent:+03}")
        }
        None => text,
    }
}

pub fn ordinal(number: f64) -> i64 {
    let magnitude = number.abs().to_bits() as i64;
    if number < 0.0 { -magnitude } else { magnitude }
}

pub fn from_ordinal(ordinal: i64) -> f64 {
    f64::from_bits(ordinal.unsigned_abs()).copysign(ordinal as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spelling_is_pythons_and_ordinals_keep_the_order() {
        let spelled = ["-1e20", "-2", "0", "0.000001", "1e3"].map(|it| normalized(it).unwrap());
        assert_eq!(spelled, ["-1e+20", "-2.0", "0.0", "1e-06", "1000.0"]);
        let ordinals = spelled.each_ref().map(|it| ordinal(parse(it).unwrap()));
        assert!(ordinals.is_sorted());
        assert_eq!(ordinals.map(|it| spell(from_ordinal(it))), spelled);
    }
}
