//! The rest of a machine's needs: its processor, its consoles, its userland and its other devices.

use super::description::{Description, Record};
use super::drivers;
use super::facts::FACTS;
use super::gathering::Gathering;
use crate::source::{Diagnostic, Result};
use crate::workspace::kernel::catalogue::own_tests;
use crate::workspace::needs::{Purpose, Role};

pub fn check_architecture(gathering: &Gathering, description: &Description) -> Result<()> {
    let ours = gathering.code.kbuild.source.arch();
    let processor = description.field("kernel", "arch");
    match FACTS.architectures.get(processor) {
        Some(theirs) if theirs != ours => {
            let name = gathering.machine_name();
            let message = format!("{name} is {processor}, and this build is for {ours}");
            Err(Diagnostic::error(message).note(format!("try it with ARCH={theirs}")))
        }
        _ => Ok(()),
    }
}

pub fn gather(gathering: &mut Gathering, description: &Description) {
    let bits = description.field("kernel", "programs");
    let processor = description.field("kernel", "arch");
    let programs = Purpose::new(Role::Init, format!("a {bits}-bit userland"), "init");
    if !gathering.fact(&programs, &format!("programs {bits}")) {
        let subject = format!("the processor, {processor}");
        let purpose = Purpose::new(Role::Init, subject, "init");
        gathering.fact(&purpose, &format!("processor {processor}"));
    }
    if let Ok(count) = description.field("kernel", "processors").parse() {
        let purpose = Purpose::new(Role::Device, format!("using {count} processors"), "in use");
        gathering.count(&purpose, "processors", count);
    }
    consoles(gathering, description);
    features(gathering, &|feature| description.has(feature));
    other_devices(gathering, description);
    for module in description.all("module") {
        if let Ok(matches) = gathering.code.kbuild.find_module(&module.name) {
            gathering.loaded_module(&module.name, &matches);
        }
    }
}

/// What every machine needs, and what follows from the features that this one has.
pub fn features(gathering: &mut Gathering, has: &dyn Fn(&str) -> bool) {
    for feature in &FACTS.feature {
        if feature.has.as_deref().is_none_or(has) {
            let purpose = Purpose::new(feature.role, &feature.subject, &feature.label);
            gathering.options(&purpose, &feature.needs);
        }
    }
}

fn consoles(gathering: &mut Gathering, description: &Description) {
    for Record { name, .. } in description.all("console") {
        let purpose = Purpose::new(Role::Console, format!("the console, {name}"), "console");
        gathering.fact(&purpose, "console");
        // Several drivers call their ports ttyS.
        if !name.starts_with("ttyS") || description.has("8250") {
            let fact = format!("console {name}");
            gathering.fact(&purpose, &fact);
            gathering.fact_with_features(&purpose, &fact, description);
            let kind = name.trim_end_matches(|c: char| c.is_ascii_digit());
            if let Ok(number) = name[kind.len()..].parse::<u16>() {
                gathering.count(&purpose, kind, u32::from(number) + 1);
            }
        }
        let is_screen = name
            .strip_prefix("tty")
            .is_some_and(|it| it.parse::<u8>().is_ok());
        let device = match is_screen && description.has("framebuffer-console") {
            true => description.device("graphics", "fb0"),
            false => description.device("tty", name),
        };
        let Some(device) = device else {
            continue;
        };
        let drivers = drivers::path(gathering, description, &purpose, device);
        // A serial driver carries a console only with a second option, which is named after it.
        for option in own_tests(&drivers).options().iter().filter(|_| !is_screen) {
            let name = gathering.engine.name(*option);
            gathering.options(&purpose, &format!("{name}_CONSOLE"));
        }
    }
    let purpose = Purpose::new(Role::Console, "the keyboard", "keyboard");
    for device in description.devices() {
        if device.get("keyboard") == "yes" {
            gathering.fact(&purpose, "keyboard");
            drivers::path(gathering, description, &purpose, device);
        }
    }
}

/// Devices that have the same driver are one need, under the name of the first.
fn other_devices(gathering: &mut Gathering, description: &Description) {
    let identity =
        |device: &Record| ["bus", "driver", "module"].map(|it| device.get(it).to_owned());
    let (served, others): (Vec<&Record>, Vec<&Record>) =
        (description.devices().iter()).partition(|it| gathering.served.contains(&it.name));
    let mut known = Vec::from_iter(served.into_iter().map(identity));
    for device in others {
        if device.get("driver").is_empty() || known.contains(&identity(device)) {
            continue;
        }
        known.push(identity(device));
        let subject = match device.get("name") {
            "" => format!(
                "a device on {} ({})",
                device.get("bus"),
                device.get("driver")
            ),
            name => format!("{} {name} ({})", device.get("bus"), device.get("driver")),
        };
        let purpose = Purpose::new(Role::Device, subject, "in use");
        drivers::driver(gathering, description, &purpose, device);
    }
}
