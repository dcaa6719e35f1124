//! The programs of a toolchain: which files they may be, and whether yconfig knows what they are.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use memchr::memmem::Finder;

use super::command::is_program;
use super::pool::ProbeEnvironment;
use super::rules::{ProbeRules, expand};

const CHUNK_LENGTH: u64 = 1 << 18;

/// Every program that a tool's name could lead to. A launcher such as ccache takes the name of the
/// compiler, and runs the next match on the search path, so the first match is not enough.
pub fn candidates(rules: &ProbeRules, environment: &ProbeEnvironment) -> Vec<PathBuf> {
    let search_path = expand(&rules.tool_path, &environment.variables);
    let mut programs = Vec::new();
    for word in rules.tool_words(&environment.variables) {
        if word.contains('/') {
            programs.push(environment.folder.join(&word));
        }
        let name = word.rsplit('/').next().unwrap_or_default();
        for place in search_path.split(':') {
            programs.push(environment.folder.join(place).join(name));
        }
    }
    programs.retain(|path| is_program(path));
    programs
}

pub fn is_script(program: &Path) -> bool {
    let mut magic = [0; 4];
    let read = File::open(program).and_then(|mut file| file.read_exact(&mut magic));
    read.is_err() || magic != *b"\x7FELF"
}

/// Whether the program holds one of the marks. Its name and what it prints prove nothing, since a
/// wrapper has the same.
pub fn is_known(program: &Path, marks: &[String]) -> io::Result<bool> {
    let finders: Vec<Finder> = marks.iter().map(Finder::new).collect();
    let overlap = marks.iter().map(String::len).max().unwrap_or(0);
    let file = File::open(program)?;
    let mut chunk = Vec::new();
    while (&file).take(CHUNK_LENGTH).read_to_end(&mut chunk)? > 0 {
        if finders.iter().any(|mark| mark.find(&chunk).is_some()) {
            return Ok(true);
        }
        chunk.drain(..chunk.len().saturating_sub(overlap));
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_is_found_where_two_chunks_meet() {
        let program = tempfile::NamedTempFile::new().unwrap();
        let padding = " ".repeat(CHUNK_LENGTH as usize - 2);
        std::fs::write(&program, padding + "mark").unwrap();
        let holds = |mark: &str| is_known(program.path(), &[mark.into()]).unwrap();
        assert!(holds("mark") && !holds("marks"));
    }
}
