//! Which options the tree lists.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Filter {
    #[default]
    All,
    /// Hides what the solver has shown to be impossible.
    Possible,
    Changeable,
    On,
    Modules,
    /// Only what a minimal configuration would have a line for.
    NonDefault,
    /// Only the options that the file has no line for.
    New,
    /// Only what differs from the configuration that is being compared.
    #[serde(skip)]
    Different,
    /// Only the drivers and modules that are on, and that the machine shows no use for.
    #[serde(skip)]
    Unused,
}

impl Filter {
    /// For the heading.
    pub fn label(self) -> &'static str {
        match self {
            Filter::All => "",
            Filter::Possible => "impossible hidden",
            Filter::Changeable => "changeable only",
            Filter::On => "on only",
            Filter::Modules => "modules only",
            Filter::NonDefault => "not default only",
            Filter::New => "new only",
            Filter::Different => "differences only",
            Filter::Unused => "on and unused",
        }
    }

    pub fn announcement(self) -> &'static str {
        match self {
            Filter::All => "Showing all options.",
            Filter::Possible => {
                "Hiding what is known to be impossible. \
                 What is found later goes at the next change or fold."
            }
            Filter::Changeable => "Showing only what can be changed now.",
            Filter::On => "Showing only what is on.",
            Filter::Modules => "Showing only modules.",
            Filter::NonDefault => "Showing only what differs from its default.",
            Filter::New => "Showing only the options that are new to the file.",
            Filter::Different => "Showing only the differences.",
            Filter::Unused => "Showing what is on, and what the machine showed no use for.",
        }
    }
}
