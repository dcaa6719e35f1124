//! For an open build: the lines of its fragments that are about an option.

use ratatui::style::Style;

use super::page::Page;
use crate::model::{OptionId, Origin};
use crate::tui::session::Session;

/// Such as "from common/net.conf:12", if that line gives the option its value.
pub fn from_fragments(session: &Session, option: OptionId) -> Option<String> {
    let engine = session.engine();
    let sources = session.build()?.sources(option);
    let (place, value) = sources.first()?;
    let is_its_doing = engine.origin(option) == Origin::Input
        && engine.is_changeable(option)
        && *value == engine.spelled(option);
    is_its_doing.then(|| format!("from {place}"))
}

/// The lines that `from_fragments` does not name.
pub fn write_fragment_lines(session: &Session, page: &mut Page, option: OptionId) {
    let Some(build) = session.build() else {
        return;
    };
    let sources = build.sources(option);
    let Some(((place, value), earlier)) = sources.split_first() else {
        return;
    };
    // allnoconfig, which is no file, has its word on every option.
    if from_fragments(session, option).is_none() && place.contains(':') {
        let holds = *value == session.engine().spelled(option);
        let style = if holds {
            Style::new()
        } else {
            session.theme().changed
        };
        page.text(&format!("{place} asks for {value}."), 0, style);
    }
    for (place, value) in earlier {
        let text = format!("That overrides {value} from {place}.");
        page.text(&text, 0, session.theme().faint);
    }
}
