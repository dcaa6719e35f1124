//! The part of make's `SHELL`.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use super::recipe::{builds_menu_program, with_menu_replaced, with_real_shell};
use super::{Handover, MENU_LINK, SHELL_LINK};
use crate::project::MakeRun;
use crate::source::{Diagnostic, Result, decode, encode};

pub fn run(links: &Path) -> Result<()> {
    let shell = Handover::read(links)?.shell;
    let link = links.join(SHELL_LINK).display().to_string();
    let mut arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let mut is_dispensable = false;
    // A makefile may also run a script by `$(SHELL) SCRIPT`.
    if let [.., flags, recipe] = &mut arguments[..]
        && flags.to_str().is_some_and(is_command_flag)
    {
        let mut text = with_real_shell(&decode(recipe.clone().into_vec()), &link, &shell);
        match with_menu_replaced(&text, &links.join(MENU_LINK).to_string_lossy()) {
            Some(replaced) => text = replaced,
            None => {
                let target = std::env::var(MakeRun::TARGET_VARIABLE).unwrap_or_default();
                is_dispensable = builds_menu_program(&target);
            }
        }
        *recipe = OsString::from_vec(encode(&text).into_owned());
    }
    let mut words = shell.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words).args(&arguments);
    hand_on_variables(&mut command, &link, &shell);
    let cause = if is_dispensable {
        // mconf is never run, so it may fail to build, as it does without ncurses. Its recipes
        // still run, since they may also make folders.
        match command.stderr(Stdio::null()).status() {
            Ok(_) => return Ok(()),
            Err(cause) => cause,
        }
    } else {
        command.exec()
    };
    Err(Diagnostic::io("run", shell.as_ref(), &cause))
}

/// Only a further make is to know of the link. Any other program, such as a configure script, might
/// write it into files that outlive it.
fn hand_on_variables(command: &mut Command, link: &str, shell: &str) {
    for (name, value) in std::env::vars_os() {
        if value == link {
            command.env(name, shell);
        }
    }
    // Some makefiles, such as Buildroot's, keep their command line from the makes that they start.
    let mut flags = std::env::var_os("MAKEFLAGS").unwrap_or_default();
    if !flags.to_string_lossy().contains(link) {
        flags.push(format!(" SHELL={link} {}=$$@", MakeRun::TARGET_VARIABLE));
        command.env("MAKEFLAGS", flags);
    }
}

/// `-c`, or a cluster such as `-ec`.
fn is_command_flag(word: &str) -> bool {
    word.starts_with('-') && !word.starts_with("--") && word.contains('c')
}
