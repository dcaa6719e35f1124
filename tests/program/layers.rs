//! Imports point one way, and no language imports another.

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
    let root = format!("{}/src/", env!("CARGO_MANIFEST_DIR"));
    let files: Vec<_> = glob::glob(&format!("{}*/**/*.rs", glob::Pattern::escape(&root)))
        .unwrap()
        .flatten()
        .collect();
    assert!(!files.is_empty());
    for path in files {
        let relative = &path.to_str().unwrap()[root.len()..];
        let folder = relative.split('/').next().unwrap();
        // What stands in for one project's tool must name that project's language.
        let is_neutral =
            ["api", "cli", "tui", "workspace"].contains(&folder) && !relative.contains("/compat/");
        for rest in std::fs::read_to_string(&path)
            .unwrap()
            .split("crate::")
            .skip(1)
        {
            let used = rest
                .split(|c: char| !c.is_ascii_lowercase())
                .next()
                .unwrap();
            let names_a_language = is_neutral && layer(used) == layer("cdl");
            assert!(
                used == folder || (layer(used) > layer(folder) && !names_a_language),
                "{} uses {used}",
                path.display()
            );
        }
    }
}
