//! For each bus, the fields of an entry in a driver's table, and the pattern of modaliases that the
//! entry matches. The patterns are those that `modinfo` shows for Linux 6.1 and 6.12.

use crate::kbuild::c::{Entry, SourceFile};

pub struct Bus {
    /// As `MODULE_DEVICE_TABLE` takes it.
    pub name: &'static str,
    /// The first fields of its structure in include/linux/mod_devicetable.h.
    pub fields: &'static [&'static str],
    /// `None` for the entry that ends a table, and for one that cannot be worked out.
    patterns: fn(&mut Fields) -> Option<Vec<String>>,
}

struct Fields<'f, 'h, 'a> {
    bus: &'f Bus,
    entry: &'f Entry,
    file: &'f mut SourceFile<'h, 'a>,
}

const ANY: u64 = u64::MAX;

#[rustfmt::skip]
const BUSES: &[Bus] = &[
    bus("pci", pci, &[
        "vendor", "device", "subvendor", "subdevice", "class", "class_mask", "driver_data",
        "override_only",
    ]),
    bus("usb", usb, &[
        "match_flags", "idVendor", "idProduct", "bcdDevice_lo", "bcdDevice_hi", "bDeviceClass",
        "bDeviceSubClass", "bDeviceProtocol", "bInterfaceClass", "bInterfaceSubClass",
        "bInterfaceProtocol", "bInterfaceNumber",
    ]),
    bus("of", devicetree, &["name", "type", "compatible"]),
    bus("acpi", acpi, &["id", "driver_data", "cls", "cls_msk"]),
    bus("pnp", pnp, &["id"]),
    bus("pnp_card", pnp_card, &["id", "driver_data", "devs"]),
    bus("hid", hid, &["bus", "group", "vendor", "product"]),
    bus("sdio", sdio, &["class", "vendor", "device"]),
    bus("virtio", virtio, &["device", "vendor"]),
    bus("serio", serio, &["type", "extra", "id", "proto"]),
    bus("hdaudio", hdaudio, &["vendor_id", "rev_id", "api_version"]),
    bus("mdio", mdio, &["phy_id", "phy_id_mask"]),
    bus("x86cpu", x86cpu, &["vendor", "family", "model", "steppings", "feature"]),
    bus("auxiliary", named, &["name"]),
    bus("i2c", named, &["name"]),
    bus("mhi", named, &["chan"]),
    bus("platform", named, &["name"]),
    bus("rpmsg", named, &["name"]),
    bus("spi", named, &["name"]),
    bus("wmi", named, &["guid_string"]),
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
        let bus = self;
        (self.patterns)(&mut Fields { bus, entry, file }).unwrap_or_default()
    }
}

impl Fields<'_, '_, '_> {
    fn number(&mut self, name: &str) -> Option<u64> {
        self.entry.number(self.file, name)
    }

    fn string(&mut self, name: &str) -> Option<String> {
        self.entry.string(self.file, name)
    }

    /// The first `N` fields, unless all of them are 0.
    fn numbers<const N: usize>(&mut self) -> Option<[u64; N]> {
        let mut numbers = [0; N];
        for (number, name) in numbers.iter_mut().zip(self.bus.fields) {
            *number = self.number(name)?;
        }
        (numbers != [0; N]).then_some(numbers)
    }
}

fn hex(number: u64, digits: usize) -> String {
    format!("{:0digits$X}", number & ((1 << (4 * digits)) - 1))
}

fn hex_if(is_matched: bool, number: u64, digits: usize) -> String {
    if is_matched {
        hex(number, digits)
    } else {
        "*".into()
    }
}

/// `any` is the bus's value for "matches all".
fn hex_unless(any: u64, number: u64, digits: usize) -> String {
    hex_if(hex(number, digits) != hex(any, digits), number, digits)
}

fn pci(fields: &mut Fields) -> Option<Vec<String>> {
    let [ids @ .., class, mask] = fields.numbers::<6>()?;
    // Such an entry is for VFIO, and binds only when an administrator asks for it.
    if fields.number("override_only") != Some(0) {
        return None;
    }
    let [v, d, sv, sd] = ids.map(|id| hex_unless(ANY, id, 8));
    let [bc, sc, i] = [16, 8, 0].map(|by| hex_if((mask >> by) & 0xFF != 0, class >> by, 2));
    Some(vec![format!("pci:v{v}d{d}sv{sv}sd{sd}bc{bc}sc{sc}i{i}")])
}

fn usb(fields: &mut Fields) -> Option<Vec<String>> {
    // Each bit of the flags says whether one of the other fields counts.
    let [flags, values @ ..] = fields.numbers::<12>()?;
    let counts = |index: usize| flags & (1 << index) != 0;
    let field = |index: usize, digits| hex_if(counts(index), values[index], digits);
    let [vendor, product, lowest, highest, class, _, _, interface, ..] = values;
    if vendor | product | class | interface == 0 {
        return None;
    }
    let lowest = hex(if counts(2) { lowest } else { 0 }, 4);
    let highest = hex(if counts(3) { highest } else { ANY }, 4);
    let (v, p) = (field(0, 4), field(1, 4));
    let mut pattern = format!("usb:v{v}p{p}d{{{lowest}-{highest}}}");
    for (label, index) in ["dc", "dsc", "dp", "ic", "isc", "ip", "in"].iter().zip(4..) {
        pattern += &format!("{label}{}", field(index, 2));
    }
    // Old kernels end the modalias before the interface's number.
    Some(vec![pattern.replace("in*", "*")])
}

fn devicetree(fields: &mut Fields) -> Option<Vec<String>> {
    let (name, kind) = (fields.string("name")?, fields.string("type")?);
    let compatible = fields.string("compatible")?.replace(' ', "_");
    let or_any = |text: &str| if text.is_empty() { "*" } else { text }.replace(' ', "_");
    let node = format!("of:N{}T{}", or_any(&name), or_any(&kind));
    let pattern = match &*compatible {
        "" if name.is_empty() && kind.is_empty() => return None,
        "" => node,
        _ => format!("{}*C{compatible}", node.trim_end_matches('*')),
    };
    Some(vec![pattern])
}

fn acpi(fields: &mut Fields) -> Option<Vec<String>> {
    let mut id = fields.string("id")?;
    if id.is_empty() {
        let (class, mask) = (fields.number("cls")?, fields.number("cls_msk")?);
        if class == 0 {
            return None;
        }
        let byte = |by: u32| hex_if((mask >> by) & 0xFF != 0, class >> by, 2).replace('*', "??");
        id = [16, 8, 0].map(byte).concat();
    }
    Some(vec![format!("acpi*:{id}:*")])
}

fn pnp(fields: &mut Fields) -> Option<Vec<String>> {
    Some(pnp_patterns(&[fields.string("id")?]))
}

fn pnp_card(fields: &mut Fields) -> Option<Vec<String>> {
    Some(pnp_patterns(&fields.entry.strings_in("devs")))
}

/// ACPI finds Plug and Play devices too.
fn pnp_patterns(ids: &[String]) -> Vec<String> {
    let both = |id: &String| {
        let acpi = format!("acpi*:{}:*", id.to_uppercase());
        [format!("pnp:d{id}*"), acpi]
    };
    let ids = ids.iter().filter(|id| !id.is_empty());
    ids.flat_map(both).collect()
}

fn hid(fields: &mut Fields) -> Option<Vec<String>> {
    let [bus, group, ids @ ..] = fields.numbers::<4>()?;
    let (b, g) = (hex_unless(ANY, bus, 4), hex_unless(0, group, 4));
    let [v, p] = ids.map(|id| hex_unless(ANY, id, 8));
    Some(vec![format!("hid:b{b}g{g}v{v}p{p}")])
}

fn sdio(fields: &mut Fields) -> Option<Vec<String>> {
    let [class, ids @ ..] = fields.numbers::<3>()?;
    let (c, [v, d]) = (
        hex_unless(ANY, class, 2),
        ids.map(|id| hex_unless(ANY, id, 4)),
    );
    Some(vec![format!("sdio:c{c}v{v}d{d}")])
}

fn virtio(fields: &mut Fields) -> Option<Vec<String>> {
    let [d, v] = fields.numbers()?.map(|id| hex_unless(ANY, id, 8));
    Some(vec![format!("virtio:d{d}v{v}")])
}

fn serio(fields: &mut Fields) -> Option<Vec<String>> {
    let [ty, ex, id, pr] = fields.numbers()?.map(|id| hex_unless(ANY, id, 2));
    Some(vec![format!("serio:ty{ty}pr{pr}id{id}ex{ex}")])
}

fn hdaudio(fields: &mut Fields) -> Option<Vec<String>> {
    let [ids @ .., api] = fields.numbers::<3>()?;
    let ([v, r], a) = (ids.map(|id| hex_unless(0, id, 8)), hex_unless(0, api, 2));
    Some(vec![format!("hdaudio:v{v}r{r}a{a}")])
}

fn mdio(fields: &mut Fields) -> Option<Vec<String>> {
    let [id, mask] = fields.numbers()?;
    let bit = |by: u32| match ((mask >> by) & 1, (id >> by) & 1) {
        (0, _) => '?',
        (_, 0) => '0',
        _ => '1',
    };
    let bits: String = (0..32).rev().map(bit).collect();
    Some(vec![format!("mdio:{bits}")])
}

fn x86cpu(fields: &mut Fields) -> Option<Vec<String>> {
    let mut number = |name| fields.number(name);
    let (vendor, family) = (number("vendor")?, number("family")?);
    let (model, feature) = (number("model")?, number("feature")?);
    if vendor | family | model | feature == 0 {
        return None;
    }
    let ven = hex_unless(ANY, vendor, 4);
    let [fam, model, feature] = [family, model, feature].map(|id| hex_unless(0, id, 4));
    let pattern = format!("cpu:type:x86,ven{ven}fam{fam}mod{model}:feature:*{feature}*");
    Some(vec![pattern])
}

/// A bus whose devices go by a name.
fn named(fields: &mut Fields) -> Option<Vec<String>> {
    let name = fields.string(fields.bus.fields[0])?;
    (!name.is_empty()).then(|| vec![format!("{}:{name}", fields.bus.name)])
}
