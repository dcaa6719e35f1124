//! The cache's key: a digest of all that a pure probe can notice.
//!
//! That is the variables, and the identity of each file that the toolchain runs or reads. The
//! identity of a script says nothing of what the script runs in turn, so one script among the
//! tools means that no answer can be trusted.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use regex_lite::Regex;

use super::command::{Environment, find_program, is_program};
use super::pool::ProbeEnvironment;
use super::rules::{ProbeRules, expand};

#[derive(PartialEq, Eq)]
pub struct Key {
    pub digest: String,
    /// A tool that is not machine code, if there is one.
    pub script: Option<PathBuf>,
}

impl Key {
    /// `identity` is the output of the rules' `identify` command.
    pub fn new(rules: &ProbeRules, environment: &ProbeEnvironment, identity: &str) -> Key {
        let (folder, variables) = (&environment.folder, &environment.variables);
        let mut files = Vec::new();
        for tool in &rules.tools {
            // A tool may be several words, as in `ccache gcc`.
            for word in expand(tool, variables).split_whitespace() {
                files.extend(find_program(word, folder, variables));
            }
        }
        // The compiler finds its assembler by itself, as through COMPILER_PATH or -B.
        files.extend(paths_in(identity).map(|path| folder.join(path)));
        let script = files.iter().find(|path| is_script(path)).cloned();
        for file in &rules.files {
            files.push(folder.join(expand(file, variables)));
        }

        let stamps: Vec<_> = files.iter().map(|path| stamp(path)).collect();
        let is_writable = rustix::fs::access(folder, rustix::fs::Access::WRITE_OK).is_ok();
        let version = env!("CARGO_PKG_VERSION");
        let noticed = noticed_variables(rules, variables);
        Key {
            digest: digest(&(version, rules, noticed, identity, stamps, is_writable)),
            script,
        }
    }
}

pub fn noticed_variables(rules: &ProbeRules, variables: &Environment) -> Environment {
    let mut noticed = variables.clone();
    if let Ok(ignored) = Regex::new(&format!("^(?:{})$", rules.ignored_variables)) {
        noticed.retain(|name, _| !ignored.is_match(name));
    }
    noticed
}

/// The words and the quoted strings that could be paths.
fn paths_in(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split([' ', '\n', '"', '=']);
    let quoted = text
        .lines()
        .flat_map(|line| line.split('"').skip(1).step_by(2));
    words.chain(quoted).filter(|word| word.contains('/'))
}

/// Changes whenever the file behind the path does. The change time cannot be set back.
fn stamp(path: &Path) -> Option<impl Hash + use<>> {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    let change_time = (metadata.ctime(), metadata.ctime_nsec());
    Some((metadata.dev(), metadata.ino(), metadata.len(), change_time))
}

fn is_script(path: &Path) -> bool {
    if !is_program(path) {
        return false;
    }
    let mut magic = [0; 4];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut magic));
    read.is_err() || magic != *b"\x7FELF"
}

/// 128 bits, as hexadecimal digits.
pub fn digest(value: &impl Hash) -> String {
    let half = |salt: u8| {
        let mut hasher = DefaultHasher::new();
        (salt, value).hash(&mut hasher);
        hasher.finish()
    };
    format!("{:016x}{:016x}", half(0), half(1))
}
