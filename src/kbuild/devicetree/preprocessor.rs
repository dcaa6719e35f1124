//! A devicetree's source and all that it includes, as one text without comments or macros.
//!
//! The kernel's build runs C's preprocessor and then dtc. So a file that dtc's own `/include/` brings
//! has neither directives nor macros.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::macros::{Fault, Macros, Token, is_word, spelled, tokenized};
use crate::kbuild::c::{Directive, Expression, Macro, cleaned, directives, is_name, line_ends};
use crate::source::{self, Diagnostic, File, Place, Result, Sources};

const MAX_INCLUDE_DEPTH: usize = 48;
/// What opening a file counts for, in bytes of text.
const WORK_PER_FILE: usize = 4096;
/// Where `<...>` is looked for. Before Linux 4.12 there was only the second.
const INCLUDE_FOLDERS: [&str; 2] = ["scripts/dtc/include-prefixes", "include"];
/// Any other word after a `#` starts a property, such as `#address-cells`.
const KEYWORDS: [&str; 12] = [
    "define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif", "error",
    "warning", "pragma",
];

#[derive(Default)]
pub struct Preprocessed {
    pub text: String,
    sources: Sources,
    /// From each offset on, the line that the text comes from.
    places: Vec<(usize, Place)>,
}

struct Preprocessor<'a> {
    tree: &'a Path,
    /// The folder of the board's own file.
    folder: &'a Path,
    macros: Macros,
    output: Preprocessed,
}

/// An `#if` whose `#endif` is still to come.
struct Conditional {
    line: u32,
    is_on: bool,
    /// No later branch can be taken.
    is_settled: bool,
}

/// `text` is what the file at `path` holds, and `tree` is the top of the kernel's source.
pub fn preprocess(tree: &Path, path: &Path, text: String) -> Result<Preprocessed> {
    let mut preprocessor = Preprocessor {
        tree,
        folder: path.parent().unwrap_or(tree),
        macros: Macros::default(),
        output: Preprocessed::default(),
    };
    let one = Macro {
        parameters: None,
        body: "1".into(),
    };
    preprocessor.macros.define("__DTS__", one);
    let file = preprocessor.file(path, text);
    preprocessor.run(file, true)?;
    Ok(preprocessor.output)
}

impl Preprocessed {
    /// An error on the line that the text from `rest` on comes from.
    pub fn error(&self, rest: &str, message: impl Into<String>) -> Diagnostic {
        let offset = (rest.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize);
        let after = self.places.partition_point(|(start, _)| *start <= offset);
        let first_line = Place {
            line: 1,
            ..Place::default()
        };
        let found = self.places.get(after.saturating_sub(1));
        let place = found.map_or(first_line, |(_, place)| *place);
        self.sources.error(place, message)
    }
}

impl Preprocessor<'_> {
    fn file(&self, path: &Path, text: String) -> File {
        let resolved = source::resolved(path);
        let name = resolved.strip_prefix(source::resolved(self.tree));
        File::new(name.unwrap_or(path).to_string_lossy(), path, text)
    }

    fn error(&self, place: Place, message: impl Into<String>) -> Diagnostic {
        self.output.sources.error(place, message)
    }

    fn located(&self, Fault(line, message): Fault, place: Place) -> Diagnostic {
        self.error(Place { line, ..place }, message)
    }

    fn run(&mut self, file: File, has_macros: bool) -> Result<()> {
        let text = cleaned(escaped(&file.text).as_bytes());
        let mut place = Place {
            file: self.output.sources.add(file),
            line: 1,
        };
        let mut open: Vec<Conditional> = Vec::new();
        let mut copied = 0;
        for directive in directives(&text) {
            if !has_macros || !KEYWORDS.contains(&directive.keyword) {
                continue;
            }
            let code = &text[copied..directive.range.start];
            let is_on = open.last().is_none_or(|it| it.is_on);
            if is_on {
                self.code(code, place, has_macros)?;
            }
            place.line += line_ends(code.as_bytes());
            if !self.conditional(&directive, place, &mut open)? && is_on {
                self.directive(&directive, place)?;
            }
            copied = directive.range.end;
            place.line += line_ends(text[directive.range].as_bytes());
        }
        match open.last() {
            Some(it) => Err(self.located(Fault(it.line, "this has no #endif".into()), place)),
            None => self.code(&text[copied..], place, has_macros),
        }
    }

    /// Returns whether the directive is a part of a conditional.
    fn conditional(
        &mut self,
        directive: &Directive,
        place: Place,
        open: &mut Vec<Conditional>,
    ) -> Result<bool> {
        let Directive { keyword, rest, .. } = *directive;
        if keyword.starts_with("if") {
            open.push(Conditional {
                line: place.line,
                is_on: false,
                is_settled: open.last().is_some_and(|outer| !outer.is_on),
            });
        } else if !matches!(keyword, "elif" | "else" | "endif") {
            return Ok(false);
        }
        let Some(innermost) = open.last_mut() else {
            return Err(self.error(place, format!("this #{keyword} has no #if")));
        };
        let name = rest.split_whitespace().next().unwrap_or_default();
        innermost.is_on = match keyword {
            "endif" => return Ok(open.pop().is_some()),
            _ if innermost.is_settled => false,
            "ifdef" => self.macros.is_defined(name),
            "ifndef" => !self.macros.is_defined(name),
            "else" => true,
            _ => self.holds(rest, place)?,
        };
        innermost.is_settled |= innermost.is_on;
        Ok(true)
    }

    fn holds(&mut self, test: &str, place: Place) -> Result<bool> {
        let mut tokens = Vec::new();
        let mut rest = tokenized(test, place.line).into_iter().peekable();
        while let Some(mut token) = rest.next() {
            if &*token.text == "defined" {
                let has_brackets = rest.next_if(|it| &*it.text == "(").is_some();
                let is_defined = rest
                    .next()
                    .is_some_and(|it| self.macros.is_defined(&it.text));
                rest.next_if(|it| has_brackets && &*it.text == ")");
                token.text = if is_defined { "1" } else { "0" }.into();
            }
            tokens.push(token);
        }
        let tokens = self.expand(tokens, place)?;
        let texts = tokens.iter().map(|token| &*token.text);
        let texts = Vec::from_iter(texts.map(|text| if is_name(text) { "0" } else { text }));
        match Expression::parse(&texts).and_then(|it| it.value()) {
            Some(value) => Ok(value != 0),
            None => Err(self.error(place, "this condition is no constant expression")),
        }
    }

    fn expand(&mut self, tokens: Vec<Token>, place: Place) -> Result<Vec<Token>> {
        let expanded = self.macros.expand(tokens);
        expanded.map_err(|fault| self.located(fault, place))
    }

    fn directive(&mut self, directive: &Directive, place: Place) -> Result<()> {
        match directive.keyword {
            "define" => match directive.definition() {
                Some((name, definition)) if is_name(name) => self.macros.define(name, definition),
                _ => return Err(self.error(place, "#define needs a name")),
            },
            "undef" => self.macros.undefine(directive.rest),
            "error" => return Err(self.error(place, format!("#error {}", directive.rest))),
            "include" => {
                let mut rest = directive.rest.to_owned();
                if is_name(&rest) {
                    rest = spelled(&self.expand(tokenized(&rest, place.line), place)?);
                }
                let directive = Directive {
                    keyword: directive.keyword,
                    rest: rest.trim(),
                    range: 0..0,
                };
                let Some(included) = directive.included() else {
                    return Err(self.error(place, "#include needs \"a file\" or <a file>"));
                };
                self.include(&included[1..], included.starts_with('"'), place, true)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn include(&mut self, name: &str, is_near: bool, at: Place, has_macros: bool) -> Result<()> {
        let sources = &self.output.sources;
        if sources.inclusions(at.file).count() >= MAX_INCLUDE_DEPTH {
            let error = Diagnostic::error(format!("{name} includes itself without end"));
            return Err(error.at(&sources.file(at.file).name, at.line));
        }
        let mut folders: Vec<PathBuf> = Vec::new();
        if is_near {
            folders.extend(sources.file(at.file).path.parent().map(PathBuf::from));
            folders.push(self.folder.into());
        }
        folders.extend(INCLUDE_FOLDERS.map(|folder| self.tree.join(folder)));
        let mut paths = folders.iter().map(|folder| folder.join(name));
        let Some(path) = paths.find(|path| path.exists()) else {
            return Err(self.error(at, format!("there is no file {name} to include")));
        };
        let text = source::read_regular(&path)
            .map_err(|cause| sources.locate(Diagnostic::io("read", &path, &cause), at))?;
        let spent = self.macros.spend(WORK_PER_FILE + text.len(), at.line);
        spent.map_err(|fault| self.located(fault, at))?;
        self.run(self.file(&path, text).included_at(at), has_macros)
    }

    fn code(&mut self, code: &str, start: Place, has_macros: bool) -> Result<()> {
        let mut tokens = tokenized(code, start.line);
        if has_macros {
            tokens = self.expand(tokens, start)?;
        }
        let mut rest = &tokens[..];
        let mut follows_word = false;
        while let [token, after @ ..] = rest {
            let place = Place {
                line: token.line,
                ..start
            };
            if let [first, keyword, second, name, after @ ..] = rest
                && [&*first.text, &*keyword.text, &*second.text] == ["/", "include", "/"]
            {
                self.include(name.text.trim_matches('"'), true, place, false)?;
                rest = after;
                continue;
            }
            let Preprocessed { text, places, .. } = &mut self.output;
            if token.follows_blank || (follows_word && is_word(&token.text)) {
                text.push(' ');
            }
            if places.last().is_none_or(|(_, last)| *last != place) {
                places.push((text.len(), place));
            }
            *text += &token.text;
            follows_word = is_word(&token.text);
            rest = after;
        }
        self.output.text.push(' ');
        Ok(())
    }
}

/// With escapes for all that is not ASCII, which `cleaned` would drop from a string.
fn escaped(text: &str) -> String {
    let mut ascii = String::with_capacity(text.len());
    for &byte in source::encode(text).iter() {
        if byte.is_ascii() {
            ascii.push(byte.into());
        } else {
            let _ = write!(ascii, "\\x{byte:02x}");
        }
    }
    ascii
}
