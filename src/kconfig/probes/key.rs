//! The cache's key: all that a pure probe can notice.
//!
//! That is the variables, and the identity of each file that the toolchain runs or reads. The
//! identity of a script says nothing of what the script runs in turn, so one script among the
//! tools means that no answer can be trusted.

use std::path::PathBuf;

use super::command::is_program;
use super::pool::ProbeEnvironment;
use super::rules::{ProbeRules, expand};
use super::tools;
use super::variables::NoticedVariables;
use crate::source::{CacheFile, CacheFolder, CacheKind, Stamp};

const ANSWERS: CacheKind = CacheKind {
    folder: "probes",
    max_files: 64,
};
const KNOWN_TOOLS: CacheKind = CacheKind {
    folder: "tools",
    max_files: 64,
};

#[derive(PartialEq, Eq)]
pub struct Key {
    /// The file for the answers that have this key.
    pub file: CacheFile,
    /// A tool that is not machine code, if there is one.
    pub script: Option<PathBuf>,
    /// A tool that may read any variable, for all that is known of it.
    pub unknown_tool: Option<PathBuf>,
}

impl Key {
    /// `identity` is the output of the rules' `identify` command.
    pub fn new(
        caches: &CacheFolder,
        rules: &ProbeRules,
        environment: &ProbeEnvironment,
        identity: &str,
    ) -> Key {
        let folder = &environment.folder;
        let mut files = tools::candidates(rules, environment);
        // The compiler finds its assembler by itself, as through COMPILER_PATH or -B.
        files.extend(paths_in(identity).map(|path| folder.join(path)));
        let programs: Vec<PathBuf> = files.iter().filter(|it| is_program(it)).cloned().collect();
        for file in rules.files.iter().chain(&rules.scripts) {
            files.push(folder.join(expand(file, &environment.variables)));
        }
        let stamps: Vec<_> = files.iter().map(|path| Stamp::of(path)).collect();

        let unknown_tool = first_unknown(caches, &programs, &rules.tool_marks);
        let variables = NoticedVariables::of(rules, environment);
        let noticed = if unknown_tool.is_none() && variables.are_scripts_plain {
            variables.named
        } else {
            variables.all
        };
        let is_writable = rustix::fs::access(folder, rustix::fs::Access::WRITE_OK).is_ok();
        Key {
            file: caches.file(ANSWERS, (rules, noticed, identity, stamps, is_writable)),
            script: programs.into_iter().find(|path| tools::is_script(path)),
            unknown_tool,
        }
    }
}

/// Finding out means reading the whole compiler, so the verdict is kept while the files are the same.
fn first_unknown(caches: &CacheFolder, programs: &[PathBuf], marks: &[String]) -> Option<PathBuf> {
    let stamps: Vec<_> = programs.iter().map(|path| Stamp::of(path)).collect();
    let file = caches.file(KNOWN_TOOLS, (marks, stamps));
    let position = file.read().unwrap_or_else(|| {
        let is_unknown = |program: &PathBuf| !tools::is_known(program, marks).unwrap_or(false);
        let position = programs.iter().position(is_unknown);
        file.write(&position);
        position
    });
    programs.get(position?).cloned()
}

/// The words and the quoted strings that could be paths.
fn paths_in(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split([' ', '\n', '"', '=']);
    let quoted = text
        .lines()
        .flat_map(|line| line.split('"').skip(1).step_by(2));
    words.chain(quoted).filter(|word| word.contains('/'))
}
