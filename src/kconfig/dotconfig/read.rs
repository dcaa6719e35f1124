//! Reading a .config. Each line is read twice: as conf reads it, and for its evident meaning.
//! Where the two differ there is a warning, whichever of them counts.

use rustc_hash::FxHashMap;

use super::glued::split_glued;
use super::sdkconfig::{DEFAULT_MARK, OLD_NAMES_BEGIN, OLD_NAMES_END};
use super::value::{conf_value, evident_value, without_comment};
use crate::kconfig::model::{ChoiceId, Model, Role};
use crate::model::{Contents, Goal, Kind, OptionId, SavedLine, UnknownLine, Value, is_slip_of};
use crate::source::{Diagnostic, Severity, Topic, push_warning, without_colors};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    AsConf,
    Forgiving,
}

#[derive(Default)]
pub struct Parsed {
    pub contents: Contents,
    /// Whether conf would have warned too, which `KCONFIG_WERROR` makes fatal.
    pub conf_warns: bool,
}

/// A line's name, and its value unless it says "is not set".
type Parts<'t> = (&'t str, Option<&'t str>);

/// Looking for what was meant takes a pass over all names, and a port from an old tree has hundreds.
const MAX_GUESSES: usize = 40;
const MAX_NAMED: usize = 6;
/// How many unknown or refused names are kept. No real configuration has that many lines.
const MAX_KEPT_NAMES: usize = 100_000;

struct Reader<'a> {
    model: &'a Model,
    file: &'a str,
    reading: Reading,
    parsed: Parsed,
    /// For each symbol, its newest request.
    latest: Vec<Option<u32>>,
    chosen: FxHashMap<ChoiceId, SavedLine>,
    /// The next value is only a default that the file has recorded.
    is_after_mark: bool,
    is_among_old_names: bool,
}

pub fn read(model: &Model, file: &str, text: &str, reading: Reading) -> Parsed {
    let latest = vec![None; model.symbols.len()];
    let mut reader = Reader {
        model,
        file,
        reading,
        parsed: Parsed::default(),
        latest,
        chosen: FxHashMap::default(),
        is_after_mark: false,
        is_among_old_names: false,
    };
    for (line, number) in text.split('\n').zip(1..) {
        if model.dialect.marks_defaults {
            reader.sdkconfig_line(line, number);
        } else {
            reader.physical_line(line, number);
        }
        reader.parsed.contents.unknown.truncate(MAX_KEPT_NAMES);
        reader.parsed.contents.refused.truncate(MAX_KEPT_NAMES);
    }
    reader.report_unknown();
    reader.parsed
}

impl Reader<'_> {
    fn warn(&mut self, line: u32, message: String, note: Option<String>) {
        let warning = Diagnostic::warning(message).at(self.file, line);
        let warning = note.into_iter().fold(warning, Diagnostic::note);
        push_warning(&mut self.parsed.contents.diagnostics, warning);
    }

    fn sdkconfig_line(&mut self, line: &str, number: u32) {
        match line.trim() {
            DEFAULT_MARK => return self.is_after_mark = true,
            OLD_NAMES_BEGIN => return self.is_among_old_names = true,
            OLD_NAMES_END => return self.is_among_old_names = false,
            _ if self.is_among_old_names => return,
            _ => {}
        }
        let is_marked = std::mem::take(&mut self.is_after_mark);
        let line = self.model.tightened(line.trim_end());
        let parts = self.strict_parts(&line);
        if let Some(renamed) = parts.and_then(|(name, text)| self.model.renamed(name, text)) {
            self.physical_line(&renamed, number);
        } else if !is_marked {
            self.physical_line(&line, number);
        } else if let Some(goal) = parts.and_then(|parts| self.conf_goal(parts)) {
            let recorded = SavedLine { goal, line: number };
            self.parsed.contents.results.push(recorded);
        }
    }

    fn physical_line(&mut self, line: &str, number: u32) {
        let Some(pieces) = split_glued(self.model, line) else {
            return self.logical_line(line, number);
        };
        let known = self.parsed.contents.requests.len();
        let advice = if self.reading == Reading::AsConf {
            // The one warning below says more than those about the line's value would.
            let warnings = self.parsed.contents.diagnostics.len();
            self.logical_line(line, number);
            self.parsed.contents.diagnostics.truncate(warnings);
            "write"
        } else {
            for piece in &pieces {
                self.logical_line(piece, number);
            }
            let contents = &mut self.parsed.contents;
            contents
                .salvaged
                .extend(contents.requests[known..].last().cloned());
            "taken as"
        };
        let message = format!(
            "conf loses `{}`, because a line break is missing before it",
            pieces[1]
        );
        let note = format!("{advice} {} lines: {}", pieces.len(), pieces.join(" / "));
        self.warn(number, message, Some(note));
    }

    fn logical_line(&mut self, line: &str, number: u32) {
        // grep and diff colour parts of a line. In a string, such bytes may be meant.
        if self.reading == Reading::Forgiving && line.contains("\x1b[") && !line.contains('"') {
            let plain = without_colors(line);
            let advice = format!("taken as: {plain}");
            self.warn(
                number,
                "conf does not read a line with colours".into(),
                Some(advice),
            );
            return self.logical_line(&plain.replace('\x1b', ""), number);
        }
        if let Some(goal) = self.line(line, number) {
            self.request(SavedLine { goal, line: number });
        }
    }

    fn line(&mut self, line: &str, number: u32) -> Option<Goal> {
        let strict = self.strict_parts(line);
        let as_conf = strict.and_then(|parts| self.conf_goal(parts));
        let is_plain = |goal: &Goal| {
            strict.is_some_and(|(_, text)| text.is_none_or(|text| text == goal.value.as_str()))
        };
        if as_conf.as_ref().is_some_and(is_plain) {
            return as_conf;
        }
        let is_comment = line.trim_start().starts_with('#');
        let Some((name, text)) = self.loose_parts(line) else {
            if !line.trim().is_empty() && !is_comment {
                self.parsed.conf_warns = true;
                let mut words = line.split([' ', '\t', '=', ':']);
                let meant = words.find_map(|word| {
                    let name = word
                        .trim_start_matches(['+', '>'])
                        .strip_prefix(&self.model.dialect.prefix)?;
                    self.typed(name).map(|_| name)
                });
                self.parsed
                    .contents
                    .refused
                    .extend(meant.map(|name| (name.to_owned(), number)));
                self.warn(
                    number,
                    format!(
                        "ignoring `{}`: it is neither an assignment nor a comment",
                        line.trim()
                    ),
                    None,
                );
            }
            return as_conf;
        };
        let Some((option, kind)) = self
            .typed(name)
            .or_else(|| self.typed(&name.to_ascii_uppercase()))
        else {
            self.parsed.conf_warns |= strict.is_none() && !is_comment;
            self.parsed.contents.refused.extend(
                text.filter(|text| *text != "n")
                    .map(|_| (name.to_owned(), number)),
            );
            let dialect = &self.model.dialect;
            self.parsed.contents.unknown.push(UnknownLine {
                name: name.to_owned(),
                value: text
                    .map_or("n", |text| without_comment(dialect, text))
                    .to_owned(),
                line: number,
            });
            return None;
        };
        // A new kernel often makes a bool of a tristate, and the user's m then still means "on".
        let is_former_module = kind == Kind::Bool
            && text.is_some_and(|text| without_comment(&self.model.dialect, text) == "m");
        if is_former_module && self.reading == Reading::Forgiving {
            let goal = Goal::new(option, Value::Y);
            let raised = SavedLine {
                goal: goal.clone(),
                line: number,
            };
            self.parsed.contents.raised.push(raised);
            // The user never chose a value that has no prompt, and need not hear of it.
            if self.model.symbol(option).prompts.is_empty() {
                return Some(goal);
            }
            self.parsed
                .contents
                .salvaged
                .push(SavedLine { goal, line: number });
        }
        let evident = match text {
            _ if is_former_module => Ok(Value::Y),
            Some(text) => self.evident(kind, text),
            None if kind.is_switch() => Ok(Value::N),
            None => Err(format!(
                "it is of type {}, which needs a value",
                kind.name()
            )),
        };
        let evident = evident.map(|value| Goal::new(option, value));
        if evident.as_ref().ok() == as_conf.as_ref() && as_conf.is_some() {
            return as_conf;
        }
        // BusyBox's defconfigs leave hidden numbers empty, and its conf expects that.
        if text == Some("") && self.model.dialect.write_everything {
            return None;
        }
        let is_unquoted = kind == Kind::String
            && strict.is_some_and(|(_, text)| !text.unwrap_or_default().starts_with('"'));
        self.parsed.conf_warns |=
            as_conf.is_none() && !is_unquoted && (strict.is_some() || !is_comment);
        let cause = match strict {
            _ if is_former_module => "a bool cannot be m",
            _ if line.starts_with([' ', '\t']) => "it is indented",
            Some((written, _))
                if written != &*self.model.symbol(option).name && written == name =>
            {
                "the name is not in capitals"
            }
            Some((written, _)) if written != name => "it has a blank before `=`",
            Some((_, Some(value))) if value.starts_with([' ', '\t']) => "it has a blank after `=`",
            Some((_, Some(value))) if without_comment(&self.model.dialect, value) != value => {
                "something follows the value"
            }
            Some(_) if is_unquoted => "the string is not in double quotes",
            Some(_) => "of the way the value is spelled",
            None if is_comment => "its spacing or wording is not exact",
            None => "the name lacks its prefix",
        };
        self.disagreement(option, number, as_conf, evident, cause)
    }

    fn disagreement(
        &mut self,
        option: OptionId,
        line: u32,
        as_conf: Option<Goal>,
        evident: Result<Goal, String>,
        cause: &str,
    ) -> Option<Goal> {
        let name = &self.model.symbol(option).name;
        let outcome = match &as_conf {
            Some(goal) => format!("reads this line as {}", self.model.line(goal).trim_end()),
            None => "ignores this line".to_owned(),
        };
        let goal = match evident {
            Ok(goal) => goal,
            Err(fault) => {
                let verdict = as_conf
                    .as_ref()
                    .map_or("ignored".into(), |goal| format!("taken as {}", goal.value));
                self.parsed
                    .contents
                    .refused
                    .extend(as_conf.is_none().then(|| (name.to_string(), line)));
                self.warn(line, format!("{name}: {fault}; {verdict}"), None);
                return as_conf;
            }
        };
        let corrected = self.model.line(&goal);
        let (advice, result) = match self.reading {
            Reading::AsConf => ("write", as_conf),
            Reading::Forgiving => ("taken as", Some(goal)),
        };
        self.warn(
            line,
            format!("{name}: conf {outcome}, because {cause}"),
            Some(format!("{advice}: {}", corrected.trim_end())),
        );
        result
    }

    fn evident(&self, kind: Kind, text: &str) -> Result<Value, String> {
        let dialect = &self.model.dialect;
        let text = without_comment(dialect, text);
        if kind != Kind::String {
            return evident_value(dialect, kind, text);
        }
        let enclosed = |open, close| {
            text.strip_prefix(open)
                .and_then(|rest: &str| rest.strip_suffix(close))
        };
        let value = evident_value(
            dialect,
            kind,
            enclosed('\'', '\'').or(enclosed('“', '”')).unwrap_or(text),
        )?;
        if text.starts_with('"') && value.as_str() == text {
            Err("the quotes of the string do not match".into())
        } else {
            Ok(value)
        }
    }

    fn typed(&self, name: &str) -> Option<(OptionId, Kind)> {
        let option = self.model.lookup(name)?;
        Some((option, self.model.symbol(option).kind?))
    }

    fn conf_goal(&self, (name, text): Parts) -> Option<Goal> {
        let (option, kind) = self.typed(name)?;
        Some(Goal::new(
            option,
            conf_value(&self.model.dialect, kind, text.unwrap_or("n"))?,
        ))
    }

    fn strict_parts<'t>(&self, line: &'t str) -> Option<Parts<'t>> {
        let dialect = &self.model.dialect;
        if let Some(comment) = line.strip_prefix('#') {
            let (name, rest) = comment
                .strip_prefix(' ')?
                .strip_prefix(&dialect.prefix)?
                .split_once(' ')?;
            let behind = rest.strip_prefix("is not set")?;
            return (behind.is_empty() || dialect.loose_not_set).then_some((name, None));
        }
        line.strip_prefix(&dialect.prefix)?
            .split_once('=')
            .map(|(name, text)| (name, Some(text)))
    }

    fn loose_parts<'t>(&self, line: &'t str) -> Option<Parts<'t>> {
        let prefix = &self.model.dialect.prefix;
        let bare = |name: &'t str| {
            let is_name = !name.is_empty()
                && name
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c));
            let prefixed = name
                .split_at_checked(prefix.len())
                .filter(|(start, _)| start.eq_ignore_ascii_case(prefix));
            prefixed
                .map(|(_, rest)| rest)
                .or(self.model.lookup(name).map(|_| name))
                .filter(|_| is_name)
        };
        let line = line.trim();
        let mut words = line.trim_start_matches('#').split_whitespace();
        let first = words.next()?;
        let mut words = words.peekable();
        words.next_if(|word| word.eq_ignore_ascii_case("is"));
        if ["not", "set"].iter().all(|it| {
            words
                .next()
                .is_some_and(|word| word.eq_ignore_ascii_case(it))
        }) {
            return Some((bare(first)?, None));
        }
        let (name, text) = line.split_once('=')?;
        Some((bare(name.trim_end())?, Some(text)))
    }

    fn request(&mut self, request: SavedLine) {
        let SavedLine { goal, line } = &request;
        let symbol = self.model.symbol(goal.option);
        if let Some(earlier) = self.latest[goal.option.index()]
            .map(|index| self.parsed.contents.requests[index as usize].clone())
        {
            self.parsed.conf_warns = true;
            let first_wins = self.model.dialect.first_line_wins;
            if earlier.goal != *goal {
                let verb = if first_wins {
                    "gives way to"
                } else {
                    "overrides"
                };
                self.warn(
                    *line,
                    format!(
                        "{}={} {verb} {} from line {}",
                        symbol.name, goal.value, earlier.goal.value, earlier.line
                    ),
                    None,
                );
            }
            if first_wins {
                return;
            }
        }
        if let (Role::Member(choice), true) = (symbol.role, goal.value.tri().is_on())
            && let Some(rival) = self.chosen.insert(choice, request.clone())
            && rival.goal.option != goal.option
            && (goal.value == Value::Y || rival.goal.value == Value::Y)
        {
            self.parsed.conf_warns |= self.model.dialect.modal_choices;
            let other = &self.model.symbol(rival.goal.option).name;
            self.warn(
                *line,
                format!(
                    "{} and {other} from line {} are in the same choice",
                    symbol.name, rival.line
                ),
                None,
            );
        }
        self.latest[goal.option.index()] = Some(self.parsed.contents.requests.len() as u32);
        self.parsed.contents.requests.push(request);
    }

    /// A likely slip gets its own warning. The rest, usual after an upgrade, share one note.
    fn report_unknown(&mut self) {
        let model = self.model;
        let mut others = Vec::new();
        let unknown = self.parsed.contents.unknown.clone();
        for (index, UnknownLine { name, line, .. }) in unknown.into_iter().enumerate() {
            let may_guess = index < MAX_GUESSES && !model.names.contains_key(&*name);
            let mut unset = model
                .options
                .iter()
                .filter(|option| self.latest[option.index()].is_none());
            match may_guess
                .then(|| unset.find(|option| is_slip_of(&name, &model.symbol(**option).name, 1)))
                .flatten()
            {
                Some(meant) => {
                    let hint = format!(
                        "did you mean {}{}?",
                        model.dialect.prefix,
                        model.symbol(*meant).name
                    );
                    let message = format!("{name} is not an option of this model; ignored");
                    let warning = Diagnostic::warning(message).at(self.file, line).note(hint);
                    let diagnostics = &mut self.parsed.contents.diagnostics;
                    push_warning(diagnostics, warning.about(Topic::UnknownName));
                }
                None => others.push((name, line)),
            }
        }
        let Some((_, line)) = others.first() else {
            return;
        };
        let names = crate::model::abridged(others.iter().map(|(name, _)| name), MAX_NAMED, ", ");
        let message = format!("ignored, as this model has no such option: {names}");
        self.parsed.contents.diagnostics.push(
            Diagnostic::new(Severity::Note, message)
                .at(self.file, *line)
                .about(Topic::UnknownNames),
        );
    }
}
