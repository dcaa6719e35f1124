//! Runs each `console` block of the manual that is on a demo. `YCONFIG_BLESS=1` rewrites their outputs.

use std::fs;

use crate::fixtures::{compare, replayed};
use crate::scratch::Scratch;

const FENCE: &str = "```console\n";

#[test]
fn examples_on_the_demos_are_true() {
    let root = glob::Pattern::escape(env!("CARGO_MANIFEST_DIR"));
    let mut examples = 0;
    for path in ["README.md", "docs/*.md"]
        .iter()
        .flat_map(|pages| glob::glob(&format!("{root}/{pages}")).unwrap())
        .flatten()
    {
        let page = fs::read_to_string(&path).unwrap();
        let mut pieces: Vec<String> = page.split(FENCE).map(String::from).collect();
        for piece in pieces
            .iter_mut()
            .skip(1)
            .filter(|piece| piece.starts_with("$ yconfig --demo"))
        {
            let end = piece.find("```").unwrap();
            piece.replace_range(..end, &replayed(&Scratch::new(&[]), &piece[..end]));
            examples += 1;
        }
        compare(&path, &page, &pieces.join(FENCE));
    }
    assert!(examples >= 3);
}

#[test]
fn the_man_page_and_the_completions_have_every_command() {
    let scratch = Scratch::new(&[]);
    let help = scratch.output("yconfig --help");
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.contains(&"count"));
    let [page, script] =
        ["yconfig manual", "yconfig completions fish"].map(|command| scratch.output(command));
    for command in commands {
        assert!(
            page.contains(&format!(".SS {command}\n"))
                && script.contains(&format!("-a \"{command}\"")),
            "{command}"
        );
    }
    assert!(page.contains(r"time\-limit") && page.contains("olddefconfig"));
}
