//! Runs the transcripts in `tests/fixtures`, one for each concept.
//!
//! A transcript is a comment, then files (`=== NAME`), then commands (`$ COMMAND`), each with its
//! output and, unless that is 0, `[exit N]`. `YCONFIG_BLESS=1` rewrites the outputs.

use std::fs;

use crate::scratch::Scratch;

fn replay(transcript: &str) -> String {
    let (setup, _) = transcript
        .split_once("\n$ ")
        .expect("a transcript has a command");
    let scratch = Scratch::new(&[]);
    for file in format!("{setup}\n").split("\n=== ").skip(1) {
        let (name, text) = file.split_once('\n').unwrap_or((file, ""));
        scratch.write(name, format!("{}\n", text.trim_end_matches('\n')));
    }
    format!(
        "{setup}\n{}",
        replayed(&scratch, &transcript[setup.len()..])
    )
}

/// The commands of a transcript, with what they give now.
pub fn replayed(scratch: &Scratch, transcript: &str) -> String {
    let mut replayed = String::new();
    for command in transcript
        .lines()
        .filter_map(|line| line.strip_prefix("$ "))
    {
        let ran = scratch.run(command);
        replayed += &format!("$ {command}\n{}", ran.output);
        replayed.extend((ran.code != 0).then(|| format!("[exit {}]\n", ran.code)));
    }
    replayed
}

fn check(group: &str) {
    let paths: Vec<_> = fs::read_dir(format!(
        "{}/tests/fixtures/{group}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
    .map(|entry| entry.unwrap().path())
    .collect();
    assert!(!paths.is_empty());
    for path in paths {
        let expected = fs::read_to_string(&path).unwrap();
        compare(&path, &expected, &replay(&expected));
    }
}

pub fn compare(path: &std::path::Path, expected: &str, actual: &str) {
    if std::env::var_os("YCONFIG_BLESS").is_some() {
        return fs::write(path, actual).unwrap();
    }
    similar_asserts::assert_eq!(expected: expected, actual: actual, "in {}", path.display());
}

#[test]
fn language() {
    check("language");
}

#[test]
fn conf() {
    check("conf");
}

#[test]
fn commands() {
    check("commands");
}

#[test]
fn dialects() {
    check("dialects");
}

#[test]
fn projects() {
    check("projects");
}

#[test]
fn kernel() {
    check("kernel");
}

#[test]
fn fragments() {
    check("fragments");
}

#[test]
fn ecos() {
    check("ecos");
}

#[test]
fn features() {
    check("features");
}

#[test]
fn formula() {
    check("formula");
}

#[test]
fn errors() {
    check("errors");
}
