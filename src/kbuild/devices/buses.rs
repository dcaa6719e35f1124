//! The buses whose tables are read, each with the fields of an entry in a driver's table.

use super::patterns::{self as of, Fields};
use crate::kbuild::c::{Entry, SourceFile};

pub struct Bus {
    /// As `MODULE_DEVICE_TABLE` takes it.
    pub name: &'static str,
    /// The first fields of its structure in include/linux/mod_devicetable.h.
    pub fields: &'static [&'static str],
    /// `None` for the entry that ends a table, and for one that cannot be worked out.
    patterns: fn(&mut Fields) -> Option<Vec<String>>,
}

#[rustfmt::skip]
const BUSES: &[Bus] = &[
    bus("pci", of::pci, &[
        "vendor", "device", "subvendor", "subdevice", "class", "class_mask", "driver_data",
        "override_only",
    ]),
    bus("usb", of::usb, &[
        "match_flags", "idVendor", "idProduct", "bcdDevice_lo", "bcdDevice_hi", "bDeviceClass",
        "bDeviceSubClass", "bDeviceProtocol", "bInterfaceClass", "bInterfaceSubClass",
        "bInterfaceProtocol", "bInterfaceNumber",
    ]),
    bus("of", of::devicetree, &["name", "type", "compatible"]),
    bus("acpi", of::acpi, &["id", "driver_data", "cls", "cls_msk"]),
    bus("pnp", of::pnp, &["id"]),
    bus("pnp_card", of::pnp_card, &["id", "driver_data", "devs"]),
    bus("hid", of::hid, &["bus", "group", "vendor", "product"]),
    bus("sdio", of::sdio, &["class", "vendor", "device"]),
    bus("virtio", of::virtio, &["device", "vendor"]),
    bus("serio", of::serio, &["type", "extra", "id", "proto"]),
    bus("hdaudio", of::hdaudio, &["vendor_id", "rev_id", "api_version"]),
    bus("mdio", of::mdio, &["phy_id", "phy_id_mask"]),
    bus("x86cpu", of::x86cpu, &["vendor", "family", "model", "steppings", "feature"]),
    bus("amba", of::amba, &["id", "mask"]),
    bus("bcma", of::bcma, &["manuf", "id", "rev", "class"]),
    bus("ccw", of::ccw, &["match_flags", "cu_type", "dev_type", "cu_model", "dev_model"]),
    bus("css", of::css, &["match_flags", "type"]),
    bus("dmi", of::dmi, &["callback", "ident", "matches"]),
    bus("eisa", of::eisa, &["sig"]),
    bus("fslmc", of::fsl_mc, &["vendor", "obj_type"]),
    bus("ieee1394", of::firewire, &["match_flags", "vendor_id", "model_id", "specifier_id", "version"]),
    bus("input", of::input, &["flags", "bustype", "vendor", "product", "version", "evbit", "keybit", "relbit", "absbit"]),
    bus("ishtp", of::ishtp, &["guid"]),
    bus("mei", of::mei, &["name", "uuid", "version"]),
    bus("pcmcia", of::pcmcia, &[
        "match_flags", "manf_id", "card_id", "func_id", "function", "device_no", "prod_id_hash",
    ]),
    bus("sdw", of::soundwire, &["mfg_id", "part_id", "sdw_version", "class_id"]),
    bus("ssam", of::surface, &["match_flags", "domain", "category", "target", "instance", "function"]),
    bus("ssb", of::ssb, &["vendor", "coreid", "revision"]),
    bus("tbsvc", of::thunderbolt, &["match_flags", "protocol_key", "protocol_id"]),
    bus("typec", of::typec, &["svid"]),
    bus("vio", of::vio, &["type", "compat"]),
    bus("vmbus", of::vmbus, &["guid"]),
    bus("auxiliary", of::named, &["name"]),
    bus("i2c", of::named, &["name"]),
    bus("mhi", of::named, &["chan"]),
    bus("platform", of::named, &["name"]),
    bus("rpmsg", of::named, &["name"]),
    bus("spi", of::named, &["name"]),
    bus("wmi", of::named, &["guid_string"]),
];

const fn bus(
    name: &'static str,
    patterns: fn(&mut Fields) -> Option<Vec<String>>,
    fields: &'static [&'static str],
) -> Bus {
    Bus {
        name,
        fields,
        patterns,
    }
}

impl Bus {
    pub fn named(name: &str) -> Option<&'static Bus> {
        BUSES.iter().find(|bus| bus.name == name)
    }

    pub fn patterns(&self, entry: &Entry, file: &mut SourceFile) -> Vec<String> {
        let mut fields = Fields {
            bus: self.name,
            names: self.fields,
            entry,
            file,
        };
        (self.patterns)(&mut fields).unwrap_or_default()
    }
}
