//! What the source of one driver says beyond its tables: its buses, the options that it tests, and
//! the devices that it makes. A board has few drivers, so these are read when they are asked for.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::kbuild::c::{
    Headers, SourceFile, arguments_at, arrays_of, cleaned, entries, is_name, tokens,
};
use crate::kbuild::tree::Kbuild;
use crate::source;

/// The functions that make a platform device, and which argument has its name.
const REGISTRATIONS: [(&str, usize); 4] = [
    ("platform_device_alloc", 0),
    ("platform_device_register_simple", 0),
    ("platform_device_register_data", 1),
    ("platform_device_register_resndata", 1),
];

/// Reads each source once. All of its methods take a path without `.c`.
pub struct DriverSources<'k> {
    tree: &'k Path,
    headers: Headers<'k>,
    texts: FxHashMap<String, Rc<str>>,
    children: FxHashMap<String, Rc<[Child]>>,
}

/// A platform device that a driver makes, such as a cell of an MFD.
#[derive(Clone)]
pub struct Child {
    pub name: String,
    /// That of the node that it takes, or empty.
    pub compatible: String,
    /// The name of its array of cells, or empty. A driver has one array for each chip.
    pub list: String,
}

impl Child {
    /// Whether a node with this compatible stands for it.
    pub fn is_for(&self, compatible: &str) -> bool {
        self.compatible == compatible || compatible.split(',').nth(1) == Some(&self.name)
    }
}

impl<'k> DriverSources<'k> {
    pub fn of(kbuild: &'k Kbuild) -> DriverSources<'k> {
        DriverSources {
            tree: kbuild.tree(),
            headers: Headers::new(kbuild.tree(), kbuild.source.arch()),
            texts: FxHashMap::default(),
            children: FxHashMap::default(),
        }
    }

    /// Without comments. It is empty if there is no such C file.
    pub fn text(&mut self, stem: &str) -> Rc<str> {
        if !self.texts.contains_key(stem) {
            let bytes = source::read_bytes(&self.tree.join(format!("{stem}.c")));
            let text = cleaned(&bytes.unwrap_or_default());
            self.texts.insert(stem.into(), text.into());
        }
        self.texts[stem].clone()
    }

    /// `i2c` for a file that defines a `struct i2c_driver`, and so on.
    pub fn buses(&mut self, stem: &str) -> Vec<String> {
        let text = self.text(stem);
        let mut buses = Vec::new();
        for offset in memchr::memmem::find_iter(text.as_bytes(), "_driver") {
            let Some((before, bus)) = text[..offset].rsplit_once(char::is_whitespace) else {
                continue;
            };
            let mut after = tokens(&text[offset..]).take(5);
            if before.ends_with("struct")
                && after.next() == Some("_driver")
                && after.find(|token| !is_name(token)) == Some("=")
            {
                buses.push(bus.to_owned());
            }
        }
        buses
    }

    /// The names of the options that it mentions, without `CONFIG_`.
    pub fn options(&mut self, stem: &str) -> Vec<String> {
        let text = self.text(stem);
        let names = tokens(&text).filter_map(|token| token.strip_prefix("CONFIG_"));
        let mut names = Vec::from_iter(names.map(String::from));
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn children(&mut self, stem: &str) -> Rc<[Child]> {
        if !self.children.contains_key(stem) {
            let children = self.read_children(stem);
            self.children.insert(stem.into(), children.into());
        }
        self.children[stem].clone()
    }

    fn read_children(&mut self, stem: &str) -> Vec<Child> {
        let text = self.text(stem);
        let mut children = Vec::new();
        if !text.contains("mfd_cell") && !REGISTRATIONS.iter().any(|it| text.contains(it.0)) {
            return children;
        }
        let path = format!("{stem}.c");
        let mut file = SourceFile::new(&path, text.as_bytes(), "", &mut self.headers);
        for (list, _) in arrays_of(&file, "mfd_cell") {
            for entry in entries(&mut file, &list, &["name", "of_compatible"]) {
                children.push(Child {
                    name: entry.string(&mut file, "name").unwrap_or_default(),
                    compatible: entry.string(&mut file, "of_compatible").unwrap_or_default(),
                    list: list.clone(),
                });
            }
        }
        for (function, position) in REGISTRATIONS {
            for offset in file.occurrences(function) {
                // Looking for a variable among the macros would read every header.
                let arguments = arguments_at(&file, offset);
                if let Some([name]) = arguments.get(position).map(Vec::as_slice)
                    && !name.text.starts_with(char::is_lowercase)
                {
                    children.push(Child {
                        name: file.string(&arguments[position]).unwrap_or_default(),
                        compatible: String::new(),
                        list: String::new(),
                    });
                }
            }
        }
        children.retain(|child| !child.name.is_empty());
        children
    }
}
