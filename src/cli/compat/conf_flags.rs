//! The flags of the kernel's `conf`, and the mode that each stands for.

use clap::Args;

use crate::model::Tri;
use crate::workspace::compat::conf::Mode;

#[derive(Args)]
#[command(next_help_heading = "The flags of the kernel's conf")]
pub struct ConfFlags {
    /// Print no messages
    #[arg(short, long)]
    pub silent: bool,
    /// Ask about every option, line by line
    #[arg(long, group = "mode")]
    oldaskconfig: bool,
    /// Ask about the new options only
    #[arg(long, group = "mode")]
    oldconfig: bool,
    /// As --oldconfig, and write the files that the build reads
    #[arg(long, group = "mode", alias = "silentoldconfig")]
    syncconfig: bool,
    /// Give the new options their defaults
    #[arg(long, group = "mode")]
    olddefconfig: bool,
    /// Start from FILE, with defaults for the rest
    #[arg(long, group = "mode", value_name = "FILE")]
    defconfig: Option<String>,
    /// Write only what differs from the defaults to FILE
    #[arg(long, group = "mode", value_name = "FILE")]
    savedefconfig: Option<String>,
    /// Turn off all that can be
    #[arg(long, group = "mode")]
    allnoconfig: bool,
    /// Turn on all that can be
    #[arg(long, group = "mode")]
    allyesconfig: bool,
    /// Turn on all that can be, as modules where possible
    #[arg(long, group = "mode")]
    allmodconfig: bool,
    /// Give every option its default
    #[arg(long, group = "mode")]
    alldefconfig: bool,
    /// Make the smallest kernel, as make's target of this name does
    #[arg(long, group = "mode")]
    tinyconfig: bool,
    /// Answer at random, repeatably by KCONFIG_SEED
    #[arg(long, group = "mode")]
    randconfig: bool,
    /// List the new options
    #[arg(long, group = "mode")]
    listnewconfig: bool,
    /// List the new options with their help
    #[arg(long, group = "mode")]
    helpnewconfig: bool,
    /// Make modules of what is built in, where possible
    #[arg(long, group = "mode")]
    yes2modconfig: bool,
    /// Build in what is a module, where possible
    #[arg(long, group = "mode")]
    mod2yesconfig: bool,
    /// Turn off what is a module, where possible
    #[arg(long, group = "mode")]
    mod2noconfig: bool,
}

impl ConfFlags {
    pub fn mode(&self) -> Option<Mode> {
        let switches = [
            (self.oldaskconfig, Mode::AskAll),
            (self.oldconfig, Mode::AskNew),
            (self.syncconfig, Mode::Sync),
            (self.olddefconfig, Mode::OldDefault),
            (self.allnoconfig, Mode::All(Tri::N)),
            (self.allyesconfig, Mode::All(Tri::Y)),
            (self.allmodconfig, Mode::All(Tri::M)),
            (self.alldefconfig, Mode::AllDefault),
            (self.tinyconfig, Mode::Tiny),
            (self.randconfig, Mode::Random),
            (self.listnewconfig, Mode::ListNew { help: false }),
            (self.helpnewconfig, Mode::ListNew { help: true }),
            (self.yes2modconfig, Mode::Rewrite(Tri::Y, Tri::M)),
            (self.mod2yesconfig, Mode::Rewrite(Tri::M, Tri::Y)),
            (self.mod2noconfig, Mode::Rewrite(Tri::M, Tri::N)),
        ];
        let with_file = self
            .defconfig
            .clone()
            .map(Mode::Defconfig)
            .or(self.savedefconfig.clone().map(Mode::SaveDefconfig));
        with_file.or(switches
            .into_iter()
            .find_map(|(is_given, mode)| is_given.then_some(mode)))
    }
}
