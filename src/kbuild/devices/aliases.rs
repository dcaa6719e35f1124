//! The devices that one source file says it drives.

use memchr::memmem;
use serde::{Deserialize, Serialize};

use super::buses::Bus;
use crate::kbuild::c::{
    Headers, SourceFile, Translator, arguments_at, arrays_of, entries, is_name, never_holds, tokens,
};
use crate::model::{CitedLine, Condition, Engine};

/// Macros by which a built-in driver names a devicetree node, and which argument has the name.
const DECLARATIONS: [(&str, usize); 5] = [
    ("CLK_OF_DECLARE", 1),
    ("CLK_OF_DECLARE_DRIVER", 1),
    ("IRQCHIP_DECLARE", 1),
    ("IRQCHIP_MATCH", 0),
    ("TIMER_OF_DECLARE", 1),
];

/// The fields by which a driver points at its table, each with the table's bus.
const TABLE_FIELDS: [(&str, &str); 2] = [("of_match_table", "of"), ("acpi_match_table", "acpi")];

/// Tables that a driver which is always built in has no reason to export, each with its bus.
const TABLE_TYPES: [(&str, &str); 3] = [
    ("amba_id", "amba"),
    ("i2c_device_id", "i2c"),
    ("spi_device_id", "spi"),
];

/// Macros that make an alias of a number, each with the start of that alias and its base.
const NUMBERED_ALIASES: [(&str, &str, u32); 4] = [
    ("MODULE_ALIAS_SCSI_DEVICE", "scsi:t-0x", 16),
    ("MODULE_ALIAS_ND_DEVICE", "nd:t", 10),
    ("MODULE_ALIAS_CXL", "cxl:t", 10),
    ("MODULE_ALIAS_DAX_DEVICE", "dax:t", 10),
];

/// Stands before a compatible in a table that no driver points at: the file looks such a node up by
/// itself. No modalias starts so, since the table may as well be one of quirks.
pub const LOOKED_UP: &str = "looked-up:";
/// Stands before the compatible in a pattern that asks for nothing else.
pub const COMPATIBLE: &str = "of:N*T*C";

/// A file with none of these names no device. The last is the end of `#include "other.c"`.
const CLUES: [&str; 11] = [
    "struct amba_id",
    "struct i2c_device_id",
    "struct spi_device_id",
    "struct of_device_id",
    "MODULE_DEVICE_TABLE",
    "MODULE_ALIAS(",
    "_match_table",
    "_OF_DECLARE",
    "IRQCHIP_DECLARE",
    "IRQCHIP_MATCH",
    ".c\"\n",
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alias {
    /// As `Device::matches` takes it.
    pub pattern: String,
    pub line: u32,
    /// The expressions of the `#if`s around it that test options.
    conditions: Vec<String>,
    /// The driver binds to the device, but does not tell modprobe so.
    pub is_private: bool,
}

/// `module` is the name of the module that the file is a part of.
pub fn aliases(path: &str, bytes: &[u8], module: &str, headers: &mut Headers) -> Vec<Alias> {
    let mut clues = CLUES.into_iter().chain(NUMBERED_ALIASES.map(|it| it.0));
    if clues.all(|clue| memmem::find(bytes, clue.as_bytes()).is_none()) {
        return Vec::new();
    }
    let mut reader = Reader {
        file: SourceFile::new(path, bytes, module, headers),
        tables: Vec::new(),
        aliases: Vec::new(),
    };
    reader.exported();
    reader.private();
    reader.looked_up();
    reader.aliases
}

struct Reader<'h, 'a> {
    file: SourceFile<'h, 'a>,
    /// The names of those that were read.
    tables: Vec<String>,
    aliases: Vec<Alias>,
}

impl Reader<'_, '_> {
    fn exported(&mut self) {
        for offset in self.file.occurrences("MODULE_DEVICE_TABLE") {
            if let [bus, table] = &arguments_at(&self.file, offset)[..]
                && let ([bus], [table]) = (&bus[..], &table[..])
            {
                self.table(&bus.text, &table.text, offset, false);
            }
        }
        for offset in self.file.occurrences("MODULE_ALIAS") {
            if let Some(pattern) = self.string_argument(offset, 0)
                && pattern.contains(':')
            {
                self.add(pattern, offset, false);
            }
        }
        for (name, start, base) in NUMBERED_ALIASES {
            for offset in self.file.occurrences(name) {
                let arguments = arguments_at(&self.file, offset);
                let pattern = match arguments.first().and_then(|it| self.file.number(it)) {
                    Some(number) if base == 16 => format!("{start}{number:02x}"),
                    Some(number) => format!("{start}{number}"),
                    None => continue,
                };
                self.add(pattern, offset, false);
            }
        }
    }

    fn private(&mut self) {
        let text = self.file.text.clone();
        for (field, bus) in TABLE_FIELDS {
            for offset in self.file.occurrences(field) {
                // The value is `table`, or such as `of_match_ptr(table)`.
                let value = tokens(&text[offset..]).skip(2).take(4);
                let value = value.take_while(|token| is_name(token) || *token == "(");
                if let Some(table) = value.last()
                    && !self.tables.iter().any(|known| known == table)
                {
                    self.table(bus, table, offset, true);
                }
            }
        }
        for (structure, bus) in TABLE_TYPES {
            self.unread_tables(structure, bus);
        }
        for (name, position) in DECLARATIONS {
            for offset in self.file.occurrences(name) {
                if let Some(compatible) = self.string_argument(offset, position) {
                    self.add(format!("{COMPATIBLE}{compatible}"), offset, true);
                }
            }
        }
    }

    fn looked_up(&mut self) {
        let claimed = self.aliases.len();
        self.unread_tables("of_device_id", "of");
        for mut alias in self.aliases.split_off(claimed) {
            if let Some(compatible) = alias.pattern.strip_prefix(COMPATIBLE) {
                alias.pattern = format!("{LOOKED_UP}{compatible}");
                self.aliases.push(alias);
            }
        }
    }

    fn unread_tables(&mut self, structure: &str, bus: &str) {
        for (table, offset) in arrays_of(&self.file, structure) {
            if !self.tables.contains(&table) {
                self.table(bus, &table, offset, true);
            }
        }
    }

    fn string_argument(&mut self, offset: usize, position: usize) -> Option<String> {
        let arguments = arguments_at(&self.file, offset);
        self.file.string(arguments.get(position)?)
    }

    fn add(&mut self, pattern: String, offset: usize, is_private: bool) {
        if let Some(conditions) = self.conditions(&[offset]) {
            self.aliases.push(Alias {
                pattern,
                line: 1 + self.file.lines_in(0..offset),
                conditions,
                is_private,
            });
        }
    }

    fn table(&mut self, bus: &str, name: &str, used_at: usize, is_private: bool) {
        let Some(bus) = Bus::named(bus) else {
            return;
        };
        self.tables.push(name.into());
        let (mut line, mut counted_to) = (1, 0);
        for entry in entries(&mut self.file, name, bus.fields) {
            line += self.file.lines_in(counted_to..entry.offset);
            counted_to = counted_to.max(entry.offset);
            let Some(conditions) = self.conditions(&[entry.offset, used_at]) else {
                continue;
            };
            for pattern in bus.patterns(&entry, &mut self.file) {
                self.aliases.push(Alias {
                    pattern,
                    line,
                    conditions: conditions.clone(),
                    is_private,
                });
            }
        }
    }

    /// What must hold for all of these places to be compiled. `None` if they never are.
    fn conditions(&self, offsets: &[usize]) -> Option<Vec<String>> {
        let mut conditions = Vec::new();
        for text in offsets.iter().flat_map(|at| self.file.conditions_at(*at)) {
            if never_holds(text) {
                return None;
            }
            if text.contains("CONFIG_") && !conditions.contains(text) {
                conditions.push(text.clone());
            }
        }
        Some(conditions)
    }
}

impl Alias {
    /// When its entry is compiled, given that its file is.
    pub fn condition(&self, engine: &dyn Engine, file: &str) -> Condition {
        let excerpt = CitedLine {
            subject: "the device's entry".into(),
            file: file.into(),
            line: self.line,
        };
        let translator = Translator {
            engine,
            excerpt,
            otherwise: Condition::always(),
        };
        translator.all(&self.conditions)
    }
}
