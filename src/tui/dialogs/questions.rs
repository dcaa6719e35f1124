//! Every question that is answered with one key. Only a letter ever agrees to lose something.

use std::path::{Path, PathBuf};

use super::multiple_choice::MultipleChoice;
use crate::model::{Change, Edit, Engine, NodeId, change_words, counted, listed};
use crate::solver::{Aim, Fix, PackageChange};
use crate::tui::command::{AfterSave, Command, SaveTarget, Step, WriteBack};
use crate::tui::filter::Filter;
use crate::tui::session::Session;
use crate::tui::term::Key;
use crate::workspace::fragments::builds::{Draft, Placement};
use crate::workspace::{Consent, Reference, SaveFormat, Unsaved};

pub fn break_pins(engine: &dyn Engine, step: Step, broken: &[Change]) -> MultipleChoice {
    let question = format!("{} would undo what you set. Go ahead?", step.description);
    let changes = broken.iter().map(|change| change_words(engine, change));
    MultipleChoice::new(question)
        .warnings(changes.collect())
        .answer('y', "go ahead", Command::Apply(step))
        .dismiss(Key::Char('n'), "leave it")
        .holding_ids()
}

/// `breakages` has a line for each option that the machine needs.
pub fn break_machine(step: Step, breakages: Vec<String>) -> MultipleChoice {
    let question = format!(
        "After {}, the machine would not come back up. Go ahead?",
        step.description
    );
    MultipleChoice::new(question)
        .warnings(breakages)
        .answer('y', "go ahead", Command::ProposeDespiteMachine(step))
        .dismiss(Key::Char('n'), "leave it")
        .holding_ids()
}

/// `losses` has a line for each of the main ones.
pub fn lose_much(step: Step, count: usize, losses: Vec<String>) -> MultipleChoice {
    MultipleChoice::new(format!(
        "{} would lose {count} options. Go ahead?",
        step.description
    ))
    .warnings(losses)
    .answer('y', "go ahead", Command::Propose(step))
    .dismiss(Key::Char('n'), "leave it")
    .holding_ids()
}

pub fn remove_package(title: &str, removal: PackageChange) -> MultipleChoice {
    MultipleChoice::new(format!("Remove the package {title}?"))
        .answer(
            'y',
            "remove it",
            Command::ChangePackages(vec![removal], None),
        )
        .dismiss(Key::Char('n'), "leave it")
}

pub fn filter(session: &Session) -> MultipleChoice {
    let mut question = MultipleChoice::new("Show which options?");
    for (letter, label, filter) in [
        ('a', "all", Filter::All),
        ('c', "changeable", Filter::Changeable),
        ('o', "on", Filter::On),
        ('m', "modules", Filter::Modules),
        ('d', "not default", Filter::NonDefault),
        ('n', "new", Filter::New),
        ('t', "different", Filter::Different),
        ('u', "unused", Filter::Unused),
    ] {
        let is_offered = match filter {
            Filter::Different => session.comparison.is_some(),
            Filter::Unused => session.workspace.needs().is_some(),
            _ => true,
        };
        if is_offered {
            question = question.answer(letter, label, Command::SetFilter(filter));
        }
    }
    question
}

pub fn comparison(is_kernel: bool) -> MultipleChoice {
    let with = |reference| Command::Compare(Some(reference));
    let mut question = MultipleChoice::new("Compare with what?")
        .answer('f', "a file", Command::AskWhatToCompare)
        .answer('s', "as saved", with(Reference::Saved))
        .answer('o', "as opened", with(Reference::AsOpened))
        .answer('d', "defaults", with(Reference::Defaults));
    if is_kernel {
        question = question.answer(
            'r',
            "running kernel",
            Command::CompareWithFile("/proc/config.gz".into()),
        );
    }
    question.answer('n', "nothing", Command::Compare(None))
}

pub fn quit() -> MultipleChoice {
    MultipleChoice::new("Quit?")
        .answer('y', "quit", Command::Quit)
        .dismiss(Key::Char('n'), "stay")
}

/// `resets` leave every option to its default.
pub fn start_afresh(step: Step, resets: Vec<Edit>) -> MultipleChoice {
    let question = format!(
        "{} is meant to start from its own defaults.",
        step.description
    );
    let afresh = Step {
        edits: [resets, step.edits.clone()].concat(),
        pins: step.pins.clone(),
        description: format!("{}, with all else reset", step.description),
        then_edit: None,
    };
    MultipleChoice::new(question)
        .answer('r', "reset all other values", Command::Apply(afresh))
        .answer('k', "keep them", Command::Apply(step))
        .dismiss(Key::Esc, "cancel")
        .holding_ids()
}

/// `harm` ends a sentence that begins "it".
pub fn drastic_fix(harm: &str, fix: &Fix, aim: &Aim) -> MultipleChoice {
    let apply = Command::ApplyFix(Box::new(fix.clone()), aim.clone(), Consent::Drastic);
    MultipleChoice::new("This fix is drastic. Apply it?")
        .warnings(vec![format!("It {harm}.")])
        .answer('y', "apply it", apply)
        .dismiss(Key::Char('n'), "leave it")
        .holding_ids()
}

pub fn save_format() -> MultipleChoice {
    let question = "Save everything, only what differs from the defaults, or only your changes?";
    let save_as = |format| Command::SaveAs(format, AfterSave::Stay);
    MultipleChoice::new(question)
        .answer('f', "full", save_as(SaveFormat::Full))
        .answer('m', "minimal", save_as(SaveFormat::Minimal))
        .answer('g', "fragment", save_as(SaveFormat::Fragment))
        .dismiss(Key::Esc, "cancel")
}

pub fn save_despite(warnings: Vec<String>, target: SaveTarget) -> MultipleChoice {
    let elsewhere = Command::SaveAs(target.format, target.then);
    MultipleChoice::new("Save all the same?")
        .warnings(warnings)
        .answer('y', "save", Command::Overwrite(target))
        .dismiss(Key::Char('n'), "do not")
        .answer('a', "save elsewhere", elsewhere)
}

/// For edits to fragments that do more, or less, than the screen has shown.
pub fn write_despite(draft: Draft, wish: WriteBack) -> MultipleChoice {
    let agreed = WriteBack {
        is_agreed: true,
        ..wish.clone()
    };
    let mut question = MultipleChoice::new(format!("Write to {}?", listed(&draft.files)))
        .warnings(draft.surprises)
        .answer('y', "write", Command::WriteBack(agreed));
    let placement = Placement {
        file: None,
        takes_all: true,
    };
    let elsewhere = WriteBack { placement, ..wish };
    question = question.answer(
        'a',
        "put it all in another fragment",
        Command::WriteBack(elsewhere),
    );
    question.dismiss(Key::Char('n'), "do not").holding_ids()
}

/// `lines` are the edits that have just been saved to the configuration.
pub fn keep_in_application(files: &str, lines: Vec<String>, wish: WriteBack) -> MultipleChoice {
    let is_quitting = wish.then == AfterSave::Quit;
    let question = MultipleChoice::new(format!("Write this to {files} too, for clean builds?"))
        .details(lines)
        .answer('y', "write", Command::WriteBack(wish))
        .holding_ids();
    match is_quitting {
        true => question.answer('n', "do not", Command::Quit),
        false => question.dismiss(Key::Char('n'), "do not"),
    }
}

/// `first` is where the first of the numbers is.
pub fn save_without_values(
    names: Vec<String>,
    first: NodeId,
    target: SaveTarget,
) -> MultipleChoice {
    MultipleChoice::new("The build needs a value for these. Save all the same?")
        .warnings(names)
        .answer('v', "give a value", Command::Edit(first))
        .answer('y', "save", Command::SaveWithoutValues(target))
        .dismiss(Key::Char('n'), "do not")
        .holding_ids()
}

pub fn check_again(cause: Vec<String>, target: SaveTarget) -> MultipleChoice {
    MultipleChoice::new("The toolchain could not be checked, so nothing was saved")
        .warnings(cause)
        .answer('r', "try again", Command::Save(target))
        .dismiss(Key::Esc, "not now")
}

/// `lost` has a line for each edit that does not hold.
pub fn lost_edits(cause: String, lost: Vec<String>) -> MultipleChoice {
    MultipleChoice::new(cause)
        .warnings(lost)
        .dismiss(Key::Enter, "go on")
}

pub fn save_before_quitting(file: &str, target: SaveTarget, keeps_edits: bool) -> MultipleChoice {
    let question = MultipleChoice::new(format!("Save {file} before quitting?"));
    let question = question.answer('y', "save", Command::Save(target));
    let question = if keeps_edits {
        question.answer(
            'n',
            "keep the edits for next time",
            Command::QuitKeepingEdits,
        )
    } else {
        question.answer('n', "discard", Command::Quit)
    };
    question.dismiss(Key::Esc, "stay")
}

pub fn discard_and_open(file: &str, other: PathBuf) -> MultipleChoice {
    let question = format!("Your changes to {file} are not saved. Discard them?");
    MultipleChoice::new(question)
        .answer('y', "discard and open", Command::DiscardAndOpen(other))
        .dismiss(Key::Char('n'), "stay")
}

pub fn wait_for_opening(path: &Path) -> MultipleChoice {
    MultipleChoice::new(format!("Opening {}", path.display()))
        .details(vec![
            "The solver is working out what its decisions force.".into(),
        ])
        .dismiss(Key::Esc, "cancel")
}

pub fn recover(file: &str, unsaved: Unsaved) -> MultipleChoice {
    let names = unsaved.names();
    let edits = counted(names.len(), "unsaved edit");
    let question = format!("An earlier run ended with {edits} to {file}. Restore?");
    MultipleChoice::new(question)
        .details(vec![names.join(" ")])
        .answer('y', "restore them", Command::Recover(unsaved))
        .answer('n', "discard them", Command::DiscardRecovered)
        .dismiss(Key::Esc, "decide next time")
}

/// For a file that saving would ruin, such as one made for another architecture.
pub fn go_on_despite(warnings: Vec<String>) -> MultipleChoice {
    MultipleChoice::new("Before you change anything")
        .warnings(warnings)
        .dismiss(Key::Enter, "go on")
        .answer('q', "quit", Command::Quit)
}
