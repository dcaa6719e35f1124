//! Tcl's commands that run scripts: conditions, loops and procedures.

use std::sync::Arc;

use super::interpreter::{Frame, Host, Procedure, Tcl};
use super::lists::{join_list, split_list};
use super::stop::{Outcome, Stop, error, usage};
use super::strings::matches_glob;
use super::word::Word;

impl Tcl {
    /// `None` if the command is not one of these.
    pub(super) fn control(
        &mut self,
        host: &mut dyn Host,
        name: &str,
        words: &[Word],
    ) -> Option<Outcome> {
        let (site, rest) = (&words[0], &words[1..]);
        let joined = || match rest {
            [only] => only.clone(),
            _ => site.with_text(rest.iter().map(Word::text).collect::<Vec<_>>().join(" ")),
        };
        Some(match (name, rest) {
            ("expr", [_, ..]) => self
                .calculate(host, &joined())
                .map(|value| value.to_string()),
            ("eval", [_, ..]) => self.evaluate(host, &joined()),
            ("if", _) => self.branch(host, rest),
            ("switch", _) => self.switch(host, rest),
            ("while", [test, body]) => self.repeat(host, test, body, None),
            ("while", _) => usage("while test body"),
            ("for", [start, test, next, body]) => self
                .evaluate(host, start)
                .and_then(|_| self.repeat(host, test, body, Some(next))),
            ("for", _) => usage("for start test next body"),
            ("foreach", [pairs @ .., body]) if !pairs.is_empty() && pairs.len() % 2 == 0 => {
                self.foreach(host, pairs, body)
            }
            ("foreach", _) => usage("foreach names list body"),
            ("proc", [name, parameters, body]) => {
                self.define(&name.text(), &parameters.text(), body)
            }
            ("proc", _) => usage("proc name parameters body"),
            ("catch", [script, variable @ ..]) => self.catch(host, script, variable.first()),
            ("error", [message, ..]) => error(message.text()),
            ("return", _) => Err(Stop::Return(
                rest.last()
                    .map(|value| value.text().into())
                    .unwrap_or_default(),
            )),
            ("break", []) => Err(Stop::Break),
            ("continue", []) => Err(Stop::Continue),
            _ => return None,
        })
    }

    fn branch(&mut self, host: &mut dyn Host, mut words: &[Word]) -> Outcome {
        let skip = |words: &mut &[Word], keyword: &str| {
            let is_there = words.first().is_some_and(|word| word.text() == keyword);
            *words = &words[is_there.into()..];
            is_there
        };
        let form = "if test body ?elseif test body?... ?else body?";
        loop {
            let Some(test) = words.split_off_first() else {
                return usage(form);
            };
            skip(&mut words, "then");
            let Some(body) = words.split_off_first() else {
                return usage(form);
            };
            if self.is_true(host, test)? {
                return self.evaluate(host, body);
            }
            if !skip(&mut words, "elseif") {
                break;
            }
        }
        match (skip(&mut words, "else"), words) {
            (false, []) => Ok(String::new()),
            (_, [body]) => self.evaluate(host, body),
            _ => usage(form),
        }
    }

    fn switch(&mut self, host: &mut dyn Host, mut words: &[Word]) -> Outcome {
        let mut is_glob = false;
        while words.len() > 2 && ["-exact", "-glob", "--"].contains(&&*words[0].text()) {
            is_glob |= words[0].text() == "-glob";
            words = &words[1..];
        }
        let arms: Vec<Word> = match words {
            [_, arms] => split_list(&arms.text())?
                .into_iter()
                .map(|text| arms.with_text(text))
                .collect(),
            [_, arms @ ..] => arms.to_vec(),
            [] => Vec::new(),
        };
        if arms.is_empty() || arms.len() % 2 == 1 {
            return usage("switch ?-glob? text {pattern body...}");
        }
        let subject = words[0].text();
        let fits =
            |pattern: &str| pattern == subject || (is_glob && matches_glob(pattern, &subject));
        let fallback = (arms[arms.len() - 2].text() == "default").then_some(arms.len() / 2 - 1);
        let first = arms
            .chunks(2)
            .position(|arm| fits(&arm[0].text()))
            .or(fallback);
        let chosen =
            first.and_then(|first| arms.chunks(2).skip(first).find(|arm| arm[1].text() != "-"));
        chosen.map_or(Ok(String::new()), |arm| self.evaluate(host, &arm[1]))
    }

    /// Returns whether the loop goes on.
    fn run_loop_body(&mut self, host: &mut dyn Host, body: &Word) -> Outcome<bool> {
        match self.evaluate(host, body) {
            Ok(_) | Err(Stop::Continue) => Ok(true),
            Err(Stop::Break) => Ok(false),
            Err(stop) => Err(stop),
        }
    }

    fn repeat(
        &mut self,
        host: &mut dyn Host,
        test: &Word,
        body: &Word,
        next: Option<&Word>,
    ) -> Outcome {
        while self.is_true(host, test)? && self.run_loop_body(host, body)? {
            if let Some(next) = next {
                self.evaluate(host, next)?;
            }
        }
        Ok(String::new())
    }

    fn foreach(&mut self, host: &mut dyn Host, pairs: &[Word], body: &Word) -> Outcome {
        let mut lists = Vec::new();
        for pair in pairs.chunks(2) {
            lists.push((
                split_list(&pair[0].text())?,
                split_list(&pair[1].text())?.into_iter(),
            ));
        }
        if lists.iter().any(|(names, _)| names.is_empty()) {
            return error("foreach needs a name for its variable");
        }
        while lists.iter().any(|(_, items)| items.len() > 0) {
            for (names, items) in &mut lists {
                for name in names {
                    self.set(name, items.next().unwrap_or_default());
                }
            }
            if !self.run_loop_body(host, body)? {
                break;
            }
        }
        Ok(String::new())
    }

    fn catch(&mut self, host: &mut dyn Host, script: &Word, variable: Option<&Word>) -> Outcome {
        let (code, text) = match self.evaluate(host, script) {
            Ok(text) => (0, text),
            Err(Stop::Error(text, _)) => (1, text),
            Err(Stop::Return(text)) => (2, text),
            Err(Stop::Break) => (3, String::new()),
            Err(Stop::Continue) => (4, String::new()),
            Err(limit) => return Err(limit),
        };
        if let Some(variable) = variable {
            self.set(&variable.text(), text);
        }
        Ok(code.to_string())
    }

    fn define(&mut self, name: &str, parameters: &str, body: &Word) -> Outcome {
        let parameter = |text: &String| {
            let mut items = split_list(text)?.into_iter();
            Ok((items.next().unwrap_or_default(), items.next()))
        };
        let parameters = split_list(parameters)?
            .iter()
            .map(parameter)
            .collect::<Outcome<_>>()?;
        let procedure = Procedure {
            parameters,
            body: body.clone().into_owned(),
        };
        self.procedures
            .insert(name.trim_start_matches("::").into(), Arc::new(procedure));
        Ok(String::new())
    }

    pub(super) fn call_procedure(
        &mut self,
        host: &mut dyn Host,
        procedure: &Procedure,
        words: &[Word],
    ) -> Outcome {
        let (mut frame, mut arguments) = (Frame::default(), words[1..].iter().map(Word::text));
        for (name, default) in &procedure.parameters {
            let value = match name.as_str() {
                "args" => Some(join_list(
                    arguments
                        .by_ref()
                        .collect::<Vec<_>>()
                        .iter()
                        .map(|text| &**text),
                )),
                _ => arguments.next().map(String::from).or(default.clone()),
            };
            let Some(value) = value else {
                return error(format!("{} needs a value for {name}", words[0].text()));
            };
            frame.locals.insert(name.clone(), value);
        }
        if arguments.next().is_some() {
            return error(format!("{} is given too many words", words[0].text()));
        }
        self.frames.push(frame);
        let outcome = self.evaluate(host, &procedure.body);
        self.frames.pop();
        if let Err(Stop::Return(value)) = outcome {
            Ok(value)
        } else {
            outcome
        }
    }
}
