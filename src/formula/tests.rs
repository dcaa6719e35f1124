//! What FORMULA texts mean, which are refused, and properties of fixing and saving.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;

use super::{Config, open};
use crate::model::{Edit, Evaluation, Facts, Format, OptionId, Schema, Storage, Value};
use crate::solver::testing::{limit, solutions, solver};
use crate::solver::{Aim, Solver, Verdict};
use crate::source::{File, Result};

const AUTOMATON: &str = "Event : (name : Any). State : (name : Any). Initial : (state : State).
    Transition : (current : State, trigger : Event, next : State).";
const TWO_STATES: &str = r#"Event("e"), Event(“f”), State("S1"), State("S2"), Initial(State("S1")),
    Transition(State("S1"), Event("e"), State("S2")),
    Transition(State("S2"), Event("f"), State("S1"))"#;

fn load(text: &str) -> Result<Config> {
    let file = File::new("m.4ml", "", text);
    let mut config = open(file, None)?.0;
    config.load_file("m.4ml", text).checked().map(|_| config)
}

fn loaded(rules: &str, facts: &str) -> Config {
    let text = format!("domain D {{ {rules} }}\nmodel M : D {{ {facts} }}\n");
    load(&text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[test]
fn queries_on_an_automaton() {
    for (rules, expected) in [
        ("q :? Initial(x).", true),
        (r#"q :? Initial(State("S2"))."#, false),
        ("q :? Initial(x), Transition(x, e,y).", true),
        (
            "q:?x is Initial, t is Transition, t.current = x.state.",
            true,
        ),
        (
            r#"q :? t.current.name = "S2", t is Transition, t.trigger.name = "e"."#,
            false,
        ),
        (
            "q :? x is State, y is State, e is Event, fail Transition(x, e,y).",
            true,
        ),
        (
            "q :? x is State, y is State, e is Event, fail t is Transition, \
             t.current = x, t.event = e, t.next = y.",
            true,
        ),
        (
            "q :? x is State, y is State, x != y, fail Transition(x,_,y).",
            false,
        ),
        ("q :? x is State, fail Transition(x, e, y).", false),
        (
            "q :? x is State, fail t is Transition, t.current = x.",
            false,
        ),
        (
            "q :? x is State, fail t is Transition, t.current = x, t.next = x.",
            true,
        ),
        ("q :? t is Transition, fail s is State, s = t.next.", false),
        ("q :? Initial(x), y = x, y != x, fail Initial(y).", false),
        (
            "a :? Initial(x). b :? fail Initial(_). q :? b | !b & a. ?: State(1).",
            true,
        ),
        ("a :? Initial(x). q :? !(a | a) & a.", false),
        ("q :? State(1). q :? Initial(_).", true),
        (
            "N : (Any). q :? N(_). N(x) ← State(x); ¬Transition(State(x), y, z).",
            false,
        ),
        // These two rules do not unify, so they are not recursive.
        (
            "N : (Integer). q :? N(n), n > 1.5. N(2) :- N(1). N(1).",
            true,
        ),
        // A badly typed head is undefined.
        ("N : (Integer). q :? N(_). N(x) :- State(x).", false),
    ] {
        let config = loaded(&format!("{AUTOMATON} {rules}"), TWO_STATES);
        assert_eq!(
            *config.value(config.find("q").unwrap()) == Value::Y,
            expected,
            "{rules}"
        );
    }
}

#[test]
fn faults_are_named_with_their_line() {
    let in_domain = |text: &str| format!("domain D {{ A : (x : Any). B : (a : A).\n{text} }}");
    let in_model =
        |text: &str| format!("domain D {{ A : (x : Integer). }} model M : D {{\n{text} }}");
    for (text, cause) in [
        (in_domain("A(x) :- B(A(x)). B(a) :- a is A."), "recursive"),
        (in_domain("A(1) :- fail A(x)."), "recursive"),
        (
            in_domain("p :? A(_). q :? q & p."),
            "q is defined in terms of itself",
        ),
        (in_domain("p :? A(_). q :? A(x), p."), "never both"),
        (in_domain("p :? A(_). q :? p & A(x)."), "never both"),
        (in_domain("q :? !p."), "there is no query p"),
        (
            in_domain("B(y) :- A(x), fail A(y)."),
            "no positive term binds y",
        ),
        (in_domain("q :? A(x), z > 1."), "no positive term binds z"),
        (in_domain("q :? B(a), a.x = 1."), "needs a cast first"),
        (in_domain("q :? b is B, b.y = 1."), "B has no label y"),
        (in_domain("q :? A(1, 2)."), "A takes 1 argument, not 2"),
        (
            in_domain("q :? B(a), a > 1."),
            "1 is compared with a value of the type A",
        ),
        (
            in_domain("q :? fail a is A, a.x = 1, fail a is A, a.x = 2."),
            "two `fail`s bind a",
        ),
        (in_domain(r#"q :? A("a\nb")."#), "a backslash in a string"),
        (
            in_domain(&format!(
                "F : (Any, Any). A(x40) :- {}x0 = 1.",
                (0..40)
                    .map(|n| format!("x{} = F(x{n}, x{n}), ", n + 1))
                    .collect::<String>()
            )) + " model M : D {}",
            "past the limits",
        ),
        (in_domain("q :? B(1)."), "B takes A where it is given 1"),
        (in_domain("C : (x : Text)."), "there is no type Text"),
        (
            in_domain("C ::= new (x : Any)."),
            "`::=` belongs to a later version",
        ),
        (
            in_domain("q :? A(x), no B(x)."),
            "`no` belongs to a later version",
        ),
        (
            in_domain("q :? A(x), x = count({y | A(y)})."),
            "comprehension belongs to a later version",
        ),
        (
            in_domain("q :? A(x); B(x)."),
            "disjunction belongs to a later version",
        ),
        (
            in_domain("conforms no A(_)."),
            "`conforms` without `:?` belongs to a later version",
        ),
        (
            in_domain(&format!("q :? {}1).", "A(".repeat(5000))),
            "limit of 50 levels",
        ),
        (
            "domain D {}\nmodel M of D {}".into(),
            "of ...` belongs to a later version",
        ),
        (
            "domain D {}\ntransform T () {}".into(),
            "a transform belongs to a later version",
        ),
        (
            "domain D {}\ndomain E extends D {}".into(),
            "modules belongs to a later version",
        ),
        ("domain D {}\nmodel M : E {}".into(), "there is no domain E"),
        (in_model("1"), "cannot stand alone"),
        (in_model("Z(1)"), "there is no constructor Z"),
        (in_model("A(\"one\")"), "A takes Integer"),
        (in_model("A(x)"), "cannot hold the variable x"),
        (
            format!(
                "domain D {{ A : (Any).\nq :? {}A(z), z > 9. }} model M : D {{ A(1), A(2), A(3) }}",
                "A(_), ".repeat(30)
            ),
            "past the limits",
        ),
    ] {
        let error = load(&text)
            .err()
            .unwrap_or_else(|| panic!("accepted: {text}"));
        assert!(
            error.message().contains(cause) && error.place() == Some(("m.4ml", 2)),
            "{text}\n{error}"
        );
    }
}

const BODIES: [&str; 6] = [
    "P(x), fail Q(x, _)",
    "Q(x, y), x != y",
    "Q(x, y), fail P(y)",
    "P(x), Q(y, x)",
    "P(x), fail R(x)",
    "R(x), Q(x, x)",
];
const COMPOSITIONS: [&str; 4] = ["a & !b", "!(a | b)", "a & b", "!a | b"];
const FACTS: [&str; 6] = ["P(1)", "P(2)", "Q(1, 1)", "Q(1, 2)", "Q(2, 1)", "Q(2, 2)"];
const LAYOUTS: [&str; 3] = [
    "",
    "A(1),A(2) , /* k, // off: A(9) */ A(3)",
    "\n  A(1), // k\n  // off: A(2)\n  A(\n3)\n  ,A(1),\n  // k\n",
];
const SWITCHED: [&str; 4] = ["A(1)", "A(2)", "A(3)", r#"A("*/ \"")"#];

/// The fewest of the facts to switch so that the model conforms, by trying every subset.
fn fewest_switches(config: &mut Config, facts: &[OptionId]) -> Option<usize> {
    let mut sizes = Vec::new();
    for bits in 0..1usize << facts.len() {
        let places = (0..facts.len()).filter(|place| bits >> place & 1 == 1);
        let switched: Vec<OptionId> = places.map(|place| facts[place]).collect();
        config.switch(&switched);
        if config.conflicts().is_empty() {
            sizes.push(switched.len());
        }
        config.switch(&switched);
    }
    sizes.into_iter().min()
}

#[test]
fn a_fix_adds_a_number_that_passes_a_comparison() {
    let config = loaded(
        "P : (Integer). C : (Integer). bad :? P(x), fail C(y), y > x. conforms :? !bad.",
        "P(1), P(2), P(3)",
    );
    let verdict = solver(&config).fix(
        &Aim::value(config.find("conforms").unwrap(), Value::Y),
        &[],
        &limit(),
    );
    let Verdict::Fixable(fixes) = verdict else {
        panic!("{verdict:?}")
    };
    assert_eq!(
        fixes[0]
            .settings()
            .iter()
            .map(|goal| config.assignment(goal))
            .collect::<Vec<_>>(),
        ["C(4)=true"]
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 25,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_encoding_and_the_fixes_agree_with_brute_force(
        [a, b] in [select(&BODIES[..]), select(&BODIES[..])],
        // The last two read R, and would make its rule recursive.
        rule in select(&BODIES[..4]),
        composition in select(&COMPOSITIONS[..]),
        facts in subsequence(&FACTS[..], 3),
    ) {
        let rules = format!(
            "P : (Integer). Q : (Integer, Integer). R : (Integer). \
             R(x) :- {rule}. a :? {a}. b :? {b}. conforms :? {composition}."
        );
        let mut config = loaded(&rules, &facts.join(", "));
        let mut facts = config.options().to_vec();
        facts.retain(|option| config.is_changeable(*option));
        prop_assert_eq!(solutions(&config, true).len(), 1 << facts.len());
        let aim = Aim::value(config.find("conforms").unwrap(), Value::Y);
        let found = match solver(&config).fix(&aim, &[], &limit()) {
            Verdict::Satisfied => Some(0),
            Verdict::Fixable(fixes) => Some(fixes[0].changes.len()),
            Verdict::Unknown => None,
            other => panic!("{other:?}"),
        };
        prop_assert_eq!(found, fewest_switches(&mut config, &facts));
    }

    #[test]
    fn saving_keeps_all_but_the_facts_that_changed(
        layout in select(&LAYOUTS[..]),
        edits in vec((select(&SWITCHED[..]), any::<bool>(), any::<bool>()), 1..10),
    ) {
        let facts = |config: &Config| config.facts_on().cloned().collect::<BTreeSet<_>>();
        let mut config = loaded("A : (Any). // k\n", layout);
        for (fact, is_on, is_reopened) in edits {
            let option = config.add_fact(fact).unwrap();
            config.apply(&[Edit { option, value: Some(Value::Tri(is_on.into())) }]);
            let saved = config.render(Format::Full);
            let reopened = load(&saved).unwrap_or_else(|error| panic!("{error}\n{saved}"));
            prop_assert_eq!(facts(&reopened), facts(&config));
            prop_assert_eq!(&reopened.render(Format::Full), &saved);
            prop_assert_eq!(saved.matches(" k").count(), layout.matches(" k").count() + 1);
            if is_reopened {
                config = reopened;
            }
        }
    }
}
