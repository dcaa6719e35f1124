//! Every front gives the same answer to the same question, on random models.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value as Json;
use yconfig::{Configuration, Status};

use crate::scratch::Scratch;

const CASES: u64 = 40;
/// The first says what the build is for, so that some fixes are drastic.
const NAMES: [&str; 8] = ["64BIT", "A", "B", "C", "D", "E", "F", "G"];

/// Dependencies point to earlier options and selects to later ones, so there is no cycle.
fn random_project(rng: &mut Rng) -> Scratch {
    let mut kconfig = String::new();
    for (index, name) in NAMES.iter().enumerate() {
        let default = if rng.bool() { "y" } else { "n" };
        kconfig += &format!("config {name}\n\tbool \"{name}\"\n\tdefault {default}\n");
        for _ in 0..rng.usize(..=index.min(2)) {
            let sign = if rng.usize(..3) == 0 { "!" } else { "" };
            kconfig += &format!("\tdepends on {sign}{}\n", NAMES[rng.usize(..index)]);
        }
        if index + 1 < NAMES.len() && rng.usize(..4) == 0 {
            kconfig += &format!("\tselect {}\n", NAMES[rng.usize(index + 1..NAMES.len())]);
        }
    }
    let scratch = Scratch::new(&[("Kconfig", &kconfig)]);
    scratch.output("yconfig -s --alldefconfig");
    scratch
}

fn library(scratch: &Scratch) -> Configuration {
    scratch.output("cp .config by-library");
    Configuration::open(scratch.path("Kconfig"), scratch.path("by-library"), &[]).unwrap()
}

/// Whether it succeeded, its answer, and the file that it left.
fn command(scratch: &Scratch, words: &str) -> (bool, Json, String) {
    let ran = scratch.run(&format!(
        "cp .config copy; yconfig --json -c copy {words} 2>/dev/null"
    ));
    (
        ran.code == 0,
        serde_json::from_str(&ran.output).unwrap(),
        scratch.read("copy"),
    )
}

#[test]
fn why_fix_set_merge_and_the_library_agree() {
    let mut seen = BTreeSet::new();
    for seed in 0..CASES {
        let mut rng = Rng::with_seed(seed);
        let scratch = random_project(&mut rng);
        let mut library = library(&scratch);
        let name = NAMES[rng.usize(3..NAMES.len())];
        let value = if library.get(name).unwrap() == "y" {
            "n"
        } else {
            "y"
        };
        let case = format!("{name}={value} in\n{}", scratch.read("Kconfig"));
        scratch.write("part", format!("CONFIG_{name}={value}\n"));

        let explanation = library.why(&[(name, value)]).unwrap();
        let is_possible = explanation.status != Status::Impossible;
        let (why_succeeds, why, _) = command(&scratch, &format!("why {name}={value}"));
        let (fix_succeeds, fix, _) = command(&scratch, &format!("fix {name}={value}"));
        assert_eq!([why_succeeds, fix_succeeds], [is_possible; 2], "{case}");
        assert_eq!(
            why["status"],
            format!("{:?}", explanation.status).to_lowercase(),
            "{case}"
        );
        assert_eq!(why["fixes"], fix["fixes"], "{case}");
        assert_eq!(why["reasons"], fix["reasons"], "{case}");

        let (is_set, set, by_set) = command(&scratch, &format!("set --fix {name}={value}"));
        let (is_merged, merge, by_merge) = command(&scratch, "merge --fix part");
        assert_eq!(set["fixes"], fix["fixes"], "{case}");
        assert_eq!(
            [is_merged, library.fix(&[(name, value)]).is_ok()],
            [is_set; 2],
            "{case}"
        );
        library.save().unwrap();
        assert_eq!(scratch.read("by-library"), by_set, "{case}");
        if !is_set {
            assert_eq!(merge["lost"][0]["status"], why["status"], "{case}");
            assert_eq!(merge["lost"][0]["drastic"], set["drastic"], "{case}");
        } else if !command(&scratch, "merge part").0 {
            // Where the line holds by itself, a merge adds nothing to prevent a loss or a warning.
            assert_eq!(by_merge, by_set, "{case}");
        }
        seen.insert((why["status"].to_string(), is_set));
    }
    assert_eq!(
        seen.len(),
        4,
        "available, fixable, drastic and impossible: {seen:?}"
    );
}

#[test]
fn no_request_that_a_merge_loses_could_be_added_to_those_that_hold() {
    let mut losses = 0;
    for seed in 0..CASES {
        let mut rng = Rng::with_seed(seed);
        let scratch = random_project(&mut rng);
        let names = rng.choose_multiple(NAMES, 5).into_iter();
        let goals: Vec<_> = names
            .map(|name| (name, if rng.usize(..4) == 0 { "n" } else { "y" }))
            .collect();
        let lines = goals
            .iter()
            .map(|(name, value)| format!("CONFIG_{name}={value}\n"));
        scratch.write("part", lines.collect::<String>());
        let (_, merge, merged) = command(&scratch, "merge --fix --force part");
        scratch.write(".config", merged);

        let mut library = library(&scratch);
        let holds = |(name, value): &(&str, &str)| library.get(name).unwrap() == *value;
        let (held, lost): (Vec<_>, Vec<_>) = goals.into_iter().partition(holds);
        assert_eq!(merge["lost"].as_array().unwrap().len(), lost.len());
        for goal in lost {
            let status = library.why(&[&held[..], &[goal]].concat()).unwrap().status;
            assert_eq!(
                status,
                Status::Impossible,
                "{goal:?} in\n{}",
                scratch.read("Kconfig")
            );
            losses += 1;
        }
    }
    assert!(losses > 10);
}
