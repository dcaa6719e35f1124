//! What a model takes from outside its Kconfig files: the comments that start its saved files, old
//! names of options, and values that lie under every configuration.

use std::io::ErrorKind;

use super::dotconfig::{Reading, read};
use super::model::Model;
use super::model::renames::Renames;
use super::probes::Environment;
use super::setting::Setting;
use crate::source::{Diagnostic, Result, fill_in};

pub fn add_extra_inputs(
    model: &mut Model,
    setting: &Setting,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let (dialect, environment) = (&model.dialect, &setting.environment);
    let comment = |template: &str| header(template, model.tree.title(), environment);
    model.header = comment(&dialect.header);
    model.minimal_header = comment(&dialect.minimal_header);
    model.c_header_start = dialect.build_files.header_start.as_deref().map(comment);

    let policy = environment.get("KCONFIG_DEFAULTS_POLICY");
    model.keeps_old_defaults = dialect.marks_defaults && policy.is_none_or(|it| it != "kconfig");
    model.renames = Renames::read(
        &existing_files(&dialect.rename_files, setting)?,
        &dialect.prefix,
    )?;
    for (name, text) in existing_files(&dialect.base_files, setting)? {
        let contents = read(model, &name, &text, Reading::AsConf).contents;
        warnings.extend(contents.diagnostics);
        model
            .base_values
            .extend(contents.requests.into_iter().map(|line| line.goal));
    }
    Ok(())
}

/// The names and the texts of those of the listed files that exist.
fn existing_files(list: &str, setting: &Setting) -> Result<Vec<(String, String)>> {
    let list = fill_in(list, |name| setting.environment.get(name).cloned());
    let mut names: Vec<&str> = Vec::new();
    for part in list.split(';').filter(|part| !part.is_empty()) {
        if setting.folder.join(part).exists() {
            names.push(part);
        } else {
            names.extend(part.split_whitespace());
        }
    }
    let mut files = Vec::new();
    for name in names {
        match crate::source::read(&setting.folder.join(name)) {
            Ok(text) => files.push((name.to_owned(), text)),
            Err(cause) if cause.kind() == ErrorKind::NotFound => {}
            Err(cause) => return Err(Diagnostic::io("read", name.as_ref(), &cause)),
        }
    }
    Ok(files)
}

fn header(template: &str, title: &str, environment: &Environment) -> String {
    let is_timeless = environment
        .get("KCONFIG_NOTIMESTAMP")
        .is_some_and(|value| !value.is_empty());
    fill_in(template, |name| match name {
        "title" => Some(title.into()),
        "time" if is_timeless => None,
        "time" => {
            let fixed = environment
                .get("SOURCE_DATE_EPOCH")
                .and_then(|text| jiff::Timestamp::from_second(text.parse().ok()?).ok());
            let time = fixed
                .unwrap_or_else(jiff::Timestamp::now)
                .to_zoned_datetime(jiff::tz::TimeZone::system());
            Some(time.strftime("# %a %b %e %H:%M:%S %Y\n").to_string())
        }
        variable => environment.get(variable).cloned(),
    })
}
