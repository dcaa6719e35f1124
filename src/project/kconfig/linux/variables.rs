//! The variables that `make menuconfig` hands to conf.
//!
//! As in make, a `VAR=value` word beats everything. The environment counts only for a variable
//! that the Makefile leaves alone, or sets with `?=`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::{arch, makefile};
use crate::kbuild::MakeInvocation;
use crate::kconfig::{Environment, Probing, find_program, run_command};
use crate::project::kconfig::variables::Host;
use crate::source::{self, Result};

const KCONFIG_MAKEFILE: &str = "scripts/kconfig/Makefile";

/// Each variable, with its program in the GNU toolchain and in LLVM's.
const TARGET_TOOLS: [(&str, &str, &str); 7] = [
    ("CC", "gcc", "clang"),
    ("LD", "ld", "ld.lld"),
    ("AR", "ar", "llvm-ar"),
    ("NM", "nm", "llvm-nm"),
    ("OBJCOPY", "objcopy", "llvm-objcopy"),
    ("OBJDUMP", "objdump", "llvm-objdump"),
    ("READELF", "readelf", "llvm-readelf"),
];
const HOST_TOOLS: [(&str, &str, &str); 2] =
    [("HOSTCC", "gcc", "clang"), ("HOSTCXX", "g++", "clang++")];
const CONSTANTS: [(&str, &str); 9] = [
    ("RUSTC", "rustc"),
    ("RUSTC_BOOTSTRAP", "1"),
    ("BINDGEN", "bindgen"),
    ("PAHOLE", "pahole"),
    ("PERL", "perl"),
    ("PYTHON3", "python3"),
    ("CHECK", "sparse"),
    ("LC_COLLATE", "C"),
    ("LC_NUMERIC", "C"),
];

struct Make<'a> {
    tree: &'a Path,
    top_makefile: &'a str,
    host: &'a Host,
    /// The names of the `VAR=value` words.
    overridden: &'a BTreeSet<&'a str>,
    probing: Probing,
    environment: &'a mut Environment,
    skipped_command: Option<String>,
}

/// Adds the variables to `environment`. Returns a command that was needed, but not allowed to run.
pub fn export_variables(
    tree: &Path,
    host: &Host,
    overridden: &BTreeSet<&str>,
    probing: Probing,
    environment: &mut Environment,
) -> Result<Option<String>> {
    let top_makefile = source::read(&tree.join("Makefile")).unwrap_or_default();
    let mut make = Make {
        tree,
        top_makefile: &top_makefile,
        host,
        overridden,
        probing,
        environment,
        skipped_command: None,
    };
    make.export_all()?;
    Ok(make.skipped_command)
}

impl Make<'_> {
    fn get(&self, name: &str) -> &str {
        self.environment.get(name).map_or("", |value| value)
    }

    /// make's `=`.
    fn set(&mut self, name: &str, value: String) {
        if !self.overridden.contains(name) {
            self.environment.insert(name.into(), value);
        }
    }

    /// make's `?=`.
    fn set_default(&mut self, name: &str, value: String) {
        self.environment.entry(name.into()).or_insert(value);
    }

    /// make's `$(shell ...)`, less the `#` signs, which the Makefile takes out.
    fn set_from_command(&mut self, name: &str, command: &str) -> Result<()> {
        if self.overridden.contains(name) {
            return Ok(());
        }
        if self.probing == Probing::Forbidden {
            self.skipped_command.get_or_insert(command.into());
            return Ok(());
        }
        let output = run_command(command, self.tree, self.environment)?;
        self.set(name, output.replace('#', ""));
        Ok(())
    }

    /// Empty if the tree has no such file.
    fn read(&self, name: &str) -> String {
        source::read(&self.tree.join(name)).unwrap_or_default()
    }

    fn export_all(&mut self) -> Result<()> {
        self.environment.remove("LC_ALL");
        self.environment.remove("GREP_OPTIONS");
        self.set("srctree", source::resolved(self.tree).display().to_string());
        self.kernel_version();
        self.set("SUBARCH", arch::of_machine(&self.host.machine).into());
        let own_values = self.values_in_top_makefile();
        self.architecture(&own_values);
        let arch_makefile = self.read(&format!("arch/{}/Makefile", self.get("SRCARCH")));
        // Clang's flags are settled before the architecture looks for a cross compiler.
        let given_prefix = self.get("CROSS_COMPILE").to_owned();
        self.find_cross_compiler(&arch_makefile);
        self.tools();
        // A vendor may name its own compiler. The top Makefile knew no prefix that was found since.
        if self.get("CROSS_COMPILE") == given_prefix {
            for (name, ..) in TARGET_TOOLS.iter().chain(&HOST_TOOLS) {
                if let Some(program) = own_values.get(name) {
                    self.set(name, program.clone());
                }
            }
        }
        self.tool_versions()?;
        self.set("CLANG_FLAGS", self.clang_flags(&given_prefix).join(" "));
        self.starting_points(&arch_makefile);
        self.warning_switches();
        Ok(())
    }

    fn kernel_version(&mut self) {
        for name in ["VERSION", "PATCHLEVEL", "SUBLEVEL", "EXTRAVERSION"] {
            if let Some(value) = makefile::value(self.top_makefile, name) {
                self.set(name, value.into());
            }
        }
        let numbers = ["VERSION", "PATCHLEVEL", "SUBLEVEL"].map(|name| self.get(name));
        let numbers: Vec<&str> = numbers.into_iter().take_while(|n| !n.is_empty()).collect();
        self.set(
            "KERNELVERSION",
            numbers.join(".") + self.get("EXTRAVERSION"),
        );
    }

    /// What the makefile assigns to these names, where that can be worked out.
    fn assigned<'n>(&self, makefile: &str, names: &[&'n str]) -> BTreeMap<&'n str, String> {
        let mut fixed = Vec::new();
        for name in self
            .overridden
            .iter()
            .copied()
            .chain(["SUBARCH", "srctree"])
        {
            fixed.push((name, self.get(name)));
        }
        // These tell the top Makefile that it need not start itself anew in the output folder.
        fixed.extend([("sub_make_done", "1"), ("KBUILD_SRC", self.get("srctree"))]);
        let invocation = MakeInvocation {
            tree: self.tree,
            environment: self.environment,
            fixed,
            commands: vec![("uname -m", &self.host.machine)],
        };
        invocation.assigned(makefile, names)
    }

    /// Vendors write their architecture and their tools into the top Makefile.
    fn values_in_top_makefile(&self) -> BTreeMap<&'static str, String> {
        let mut names = vec!["ARCH", "SRCARCH", "CROSS_COMPILE"];
        names.extend(TARGET_TOOLS.iter().chain(&HOST_TOOLS).map(|tool| tool.0));
        // From there on, it is about building.
        let end = self.top_makefile.find("arch/$(SRCARCH)/Makefile");
        let end = end.unwrap_or(self.top_makefile.len());
        self.assigned(&self.top_makefile[..end], &names)
    }

    fn architecture(&mut self, own_values: &BTreeMap<&str, String>) {
        for name in ["ARCH", "CROSS_COMPILE"] {
            if let Some(value) = own_values.get(name).filter(|value| !value.is_empty()) {
                self.set(name, value.clone());
            }
        }
        self.set_default("ARCH", self.get("SUBARCH").into());
        let usual = arch::source_folder(self.get("ARCH")).to_owned();
        let own = own_values.get("SRCARCH").filter(|value| !value.is_empty());
        self.set("SRCARCH", own.cloned().unwrap_or(usual));
        if self.get("SRCARCH") == "um" {
            self.set(
                "HEADER_ARCH",
                arch::source_folder(self.get("SUBARCH")).into(),
            );
        }
    }

    /// As the makefile with the text `reader` sees it. Debian's 6.12 has lost the assignment to
    /// `cross_compiling`, so there the makefiles that test it never find it set.
    fn is_cross_compiling(&self, reader: &str) -> bool {
        let name = "cross_compiling";
        self.get("SRCARCH") != self.get("SUBARCH")
            && (!reader.contains(name) || makefile::value(self.top_makefile, name).is_some())
    }

    fn find_cross_compiler(&mut self, arch_makefile: &str) {
        if !self.get("CROSS_COMPILE").is_empty() {
            return;
        }
        let prefixes = arch::cross_prefixes(
            self.get("ARCH"),
            self.is_cross_compiling(arch_makefile),
            arch_makefile,
        );
        let is_installed = |prefix: &String| {
            find_program(&format!("{prefix}gcc"), self.tree, self.environment).is_some()
        };
        if let Some(prefix) = prefixes.into_iter().find(is_installed) {
            self.set("CROSS_COMPILE", prefix);
        }
    }

    fn tools(&mut self) {
        let llvm = self.get("LLVM").to_owned();
        let cross_prefix = self.get("CROSS_COMPILE").to_owned();
        for (tools, prefix) in [(&TARGET_TOOLS[..], &*cross_prefix), (&HOST_TOOLS[..], "")] {
            for (name, gnu_tool, llvm_tool) in tools {
                let program = match &*llvm {
                    "" => format!("{prefix}{gnu_tool}"),
                    folder if folder.ends_with('/') => format!("{folder}{llvm_tool}"),
                    suffix if suffix.starts_with('-') => format!("{llvm_tool}{suffix}"),
                    _ => llvm_tool.to_string(),
                };
                self.set(name, program);
            }
        }
        for (name, value) in CONSTANTS {
            self.set(name, value.into());
        }
    }

    fn tool_versions(&mut self) -> Result<()> {
        let command = "LC_ALL=C $CC --version 2>/dev/null | head -n 1";
        self.set_from_command("CC_VERSION_TEXT", command)?;
        // Only newer trees ask for these.
        for (name, command) in [
            ("RUSTC_VERSION_TEXT", "$RUSTC --version 2>/dev/null"),
            ("PAHOLE_VERSION", "scripts/pahole-version.sh $PAHOLE"),
        ] {
            if makefile::value(self.top_makefile, name).is_some() {
                self.set_from_command(name, command)?;
            }
        }
        Ok(())
    }

    fn clang_flags(&self, cross_prefix: &str) -> Vec<String> {
        if !self.get("CC_VERSION_TEXT").contains("clang") {
            return Vec::new();
        }
        let rules = self.read("scripts/Makefile.clang");
        let listed: Vec<&str> = makefile::values(&rules, "CLANG_FLAGS").collect();
        let bare_prefix = cross_prefix.rsplit('/').next().unwrap_or_default();
        // Linux 6.1 takes the target from CROSS_COMPILE when that is set, and 6.12 never does.
        let follows_prefix = listed.iter().any(|it| it.starts_with("--target=$(notdir"));
        let target = if follows_prefix && !cross_prefix.is_empty() {
            Some(bare_prefix.strip_suffix('-').unwrap_or(bare_prefix))
        } else {
            let arch = match self.get("SRCARCH") {
                "um" => self.get("HEADER_ARCH"),
                arch => arch,
            };
            makefile::value(&rules, &format!("CLANG_TARGET_FLAGS_{arch}"))
        };
        let Some(target) = target else {
            return Vec::new();
        };

        let mut flags = vec![format!("--target={target}")];
        if self.get("LLVM_IAS") == "0" {
            // Clang finds the GNU assembler where the other binutils are.
            let tool = find_program(
                &format!("{cross_prefix}elfedit"),
                self.tree,
                self.environment,
            );
            let prefix = tool.map_or(bare_prefix.into(), |tool| tool.with_file_name(bare_prefix));
            flags.push("-fno-integrated-as".into());
            flags.push(format!("--prefix={}", prefix.display()));
        } else {
            flags.push("-fintegrated-as".into());
        }
        let warnings = listed.into_iter().filter(|flag| flag.starts_with("-W"));
        flags.extend(warnings.map(String::from));
        flags
    }

    /// The files that conf starts from when there is no configuration yet.
    fn starting_points(&mut self, arch_makefile: &str) {
        let Host { machine, release } = self.host;
        let variable = "KBUILD_DEFCONFIG";
        let own = self.assigned(makefile::through_last(arch_makefile, variable), &[variable]);
        let usual = || arch::defconfig(self.get("ARCH"), machine);
        self.set(variable, own.into_values().next().unwrap_or_else(usual));
        let mut files = Vec::new();
        if !self.is_cross_compiling(&self.read(KCONFIG_MAKEFILE)) {
            files.push(format!("/lib/modules/{release}/.config"));
            files.push("/etc/kernel-config".into());
            files.push(format!("/boot/config-{release}"));
        }
        let [folder, name] = ["SRCARCH", "KBUILD_DEFCONFIG"].map(|name| self.get(name));
        files.push(format!("arch/{folder}/configs/{name}"));
        self.set("KCONFIG_DEFCONFIG_LIST", files.join(" "));
    }

    /// `W=c` warns of unknown symbols, and `W=e` makes warnings errors.
    fn warning_switches(&mut self) {
        if self.overridden.contains("W") {
            self.set("KBUILD_EXTRA_WARN", self.get("W").into());
        }
        let given = ["KBUILD_EXTRA_WARN", "KBUILD_ENABLE_EXTRA_GCC_CHECKS"]
            .iter()
            .find_map(|name| self.environment.get(*name).cloned());
        let Some(letters) = given else {
            return;
        };
        // In Linux 6.1 the letters are for the compiler alone.
        let rules = self.read(KCONFIG_MAKEFILE);
        for (letter, name) in [
            ('c', "KCONFIG_WARN_UNKNOWN_SYMBOLS"),
            ('e', "KCONFIG_WERROR"),
        ] {
            if letters.contains(letter) && rules.contains(name) {
                self.set(name, "1".into());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    const TREE: [(&str, &str); 10] = [
        (
            "arch/um/Makefile",
            "ifeq ($(SUBARCH),x86)\nKBUILD_DEFCONFIG := $(shell uname -m)_defconfig\nelse\n\
             KBUILD_DEFCONFIG := $(SUBARCH)_defconfig\nendif\n",
        ),
        ("arch/sh/Makefile", "ifdef cross_compiling\n"),
        ("bin/sh-linux-gcc", ""),
        (
            "Makefile",
            "VERSION = 6\nPATCHLEVEL = 12\nSUBLEVEL =\nEXTRAVERSION = -rc1\n",
        ),
        (
            "arch/powerpc/Makefile",
            "    CC_ARCHES := powerpc powerpc64\n",
        ),
        ("scripts/kconfig/Makefile", "export KCONFIG_WERROR=1\n"),
        (
            "scripts/Makefile.clang",
            "CLANG_TARGET_FLAGS_arm\t:= arm-eabi\nCLANG_TARGET_FLAGS_arm64 := aarch64\n\
             CLANG_TARGET_FLAGS_x86 := x86_64\nCLANG_FLAGS += -Werror=one\n",
        ),
        ("bin/m68k-linux-gcc", ""),
        ("bin/powerpc64-linux-gnu-gcc", ""),
        ("bin/arm-elfedit", ""),
    ];

    /// Takes and checks `VAR=value` words. A word that is given as `export:VAR=value` goes into
    /// the environment. Expected values are separated by `;`.
    #[track_caller]
    fn check(given: &str, expected: &str) {
        let tree = tempfile::tempdir().unwrap();
        for (name, text) in TREE {
            let path = tree.path().join(name);
            source::write_in_place(&path, text).unwrap();
            std::fs::set_permissions(path, PermissionsExt::from_mode(0o755)).unwrap();
        }
        let root = tree.path().to_str().unwrap();
        let mut environment = Environment::from([("PATH".into(), format!("{root}/bin"))]);
        let mut overridden = BTreeSet::new();
        for word in given.split_whitespace() {
            let (name, value) = word.split_once('=').unwrap();
            environment.insert(name.replace("export:", ""), value.into());
            overridden.insert(name);
        }
        let host = Host {
            machine: "x86_64".into(),
            release: "9.9".into(),
        };
        export_variables(
            tree.path(),
            &host,
            &overridden,
            Probing::Forbidden,
            &mut environment,
        )
        .unwrap();
        for pair in expected.split("; ") {
            let (name, value) = pair.split_once('=').unwrap();
            let actual = environment.get(name).map_or("", |value| value);
            assert_eq!(actual.replace(root, ""), value, "{name}, given {given}");
        }
    }

    #[test]
    fn words_beat_the_makefile_which_beats_most_of_the_environment() {
        check("", "KERNELVERSION=6.12-rc1; ARCH=x86; CC=gcc; CLANG_FLAGS=");
        check("SUBLEVEL=3 CC=cc", "KERNELVERSION=6.12.3-rc1; CC=cc");
        check(
            "export:CC=cc export:ARCH=i386",
            "CC=gcc; SRCARCH=x86; ARCH=i386",
        );
    }

    #[test]
    fn cross_compilers() {
        check(
            "export:CROSS_COMPILE=my-",
            "CC=my-gcc; NM=my-nm; HOSTCC=gcc",
        );
        check("ARCH=m68k", "CC=m68k-linux-gcc");
        check("ARCH=m68k CROSS_COMPILE=", "CC=gcc");
        check("ARCH=m68k SUBARCH=m68k", "CC=gcc");
        check("ARCH=sh", "CC=gcc");
        check("ARCH=powerpc", "LD=powerpc64-linux-gnu-ld");
    }

    #[test]
    fn llvm() {
        check(
            "LLVM=1 CROSS_COMPILE=my-",
            "CC=clang; LD=ld.lld; HOSTCXX=clang++",
        );
        check("LLVM=-19", "CC=clang-19; AR=llvm-ar-19");
        check("LLVM=/opt/", "CC=/opt/clang");
        let flags = |words: &str, flags: &str| {
            let given = format!("CC_VERSION_TEXT=clang {words}");
            check(&given, &format!("CLANG_FLAGS={flags} -Werror=one"));
        };
        flags("ARCH=arm64", "--target=aarch64 -fintegrated-as");
        flags("ARCH=um", "--target=x86_64 -fintegrated-as");
        flags(
            "ARCH=arm LLVM_IAS=0 CROSS_COMPILE=arm-",
            "--target=arm-eabi -fno-integrated-as --prefix=/bin/arm-",
        );
    }

    #[test]
    fn the_running_kernel_is_a_starting_point_only_for_its_own_architecture() {
        check(
            "ARCH=i386",
            "KCONFIG_DEFCONFIG_LIST=/lib/modules/9.9/.config /etc/kernel-config \
             /boot/config-9.9 arch/x86/configs/i386_defconfig",
        );
        check(
            "ARCH=um SUBARCH=i386",
            "HEADER_ARCH=x86; KCONFIG_DEFCONFIG_LIST=arch/um/configs/i386_defconfig",
        );
    }

    #[test]
    fn the_default_configuration_follows_the_makefiles_conditions() {
        check("ARCH=um", "KBUILD_DEFCONFIG=x86_64_defconfig");
        check("ARCH=um SUBARCH=arm", "KBUILD_DEFCONFIG=arm_defconfig");
        check("ARCH=arm64", "KBUILD_DEFCONFIG=defconfig");
    }

    #[test]
    fn warning_letters_count_where_the_tree_knows_them() {
        check("W=1ce", "KCONFIG_WERROR=1; KCONFIG_WARN_UNKNOWN_SYMBOLS=");
        check("export:KBUILD_EXTRA_WARN=e", "KCONFIG_WERROR=1");
        check("export:KBUILD_EXTRA_WARN=e W=1", "KCONFIG_WERROR=");
        check("export:W=e", "KCONFIG_WERROR=");
    }
}
