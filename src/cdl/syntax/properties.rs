//! The properties of an entity: the commands in its body, such as `requires` and `compile`.

use super::datum::parse_integer;
use super::entity::{Class, Define, Entity, Flavor, MakeRule, Property};
use super::expr::{parse_goal, parse_list, parse_single};
use super::package::Package;
use super::parsing::SyntaxError;
use super::tcl::{Outcome, Stop, Word, error};
use crate::source::Location;

/// The priorities of `make_object` and `make` rules that state none.
const OBJECT_PRIORITY: i64 = 100;
const MAKE_PRIORITY: i64 = 300;

const ENTITY_PROPERTIES: [&str; 26] = [
    "display",
    "description",
    "doc",
    "flavor",
    "parent",
    "default_value",
    "calculated",
    "active_if",
    "requires",
    "legal_values",
    "implements",
    "no_define",
    "define",
    "define_format",
    "if_define",
    "define_proc",
    "compile",
    "make",
    "make_object",
    "object",
    "build_proc",
    "dialog",
    "wizard",
    "entry_proc",
    "check_proc",
    "group",
];
const PACKAGE_PROPERTIES: [&str; 8] = [
    "hardware",
    "define_header",
    "include_dir",
    "include_files",
    "library",
    "makefile",
    "license_proc",
    "install_proc",
];

/// A property's words: first any `-name=value` or `-name value`, then its data.
struct Arguments<'a> {
    options: Vec<(&'static str, String)>,
    data: &'a [Word<'a>],
}

impl<'a> Arguments<'a> {
    fn new(property: &str, mut data: &'a [Word<'a>]) -> Outcome<Arguments<'a>> {
        let known: &[&'static str] = match property {
            "define" => &["file", "format"],
            "if_define" => &["file"],
            "compile" | "object" => &["library"],
            "make" | "make_object" => &["library", "priority"],
            _ => &[],
        };
        let mut options = Vec::new();
        while let Some(word) = data
            .first()
            .map(Word::text)
            .filter(|word| word.starts_with('-'))
        {
            if word == "--" {
                data = &data[1..];
                break;
            }
            // Without options to mistake it for, a leading minus can only be a sign.
            if known.is_empty() {
                break;
            }
            let word = word.trim_start_matches('-');
            let (name, value) = word
                .split_once('=')
                .map_or((word, None), |(name, value)| (name, Some(value)));
            let Some(name) = known.iter().find(|known| known.starts_with(name)) else {
                return error(format!("`{property}` has no option -{name}"));
            };
            data = &data[1..];
            let value = value
                .map(String::from)
                .or_else(|| Some(data.split_off_first()?.text().into()));
            options.push((*name, value.ok_or("an option needs its value")?));
        }
        Ok(Arguments { options, data })
    }

    fn option(&self, name: &str) -> Option<String> {
        self.options
            .iter()
            .find(|(other, value)| *other == name && !value.is_empty())
            .map(|(_, value)| value.clone())
    }

    fn texts(&self) -> Vec<String> {
        self.data.iter().map(|word| word.text().into()).collect()
    }

    /// Where a piece of the data stands, given its offset in the words joined by blanks.
    fn locate(&self, mut start: usize, length: usize) -> Option<Location> {
        for word in self.data {
            let size = word.text().len();
            if start <= size {
                return Some(word.location_of(start..size.min(start + length)));
            }
            start -= size + 1;
        }
        None
    }

    fn expression<T>(
        &self,
        site: &Word,
        parse: fn(&str) -> Result<T, SyntaxError>,
    ) -> Outcome<Property<T>> {
        let written = self.texts().join(" ");
        let content = parse(&written).map_err(|SyntaxError { at, message }| {
            let message = format!("in `{}`: {message}", site.text());
            let at = at.trim_start();
            let start = written.trim_end().len().min(written.len() - at.len());
            let length = at.find(char::is_whitespace).unwrap_or(at.len());
            Stop::Error(message, self.locate(start, length))
        })?;
        Ok(Property {
            content,
            place: site.location.place,
            written: written.into(),
        })
    }
}

/// `None` if the entity has no such property. `package` is given for a package's own body.
pub fn add(
    entity: &mut Entity,
    package: Option<&mut Package>,
    name: &str,
    words: &[Word],
) -> Option<Outcome<()>> {
    let is_known = ENTITY_PROPERTIES.contains(&name)
        || (package.is_some() && PACKAGE_PROPERTIES.contains(&name));
    is_known.then(|| {
        let arguments = Arguments::new(name, &words[1..])?;
        match package {
            Some(package) if PACKAGE_PROPERTIES.contains(&name) => {
                add_to_package(package, name, &arguments)
            }
            _ => add_to_entity(entity, name, &words[0], &arguments),
        }
    })
}

fn once<T>(slot: &mut Option<T>, name: &str, value: T) -> Outcome<()> {
    match slot.replace(value) {
        Some(_) => error(format!("there can be only one `{name}`")),
        None => Ok(()),
    }
}

fn wrong_words(name: &str) -> Outcome<()> {
    error(format!("`{name}` is given the wrong number of words"))
}

fn add_to_package(package: &mut Package, name: &str, arguments: &Arguments) -> Outcome<()> {
    match (name, arguments.data) {
        ("define_header", [file]) if file.text().contains('/') => {
            error("`define_header` takes a name with no folder")
        }
        ("define_header", [file]) => once(&mut package.define_header, name, file.text().into()),
        ("include_dir", [folder]) => once(&mut package.include_dir, name, folder.text().into()),
        ("library", [file]) => once(&mut package.library, name, file.text().into()),
        ("include_files", _) => {
            package
                .include_files
                .get_or_insert_default()
                .extend(arguments.texts());
            Ok(())
        }
        ("hardware", []) | ("makefile" | "license_proc" | "install_proc", _) => Ok(()),
        _ => wrong_words(name),
    }
}

fn add_to_entity(
    entity: &mut Entity,
    name: &str,
    site: &Word,
    arguments: &Arguments,
) -> Outcome<()> {
    let is_given_by_class = match entity.class {
        Class::Package => ["flavor", "default_value", "calculated", "legal_values"].contains(&name),
        Class::Interface => ["default_value", "calculated"].contains(&name),
        _ => false,
    };
    let define = |symbol: &Word, condition: Option<&Word>| match arguments.option("file") {
        Some(file) if file != "system.h" => error("-file can only name system.h"),
        file => Ok(Define {
            symbol: symbol.text().into(),
            condition: condition.map(|word| word.text().into()),
            format: arguments.option("format"),
            is_system: file.is_some(),
        }),
    };
    let build = &mut entity.build;
    match (name, arguments.data) {
        _ if is_given_by_class => {
            return error(format!("a {} cannot have `{name}`", entity.class.command()));
        }
        ("display", [text]) => once(&mut entity.display, name, text.text().into())?,
        ("description", [text]) => once(&mut entity.description, name, text.text().into())?,
        ("doc", [page]) => entity.doc = Some(page.text().into()),
        ("parent", [parent]) => once(&mut entity.parent, name, parent.text().into())?,
        ("flavor", [flavor]) => {
            let known = Flavor::ALL
                .into_iter()
                .find(|known| known.name().eq_ignore_ascii_case(&flavor.text()));
            let unknown = Stop::from("the flavors are none, bool, data and booldata");
            entity.flavor = known.ok_or(unknown.at(flavor.location))?;
        }
        ("default_value" | "calculated", _) => {
            once(
                &mut entity.default,
                "default_value` or `calculated",
                arguments.expression(site, parse_single)?,
            )?;
            entity.is_calculated = name == "calculated";
        }
        ("active_if", _) => entity
            .active_if
            .push(arguments.expression(site, parse_goal)?),
        ("requires", _) => entity
            .requires
            .push(arguments.expression(site, parse_goal)?),
        ("legal_values", _) => once(
            &mut entity.legal_values,
            name,
            arguments.expression(site, parse_list)?,
        )?,
        ("implements", [interface]) => entity.implements.push(interface.text().into()),
        ("no_define", []) => build.no_define = true,
        ("define_format", [format]) => once(&mut build.define_format, name, format.text().into())?,
        ("define", [symbol]) => build.defines.push(define(symbol, None)?),
        ("if_define", [condition, symbol]) => build.defines.push(define(symbol, Some(condition))?),
        ("define_proc", [body]) => build.define_procs.push(body.clone().into_owned()),
        ("compile", _) => {
            build.compiles.extend(
                arguments
                    .texts()
                    .into_iter()
                    .map(|file| (file, arguments.option("library"))),
            );
        }
        ("make" | "make_object", [rule]) => {
            build
                .make_rules
                .push(make_rule(&rule.text(), name == "make_object", arguments)?)
        }
        // ecosconfig 3 accepts these, and only the graphical tool uses them.
        (
            "doc" | "object" | "build_proc" | "dialog" | "wizard" | "entry_proc" | "check_proc"
            | "group",
            _,
        ) => {}
        _ => return wrong_words(name),
    }
    Ok(())
}

fn make_rule(rule: &str, is_object: bool, arguments: &Arguments) -> Outcome<MakeRule> {
    let form = "a rule must be `target : files`, with its commands on the lines below";
    let (target, rest) = rule.split_once(':').ok_or(form)?;
    let (prerequisites, recipe) = rest.split_once(['\n', ';']).ok_or(form)?;
    let priority = arguments.option("priority").map_or(
        Some(if is_object {
            OBJECT_PRIORITY
        } else {
            MAKE_PRIORITY
        }),
        |text| parse_integer(&text),
    );
    Ok(MakeRule {
        target: target.trim().into(),
        prerequisites: prerequisites.trim().into(),
        recipe: recipe
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .map(String::from)
            .collect(),
        priority: priority.ok_or("-priority needs a number")?,
        is_object,
        library: arguments.option("library"),
    })
}
