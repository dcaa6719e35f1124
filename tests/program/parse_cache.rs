//! A kept parse must give what parsing would, whatever has changed since.

use crate::scratch::Scratch;

const KCONFIG: &str = r#"source "padding"
source "parts/*"
osource "optional"
source "sub/Kconfig"
config FROM_VARIABLE
	string
	default "$VARIABLE"
choice
	prompt "Pick"
config LEFT
	bool "Left"
	help
	  Some help.
config RIGHT
	bool "Right"
	depends on LEVEL > 1
endchoice
config UNTYPED
"#;

/// Only a big tree is kept.
fn padding() -> String {
    "# padding\n".repeat(110_000)
}

/// Runs the command on a kept parse, which must agree with a new one. Returns what it printed.
fn kept(scratch: &Scratch, variables: &str, command: &str) -> String {
    let run = |flags: &str| {
        let line = format!("{variables} YCONFIG_LOG=debug yconfig {flags} {command} >out.txt 2>&1");
        scratch.output(&format!("{line}; grep -v '^.DEBUG' out.txt"))
    };
    let parsed = run("--no-cache");
    for _ in 0..3 {
        assert_eq!(run(""), parsed);
    }
    assert!(
        scratch
            .read("out.txt")
            .contains("the tree is as it was parsed")
    );
    parsed
}

#[test]
fn files_patterns_and_variables_are_followed() {
    let scratch = Scratch::new(&[
        ("tree/Kconfig", KCONFIG),
        ("tree/padding", &padding()),
        ("tree/parts/a", "config A\n\tdef_bool y\n"),
        ("tree/sub/Kconfig", "config LEVEL\n\tint\n\tdefault 1\n"),
        (".config", ""),
    ]);
    let export = "--dialect kconfiglib -m tree export --format json";
    let mut before = kept(&scratch, "", export);
    assert!(before.contains("UNTYPED has no type"), "{before}");
    for (change, variables) in [
        (
            "sed -i s/1/2/ tree/sub/Kconfig; touch -r tree/Kconfig tree/sub/Kconfig",
            "",
        ),
        ("printf 'config B\\n\\tdef_bool y\\n' >tree/parts/b", ""),
        ("printf 'config C\\n\\tdef_bool y\\n' >tree/optional", ""),
        ("rm tree/optional", ""),
        ("true", "VARIABLE=one"),
        ("true", "VARIABLE=two"),
        ("true", ""),
    ] {
        scratch.output(change);
        let after = kept(&scratch, variables, export);
        assert_ne!(after, before, "{change} {variables}");
        before = after;
    }
}

#[test]
fn probes_and_the_build_folder_are_followed_and_damage_only_costs_time() {
    let scratch = crate::probes::kernel();
    scratch.write("padding", padding());
    scratch.write(
        "kernel/Kconfig",
        "config PLACE\n\tstring\n\tdefault \"tree\"\n",
    );
    scratch
        .output("printf 'source \"padding\"\\nsource \"kernel/Kconfig\"\\n' >>Kconfig; mkdir out");
    let get = |change: &str| {
        scratch.output(change);
        kept(&scratch, "", "O=out get HAS_HEADER PLACE")
    };
    assert!(get("true").ends_with("HAS_HEADER=n\nPLACE=\"tree\"\n"));
    assert!(get("touch out/header.h").contains("HAS_HEADER=y"));
    assert!(
        get("mkdir out/kernel; sed s/tree/mine/ kernel/Kconfig >out/kernel/Kconfig")
            .contains("mine")
    );
    assert!(get("sed -i s/mine/else/ home/.cache/yconfig/models/*").contains("mine"));
    assert!(get("truncate -s 5 home/.cache/yconfig/models/*").contains("mine"));
}

#[test]
fn a_tree_that_runs_unknown_commands_is_not_kept() {
    let kconfig = padding() + "config A\n\tdef_bool $(shell,echo y)\n";
    let scratch = Scratch::new(&[("Kconfig", &kconfig), (".config", "")]);
    assert_eq!(scratch.output("yconfig get A; yconfig get A"), "A=y\nA=y\n");
    assert!(!scratch.path("home/.cache/yconfig/models").exists());
}
