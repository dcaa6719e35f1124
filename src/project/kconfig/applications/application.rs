//! What is found out about an application's folder.

use std::path::Path;

use crate::kconfig::Environment;
use crate::project::kconfig::locate::Location;
use crate::source;

pub struct Application {
    pub location: Location,
    /// Those that the project's build gives its own configurator.
    pub variables: Environment,
}

/// Empty if the file cannot be read, since it is then no sign of anything.
pub fn text_of(path: &Path) -> String {
    if !path.is_file() {
        return String::new();
    }
    source::read(path).unwrap_or_default()
}

/// What follows `start` in the first line that begins with it, without blanks and quotes.
pub fn value_after<'t>(text: &'t str, start: &str) -> Option<&'t str> {
    let value = text.lines().find_map(|line| line.strip_prefix(start))?;
    Some(value.trim().trim_matches('"'))
}
