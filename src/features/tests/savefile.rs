//! What is read from a saved file, and what saving keeps of it.

use super::{decide, loaded};
use crate::model::{Evaluation, Format, Schema, Storage};

const MODEL: &str =
    "features\n R\n  optional\n   A\n   \"B#1\"\n   Real X\n   Integer N\n   String S\n";

/// The file after these edits. Loading and saving that again must change nothing.
fn saved(text: &str, edits: &str) -> String {
    let mut config = loaded(MODEL);
    config.load_file("f", text).checked().unwrap();
    decide(&mut config, edits);
    let saved = config.render(Format::Full);
    assert!(config.is_saved_as(saved.as_bytes()), "{saved}");
    config.load_file("f", &saved).checked().unwrap();
    assert_eq!(config.render(Format::Full), saved);
    saved
}

#[test]
fn comments_stay_with_their_lines() {
    let text = "# top\nformat = 1 # one\nmodel = \"R\"\n\n# mine\n[decisions]  # heading\n\
        # why A\nA = true\t# beside A\n\n\"B#1\" = false\nS.value = 'a # b' # after a string\n\
        # last\n";
    let start = "# top\nformat = 1 # one\nmodel = \"R\"\n\n# mine\n[decisions]  # heading\n\
        \n\"B#1\" = false\n\"S.value\" = \"a # b\" # after a string\n\
        # why A\nA = false\t# beside A\n# last\n\n# One product";
    let saved = saved(text, "A=false");
    assert!(saved.starts_with(start), "{saved}");
}

#[test]
fn a_line_that_goes_away_leaves_its_comments() {
    let text = "[decisions]\n# c1\nGone = 1\nA = true # c2\nX = true\n";
    let saved = saved(text, "A=open X=open");
    let section = "[decisions]\n# c1\n# Gone = 1\n# A = true # c2\n\n# One product";
    assert!(saved.contains(section), "{saved}");
}

#[test]
fn no_spelling_of_toml_loses_a_comment() {
    for text in [
        "# c1\n# c2\n\n# c3",
        "# c1\n[product] # c2\nA = true # c3\n",
        "[product]\n# c1\nR = true\n[decisions.X] # c2\nvalue = 1 # c3\n",
        "decisions = { # c1\n A = true, # c2\n # c3\n}\n",
        "decisions.A = true # c1\n# c2\ndecisions.X.value = 2 # c3\n",
        "[decisions]\nA = [ # c1\n 1, # c2\n] # c3\n",
        "[decisions]\nN.value = 123456789012345678901234 # c1\nX.value = 1e999 # c2\n# c3\n",
        "[decisions]\nA = true # c1\nR.A = true # c2\nX = 'open' # c3\n",
    ] {
        let saved = saved(text, "N=true");
        for comment in ["# c1", "# c2", "# c3"] {
            assert_eq!(saved.matches(comment).count(), 1, "{text}\n{saved}");
        }
    }
}

#[test]
fn every_float_is_read_exactly() {
    let too_long = "is not a finite number of at most 60 digits";
    for (name, float, expected) in [
        ("X", "1e3", "1000"),
        ("X", "1e-06", "0.000001"),
        ("X", "-2.5E+2", "-250"),
        ("X", "+1_0.0_1e0_1", "100.1"),
        ("X", "0.1", "0.1"),
        ("X", "-0.0e99999999999", "0"),
        ("N", "1.5e3", "1500"),
        ("N", "1e-1", "is not an integer"),
        ("X", "1e60", too_long),
        ("X", "1e-2147483648", too_long),
        ("X", "inf", too_long),
        ("X", "nan", too_long),
    ] {
        let mut config = loaded(MODEL);
        let contents = config.load_file("f", &format!("[decisions]\n{name}.value = {float}\n"));
        let option = config.find(&format!("{name}.value")).unwrap();
        match &contents.diagnostics[..] {
            [] => assert_eq!(config.value(option).as_str(), expected),
            [warning, ..] => assert!(warning.message().ends_with(expected), "{warning}"),
        }
    }
}
