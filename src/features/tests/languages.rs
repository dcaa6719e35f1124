//! What TVL and UVL texts mean, and which are refused.

use std::time::Duration;

use super::{count, decide, goal, load, loaded};
use crate::model::{Evaluation, resolve};
use crate::solver::{Count, Limit};

/// After the decisions, the options have these values.
fn check(text: &str, decisions: &str, expected: &str) {
    let mut config = loaded(text);
    decide(&mut config, decisions);
    let found = expected.split_whitespace().map(|word| {
        let name = word.split('=').next().unwrap();
        let option = resolve(&config, name).unwrap();
        format!("{name}={}", config.spelled(option))
    });
    assert_eq!(
        found.collect::<Vec<_>>().join(" "),
        expected,
        "{text}\nafter {decisions}"
    );
}

fn check_counts(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(count(&loaded(text), false), *expected, "{text}");
    }
}

#[test]
fn copies_of_a_feature() {
    let train = |group: &str, range: &str, constraints: &str| {
        format!(
            "features\n Train\n  optional\n   Chef\n  {group}\n   Car cardinality {range} {{seats 40}}\n\
             \x20   optional\n     Galley\n     Water\nconstraints\n Train\n {constraints}\n"
        )
    };
    // A car has four forms, and the chef doubles each count.
    check_counts(&[
        (&train("mandatory", "[1..2]", ""), "40"),
        (&train("mandatory", "[0..2]", ""), "42"),
        (&train("optional", "[0..2]", ""), "42"),
        (&train("optional", "[2..2]", ""), "34"),
        (&train("mandatory", "[0..1]", ""), "10"),
        (&train("optional", "[0..0]", ""), "2"),
        (&train("mandatory", "[1..2]", "Galley => Water"), "24"),
        // With a chef, there is a car, and each has a galley: 21 + 2 + 4.
        (&train("optional", "[1..2]", "Chef => Galley"), "27"),
        (&train("optional", "[1..2]", "Car"), "40"),
        (&train("mandatory", "[1..*]", "sum(seats) < 100"), "40"),
        (
            &train("mandatory", "[1..2]", "Chef => Car.seats > 50"),
            "20",
        ),
    ]);
    check(
        &train("mandatory", "[1..3]", "Galley => Water"),
        "Car#2.Galley=true",
        "Car#1=true Car#3=open Car#2.Water=true Car#1.Water=open",
    );
    // Each box has one or two trays, and a tray with a lid needs its own box to be locked.
    let boxes = "features\n Box cardinality [1..2]\n  optional\n   Lock\n  mandatory\n   \
                 Tray cardinality [1..2]\n    optional\n     Lid\nconstraints\n Lid => Lock\n";
    check_counts(&[(boxes, "72")]);
    let twice = load(&boxes.replace("Lock", "Lid")).err().unwrap();
    assert!(twice.message().contains("two features called Lid"));
    assert_eq!(
        loaded(&train("mandatory", "[1..*]", "")).features().count(),
        33
    );
}

#[test]
fn a_count_lies_between_its_bounds() {
    let config = loaded("root R group someOf { A, B, C, D } R { A -> B; C -> !D; }");
    let no_time = Limit::new(Duration::ZERO);
    let (low, high) = config
        .bounds_of_count(false, Duration::from_secs(60))
        .unwrap();
    let high = high.unwrap();
    assert_eq!(count(&config, false), "8");
    assert!(low > 1u8.into() && low <= 8u8.into(), "{low}");
    assert!(high >= 8u8.into() && high < 15u8.into(), "{high}");
    assert_eq!(config.count_products(false, &no_time), Count::OutOfTime);
}

#[test]
fn groups() {
    check_counts(&[
        ("root Kit { group allOf { A, B, C, opt D } }", "2"),
        // `opt` lowers the least number, and does not count towards it.
        ("root f group [3..3] { a, opt b, c }", "2"),
        ("root R group oneOf { A, B, opt C }", "4"),
        ("root R group someOf { A, B, C }", "7"),
        ("const int most 2; root R group [1..most] { A, B, C }", "6"),
        ("root R group [2..9] { A, B, C, }", "4"),
        ("root R group oneOf { A, B, C, D, E, F, G, H, I, J }", "10"),
        // A shared feature needs one of its parents.
        (
            "root A group oneOf { B group allOf { D }, C group allOf { shared D } }",
            "2",
        ),
        (
            "root A group oneOf { B group allOf { opt D }, C group allOf { shared D } } \
            C.D { !this; }",
            "1",
        ),
        (
            "root R group allOf { opt A } A group oneOf { B, C } root R { A; } R.A.B { this; }",
            "1",
        ),
        (
            "root R group oneOf { A group allOf { opt X }, B group allOf { opt X } } R { !A.X; }",
            "3",
        ),
        (
            "features\n R\n  mandatory\n   A\n  optional\n   B\n  [1..2]\n   C\n   D\n   E\n",
            "12",
        ),
        (
            "features\n\tR {constraint A => B}\n\t\tor\n\t\t\tA\n\t\t\t\"B\"\n",
            "2",
        ),
    ]);
}

#[test]
fn precedence() {
    let truths = [
        "2 + 3 * 4 == 14",
        "10 - 3 - 2 == 5",
        "12 / 3 / 2 == 2",
        "-2 - 1 == -3",
        "7 / 2 == 3.5",
        "0.1 + 0.2 == 0.3",
        "1 < 2 == true",
        "true || false && false",
        "!(false -> true -> false)",
        "false <- false <- true",
        "false && true ? false : true",
        "false <-> false -> true",
        "!false && true",
        "(true ? 1 : false ? 2 : 3) == 1",
        "!(R excludes R) && R requires R",
        "1 + 1 in {2, 3}",
        "2 in [*..2] && !(2 in [2.5..*])",
        "xor(true, true, true) && and(true) && or(false, true)",
        "avg(1, 2) == 1.5 && mul(2, 3) == sum(abs(-5), min(1, max(2, 3)))",
        "!(1 / 0 == 1 / 0) && !(1 / 0 < 1)",
    ];
    for truth in truths {
        check(
            &format!("root R {{ bool holds is {truth}; }}"),
            "",
            "holds=true",
        );
    }
    let uvl = [
        "!1 > 2 & (R | R => R <=> R)",
        "floor(2.5) + ceil(-2.5) == 0",
        "len('añ') == 2 & 'a' != 'b'",
        ".5 * 4 - 1 == 1",
    ];
    for truth in uvl {
        check_counts(&[(&format!("features\n R\nconstraints\n {truth}\n"), "1")]);
    }
}

#[test]
fn attributes() {
    let extras = "root Extras { int price is sum(selectedChildren.price); \
            int all is sum(children.price);
        group [0..2] { Pad { int price is 20; }, Lamp { int price is 100; }, \
            Stand { int price, ifIn: is 150, ifOut: is 0; } } }";
    check(
        extras,
        "",
        "Extras.price=open Pad.price=20 Stand.price=open",
    );
    check(
        extras,
        "Pad=y Stand=y",
        "Lamp=false Extras.price=170 all=270",
    );
    check(
        extras,
        "Extras.price=120",
        "Pad=true Lamp=true Stand=false Stand.price=0",
    );
    let guarded = "root f group allOf { opt a { int i, ifIn: in [1..10], ifOut: is 0; \
            int j is 42; int k; } }";
    check(guarded, "a=n", "i=0 j=42 k=open");
    check(
        guarded,
        "i=7 k=-123456789012345678901234567890",
        "a=true j=42",
    );
    let board = "enum plug {round, flat}; struct size { int high in [1..9]; int wide; }
        root Board { plug socket; size outer { wide is high2 * 2; } size inner; \
            int high2 is outer.high; inner == outer;
        data { \"x\" \"1\"; } group oneOf { Old { ifIn: parent.socket == round; }, \
            New { ifOut: root.socket != flat; ifIn: root.socket in {flat}; } } }";
    check(
        board,
        "Old=y inner.high=4",
        "socket=round New=false outer.wide=8 inner.wide=8",
    );
    check(board, "socket=flat", "New=true");
    let priced = "features\n R {Price 1}\n  optional\n   A {Price 2.5}\n   B {Price 4}\n   \
            String Name\n   Integer N\nconstraints\n \
        sum(Price) < 6\n B => N > A.Price + 3\n Name => len(Name) == 2 & Name != 'no'\n";
    check(priced, "B=y", "A=false N=true sum(Price)=5 Name.value=open");
    check(priced, "Name.value=ok", "Name=true");
    assert!(!loaded(priced).allows(
        goal(&loaded(priced), "Name.value=no").option,
        &goal(&loaded(priced), "Name.value=no").value
    ));
}

#[test]
fn free_numbers_are_exact_or_unknown() {
    let with = |constraint: &str| {
        format!(
            "root R {{ real x; real y; int n; group allOf {{ opt A {{ ifIn: {}; }} }} }}",
            constraint.replace('$', "R.")
        )
    };
    for (constraint, verdict) in [
        ("$x > 0 && $x < $y && $y < 0.001", "A=open"),
        ("$n > 0 && $n < 1", "A=false"),
        ("$x < $y && $y < $n && $n < $x", "A=false"),
        ("$n > 1000000000000 && $x > $n && $y > $x", "A=open"),
        ("$x * 3 == 1", "A=open"),
        ("$n in [0..100] && $n * $n == 50", "A=false"),
        (
            "$x in [0..10] && $y in [0..10] && $x + 2 * $y + 5 > 100",
            "A=false",
        ),
        // No rational does that, and no finite grid can show it.
        ("$x * $x == 2", "A=unknown"),
    ] {
        check(&with(constraint), "", verdict);
    }
    check(
        "root R { int n in [0..5]; int unit; int total is n * unit; }",
        "n=0",
        "total=0",
    );
    check(
        "root R { bool gps; group allOf { opt GPS } }",
        "gps=y",
        "R.gps=true GPS=open",
    );
    let long =
        loaded("features\n R\n  optional\n   A\n   String S\nconstraints\n A => len(S) > 20000\n");
    assert_eq!(count(&long, true), "unknown");
    check_counts(&[
        (
            "root R { int n in [0..100]; int t; t == n + n + n + n + n + n; }",
            "101",
        ),
        ("root R { real x in [0..1]; }", "infinite"),
        ("root R { int n in [0..*]; }", "infinite"),
        (
            "root R { int n in [1..1000000]; real x is n / 7; bool b; }",
            "2000000",
        ),
        ("root R { real x; x * 2 == 1; }", "unknown"),
        (
            "features\n String R\nconstraints\n R == 'a' | R == 'bc' & len(R) == 2\n",
            "2",
        ),
        ("features\n String R\n", "infinite"),
    ]);
}

#[test]
fn ill_formed_models_are_refused_with_their_line() {
    let pair = |body: &str| {
        format!(
            "root R {{ group someOf {{ A {{ int n; real x; }}, opt B {{ int n; int x; }} \
            }}\n{body} }}"
        )
    };
    let cases = [
        (
            "root R group allOf {\nwheel }".into(),
            "must begin with a capital",
        ),
        ("root R {\nint Size; }".into(), "must begin with a small"),
        ("\nint Size; root R {}".into(), "must begin with a small"),
        (
            "\nconst int Most 1; root R {}".into(),
            "must begin with a small",
        ),
        (
            "struct s {\nint X; } root R {}".into(),
            "must begin with a small",
        ),
        ("root R {\nint sum; }".into(), "is a keyword"),
        (
            "root R group allOf {\n2A }".into(),
            "cannot begin with a digit",
        ),
        (
            "root R group allOf { A,\nA }".into(),
            "two children called A",
        ),
        ("root R { int n; }\nR { bool n; }".into(), "has n twice"),
        (
            "int t;\nreal t; root R {}".into(),
            "type t is declared twice",
        ),
        (
            "const int c 1;\nconst int c 2; root R {}".into(),
            "constant c is declared twice",
        ),
        (
            "struct s { int x;\nint x; } root R {}".into(),
            "field x is declared twice",
        ),
        ("enum e in {one,\none}; root R {}".into(), "listed twice"),
        (
            "root R { int n;\nenum e in {n}; }".into(),
            "has the name of an attribute",
        ),
        (
            "\nenum e in {R}; root R {}".into(),
            "has the name of a feature",
        ),
        (
            "const int c 1;\nenum e in {c}; root R {}".into(),
            "has the name of a constant",
        ),
        (
            "const int c 1; root R {\nint c; }".into(),
            "is the name of a constant",
        ),
        (
            "root R group allOf { A group allOf {\nR } }".into(),
            "name of the root",
        ),
        ("root R {}\nroot S {}".into(), "nothing is called S"),
        (
            "root R { group allOf { A group allOf {X}, B group allOf {X} }\nX; }".into(),
            "ambiguous: it can be A.X or B.X",
        ),
        (pair("n > 1;"), "nothing is called n"),
        (pair("int m is 1.5;"), "an int is needed"),
        (pair("A.n + 1;"), "a bool is needed"),
        (pair("A && 1;"), "a bool is needed"),
        (pair("A + 1 > 0;"), "a number is needed"),
        (pair("A.n in {1, true};"), "is a bool"),
        (
            pair("enum e in {p}; enum f in {q}; e == q;"),
            "q is not one of the enum's values",
        ),
        (pair("bool b; b requires A;"), "a feature is needed"),
        (pair("1 < 2 < 3;"), "needs parentheses"),
        (pair("int m in [3..1];"), "ends before it begins"),
        (pair("shape s;"), "there is no type shape"),
        (pair("group oneOf { C }"), "has a second group"),
        (
            pair("sum(children.y) > 0;"),
            "the child A has no attribute y",
        ),
        (pair("sum(children.x) > 0;"), "B.x is an int, but a real"),
        (pair("and(children.n);"), "and cannot take an int"),
        (
            pair("min(selectedChildren.n) > 0;"),
            "cannot range over the selected",
        ),
        (pair("avg(selectedChildren.n) > 0;"), "always selects one"),
        (
            pair("enum e in {p}; enum f in {q}; e != (A ? p : q);"),
            "q is not one of the enum's values",
        ),
        (
            "root R group allOf { A group allOf {D}, B group allOf {shared D} }\n\
            B group allOf { Z }"
                .into(),
            "has a second group",
        ),
        (
            format!(
                "root F0 {{}}\n{}",
                (0..500)
                    .map(|n| format!("F{n} group allOf {{ F{} }}", n + 1))
                    .collect::<String>()
            ),
            "limit of 400 levels",
        ),
        (pair("parent;"), "the root has no parent"),
        (
            "root R\ngroup [2..1] { A, B }".into(),
            "ends before it begins",
        ),
        (
            "root R\ngroup [3..5] { A, B }".into(),
            "needs 3 features, but has 2",
        ),
        (
            "root R group allOf { A group allOf { B\ngroup allOf { shared A } } }".into(),
            "A is below itself",
        ),
        (
            "root R group allOf { A group allOf {X}, B group allOf {shared X} }\nX { parent; }"
                .into(),
            "X is shared",
        ),
        (
            "root R {}\ninclude(gone.tvl);".into(),
            "cannot read gone.tvl",
        ),
        (
            format!("root R {{\n{}true; }}", "(".repeat(5000)),
            "limit of 100 levels",
        ),
        (
            format!("root R {{\n1{} > 0; }}", " - 1".repeat(5000)),
            "limit of 100 levels",
        ),
        (
            format!(
                "root R {{ int n;\nmul({}n) > 0; }}",
                "1000000000000000000, ".repeat(20)
            ),
            "past the limits of 512 bits",
        ),
        (
            "features\n R cardinality [1..99999999999]\n".into(),
            "R is past the limit of 1000 copies",
        ),
        ("features\n R {a 1, a 2}\n".into(), "given twice"),
        ("features\n lib.R\n".into(), "nothing is imported as lib"),
        (
            "features\n R {constraint R.size > 1}\n".into(),
            "R has no attribute size",
        ),
    ];
    for (text, cause) in cases {
        let error = load(&text)
            .err()
            .unwrap_or_else(|| panic!("accepted: {text}"));
        assert!(
            error.message().contains(cause) && error.place() == Some(("model", 2)),
            "{text}\n{error}"
        );
    }
}

/// Each kind of nesting works up to its limit, on the small stack of a test's thread.
#[test]
fn nesting_is_limited_for_features_and_expressions_apart() {
    let tvl = |features: usize, calls: usize| {
        let opened: String = (0..features)
            .map(|n| format!("F{n} {{ group allOf {{ "))
            .collect();
        let expression = format!("{}true{}", "and(".repeat(calls), ")".repeat(calls));
        format!(
            "root {opened} Last {{ {expression}; }} {}",
            "} } ".repeat(features)
        )
    };
    let uvl = |features: usize, braces: usize| {
        let mut text = String::from("features\n");
        for n in 0..features {
            text += &format!("{0} F{n}\n{0}  mandatory\n", "  ".repeat(n));
        }
        let value = format!(
            "{}{{constraint !Last | Last}}{}",
            "{a ".repeat(braces),
            "}".repeat(braces)
        );
        text + &format!("{} Last {value}\n", "  ".repeat(features))
    };
    check_counts(&[(&tvl(100, 100), "1"), (&uvl(100, 100), "1")]);
    for text in [tvl(101, 0), tvl(0, 101), uvl(101, 0), uvl(0, 102)] {
        let error = load(&text).err().unwrap();
        assert!(error.message().ends_with("limit of 100 levels"), "{error}");
    }
}

#[test]
fn carets_point_at_the_fault() {
    for (text, marked) in [
        ("root R group oneOf { A B }", "B"),
        ("root R group [1..] { A }", "]"),
        ("root R { int n is 1 + true; }", "true"),
        ("root R { R && (R.gone || R); }", "R.gone"),
        ("features\n R {a 1, a 2}\n", "a 2"),
        ("features\n R\n  optionl\n   A\n", "optionl"),
    ] {
        let shown = load(text).err().unwrap().to_string();
        let lines: Vec<&str> = shown.lines().collect();
        let carets = lines[3].find('^').unwrap()..lines[3].len();
        assert_eq!(&lines[2][carets], marked, "{shown}");
    }
}
