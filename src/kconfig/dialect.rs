//! The named behaviours in which Kconfig tools differ.

use std::collections::BTreeMap;

use serde::Deserialize;

/// The behaviours in which the Kconfig tools differ. Profiles in `assets/` fill this in.
/// The default of every switch is what Linux 6.12 does.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Dialect {
    pub name: String,
    /// Where the source of the tree's own conf overrode the named dialect, as `BEHAVIOUR=VALUE`.
    #[serde(skip)]
    pub corrections: Vec<String>,
    /// What stands before a name in the saved file.
    pub prefix: String,

    /// No `$(...)`. Instead `$NAME` in `source` and `mainmenu` is the value of a symbol.
    pub no_macros: bool,
    /// `option ...`, `---help---`, `boolean`, `requires`, and paths and prompts without quotes.
    pub old_keywords: bool,
    /// Dashes and dots before a keyword are passed over, and so is `---` after it.
    pub stray_marks: bool,
    /// Without `option modules`, the symbol named MODULES switches modules on.
    pub implicit_modules: bool,
    /// `rsource`, `osource`, `orsource`, globs, `def_int` and its kin, `configdefault`, `$NAME`
    /// from the environment, and functions written in Python.
    pub kconfiglib_keywords: bool,
    /// `set`, `set default`, `warning`, `float`, and help for a menu. `optional` has no effect.
    pub esp_keywords: bool,
    /// A choice may have `reset`, which only menus act on.
    pub reset_keyword: bool,
    /// `source` takes a glob, and looks beside the sourcing file for what the tree lacks.
    pub nearby_sources: bool,
    /// `source` only does that looking.
    pub sources_beside: bool,
    /// A recursive dependency is a warning, and its first symbol reads as n within the loop.
    pub tolerates_loops: bool,
    /// `source` takes a glob, which need not match anything.
    pub source_globs: bool,
    /// An entry that can show while a symbol is off, as with `A || !A`, does not go below that symbol.
    pub flat_negations: bool,
    /// Variables that are string symbols without being declared.
    pub environment_symbols: Vec<String>,

    /// A choice has a value of its own (optional and tristate choices), and remembers one member.
    pub modal_choices: bool,
    /// A choice keeps its answer even if the file lacks a line for one of its members.
    pub partial_choices: bool,
    /// Of a choice's lines with m and with y, the last sets its mode, and none makes the answer void.
    pub last_line_sets_mode: bool,
    /// A choice with no visible member stays on, so the comments in it are written.
    pub empty_choices_stay: bool,
    /// A definition without dependencies lifts those of the symbol's other definitions.
    pub free_definitions: bool,
    /// A bound is read in the base of the symbol that it limits, and is zero if it is not a number there.
    pub strict_bounds: bool,
    /// A number out of range gives way to the default, not to the nearest bound.
    pub out_of_range_resets: bool,
    /// A number moved to a bound is printed anew, not spelled as the bound is.
    pub respell_bounds: bool,
    /// A number without a default is empty, not zero.
    pub empty_numbers: bool,
    /// `imply` is not capped by dependencies at m, and being implied by y rules out m.
    pub strong_imply: bool,
    /// In a comparison, `y`, `m` and `n` are text, so `n` comes after `m`.
    pub textual_levels: bool,
    /// A bool that selects under the condition `FOO != n` selects no more than the value of FOO.
    pub capped_bool_selects: bool,
    /// A symbol whose dependencies are n stays n, whatever selects it.
    pub weak_selects: bool,
    /// A default is capped by visibility, not by its condition, and a select hides it.
    pub early_defaults: bool,

    /// Anything may follow `is not set`.
    pub loose_not_set: bool,
    /// Of two lines for one symbol the first counts.
    pub first_line_wins: bool,
    /// A string is all that stands between the outer quotes, with no escapes.
    pub raw_strings: bool,
    /// `NAME=` turns a bool off, and a comment may follow a value.
    pub loose_values: bool,
    /// A value that the user did not set is saved below `# default:`, and is no input when read.
    pub marks_defaults: bool,
    /// The files that map old names to new ones, with `${VARIABLE}`s, and `;` or blanks between.
    pub rename_files: String,
    /// Likewise, the files whose lines count wherever the configuration has none.
    pub base_files: String,

    /// The comment that starts a saved file, with `${title}`, `${time}` and `${VARIABLE}`.
    pub header: String,
    /// The same for a minimal configuration.
    pub minimal_header: String,
    /// A minimal configuration begins with each of these options, unless it has the value given.
    pub minimal_unless: BTreeMap<String, String>,
    /// A minimal configuration has `=n` in place of `is not set`.
    pub minimal_assigns_n: bool,
    pub no_end_comments: bool,
    /// A menu with no entry gets no `# end of`.
    pub open_empty_menus: bool,
    /// An `if` with nothing in it does not count as such an entry.
    pub drop_empty_ifs: bool,
    /// A hidden switch is written as not set if a default says n.
    pub write_off_defaults: bool,
    /// The symbol with `option defconfig_list` is written like any other.
    pub write_defconfig_list: bool,
    /// Hidden symbols are written too, once for each definition.
    pub write_everything: bool,
    /// A minimal configuration compares with the default before the range moves it.
    pub unclamped_minimal: bool,
    /// Whole configurations are made by answering the questions, not by setting all at once.
    pub answer_all_modes: bool,
    /// `--allnoconfig` and its kin keep the lines of the saved configuration.
    pub all_modes_read_config: bool,
    /// `--listnewconfig` gives no values, and no members of choices.
    pub bare_new_names: bool,
    pub build_files: BuildFiles,
}

/// What `--syncconfig` writes for the build.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct BuildFiles {
    /// The project's own tool writes these in a form that yconfig does not, so leave them to make.
    pub none: bool,
    pub only_when_syncing: bool,
    /// The menus write them on leaving, so the build may never renew them.
    pub after_menus: bool,
    /// Only the C header is written, and nobody is asked about new options first.
    pub only_header: bool,
    /// What the C header starts with, if not the saved file's comment. It takes `${VARIABLE}`s.
    pub header_start: Option<String>,
    /// The C header defines every symbol, as 0 or "" when it is off.
    pub defines_everything: bool,
    pub no_rustc_cfg: bool,
    pub quoted_strings: bool,
    /// Stamps are `foo/bar.h`, not `FOO_BAR`.
    pub nested_stamps: bool,
    pub tristate_conf: bool,
    /// auto.conf.cmd names its target in each rule, and lists the files newest first.
    pub literal_rules: bool,
    /// Besides, its list ends without a backslash, and the rule for that list takes two lines.
    pub wrapped_rules: bool,
}
