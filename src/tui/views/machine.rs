//! The machine that the kernel is for: what it lacks, the step that adds that, and choosing another.

use ratatui::style::Style;

use super::pager::Topic;
use crate::model::{Goal, abridged, counted, listed};
use crate::tui::command::{Command, Step};
use crate::tui::filter::Filter;
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::widgets::Page;
use crate::workspace::Needs;
use crate::workspace::kernel::Missing;

const MAX_NAMED_SETTINGS: usize = 8;

#[derive(PartialEq)]
pub struct Machine;

impl Topic for Machine {
    fn title(&self) -> &'static str {
        "The machine"
    }

    fn write(&self, session: &Session, page: &mut Page) {
        let theme = session.theme();
        if session.reading_machines.is_some() {
            let waiting = format!("Reading the machine{}", theme.glyphs().ellipsis);
            return page.text(&waiting, 0, theme.faint);
        }
        match session.workspace.needs() {
            Some(needs) => write_needs(session, page, needs),
            None => {
                let text = "Say which machine the kernel is for. Rows then show what it uses, and \
                            you are asked before a change that would keep it from coming back up.";
                page.text(text, 0, Style::new());
            }
        }
        page.heading("Choose");
        let mut offer = |text: &str, command| {
            page.item(text, 2, Style::new()).link(command);
        };
        if let Some(machines) = &session.machines {
            offer(
                "Show what is on and unused",
                Command::SetFilter(Filter::Unused),
            );
            let initramfs = match machines.has_no_initramfs {
                true => "Allow an initramfs again",
                false => "Start with no initramfs",
            };
            offer(initramfs, Command::ToggleInitramfs);
        }
        offer(
            "The machine that this runs on",
            Command::ChooseMachine(Some("here".into())),
        );
        offer(
            "Another: a description, a board or ssh:HOST",
            Command::AskForMachine,
        );
        if session.machines.is_some() {
            offer("No machine", Command::ChooseMachine(None));
        }
    }

    fn hints(&self, _: &Session) -> Vec<(Action, &'static str)> {
        vec![
            (Action::Open, "do it, or go to"),
            (Action::Down, "next"),
            (Action::Close, "back"),
        ]
    }
}

fn write_needs(session: &Session, page: &mut Page, needs: &Needs) {
    let theme = session.theme();
    let names = listed(&needs.names);
    let (vital, lesser): (Vec<&Missing>, Vec<&Missing>) =
        (session.summary.missing.iter()).partition(|it| it.role.is_vital());
    page.heading(&match vital.is_empty() {
        true => format!("This kernel has what {names} needs to come back up"),
        false => format!("This kernel would not come back up on {names}"),
    });
    if session
        .summary
        .missing
        .iter()
        .any(|it| !it.options.is_empty())
    {
        write_repair(session, page);
    }
    write_missing(session, page, &vital, theme.bad);
    if !lesser.is_empty() {
        page.heading(&format!(
            "{} would not work",
            counted(lesser.len(), "other device")
        ));
        write_missing(session, page, &lesser, Style::new());
    }
    let notes = Vec::from_iter(needs.gaps.iter().filter(|it| !it.is_fatal));
    if !notes.is_empty() {
        page.heading("To mind");
    }
    for note in notes {
        page.text(&note.text, 2, Style::new());
    }
}

fn write_repair(session: &Session, page: &mut Page) {
    let theme = session.theme();
    let Some(repair) = session.advisor.jobs.machine_repair(&session.workspace) else {
        let waiting = format!("Looking for one fix{}", theme.glyphs().ellipsis);
        return page.text(&waiting, 2, theme.faint);
    };
    if repair.settings.is_empty() {
        return page.text("No harmless change adds what is missing.", 2, theme.bad);
    }
    let all = repair.settings.iter().chain(&repair.effects);
    let title = format!(
        "Add what is missing: {}, turns on {}",
        counted(repair.settings.len(), "change"),
        counted(all.filter(|it| it.turns_on()).count(), "option")
    );
    let step = Step {
        edits: repair.edits.clone(),
        description: "Adding what the machine needs".into(),
        ..Step::default()
    };
    page.item(&title, 2, theme.good.patch(theme.heading))
        .link(Command::Propose(step));
    let engine = session.engine();
    let settings = repair.settings.iter();
    let settings = settings.map(|it| engine.assignment(&Goal::new(it.option, it.to.clone())));
    page.text(&abridged(settings, MAX_NAMED_SETTINGS, " "), 4, theme.faint);
}

fn write_missing(session: &Session, page: &mut Page, all: &[&Missing], style: Style) {
    let engine = session.engine();
    for missing in all {
        let options = missing.options.iter().filter_map(|name| engine.find(name));
        let mut offered = options.filter(|option| engine.has_prompt(*option));
        let mut item = page.item(&missing.text, 2, style);
        if let Some(node) = offered.find_map(|option| engine.main_node(option)) {
            item.link(Command::Jump(node));
        }
    }
}
