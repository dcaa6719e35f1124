//! One device as lsusb prints it. With `-v`, its descriptors give a modalias for each interface.

use std::collections::BTreeMap;

/// The parts of a modalias after the product: each one's label, descriptor and number of digits.
const FIELDS: [(&str, &str, usize); 8] = [
    ("d", "bcdDevice", 4),
    ("dc", "bDeviceClass", 2),
    ("dsc", "bDeviceSubClass", 2),
    ("dp", "bDeviceProtocol", 2),
    ("ic", "bInterfaceClass", 2),
    ("isc", "bInterfaceSubClass", 2),
    ("ip", "bInterfaceProtocol", 2),
    ("in", "bInterfaceNumber", 2),
];

pub struct UsbDevice {
    vendor: u16,
    product: u16,
    is_verbose: bool,
    /// The latest value of each of `FIELDS`, by its descriptor.
    values: BTreeMap<&'static str, u16>,
    modaliases: Vec<String>,
}

impl UsbDevice {
    /// `None` unless the line is such as `Bus 001 Device 002: ID 0403:6001 Its name`.
    pub fn starting_at(line: &str) -> Option<UsbDevice> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let ["Bus", _, "Device", _, "ID", id, ..] = words[..] else {
            return None;
        };
        let (vendor, product) = id.split_once(':')?;
        Some(UsbDevice {
            vendor: u16::from_str_radix(vendor, 16).ok()?,
            product: u16::from_str_radix(product, 16).ok()?,
            is_verbose: false,
            values: BTreeMap::new(),
            modaliases: Vec::new(),
        })
    }

    /// Returns whether the line is one more about this device.
    pub fn take(&mut self, line: &str) -> bool {
        self.is_verbose |= line == "Device Descriptor:";
        let mut words = line.split_whitespace();
        let name = words.next().unwrap_or_default();
        let value = words.next().unwrap_or_default();
        if let Some((_, descriptor, _)) = FIELDS.iter().find(|field| field.1 == name) {
            // A release, such as 6.01, is in binary-coded decimal.
            let radix = if value.contains('.') { 16 } else { 10 };
            if let Ok(number) = u16::from_str_radix(&value.replace('.', ""), radix) {
                self.values.insert(descriptor, number);
            }
        }
        if name == "bInterfaceProtocol" {
            self.modaliases.extend(self.modalias());
        }
        // The headings of the descriptors are not indented.
        let is_heading = line.ends_with(':') || line.starts_with("Device Status:");
        self.is_verbose && (is_heading || line.starts_with(char::is_whitespace))
    }

    fn modalias(&self) -> Option<String> {
        let mut modalias = format!("usb:v{:04X}p{:04X}", self.vendor, self.product);
        for (label, descriptor, digits) in FIELDS {
            modalias += &format!("{label}{:0digits$X}", self.values.get(descriptor)?);
        }
        Some(modalias)
    }

    /// As `device:` takes them.
    pub fn ids(self) -> Vec<String> {
        if self.modaliases.is_empty() {
            return vec![format!("usb:{:04x}:{:04x}", self.vendor, self.product)];
        }
        self.modaliases
    }
}
