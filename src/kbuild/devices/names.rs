//! The names by which a source file is known outside its module: the symbols that it exports, the
//! aliases that modprobe takes, and the device nodes that it declares.
//!
//! These go by the text alone, so a name that a macro puts together is not found.

use memchr::memmem;

pub const SYMBOL: &str = "symbol:";
pub const ALIAS: &str = "alias:";
/// As in a module's own aliases.
pub const NODE: &str = "devname:";

/// The ends of the macros that declare an alias, each with what it puts before its argument.
const ALIAS_MACROS: [(&str, &str); 4] = [
    ("", ""),
    ("_FS", "fs-"),
    ("_CRYPTO", "crypto-"),
    ("_RTNL_LINK", "rtnl-link-"),
];

/// Each with its kind before it, and a blank on either side.
pub fn names(bytes: &[u8]) -> String {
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
