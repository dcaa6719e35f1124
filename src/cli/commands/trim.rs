//! `--localmodconfig` and `--localyesconfig`: keep only the modules that one machine uses.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use clap::Args;
use serde::Serialize;

use crate::cli::context::Context;
use crate::cli::output::report;
use crate::cli::progress::Progress;
use crate::cli::render::{Answer, code as render};
use crate::model::{abridged, counted};
use crate::project::Project;
use crate::source::{self, Diagnostic, Result, name_in_words, printable};
use crate::workspace::Workspace;
use crate::workspace::kernel::{Code, Listed, Trimmed, trim};

const LOADED_MODULES: &str = "/proc/modules";
const MAX_NAMED: usize = 12;

#[derive(Args)]
#[command(next_help_heading = "Trimming a kernel to a machine")]
pub struct Trim {
    /// Turn off the modules that are not loaded, or not in the list that LSMOD=FILE names
    #[arg(long, groups = ["mode", "trimming"])]
    localmodconfig: bool,
    /// As --localmodconfig, and build in those that are left
    #[arg(long, groups = ["mode", "trimming"])]
    localyesconfig: bool,
    /// Also keep the drivers for the devices in FILE: modaliases, or from lspci -n or lsusb -v
    #[arg(long, value_name = "FILE", requires = "trimming")]
    devices: Option<PathBuf>,
    /// Also keep this, or add it: for:LIST, module:NAME, file:PATH or device:ID
    #[arg(long, value_name = "GOAL", requires = "trimming")]
    keep: Vec<String>,
}

#[derive(Serialize)]
struct TrimmedJson {
    before: usize,
    after: usize,
    added: Vec<String>,
    left_out: Vec<render::LeftOutJson>,
    unclaimed: Vec<String>,
}

impl Trim {
    pub fn is_wanted(&self) -> bool {
        self.localmodconfig || self.localyesconfig
    }

    pub fn run(&self, context: &mut Context) -> Result<Answer> {
        let code = Code::of(context.workspace)?;
        context.report_loading();
        let listed = self.listed(context.workspace, &code)?;
        let trimmed = trim(
            context.workspace,
            &code,
            &listed,
            self.localyesconfig,
            &mut Progress::of_devices(),
        )?;
        report(&trimmed.warnings);
        let engine = context.workspace.engine();
        let Trimmed { before, after, .. } = trimmed;
        let mut text = String::new();
        if !trimmed.added.is_empty() {
            let has_phrases = trimmed.added.iter().any(|it| it.contains(' '));
            let separator = if has_phrases { "; " } else { " " };
            let names = abridged(trimmed.added.iter(), MAX_NAMED, separator);
            text += &format!("Added {}\n", printable(&names));
        }
        text += &render::left_out(engine, &trimmed.left_out, context.is_verbose);
        if !trimmed.unclaimed.is_empty() {
            let count = counted(trimmed.unclaimed.len(), "device");
            text += &format!("No driver was found for {count}, which --json lists\n");
        }
        let json = TrimmedJson {
            before,
            after,
            added: trimmed.added,
            left_out: render::left_out_json(engine, &trimmed.left_out),
            unclaimed: trimmed.unclaimed,
        };
        text += &context.save(false)?;
        let noun = if before == 1 { "module" } else { "modules" };
        text += &format!("{} {noun} -> {}\n", with_commas(before), with_commas(after));
        Ok(Answer::new(true, text, json))
    }

    fn listed(&self, workspace: &Workspace, code: &Code) -> Result<Listed> {
        let project = &workspace.project;
        let environment = project.kernel_source().map(|source| source.environment);
        let environment = environment.unwrap_or_default();
        let variable = |name: &str| environment.get(name).map_or("", String::as_str);
        let mut listed = Listed::default();
        if let Some(path) = &self.devices {
            let text = source::read_named(path)?;
            report(&listed.add_devices(&name_in_words(path), &text)?);
        }
        match variable("LSMOD") {
            // The devices are another machine's, so this one's modules would say nothing.
            "" if self.devices.is_some() || workspace.needs().is_some() => {}
            "" => {
                let text = source::read_named(Path::new(LOADED_MODULES));
                let text = text.map_err(|it| it.note("LSMOD=FILE names a list"))?;
                report(&listed.add_modules(code, LOADED_MODULES, &text)?);
            }
            name => {
                let text = list_named(name, project)?;
                report(&listed.add_modules(code, &name_in_words(name.as_ref()), &text)?);
            }
        }
        if self.devices.is_some() && !listed.has_modules() && workspace.needs().is_none() {
            let lack = match variable("LSMOD") {
                "" => "no LSMOD=FILE".into(),
                name => format!("no module in {}", name_in_words(name.as_ref())),
            };
            let message = format!("with {lack}, modules that drive no device go, as for ext4");
            report(&[Diagnostic::warning(message)]);
        }
        report(&listed.keep_folders(code, workspace.engine(), variable("LMC_KEEP")));
        listed.kept =
            code.requirements(workspace.engine(), &self.keep, &mut Progress::of_devices())?;
        Ok(listed)
    }
}

/// As for make, the file may also be beside the configuration, and may be a program that prints it.
fn list_named(name: &str, project: &Project) -> Result<String> {
    if source::is_standard_input(name) || name == "/dev/stdin" {
        return source::read_named(Path::new(name));
    }
    let mut path = Path::new(".").join(name);
    if !path.exists() && project.config_path.with_file_name(name).exists() {
        path = project.config_path.with_file_name(name);
    }
    let cannot = |verb, cause| Diagnostic::io(verb, Path::new(name), &cause);
    let bytes = source::read_bytes(&path).map_err(|cause| cannot("read", cause))?;
    if !bytes.starts_with(b"#!") && !bytes.starts_with(b"\x7FELF") {
        return source::text_from(bytes).map_err(|cause| cannot("read", cause));
    }
    let output = Command::new(&path).stderr(Stdio::inherit()).output();
    let output = output.map_err(|cause| cannot("run", cause))?;
    if !output.status.success() {
        return Err(Diagnostic::error(format!(
            "{name} failed: {}",
            output.status
        )));
    }
    source::text_from(output.stdout).map_err(|cause| cannot("read the output of", cause))
}

fn with_commas(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", with_commas(number / 1000), number % 1000),
    }
}
