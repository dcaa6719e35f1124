//! Compares yconfig with a real `conf` on random small models, which reach corners that real
//! trees miss. It needs that program, so `cargo test` runs it only when asked:
//!
//! ```text
//! YCONFIG_CONF=path/to/conf YCONFIG_CONF_TREE=its/source YCONFIG_CONF_VERSION=6.12 \
//!     cargo test --release --features internals --test against_conf
//! ```
//!
//! `YCONFIG_CONF_SEEDS=FIRST..END` picks other models, and `YCONFIG` another build.

use std::fs;
use std::path::Path;
use std::process::Command;

use yconfig::internals::RandomModel;

const MODES: [&str; 15] = [
    "--olddefconfig",
    "--oldconfig",
    "--oldaskconfig",
    "--syncconfig",
    "--defconfig=input",
    "--savedefconfig=minimal",
    "--listnewconfig",
    "--allnoconfig",
    "--allyesconfig",
    "--allmodconfig",
    "--alldefconfig",
    "--yes2modconfig",
    "--mod2yesconfig",
    "--mod2noconfig",
    "--randconfig",
];

struct Case<'a> {
    version: &'a str,
    tree: &'a Path,
    kconfig: &'a str,
    config: &'a str,
    answers: &'a str,
    mode: &'a str,
    seeds_all: bool,
}

/// Everything that a run leaves behind, as one text.
fn outcome(program: &[&str], case: &Case) -> String {
    let scratch = tempfile::tempdir().unwrap();
    let path = |name: &str| scratch.path().join(name);
    for (name, text) in [
        ("Kconfig", case.kconfig),
        (".config", case.config),
        ("input", case.config),
        ("answers", case.answers),
    ] {
        fs::write(path(name), text).unwrap();
    }
    // The dialect follows from the version, and from the source of the tree's own tool.
    std::os::unix::fs::symlink(case.tree.join("scripts"), path("scripts")).unwrap();
    // On a few models conf asks one question for ever, which the limit on its output ends.
    let mut command = Command::new("sh");
    command
        .args([
            "-c",
            "ulimit -f 200; exec \"$@\" <answers >said 2>complaints",
            "sh",
        ])
        .args(program)
        .args([case.mode, "Kconfig"]);
    command
        .current_dir(&scratch)
        .env_clear()
        .envs([("KCONFIG_SEED", "7"), ("KERNELVERSION", case.version)])
        .envs(case.seeds_all.then_some(("KCONFIG_ALLCONFIG", "input")));
    let Some(code) = command.status().unwrap().code() else {
        return "endless".into();
    };
    let read = |name: &str| fs::read_to_string(path(name)).unwrap_or_default();
    if code != 0 {
        return "failure".into();
    }
    let mut text = format!("{}--- minimal\n{}", read(".config"), read("minimal"));
    if case.mode == "--listnewconfig" || case.mode == "--oldconfig" || case.mode == "--oldaskconfig"
    {
        text = questions(&read("said")) + &text;
    }
    if case.mode == "--syncconfig" {
        for name in [
            "include/config/auto.conf",
            "include/generated/autoconf.h",
            "include/generated/rustc_cfg",
        ] {
            text += &sorted(read(name).lines().map(String::from));
        }
        text +=
            &(read("include/config/auto.conf.cmd") + &sorted(names_in(&path("include/config"))));
    }
    if case.mode == "--olddefconfig" {
        text += &sorted(
            read("complaints")
                .lines()
                .filter(|line| line.starts_with("WARNING: unmet"))
                .map(String::from),
        );
    }
    text
}

/// Help texts are worded differently, so of a dialogue only the questions are compared.
fn questions(dialogue: &str) -> String {
    let is_question = |line: &&str| {
        let line = line.trim_start();
        line.contains(" (S")
            || line.contains('=') && line.starts_with("CONFIG_")
            || line.starts_with("choice")
            || line.starts_with('*')
    };
    dialogue
        .lines()
        .filter(is_question)
        .filter(|line| !line.contains("[=") && !line.contains("->"))
        // A line that offers one answer only is no question.
        .filter(|line| {
            !["[N/?]", "[M/?]", "[Y/?]"]
                .iter()
                .any(|only| line.contains(only))
        })
        .map(|line| format!("{}\n", line.trim_start()))
        .collect()
}

/// Both texts from just before the first line in which they differ.
fn difference(expected: &str, actual: &str) -> String {
    let common = expected
        .lines()
        .zip(actual.lines())
        .take_while(|(a, b)| a == b)
        .count();
    let excerpt = |text: &str| {
        text.lines()
            .skip(common.saturating_sub(4))
            .take(10)
            .collect::<Vec<_>>()
            .join("\n")
    };
    format!(
        "=== conf\n{}\n=== yconfig\n{}",
        excerpt(expected),
        excerpt(actual)
    )
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> {
    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
}

fn sorted(lines: impl Iterator<Item = String>) -> String {
    let lines: std::collections::BTreeSet<String> = lines.collect();
    lines.into_iter().map(|line| line + "\n").collect()
}

/// The model without what that release lacks, and with what it has gained.
fn in_syntax_of(release: &[u32], kconfig: &str) -> String {
    let older_spellings = [
        ([5, 13], "\tmodules", "\toption modules"),
        ([4, 10], "\timply", "\tselect"),
        ([4, 2], " < ", " = "),
        ([4, 2], " <= ", " = "),
        ([4, 2], " > ", " != "),
        ([4, 2], " >= ", " != "),
    ];
    let needed = older_spellings.iter().filter(|(since, ..)| release < since);
    let kconfig = needed.fold(
        format!("mainmenu \"Main\"\n{kconfig}"),
        |text, (_, new, old)| text.replace(new, old),
    );
    if release < &[7, 0] {
        return kconfig;
    }
    let two_dependencies = regex_lite::Regex::new("(\tdepends on .*)\n\tdepends on").unwrap();
    two_dependencies.replace_all(&kconfig, "$1 if").into()
}

#[test]
fn yconfig_does_what_conf_does() {
    let variable = |name| {
        std::env::var(name)
            .unwrap_or_else(|_| panic!("{name} must be set; see the top of this file"))
    };
    let [conf, tree, version] =
        ["YCONFIG_CONF", "YCONFIG_CONF_TREE", "YCONFIG_CONF_VERSION"].map(variable);
    let (tree, version) = (&*fs::canonicalize(tree).unwrap(), &*version);
    let release: Vec<u32> = version
        .split('.')
        .map(|part| part.parse().expect("MAJOR.MINOR"))
        .collect();
    let is_before = |major, minor| release < vec![major, minor];
    let has_modal_choices = is_before(6, 11);
    let conf_source = fs::read_to_string(tree.join("scripts/kconfig/conf.c")).unwrap();
    let is_offered = |mode: &&str| {
        conf_source.contains(&format!("\"{}\"", mode[2..].split('=').next().unwrap()))
    };
    let seeds = std::env::var("YCONFIG_CONF_SEEDS").unwrap_or("0..300".into());
    let (first, end) = seeds.split_once("..").expect("FIRST..END");
    let program = std::env::var("YCONFIG").unwrap_or(env!("CARGO_BIN_EXE_yconfig").into());
    let ours = [&*program, "-s", "--dialect", "linux"];
    let (mut compared, mut faults) = (0, Vec::new());
    for seed in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        let mut model = RandomModel::new(seed, 4 + seed as usize % 14, has_modal_choices);
        let kconfig = in_syntax_of(&release, &model.statements.join("\n"));
        let mut rng = fastrand::Rng::with_seed(seed);
        for mode in MODES.into_iter().filter(is_offered) {
            let config = model.config();
            // conf goes on offering a choice's member that an answer has hidden. yconfig does not.
            let varied = if model.has_conditional_members { 0 } else { 40 };
            let typed = (0..400).map(|index| {
                if index < varied {
                    ["\n", "\n", "y\n", "n\n", "m\n", "1\n", "2\n", "7\n"][rng.usize(..8)]
                } else {
                    "\n"
                }
            });
            let answers: String = typed.collect();
            let mut case = Case {
                version,
                tree,
                kconfig: &kconfig,
                config: &config,
                answers: &answers,
                mode,
                seeds_all: rng.bool(),
            };
            let mut actual = outcome(&ours, &case);
            let random = actual.split("--- minimal").next().unwrap().to_owned();
            if mode == "--randconfig" {
                // The streams differ, so conf judges ours: it must find nothing to change.
                case = Case {
                    config: &random,
                    mode: "--defconfig=input",
                    ..case
                };
                actual = outcome(&ours, &case).replace(&random, "stable\n");
            }
            let mut expected =
                outcome(&[&conf, "-s"][..if is_before(4, 2) { 1 } else { 2 }], &case);
            if mode == "--randconfig" {
                expected = expected.replace(&random, "stable\n");
            }
            // The older conf still writes a member as off if it was visible at some point of the dialogue.
            if has_modal_choices
                && ["--oldconfig", "--oldaskconfig", "--syncconfig"].contains(&mode)
            {
                for line in model
                    .choice_members
                    .iter()
                    .map(|member| format!("# CONFIG_S{member} is not set\n"))
                {
                    [expected, actual] = [&expected, &actual].map(|text| text.replace(&line, ""));
                }
            }
            if expected != "endless" {
                compared += usize::from(expected != "failure");
                if expected != actual {
                    let given = format!(
                        "{}\n--- config (seeds all: {})\n{}",
                        kconfig, case.seeds_all, case.config
                    );
                    faults.push((
                        format!("{seed} {mode}"),
                        format!("{given}\n{}", difference(&expected, &actual)),
                    ));
                }
            }
        }
    }
    let names: Vec<&String> = faults.iter().map(|(name, _)| name).collect();
    if let Some((name, details)) = faults.iter().min_by_key(|(_, details)| details.len()) {
        panic!(
            "{} of {compared} differ: {names:?}\nthe smallest is {name}:\n{details}",
            faults.len()
        );
    }
    assert!(compared > 0, "conf accepted no model");
    println!("{compared} runs compared");
}
