//! The man page and shell completions, both made from the definition of the command line.

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

pub fn completions(mut program: Command, shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "yconfig", &mut script);
    String::from_utf8_lossy(&script).into()
}

/// One page, with a subsection for each command in place of a page of its own.
pub fn man_page(program: Command) -> String {
    let man = Man::new(program.clone());
    let head = [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_description_section,
        Man::render_options_section,
    ];
    let mut page: String = head
        .into_iter()
        .map(|section| rendered(&man, section))
        .collect();
    page += ".SH COMMANDS\n";
    program
        .get_subcommands()
        .for_each(|command| page += &subsection(command, ""));
    page + &rendered(&man, Man::render_extra_section).replace(".SH EXTRA", ".SH EXIT STATUS")
}

fn subsection(command: &clap::Command, outer: &str) -> String {
    let name = format!("{outer}{}", command.get_name());
    let man = Man::new(command.clone().disable_help_flag(true));
    let parts = [Man::render_description_section, Man::render_options_section]
        .map(|section| rendered(&man, section));
    let lines = parts
        .iter()
        .flat_map(|part| part.lines())
        .filter(|line| !line.starts_with(".SH"));
    let inner = command
        .get_subcommands()
        .map(|inner| subsection(inner, &format!("{name} ")));
    [format!(".SS {name}\n")]
        .into_iter()
        .chain(lines.map(|line| format!("{line}\n")))
        .chain(inner)
        .collect()
}

fn rendered(
    man: &Man,
    section: fn(&Man, &mut dyn std::io::Write) -> std::io::Result<()>,
) -> String {
    let mut bytes = Vec::new();
    // Writing to memory cannot fail.
    let _ = section(man, &mut bytes);
    String::from_utf8_lossy(&bytes).into()
}
