//! What follows from the name of an architecture, as in the Makefiles of Linux 6.12.

use super::makefile;

/// `SUBARCH`: the kernel's name for what `uname -m` says.
pub fn of_machine(machine: &str) -> &str {
    const BY_PREFIX: [(&str, &str); 14] = [
        ("x86_64", "x86"),
        ("sun4u", "sparc64"),
        ("aarch64", "arm64"),
        ("arm64", "arm64"),
        ("arm", "arm"),
        ("sa110", "arm"),
        ("s390", "s390"),
        ("ppc", "powerpc"),
        ("sh2", "sh"),
        ("sh3", "sh"),
        ("sh4", "sh"),
        ("mips", "mips"),
        ("riscv", "riscv"),
        ("loongarch", "loongarch"),
    ];
    if is_32_bit_x86(machine) {
        return "x86";
    }
    let mut families = BY_PREFIX.into_iter();
    let family = families.find(|(prefix, _)| machine.starts_with(prefix));
    family.map_or(machine, |(_, arch)| arch)
}

fn is_32_bit_x86(machine: &str) -> bool {
    matches!(machine.as_bytes(), [b'i', _, b'8', b'6'])
}

/// `SRCARCH`: the folder in `arch/`, which some architectures share.
pub fn source_folder(arch: &str) -> &str {
    match arch {
        "i386" | "x86_64" => "x86",
        "sparc32" | "sparc64" => "sparc",
        "parisc32" | "parisc64" => "parisc",
        "sh32" | "sh64" => "sh",
        _ => arch,
    }
}

/// The word size that a configuration gets. `recorded` is what its file says, if anything.
pub fn word_size(arch: &str, recorded: Option<u8>) -> Option<u8> {
    match arch {
        "i386" | "sparc32" | "parisc32" | "sh32" | "sh" => Some(32),
        "x86_64" | "sparc64" | "parisc64" | "sh64" => Some(64),
        // Under these names `64BIT` has a prompt, so the file decides.
        "x86" => recorded.or(Some(64)),
        "sparc" | "parisc" => recorded.or(Some(32)),
        _ => None,
    }
}

/// `KBUILD_DEFCONFIG`. `makefile` is the text of the architecture's own Makefile.
pub fn defconfig(arch: &str, subarch: &str, machine: &str, makefile: &str) -> String {
    let stem = match arch {
        "x86" if is_32_bit_x86(machine) => "i386",
        "x86" => "x86_64",
        "um" if subarch != "x86" => subarch,
        "um" if machine == "x86_64" => "x86_64",
        "um" => "i386",
        "i386" | "x86_64" | "sparc64" => arch,
        "sparc" | "sparc32" => "sparc32",
        "parisc64" => "generic-64bit",
        "parisc" | "parisc32" => "generic-32bit",
        "powerpc" if machine.starts_with("ppc") => machine,
        _ => return assigned_defconfig(makefile).unwrap_or("defconfig".into()),
    };
    format!("{stem}_defconfig")
}

fn assigned_defconfig(makefile: &str) -> Option<String> {
    let value = makefile::value(makefile, "KBUILD_DEFCONFIG")?;
    // powerpc has `$(if NATIVE,NAME,OTHER)_defconfig`, and other machines get the last name.
    let name = value.rsplit(',').next()?.replace(')', "");
    (!name.contains('$')).then_some(name)
}

/// The values of `CROSS_COMPILE` that the architecture tries by itself, in order.
pub fn cross_prefixes(arch: &str, is_cross_compiling: bool, makefile: &str) -> Vec<String> {
    let systems = "linux linux-gnu unknown-linux-gnu";
    let with_suse = "linux linux-gnu unknown-linux-gnu suse-linux";
    let (processors, systems) = match arch {
        "arc" => {
            let prefixes = ["arc-linux-", "arceb-linux-", "arc-linux-gnu-"];
            return prefixes.map(String::from).into();
        }
        _ if !is_cross_compiling => return Vec::new(),
        "m68k" => ("m68k", "linux-gnu linux unknown-linux-gnu"),
        "sh" => ("sh", systems),
        "parisc" => ("hppa hppa2.0 hppa1.1", with_suse),
        "parisc64" => ("hppa64", with_suse),
        // Only newer trees have this list.
        "powerpc" => (
            makefile::value(makefile, "CC_ARCHES").unwrap_or(""),
            systems,
        ),
        _ => return Vec::new(),
    };
    let mut prefixes = Vec::new();
    for processor in processors.split_whitespace() {
        for system in systems.split(' ') {
            prefixes.push(format!("{processor}-{system}-"));
        }
    }
    prefixes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn machines_have_the_kernels_names() {
        let machines = [
            "i686",
            "x86_64",
            "aarch64_be",
            "arm64",
            "armv7l",
            "ppc64le",
            "sh4a",
            "m68k",
        ];
        let expected = [
            "x86", "x86", "arm64", "arm64", "arm", "powerpc", "sh", "m68k",
        ];
        assert_eq!(machines.map(of_machine), expected);
    }

    #[test]
    fn each_architecture_has_its_defconfig() {
        let powerpc = "KBUILD_DEFCONFIG := $(if $(native),$(uname),ppc64le)_defconfig";
        for (arch, subarch, machine, makefile, expected) in [
            ("x86", "x86", "x86_64", "", "x86_64_defconfig"),
            ("x86", "x86", "i686", "", "i386_defconfig"),
            ("x86", "arm64", "aarch64", "", "x86_64_defconfig"),
            ("um", "x86", "x86_64", "", "x86_64_defconfig"),
            ("um", "i386", "x86_64", "", "i386_defconfig"),
            ("sparc", "x86", "x86_64", "", "sparc32_defconfig"),
            ("powerpc", "x86", "x86_64", powerpc, "ppc64le_defconfig"),
            ("powerpc", "powerpc", "ppc64", powerpc, "ppc64_defconfig"),
            (
                "sh",
                "x86",
                "x86_64",
                "KBUILD_DEFCONFIG\t:= a_defconfig",
                "a_defconfig",
            ),
            ("arm64", "x86", "x86_64", "", "defconfig"),
        ] {
            assert_eq!(defconfig(arch, subarch, machine, makefile), expected);
        }
    }
}
