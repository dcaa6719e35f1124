//! The command behind a target of a CMake build, such as `menuconfig`, which names every variable:
//! `cd FOLDER && cmake -E env NAME=value... PROGRAM ARGUMENT...`.

use std::path::Path;

use super::application::text_of;
use crate::kconfig::Environment;

pub struct MenuCommand {
    pub variables: Environment,
    /// The word after the program.
    pub argument: Option<String>,
}

/// The first command in the build folder that runs a program whose path ends so.
pub fn menu_command(build: &Path, target: &str, program: &str) -> Option<MenuCommand> {
    // Where the generators for Ninja and for make put it.
    let files = [
        "build.ninja".into(),
        format!("CMakeFiles/{target}.dir/build.make"),
    ];
    files.iter().find_map(|name| {
        let rules = text_of(&build.join(name));
        let mut lines = rules.lines().filter(|line| line.contains(program));
        lines.find_map(|line| parse(line, program))
    })
}

fn parse(line: &str, program: &str) -> Option<MenuCommand> {
    let words = shlex::split(&line.replace("$$", "$"))?;
    let start = words.iter().position(|word| word == "env")?;
    let words = &words[start..];
    let end = words.iter().position(|word| word.ends_with(program))?;
    let mut variables = Environment::new();
    for word in &words[..end] {
        if let Some((name, value)) = word.split_once('=') {
            variables.insert(name.into(), value.into());
        }
    }
    Some(MenuCommand {
        variables,
        argument: words.get(end + 1).cloned(),
    })
}
