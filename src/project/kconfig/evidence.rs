//! Recognises a behaviour of conf in its C source.
//!
//! Only code counts: rewording a comment or reformatting a line changes no verdict.

use serde::Deserialize;

use super::version::Version;
use crate::kbuild::cleaned_c;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    /// A key of the dialect, with a dot for one in a table.
    pub behaviour: String,
    /// In the folder of conf's source.
    pub file: String,
    /// The behaviour is on if the code has any of these texts, and lacks that one.
    #[serde(default)]
    has: Vec<String>,
    lacks: Option<String>,
    /// From this version on, Linux is known to be without the behaviour. A later kernel that
    /// lacks the text has only renamed something.
    pub until: Option<Version>,
}

/// C source without its comments and its white space.
pub struct Code(String);

impl Evidence {
    pub fn is_shown_by(&self, code: &Code) -> bool {
        (self.has.is_empty() || self.has.iter().any(|text| code.contains(text)))
            && !self.lacks.as_ref().is_some_and(|text| code.contains(text))
    }
}

impl Code {
    pub fn new(source: &str) -> Code {
        let code = cleaned_c(source.as_bytes());
        Code(code.split_whitespace().collect())
    }

    fn contains(&self, text: &str) -> bool {
        let compact: String = text.split_ascii_whitespace().collect();
        self.0.contains(&compact)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_layout_do_not_count_but_strings_do() {
        let code =
            Code::new("/* old() */ f(a,\n\tb / '\"'); // gone()\nputs(\"\\\" /* kept */\");");
        assert!(code.contains("f(a, b") && code.contains("/* kept */"));
        assert!(!code.contains("old") && !code.contains("gone"));
    }
}
