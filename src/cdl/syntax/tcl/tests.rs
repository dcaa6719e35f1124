use proptest::prelude::*;

use super::lists::join_list;
use super::{Host, Outcome, Tcl, Word, quote, run_text, split_list};

#[derive(Default)]
struct Printer(Vec<String>);

impl Host for Printer {
    fn call(&mut self, _: &mut Tcl, name: &str, words: &[Word]) -> Option<Outcome> {
        (name == "puts").then(|| {
            self.0
                .extend(words[1..].iter().map(|word| word.text().into()));
            Ok(String::new())
        })
    }
}

/// What the script prints, with `|` between the pieces, or else its error's first line.
fn printed(script: &str) -> String {
    let mut printer = Printer::default();
    match run_text(&mut printer, "t", script) {
        Ok(()) => printer.0.join("|"),
        Err(error) => error.to_string().lines().next().unwrap().into(),
    }
}

fn check(cases: &[(&str, &str)]) {
    for (script, expected) in cases {
        assert_eq!(printed(script), *expected, "{script}");
    }
}

#[test]
fn words() {
    check(&[
        (
            r#"puts {a {b} \} $c}; puts "d\x41\101\u00e9\t;""#,
            "a {b} \\} $c|dAAé\t;",
        ),
        ("puts {a\\\n   b}; puts \\\n c", "a b|c"),
        ("# one \\\nputs hidden\nputs a#b ;# two", "a#b"),
        (
            "set a 1; set b(1) x; puts ${a}y$b($a)[set a]$::a$",
            "1yx11$",
        ),
        (r#"puts "a [list "b c" ]]"; puts a"b"#, "a {b c}]|a\"b"),
    ]);
}

#[test]
fn substitutions_are_found_anywhere_in_a_long_quoted_word() {
    for length in 0..600 {
        let text = "é".repeat(length / 2) + &"-".repeat(length % 2);
        let script = format!(r#"set a 1; puts "{text}${{a}}{text}[set a]{text}\"{text}" $a"#);
        assert_eq!(printed(&script), format!("{text}1{text}1{text}\"{text}|1"));
    }
}

#[test]
fn control() {
    check(&[
        (
            "for {set i 0} {$i < 9} {incr i 2} {if {$i == 2} continue; if {$i > 4} break; puts $i}",
            "0|4",
        ),
        ("foreach {a b} {1 2 3} c {x} {puts $a$b$c}", "12x|3"),
        ("set n 2; while {$n} {puts [incr n -1]}", "1|0"),
        ("if 0 {puts a} elseif no then {puts b} else {puts c}", "c"),
        (
            "proc f {a {b 2} args} {global g; set g $b; set a 0; return $args}; set a 1; puts [f 1 3 4 5]; puts $g$a",
            "4 5|31",
        ),
        (
            "switch -glob -- abc {x - a* {puts 1} default {puts 2}}",
            "1",
        ),
        ("puts [catch {error no} why]$why[info exists z]", "1no0"),
        (
            "lappend l a {b c}; append l ! ; array set m {k v}; puts $l$m(k)",
            "a {b c}!v",
        ),
    ]);
}

#[test]
fn computing() {
    check(&[
        (
            "puts [expr {-7 / 2}][expr {-7 % 2}][expr 1 + 2 * 3 << 1][expr {7.0 / 2}]",
            "-41143.5",
        ),
        (
            r#"puts [expr {"a" eq "a" ? 0x10 : [error no]}][expr {0 && [error no]}][expr {max(1, 2) in {2}}]"#,
            "1601",
        ),
        (
            "puts [format {%#06x|%-3s|%+d|%5.2f|%c%%} 255 a 3 1.5 65]",
            "0x00ff|a  |+3| 1.50|A%",
        ),
        (
            "puts [string range hello 1 end-1][string map {a b b a} ab][string match i*86 i686][string toupper x]",
            "ellba1X",
        ),
        (
            "puts [lindex {a {b c}} 1 0][llength {a {b c}}][join [lsort [split c,a ,]] -][lrange {a b c} 1 9]",
            "b2a-cb c",
        ),
    ]);
}

#[test]
fn errors_have_their_line() {
    check(&[
        (
            "\nif 1 {\n\n  exec ls\n}",
            "t:4: error: `exec` is not a command that can stand here",
        ),
        (
            "proc f {} {\n puts $x\n}\nf",
            "t:2: error: the variable x is not set",
        ),
        (
            "puts a\nputs {b\n",
            "t:2: error: this brace is never closed",
        ),
        (
            "puts \"a\"b",
            "t:1: error: a blank must follow a closing brace or quote",
        ),
        (
            r#"error [expr {"1.10" eq "1.1"}][expr {2**3**2}][switch b {default {list d} b {list b}}]"#,
            "t:1: error: 0512b",
        ),
        (
            "expr 1/0",
            "t:1: error: division by zero, or a number beyond 64 bits",
        ),
        (
            "proc f {} {catch f}; f",
            "t:1: error: scripts are nested deeper than the limit of 100",
        ),
        (
            "set a x; while 1 {append a $a}",
            "t:1: error: the script takes more than the limit of 4000000 steps",
        ),
    ]);
}

proptest! {
    #![proptest_config(crate::cdl::tests::cases(1000))]

    #[test]
    fn quoted_text_reads_back_as_it_was(text in r#"[a "\\{}\[\]$;#\n\té]{0,6}"#) {
        prop_assert_eq!(&printed(&format!("if 1 {{ puts {} }}", quote(&text))), &text);
        prop_assert_eq!(split_list(&join_list([&*text, "z"])).unwrap(), [&*text, "z"]);
    }
}
