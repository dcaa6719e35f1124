//! The cache of probe answers must never give a stale one. The tree here only looks like a kernel.

use crate::scratch::Scratch;

const KCONFIG: &str = r#"success = $(shell,{ $(1); } >/dev/null 2>&1 && echo "y" || echo "n")
version := $(shell,$(srctree)/scripts/cc-version.sh $(CC))
config HAS_FLAG
	def_bool $(success,$(CC) -Werror -fflag -c -x c /dev/null -o /dev/null)
config VERSION
	int
	default $(version)
config HAS_HEADER
	def_bool $(success,test -e header.h)
"#;

/// The compiler is a copy of `true` or `false`: real machine code, which takes all flags or none.
pub fn kernel() -> Scratch {
    let scratch = Scratch::new(&[
        ("Kconfig", KCONFIG),
        ("Makefile", "VERSION = 6\nPATCHLEVEL = 12\n"),
        ("init/Kconfig", ""),
        ("arch/x86/Kconfig", ""),
        ("kernel/Kconfig", ""),
        ("scripts/cc-version.sh", "#!/bin/sh\necho >>runs\necho 1\n"),
        (".config", ""),
    ]);
    scratch.output("mkdir bin; chmod +x scripts/*; cp /bin/true bin/yes-cc; cp /bin/false bin/no-cc; ln -s yes-cc bin/gcc; for tool in ld as; do cp /bin/true bin/$tool; done");
    scratch
}

fn answers(scratch: &Scratch, before: &str) -> String {
    scratch
        .output(&format!(
            "{before} yconfig get HAS_FLAG VERSION HAS_HEADER 2>stderr | xargs"
        ))
        .trim()
        .into()
}

fn warmed() -> Scratch {
    let scratch = kernel();
    for _ in 0..3 {
        assert_eq!(answers(&scratch, ""), "HAS_FLAG=y VERSION=1 HAS_HEADER=n");
    }
    assert_eq!(
        scratch.read("runs"),
        "\n",
        "the script's answer is remembered"
    );
    scratch
}

#[test]
fn another_compiler_behind_the_same_name() {
    let scratch = warmed();
    assert!(answers(&scratch, "ln -sf no-cc bin/gcc;").starts_with("HAS_FLAG=n"));
    assert!(
        answers(
            &scratch,
            "touch -r bin/no-cc then; cat /bin/true >bin/no-cc; touch -r then bin/no-cc;"
        )
        .starts_with("HAS_FLAG=y")
    );
}

#[test]
fn a_wrapper_script_is_never_trusted() {
    let scratch = kernel();
    scratch.output(
        "rm bin/gcc; printf '#!/bin/sh\\ntest -e works\\n' >bin/gcc; chmod +x bin/gcc; touch works",
    );
    assert!(
        [(); 3]
            .map(|()| answers(&scratch, ""))
            .iter()
            .all(|answers| answers.starts_with("HAS_FLAG=y"))
    );
    assert!(answers(&scratch, "rm works;").starts_with("HAS_FLAG=n"));
}

#[test]
fn a_changed_script_or_variable_or_a_new_file() {
    let scratch = warmed();
    assert_eq!(
        answers(&scratch, "touch header.h;"),
        "HAS_FLAG=y VERSION=1 HAS_HEADER=y"
    );
    assert!(
        answers(&scratch, "echo 'echo ${WANTED:-2}' >scripts/cc-version.sh;").contains("VERSION=2")
    );
    assert!(answers(&scratch, "WANTED=3").contains("VERSION=3"));
}

#[test]
fn a_probe_that_reads_other_files_runs_once_in_every_run() {
    let scratch = kernel();
    scratch.write(
        "Kconfig",
        "config RUST\n\tint\n\tdefault $(shell,$(srctree)/scripts/rustc-version.sh $(RUSTC))\n",
    );
    scratch.write(
        "scripts/rustc-version.sh",
        "#!/bin/sh\necho >>calls\ncat version\n",
    );
    scratch.output("chmod +x scripts/*");
    for version in [1, 1, 1, 2] {
        scratch.write("version", version.to_string());
        let answer = scratch.output("yconfig get RUST");
        assert_eq!(answer, format!("RUST={version}\n"));
    }
    assert_eq!(scratch.read("calls").len(), 4);
}

#[test]
fn a_corrupt_or_unwritable_cache_only_costs_time() {
    let scratch = warmed();
    let files = "home/.cache/yconfig/probes/*";
    for damage in [
        // An answer is stored as its length and its text.
        format!("sed -i 's/\\x01y/\\x01n/g' {files};"),
        format!("truncate -s 20 {files};"),
        "rm -r home; touch home;".into(),
    ] {
        assert_eq!(
            answers(&scratch, &damage),
            "HAS_FLAG=y VERSION=1 HAS_HEADER=n"
        );
    }
    assert_eq!(scratch.read("runs").len(), 4);
}

#[test]
fn several_copies_at_once() {
    let scratch = kernel();
    let output = scratch
        .output("for copy in 1 2 3 4 5 6; do yconfig get HAS_FLAG VERSION | xargs & done; wait");
    assert_eq!(output, "HAS_FLAG=y VERSION=1\n".repeat(6));
    assert_eq!(
        scratch
            .output("ls -A home/.cache/yconfig/probes | wc -l")
            .trim(),
        "1"
    );
}

#[test]
fn no_cache_and_unknown_projects_always_run_their_probes() {
    let scratch = warmed();
    scratch.output("yconfig --no-cache get VERSION");
    scratch.output("rm -r kernel; for run in 1 2; do srctree=. CC=gcc yconfig get VERSION; done");
    assert_eq!(scratch.read("runs").len(), 4);
}

#[test]
fn no_shell_runs_nothing_and_saves_nothing() {
    let scratch = kernel();
    assert_eq!(scratch.run("yconfig --no-shell --olddefconfig").code, 1);
    assert!(!scratch.path("runs").exists() && scratch.read(".config").is_empty());
}

/// Makes the compiler a program that runs `compiler.sh`. Like ccache, it is machine code, and its
/// behaviour depends on files that the cache knows nothing of.
const LAUNCHED: &str = "yconfig 'CC=sh compiler.sh'";

#[test]
fn a_no_is_not_trusted_while_the_compiler_fails_on_everything() {
    let scratch = kernel();
    scratch.write(
        "compiler.sh",
        "case $* in *-###*|--version) exit;; esac\n\
         test -e mended || { echo cannot write >&2; exit 1; }\n",
    );
    for flags in ["", "", "", "--no-cache"] {
        assert_eq!(
            scratch.output(&format!("{LAUNCHED} {flags} get HAS_FLAG")),
            "warning: the compiler fails even on an empty file, so options that test it may be \
             wrongly off\n  cannot write\nHAS_FLAG=n\n"
        );
    }
    let mended = scratch.output(&format!("touch mended; {LAUNCHED} get HAS_FLAG"));
    assert_eq!(mended, "HAS_FLAG=y\n");
}

#[test]
fn a_no_from_a_working_compiler_is_trusted_the_second_time() {
    let scratch = kernel();
    scratch.write(
        "compiler.sh",
        "case $* in *-fflag*) echo >>asked; exit 1;; esac\n",
    );
    for _ in 0..4 {
        assert_eq!(
            scratch.output(&format!("{LAUNCHED} get HAS_FLAG")),
            "HAS_FLAG=n\n"
        );
    }
    assert_eq!(scratch.read("asked").len(), 2);
}

#[test]
fn a_launcher_that_turns_to_another_compiler() {
    let scratch = kernel();
    scratch.write(
        "compiler.sh",
        "case $* in *-###*) cat chosen;; *-fflag*) echo >>asked; grep -q new chosen;; esac\n",
    );
    for (chosen, answer) in [("new", "y"), ("old", "n"), ("new", "y")] {
        scratch.write("chosen", chosen);
        for _ in 0..3 {
            let output = scratch.output(&format!("{LAUNCHED} get HAS_FLAG"));
            assert_eq!(output, format!("HAS_FLAG={answer}\n"));
        }
    }
    assert_eq!(scratch.read("asked").len(), 3, "one yes, and a no twice");
}

#[test]
fn a_script_that_the_compiler_finds_by_itself_is_never_trusted() {
    for assembler in ["/own/as", "own/as", "my own/as"] {
        let scratch = kernel();
        let path = assembler.trim_start_matches('/');
        let named = assembler.replace("/own", "$PWD/own");
        scratch.write(path, "#!/bin/sh\ntest -e target-is-new\n");
        scratch.write(
            "compiler.sh",
            format!(
                "case $* in *-###*) echo \" \\\"{named}\\\" --64\";; *-fflag*) './{path}';; esac\n"
            ),
        );
        scratch.output(&format!("chmod +x '{path}'; touch target-is-new"));
        let get = format!("{LAUNCHED} get HAS_FLAG");
        assert_eq!(
            scratch.output(&format!("{get}; {get}; rm target-is-new; {get}")),
            "HAS_FLAG=y\nHAS_FLAG=y\nHAS_FLAG=n\n",
            "{assembler}"
        );
    }
}

#[test]
fn a_probe_that_cannot_finish_is_tried_again_and_is_never_a_no() {
    for failure in ["echo sh: Cannot fork >&2; exit 2", "kill -9 $$"] {
        let probe = format!("if test -e ready; then echo y; else touch $MARK; {failure}; fi");
        let kconfig = format!("config A\n\tdef_bool $(shell,{probe})\n");
        let scratch = Scratch::new(&[("Kconfig", &kconfig), (".config", "")]);
        let ran = scratch.run("MARK=other yconfig --olddefconfig");
        assert!(ran.code == 1 && ran.output.contains("cannot run a command"));
        assert_eq!(scratch.output("MARK=ready yconfig get A"), "A=y\n");
    }
}

#[test]
fn too_few_processes_are_an_error() {
    let scratch = kernel();
    // The limit does not bind root, and goes by the real user.
    let ran = scratch.run(
        "srctree=. SRCARCH=x86 CC=gcc $(test $(id -u) = 0 && echo setpriv --ruid=54321) \
         prlimit --nproc=4 $(command -v yconfig) --olddefconfig",
    );
    assert!(
        ran.code == 1 && ran.output.contains("raise ulimit -u"),
        "{}",
        ran.output
    );
    assert_eq!(scratch.read(".config"), "");
}

#[test]
fn asking_about_a_missing_output_folder_does_not_create_it() {
    let scratch = kernel();
    let output = scratch.output("yconfig O=typo get HAS_FLAG; yconfig O=typo --listnewconfig");
    assert!(output.contains("HAS_FLAG=y") && !output.contains("warning"));
    scratch.output("yconfig O=typo info; yconfig O=typo why HAS_FLAG");
    assert!(!scratch.path("typo").exists());
}

/// A kernel whose tools all pass for GNU's own, wherever the search path leads.
fn with_known_tools() -> Scratch {
    let scratch = kernel();
    scratch.output(
        "echo COLLECT_GCC_OPTIONS >>bin/yes-cc; rm bin/ld bin/as; \
         for tool in ld as nm objcopy ar; do cp bin/yes-cc bin/$tool; done; \
         mkdir later plain; ln -s $(command -v yconfig) $(which head mkdir rm) plain",
    );
    scratch
}

/// How often the version script, whose answer can be trusted, runs in one `yconfig get`.
fn runs_with(scratch: &Scratch, words: &str) -> usize {
    let path = "PATH=$PWD/bin:$PWD/later:$PWD/plain";
    scratch.output(&format!(": >runs; {path} {words} yconfig get VERSION"));
    scratch.read("runs").len()
}

#[test]
fn with_known_tools_only_the_variables_that_are_read_count() {
    let scratch = with_known_tools();
    scratch.write(
        "scripts/cc-version.sh",
        "#!/bin/sh\n# JOB_ID\necho >>runs\necho ${WANTED:-1}\n",
    );
    assert_eq!(runs_with(&scratch, ""), 1);
    for unread in ["GPG_TTY=/dev/pts/9", "JOB_ID=7", "YCONFIG_LOG=off"] {
        assert_eq!(runs_with(&scratch, unread), 0, "{unread}");
    }
    for read in ["WANTED=2", "CPATH=a", "LDEMULATION=b", "CCACHE_DIR=c"] {
        assert_eq!(runs_with(&scratch, read), 1, "{read}");
    }
}

#[test]
fn with_an_unknown_tool_or_an_indirect_script_every_variable_counts() {
    for change in [
        "cp /bin/true bin/ld",
        "cp /bin/true later/gcc",
        "touch more; echo '. ./more' >>scripts/cc-version.sh",
    ] {
        let scratch = with_known_tools();
        scratch.output(change);
        let runs = ["A=1", "A=1", "A=2"].map(|words| runs_with(&scratch, words));
        assert_eq!(runs, [1, 0, 1], "{change}");
    }
}

#[test]
fn every_match_of_a_tool_is_watched() {
    for (words, place) in [("", "later"), ("CCACHE_PATH=$PWD/aside", "aside")] {
        let scratch = with_known_tools();
        let twice = || [(); 2].map(|()| runs_with(&scratch, words));
        assert_eq!(twice(), [1, 0]);
        scratch.output(&format!("mkdir -p {place}; cp bin/yes-cc {place}/gcc"));
        assert_eq!(twice(), [1, 0], "another compiler in {place}");
        scratch.write(&format!("{place}/gcc"), "#!/bin/sh\n");
        assert_eq!(twice(), [1, 1], "a script in {place}");
    }
}

#[test]
fn a_word_in_the_path_of_the_tree_or_of_a_tool_is_no_flag() {
    let scratch = kernel();
    scratch.output(
        "mkdir native-specs; mv Kconfig Makefile arch bin init kernel scripts native-specs",
    );
    scratch.output("cd native-specs; cp /bin/true bin/native-cc");
    for (compiler, runs) in [
        ("$PWD/bin/gcc", 1),
        ("native-cc", 1),
        ("gcc -march=native", 3),
    ] {
        scratch.output(&format!(
            "cd native-specs; PATH=$PWD/bin:$PATH; : >runs; \
             for run in 1 2 3; do yconfig \"CC={compiler}\" get VERSION; done"
        ));
        assert_eq!(scratch.read("native-specs/runs").len(), runs, "{compiler}");
    }
}
