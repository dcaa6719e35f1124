//! Past a limit the answer is a clear refusal, and huge but honest models load. All under caps.

use crate::scratch::{Ran, Scratch};

const CAPS: &str = "ulimit -v 2000000; ulimit -t 60; ulimit -s 1024;";

fn refuses(kconfig: &str, cause: &str) {
    let Ran { code, output } = Scratch::new(&[("Kconfig", kconfig)])
        .run(&format!("{CAPS} YCONFIG_PROBE_SECONDS=1 yconfig get A"));
    assert!(
        code == 2
            && output.starts_with("Kconfig:")
            && output.contains(cause)
            && output.len() < 2000,
        "{code}: {output:.2000}"
    );
}

#[test]
fn nesting() {
    refuses(
        &format!("config A\n\tdef_bool {}A\n", "(!".repeat(100_000)),
        "nested past the limit of 100",
    );
    refuses(
        &"if A\nmenu \"m\"\n".repeat(100_000),
        "nested deeper than the limit of 200",
    );
    refuses(
        "f = $(f,$(1))\n$(f,x)\n",
        "nested deeper than the limit of 200",
    );
}

#[test]
fn macro_expansion() {
    let doubling = |body: &str| {
        (1..60)
            .map(|level| format!("v{level} = $(v{0})$(v{0})\n", level - 1))
            .collect::<String>()
            + &format!("v0 = {body}\n$(v59)\n")
    };
    refuses(
        &doubling("xxxxxxxxxxxxxxxx"),
        "more than the limit of 1 MiB",
    );
    refuses(&doubling(""), "more often than the limit");
}

#[test]
fn a_probes_time_and_output() {
    refuses("$(shell,sleep 1000 | cat)\n", "past the limit of 1 s");
    let scratch = Scratch::new(&[
        (
            "Kconfig",
            "config A\n\tstring\n\tdefault \"$(shell,cat /dev/zero | tr '\\0' x)\"\n",
        ),
        (".config", ""),
    ]);
    assert_eq!(
        scratch
            .output(&format!("{CAPS} yconfig get A 2>/dev/null"))
            .len(),
        "A=\"\"\n".len() + 4095
    );
}

#[test]
fn files() {
    let scratch = Scratch::new(&[("Kconfig", "source \"0\"\n")]);
    (0..150)
        .for_each(|level| scratch.write(&level.to_string(), format!("source \"{}\"\n", level + 1)));
    assert!(
        scratch
            .run(&format!("{CAPS} yconfig get A"))
            .output
            .contains("sourced deeper than the limit of 100")
    );
    scratch.write("Kconfig", "source \"/dev/zero\"\n");
    assert!(
        scratch
            .run(&format!("{CAPS} yconfig get A"))
            .output
            .contains("larger than the limit of 64 MiB")
    );
}

#[test]
fn a_chain_of_a_hundred_thousand_dependencies() {
    let chain: String = (1..=100_000)
        .map(|link| {
            format!(
                "config S{link}\n\tbool \"s\"\n\tdepends on S{}\n\tdefault y\n",
                link - 1
            )
        })
        .collect();
    let scratch = Scratch::new(&[
        ("Kconfig", &format!("config S0\n\tbool \"s\"\n{chain}")),
        (".config", ""),
    ]);
    let run = |command: &str| scratch.output(&format!("{CAPS} yconfig {command}"));
    assert!(run("why S100000").contains("For S100000=y, set S0=y"));
    assert!(run("set S0=y").contains("and 99988 more"));
    assert_eq!(run("--listnewconfig"), "");
    scratch.write(
        "Kconfig",
        format!("config S0\n\tbool \"s\"\n\tdepends on S100000\n{chain}"),
    );
    assert_eq!(
        run("get S0 2>&1 | grep -c ' depends on S[0-9]*$'"),
        "100002\n"
    );
}

#[test]
fn a_long_expression() {
    let operands: Vec<String> = (0..50_000).map(|number| format!("B{number}")).collect();
    let scratch = Scratch::new(&[
        (
            "Kconfig",
            &format!("config A\n\tdef_bool {} || y\n", operands.join(" || ")),
        ),
        (".config", ""),
    ]);
    assert_eq!(scratch.output(&format!("{CAPS} yconfig get A")), "A=y\n");
}

fn with_cdl(script: &str, command: &str) -> Ran {
    let files = [
        ("ecos.db", "package P { directory p; script p.cdl }"),
        ("ecos.ecc", "cdl_configuration c { package P }"),
        ("p/current/p.cdl", &format!("cdl_package P {{}}\n{script}")),
    ];
    Scratch::new(&files).run(&format!("{CAPS} yconfig {command}"))
}

#[test]
fn tcl_and_cdl() {
    for (script, cause) in [
        (
            "set a x; while 1 { append a $a }".into(),
            "limit of 4000000 steps",
        ),
        ("proc f {} { expr {[f] + 1} }; f".into(), "limit of 100"),
        ("cdl_component A { script p.cdl }".into(), "once"),
        (format!("set a {}", "[".repeat(100_000)), "limit of 100"),
        (
            format!("{}{}", "if 1 {".repeat(10_000), "}".repeat(10_000)),
            "limit of 100",
        ),
        (
            format!("cdl_option A {{ requires {} }}", "!".repeat(100_000)),
            "50 levels and 500 operands",
        ),
        (
            "string repeat x 99999999999".into(),
            "longer than the limit",
        ),
    ] {
        let Ran { code, output } = with_cdl(&script, "get P");
        assert!(
            code == 2 && output.starts_with("p/current/p.cdl:") && output.contains(cause),
            "{code}: {output:.500}"
        );
    }
}

#[test]
fn a_long_chain_in_cdl() {
    let script = "cdl_component C0 { default_value 1 }
        for {set i 1} {$i <= 30000} {incr i} {
            set before C[expr {$i - 1}]
            cdl_component C$i { parent $before; calculated $before }
        }";
    assert_eq!(with_cdl(script, "get C30000").output, "C30000=1\n");
}

#[test]
fn warnings_about_junk_lines() {
    let kconfig = "config A\n\tint \"a\"\n\trange 1 2\n";
    for (file, junk) in [
        (".config", "junk\n"),
        (".config", "CONFIG_A=3\n"),
        ("Kconfig", "@\n"),
    ] {
        let scratch = Scratch::new(&[("Kconfig", kconfig), (".config", "")]);
        scratch.write(file, scratch.read(file) + &junk.repeat(20_000));
        let output = scratch.output(&format!("{CAPS} yconfig get A"));
        let about_lines = output.lines().filter(|line| line.starts_with(file));
        assert_eq!(about_lines.count(), 200, "{junk}");
    }
}
