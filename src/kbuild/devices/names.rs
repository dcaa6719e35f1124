//! The names by which a source file is known outside its module: the symbols that it exports, the
//! aliases that modprobe takes, its device nodes, and its drivers as /sys shows them.
//!
//! These go by the text alone, so a name that a macro puts together is not found.

use memchr::memmem;

use crate::kbuild::c::is_name;

pub const SYMBOL: &str = "symbol:";
pub const ALIAS: &str = "alias:";
/// As in a module's own aliases.
pub const NODE: &str = "devname:";
/// The bus follows, as its drivers' structure names it, then a colon and the driver's own name.
pub const DRIVER: &str = "driver:";

/// The ends of the macros that declare an alias, each with what it puts before its argument.
const ALIAS_MACROS: [(&str, &str); 4] = [
    ("", ""),
    ("_FS", "fs-"),
    ("_CRYPTO", "crypto-"),
    ("_RTNL_LINK", "rtnl-link-"),
];

/// Each with its kind before it, and a blank on either side.
pub fn names(bytes: &[u8], module: &str) -> String {
    let mut found = String::new();
    let mut add = |kind: &str, name: &str| {
        if !name.is_empty() && !name.contains(' ') {
            found += &format!(" {kind}{name}");
        }
    };
    for (_, argument) in calls(bytes, "EXPORT_SYMBOL").chain(calls(bytes, "EXPORT_PER_CPU_SYMBOL"))
    {
        add(SYMBOL, argument);
    }
    for (ending, argument) in calls(bytes, "MODULE_ALIAS") {
        let prefix = ALIAS_MACROS.iter().find(|(known, _)| *known == ending);
        if let Some(((_, prefix), alias)) = prefix.zip(unquoted(argument)) {
            add(ALIAS, &format!("{prefix}{alias}"));
        }
    }
    for start in memmem::find_iter(bytes, "struct miscdevice ") {
        add(
            NODE,
            node_name(text_at(bytes, start, 400)).unwrap_or_default(),
        );
    }
    for (bus, value) in driver_names(bytes) {
        let name = string_of(bytes, value, module).unwrap_or_default();
        if !name.is_empty() {
            add(&format!("{DRIVER}{bus}:"), &name.replace(' ', "_"));
        }
    }
    if !found.is_empty() {
        found.push(' ');
    }
    found
}

/// For each use of a macro whose name starts so: the rest of its name, and its first argument.
fn calls<'b>(bytes: &'b [u8], start: &'b str) -> impl Iterator<Item = (&'b str, &'b str)> {
    memmem::find_iter(bytes, start).filter_map(move |offset| {
        let (ending, rest) = text_at(bytes, offset + start.len(), 200).split_once('(')?;
        let is_name = ending
            .bytes()
            .all(|it| it.is_ascii_uppercase() || it == b'_');
        is_name.then_some((ending, rest.split([',', ')']).next()?.trim()))
    })
}

/// For each `.name` in the definition of a `struct BUS_driver`: the bus, and the value as written.
fn driver_names(bytes: &[u8]) -> Vec<(&str, &str)> {
    let mut found = Vec::new();
    for offset in memmem::find_iter(bytes, "_driver ") {
        let start = memchr::memrchr(b'\n', &bytes[..offset]).map_or(0, |at| at + 1);
        let before = text_at(bytes, start, offset - start);
        let Some((_, bus)) = before.rsplit_once("struct ").filter(|it| is_name(it.1)) else {
            continue;
        };
        let head = text_at(bytes, offset, 120)
            .split([';', '(', '*', '{'])
            .next();
        if before.starts_with(['\t', ' ']) || !head.is_some_and(|it| it.contains('=')) {
            continue;
        }
        let length = memchr::memchr(b';', &bytes[offset..]).unwrap_or(0);
        for rest in text_at(bytes, offset, length).split(".name").skip(1) {
            let value = rest
                .trim_start()
                .strip_prefix('=')
                .unwrap_or_default()
                .trim_start();
            let length = match value.strip_prefix('"') {
                Some(string) => string.find('"').map(|end| end + 2),
                None => value.find([',', '}', '\n']),
            };
            found.push((bus, value[..length.unwrap_or(0)].trim()));
        }
    }
    found
}

/// A string, or a macro that this very file defines as one.
fn string_of<'b>(bytes: &'b [u8], mut value: &'b str, module: &'b str) -> Option<&'b str> {
    if is_name(value) && value != "KBUILD_MODNAME" {
        let mut lines = memmem::find_iter(bytes, "#define").map(|at| text_at(bytes, at + 7, 120));
        value = lines.find_map(|line| {
            let rest = line.lines().next()?.trim_start().strip_prefix(value)?;
            rest.starts_with([' ', '\t']).then(|| rest.trim())
        })?;
    }
    if value == "KBUILD_MODNAME" {
        return Some(module);
    }
    unquoted(value)
}

/// From the definition of a `miscdevice`.
fn node_name(text: &str) -> Option<&str> {
    let fields = text.split(';').next()?.split_once('{')?.1;
    let field = |name: &str| {
        let value = fields.split_once(name)?.1.split_once('=')?.1;
        unquoted(value.split([',', '}']).next()?.trim())
    };
    field(".nodename").or_else(|| field(".name"))
}

fn unquoted(text: &str) -> Option<&str> {
    text.strip_prefix('"')?
        .strip_suffix('"')
        .filter(|it| !it.contains('"'))
}

/// Up to `length` bytes, and none from the first that is not UTF-8.
fn text_at(bytes: &[u8], start: usize, length: usize) -> &str {
    let part = &bytes[start..bytes.len().min(start + length)];
    part.utf8_chunks().next().map_or("", |chunk| chunk.valid())
}
