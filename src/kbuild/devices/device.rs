//! A device as the user names it, and whether a driver's pattern matches it.

use crate::source::{Diagnostic, Result};

/// Fills the fields that a short name leaves out. Only a pattern's wildcard matches it.
const UNSAID: &str = "#";

pub struct Device {
    modalias: String,
    /// For a short name: the start of every pattern that names this vendor and product.
    named: Option<String>,
    lacks_class: bool,
}

impl Device {
    /// From a modalias, or from `pci:8086:2725`, `usb:0403:6001`, `of:sony,imx219` or `acpi:INT3406`.
    /// A PCI device's class may follow, with or without its interface: `pci:144d:a808:0108`.
    pub fn parse(id: &str) -> Result<Device> {
        let examples = "give a modalias from /sys, or such as pci:8086:2725, usb:0403:6001, \
                        of:sony,imx219 or acpi:INT3406";
        let invalid = || Diagnostic::error(format!("{id} names no device")).note(examples);
        let parts = id.split_once(':').filter(|(_, rest)| !rest.is_empty());
        let (bus, rest) = parts.ok_or_else(invalid)?;
        let numbers = |text: &str| {
            let number = |text: &str| u16::from_str_radix(text.trim_start_matches("0x"), 16).ok();
            let (vendor, product) = text.split_once(':')?;
            number(vendor).zip(number(product))
        };
        let (named, unsaid): (_, &[&str]) = match bus {
            "pci" if !rest.starts_with('v') => {
                let with_class = rest.rsplit_once(':').filter(|(ids, _)| ids.contains(':'));
                let ids = with_class.map_or(rest, |(ids, _)| ids);
                let (vendor, device) = numbers(ids).ok_or_else(invalid)?;
                let named = format!("pci:v{vendor:08X}d{device:08X}");
                if let Some((_, class)) = with_class {
                    return Device::with_pci_class(named, class).ok_or_else(invalid);
                }
                (named, &["sv", "sd", "bc", "sc", "i"])
            }
            "usb" if !rest.starts_with('v') => {
                let (vendor, product) = numbers(rest).ok_or_else(invalid)?;
                let named = format!("usb:v{vendor:04X}p{product:04X}");
                (named, &["d0000dc", "dsc", "dp", "ic", "isc", "ip", "in"])
            }
            "of" if !(rest.starts_with('N') && rest.contains('T')) => {
                return Ok(Device::whole(format!("of:N{UNSAID}T{UNSAID}C{rest}")));
            }
            "acpi" if !rest.ends_with(':') => return Ok(Device::whole(format!("{id}:"))),
            _ => return Ok(Device::whole(id.into())),
        };
        Ok(Device {
            modalias: format!("{named}{}{UNSAID}", unsaid.join(UNSAID)),
            named: Some(named),
            lacks_class: true,
        })
    }

    fn with_pci_class(named: String, class: &str) -> Option<Device> {
        if ![4, 6].contains(&class.len()) || !class.bytes().all(|it| it.is_ascii_hexdigit()) {
            return None;
        }
        let class = format!("{:?<6}", class.to_uppercase());
        let [base, subclass, interface] = [0, 2, 4].map(|at| &class[at..at + 2]);
        Some(Device {
            modalias: format!("{named}sv{UNSAID}sd{UNSAID}bc{base}sc{subclass}i{interface}"),
            named: Some(named),
            lacks_class: false,
        })
    }

    fn whole(modalias: String) -> Device {
        Device {
            modalias,
            named: None,
            lacks_class: false,
        }
    }

    /// Whether it was named by vendor and product alone, which hides the drivers of whole classes.
    pub fn lacks_class(&self) -> bool {
        self.lacks_class
    }

    /// `None` if the pattern does not match; and otherwise a rank, the lowest for the patterns that
    /// are most particular to this device.
    ///
    /// In a pattern, `*` and `?` are a shell's, and `{0100-01FF}` is a number in that range.
    /// In the modalias, `?` is a digit that is not known, and matches any.
    pub fn matches(&self, pattern: &str) -> Option<usize> {
        if self
            .named
            .as_ref()
            .is_some_and(|it| pattern.starts_with(it))
        {
            return Some(0);
        }
        let (modalias, bytes) = (self.modalias.as_bytes(), pattern.as_bytes());
        if modalias.starts_with(b"of:") && pattern.starts_with("of:") {
            // A node lists what it is compatible with, each after a C, the most particular first.
            let ends = self.modalias.match_indices('C').map(|(index, _)| index);
            let mut ends = ends.chain([modalias.len()]);
            let end = ends.find(|end| is_match(bytes, &modalias[..*end]))?;
            // As in the kernel, a node's type counts after all of those, and its name last.
            return Some(match pattern.split_once('T') {
                _ if ["*C", ")C", ">C"].iter().any(|it| pattern.contains(it)) => end,
                Some((_, "*")) => modalias.len() + 2,
                _ => modalias.len() + 1,
            });
        }
        if !is_match(bytes, modalias) {
            return None;
        }
        // On PCI, USB and HID, a pattern for a whole class leaves the product open.
        let is_for_a_class =
            pattern.contains("d*sv") || pattern.contains("p*d{") || pattern.ends_with("v*p*");
        Some(is_for_a_class.into())
    }
}

/// Wildcard matching that goes back only to the last star, and so takes no exponential time.
fn is_match(mut pattern: &[u8], mut text: &[u8]) -> bool {
    let mut last_star: Option<(&[u8], &[u8])> = None;
    loop {
        (pattern, text) = match (pattern, text) {
            ([], []) => return true,
            ([b'*', rest @ ..], _) => *last_star.insert((rest, text)),
            ([b'{', _, _, _, _, b'-', _, _, _, _, b'}', rest @ ..], [_, _, _, _, after @ ..])
                if (&pattern[1..5]..=&pattern[6..10]).contains(&&text[..4]) =>
            {
                (rest, after)
            }
            ([wanted, rest @ ..], [found, after @ ..])
                if wanted == found || [wanted, found].contains(&&b'?') =>
            {
                (rest, after)
            }
            _ => match last_star {
                Some((rest, [_, after @ ..])) => *last_star.insert((rest, after)),
                _ => return false,
            },
        };
    }
}
