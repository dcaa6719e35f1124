//! The nodes that must have started before a node can: those above it, and those that it names as
//! its clocks, regulators, pins and so on. Linux itself waits for each of them.

use std::collections::VecDeque;

use super::devices::Devices;
use super::facts::{FACTS, Supplier};
use crate::kbuild::Node;

/// A node that is waited for, and the kind of property that names it or a node below it.
pub type Link<'t> = (Node<'t>, Option<&'static Supplier>);

/// The node itself, and all that it waits for at any distance. A node may come several times.
pub fn awaited_by<'t>(
    start: Node<'t>,
    devices: &Devices<'t, '_>,
    with_optional: bool,
) -> Vec<Link<'t>> {
    let mut links = Vec::new();
    let mut is_followed = vec![false; start.tree().nodes().len()];
    let mut waiting = VecDeque::from([(start, None)]);
    while let Some((node, kind)) = waiting.pop_front() {
        let Some(device) = devices.at(node) else {
            continue;
        };
        links.push((node, kind));
        // A regulator or a group of pins is only a part of the device above it.
        let inherited = kind.filter(|_| !device.has_driver());
        waiting.extend(node.parent().map(|parent| (parent, inherited)));
        if std::mem::replace(&mut is_followed[node.index()], true) {
            continue;
        }
        let mut parts = vec![node];
        while let Some(part) = parts.pop() {
            let counts = |(_, kind): &Link| with_optional || kind.is_none_or(|it| !it.is_optional);
            waiting.extend(named_by(part).into_iter().filter(counts));
            if device.has_driver() {
                let is_part = |it: &Node| devices.at(*it).is_some_and(|it| !it.has_driver());
                parts.extend(part.children().filter(is_part));
            }
        }
    }
    links
}

fn named_by(node: Node<'_>) -> Vec<Link<'_>> {
    let mut links = Vec::new();
    // The `gpios` of a hog are the numbers of its parent's lines.
    if node.has("gpio-hog") {
        return links;
    }
    for property in node.property_names() {
        let mut kinds = FACTS.supplier.iter();
        let kind = kinds.find(|kind| kind.property.matches(property));
        let Some(kind) = kind.filter(|kind| !kind.is_number) else {
            continue;
        };
        let mut cells = node.cells(property).skip(kind.skip);
        while let Some(phandle) = cells.next() {
            // A 0 leaves a place in the list empty.
            if phandle == 0 {
                continue;
            }
            let Some(provider) = node.tree().with_phandle(phandle) else {
                break;
            };
            links.push((provider, Some(kind)));
            let count = provider.cells(&kind.cells).next();
            let count = count.map_or(kind.numbers, |count| count as usize);
            cells.by_ref().take(count).for_each(drop);
        }
    }
    links
}
