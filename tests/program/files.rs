//! Files as people save them, and saving that loses nothing.

use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};

use lzma_rust2::{XzOptions, XzWriter};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use crate::scratch::Scratch;

const KCONFIG: &str = "config A\n\tbool \"Caf\u{e9}\"\n\thelp\n\t  Text.\n\nconfig NAME\n\tstring \"Name\"\n\tdepends on \\\n\t\tA\n";
const CONFIG: &str = "CONFIG_A=y\nCONFIG_NAME=\"x\"\n";

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    let gzip = gzip.finish().unwrap();
    let mut xz = XzWriter::new(Vec::new(), XzOptions::with_preset(0)).unwrap();
    xz.write_all(text.as_bytes()).unwrap();
    vec![
        ("byte-order mark", format!("\u{FEFF}{text}").into()),
        (
            "UTF-16LE with CRLF",
            utf16(
                &format!("\u{FEFF}{}", text.replace('\n', "\r\n")),
                u16::to_le_bytes,
            ),
        ),
        ("UTF-16BE without a mark", utf16(text, u16::to_be_bytes)),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("Latin-1", text.chars().map(|c| c as u8).collect()),
        ("gzip with padding", [&gzip[..], &[0; 512]].concat()),
        ("gzip", gzip),
        ("xz", xz.finish().unwrap()),
        (
            "zstd",
            compress_to_vec(text.as_bytes(), CompressionLevel::Fastest),
        ),
    ]
}

#[test]
fn a_compressed_configuration_stays_compressed() {
    for (how, bytes) in variants(CONFIG) {
        if !["gzip", "xz", "zstd"].contains(&how) {
            continue;
        }
        let scratch = Scratch::new(&[("Kconfig", KCONFIG)]);
        scratch.write("c", &bytes);
        let script = "yconfig -c c set NAME=z >/dev/null; yconfig -c c set NAME=z";
        assert_eq!(scratch.output(script), "No change to c\n", "{how}");
        assert_eq!(std::fs::read(scratch.path("c")).unwrap()[..2], bytes[..2]);
    }
}

#[test]
fn every_encoding_gives_the_clean_files_result() {
    for (name, clean) in [("Kconfig", KCONFIG), (".config", CONFIG)] {
        for (how, bytes) in variants(clean) {
            let scratch = Scratch::new(&[("Kconfig", KCONFIG), (".config", CONFIG)]);
            scratch.write(name, bytes);
            assert_eq!(
                scratch.output("yconfig get A NAME"),
                "A=y\nNAME=\"x\"\n",
                "{name}: {how}"
            );
            assert!(
                scratch.output("yconfig search café").contains("Café"),
                "{name}: {how}"
            );
        }
    }
}

#[test]
fn bytes_in_a_string_come_back() {
    let scratch = Scratch::new(&[("Kconfig", KCONFIG)]);
    let line = b"CONFIG_NAME=\"\xE9\xFF\xF4\x8F\xBF\xA9\"\n";
    scratch.write(".config", [b"CONFIG_A=y\n", &line[..]].concat());
    scratch.output("yconfig -s --olddefconfig");
    assert!(
        std::fs::read(scratch.path(".config"))
            .unwrap()
            .ends_with(line)
    );
}

#[test]
fn a_file_that_cannot_be_read_is_not_replaced() {
    let scratch = Scratch::new(&[("Kconfig", KCONFIG), (".config", "\x7FELF\0\0")]);
    let ran = scratch.run("yconfig set A=y");
    assert_eq!(
        (ran.code, &*ran.output),
        (
            2,
            "error: cannot read .config: it holds NUL bytes, so it is not a text file\n"
        )
    );
    assert_eq!(scratch.read(".config"), "\x7FELF\0\0");
}

#[test]
fn saving_follows_a_link_keeps_the_mode_and_the_old_file_and_spares_an_equal_one() {
    let scratch = Scratch::new(&[("Kconfig", KCONFIG), ("kept/real", CONFIG)]);
    // Only root can give a file away; for anyone else the owner stays what it is.
    scratch.output("ln -s kept/real .config; chmod 640 kept/real; chown 12345:12345 kept/real 2>/dev/null; true");
    let metadata = || std::fs::metadata(scratch.path("kept/real")).unwrap();
    let before = metadata();
    scratch.output("yconfig set NAME=y");
    let saved = metadata();
    assert!(
        scratch.path(".config").is_symlink()
            && scratch.read("kept/real").ends_with("CONFIG_NAME=\"y\"\n")
    );
    assert_eq!(
        (saved.permissions().mode() & 0o777, saved.uid(), saved.gid()),
        (0o640, before.uid(), before.gid())
    );
    assert_eq!(
        scratch.output("yconfig set NAME=y"),
        "No change to .config\n"
    );
    assert_eq!(
        (metadata().ino(), metadata().ctime_nsec()),
        (saved.ino(), saved.ctime_nsec())
    );
    assert_eq!(scratch.read(".config.old"), CONFIG);
}

pub fn many_options() -> Scratch {
    let kconfig: String = (0..400)
        .map(|number| format!("config OPTION_{number}\n\tbool \"Option\"\n"))
        .collect();
    let scratch = Scratch::new(&[("Kconfig", &kconfig)]);
    scratch.output("yconfig -s --allnoconfig && rm -r include");
    scratch
}

#[test]
fn a_write_that_fails_or_is_killed_half_way_leaves_the_old_file() {
    let scratch = many_options();
    let old = scratch.read(".config");
    // A limit on file size is a full disk while its signal is ignored, and a kill in mid-write otherwise.
    let full = scratch.run("trap '' XFSZ; ulimit -f 4; yconfig set OPTION_1=y");
    assert_eq!(
        (full.code, &*full.output),
        (2, "error: cannot write $PWD/.config: File too large\n")
    );
    assert_eq!(scratch.output("ls -A | grep -v home"), ".config\nKconfig\n");
    assert_ne!(
        scratch
            .run("ulimit -c 0; ulimit -f 4; yconfig set OPTION_1=y")
            .code,
        0
    );
    assert_eq!(scratch.read(".config"), old);
    assert_eq!(scratch.output("ls -A | grep -c '^.yconfig-'"), "2\n");
    assert_eq!(
        scratch.output("yconfig set OPTION_1=y >/dev/null; ls -A | grep -v home"),
        ".config\n.config.old\nKconfig\n",
        "the next save removes the draft and the lock"
    );
}

#[test]
fn commands_that_save_at_once_keep_every_change() {
    let scratch = many_options();
    scratch.output(
        "for n in 1 2 3 4 5 6; do
            echo CONFIG_OPTION_1$n=y >$n.config
            yconfig set OPTION_$n=y &
            yconfig merge $n.config &
            yconfig --olddefconfig &
        done; wait",
    );
    assert_eq!(scratch.read(".config").matches("=y").count(), 12);
}

#[test]
fn ecos_commands_take_turns_too() {
    let scratch = Scratch::new(&[]);
    let ecos = "yconfig --demo cdl ecos";
    scratch.output(&format!(
        "{ecos} new kite bare; for package in kernel serial logger; do {ecos} add $package & done; wait"
    ));
    let saved = scratch.read("demo.ecc");
    for package in ["KERNEL", "SERIAL", "LOGGER"] {
        let is_it = |line: &str| line.trim().starts_with("package ") && line.contains(package);
        assert!(saved.lines().any(is_it), "{package}");
    }
}

#[test]
fn the_library_does_not_save_over_a_newer_file() {
    let scratch = many_options();
    let open = || yconfig::Configuration::open(scratch.path(""), scratch.path(".config"), &[]);
    let save = |name| {
        let mut configuration = open().unwrap();
        configuration.set(&[(name, "y")]).unwrap();
        configuration.save().is_ok()
    };
    let names = ["OPTION_1", "OPTION_2", "OPTION_3", "OPTION_4"];
    let saved = std::thread::scope(|scope| {
        let threads = names.map(|name| scope.spawn(move || save(name)));
        threads.map(|thread| thread.join().unwrap())
    });
    assert!(saved.contains(&true));
    let last = open().unwrap();
    assert_eq!(names.map(|name| last.get(name).unwrap() == "y"), saved);
}

#[test]
fn a_kill_at_any_moment_leaves_a_whole_file() {
    let scratch = many_options();
    let off = scratch.read(".config");
    let on = scratch.output("yconfig -s --allyesconfig; cat .config");
    for step in 0..40 {
        let mode = if scratch.read(".config") == on {
            "--allnoconfig"
        } else {
            "--allyesconfig"
        };
        let mut child = std::process::Command::new(env!("CARGO_BIN_EXE_yconfig"))
            .args(["-s", mode])
            .current_dir(scratch.path(""))
            .env_clear()
            .spawn()
            .unwrap();
        std::thread::sleep(std::time::Duration::from_millis(step));
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!([&on, &off].contains(&&scratch.read(".config")));
    }
}

#[test]
fn a_read_only_folder_is_an_error_and_no_loss() {
    let scratch = many_options();
    let old = scratch.read(".config");
    // Root may write anywhere, unless it gives that up.
    let unprivileged = "$(test $(id -u) = 0 && echo setpriv --bounding-set=-dac_override)";
    let ran = scratch.run(&format!(
        "chmod 555 .; {unprivileged} yconfig set OPTION_1=y; code=$?; chmod 755 .; exit $code"
    ));
    assert!(
        ran.code == 2 && ran.output.contains("Permission denied"),
        "{}",
        ran.output
    );
    assert_eq!(scratch.read(".config"), old);
}
