//! What is known of each enabled node of a board: the facts about it, and its driver.

use super::drivers::{Drivers, own_compatibles};
use super::facts::{FACTS, Row};
use crate::kbuild::{Child, Devicetree, Match, Node};

pub struct Device<'t, 'k> {
    pub node: Node<'t>,
    pub rows: Vec<&'static Row>,
    /// One of these units drives it.
    pub driver: Vec<Match<'k>>,
    /// The devices that its driver makes.
    pub children: Vec<Child>,
    /// It is no fault if it has no driver.
    is_passive: bool,
}

/// By the indexes of their nodes. A node that is not enabled has none.
pub struct Devices<'t, 'k>(Vec<Option<Device<'t, 'k>>>);

impl<'t, 'k> Devices<'t, 'k> {
    pub fn of(tree: &'t Devicetree, drivers: &mut Drivers<'k>) -> Devices<'t, 'k> {
        let mut devices = Devices(Vec::new());
        for node in tree.nodes() {
            let parent = node.parent().and_then(|parent| devices.at(parent));
            let device = node.is_enabled().then(|| Device::of(node, parent, drivers));
            devices.0.push(device);
        }
        devices
    }

    pub fn at(&self, node: Node) -> Option<&Device<'t, 'k>> {
        self.0[node.index()].as_ref()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Device<'t, 'k>> {
        self.0.iter().flatten()
    }
}

impl<'t, 'k> Device<'t, 'k> {
    fn of(node: Node<'t>, parent: Option<&Device>, drivers: &mut Drivers<'k>) -> Device<'t, 'k> {
        let bus = parent.and_then(|it| it.rows.iter().find_map(|row| row.bus.as_deref()));
        let mut rows = Vec::from_iter(FACTS.node.iter().filter(|row| row.fits(node, bus)));
        let mut driver = Vec::new();
        let mut is_passive = rows.iter().any(|it| it.is_passive || !it.may_be.is_empty());
        is_passive |= own_compatibles(node).count() < node.compatibles().count();
        // The root's compatibles name the board, which is no device.
        if let Some(parent) = parent
            && !rows.iter().any(|row| row.is_whole || row.is_left_alone)
        {
            driver = drivers.of(node, bus, &parent.children);
            if driver.is_empty() && !rows.iter().any(|row| row.is_passive) {
                driver = drivers.looking_up(node, bus);
                is_passive |= !driver.is_empty();
                // Each family has its own code in arch/, which comes with that family's option.
                driver.retain(|it| !it.unit.stem().starts_with("arch/"));
            }
            // A controller may have a table of the chips that it can talk to.
            let is_own = |it: &Match| {
                parent
                    .driver
                    .iter()
                    .all(|above| above.unit.stem() != it.unit.stem())
            };
            if driver.iter().any(is_own) {
                driver.retain(is_own);
            }
        }
        let is_meant = |it: &Match| rows.iter().any(|row| row.prefers.matches(it.unit.stem()));
        if driver.iter().any(is_meant) {
            driver.retain(is_meant);
        }
        rows.retain(|row| row.fits_driver(driver.iter().map(|it| it.unit.stem())));
        Device {
            node,
            rows,
            children: drivers.children(node, &driver),
            driver,
            is_passive,
        }
    }

    pub fn has_driver(&self) -> bool {
        !self.driver.is_empty() || self.rows.iter().any(|row| row.is_whole)
    }

    /// Whether it is a device that nothing in the tree drives.
    pub fn lacks_driver(&self) -> bool {
        let is_device = self.node.parent().is_some() && self.node.has("compatible");
        is_device && !self.is_passive && !self.has_driver()
    }

    /// Whether it has no compatible or property that gives its driver away, as a PHY may not.
    pub fn tells_only_when_asked(&self) -> bool {
        let is_open = self.rows.iter().any(|row| !row.may_be.is_empty());
        is_open && !self.has_driver()
    }

    /// The names of the modules that claim it.
    pub fn modules(&self) -> Vec<String> {
        let mut names = Vec::from_iter(self.driver.iter().map(|it| it.unit.module()));
        names.sort_unstable();
        names.dedup();
        names
    }
}
