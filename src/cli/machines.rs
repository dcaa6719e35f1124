//! `--machine` and `--no-initramfs`.

use super::args::{Arguments, Task};
use super::progress::Progress;
use crate::project::Project;
use crate::source::{Diagnostic, Result};
use crate::workspace::Workspace;
use crate::workspace::kernel::{Code, Machines, Prompts};

/// Refuses the flags where they would do nothing.
pub fn check_flags(arguments: &Arguments) -> Result<()> {
    let global = &arguments.global;
    if global.machines.is_empty() && global.no_initramfs {
        return Err(Diagnostic::error("--no-initramfs needs --machine"));
    }
    let is_stand_in = matches!(arguments.command, Some(Task::Ecos(_) | Task::Make(_)))
        || arguments.conf.mode().is_some();
    if is_stand_in && !global.machines.is_empty() {
        let error = Diagnostic::error("--machine does not go with conf's flags, `ecos` or `make`");
        return Err(error.note("run that first, and then `check --fix` with --machine"));
    }
    Ok(())
}

/// `None` if none is named.
pub fn read(project: &Project, arguments: &Arguments) -> Result<Option<Machines>> {
    let global = &arguments.global;
    if global.machines.is_empty() {
        return Ok(None);
    }
    let Some(source) = project.kernel_source() else {
        let error = Diagnostic::error("--machine needs a Linux tree, and this model is not one");
        return Err(error.note("run it in the kernel's source, or in a build folder"));
    };
    Machines::read(
        &global.machines,
        global.no_initramfs,
        &source,
        Prompts::Allowed,
    )
    .map(Some)
}

/// Has the workspace hold every change against what the machines need.
pub fn attach(workspace: &mut Workspace, machines: Option<&Machines>) -> Result<()> {
    let Some(machines) = machines else {
        return Ok(());
    };
    let code = Code::of(workspace)?;
    let needs = machines.needs(&code, workspace.engine(), &mut Progress::of_devices())?;
    workspace.set_needs(Some(needs))
}
