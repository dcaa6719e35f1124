//! The needs of a machine's interfaces: the cards, what is stacked on them, and the protocols.

use super::description::{Description, Record};
use super::drivers;
use super::facts::FACTS;
use super::gathering::Gathering;
use crate::workspace::needs::{Purpose, Role};

pub fn gather(gathering: &mut Gathering, description: &Description) {
    let vital = vital_interfaces(description);
    // The kernel itself must bring the network up if the root is mounted over it.
    let mut roots = description.all("mount").filter(|it| it.name == "/");
    let is_built_in = !gathering.has_initramfs
        && roots.any(|it| {
            FACTS
                .needs
                .get(&format!("direct root {}", it.get("type")))
                .is_some()
        });
    for record in &vital {
        let subject = match record.get("default") {
            "" => format!("the interface {}", record.name),
            _ => format!("{}, which carries the default route", record.name),
        };
        let purpose = Purpose {
            is_built_in,
            ..Purpose::new(Role::Network, subject, &record.name)
        };
        gathering.fact(&purpose, "interface");
        // With both, the machine can still be reached by the first.
        if let Some(protocol) = record.list("default").next() {
            gathering.fact(&purpose, &format!("route {protocol}"));
        }
        interface(gathering, description, &purpose, record, &mut Vec::new());
    }
    for record in description.all("interface") {
        let subject = format!("the interface {}", record.name);
        let purpose = Purpose::new(Role::Device, subject, &record.name);
        for protocol in record.list("default").skip(1) {
            gathering.fact(&purpose, &format!("route {protocol}"));
        }
        let device = description.device("net", &record.name);
        let is_served = device.is_some_and(|it| gathering.served.contains(&it.name));
        if !is_served && vital.iter().all(|it| it.name != record.name) {
            interface(gathering, description, &purpose, record, &mut Vec::new());
        }
    }
}

/// Those by which the machine may be reached. Which one a login comes by is not known.
fn vital_interfaces(description: &Description) -> Vec<&Record> {
    let having = |test: &dyn Fn(&Record) -> bool| {
        Vec::from_iter(description.all("interface").filter(|it| test(it)))
    };
    let is_up = |record: &Record| record.get("up") == "yes";
    let is_card = |record: &Record| {
        let device = description.device("net", &record.name);
        device.is_some_and(|it| description.parent_of(it).is_some())
    };
    let is_tunnel = |record: &Record| {
        let is_far_end = matches!(record.get("kind"), "wireguard" | "tun" | "ppp");
        is_far_end && is_up(record)
    };
    let routed = having(&|it| !it.get("default").is_empty());
    let mut vital = routed.clone();
    if !routed
        .iter()
        .any(|it| is_card(it) || !it.get("on").is_empty())
    {
        let mut cards = having(&|it| is_card(it) && is_up(it));
        if cards.is_empty() {
            cards = having(&is_card);
        }
        vital.extend(cards);
    }
    vital.extend(having(&|it| is_tunnel(it) && it.get("default").is_empty()));
    vital
}

fn interface<'d>(
    gathering: &mut Gathering,
    description: &'d Description,
    purpose: &Purpose,
    record: &'d Record,
    seen: &mut Vec<&'d str>,
) {
    if seen.contains(&&*record.name) {
        return;
    }
    seen.push(&record.name);
    for name in record.list("on") {
        if let Some(lower) = description.named("interface", name) {
            interface(gathering, description, purpose, lower, seen);
        }
    }
    let device = description.device("net", &record.name);
    let card = device.and_then(|device| description.parent_of(device));
    if let Some(device) = device {
        drivers::path(gathering, description, purpose, device);
    }
    if let Some(card) = card {
        gathering.fact(purpose, &format!("card {}", card.get("driver")));
    }
    let kind = record.get("kind");
    gathering.fact_with_features(purpose, &format!("kind {kind}"), description);
    if link_kind(gathering, purpose, kind) || card.is_some() || !purpose.role.is_vital() {
        return;
    }
    // Many kinds do not show in /sys. The one behind this interface is among the loaded modules.
    let modules = Vec::from_iter(description.all("module").map(|it| it.name.as_str()));
    let is_namesake = |module: &&&str| record.name.starts_with(**module);
    let mut is_found = false;
    for module in modules.iter().filter(is_namesake) {
        is_found |= link_kind(gathering, purpose, module);
    }
    if !is_found {
        gathering.gap(
            purpose,
            "is of an unknown kind, so every kind that is loaded counts",
        );
        for module in modules {
            link_kind(gathering, purpose, module);
        }
    }
}

/// Needs the code for a kind of interface. Returns whether the kind is known.
fn link_kind(gathering: &mut Gathering, purpose: &Purpose, kind: &str) -> bool {
    if kind.is_empty() {
        return false;
    }
    if gathering.fact(purpose, &format!("kind {kind}")) {
        return true;
    }
    let matches = drivers::by_alias(gathering, &format!("rtnl-link-{kind}"));
    if !matches.is_empty() {
        gathering.code(purpose, &matches);
    }
    !matches.is_empty()
}
