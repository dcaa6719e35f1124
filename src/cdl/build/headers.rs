//! `pkgconf/*.h`.

use crate::cdl::Config;
use crate::cdl::syntax::entity::{Class, Entity};
use crate::cdl::syntax::script::Package;
use crate::cdl::syntax::tcl::{self, Host, Outcome, Tcl, Word, error, split_list, usage};
use crate::cdl::syntax::version;
use crate::source::Result;

/// The names of the two channels that a `define_proc` can write to.
const OWN: &str = "header";
const SYSTEM: &str = "system_header";

/// The text so far of the package's header and of `system.h`.
struct Headers<'a> {
    own: &'a mut String,
    system: &'a mut String,
}

fn framed(name: &str, body: &str) -> String {
    let guard = format!(
        "CYGONCE_PKGCONF_{}",
        name.to_ascii_uppercase().replace('.', "_")
    );
    let notice = "is made from the configuration. Changes to it will be lost.";
    format!(
        "#ifndef {guard}\n#define {guard}\n/*\n * <pkgconf/{name}> {notice}\n */\n\n{body}\n#endif\n"
    )
}

impl Config {
    pub(in crate::cdl) fn headers(&self) -> Result<Vec<(String, String)>> {
        let model = self.model();
        let name_of = |package: &Package| {
            let name = model.package_name(package);
            let short = name
                .split_once('_')
                .map_or(name, |(_, short)| short)
                .to_ascii_lowercase();
            package.define_header.clone().unwrap_or(short + ".h")
        };
        let names: Vec<String> = model.definitions.packages.iter().map(name_of).collect();
        let (mut files, mut system) = (
            Vec::new(),
            String::from("#define CYGNUM_VERSION_CURRENT 0x7fffff00\n"),
        );
        // Packages may share a header, and then write to it, and to system.h, one after another.
        for (index, name) in names
            .iter()
            .enumerate()
            .filter(|(index, name)| !names[..*index].contains(name))
        {
            let mut own = String::new();
            for (_, package) in names
                .iter()
                .zip(&model.definitions.packages)
                .skip(index)
                .filter(|(other, _)| *other == name)
            {
                self.write_package(
                    package,
                    &mut Headers {
                        own: &mut own,
                        system: &mut system,
                    },
                )?;
            }
            files.push((name.clone(), framed(name, &own)));
        }
        files.push(("system.h".into(), framed("system.h", &system)));
        Ok(files)
    }

    fn write_package(&self, package: &Package, headers: &mut Headers) -> Result<()> {
        let mut tcl = package.tcl.clone();
        tcl.set("cdl_header", OWN.into());
        tcl.set("cdl_system_header", SYSTEM.into());
        self.contributors(package).try_for_each(|(id, entity)| {
            let data = entity
                .flavor
                .has_data()
                .then(|| self.state.slots[id].setting().data.text());
            let written = headers.write_entity(entity, data.as_deref(), &mut tcl);
            written.map_err(|stop| stop.located(&self.model().definitions.sources, entity.place))
        })
    }
}

impl Headers<'_> {
    fn channel(&mut self, is_system: bool) -> &mut String {
        if is_system { self.system } else { self.own }
    }

    fn write_entity(&mut self, entity: &Entity, data: Option<&str>, tcl: &mut Tcl) -> Outcome<()> {
        let (output, is_package) = (&entity.output, entity.class == Class::Package);
        if !output.no_define {
            *self.channel(is_package) +=
                &definition(&entity.name, data, output.define_format.as_deref())?;
            self.system.extend(
                data.filter(|_| is_package)
                    .and_then(|version| version_numbers(&entity.name, version)),
            );
        }
        for define in output
            .defines
            .iter()
            .filter(|define| define.condition.is_none())
        {
            *self.channel(define.is_system) +=
                &definition(&define.symbol, data, define.format.as_deref())?;
        }
        for (define, condition) in output
            .defines
            .iter()
            .filter_map(|define| Some((define, define.condition.as_ref()?)))
        {
            *self.channel(define.is_system) +=
                &format!("#ifdef {condition}\n# define {} 1\n#endif\n", define.symbol);
        }
        output
            .define_procs
            .iter()
            .try_for_each(|body| tcl.run(self, body))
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
    // libcdl reads the format, and the data with it, as Tcl words once more.
    let shown = match format
        .map(|format| split_list(&format!("{format} {data}")))
        .transpose()?
        .as_deref()
    {
        Some([format, values @ ..]) => tcl::format(
            format,
            &values.iter().map(String::as_str).collect::<Vec<_>>(),
        )?,
        _ => data.into(),
    };
    let is_name = data
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    Ok(format!("#define {symbol} {shown}\n")
        + &if is_name {
            format!("#define {symbol}_{data}\n")
        } else {
            String::new()
        })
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
