//! The nodes whose drivers must be built in: the console, the disks, what every kernel starts with,
//! and all that these wait for.

use rustc_hash::FxHashMap;

use super::devices::Devices;
use super::facts::{Start, Supplier};
use super::suppliers::awaited_by;
use crate::kbuild::{Devicetree, Node};
use crate::workspace::needs::Role;

/// Why a node must start.
pub struct BootRole {
    pub role: Role,
    /// Whether it has that role itself, and is not just waited for.
    pub is_direct: bool,
    /// What others take from it.
    pub supplies: Vec<&'static Supplier>,
}

/// By the indexes of the nodes. Without an initramfs, the root may also be on USB or PCI.
pub fn causes(
    devices: &Devices,
    console: Option<Node>,
    has_initramfs: bool,
) -> FxHashMap<usize, BootRole> {
    let mut starts = Vec::from_iter(console.map(|node| (node, Role::Console)));
    for (start, role) in [(Start::Root, Role::Root), (Start::Init, Role::Init)] {
        for device in devices.iter() {
            let leads_to_disks = device.rows.iter().any(|row| !row.disks.is_empty());
            if device.rows.iter().any(|row| row.starts == Some(start))
                || (start == Start::Root && leads_to_disks && !has_initramfs)
            {
                starts.push((device.node, role));
            }
        }
    }
    let mut causes = FxHashMap::default();
    let cause = |role, is_direct| BootRole {
        role,
        is_direct,
        supplies: Vec::new(),
    };
    for (node, role) in &starts {
        causes.entry(node.index()).or_insert(cause(*role, true));
    }
    // What only an optional link leads to is built in as well, but is not vital.
    for with_optional in [false, true] {
        for (start, role) in &starts {
            let role = if with_optional { Role::Device } else { *role };
            for (node, kind) in awaited_by(*start, devices, with_optional) {
                let known = causes.entry(node.index()).or_insert(cause(role, false));
                known.supplies.extend(kind);
            }
        }
    }
    causes
}

/// The node that `stdout-path` names, or else the first serial port.
pub fn console(tree: &Devicetree) -> Option<Node<'_>> {
    let chosen = tree.root().child("chosen");
    let path = chosen.and_then(|it| it.string("stdout-path").or(it.string("linux,stdout-path")));
    // The port's settings follow a colon.
    let path = path
        .and_then(|it| it.split(':').next())
        .unwrap_or("serial0");
    tree.at(path).filter(|node| node.is_enabled())
}
