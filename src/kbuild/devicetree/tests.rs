use std::path::Path;

use super::{Board, Boards, Devicetree};
use crate::source::{Result, write_in_place};

const FOLDER: &str = "arch/arm64/boot/dts/acme";

/// Finds the board in a tree of these files, whose paths start in `FOLDER`.
fn named(name: &str, files: &[(&str, &str)]) -> Result<Board> {
    let tree = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(tree.path().join(FOLDER)).unwrap();
    for (path, text) in files {
        write_in_place(&tree.path().join(FOLDER).join(path), text)?;
    }
    Boards::of(tree.path(), "arm64").named(name)
}

fn read(source: &str) -> Result<Devicetree> {
    Ok(named("kite", &[("kite.dts", &format!("/dts-v1/;\n{source}"))])?.tree)
}

fn paths(tree: &Devicetree) -> String {
    Vec::from_iter(tree.nodes().map(|node| node.path())).join(" ")
}

fn refusal<T>(result: Result<T>) -> String {
    result.err().unwrap().to_string().replace(FOLDER, ".")
}

#[test]
fn values_become_bytes() {
    let macros = "#define TWICE(x) ((x) * 2)\n#define WORD(x...) #x\n#define SELF SELF\n";
    for (value, bytes) in [
        (r#""a\tb", "é\x41\101""#, &b"a\tb\0\xC3\xA9AA\0"[..]),
        ("<1 0x10>, [ab cdef]", b"\0\0\0\x01\0\0\0\x10\xAB\xCD\xEF"),
        ("/bits/ 8 <'a' 010 (-1) TWICE(TWICE(3))>", b"a\x08\xFF\x0C"),
        ("/bits/ 16 <(1 < 2 ? 1 << 8 : 0) end: >", b"\x01\0"),
        ("WORD(SELF,b-c  d)", b"SELF,b-c d\0"),
        ("&{/}", b"/\0"),
    ] {
        let tree = read(&format!("{macros}/ {{ p = {value}; }};")).unwrap();
        assert_eq!(tree.root().bytes("p"), bytes, "{value}");
    }
}

#[test]
fn statements_and_directives_shape_the_tree() {
    for (source, expected) in [
        ("/ { l: a { b {}; }; }; &l { c {}; };", "/ /a /a/b /a/c"),
        ("/ { l: a { b {}; }; c {}; }; /delete-node/ &l;", "/ /c"),
        ("/ { a { b {}; }; }; / { /delete-node/ a; a {}; };", "/ /a"),
        (
            "/ { p = <&u>; /omit-if-no-ref/ u: a {}; /omit-if-no-ref/ b {}; };",
            "/ /a",
        ),
        (
            "#define A 2\n/ {\n#size-cells = <0>;\n#if A == 1 || defined(B)\na {};\n\
             #elif A\n#ifdef B\nb {};\n#else\nc {};\n#endif\n#else\nd {};\n#endif\n};",
            "/ /c",
        ),
        (
            "#define JOIN(a, b) a ## b\n#define OF(a, b) JOIN(a, b)\n#define DIE die0\n\
             #define AT f00\n/ { OF(DIE, _bus): OF(DIE, -bus)@AT {}; }; &die0_bus { x {}; };",
            "/ /die0-bus@f00 /die0-bus@f00/x",
        ),
    ] {
        assert_eq!(paths(&read(source).unwrap()), expected, "{source}");
    }
}

#[test]
fn a_node_is_found_by_phandle_and_alias_and_takes_its_parents_status() {
    let tree = read(
        r#"/ { aliases { serial0 = &uart; }; user { clocks = <&uart>; phandle = <1>; };
               bus { status = "disabled"; uart: serial@10 { status = "okay"; }; }; };"#,
    );
    let tree = tree.unwrap();
    let user = tree.at("/user").unwrap();
    let uart = tree.with_phandle(user.cells("clocks").next().unwrap());
    assert_eq!(uart.unwrap().path(), "/bus/serial@10");
    assert_eq!(tree.at("serial0").unwrap().path(), "/bus/serial@10");
    assert!(user.is_enabled() && !uart.unwrap().is_enabled());
}

const COMPOSED: [(&str, &str); 7] = [
    (
        "soc.dtsi",
        "/ { bus: bus { old {}; }; };\n/include/ \"raw\"",
    ),
    ("raw", "/ { RAW {}; }; // no macro is expanded here"),
    ("../../../../../include/ids.h", "#define RAW cooked"),
    (
        "kite.dts",
        "/dts-v1/;\n#include <ids.h>\n#include \"soc.dtsi\"\n/ { RAW {}; };",
    ),
    (
        "camera.dtso",
        "/dts-v1/; /plugin/; &bus { /delete-node/ old; lens: lens {}; };",
    ),
    (
        "flash.dtso",
        "/dts-v1/; /plugin/; / { fragment@0 { target = <&lens>; __overlay__ { flash {}; }; }; };",
    ),
    (
        "Makefile",
        "kite-camera-dtbs := kite.dtb \\\n camera.dtbo\nkite-flash-dtbs += kite-camera.dtb flash.dtbo",
    ),
];

#[test]
fn a_makefile_composes_a_board_of_overlays() {
    let board = named("acme/kite-flash.dtb", &COMPOSED).unwrap();
    assert_eq!(board.arch.as_deref(), Some("arm64"));
    assert_eq!(
        paths(&board.tree),
        "/ /bus /bus/old /RAW /cooked /bus/lens /bus/lens/flash"
    );
    assert_eq!(
        refusal(named("kite-camra", &COMPOSED)),
        "error: there is no file or board kite-camra\n  did you mean kite-camera?"
    );
}

#[test]
fn a_fault_in_the_source_has_its_line_and_cause() {
    let doubling = (0..40).map(|n| format!("#define M{} M{n} M{n}\n", n + 1));
    let doubling = String::from_iter(doubling) + "M40";
    let nested = format!("/ {{ {}", "a {".repeat(5000));
    for (source, expected) in [
        ("/ {\na = <1>\n};", "4: error: expected a semicolon, not }"),
        (
            "/ {\na {",
            "3: error: expected a property, a node or }, but",
        ),
        (
            "/ { a = <\n(1 + IRQ)>; };",
            "3: error: expected a number, or",
        ),
        (
            "/ { a = /bits/ 8 <256>; };",
            "2: error: expected a number that",
        ),
        (
            "/ { a = <(1 / 0)>; };",
            "2: error: expected a number that can",
        ),
        ("/ { a = \"b; };", "2: error: expected a string that is"),
        ("/ {\n\na = <&b>; };", "4: error: no node has the label b"),
        ("#include \"no.h\"", "2: error: there is no file no.h"),
        (
            "#include \"kite.dts\"",
            "2: error: kite.dts includes itself",
        ),
        ("\n#if 1\n/ {};", "3: error: this has no #endif"),
        ("#define F(a) a\nF(1, 2)", "3: error: the macro F takes 1"),
        ("#error too old", "2: error: #error too old"),
        (&doubling, "42: error: the includes and macros make more"),
        (&nested, "2: error: expected nodes that are nested less"),
    ] {
        let error = refusal(read(source));
        assert!(
            error.starts_with(&format!("./kite.dts:{expected}")),
            "{error}"
        );
    }
}

/// `/ { uart@1 { compatible = "a,b"; }; };`
fn blob() -> Vec<u8> {
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|it| it.to_be_bytes()));
    let parts = [
        words(&[0xD00D_FEED, 99, 40, 88, 0, 17, 16, 0, 11, 48]),
        words(&[1, 0, 1]),
        b"uart@1\0\0".into(),
        words(&[3, 4, 0]),
        b"a,b\0".into(),
        words(&[2, 2, 9]),
        b"compatible\0".into(),
    ];
    parts.concat()
}

fn read_blob(bytes: &[u8]) -> Result<Board> {
    Boards::of(Path::new("/nowhere"), "arm64").read(Path::new("kite.dtb"), bytes.into())
}

#[test]
fn a_blob_is_read_and_every_cut_of_it_is_refused() {
    let blob = blob();
    let tree = read_blob(&blob).unwrap().tree;
    assert_eq!(tree.at("/uart").unwrap().string("compatible"), Some("a,b"));
    for length in 4..blob.len() {
        assert!(refusal(read_blob(&blob[..length])).contains("kite.dtb is cut short"));
    }
}

#[test]
fn damage_to_a_blob_is_named() {
    for (offset, cause) in [
        (0, "is no devicetree blob"),
        (8, "the nodes run past its end"),
        (24, "is a blob of version 17; only 16 and 17"),
        (48, "near byte 52: this is neither a node nor a property"),
        (64, "a property runs past its end"),
        (68, "a property has no name"),
    ] {
        let mut blob = blob();
        blob[offset] = 0xFF;
        let error = refusal(read_blob(&blob));
        assert!(error.contains(cause), "{error}");
    }
}
