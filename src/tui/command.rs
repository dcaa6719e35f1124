//! What a component can ask for. Commands are plain data, so no component imports another.

use std::path::PathBuf;

use crate::model::{Edit, Goal, NodeId, OptionId};
use crate::solver::{Aim, Fix, PackageChange};
use crate::workspace::{Consent, SaveFormat, Unsaved};

/// Carried out by `App::run`.
#[derive(Clone)]
pub enum Command {
    /// Close the views, and put the tree's cursor on the node.
    Jump(NodeId),
    /// Give the node its next value, or ask for one.
    Edit(NodeId),
    /// Set a value, or show the fixes for it if it is locked.
    Set(Goal),
    /// Turn on a fact that has just been added to the model.
    SetNewFact(OptionId),
    /// Take back what was done to an option since the last save.
    Revert(OptionId),
    Unpin(Vec<OptionId>),
    ShowFixes(NodeId),
    /// Ask again, with one of the options that a fix has passed over as a further goal.
    ShowFixesFor(Aim),
    /// Show what a word such as `module:wireguard` stands for, and how to get that built.
    ShowCode(String),
    /// Apply a fix, but ask first if it is drastic and the user has not agreed to that.
    ApplyFix(Box<Fix>, Aim, Consent),
    /// Take a step that the user has confirmed.
    Apply(Step),
    /// Add or remove packages, and then go on to the aim that they are for.
    ChangePackages(Vec<PackageChange>, Option<Aim>),
    /// Ask where to save.
    SaveAs(SaveFormat, AfterSave),
    /// Save, but ask first if that would overwrite something.
    Save(SaveTarget),
    /// As `Save`, once the user has agreed to leave some numbers empty.
    SaveWithoutValues(SaveTarget),
    /// Save without asking.
    Overwrite(SaveTarget),
    /// Open a file, but ask first if that would discard edits.
    Open(PathBuf),
    /// Open a file without asking.
    DiscardAndOpen(PathBuf),
    /// Make the edits of an earlier run again.
    Recover(Unsaved),
    DiscardRecovered,
    /// Quit without asking.
    Quit,
    /// Quit, and leave the unsaved edits in the journal.
    QuitKeepingEdits,
}

/// Edits that are made, and undone, together.
#[derive(Clone)]
pub struct Step {
    pub edits: Vec<Edit>,
    pub pins: Vec<OptionId>,
    /// What messages call it, such as `USB=y`.
    pub description: String,
}

#[derive(Clone)]
pub struct SaveTarget {
    pub path: PathBuf,
    pub format: SaveFormat,
    pub then: AfterSave,
}

/// What a save is for. It is carried through the questions that may come before the writing.
#[derive(Clone, Copy, PartialEq)]
pub enum AfterSave {
    Stay,
    Quit,
    WriteBuildTree,
}

/// What only the event loop can do, since it has the terminal.
pub enum Request {
    /// With what to print once the terminal is given back.
    Quit(String),
    Redraw,
    Suspend,
    Mouse(bool),
    /// Run the user's editor on a file, at a line.
    Editor(PathBuf, u32),
}
