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

/// `KBUILD_DEFCONFIG`, where the architecture's Makefile does not give one that can be worked out.
/// That of x86 takes a pipeline to tell the word size.
pub fn defconfig(arch: &str, machine: &str) -> String {
    match arch {
        "x86" if is_32_bit_x86(machine) => "i386_defconfig".into(),
        "x86" => "x86_64_defconfig".into(),
        "i386" | "x86_64" => format!("{arch}_defconfig"),
        _ => "defconfig".into(),
    }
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
}
