//! A machine's description: one record a line, between a version line and `end`.
//!
//! A record is its kind, perhaps a name, and `key=value` fields. A `|` stands between the members
//! of a list. docs/machines.md has the kinds and their fields.

use crate::source::{Diagnostic, Result, shortened};

const HEADER: &str = "yconfig machine ";
const VERSION: &str = "1";
const KINDS: [&str; 11] = [
    "kernel",
    "boot",
    "has",
    "console",
    "interface",
    "mount",
    "disk",
    "cipher",
    "module",
    "device",
    "node",
];

pub struct Description {
    records: Vec<Record>,
    /// A device's number is its position here, plus one.
    devices: Vec<Record>,
}

pub struct Record {
    kind: String,
    pub name: String,
    fields: Vec<(String, String)>,
}

impl Record {
    /// Empty if the record has no such field.
    pub fn get(&self, key: &str) -> &str {
        let field = self.fields.iter().find(|(its, _)| its == key);
        field.map_or("", |(_, value)| value)
    }

    pub fn list(&self, key: &str) -> impl Iterator<Item = &str> {
        self.get(key).split('|').filter(|it| !it.is_empty())
    }

    fn parse(line: &str) -> std::result::Result<Record, String> {
        let mut words = line.split_whitespace().peekable();
        let kind = words.next().unwrap_or_default();
        if !KINDS.contains(&kind) {
            return Err("this line is no part of a machine's description".into());
        }
        let mut name = "";
        if !matches!(kind, "kernel" | "boot") {
            name = words.next().ok_or(format!("`{kind}` needs a name"))?;
        }
        let mut fields = Vec::new();
        for word in words {
            let not_a_field = || format!("`{}` is not KEY=VALUE", shortened(word, 40));
            let (key, value) = word.split_once('=').ok_or_else(not_a_field)?;
            fields.push((key.into(), value.into()));
        }
        Ok(Record {
            kind: kind.into(),
            name: name.into(),
            fields,
        })
    }
}

impl Description {
    /// Text around the description, such as a login's greeting, is passed over.
    pub fn parse(file: &str, text: &str) -> Result<Description> {
        let mut lines = (1..).zip(text.lines().map(str::trim));
        let Some((first, header)) = lines.find(|(_, line)| line.starts_with(HEADER)) else {
            let error = Diagnostic::error(format!("{file} is not a machine's description"));
            return Err(error.note("`yconfig machine` prints one"));
        };
        let version = &header[HEADER.len()..];
        if version != VERSION {
            let message = format!("this description has version {version}, and not {VERSION}");
            let error = Diagnostic::error(message).at(file, first).quoting(header);
            return Err(error.note("describe the machine again with this yconfig"));
        }
        let body = Vec::from_iter(lines.filter(|(_, it)| !it.is_empty() && !it.starts_with('#')));
        let Some(end) = body.iter().position(|(_, line)| *line == "end") else {
            let last = body.last().map_or(first, |(number, _)| *number);
            let error = Diagnostic::error("the description is cut short here").at(file, last);
            return Err(error.note("a whole one has `end` as its last line"));
        };
        if let Some((number, _)) = body.iter().find(|(_, line)| line.starts_with(HEADER)) {
            let error = Diagnostic::error("a second description starts here").at(file, *number);
            return Err(error.note("give each machine a file and a --machine of its own"));
        }

        let mut description = Description {
            records: Vec::new(),
            devices: Vec::new(),
        };
        for (number, line) in &body[..end] {
            let added = Record::parse(line).and_then(|record| description.add(record));
            added.map_err(|cause| Diagnostic::error(cause).at(file, *number).quoting(line))?;
        }
        let lacks = |what: &str| {
            let message = format!("the description has no `{what}` line");
            Diagnostic::error(message).at(file, body[end].0)
        };
        if description.all("kernel").next().is_none() {
            return Err(lacks("kernel"));
        }
        if description.named("mount", "/").is_none() {
            return Err(lacks("mount /").note("in a chroot, the root is not to be seen"));
        }
        Ok(description)
    }

    fn add(&mut self, record: Record) -> std::result::Result<(), String> {
        if record.kind == "mount" && record.get("type").is_empty() {
            return Err("a mount needs its type".into());
        }
        if record.kind != "device" {
            self.records.push(record);
            return Ok(());
        }
        let expected = self.devices.len() + 1;
        if record.name.parse() != Ok(expected) {
            return Err(format!("device {expected} should be next: lines are lost"));
        }
        if !record.get("parent").is_empty() && self.parent_of(&record).is_none() {
            return Err("its parent is not one of the devices before it".into());
        }
        self.devices.push(record);
        Ok(())
    }

    pub fn all<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a Record> {
        self.records.iter().filter(move |it| it.kind == kind)
    }

    pub fn named(&self, kind: &str, name: &str) -> Option<&Record> {
        let mut records = self.records.iter();
        records.find(|it| it.kind == kind && it.name == name)
    }

    pub fn has(&self, feature: &str) -> bool {
        self.named("has", feature).is_some()
    }

    /// A field of the one record of this kind.
    pub fn field<'a>(&'a self, kind: &'a str, key: &str) -> &'a str {
        self.all(kind).next().map_or("", |record| record.get(key))
    }

    pub fn devices(&self) -> &[Record] {
        &self.devices
    }

    pub fn device(&self, bus: &str, name: &str) -> Option<&Record> {
        let mut devices = self.devices.iter();
        devices.find(|it| it.get("bus") == bus && it.get("name") == name)
    }

    pub fn parent_of(&self, device: &Record) -> Option<&Record> {
        let number: usize = device.get("parent").parse().ok()?;
        self.devices.get(number.checked_sub(1)?)
    }

    /// The device, all that it hangs on, and all that those use, each after what it needs.
    pub fn path_to<'a>(&'a self, device: &'a Record) -> Vec<&'a Record> {
        let mut path = vec![device];
        let mut next = 0;
        while let Some(&device) = path.get(next) {
            next += 1;
            let suppliers = device.list("uses").filter_map(|used| {
                let (bus, name) = used.split_once(':')?;
                self.device(bus, name)
            });
            for other in self.parent_of(device).into_iter().chain(suppliers) {
                if path.iter().all(|known| known.name != other.name) {
                    path.push(other);
                }
            }
        }
        path.reverse();
        path
    }
}
