//! `pkgconf/*.h`: one header for each package, and `system.h`.
//!
//! Compatibility: every preprocessor line here is spelled as ecosconfig 3 spells it.

use crate::cdl::eval::State;
use crate::cdl::model::Model;
use crate::cdl::syntax::entity::{Class, Entity, Id};
use crate::cdl::syntax::package::Package;
use crate::cdl::syntax::tcl::{self, Host, Outcome, Tcl, Word, error, split_list, usage};
use crate::cdl::syntax::version;
use crate::source::Result;

/// The names of the two channels that a `define_proc` can write to.
const OWN: &str = "header";
const SYSTEM: &str = "system_header";

/// The text so far of the package's header and of `system.h`.
struct Headers<'a> {
    own: String,
    system: &'a mut String,
}

fn with_include_guard(name: &str, body: &str) -> String {
    let guard = format!(
        "CYGONCE_PKGCONF_{}",
        name.to_ascii_uppercase().replace('.', "_")
    );
    let notice = "is made from the configuration. Changes to it will be lost.";
    format!(
        "#ifndef {guard}\n#define {guard}\n/*\n * <pkgconf/{name}> {notice}\n */\n\n{body}\n#endif\n"
    )
}

/// Each header's name, with its text.
pub fn headers(state: &State) -> Result<Vec<(String, String)>> {
    let model = &state.model;
    // Packages may share a header. They are then written one after another, also to system.h.
    let mut groups: Vec<(String, Vec<&Package>)> = Vec::new();
    for package in &model.definitions.packages {
        let name = header_of(model, package);
        match groups.iter_mut().find(|(other, _)| *other == name) {
            Some((_, packages)) => packages.push(package),
            None => groups.push((name, vec![package])),
        }
    }
    let mut files = Vec::new();
    let mut system = String::from("#define CYGNUM_VERSION_CURRENT 0x7fffff00\n");
    for (name, packages) in groups {
        let mut headers = Headers {
            own: String::new(),
            system: &mut system,
        };
        for package in packages {
            headers.write_package(state, package)?;
        }
        let text = with_include_guard(&name, &headers.own);
        files.push((name, text));
    }
    files.push(("system.h".into(), with_include_guard("system.h", &system)));
    Ok(files)
}

/// The macros that an entity defines while it is on, each with its header.
pub fn defined_macros(model: &Model, id: Id) -> Vec<(&str, String)> {
    let entity = model.entity(id);
    let header = |is_system| match is_system {
        true => "system.h".into(),
        false => header_of(model, model.package_of(id)),
    };
    let mut macros = Vec::new();
    if !entity.build.no_define {
        macros.push((&*entity.name, header(entity.class == Class::Package)));
    }
    macros.extend(
        entity
            .build
            .defines
            .iter()
            .map(|it| (&*it.symbol, header(it.is_system))),
    );
    macros
}

/// Unless it names another, `CYGPKG_IO_SERIAL` has `io_serial.h`.
fn header_of(model: &Model, package: &Package) -> String {
    let name = model.package_name(package);
    let short = name.split_once('_').map_or(name, |(_, rest)| rest);
    (package.define_header.clone()).unwrap_or_else(|| short.to_ascii_lowercase() + ".h")
}

impl Headers<'_> {
    fn write_package(&mut self, state: &State, package: &Package) -> Result<()> {
        let mut tcl = package.tcl.clone();
        tcl.set("cdl_header", OWN.into());
        tcl.set("cdl_system_header", SYSTEM.into());
        for (id, entity) in state.entities_on(package) {
            let data = state.slots[id].setting().data.text();
            let data = entity.flavor.has_data().then_some(&*data);
            if let Err(stop) = self.write_entity(entity, data, &mut tcl) {
                return Err(stop.located(&state.model.definitions.sources, entity.place));
            }
        }
        Ok(())
    }

    fn channel(&mut self, is_system: bool) -> &mut String {
        if is_system {
            self.system
        } else {
            &mut self.own
        }
    }

    fn write_entity(&mut self, entity: &Entity, data: Option<&str>, tcl: &mut Tcl) -> Outcome<()> {
        let (build, is_package) = (&entity.build, entity.class == Class::Package);
        if !build.no_define {
            let format = build.define_format.as_deref();
            *self.channel(is_package) += &definition(&entity.name, data, format)?;
            if is_package && let Some(version) = data {
                self.system.extend(version_numbers(&entity.name, version));
            }
        }
        // All of `define` come before all of `if_define`.
        for define in build.defines.iter().filter(|each| each.condition.is_none()) {
            let format = define.format.as_deref();
            *self.channel(define.is_system) += &definition(&define.symbol, data, format)?;
        }
        for define in &build.defines {
            if let Some(condition) = &define.condition {
                let lines = format!("#ifdef {condition}\n# define {} 1\n#endif\n", define.symbol);
                *self.channel(define.is_system) += &lines;
            }
        }
        for body in &build.define_procs {
            tcl.run(self, body)?;
        }
        Ok(())
    }

    fn print(&mut self, mut words: &[Word]) -> Outcome {
        let is_bare = words.len() > 1 && words[0].text() == "-nonewline";
        words = &words[is_bare.into()..];
        match words {
            [channel, text] if [OWN, SYSTEM].contains(&&*channel.text()) => {
                self.channel(channel.text() == SYSTEM)
                    .extend([&*text.text(), if is_bare { "" } else { "\n" }]);
            }
            [channel, _] if !["stdout", "stderr"].contains(&&*channel.text()) => {
                return error("puts can write to $::cdl_header and $::cdl_system_header");
            }
            [_] | [_, _] => {}
            _ => return usage("puts ?-nonewline? channel text"),
        }
        Ok(String::new())
    }
}

impl Host for Headers<'_> {
    fn call(&mut self, _: &mut Tcl, name: &str, words: &[Word]) -> Option<Outcome> {
        (name == "puts").then(|| self.print(&words[1..]))
    }
}

/// Data also gives `SYMBOL_data`, where that is a name, so that `#ifdef` can test for it.
fn definition(symbol: &str, data: Option<&str>, format: Option<&str>) -> Outcome {
    let Some(data) = data else {
        return Ok(format!("#define {symbol} 1\n"));
    };
    let mut shown = data.to_owned();
    if let Some(format) = format {
        // ecosconfig 3 reads the format, and the data with it, as Tcl words once more.
        let words = split_list(&format!("{format} {data}"))?;
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        if let [format, values @ ..] = &words[..] {
            shown = tcl::format(format, values)?;
        }
    }
    let mut lines = format!("#define {symbol} {shown}\n");
    if data.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        lines += &format!("#define {symbol}_{data}\n");
    }
    Ok(lines)
}

/// For a package `xxxPKG_name`, the three `xxxNUM_name_VERSION_` numbers.
fn version_numbers(package: &str, version: &str) -> Option<String> {
    let (prefix, rest) = package.split_once('_')?;
    let prefix = prefix
        .strip_suffix("PKG")
        .filter(|prefix| !prefix.is_empty())?;
    let mut numbers = version::numbers(version);
    if version == "current" {
        numbers[0] = "CYGNUM_VERSION_CURRENT".into();
    }
    let lines = ["MAJOR", "MINOR", "RELEASE"].iter().zip(numbers);
    Some(
        lines
            .map(|(part, number)| format!("#define {prefix}NUM_{rest}_VERSION_{part} {number}\n"))
            .collect(),
    )
}
