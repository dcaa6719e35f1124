//! Probes and Python run as child processes, which must neither outlive yconfig nor confuse it.

use crate::scratch::Scratch;

/// A probe in the kernel's manner. It writes its process id to `began`, and then runs `work`.
pub fn with_probe(work: &str) -> Scratch {
    let probe = "trap \"rm -rf .tmp_$$\" EXIT; mkdir .tmp_$$; sh work.sh; echo y";
    let scratch = crate::probes::kernel();
    scratch.write(
        "Kconfig",
        format!("config A\n\tdef_bool $(shell,{probe})\nconfig MINE\n\tbool \"Mine\"\n"),
    );
    let began = scratch.path("began");
    let began = began.display();
    let script = format!("echo $$ >'{began}.new'; mv '{began}.new' '{began}'\n{work}\n");
    scratch.write("work.sh", script);
    scratch
}

/// A shell command that waits for a condition, and fails if that never holds.
pub fn until(condition: &str) -> String {
    format!("n=0; until {condition}; do test $((n += 1)) -lt 600 || exit 9; sleep 0.05; done")
}

pub fn assert_nothing_is_left(scratch: &Scratch) {
    // Where nothing reaps orphans, a dead one stays a zombie.
    scratch.output(&until(
        "! grep -qs '^State:.[^Z]' /proc/$(cat began)/status",
    ));
    scratch.output(&until("! ls -A | grep -q '^.tmp'"));
}

#[test]
fn an_interrupt_ends_the_probes_and_saves_nothing() {
    for signal in ["TERM", "HUP"] {
        for work in ["exec sleep 100", "trap '' TERM; exec sleep 100"] {
            let scratch = with_probe(work);
            let began = until("test -e began");
            scratch.run(&format!(
                "yconfig --olddefconfig & {began}; kill -{signal} $!; wait"
            ));
            assert_nothing_is_left(&scratch);
            assert_eq!(scratch.read(".config"), "");
        }
    }
}

#[test]
fn an_interrupt_removes_the_stand_in_for_a_missing_output_folder() {
    let scratch = with_probe("exec sleep 100");
    scratch.write(
        "Kconfig",
        "config A\n\tdef_bool $(shell,sh $(srctree)/work.sh)\n",
    );
    let began = until("test -e began");
    scratch.run(&format!(
        "TMPDIR=$PWD yconfig O=none get A & {began}; kill $!; wait"
    ));
    assert_nothing_is_left(&scratch);
}

#[test]
fn a_probe_tidies_up_even_after_yconfig_is_killed() {
    let scratch = with_probe(&until("test -e go"));
    let began = until("test -e began");
    scratch.run(&format!(
        "yconfig get A & {began}; kill -KILL $!; wait; touch go"
    ));
    assert_nothing_is_left(&scratch);
}

#[test]
fn a_probe_past_its_time_leaves_nothing() {
    let scratch = with_probe("trap '' TERM; exec sleep 100");
    let ran = scratch.run("YCONFIG_PROBE_SECONDS=2 yconfig get A");
    assert!(ran.output.contains("ran past the limit"), "{}", ran.output);
    assert_nothing_is_left(&scratch);
}

fn with_python(body: &str) -> Scratch {
    let module = format!(
        "import os, subprocess, sys, time\nos.write(1, b'imported')\n\
         def answer(kconfig, name):\n    {body}\n    return '7'\n\
         functions = {{'answer': (answer, 0, 0)}}\n"
    );
    Scratch::new(&[
        ("Kconfig", "config A\n\tint\n\tdefault $(answer)\n"),
        ("scripts/kconfig/kconfigfunctions.py", &module),
        (".config", ""),
    ])
}

const GET_FROM_PYTHON: &str = "yconfig --dialect kconfiglib get A";

#[test]
fn time_spent_stopped_is_not_counted() {
    let waiting = until("test -e go");
    let probe = with_probe(&waiting);
    let python = with_python(&format!("os.system('touch began; {waiting}')"));
    for (scratch, command, answer) in [
        (probe, "yconfig get A", "A=y\n"),
        (python, GET_FROM_PYTHON, "A=7\n"),
    ] {
        let began = until("test -e began");
        let output = scratch.output(&format!(
            "YCONFIG_PROBE_SECONDS=5 {command} & {began}; \
             kill -STOP $!; sleep 6; kill -CONT $!; touch go; wait $!"
        ));
        assert_eq!(output, answer);
    }
}

#[test]
fn whatever_a_python_function_prints_is_a_warning() {
    for body in [
        "print('said')",
        "os.write(1, b'said')",
        "os.write(2, b'said')",
        "sys.stdout.buffer.write(b'said')",
        "print('said', file=sys.__stdout__)",
        "subprocess.run(['sh', '-c', 'cat; echo said'])",
    ] {
        let output = with_python(body).output(GET_FROM_PYTHON);
        assert_eq!(output, "Kconfig:3: warning: said\nA=7\n", "{body}");
    }
    let flood = with_python("os.system('yes | head -n 100000')");
    assert!(flood.output(GET_FROM_PYTHON).ends_with("\nA=7\n"));
}

#[test]
fn a_launcher_of_python_may_print() {
    let scratch = with_python("pass");
    let launcher = "#!/bin/sh\nprintf '{}\\nwelcome'\nexec python3 \"$@\"\n";
    scratch.write("bin/launcher", launcher);
    let script = format!("chmod +x bin/*; PYTHON_EXECUTABLE=launcher {GET_FROM_PYTHON}");
    assert_eq!(scratch.output(&script), "A=7\n");
}

#[test]
fn an_interrupt_ends_python() {
    let scratch = with_python("os.system('echo $PPID >new; mv new began'); time.sleep(100)");
    let began = until("test -e began");
    scratch.run(&format!("{GET_FROM_PYTHON} & {began}; kill $!; wait"));
    assert_nothing_is_left(&scratch);
}
