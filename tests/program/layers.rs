//! Imports point one way, between the folders of `src/` and within each, and no language imports
//! another.

use std::collections::BTreeMap;

use petgraph::Graph;
use petgraph::algo::tarjan_scc;
use regex_lite::Regex;

/// Each folder may import those of the rows below its own.
const LAYERS: [&[&str]; 9] = [
    &["cli", "api", "internals"],
    &["tui"],
    &["workspace"],
    &["project"],
    &["kbuild"],
    &["kconfig", "cdl", "features", "formula"],
    &["solver"],
    &["model"],
    &["source"],
];

#[test]
fn imports_point_down() {
    let layer = |folder: &str| {
        LAYERS
            .iter()
            .position(|folders| folders.contains(&folder))
            .expect(folder)
    };
    for (relative, text) in source_files() {
        let folder = relative.split('/').next().unwrap();
        // What stands in for one project's tool must name that project's language.
        let is_neutral =
            ["api", "cli", "tui", "workspace"].contains(&folder) && !relative.contains("/compat/");
        for rest in text.split("crate::").skip(1) {
            let used = rest
                .split(|c: char| !c.is_ascii_lowercase())
                .next()
                .unwrap();
            let names_a_language = is_neutral && layer(used) == layer("cdl");
            assert!(
                used == folder || (layer(used) > layer(folder) && !names_a_language),
                "{relative} uses {used}"
            );
        }
    }
}

/// A subfolder counts as one module. What a `mod.rs` defines itself is open to all below it.
#[test]
fn siblings_do_not_import_each_other_in_a_cycle() {
    let modules = modules();
    let mut siblings = Graph::new();
    let mut nodes = BTreeMap::new();
    for module in modules.keys() {
        nodes.insert(&module[..], siblings.add_node(module.join("/")));
    }
    for (module, imports) in &modules {
        for path in imports {
            let used = defining_module(&modules, path);
            let shared = module.iter().zip(used).take_while(|(a, b)| a == b).count();
            if shared > 0
                && !module.iter().any(|name| name == "tests")
                && let Some(from) = module.get(..=shared)
                && let Some(to) = used.get(..=shared)
            {
                siblings.add_edge(nodes[from], nodes[to], ());
            }
        }
    }
    assert!(siblings.edge_count() > 0);
    for cycle in tarjan_scc(&siblings) {
        let names = Vec::from_iter(cycle.iter().map(|node| &siblings[*node]));
        assert!(names.len() == 1, "these import each other: {names:?}");
    }
}

/// The names that follow `crate::`.
type ItemPath = Vec<String>;

/// Each file in a folder of `src/`, by its path from there, with its text.
fn source_files() -> Vec<(String, String)> {
    let root = format!("{}/src/", env!("CARGO_MANIFEST_DIR"));
    let pattern = format!("{}*/**/*.rs", glob::Pattern::escape(&root));
    let mut files = Vec::new();
    for path in glob::glob(&pattern).unwrap().flatten() {
        let relative = path.to_str().unwrap()[root.len()..].to_owned();
        files.push((relative, std::fs::read_to_string(path).unwrap()));
    }
    assert!(!files.is_empty());
    files
}

/// Each module, with the paths that it names outside its comments and its tests.
fn modules() -> BTreeMap<ItemPath, Vec<ItemPath>> {
    let comment = Regex::new("//.*").unwrap();
    let mention = r"(?m)^ *(?:pub\S* )?use ([^;]*);|\b((?:crate|super)(?:::\w+)+)";
    let mention = Regex::new(mention).unwrap();
    let mut modules = BTreeMap::new();
    for (relative, text) in source_files() {
        let name = relative.trim_end_matches(".rs").trim_end_matches("/mod");
        let module: ItemPath = name.split('/').map(String::from).collect();
        let code = comment.replace_all(text.split("mod tests {").next().unwrap(), "");
        let mut imports = Vec::new();
        for found in mention.captures_iter(&code) {
            let tree = found.get(1).or(found.get(2)).unwrap();
            imports.extend(paths_in(&module, tree.as_str()));
        }
        modules.insert(module, imports);
    }
    modules
}

/// Spells out a tree such as `super::{a, b::{c, d}}`.
fn paths_in(module: &ItemPath, tree: &str) -> Vec<ItemPath> {
    let mut paths = Vec::new();
    let mut prefixes = vec![module.clone()];
    for part in tree.split_inclusive(['{', '}', ',']) {
        let mut path = prefixes.last().unwrap().clone();
        let names = part.trim_end_matches(['{', '}', ',']).trim();
        for name in names.split(" as ").next().unwrap().split("::") {
            match name {
                "crate" => path.clear(),
                "super" => _ = path.pop(),
                "self" | "" => {}
                _ => path.push(name.into()),
            }
        }
        if part.ends_with('{') {
            prefixes.push(path);
        } else if !names.is_empty() {
            paths.push(path);
        }
        if part.ends_with('}') {
            prefixes.pop();
        }
    }
    paths
}

/// Follows re-exports. An item of another crate counts as the importer's own.
fn defining_module<'m>(
    modules: &'m BTreeMap<ItemPath, Vec<ItemPath>>,
    path: &[String],
) -> &'m [String] {
    for length in (1..=path.len()).rev() {
        if let Some((module, imports)) = modules.get_key_value(&path[..length]) {
            let is_from_below = |import: &&ItemPath| {
                import.len() > length + 1
                    && import.starts_with(module)
                    && modules.contains_key(&import[..=length])
                    && import.last() == path.get(length)
            };
            return match imports.iter().find(is_from_below) {
                Some(import) => defining_module(modules, import),
                None => module,
            };
        }
    }
    &[]
}
