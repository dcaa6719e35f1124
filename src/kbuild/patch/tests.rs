use super::{Touched, touched_files};
use crate::source::{Result, write_in_place};

const STEMS: [&str; 6] = [
    "drivers/radio/main",
    "drivers/radio/tuner",
    "drivers/caf\u{e9} x",
    "kernel/main",
    "kernel/fork",
    "lib/sort",
];
const TUNER: &str = "drivers/radio/tuner.c";
const HUNK: &str = "@@ -1 +1 @@\n-a\n+b\n";

fn read(diff: &str) -> Result<Touched> {
    let tree = tempfile::tempdir().unwrap();
    for stem in STEMS {
        write_in_place(&tree.path().join(format!("{stem}.c")), "").unwrap();
    }
    write_in_place(&tree.path().join("drivers/radio/tuner.c.new"), "").unwrap();
    touched_files("diff", diff, tree.path(), &STEMS)
}

fn check(diff: &str, expected: &[&str]) {
    assert_eq!(read(diff).unwrap().files, expected, "{diff}");
}

fn unified(old: &str, new: &str) -> String {
    format!("--- {old}\n+++ {new}\n{HUNK}")
}

fn edit(path: &str) -> String {
    let header = unified(&format!("a/{path}"), &format!("b/{path}"));
    format!("diff --git a/{path} b/{path}\nindex 1..2 100644\n{header}")
}

fn moved(verb: &str, old: &str, new: &str) -> String {
    format!(
        "diff --git a/{old} b/{new}\nsimilarity index 100%\n{verb} from {old}\n{verb} to {new}\n"
    )
}

#[test]
fn colors_and_context_diffs() {
    let lines = edit(TUNER);
    let colored = lines.lines().map(|it| format!("\x1b[1m{it}\x1b[m\n"));
    check(&colored.collect::<String>(), &[TUNER]);
    let hunk = "***************\n*** 1 ****\n--- 1,2 ----\n  a\n+ b\n";
    check(
        &format!("*** a/{TUNER}\tthen\n--- b/{TUNER}\tnow\n{hunk}{hunk}"),
        &[TUNER],
    );
}

#[test]
fn quoted_names() {
    let name = r#""a/drivers/caf\303\251 x.c""#;
    check(&unified(name, name), &["drivers/caf\u{e9} x.c"]);
    let renamed = moved("rename", "drivers/cafe.c", r#""drivers/caf\303\251 x.c""#);
    check(&renamed, &["drivers/caf\u{e9} x.c"]);
}

#[test]
fn any_prefix_and_a_second_name() {
    for (old, new) in [
        (TUNER, TUNER),
        ("./drivers/radio/tuner.c.orig", "./drivers/radio/tuner.c"),
        (TUNER, "drivers/radio/tuner.c.new"),
        (TUNER, "/tmp/t.c"),
        (
            "a/kernel/drivers/radio/tuner.c",
            "b/kernel/drivers/radio/tuner.c",
        ),
        (
            "/home/me/lib/linux/drivers/radio/tuner.c",
            "../new/drivers/radio/tuner.c",
        ),
        (
            "a/drivers/radio/tuner.c   2024-01-02 03:04:05",
            "b/drivers/radio/tuner.c Mon Jan 2",
        ),
        ("tuner.c", "tuner.c.new"),
        ("a/radio/tuner.c", "b/radio/tuner.c"),
    ] {
        check(&unified(old, new), &[TUNER]);
    }
}

#[test]
fn a_name_is_not_cut_until_it_fits_another_file() {
    check(
        &edit("drivers/radio/lib/sort.c"),
        &["drivers/radio/lib/sort.c"],
    );
    check(&edit("main.c"), &["main.c"]);
}

#[test]
fn deletions() {
    let epoch = "1970-01-01 01:00:00.000000000 +0100";
    let hunk = "@@ -1 +0,0 @@\n-a\n";
    for diff in [
        format!("--- a/{TUNER}\n+++ /dev/null\t{epoch}\n{hunk}"),
        format!("--- a/{TUNER}\t2024-01-02\n+++ b/{TUNER}\t{epoch}\n{hunk}"),
        format!("*** a/{TUNER}\tnow\n--- b/{TUNER}\tWed Dec 31 19:00:00 1969\n***************\n"),
        format!("diff --git a/{TUNER} b/{TUNER}\ndeleted file mode 100644\nindex 1..0\n"),
    ] {
        let touched = read(&(edit(TUNER) + &diff)).unwrap();
        assert_eq!(touched.deleted, [TUNER], "{diff}");
        assert!(touched.files.is_empty(), "{diff}");
    }
    let dated = format!("a/{TUNER}\t{epoch}");
    check(&unified(&dated, &dated), &[TUNER]);
}

#[test]
fn renames_in_either_order_and_state() {
    let other = "drivers/radio/other.c";
    check(&(edit(other) + &moved("rename", other, TUNER)), &[TUNER]);
    check(&(moved("rename", other, TUNER) + &edit(other)), &[TUNER]);
    check(
        &(edit("other.c") + &moved("rename", "other.c", "tuner.c")),
        &[TUNER],
    );
    check(
        &moved("rename", other, TUNER).replace('\n', "  \n"),
        &[TUNER],
    );
    check(
        &(edit(TUNER) + &moved("rename", TUNER, other) + &edit(other)),
        &[TUNER],
    );
}

#[test]
fn a_copy_is_a_new_file() {
    check(&moved("copy", "lib/sort.c", TUNER), &[TUNER]);
    let touched = read(&moved("copy", TUNER, "lib/tuner.c")).unwrap();
    assert!(touched.unapplied.contains("lib/tuner.c"));
}

#[test]
fn hunks_hide_no_header_and_show_none() {
    let head = format!("--- a/{TUNER}\n+++ b/{TUNER}\n");
    check(
        &format!("{head}@@ -1 +1 @@\n--- a/lib/sort.c\n+++ b/lib/sort.c\n{HUNK}"),
        &[TUNER],
    );
    let next = unified("a/lib/sort.c", "b/lib/sort.c");
    check(
        &format!("{head}@@ -1,7 +1,8 @@\n a\n+b\n{next}"),
        &[TUNER, "lib/sort.c"],
    );
}

#[test]
fn a_mail_in_quoted_printable() {
    let body = "--- a/drivers/ra=\ndio/tuner.c=09then\n+++ b/drivers/ra=\ndio/tuner.c=09now\n";
    check(
        &format!("Content-Transfer-Encoding: quoted-printable\n\n{body}{HUNK}"),
        &[TUNER],
    );
}

#[test]
fn what_cannot_be_read_has_its_cause() {
    for (diff, cause) in [
        ("1,2c1\n< a\n< b\n---\n> c\n", "run diff with -u"),
        (
            "> --- a/lib/sort.c\n> +++ b/lib/sort.c\n",
            "indented or quoted",
        ),
        ("Content-Transfer-Encoding: base64\n\nLS0t\n", "git am"),
        (HUNK, "name the file of this hunk"),
        (" lib/sort.c | 2 +-\n", "unified or context diff"),
    ] {
        let error = read(diff).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
