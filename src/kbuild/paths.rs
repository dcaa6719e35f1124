//! Paths as makefiles spell them: text, relative to the top of the tree.

/// What make compiles, or makes of that.
const SOURCE_SUFFIXES: [&str; 4] = [".c", ".S", ".rs", ".o"];

/// Without `.`, `..` or a slash at the end. The top of the tree is "".
pub fn normalized(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

pub fn joined(folder: &str, name: &str) -> String {
    normalized(&format!("{folder}/{name}"))
}

/// The folder and the name.
pub fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// The path without its suffix, if that is a source's or an object's.
pub fn source_stem(path: &str) -> Option<&str> {
    let mut suffixes = SOURCE_SUFFIXES.iter();
    suffixes.find_map(|suffix| path.strip_suffix(suffix))
}

pub fn is_below(path: &str, folder: &str) -> bool {
    let rest = path.strip_prefix(folder);
    folder.is_empty() || rest.is_some_and(|rest| rest.starts_with('/'))
}

/// The name that lsmod shows, from any spelling of it or from the path of its file.
pub fn module_name(path: &str) -> String {
    let name = split(path).1;
    let name = name.split_once(".ko").map_or(name, |(name, _)| name);
    name.replace('-', "_")
}
