//! The flags that may stand before or after any command.

use std::path::PathBuf;

use clap::Args;

use super::words::any_word;

const OPENING: &str = "What to open";
const MACHINE: &str = "The machine that a kernel is for";
const OUTPUT: &str = "Output";
const PROBES: &str = "Probes of the toolchain";

#[derive(Args)]
pub struct GlobalFlags {
    /// The tree, its top file, an eCos repository, or a .tvl, .uvl or .4ml file [default: found
    /// from the current folder, $srctree or $ECOS_REPOSITORY]
    #[arg(short, long, global = true, value_name = "PATH")]
    #[arg(help_heading = OPENING)]
    pub model: Option<PathBuf>,
    /// The configuration [default: .config, ecos.ecc, NAME.config.toml, or the .4ml file itself]
    #[arg(short, long, global = true, value_name = "FILE")]
    #[arg(help_heading = OPENING)]
    pub config: Option<PathBuf>,
    /// A file that names builds and their fragments, to take the configuration's place
    #[arg(long, global = true, value_name = "FILE")]
    #[arg(help_heading = OPENING)]
    pub builds: Option<PathBuf>,
    /// With --builds: the build to open
    #[arg(long, global = true, value_name = "NAME")]
    #[arg(help_heading = OPENING)]
    pub build: Option<String>,
    /// linux, a version such as linux-6.1, kconfiglib, or a project such as buildroot or zephyr;
    /// an unknown name lists them all [default: detected]
    #[arg(long, global = true, value_name = "NAME")]
    #[arg(help_heading = OPENING)]
    pub dialect: Option<String>,
    /// A file from `yconfig machine`, a board, `here` or ssh:HOST; give it again for more machines
    #[arg(long = "machine", global = true, value_name = "MACHINE", value_parser = any_word())]
    #[arg(help_heading = MACHINE)]
    pub machines: Vec<String>,
    /// With --machine: the root must be reachable without modules
    #[arg(long, global = true)]
    #[arg(help_heading = MACHINE)]
    pub no_initramfs: bool,
    /// Print the result as JSON
    #[arg(long, global = true)]
    #[arg(help_heading = OUTPUT)]
    pub json: bool,
    /// List what answers otherwise only count
    #[arg(short, long, global = true)]
    #[arg(help_heading = OUTPUT)]
    pub verbose: bool,
    /// Run every probe of the toolchain, parse every file, and remember nothing
    #[arg(long, global = true)]
    #[arg(help_heading = PROBES)]
    pub no_cache: bool,
    /// Run no $(shell,...), and refuse to save what depends on one
    #[arg(long, global = true)]
    #[arg(help_heading = PROBES)]
    pub no_shell: bool,
}
