//! The driver of one node, and the drivers of the devices that this driver makes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::FACTS;
use crate::kbuild::{
    Alias, COMPATIBLE, Child, DeviceIndex, DriverSources, Kbuild, LOOKED_UP, Match, Node, SYMBOL,
};
use crate::model::{Condition, Engine, Test, Tri};

/// The starts of the patterns that are plain names.
const NAMED: [&str; 5] = [COMPATIBLE, LOOKED_UP, "i2c:", "spi:", "platform:"];
const MFD_FOLDER: &str = "drivers/mfd/";
/// Names that start with fewer letters in common are not those of related chips.
const MIN_LIKENESS: usize = 3;

pub struct Drivers<'k> {
    kbuild: &'k Kbuild,
    engine: &'k dyn Engine,
    index: &'k DeviceIndex,
    pub sources: DriverSources<'k>,
    /// The sources and their entries, by the pattern in lower case, as Linux compares compatibles.
    entries: FxHashMap<String, Vec<(&'k str, &'k Alias)>>,
    /// The sources of platform drivers, by the drivers' names.
    platform_drivers: FxHashMap<&'k str, Vec<&'k str>>,
    /// The symbols that the cores of MFD drivers export, each after its source.
    mfd_symbols: Vec<(&'k str, &'k str)>,
}

impl<'k> Drivers<'k> {
    pub fn new(kbuild: &'k Kbuild, engine: &'k dyn Engine, index: &'k DeviceIndex) -> Drivers<'k> {
        let mut entries: FxHashMap<String, Vec<_>> = FxHashMap::default();
        for (stem, alias) in index.aliases() {
            if NAMED.iter().any(|start| alias.pattern.starts_with(start)) {
                let key = alias.pattern.to_ascii_lowercase();
                entries.entry(key).or_default().push((stem, alias));
            }
        }
        let mut platform_drivers: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for (_, name, stem) in index.drivers().filter(|(bus, ..)| *bus == "platform") {
            platform_drivers.entry(name).or_default().push(stem);
        }
        let symbols = index.names(SYMBOL);
        let mfd_symbols = symbols.filter(|(stem, _)| stem.starts_with(MFD_FOLDER));
        Drivers {
            kbuild,
            engine,
            index,
            sources: DriverSources::of(kbuild),
            entries,
            platform_drivers,
            mfd_symbols: mfd_symbols.collect(),
        }
    }

    /// The units of which one drives the node. `bus` is `None` unless its parent is known to make
    /// another bus than the platform's. `siblings` are the devices that its parent's driver makes.
    pub fn of(&mut self, node: Node, bus: Option<&str>, siblings: &[Child]) -> Vec<Match<'k>> {
        // Such a node becomes an AMBA device, which only its part number matches.
        if let Some(modalias) = amba_modalias(node)
            && let found @ [_, ..] = &self.by_modalias(&modalias)[..]
        {
            return found.to_vec();
        }
        let mut unsure = Vec::new();
        for compatible in own_compatibles(node) {
            let claims = self.named(COMPATIBLE, compatible);
            let mut found = self.on_bus(claims, bus);
            let is_meant = |it: &&Child| it.is_for(compatible);
            if found.is_empty()
                && let Some(cell) = siblings.iter().find(is_meant)
            {
                found = self.of_child(cell);
            }
            if found
                .iter()
                .any(|it| bus.is_none_or(|bus| self.is_on(it, bus)))
            {
                return found;
            }
            // The table may be in a core that the drivers for several buses share.
            if unsure.is_empty() {
                unsure = found;
            }
        }
        // I2C and SPI also match the first compatible, without its vendor, with their own IDs.
        if let Some((bus, first)) = bus.zip(node.compatibles().next())
            && let found @ [_, ..] = &self.named(&format!("{bus}:"), model(first))[..]
        {
            return found.to_vec();
        }
        match node.compatibles().find_map(modalias_in) {
            Some(modalias) if unsure.is_empty() => self.by_modalias(&modalias),
            _ => unsure,
        }
    }

    /// The units that look for the node by themselves, as code that runs before any driver does.
    pub fn looking_up(&mut self, node: Node, bus: Option<&str>) -> Vec<Match<'k>> {
        for compatible in own_compatibles(node) {
            let found = self.named(LOOKED_UP, compatible);
            let found = self.on_bus(found, bus);
            if !found.is_empty() {
                return found;
            }
        }
        Vec::new()
    }

    /// The devices that the node's driver makes.
    pub fn children(&mut self, node: Node, driver: &[Match<'k>]) -> Vec<Child> {
        let Some(stem) = driver.first().map(|first| first.unit.stem()) else {
            return Vec::new();
        };
        let mut stems = vec![stem];
        if stem.starts_with(MFD_FOLDER) {
            // The part for one bus leaves the cells to a core that it calls.
            let text = self.sources.text(stem);
            for (core, symbol) in &self.mfd_symbols {
                if !stems.contains(core) && text.contains(symbol) {
                    stems.push(core);
                }
            }
            stems.extend(driver[0].unit.parts().map(|part| part.stem()));
            stems.sort_unstable();
            stems.dedup();
        }
        let mut children = Vec::new();
        for stem in stems {
            children.extend_from_slice(&self.sources.children(stem));
        }
        // Of the lists for several chips, those count whose names start most like this chip's.
        let likeness = |child: &Child| {
            let chip = child.list.split('_').next().unwrap_or_default();
            let shared = |it: &str| {
                chip.bytes()
                    .zip(it.bytes())
                    .take_while(|(a, b)| a == b)
                    .count()
            };
            own_compatibles(node).map(model).map(shared).max()
        };
        let best = children.iter().map(likeness).max().flatten();
        let lists = children.iter().map(|child| &child.list);
        let lists = FxHashSet::from_iter(lists.filter(|list| !list.is_empty()));
        let best = best.filter(|length| lists.len() == 1 || *length >= MIN_LIKENESS);
        children.retain(|child| {
            let has_node = |it: Node| it.compatibles().any(|its| child.is_for(its));
            let is_for_all = child.list.is_empty() || child.list.contains("common");
            is_for_all || likeness(child) == best || node.children().any(has_node)
        });
        children
    }

    pub fn of_child(&self, child: &Child) -> Vec<Match<'k>> {
        let stems = self
            .platform_drivers
            .get(&*child.name)
            .into_iter()
            .flatten();
        let units = stems.flat_map(|stem| self.kbuild.compiling(stem));
        let mut found = Vec::from_iter(units.map(Match::from));
        found.retain(can_be_built);
        if found.is_empty() {
            return self.named("platform:", &child.name);
        }
        found
    }

    fn named(&self, start: &str, name: &str) -> Vec<Match<'k>> {
        let key = format!("{start}{name}").to_ascii_lowercase();
        let entries = self.entries.get(&key).map_or(&[][..], Vec::as_slice);
        let mut found = Vec::new();
        for of_one_file in entries.chunk_by(|a, b| a.0 == b.0) {
            let stem = of_one_file[0].0;
            let aliases = Vec::from_iter(of_one_file.iter().map(|(_, alias)| *alias));
            found.extend(self.kbuild.claiming(self.engine, name, stem, &aliases));
        }
        found.retain(can_be_built);
        found
    }

    fn by_modalias(&self, modalias: &str) -> Vec<Match<'k>> {
        let found = self.kbuild.find_device(self.engine, self.index, modalias);
        let mut found = found.unwrap_or_default();
        found.retain(can_be_built);
        let best = found.first().map(|first| first.rank);
        found.retain(|each| Some(each.rank) == best);
        found
    }

    /// Those that are for this bus, or else those that are not for another.
    fn on_bus(&mut self, mut found: Vec<Match<'k>>, bus: Option<&str>) -> Vec<Match<'k>> {
        if bus.is_none() && found.len() < 2 {
            return found;
        }
        let wanted = bus.unwrap_or("platform");
        if found.iter().any(|it| self.is_on(it, wanted)) {
            found.retain(|it| self.is_on(it, wanted));
        } else if bus.is_some() {
            let known = Vec::from_iter(FACTS.node.iter().filter_map(|row| row.bus.as_deref()));
            found.retain(|it| !known.iter().any(|other| self.is_on(it, other)));
        }
        found
    }

    fn is_on(&mut self, driver: &Match, bus: &str) -> bool {
        let buses = self.sources.buses(driver.unit.stem());
        buses.iter().any(|its| its.starts_with(bus))
    }
}

/// Those that may name a driver, the most specific first.
pub fn own_compatibles(node: Node<'_>) -> impl Iterator<Item = &str> {
    node.compatibles().filter(|it| !FACTS.generic.matches(it))
}

fn model(compatible: &str) -> &str {
    compatible.split_once(',').map_or(compatible, |it| it.1)
}

/// A PrimeCell's part number is in its name, as 011 is in `arm,pl011`, and 41 is Arm's own code.
fn amba_modalias(node: Node) -> Option<String> {
    if !node.compatibles().any(|it| it == "arm,primecell") {
        return None;
    }
    if let Some(id) = node.cells("arm,primecell-periphid").next() {
        return Some(format!("amba:d{id:08X}"));
    }
    node.compatibles().find_map(|compatible| {
        let part = (compatible.strip_prefix("arm,pl")).or(compatible.strip_prefix("arm,sp"))?;
        let is_number = part.len() == 3 && part.bytes().all(|it| it.is_ascii_digit());
        is_number.then(|| format!("amba:d00?41{part}"))
    })
}

/// For a compatible that spells the IDs of a device on another bus, as `usb424,ec00` does.
fn modalias_in(compatible: &str) -> Option<String> {
    let numbers = |start: &str, between: char| {
        let (first, second) = compatible.strip_prefix(start)?.split_once(between)?;
        let number = |digits| u16::from_str_radix(digits, 16).ok();
        number(first).zip(number(second))
    };
    if let Some((high, low)) = numbers("ethernet-phy-id", '.') {
        return Some(format!("mdio:{high:016b}{low:016b}"));
    }
    // SoundWire's has a digit for the version, then the maker, the part and the class.
    if let Some(digits) = compatible.strip_prefix("sdw")
        && digits.len() == 11
        && digits.bytes().all(|it| it.is_ascii_hexdigit())
    {
        let digits = digits.to_uppercase();
        return Some(format!("sdw:m{}p{}v??c??", &digits[1..5], &digits[5..9]));
    }
    ["usb", "pci"].into_iter().find_map(|bus| {
        let (vendor, product) = numbers(bus, ',')?;
        Some(format!("{bus}:{vendor:x}:{product:x}"))
    })
}

/// Whether this architecture has the options that it is built under.
fn can_be_built(driver: &Match) -> bool {
    is_satisfiable(&driver.only_if) && is_satisfiable(&driver.unit.built())
}

fn is_satisfiable(condition: &Condition) -> bool {
    match condition {
        Condition::Test(Test::Undefined(_, levels), _) => levels.contains(Tri::N),
        Condition::Test(..) => true,
        Condition::All(parts) => parts.iter().all(is_satisfiable),
        Condition::Any(parts) => parts.iter().any(is_satisfiable),
    }
}
