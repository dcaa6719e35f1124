//! Recognises a behaviour of conf in its C source.
//!
//! Only code counts: rewording a comment or reformatting a line changes no verdict.

use serde::Deserialize;

use super::version::Version;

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
pub struct Code(Vec<u8>);

impl Evidence {
    pub fn is_shown_by(&self, code: &Code) -> bool {
        (self.has.is_empty() || self.has.iter().any(|text| code.contains(text)))
            && !self.lacks.as_ref().is_some_and(|text| code.contains(text))
    }
}

impl Code {
    pub fn new(source: &str) -> Code {
        let mut code: Vec<u8> = Vec::with_capacity(source.len());
        let mut rest = source.as_bytes();
        while let Some(start) = memchr::memchr3(b'/', b'"', b'\'', rest) {
            code.extend(&rest[..start]);
            rest = &rest[start..];
            let length = match rest {
                [b'/', b'*', inside @ ..] => {
                    memchr::memmem::find(inside, b"*/").map_or(rest.len(), |end| end + 4)
                }
                [b'/', b'/', ..] => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
                [b'/', ..] => 1,
                _ => literal_length(rest),
            };
            if !matches!(rest, [b'/', b'*' | b'/', ..]) {
                code.extend(&rest[..length]);
            }
            rest = &rest[length..];
        }
        code.extend(rest);
        code.retain(|byte| !byte.is_ascii_whitespace());
        Code(code)
    }

    fn contains(&self, text: &str) -> bool {
        let compact: String = text.split_ascii_whitespace().collect();
        memchr::memmem::find(&self.0, compact.as_bytes()).is_some()
    }
}

/// A literal ends with its line at the latest, since a quote in a lex pattern has no partner.
fn literal_length(text: &[u8]) -> usize {
    let mut length = 1;
    while let Some(&byte) = text.get(length) {
        length += if byte == b'\\' { 2 } else { 1 };
        if byte == text[0] || byte == b'\n' {
            break;
        }
    }
    length.min(text.len())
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
