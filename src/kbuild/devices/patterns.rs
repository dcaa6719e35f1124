//! For each bus, the patterns of modaliases that an entry in a driver's table matches. They are
//! those that `modinfo` shows for Linux 6.1 and 6.12.

use crate::kbuild::c::{Entry, SourceFile};

/// An entry, with what it takes to work out its values.
pub struct Fields<'f, 'h, 'a> {
    pub bus: &'static str,
    pub names: &'static [&'static str],
    pub entry: &'f Entry,
    pub file: &'f mut SourceFile<'h, 'a>,
}

const ANY: u64 = u64::MAX;

/// The fields of a DMI modalias, in its order.
const DMI_FIELDS: [(&str, &str); 14] = [
    ("bvn", "DMI_BIOS_VENDOR"),
    ("bvr", "DMI_BIOS_VERSION"),
    ("bd", "DMI_BIOS_DATE"),
    ("br", "DMI_BIOS_RELEASE"),
    ("efr", "DMI_EC_FIRMWARE_RELEASE"),
    ("svn", "DMI_SYS_VENDOR"),
    ("pn", "DMI_PRODUCT_NAME"),
    ("pvr", "DMI_PRODUCT_VERSION"),
    ("rvn", "DMI_BOARD_VENDOR"),
    ("rn", "DMI_BOARD_NAME"),
    ("rvr", "DMI_BOARD_VERSION"),
    ("cvn", "DMI_CHASSIS_VENDOR"),
    ("ct", "DMI_CHASSIS_TYPE"),
    ("cvr", "DMI_CHASSIS_VERSION"),
];

impl Fields<'_, '_, '_> {
    fn number(&mut self, name: &str) -> Option<u64> {
        self.entry.number(self.file, name)
    }

    fn string(&mut self, name: &str) -> Option<String> {
        self.entry.string(self.file, name)
    }

    /// The members of an array, or the bytes of a GUID.
    fn array<const N: usize>(&mut self, name: &str) -> Option<[u64; N]> {
        let mut numbers = self.file.numbers(self.entry.field(name))?;
        numbers.resize(N, 0);
        numbers.try_into().ok()
    }

    /// The first `N` fields, unless all of them are 0.
    fn numbers<const N: usize>(&mut self) -> Option<[u64; N]> {
        let mut numbers = [0; N];
        for (number, name) in numbers.iter_mut().zip(self.names) {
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

pub fn pci(fields: &mut Fields) -> Option<Vec<String>> {
    let [ids @ .., class, mask] = fields.numbers::<6>()?;
    // Such an entry is for VFIO, and binds only when an administrator asks for it.
    if fields.number("override_only") != Some(0) {
        return None;
    }
    let [v, d, sv, sd] = ids.map(|id| hex_unless(ANY, id, 8));
    let [bc, sc, i] = [16, 8, 0].map(|by| hex_if((mask >> by) & 0xFF != 0, class >> by, 2));
    Some(vec![format!("pci:v{v}d{d}sv{sv}sd{sd}bc{bc}sc{sc}i{i}")])
}

pub fn usb(fields: &mut Fields) -> Option<Vec<String>> {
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

pub fn devicetree(fields: &mut Fields) -> Option<Vec<String>> {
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

pub fn acpi(fields: &mut Fields) -> Option<Vec<String>> {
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

pub fn pnp(fields: &mut Fields) -> Option<Vec<String>> {
    Some(pnp_patterns(&[fields.string("id")?]))
}

pub fn pnp_card(fields: &mut Fields) -> Option<Vec<String>> {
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

pub fn hid(fields: &mut Fields) -> Option<Vec<String>> {
    let [bus, group, ids @ ..] = fields.numbers::<4>()?;
    let (b, g) = (hex_unless(ANY, bus, 4), hex_unless(0, group, 4));
    let [v, p] = ids.map(|id| hex_unless(ANY, id, 8));
    Some(vec![format!("hid:b{b}g{g}v{v}p{p}")])
}

pub fn sdio(fields: &mut Fields) -> Option<Vec<String>> {
    let [class, ids @ ..] = fields.numbers::<3>()?;
    let (c, [v, d]) = (
        hex_unless(ANY, class, 2),
        ids.map(|id| hex_unless(ANY, id, 4)),
    );
    Some(vec![format!("sdio:c{c}v{v}d{d}")])
}

pub fn virtio(fields: &mut Fields) -> Option<Vec<String>> {
    let [d, v] = fields.numbers()?.map(|id| hex_unless(ANY, id, 8));
    Some(vec![format!("virtio:d{d}v{v}")])
}

pub fn serio(fields: &mut Fields) -> Option<Vec<String>> {
    let [ty, ex, id, pr] = fields.numbers()?.map(|id| hex_unless(ANY, id, 2));
    Some(vec![format!("serio:ty{ty}pr{pr}id{id}ex{ex}")])
}

pub fn hdaudio(fields: &mut Fields) -> Option<Vec<String>> {
    let [ids @ .., api] = fields.numbers::<3>()?;
    let ([v, r], a) = (ids.map(|id| hex_unless(0, id, 8)), hex_unless(0, api, 2));
    Some(vec![format!("hdaudio:v{v}r{r}a{a}")])
}

pub fn mdio(fields: &mut Fields) -> Option<Vec<String>> {
    let [id, mask] = fields.numbers()?;
    let bit = |by: u32| match ((mask >> by) & 1, (id >> by) & 1) {
        (0, _) => '?',
        (_, 0) => '0',
        _ => '1',
    };
    let bits: String = (0..32).rev().map(bit).collect();
    Some(vec![format!("mdio:{bits}")])
}

pub fn x86cpu(fields: &mut Fields) -> Option<Vec<String>> {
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
pub fn named(fields: &mut Fields) -> Option<Vec<String>> {
    let name = fields.string(fields.names[0])?;
    (!name.is_empty()).then(|| vec![format!("{}:{name}", fields.bus)])
}

/// Each label with its number, or with a star if its bit of the flags is clear.
fn flagged(flags: u64, fields: &[(&str, u64, u64, usize)]) -> String {
    let mut text = String::new();
    for (label, bit, number, digits) in fields {
        text += &format!("{label}{}", hex_if(flags & bit != 0, *number, *digits));
    }
    text
}

/// As it is written, with its first three groups in little-endian order.
fn guid(bytes: [u64; 16]) -> Option<String> {
    let groups: [&[usize]; 5] = [
        &[3, 2, 1, 0],
        &[5, 4],
        &[7, 6],
        &[8, 9],
        &[10, 11, 12, 13, 14, 15],
    ];
    let groups = groups.map(|group| String::from_iter(group.iter().map(|at| hex(bytes[*at], 2))));
    (bytes != [0; 16]).then(|| groups.join("-"))
}

pub fn amba(fields: &mut Fields) -> Option<Vec<String>> {
    let [id, mask] = fields.numbers()?;
    let mut patterns = vec!["amba:d".to_owned()];
    for by in (0..8).rev().map(|digit| 4 * digit) {
        let mask = (mask >> by) & 0xF;
        let fitting = (0..16).filter(|digit| digit & mask == (id >> by) & mask);
        let digits = match mask {
            0 => vec!["?".to_owned()],
            _ => fitting.map(|digit| hex(digit, 1)).collect(),
        };
        let longer =
            |start: &String| Vec::from_iter(digits.iter().map(|it| format!("{start}{it}")));
        patterns = patterns.iter().flat_map(longer).take(256).collect();
    }
    Some(patterns)
}

pub fn bcma(fields: &mut Fields) -> Option<Vec<String>> {
    let [maker, id, revision, class] = fields.numbers()?;
    let [m, id] = [maker, id].map(|it| hex_unless(ANY, it, 4));
    let [rev, cl] = [revision, class].map(|it| hex_unless(ANY, it, 2));
    Some(vec![format!("bcma:m{m}id{id}rev{rev}cl{cl}")])
}

pub fn ssb(fields: &mut Fields) -> Option<Vec<String>> {
    let [vendor, core, revision] = fields.numbers()?;
    let [v, id] = [vendor, core].map(|it| hex_unless(ANY, it, 4));
    Some(vec![format!(
        "ssb:v{v}id{id}rev{}",
        hex_unless(ANY, revision, 2)
    )])
}

pub fn ccw(fields: &mut Fields) -> Option<Vec<String>> {
    let [flags, unit, device, unit_model, model] = fields.numbers()?;
    let parts = [
        ("t", 1, unit, 4),
        ("m", 2, unit_model, 2),
        ("dt", 4, device, 4),
        ("dm", 8, model, 2),
    ];
    Some(vec![format!("ccw:{}", flagged(flags, &parts))])
}

pub fn css(fields: &mut Fields) -> Option<Vec<String>> {
    let [_, kind] = fields.numbers()?;
    Some(vec![format!("css:t{kind:X}")])
}

pub fn dmi(fields: &mut Fields) -> Option<Vec<String>> {
    let calls = fields
        .entry
        .calls_in("matches", &["DMI_MATCH", "DMI_EXACT_MATCH"]);
    let mut pattern = String::new();
    for (label, name) in DMI_FIELDS {
        for arguments in &calls {
            if let [slot, value] = &arguments[..]
                && slot.first().is_some_and(|it| it.text == name)
            {
                let mut text = fields.file.string(value)?;
                text.retain(|c| c.is_ascii_graphic() && c != ':');
                pattern += &format!(":{label}*{text}*");
            }
        }
    }
    (!pattern.is_empty()).then(|| vec![format!("dmi*{pattern}:")])
}

pub fn eisa(fields: &mut Fields) -> Option<Vec<String>> {
    let signature = fields.string("sig").filter(|it| !it.is_empty())?;
    Some(vec![format!("eisa:s{signature}*")])
}

pub fn fsl_mc(fields: &mut Fields) -> Option<Vec<String>> {
    let vendor = fields.number("vendor").filter(|it| *it != 0)?;
    let kind = fields.string("obj_type")?;
    Some(vec![format!("fsl-mc:v{}d{kind}", hex(vendor, 8))])
}

pub fn firewire(fields: &mut Fields) -> Option<Vec<String>> {
    let [flags, vendor, model, specifier, version] = fields.numbers()?;
    let parts = [
        ("ven", 1, vendor, 8),
        ("mo", 2, model, 8),
        ("sp", 4, specifier, 8),
        ("ver", 8, version, 8),
    ];
    Some(vec![format!("ieee1394:{}", flagged(flags, &parts))])
}

pub fn input(fields: &mut Fields) -> Option<Vec<String>> {
    let mut number = |name| fields.number(name);
    let flags = number("flags")?;
    let ids = [
        ("b", 1, number("bustype")?, 4),
        ("v", 2, number("vendor")?, 4),
        ("p", 4, number("product")?, 4),
        ("e", 8, number("version")?, 4),
    ];
    let mut pattern = format!("input:{}-", flagged(flags, &ids));
    for (label, name) in [
        ("e", "evbit"),
        ("k", "keybit"),
        ("r", "relbit"),
        ("a", "absbit"),
    ] {
        let mut bits = Vec::new();
        for arguments in fields.entry.calls_in(name, &["BIT_MASK", "BIT"]) {
            bits.push(fields.file.number(arguments.first()?)?);
        }
        bits.sort_unstable();
        pattern += &format!("{label}*");
        pattern.extend(bits.iter().map(|bit| format!("{bit:X},*")));
    }
    // A handler for all devices has no flags, and only its private data tells it from the end.
    (!fields.entry.is_empty()).then(|| vec![pattern + "m*"])
}

pub fn ishtp(fields: &mut Fields) -> Option<Vec<String>> {
    Some(vec![format!("ishtp:{{{}}}", guid(fields.array("guid")?)?)])
}

pub fn mei(fields: &mut Fields) -> Option<Vec<String>> {
    let uuid = guid(fields.array("uuid")?)?.to_lowercase();
    let version = hex_unless(ANY, fields.number("version")?, 2);
    Some(vec![format!("mei:*:{uuid}:{version}:*")])
}

pub fn pcmcia(fields: &mut Fields) -> Option<Vec<String>> {
    let [flags, maker, card, class, function, device] = fields.numbers()?;
    let [a, b, c, d] = fields.array("prod_id_hash")?;
    #[rustfmt::skip]
    let parts = [
        ("m", 1, maker, 4), ("c", 2, card, 4), ("f", 4, class, 2), ("fn", 8, function, 2),
        ("pfn", 0x100, device, 2),
        ("pa", 0x10, a, 8), ("pb", 0x20, b, 8), ("pc", 0x40, c, 8), ("pd", 0x80, d, 8),
    ];
    Some(vec![format!("pcmcia:{}", flagged(flags, &parts))])
}

pub fn soundwire(fields: &mut Fields) -> Option<Vec<String>> {
    let [maker, part, version, class] = fields.numbers()?;
    let [m, p] = [maker, part].map(|it| hex_unless(0, it, 4));
    let [v, c] = [version, class].map(|it| hex_unless(0, it, 2));
    Some(vec![format!("sdw:m{m}p{p}v{v}c{c}")])
}

pub fn surface(fields: &mut Fields) -> Option<Vec<String>> {
    let [flags, domain, category, target, instance, function] = fields.numbers()?;
    let rest = [
        ("t", 1, target, 2),
        ("i", 2, instance, 2),
        ("f", 4, function, 2),
    ];
    let [d, c] = [domain, category].map(|it| hex(it, 2));
    Some(vec![format!("ssam:d{d}c{c}{}", flagged(flags, &rest))])
}

pub fn thunderbolt(fields: &mut Fields) -> Option<Vec<String>> {
    let key = fields.string("protocol_key").filter(|it| !it.is_empty())?;
    let id = hex_unless(0, fields.number("protocol_id")?, 8);
    Some(vec![format!("tbsvc:k{key}p{id}v*")])
}

pub fn typec(fields: &mut Fields) -> Option<Vec<String>> {
    let [vendor] = fields.numbers()?;
    Some(vec![format!("typec:id{}*", hex(vendor, 4))])
}

pub fn vio(fields: &mut Fields) -> Option<Vec<String>> {
    let kind = fields.string("type").filter(|it| !it.is_empty())?;
    let pattern = format!("vio:T{kind}S{}*", fields.string("compat")?);
    Some(vec![pattern.replace(' ', "_")])
}

pub fn vmbus(fields: &mut Fields) -> Option<Vec<String>> {
    let bytes: [u64; 16] = fields.array("guid")?;
    let digits = String::from_iter(bytes.map(|byte| hex(byte, 2))).to_lowercase();
    (bytes != [0; 16]).then(|| vec![format!("vmbus:{digits}")])
}
