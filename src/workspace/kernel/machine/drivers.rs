//! From a device that has a driver on the running kernel to the code that drives it in this tree.
//!
//! The driver that is bound counts, and not just any that claims the device. It is known by its
//! module, or by its name if it is built in. The drivers' tables decide where those fail.

use super::description::{Description, Record};
use super::gathering::Gathering;
use crate::kbuild::{Match, module_name};
use crate::workspace::kernel::aim::keep_most_particular;
use crate::workspace::needs::Purpose;

/// Every driver on these buses has a table, so a device that none claims has no driver.
const BUSES_WITH_TABLES: [&str; 3] = ["pci", "usb", "virtio"];

/// Needs the drivers of the device, and of all that it depends on. Returns their code.
pub fn path<'a>(
    gathering: &mut Gathering<'a>,
    description: &Description,
    purpose: &Purpose,
    device: &Record,
) -> Vec<Match<'a>> {
    let mut drivers = Vec::new();
    for step in description.path_to(device) {
        drivers.extend(driver(gathering, description, purpose, step));
    }
    drivers
}

/// Needs the device's own driver, and its bus. Returns the code of which any would do.
pub fn driver<'a>(
    gathering: &mut Gathering<'a>,
    description: &Description,
    purpose: &Purpose,
    device: &Record,
) -> Vec<Match<'a>> {
    let bus = device.get("bus");
    let name = device.get("driver");
    gathering.served.insert(device.name.clone());
    if name.is_empty() {
        return Vec::new();
    }
    gathering.fact(purpose, &format!("bus {bus}"));
    if gathering.fact(purpose, &format!("driver {bus}:{name}")) {
        return Vec::new();
    }
    for key in ["interrupts", "virtio"] {
        gathering.fact(purpose, &format!("{key} {}", device.get(key)));
    }
    let module = description.named("module", device.get("module"));
    if let Some(module) = module.filter(|it| it.get("outside") == "yes") {
        gathering.fact(purpose, "outside");
        let text = format!("uses {}, which is built outside the tree", module.name);
        gathering.gap(purpose, &format!("{text}: build it for the new kernel too"));
        return Vec::new();
    }
    let matches = code_for(gathering, purpose, device);
    if !matches.is_empty() {
        gathering.code(purpose, &matches);
    }
    matches
}

/// Notes a gap if there is none.
fn code_for<'a>(
    gathering: &mut Gathering<'a>,
    purpose: &Purpose,
    device: &Record,
) -> Vec<Match<'a>> {
    let kbuild = &gathering.code.kbuild;
    let name = device.get("driver");
    let modalias = device.get("modalias");
    let mut claims = Vec::new();
    if !modalias.is_empty() {
        let found = kbuild.find_device(gathering.engine, gathering.index, modalias);
        claims = found.unwrap_or_default();
    }
    let named = by_name(gathering, device);
    let is_named = |claim: &Match| named.iter().any(|it| is_same_module(it, claim));
    // A table's entry is better than a name, as it knows of the `#ifdef` around it.
    if claims.iter().any(is_named) {
        claims.retain(is_named);
        let is_same_file =
            |claim: &Match| named.iter().any(|it| it.unit.stem() == claim.unit.stem());
        if claims.iter().any(is_same_file) {
            claims.retain(is_same_file);
        }
        return claims;
    }
    let is_too_old = purpose.role.is_vital() && modalias.starts_with("pci:") && !named.is_empty();
    let is_too_old = is_too_old && has_pci_table(gathering, &named);
    if !named.is_empty() && !is_too_old {
        return named;
    }
    keep_most_particular(&mut claims);
    if !claims.is_empty() {
        return claims;
    }

    let has_table = BUSES_WITH_TABLES.contains(&device.get("bus")) && !modalias.is_empty();
    if is_too_old {
        let id = modalias.split("sv").next().unwrap_or_default();
        let text = format!("is too new for this tree: its {name} driver does not claim {id}");
        gathering.lack(purpose, &text);
    } else if has_table || !device.get("module").is_empty() {
        let text = format!("needs the driver {name}, which this tree lacks");
        gathering.lack(purpose, &text);
    } else {
        let text = format!("uses the driver {name}, which was not found in this tree");
        gathering.gap(purpose, &text);
    }
    Vec::new()
}

fn is_same_module(one: &Match, other: &Match) -> bool {
    one.unit.module_path() == other.unit.module_path()
}

/// The files that define a driver of this name, or else the module.
fn by_name<'a>(gathering: &Gathering<'a>, device: &Record) -> Vec<Match<'a>> {
    let kbuild = &gathering.code.kbuild;
    let name = device.get("driver");
    let module = device.get("module");
    let mut drivers = Vec::from_iter(gathering.index.drivers());
    drivers.retain(|(_, its_name, _)| *its_name == name);
    if drivers.iter().any(|(bus, ..)| *bus == device.get("bus")) {
        drivers.retain(|(bus, ..)| *bus == device.get("bus"));
    }
    let units = drivers.iter().flat_map(|(.., stem)| kbuild.compiling(stem));
    let mut files = Vec::from_iter(units.map(Match::from));
    if kbuild.has_module(module) {
        files.retain(|file| file.unit.module() == module);
    }
    if !files.is_empty() {
        return files;
    }
    let mut names = [module.to_owned(), module_name(name)].into_iter();
    let known = names.find(|name| kbuild.has_module(name));
    let found = known.and_then(|name| kbuild.find_module(&name).ok());
    found.unwrap_or_default()
}

fn has_pci_table(gathering: &Gathering, driver: &[Match]) -> bool {
    let parts = driver.iter().flat_map(|it| it.unit.parts());
    let stems = Vec::from_iter(parts.map(|part| part.stem()));
    let mut aliases = gathering.index.aliases();
    aliases.any(|(stem, alias)| alias.pattern.starts_with("pci:") && stems.contains(&stem))
}

/// The code that modprobe would load for an alias such as `fs-ext4`.
pub fn by_alias<'a>(gathering: &Gathering<'a>, alias: &str) -> Vec<Match<'a>> {
    let wanted = [format!("{}{alias}", crate::kbuild::ALIAS)];
    let stems = gathering.index.declaring(&wanted);
    let units = stems.flat_map(|stem| gathering.code.kbuild.compiling(stem));
    units.map(Match::from).collect()
}
