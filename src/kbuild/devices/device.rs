//! A device as the user names it, and whether a driver's pattern matches it.

use crate::source::{Diagnostic, Result};

/// Fills the fields that a short name leaves out. Only a pattern's wildcard matches it.
const UNSAID: &str = "#";

pub struct Device {
    modalias: String,
    /// For a short name: the start of every pattern that names this vendor and product.
    named: Option<String>,
}

impl Device {
    /// From a modalias, or from `pci:8086:2725`, `usb:0403:6001`, `of:sony,imx219` or `acpi:INT3406`.
    pub fn parse(id: &str) -> Result<Device> {
        let examples = "give a modalias from /sys, or such as pci:8086:2725, usb:0403:6001, \
                        of:sony,imx219 or acpi:INT3406";
        let invalid = || Diagnostic::error(format!("{id} names no device")).note(examples);
        let parts = id.split_once(':').filter(|(_, rest)| !rest.is_empty());
        let (bus, rest) = parts.ok_or_else(invalid)?;
        let numbers = || {
            let number = |text: &str| u16::from_str_radix(text.trim_start_matches("0x"), 16).ok();
            let (vendor, product) = rest.split_once(':')?;
            number(vendor).zip(number(product))
        };
        let (named, unsaid): (_, &[&str]) = match bus {
            "pci" if !rest.starts_with('v') => {
                let (vendor, device) = numbers().ok_or_else(invalid)?;
                let named = format!("pci:v{vendor:08X}d{device:08X}");
                (named, &["sv", "sd", "bc", "sc", "i"])
            }
            "usb" if !rest.starts_with('v') => {
                let (vendor, product) = numbers().ok_or_else(invalid)?;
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
        })
    }

    fn whole(modalias: String) -> Device {
        Device {
            modalias,
            named: None,
        }
    }

    /// Whether it was named by vendor and product alone, which hides the drivers of whole classes.
    pub fn lacks_class(&self) -> bool {
        self.named.is_some()
    }

    /// `None` if the pattern does not match; and otherwise a rank, the lowest for the patterns that
    /// are most particular to this device.
    ///
    /// In a pattern, `*` and `?` are a shell's, and `{0100-01FF}` is a number in that range.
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
            return ends.find(|end| is_match(bytes, &modalias[..*end]));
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
            ([wanted, rest @ ..], [found, after @ ..]) if wanted == found || *wanted == b'?' => {
                (rest, after)
            }
            _ => match last_star {
                Some((rest, [_, after @ ..])) => *last_star.insert((rest, after)),
                _ => return false,
            },
        };
    }
}
