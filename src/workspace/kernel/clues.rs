//! Whatever a stuck person has in hand, as the code that it is about: a device's numbers, a line of
//! lspci, an alias, a device node, a symbol, or the error message that names one of these.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::catalogue::{Code, ModuleMatch};
use super::lists::read_devices;
use super::target::Target;
use crate::kbuild::{ALIAS, NODE, SYMBOL, source_stem};
use crate::model::{Engine, Progress};
use crate::source::{Diagnostic, Result};

/// What modpost, the linker and the kernel say of a symbol.
static OF_SYMBOL: LazyLock<Regex> = LazyLock::new(|| {
    let forms = r#""(\w+)" \[.*\] undefined|(?:undefined reference to [`'‘]|undefined symbol: |Unknown symbol )(\w+)"#;
    Regex::new(forms).expect("the pattern is valid")
});
/// What mount and modprobe say of a module.
static OF_MODULE: LazyLock<Regex> = LazyLock::new(|| {
    let forms = r"[Uu]nknown file ?system type [`'‘]([\w.-]+)|Module ([\w-]+) not found";
    Regex::new(forms).expect("the pattern is valid")
});
static NUMBERS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(?i)(0x)?[0-9a-f]{4}:(0x)?[0-9a-f]{4}$").expect("the pattern is valid")
});

/// Whether the text can only be about code, and so is no words to look for in the menus.
pub fn is_clue(text: &str) -> bool {
    let text = text.trim();
    let is_word = !text.contains([' ', '=', '^', '*', '|', '"']);
    let is_path = text.contains('/') || text.contains(".ko") || source_stem(text).is_some();
    OF_SYMBOL.is_match(text)
        || OF_MODULE.is_match(text)
        || NUMBERS.is_match(text)
        || (is_word && is_path)
        || !devices_in(text).is_empty()
}

fn name_in<'t>(message: &Regex, text: &'t str) -> Option<&'t str> {
    let name = message.captures(text)?.iter().skip(1).flatten().next()?;
    Some(name.as_str())
}

fn devices_in(text: &str) -> Vec<String> {
    if !text.contains(':') {
        return Vec::new();
    }
    read_devices("", text).map_or(Vec::new(), |list| list.entries)
}

impl Code {
    /// What the text stands for in this tree. Each target has a match.
    pub fn identify(&self, engine: &dyn Engine, text: &str, progress: Progress) -> Vec<Target> {
        let text = text.trim();
        if let Some(symbol) = name_in(&OF_SYMBOL, text) {
            let mut targets = self.declaring(&[format!("{SYMBOL}{symbol}")], progress);
            targets.retain(|target| self.matches(engine, target, progress).is_ok());
            return targets;
        }
        let text = name_in(&OF_MODULE, text).unwrap_or(text);
        let mut targets = Vec::new();
        if NUMBERS.is_match(text) {
            targets.extend(["pci", "usb"].map(|bus| Target::Device(format!("{bus}:{text}"))));
        } else if let Some(node) = text.strip_prefix("/dev/") {
            let unnumbered = node.trim_end_matches(|c: char| c.is_ascii_digit());
            targets = self.declaring(
                &[format!("{NODE}{node}"), format!("{NODE}{unnumbered}")],
                progress,
            );
        } else {
            targets.extend(devices_in(text).into_iter().map(Target::Device));
        }
        if targets.is_empty() && !text.contains(' ') {
            targets.push(Target::guess(text));
        }
        targets.retain(|target| self.matches(engine, target, progress).is_ok());
        if !targets.is_empty() || text.contains([' ', '/']) {
            return targets;
        }
        // modprobe takes a dash and an underscore for the same.
        let aliases = ["", "fs-", "crypto-", "rtnl-link-"]
            .iter()
            .flat_map(|start| {
                [text.into(), text.replace('-', "_"), text.replace('_', "-")]
                    .map(|it: String| format!("{ALIAS}{start}{it}"))
            });
        let names: Vec<String> = aliases.chain([format!("{SYMBOL}{text}")]).collect();
        targets = self.declaring(&names, progress);
        targets.retain(|target| self.matches(engine, target, progress).is_ok());
        targets
    }

    /// As `which`, for any text that `identify` takes. Finding nothing is an error.
    pub fn which_by_clue(
        &self,
        engine: &dyn Engine,
        text: &str,
        progress: Progress,
    ) -> Result<Vec<ModuleMatch>> {
        if let Some(target) = Target::parse(text) {
            return self.which(engine, &target, progress);
        }
        let mut found: Vec<ModuleMatch> = Vec::new();
        for target in self.identify(engine, text, progress) {
            for each in self.which(engine, &target, progress)? {
                if found
                    .iter()
                    .all(|known| (&known.module, &known.options) != (&each.module, &each.options))
                {
                    found.push(each);
                }
            }
        }
        if !found.is_empty() {
            return Ok(found);
        }
        if !text.contains(' ') && !text.starts_with("/dev/") && !NUMBERS.is_match(text) {
            // It fails, and says why.
            return self.which(engine, &Target::guess(text), progress);
        }
        let error = Diagnostic::error(format!("nothing in this tree is known to provide {text}"));
        if text.contains(": ") && text.starts_with(|c: char| c.is_ascii_hexdigit()) {
            return Err(error.note("a line of lspci needs its numbers, which -nn adds"));
        }
        Err(error)
    }

    fn declaring(&self, names: &[String], progress: Progress) -> Vec<Target> {
        let stems = self.device_index(progress).declaring(names);
        stems
            .map(|stem| Target::File(format!("{stem}.c")))
            .collect()
    }
}
