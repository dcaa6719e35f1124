//! Finds the call of a menu program in a recipe, which is a line of shell.
//!
//! Only a word in the place of a command counts, so that `cc -o mconf` and `echo mconf` stay.

use std::ops::Range;

/// Tells the replacement which kind of program it stands in for.
pub const KCONFIGLIB_FLAG: &str = "--kconfiglib";

const C_PROGRAMS: [&str; 4] = ["mconf", "nconf", "qconf", "gconf"];
const KCONFIGLIB_PROGRAMS: [&str; 2] = ["menuconfig", "guiconfig"];
/// After one of these, and its flags and assignments, the next word is still a command.
const PREFIXES: [&str; 11] = [
    "env", "exec", "time", "nice", "if", "then", "else", "elif", "do", "!", "{",
];

/// The recipe with `replacement` for each menu program that it calls. `None` if it calls none.
pub fn with_menu_replaced(recipe: &str, replacement: &str) -> Option<String> {
    let mut replaced = String::new();
    let mut copied = 0;
    for words in simple_commands(recipe) {
        if let Some((range, is_kconfiglib)) = menu_call(recipe, &words) {
            replaced += &recipe[copied..range.start];
            replaced += replacement;
            if is_kconfiglib {
                replaced += &format!(" {KCONFIGLIB_FLAG}");
            }
            copied = range.end;
        }
    }
    (copied > 0).then(|| replaced + &recipe[copied..])
}

/// The recipe with `shell` for each `link` that came of `$(SHELL)`, except in `make SHELL=$(SHELL)`.
pub fn with_real_shell(recipe: &str, link: &str, shell: &str) -> String {
    let for_make = format!(" SHELL={link}");
    let parts = recipe
        .split(&for_make)
        .map(|part| part.replace(link, shell));
    parts.collect::<Vec<_>>().join(&for_make)
}

/// Whether make's target is a menu program written in C, or is only needed for one.
pub fn builds_menu_program(target: &str) -> bool {
    let name = file_name(target).trim_start_matches('.');
    let stem = name.split(['.', '-']).next().unwrap_or(name);
    C_PROGRAMS.contains(&stem) || stem == "mnconf" || target.contains("lxdialog")
}

/// Where the program is named, with its interpreter, and whether it is Kconfiglib's.
fn menu_call(recipe: &str, words: &[Range<usize>]) -> Option<(Range<usize>, bool)> {
    let text = |word: &Range<usize>| recipe[word.clone()].replace(['"', '\''], "");
    let is_before_command = |word: &String| {
        PREFIXES.contains(&file_name(word)) || word.starts_with('-') || is_assignment(word)
    };
    let start = words.iter().position(|it| !is_before_command(&text(it)))?;
    let mut end = start;
    if file_name(&text(&words[start])).starts_with("python") {
        let mut after = words[start + 1..].iter();
        end += 1 + after.position(|word| !text(word).starts_with('-'))?;
    }
    let program = text(&words[end]);
    let name = file_name(&program);
    let is_kconfiglib = KCONFIGLIB_PROGRAMS.contains(&name.trim_end_matches(".py"));
    // kconfig-frontends and some distributions install them as `kconfig-mconf` and the like.
    let is_c = C_PROGRAMS.contains(&name.rsplit('-').next()?);
    (is_kconfiglib || is_c).then_some((words[start].start..words[end].end, is_kconfiglib))
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn is_assignment(word: &str) -> bool {
    let is_name = |name: &str| {
        name.bytes()
            .all(|it| it.is_ascii_alphanumeric() || it == b'_')
    };
    word.split_once('=').is_some_and(|(name, _)| is_name(name))
}

/// The words between one operator and the next.
fn simple_commands(recipe: &str) -> Vec<Vec<Range<usize>>> {
    let bytes = recipe.as_bytes();
    let mut commands = Vec::new();
    let mut words = Vec::new();
    let mut index = 0;
    while index < bytes.len() {
        match bytes[index..] {
            [b'\\', b'\n', ..] => index += 2,
            [b' ' | b'\t', ..] => index += 1,
            [b';' | b'&' | b'|' | b'(' | b')' | b'\n', ..] => {
                commands.push(std::mem::take(&mut words));
                index += 1;
            }
            _ => {
                let end = word_end(bytes, index);
                words.push(index..end);
                index = end;
            }
        }
    }
    commands.push(words);
    commands
}

/// Quotes and substitutions are part of a word, whatever they hold.
fn word_end(bytes: &[u8], mut index: usize) -> usize {
    let mut closers = Vec::new();
    while let Some(&byte) = bytes.get(index) {
        let closer = closers.last().copied();
        match byte {
            _ if closer == Some(byte) => _ = closers.pop(),
            _ if closer == Some(b'\'') => {}
            b'\\' => index += 1,
            b'$' if bytes.get(index + 1) == Some(&b'(') => {
                closers.push(b')');
                index += 1;
            }
            b'`' => closers.push(byte),
            _ if closer == Some(b'"') => {}
            b'"' | b'\'' => closers.push(byte),
            b'(' if closer.is_some() => closers.push(b')'),
            _ if closer.is_none() && b" \t\n;&|()".contains(&byte) => break,
            _ => {}
        }
        index += 1;
    }
    index.min(bytes.len())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_menu_program_is_replaced_where_it_is_the_command() {
        for (recipe, expected) in [
            ("scripts/kconfig/mconf  Kconfig", "Y  Kconfig"),
            (
                "A=\"x; y\" B=$(id -u) \\\n '/o/nconf' K",
                "A=\"x; y\" B=$(id -u) \\\n Y K",
            ),
            (
                "cd o && env -i A=b kconfig-mconf K; sync",
                "cd o && env -i A=b Y K; sync",
            ),
            (
                "if [ -t 0 ]; then ./mconf K; fi",
                "if [ -t 0 ]; then Y K; fi",
            ),
            ("/s/menuconfig.py /s/K", "Y --kconfiglib /s/K"),
            ("A=b python3 -B lib/menuconfig.py K", "A=b Y --kconfiglib K"),
            (
                "(/usr/bin/env python3 -m guiconfig)",
                "(/usr/bin/env Y --kconfiglib)",
            ),
        ] {
            assert_eq!(with_menu_replaced(recipe, "Y").as_deref(), Some(expected));
        }
    }

    #[test]
    fn any_other_mention_stays() {
        for recipe in [
            "cc -o scripts/kconfig/mconf mconf.o",
            "make -C extra/config mconf",
            "make -f Makefile.build menuconfig",
            "echo 'run; mconf K' \"and; mconf\"",
            "sh mconf-cfg.sh; scripts/kconfig/conf --syncconfig Kconfig",
            "python3 -c 'import menuconfig'",
            "command -v menuconfig",
            "python3",
        ] {
            assert_eq!(with_menu_replaced(recipe, "Y"), None, "{recipe}");
        }
    }

    #[test]
    fn only_the_menu_programs_own_targets_may_fail() {
        let own = ["k/mconf", "k/mconf.o", "k/.mconf-cfg", "k/lxdialog/util.o"];
        assert!(own.into_iter().all(builds_menu_program));
        let others = ["k/conf", "k/menu.o", "menuconfig", "nconfig", ""];
        assert!(!others.into_iter().any(builds_menu_program));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn text_after_the_call_is_kept(rest in "[ é;&|()$`'\"\\\\\n=a-]{0,24}") {
            let replaced = with_menu_replaced(&format!("mconf {rest}"), "Y");
            prop_assert_eq!(replaced, Some(format!("Y {rest}")));
        }
    }
}
