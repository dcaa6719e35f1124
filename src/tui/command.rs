//! What a component can ask for. Commands are plain data, so no component imports another.

use std::path::PathBuf;

use super::filter::Filter;
use crate::model::{Edit, Goal, NodeId, OptionId};
use crate::solver::{Aim, Fix, PackageChange, Unloaded};
use crate::workspace::fragments::builds::Placement;
use crate::workspace::{Consent, Reference, SaveFormat, Unsaved};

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
    /// Show all that a fix does, with nothing cut short.
    ShowWholeFix(Box<Fix>),
    ShowDetails(NodeId),
    /// Take a step whose losses the user has seen, but ask first if it would undo a pin.
    Propose(Step),
    /// As `Propose`, once the user has agreed to what it takes from the machine.
    ProposeDespiteMachine(Step),
    /// Take a step that the user has confirmed.
    Apply(Step),
    /// Add or remove packages, and then go on to the aim that they are for.
    ChangePackages(Vec<PackageChange>, Option<Aim>),
    /// Add the package, or choose the target, that a search has found.
    Load(Unloaded),
    SetFilter(Filter),
    /// Compare with this from now on, or with nothing.
    Compare(Option<Reference>),
    AskWhatToCompare,
    CompareWithFile(PathBuf),
    /// What `--machine` takes, or no machine.
    ChooseMachine(Option<String>),
    AskForMachine,
    ToggleInitramfs,
    /// Offer the lines of a fragment as a step.
    TakeFragment(PathBuf),
    /// Esc was pressed with nothing left to leave.
    LeaveTop,
    /// Ask where to save.
    SaveAs(SaveFormat, AfterSave),
    /// Save, but ask first if that would overwrite something.
    Save(SaveTarget),
    /// As `Save`, once the user has agreed to leave some numbers empty.
    SaveWithoutValues(SaveTarget),
    /// Save without asking.
    Overwrite(SaveTarget),
    /// Write edits to fragments, but ask first what is left to ask.
    WriteBack(WriteBack),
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
#[derive(Clone, Default)]
pub struct Step {
    pub edits: Vec<Edit>,
    pub pins: Vec<OptionId>,
    /// What messages call it, such as `USB=y`.
    pub description: String,
    /// A number or a string that the step unlocks, and whose value is asked for next.
    pub then_edit: Option<NodeId>,
}

#[derive(Clone)]
pub struct SaveTarget {
    pub path: PathBuf,
    pub format: SaveFormat,
    pub then: AfterSave,
}

/// Edits on their way to the fragments, with the answers that the user has given so far.
#[derive(Clone)]
pub struct WriteBack {
    pub goals: Vec<Goal>,
    pub placement: Placement,
    /// The user has seen what else it does.
    pub is_agreed: bool,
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
