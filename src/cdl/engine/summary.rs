//! What `ecos check` prints before the conflicts, in ecosconfig's form.

use crate::cdl::Config;
use crate::cdl::savefile::setup::Setup;

impl Config {
    pub fn summary(&self) -> String {
        let (repository, frame, mut usual) = (self.repository(), &self.frame, Setup::default());
        // A target or a template that has left the repository just has no packages.
        let _ = (
            usual.set_template(repository, &frame.template, ""),
            usual.set_target(repository, &frame.target),
        );
        let lacking = |these: &Setup, those: &Setup| -> Vec<String> {
            these
                .packages
                .iter()
                .map(|chosen| chosen.name.clone())
                .filter(|name| !those.has(name))
                .collect()
        };
        let is_newest = |name: &str, version: &str| {
            repository
                .releases(name)
                .first()
                .is_some_and(|newest| newest.version == version)
        };
        let older = frame
            .packages
            .iter()
            .filter(|chosen| !is_newest(&chosen.name, &chosen.version));
        let sections = [
            ("Added", lacking(frame, &usual)),
            ("Removed", lacking(&usual, frame)),
            (
                "Version(s)",
                older
                    .map(|chosen| format!("{} {}", chosen.name, chosen.version))
                    .collect(),
            ),
        ];
        let mut text = format!("Target: {}\nTemplate: {}\n", frame.target, frame.template);
        for (heading, lines) in sections.iter().filter(|(_, lines)| !lines.is_empty()) {
            text += &format!("{heading}:\n {}\n", lines.join("\n "));
        }
        text + &match self.state.conflicts.len() {
            0 => "No conflicts\n".into(),
            count => format!("{count} conflict(s):\n"),
        }
    }
}
