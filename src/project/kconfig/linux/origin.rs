//! Whether a `.config` was made for the architecture and the compiler that are in force.

use std::collections::BTreeSet;

use super::arch;
use crate::kconfig::Environment;
use crate::project::mismatch::Mismatch;
use crate::source::Diagnostic;

/// `given` has the variables that the user set: a difference in one of those is meant.
pub fn mismatches(
    file: &str,
    text: &str,
    environment: &Environment,
    given: &BTreeSet<String>,
) -> Vec<Mismatch> {
    let variable = |name: &str| environment.get(name).map_or("", |value| value.trim());
    let mut mismatches = Vec::new();

    if let Some((name, then)) = other_architecture(text, variable("ARCH"), variable("SUBARCH")) {
        let now = variable(name);
        let is_meant = given.contains(name);
        mismatches.push(Mismatch::of_architecture(file, name, then, now, is_meant));
    }

    let now = variable("CC_VERSION_TEXT");
    let recorded = line_after(text, "CONFIG_CC_VERSION_TEXT=\"");
    if let Some(then) = recorded
        .and_then(|rest| rest.strip_suffix('"'))
        .map(str::trim)
        && !now.is_empty()
        && compiler(then, variable("SUBARCH")) != compiler(now, variable("SUBARCH"))
    {
        let message = format!("{file} was made for the compiler {then}, but {now} is in force");
        mismatches.push(Mismatch {
            warning: Diagnostic::warning(message),
            is_ruinous: false,
        });
    }
    mismatches
}

/// The rest of the first line that begins with `start`.
fn line_after<'t>(text: &'t str, start: &str) -> Option<&'t str> {
    let mut found = memchr::memmem::find_iter(text.as_bytes(), start);
    let index = found.find(|index| *index == 0 || text.as_bytes()[index - 1] == b'\n')?;
    Some(text[index + start.len()..].lines().next().unwrap_or(""))
}

/// The variable that differs from when the file was made, and the value that it had then.
fn other_architecture<'t>(
    text: &'t str,
    arch: &str,
    subarch: &str,
) -> Option<(&'static str, &'t str)> {
    let title = line_after(text, "# Linux/")?.trim_end();
    let (then, _) = title
        .strip_suffix(" Kernel Configuration")?
        .split_once(' ')?;
    if arch.is_empty() {
        return None;
    }
    if arch::source_folder(then) != arch::source_folder(arch) {
        return Some(("ARCH", then));
    }
    // Names that share a source folder differ only in the word size that they lead to.
    let has_line = |line| line_after(text, line).is_some();
    let recorded = if has_line("CONFIG_64BIT=y") {
        Some(64)
    } else {
        (has_line("# CONFIG_64BIT is not set") || has_line("CONFIG_64BIT=n")).then_some(32)
    };
    let is_converted =
        |then, now| arch::word_size(then, recorded) != arch::word_size(now, recorded);
    if arch != "um" {
        return is_converted(then, arch).then_some(("ARCH", then));
    }
    // User-mode Linux runs on SUBARCH, which the title does not name.
    let then = if has_line("CONFIG_X86_32=y") {
        "i386"
    } else if has_line("CONFIG_X86_64=y") {
        "x86_64"
    } else {
        return None;
    };
    is_converted(then, subarch).then_some(("SUBARCH", then))
}

/// A compiler's target, unless that is this machine, and its version.
///
/// GCC begins its version with the name that it was called by. So `gcc`, `cc`, `gcc-12` and
/// `x86_64-linux-gnu-gcc-12` may all be one compiler, which `aarch64-linux-gnu-gcc` is not.
fn compiler<'t>(version_text: &'t str, host_arch: &str) -> (&'t str, &'t str) {
    let (program, version) = version_text.split_once(' ').unwrap_or_default();
    let program = program.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.' || c == '-');
    let Some(target) = program.strip_suffix("gcc").or(program.strip_suffix("cc")) else {
        return ("", version_text);
    };
    let machine = target.split('-').next().unwrap_or_default();
    if arch::of_machine(machine) == host_arch {
        return ("", version);
    }
    (target, version)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_share_a_folder_differ_if_the_word_size_would_change() {
        let (wide, narrow) = ("CONFIG_64BIT=y", "# CONFIG_64BIT is not set");
        for (then, lines, now, differs) in [
            ("i386", "", "x86", true),
            ("i386", "", "x86_64", true),
            ("x86_64", wide, "x86", false),
            ("x86", wide, "x86_64", false),
            ("x86", wide, "i386", true),
            ("x86", narrow, "i386", false),
            ("x86", narrow, "x86_64", true),
            ("sparc", narrow, "sparc64", true),
            ("sparc64", wide, "sparc", false),
            ("parisc", "", "parisc64", true),
            ("sh64", "", "sh", true),
            ("arm", "", "arm64", true),
            ("riscv", narrow, "riscv", false),
            ("um", "CONFIG_X86_32=y", "um", true),
            ("um", "CONFIG_64BIT=y\nCONFIG_X86_64=y", "um", false),
        ] {
            let text = format!("#\n# Linux/{then} 6.12.0 Kernel Configuration\n{lines}\n");
            let found = other_architecture(&text, now, "x86");
            assert_eq!(found.is_some(), differs, "{then} as {now}");
        }
    }

    #[test]
    fn a_compiler_is_the_same_under_any_of_its_names() {
        let is_same = |text| compiler(text, "x86") == compiler("gcc (Debian) 12.2.0", "x86");
        assert!(is_same("gcc-12 (Debian) 12.2.0") && is_same("cc (Debian) 12.2.0"));
        assert!(is_same("x86_64-linux-gnu-gcc-12 (Debian) 12.2.0"));
        assert!(!is_same("aarch64-linux-gnu-gcc (Debian) 12.2.0"));
        assert!(!is_same("gcc (Debian) 13.1.0") && !is_same("clang version 12.2.0"));
    }
}
