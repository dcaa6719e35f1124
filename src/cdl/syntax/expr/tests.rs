use super::{Environment, LegalValue, Query, parse_goal, parse_list, parse_single};
use crate::cdl::syntax::datum::Datum;
use crate::cdl::syntax::version::newest_first;

struct Nothing;

impl Environment for Nothing {
    fn answer(&self, _: Query, _: &str) -> Datum {
        Datum::ZERO
    }
}

#[test]
fn values() {
    for (text, expected) in [
        ("0x10 + 1", "0x00000011"),
        ("1 + 0x10 - 0x11", "0x0"),
        ("0x1 << 32", "0x0000000100000000"),
        ("010 * 2", "020"),
        ("-0x10", "-16"),
        ("\"0x10\" + 1", "17"),
        ("7.0 / 2", "3"),
        ("7.5 / 2", "3.75"),
        ("1e20 * 1.5", "1.5E+20"),
        ("1 + 2 . \"a\" . UNLOADED", "3a0"),
        ("1 | 2 == 2 && 3 > 2 xor 1", "0"),
        ("0 implies 0 eqv 1", "1"),
        ("0 ? 1 : 0 ? 2 : 3", "3"),
        ("!\"false\" . !\"00\" . !\"\"", "101"),
        ("\"1.0\" == 1", "1"),
        ("0 && 1 / 0", "0"),
        ("0 implies 1 / 0", "cannot work out \"1\" / \"0\""),
        ("\"a\" < 1", "cannot work out \"a\" < \"1\""),
        (
            "is_substr(\"-g -O2\", \" -g \") . is_xsubstr(\"-g -O2\", \" -g \") . is_substr(\"-gx\", \" -g \")",
            "100",
        ),
        (
            "version_cmp(\"current\", \"v9\") . version_cmp(\"v1_2\", \"v1.10\")",
            "-11",
        ),
    ] {
        let expr = parse_single(text).unwrap();
        let value = |expr: &super::Expr| {
            expr.evaluate(&Nothing)
                .map_or_else(|fault| fault, |value| value.text().into())
        };
        assert_eq!(value(&expr), expected, "{text}");
        assert_eq!(
            value(&parse_single(&expr.to_string()).unwrap()),
            expected,
            "{expr}"
        );
    }
}

#[test]
fn goals_and_lists() {
    assert_eq!(
        parse_goal("A !B (C || D) - 1").unwrap().to_string(),
        "A && !B && (C || D) - 1"
    );
    let items = parse_list("1 \"x\" 9 to 4 1.5 to 2 total").unwrap();
    let is_legal = |text: &str| {
        items
            .iter()
            .any(|item| LegalValue::admits(&text.into(), &item.bounds(&Nothing).unwrap()).unwrap())
    };
    assert_eq!(
        ["0x1", "x", "4", "9", "1.75", "0", "4.5", "3", "y"].map(is_legal),
        [true, true, true, true, true, true, false, false, false]
    );
    for bad in [
        "",
        "A &&",
        "(A",
        "A = 1",
        "09",
        "1x",
        "is_active(1)",
        "\"a",
        "A ? 1",
        &"(".repeat(9999),
        &"A+".repeat(9999),
    ] {
        assert!(parse_goal(bad).is_err(), "{bad}");
    }
}

#[test]
fn versions() {
    let mut versions = ["v1.3beta", "v1.3", "current", "v1.10", "V1_3_1", "v1.2"];
    versions.sort_by(|a, b| newest_first(a, b));
    assert_eq!(
        versions,
        ["current", "v1.10", "V1_3_1", "v1.3", "v1.3beta", "v1.2"]
    );
}
