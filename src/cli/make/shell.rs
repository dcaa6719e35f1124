//! The part of make's `SHELL`.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use super::recipe::{builds_menu_program, with_menu_replaced};
use super::{Handover, MENU_LINK};
use crate::project::MakeRun;
use crate::source::{Diagnostic, Result, decode, encode};

/// make does not tell which shell the makefile has asked for. Some need bash, and it suits all.
const SHELLS: [&str; 2] = ["bash", "/bin/sh"];

pub fn run(links: &Path) -> Result<()> {
    let mut arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let mut is_dispensable = false;
    // A makefile may also run a script by `$(SHELL) SCRIPT`.
    if let [.., flags, recipe] = &mut arguments[..]
        && flags.to_str().is_some_and(is_command_flag)
    {
        let menu = links.join(MENU_LINK);
        let text = decode(recipe.clone().into_vec());
        match with_menu_replaced(&text, &menu.to_string_lossy()) {
            Some(replaced) => *recipe = OsString::from_vec(encode(&replaced).into_owned()),
            None => {
                let target = std::env::var(MakeRun::TARGET_VARIABLE).unwrap_or_default();
                is_dispensable = builds_menu_program(&target);
            }
        }
    }
    let own_shell = Handover::read(links)?.shell;
    let mut last_error = None;
    for shell in own_shell.as_deref().into_iter().chain(SHELLS) {
        let mut words = shell.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words).args(&arguments);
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
        last_error = Some(Diagnostic::io("run", shell.as_ref(), &cause));
    }
    last_error.map_or(Ok(()), Err)
}

/// `-c`, or a cluster such as `-ec`.
fn is_command_flag(word: &str) -> bool {
    word.starts_with('-') && !word.starts_with("--") && word.contains('c')
}
