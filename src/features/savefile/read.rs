//! The saved file: TOML with a format version, the decisions, and one product that has them.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::features::eval::Config;
use crate::model::{Contents, Format, Goal, Kind, Request, Schema, Value, resolve};
use crate::source::{Diagnostic, readable};

const FORMAT: u32 = 1;

struct Reader<'a> {
    config: &'a Config,
    file: &'a str,
    line_starts: Vec<usize>,
    contents: Contents,
}

/// As TOML and JSON both read it.
pub fn quoted(text: &str) -> String {
    serde_json::Value::from(readable(text))
        .to_string()
        .replace('\x7f', "\\u007f")
}

impl Config {
    pub fn file_text(&self, format: Format) -> String {
        let title = quoted(self.tree().title());
        let mut text = format!(
            "format = {FORMAT}\nmodel = {title}\n\n# What was decided. Where two clash, the earlier counts.\n[decisions]\n"
        );
        let is_wanted = |goal: &&Goal| {
            if let Format::Fragment(options) = format {
                options.contains(&goal.option)
            } else {
                true
            }
        };
        text.extend(self.inputs().filter(is_wanted).map(|goal| self.line(goal)));
        if let Some(product) = matches!(format, Format::Full)
            .then(|| self.product())
            .flatten()
        {
            text +=
                "\n# One product that has those decisions. Each save writes it anew.\n[product]\n";
            text.extend(product.iter().map(|goal| self.line(goal)));
        }
        text
    }

    fn line(&self, Goal { option, value }: &Goal) -> String {
        let (name, spelled) = (self.name(*option), self.spell(*option, value));
        let is_bare = name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
        // TOML has neither fractions nor integers beyond 64 bits.
        let needs_quotes = match self.kind(*option) {
            Kind::Int | Kind::Real => !spelled.contains('.') && spelled.parse::<i64>().is_err(),
            kind => kind == Kind::Enum,
        };
        format!(
            "{} = {}\n",
            if is_bare { name.into() } else { quoted(name) },
            if needs_quotes {
                quoted(&spelled)
            } else {
                spelled
            }
        )
    }

    pub fn read_file(&self, file: &str, text: &str) -> Contents {
        let line_starts = [0]
            .into_iter()
            .chain(text.match_indices('\n').map(|(offset, _)| offset + 1))
            .collect();
        let mut reader = Reader {
            config: self,
            file,
            line_starts,
            contents: Contents::default(),
        };
        match reader.document(text) {
            Ok(()) => reader.contents,
            Err(error) => error.into(),
        }
    }
}

impl Reader<'_> {
    fn line_at(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|start| *start <= offset) as u32
    }

    fn document(&mut self, text: &str) -> Result<(), Diagnostic> {
        let document = DeTable::parse(text).map_err(|fault| {
            let line = self.line_at(fault.span().map_or(0, |span| span.start));
            let error = Diagnostic::error(format!("this is not TOML: {}", fault.message()))
                .at(self.file, line);
            match fault.span() {
                Some(span) => error.quoting_range(text, span),
                None => error
                    .quoting(text.lines().next().unwrap_or_default())
                    .underline(""),
            }
        })?;
        for (key, value) in document.get_ref() {
            let line = self.line_at(key.span().start);
            let fault = match (&**key.get_ref(), value.get_ref()) {
                ("format", DeValue::Integer(format)) if format.as_str() == FORMAT.to_string() => {
                    continue;
                }
                ("format", _) => format!(
                    "this yconfig reads format {FORMAT} only; a later one may read this file"
                ),
                ("model", DeValue::String(name)) if name == self.config.tree().title() => continue,
                ("model", DeValue::String(name)) => {
                    let title = self.config.tree().title();
                    format!(
                        "this is for the model {name}, not {title}; name another file with -c, or correct this line"
                    )
                }
                (section @ ("decisions" | "product"), DeValue::Table(table)) => {
                    self.section(table, section == "decisions");
                    continue;
                }
                (other, _) => {
                    format!("`{other}` has no meaning here; decisions go below [decisions]")
                }
            };
            return Err(Diagnostic::error(fault).at(self.file, line));
        }
        // A file with only a product was written by hand, and means all of it.
        if !document.get_ref().contains_key("decisions") {
            self.contents.requests = std::mem::take(&mut self.contents.results);
        }
        Ok(())
    }

    fn section(&mut self, table: &DeTable, is_decided: bool) {
        let mut entries = Vec::new();
        flatten(table, "", &mut entries);
        entries.sort_by_key(|(_, value)| value.span().start);
        let mut seen = rustc_hash::FxHashSet::default();
        for (name, value) in entries {
            let line = self.line_at(value.span().start);
            if !is_decided && self.config.find(&name).is_none() {
                self.contents.refused.push((name, line));
                continue;
            }
            match self.goal(&name, value.get_ref()) {
                Ok(goal) if goal.value == Value::Open => {}
                Ok(goal) if !is_decided => self.contents.results.push(Request { goal, line }),
                Ok(goal) if seen.insert(goal.option) => {
                    self.contents.requests.push(Request { goal, line })
                }
                Ok(_) => self.refuse(
                    name,
                    line,
                    &Diagnostic::warning("it is decided above, under another name"),
                ),
                Err(fault) if is_decided => self.refuse(name, line, &fault),
                Err(_) => self.contents.refused.push((name, line)),
            }
        }
    }

    fn refuse(&mut self, name: String, line: u32, fault: &Diagnostic) {
        let warning = Diagnostic::warning(format!("{name} is ignored: {}", fault.message()))
            .at(self.file, line);
        self.contents
            .diagnostics
            .push(fault.notes().iter().fold(warning, Diagnostic::note));
        self.contents.refused.push((name, line));
    }

    fn goal(&self, name: &str, value: &DeValue) -> Result<Goal, Diagnostic> {
        let option = resolve(self.config, name)?;
        let text = match value {
            DeValue::Boolean(truth) => truth.to_string(),
            DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
                .map_or(number.to_string(), |number| number.to_string()),
            DeValue::Float(number) => number.as_str().into(),
            DeValue::String(text) if self.config.kind(option) == Kind::String => quoted(text),
            DeValue::String(text) => text.to_string(),
            other => {
                return Err(Diagnostic::error(format!(
                    "a TOML {} is no value for it",
                    other.type_str()
                )));
            }
        };
        Ok(Goal::new(
            option,
            self.config
                .parse_value(option, &text)
                .map_err(Diagnostic::error)?,
        ))
    }
}

/// A name with dots may be typed without its quotes, which makes tables of it.
fn flatten<'t, 'i>(
    table: &'t DeTable<'i>,
    prefix: &str,
    entries: &mut Vec<(String, &'t Spanned<DeValue<'i>>)>,
) {
    for (key, value) in table {
        let name = format!("{prefix}{}", key.get_ref());
        match value.get_ref() {
            DeValue::Table(inner) => flatten(inner, &format!("{name}."), entries),
            _ => entries.push((name, value)),
        }
    }
}
