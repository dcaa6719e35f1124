//! How saving would change the file: by the user's edits, and by loading it into this model.

use ratatui::style::Style;

use super::pager::Topic;
use crate::model::{Change, Engine, NodeId, OptionId, change_words, counted};
use crate::tui::command::{Command, Step};
use crate::tui::keymap::Action;
use crate::tui::session::Session;
use crate::tui::widgets::Page;
use crate::workspace::upgrade::Repair;
use crate::workspace::{LoadChange, is_lost_setting, wording};

#[derive(PartialEq)]
pub struct Changes;

impl Topic for Changes {
    fn title(&self) -> &'static str {
        "Changes"
    }

    fn write(&self, session: &Session, page: &mut Page) {
        let (workspace, engine, theme) = (&session.workspace, session.engine(), session.theme());
        for change in workspace.package_changes() {
            page.text(&format!("Now {change}"), 0, theme.changed);
        }
        let difference = workspace.changes();
        page.changes(engine, "Yours", &difference.causes);
        page.changes(engine, "What followed", &difference.consequences);
        if let Some(note) = workspace.start_note() {
            page.gap();
            page.text(note.message(), 0, theme.faint);
        } else {
            write_load_changes(session, page);
        }
    }

    fn hints(&self, _: &Session) -> Vec<(Action, &'static str)> {
        vec![
            (Action::Close, "back"),
            (Action::Open, "go to"),
            (Action::Reset, "revert"),
            (Action::Why, "why"),
            (Action::SaveAs, "save as fragment"),
        ]
    }

    fn command(&self, action: Action, session: &Session, focus: Option<NodeId>) -> Option<Command> {
        let option = session.engine().tree()[focus?].option?;
        (action == Action::Reset).then_some(Command::Revert(option))
    }
}

fn write_load_changes(session: &Session, page: &mut Page) {
    let (workspace, engine) = (&session.workspace, session.engine());
    for mismatch in workspace.mismatches() {
        page.gap();
        page.text(mismatch.warning.message(), 0, session.theme().bad);
    }
    let mut lost = Vec::new();
    let mut overruled = Vec::new();
    let mut new = Vec::new();
    let mut hidden = Vec::new();
    for change in workspace.load_changes() {
        match change {
            LoadChange::Overruled(request) if engine.holds(&request.goal) => {}
            LoadChange::Overruled(request) => {
                let option = request.goal.option;
                let is_lost = is_lost_setting(workspace.baseline(), &request);
                let change = Change {
                    option,
                    from: request.goal.value,
                    to: workspace.loaded_value(option).clone(),
                };
                let group = if is_lost { &mut lost } else { &mut overruled };
                group.push((option, change_words(engine, &change)));
            }
            LoadChange::New(option) => {
                new.push((option, engine.assignment(&engine.present(option))));
            }
            LoadChange::Dropped(request) => {
                let option = request.goal.option;
                hidden.push((option, engine.name(option).to_owned()));
            }
            LoadChange::Outdated(..) => {}
        }
    }
    let has_losses = !lost.is_empty() || !overruled.is_empty() || !workspace.refused().is_empty();
    let repair = has_losses
        .then(|| session.advisor.jobs.repair(workspace))
        .flatten();
    if let Some(repair) = repair {
        write_repair(session, page, repair);
    }
    write_group(engine, page, "Lost values", &lost);
    write_group(engine, page, "Changed by loading alone", &overruled);
    if let Some(repair) = repair {
        write_refused(session, page, repair);
    }
    write_group(engine, page, "New since the file was saved", &new);
    write_group(engine, page, "Hidden, so no longer saved", &hidden);
}

fn write_repair(session: &Session, page: &mut Page, repair: &Repair) {
    let (engine, theme) = (session.engine(), session.theme());
    if repair.edits.is_empty() {
        return;
    }
    let count = counted(repair.restored.len(), "setting");
    let step = Step {
        edits: repair.edits.clone(),
        pins: Vec::new(),
        description: format!("Restoring {count}"),
        then_edit: None,
    };
    let offer = format!("Get back {count} that loading lost");
    page.gap();
    page.item(&offer, 0, theme.good.patch(theme.heading))
        .link(Command::Apply(step));
    let goals = repair.restored.iter().map(|it| engine.assignment(&it.goal));
    page.text(&Vec::from_iter(goals).join(" "), 2, theme.faint);
}

/// The lines of the file that have no effect, with their old values.
fn write_refused(session: &Session, page: &mut Page, repair: &Repair) {
    let refused = session.workspace.refused();
    if !refused.is_empty() {
        let count = refused.len();
        page.heading(&format!("Lines of the file that are ignored ({count})"));
    }
    for (name, line) in refused {
        let text = match repair.removed.binary_search_by_key(line, |it| it.line.line) {
            Ok(index) => wording::removed_words(session.engine(), &repair.removed[index]),
            Err(_) => name.clone(),
        };
        page.item(&text, 2, Style::new())
            .aside(&format!("line {line}"));
    }
}

fn write_group(engine: &dyn Engine, page: &mut Page, heading: &str, items: &[(OptionId, String)]) {
    if !items.is_empty() {
        page.heading(&format!("{heading} ({})", items.len()));
    }
    for (option, text) in items {
        page.option(engine, *option, text);
    }
}
