//! `yconfig info`: all that a bug report should hold. It answers even if the model does not load.

use std::collections::BTreeMap;

use crate::cli::output::report;
use crate::cli::progress::Progress;
use crate::cli::render::Answer;
use crate::project::{Info, Project};
use crate::source::{printable, readable};

pub fn run(project: &Project) -> Answer {
    let mut info = Info::default();
    info.add("yconfig", "version", env!("CARGO_PKG_VERSION"));
    let (system, machine) = (std::env::consts::OS, std::env::consts::ARCH);
    info.add("yconfig", "host", format!("{system} {machine}"));
    let loaded = project.describe(&mut info, &mut Progress::of_probes());
    if let Err(error) = &loaded {
        info.add("project", "error", error.message());
        report(std::slice::from_ref(error));
    }
    let mut sections: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
    for (heading, rows) in &info.sections {
        sections.insert(
            heading,
            rows.iter().map(|(name, it)| (name, readable(it))).collect(),
        );
    }
    Answer::new(loaded.is_ok(), text(&info), sections)
}

fn text(info: &Info) -> String {
    let mut text = String::new();
    for (heading, rows) in &info.sections {
        text += &format!("{heading}\n");
        let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        for (name, value) in rows {
            text += printable(&format!("  {name:width$}  {value}")).trim_end();
            text.push('\n');
        }
    }
    text
}
