//! The commands that answers offer for pasting. Each opens the same configuration of the same
//! model as this process did, in the same way.

use std::sync::OnceLock;

use super::{encode, printable};

static OF_PROCESS: OnceLock<CommandLine> = OnceLock::new();

/// The part of a command line that says what to open.
#[derive(Clone, Default)]
pub struct CommandLine {
    /// The model and the `VAR=value`s.
    pub words: Vec<String>,
    /// Quoted for a shell already.
    pub flags: Vec<String>,
    pub config: Option<String>,
}

impl CommandLine {
    pub fn remember(self) {
        let _ = OF_PROCESS.set(self);
    }

    /// Empty in a program that uses the library.
    pub fn of_process() -> CommandLine {
        OF_PROCESS.get().cloned().unwrap_or_default()
    }

    /// With `NAME=value` in place of any value that the user gave that variable.
    pub fn with_variable(mut self, assignment: &str) -> CommandLine {
        let name = assignment.split_inclusive('=').next().unwrap_or_default();
        self.words.retain(|word| !word.starts_with(name));
        self.words.insert(0, assignment.into());
        self
    }

    /// `verb` is the command with its flags, and is not quoted again.
    pub fn ending_in(&self, verb: &str, operands: &[String]) -> String {
        let mut words = vec!["yconfig".to_owned()];
        words.extend(self.words.iter().map(|word| shell_word(word)));
        words.extend(self.flags.iter().cloned());
        words.extend(self.config.iter().map(|file| shell_flag("-c", file)));
        words.push(verb.into());
        if operands.iter().any(|word| word.starts_with('-')) {
            words.push("--".into());
        }
        words.extend(operands.iter().map(|word| shell_word(word)));
        words.join(" ")
    }
}

/// See [`CommandLine::ending_in`].
pub fn command_line(verb: &str, operands: &[String]) -> String {
    CommandLine::of_process().ending_in(verb, operands)
}

/// A flag with its value, for a shell. A value that looks like a flag is joined to it.
pub fn shell_flag(flag: &str, value: &str) -> String {
    let joint = if value.starts_with('-') { '=' } else { ' ' };
    format!("{flag}{joint}{}", shell_word(value))
}

/// The text as one word of a POSIX shell, which survives being shown and pasted.
pub fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+=.,/:@%".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.to_owned();
    }
    if printable(text) == text {
        return format!("'{}'", text.replace('\'', r"'\''"));
    }
    // Not every shell has $'...'.
    let mut format = String::new();
    for byte in encode(text).iter().copied() {
        if byte.is_ascii_alphanumeric() || b"_=./\" ".contains(&byte) {
            format.push(byte.into());
        } else {
            format += &format!("\\{byte:03o}");
        }
    }
    format!("\"$(printf '{format}')\"")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::decode;

    #[test]
    fn a_shell_gets_back_the_very_bytes() {
        for bytes in [
            &b""[..],
            b"it's $x",
            b"-a\tb%s\\",
            b"caf\xE9\x1b[2J",
            "é\n!".as_bytes(),
        ] {
            let word = shell_word(&decode(bytes.into()));
            assert_eq!(printable(&word), word);
            let mut shell = std::process::Command::new("sh");
            let echoed = shell.args(["-c", &format!("printf %s {word}")]).output();
            assert_eq!(echoed.unwrap().stdout, bytes);
        }
    }
}
