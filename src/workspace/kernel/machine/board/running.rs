//! What a running board needs besides the drivers of its devices: its family of SoCs, and the
//! clocks and interrupt controllers that start before there are devices, and so have none in /sys.

use super::drivers::Drivers;
use super::needs::family;
use crate::kbuild::Devicetree;
use crate::workspace::kernel::machine::description::Description;
use crate::workspace::kernel::machine::gathering::Gathering;
use crate::workspace::needs::{Purpose, Role};

/// A source with one of these starts its nodes by itself.
const EARLY_MACROS: [&str; 2] = ["CLK_OF_DECLARE", "IRQCHIP_DECLARE"];

pub fn gather_running(gathering: &mut Gathering, description: &Description) {
    if description.named("node", "/").is_none() {
        return;
    }
    let mut tree = Devicetree::default();
    for record in description.all("node") {
        let node = match record.name.as_str() {
            "/" => Devicetree::ROOT,
            path => tree.add_node(Devicetree::ROOT, path),
        };
        let compatibles = record.get("compatible").replace('|', "\0");
        tree.set_property(node, "compatible", compatibles.into());
    }
    family(gathering, "", tree.root());

    let mut drivers = Drivers::new(&gathering.code.kbuild, gathering.engine, gathering.index);
    for node in tree.root().children() {
        let mut driver = drivers.of(node, None, &[]);
        driver.retain(|each| {
            let text = drivers.sources.text(each.unit.stem());
            EARLY_MACROS.iter().any(|name| text.contains(name))
        });
        if !driver.is_empty() {
            let path = node.name();
            let label = path.rsplit('/').next().unwrap_or(path);
            let purpose = Purpose {
                is_built_in: true,
                ..Purpose::new(Role::Init, format!("an early device, {path}"), label)
            };
            gathering.code(&purpose, &driver);
        }
    }
}
