//! The needs of a machine's mounts: each file system, and every layer below it down to the bus.

use super::description::{Description, Record};
use super::drivers;
use super::facts::{FACTS, facts_for, option_name};
use super::gathering::{Gathering, built_for};
use crate::model::Condition;
use crate::workspace::needs::{Purpose, Role};

const ON_DEVICE_MAPPER: &str = "lies on the device mapper";

/// What a mount is for. All that lies below it is needed for the same.
struct Mount {
    role: Role,
    is_root: bool,
    /// Such as "the root".
    title: String,
    label: &'static str,
    is_built_in: bool,
}

impl Mount {
    fn purpose(&self, subject: String) -> Purpose {
        Purpose {
            is_built_in: self.is_built_in,
            ..Purpose::new(self.role, subject, self.label)
        }
    }
}

pub fn gather(gathering: &mut Gathering, description: &Description) {
    if description.field("boot", "initramfs") == "no" {
        gathering.has_initramfs = false;
    }
    let is_early = |it: &&Record| it.name == "/" || it.name == "/usr" || it.get("boot") == "early";
    // The kernel's first file system stays in the list, below the real root.
    let mounts = description.all("mount");
    let mounts = Vec::from_iter(mounts.filter(|it| it.get("type") != "rootfs"));

    let early = Vec::from_iter(mounts.iter().copied().filter(is_early));
    let known = gathering.so_far().len();
    for record in &early {
        mount(gathering, description, record, true);
    }
    let conditions = gathering.so_far()[known..].iter();
    let built_in = Vec::from_iter(conditions.map(|it| it.requirement.condition.without_modules()));
    initramfs(gathering, description, &early, Condition::all(built_in));

    let (awaited, others): (Vec<&Record>, Vec<&Record>) =
        mounts.iter().partition(|it| it.get("boot") == "yes");
    for record in awaited.iter().chain(&others).filter(|it| !is_early(it)) {
        mount(gathering, description, record, false);
    }
}

fn mount(gathering: &mut Gathering, description: &Description, record: &Record, is_early: bool) {
    let kind = record.get("type");
    let (role, title, label) = match (record.name.as_str(), record.get("boot")) {
        ("/", _) => (Role::Root, "the root".into(), "root disk"),
        ("other", "early") => (Role::Root, "a layer of the root".into(), "root disk"),
        ("other", "yes") => (Role::Root, "a mount in /etc/fstab".into(), "boot mount"),
        ("other", _) => (Role::Device, "a mount".into(), "mounted"),
        (point, "") => (Role::Init, point.to_owned(), "init"),
        (point, _) => (Role::Root, point.to_owned(), "boot mount"),
    };
    let mount = Mount {
        role,
        is_root: record.name == "/",
        title,
        label,
        is_built_in: is_early && !gathering.has_initramfs,
    };
    let mut seen = Vec::new();
    let mut is_traced = !record.get("on").is_empty();
    for name in record.list("on") {
        is_traced &= disk(gathering, description, &mount, name, &mut seen);
    }
    if !is_traced && role == Role::Root && FACTS.needs.get(&format!("diskless {kind}")).is_none() {
        let text = "could not be traced to a controller, so every disk counts";
        gathering.gap(&mount.purpose(mount.title.clone()), text);
        for each in description.all("disk") {
            disk(gathering, description, &mount, &each.name, &mut seen);
        }
    }

    let mut purpose = mount.purpose(match record.name.as_str() {
        "/" => format!("the root file system, {kind}"),
        _ => format!("{}, of type {kind}", mount.title),
    });
    if record.name == "/" {
        purpose.label = "root".into();
    }
    file_system(gathering, description, &purpose, kind);
    for feature in record.list("with") {
        if !gathering.fact(&purpose, &format!("with {kind} {feature}")) {
            gathering.fact(&purpose, &format!("with {feature}"));
        }
    }
    if purpose.is_built_in {
        gathering.fact(&purpose, &format!("direct root {kind}"));
    }
}

fn file_system(
    gathering: &mut Gathering,
    description: &Description,
    purpose: &Purpose,
    kind: &str,
) {
    if gathering.fact(purpose, &format!("fs {kind}")) {
        return;
    }
    let mut matches = drivers::by_alias(gathering, &format!("fs-{kind}"));
    if matches.is_empty() {
        matches = gathering.code.kbuild.find_module(kind).unwrap_or_default();
    }
    let module = description.named("module", kind);
    match module.map(|it| it.get("outside")) {
        _ if !matches.is_empty() => gathering.code(purpose, &matches),
        Some("yes") => {
            gathering.fact(purpose, "outside");
            let text = "is built outside the tree: build it for the new kernel too";
            gathering.gap(purpose, text);
        }
        Some(_) => gathering.lack(purpose, "needs a file system that this tree lacks"),
        None => gathering.gap(purpose, "is of a type that was not found in this tree"),
    }
}

/// Returns whether all that it lies on is known.
///
/// `seen` keeps a description whose disks lie on each other from leading round in a circle.
fn disk<'d>(
    gathering: &mut Gathering,
    description: &'d Description,
    mount: &Mount,
    name: &'d str,
    seen: &mut Vec<(&'d str, bool)>,
) -> bool {
    if let Some((_, is_traced)) = seen.iter().find(|(known, _)| *known == name) {
        return *is_traced;
    }
    let position = seen.len();
    seen.push((name, false));
    let title = if mount.is_root {
        format!("the root disk, {name}")
    } else {
        format!("the disk of {}, {name}", mount.title)
    };
    let purpose = mount.purpose(title);
    let record = description.named("disk", name);
    let mut is_traced = true;
    for lower in record.iter().flat_map(|it| it.list("on")) {
        is_traced &= disk(gathering, description, mount, lower, seen);
    }
    gathering.fact(&purpose, "disk");
    let field = |key: &str| record.map_or("", |it| it.get(key));
    for key in ["table", "raid", "dm"] {
        let mut value = field(key);
        // The boot loader's name for the root gives its table away.
        if value == "unknown" && mount.is_root {
            let root = description.field("boot", "root");
            value = root.strip_prefix("PARTUUID-").unwrap_or(value);
        }
        gathering.fact(&purpose, &format!("{key} {value}"));
    }
    if field("dm") == "crypt" {
        ciphers(gathering, description, mount, name);
    }
    if field("on").is_empty() {
        is_traced = gathering.fact(&purpose, &format!("disk {name}"));
        let is_for_disk = |device: &&Record| {
            device.get("bus") == "block" && without_controller(device.get("name")) == name
        };
        for device in description.devices().iter().filter(is_for_disk) {
            drivers::path(gathering, description, &purpose, device);
            is_traced |= description.parent_of(device).is_some();
        }
    }
    seen[position].1 = is_traced;
    is_traced
}

/// With NVMe multipath, `nvme0n1` is virtual, and the way to it goes through `nvme0c1n1`.
fn without_controller(name: &str) -> String {
    let parts = name.strip_prefix("nvme").and_then(|rest| {
        let (subsystem, rest) = rest.split_once('c')?;
        Some(format!("nvme{subsystem}n{}", rest.split_once('n')?.1))
    });
    parts.unwrap_or_else(|| name.into())
}

/// Which volume has which cipher takes root to find out, so each needs all that are in use.
fn ciphers(gathering: &mut Gathering, description: &Description, mount: &Mount, disk: &str) {
    let ciphers = Vec::from_iter(description.all("cipher"));
    let subject = |cipher: &str| format!("the cipher of {} ({cipher} on {disk})", mount.title);
    if ciphers.is_empty() {
        gathering.fact(&mount.purpose(subject("unknown")), "cipher unknown");
    }
    for cipher in ciphers {
        let purpose = mount.purpose(subject(&cipher.name));
        let driver = cipher.get("driver");
        let is_composed = driver.contains('(');
        let parts = if is_composed { driver } else { &cipher.name };
        let mut words = Vec::new();
        for part in parts.split(['(', ')', ',']).filter(|it| !it.is_empty()) {
            let algorithm = option_name(part.split('-').next().unwrap_or(part));
            let level = if purpose.is_built_in { "=y" } else { "" };
            words.push(format!("CRYPTO_{algorithm}{level}"));
        }
        let module = gathering.code.kbuild.find_module(cipher.get("module"));
        let accelerated = module.ok().filter(|_| !is_composed).unwrap_or_default();
        let built = built_for(&purpose, &accelerated);
        for word in words {
            let generic = gathering.condition(&word, &purpose.opening());
            let own_options = generic.options();
            gathering.add(
                &purpose,
                Condition::any([generic, built.clone()]),
                own_options,
            );
        }
    }
}

/// `built_in` is when the kernel can reach the root by itself.
fn initramfs(
    gathering: &mut Gathering,
    description: &Description,
    early: &[&Record],
    built_in: Condition,
) {
    if description.field("boot", "initramfs") == "no" {
        return;
    }
    let cause = need_for_initramfs(description, early);
    if gathering.forbids_initramfs {
        let purpose = Purpose::new(Role::Root, "the root", "root");
        match cause {
            Some((cause, "")) => {
                gathering.lack(&purpose, &format!("{cause}, so it takes an initramfs"));
            }
            Some((cause, remedy)) => {
                gathering.gap(&purpose, &format!("{cause}; with no initramfs, {remedy}"));
                if cause == ON_DEVICE_MAPPER {
                    gathering.fact(&purpose, "no initramfs with dm");
                }
            }
            None => {}
        }
        return gathering.options(&purpose, &facts_for("no initramfs"));
    }
    let subject = match cause {
        Some((cause, _)) => format!("the root, which {cause}"),
        None => "the root, whose drivers are modules".into(),
    };
    let purpose = Purpose::new(Role::Root, subject, "initramfs");
    let mut words = facts_for("initramfs");
    if cause.is_none() && !gathering.has_initramfs {
        return gathering.options(&purpose, &facts_for("no initramfs"));
    }
    let compression = description.field("boot", "compression");
    words += &format!(" {}", facts_for(&format!("compression {compression}")));
    for word in words.split_whitespace() {
        if cause.is_some() || word.starts_with('?') {
            gathering.options(&purpose, word);
        } else {
            let support = gathering.condition(word, &purpose.opening());
            let own_options = support.options();
            let either = Condition::any([support, built_in.clone()]);
            gathering.add(&purpose, either, own_options);
        }
    }
}

/// Why the kernel cannot find the root by itself, and what would let it, if anything would.
fn need_for_initramfs(
    description: &Description,
    early: &[&Record],
) -> Option<(&'static str, &'static str)> {
    let mut waiting = Vec::from_iter(early.iter().flat_map(|it| it.list("on")));
    let mut next = 0;
    while let Some(&name) = waiting.get(next) {
        next += 1;
        let Some(disk) = description.named("disk", name) else {
            continue;
        };
        if disk.get("dm") == "crypt" {
            return Some(("is encrypted", ""));
        }
        if !disk.get("dm").is_empty() {
            let remedy = "the command line needs dm-mod.create=, and md= for any RAID below";
            return Some((ON_DEVICE_MAPPER, remedy));
        }
        if !disk.get("raid").is_empty() && disk.get("metadata") != "0.90" {
            return Some(("lies on RAID", "it takes md= on the command line"));
        }
        let lower = Vec::from_iter(disk.list("on").filter(|it| !waiting.contains(it)));
        waiting.extend(lower);
    }
    let mut modules = early
        .iter()
        .filter_map(|it| description.named("module", it.get("type")));
    if modules.any(|module| module.get("outside") == "yes") {
        return Some(("has its file system in a module from outside the tree", ""));
    }
    if early.iter().any(|it| it.name != "/") {
        return Some(("is made of several mounts", "an init must mount the others"));
    }
    let is_by_uuid = description.field("boot", "root") == "UUID";
    is_by_uuid.then_some((
        "is named by UUID or label",
        "the command line needs root=PARTUUID=",
    ))
}
