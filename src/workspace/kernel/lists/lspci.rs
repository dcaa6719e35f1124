//! One device as lspci prints it with `-n` or `-nn`, and with any of `-D`, `-k`, `-m` and `-v`.

use std::sync::LazyLock;

use regex_lite::Regex;

fn regex(pattern: &str) -> Regex {
    Regex::new(&pattern.replace('H', "[0-9a-fA-F]")).expect("the pattern is valid")
}

static SLOT: LazyLock<Regex> =
    LazyLock::new(|| regex(r"^\s*((Slot|Device):\s+)?(H{4,}:)?HH:HH\.H(/HH\.H|/HH:HH\.H)*(\s+|$)"));
static CLASS: LazyLock<Regex> = LazyLock::new(|| regex(r"(?:^|[ \[])(H{4})\]?: "));
static PAIR: LazyLock<Regex> =
    LazyLock::new(|| regex(r"(?:: |: Device |\[)(H{4}):(H{4})(?:$|[ \]])"));
static INTERFACE: LazyLock<Regex> = LazyLock::new(|| regex(r#"(?:\(prog-if |["\d] -p)(HH)"#));
static NUMBER: LazyLock<Regex> = LazyLock::new(|| regex(r"^(?:Class )?(H{2,4})$|\[(H{4})\]$"));

/// The labels of the records that `-vm` and `-vmm` print.
const LABELS: [&str; 14] = [
    "Class",
    "Vendor",
    "Device",
    "SVendor",
    "SDevice",
    "ProgIf",
    "Rev",
    "Driver",
    "Module",
    "PhySlot",
    "NUMANode",
    "IOMMUGroup",
    "DTNode",
    "Label",
];

/// Each number is in hexadecimal.
#[derive(Default)]
pub struct PciDevice {
    class: Option<String>,
    vendor: Option<String>,
    device: Option<String>,
    subvendor: Option<String>,
    subdevice: Option<String>,
    interface: Option<String>,
}

impl PciDevice {
    /// `None` unless the line starts with a slot, as the first of each device does.
    pub fn starting_at(line: &str) -> Option<PciDevice> {
        let rest = &line[SLOT.find(line)?.end()..];
        let mut device = PciDevice {
            interface: captured(&INTERFACE, rest, 1),
            ..PciDevice::default()
        };
        if rest.starts_with('"') {
            let mut fields = rest.split('"').skip(1).step_by(2);
            for label in &LABELS[..5] {
                device.take_field(label, fields.next().unwrap_or_default());
            }
        } else {
            device.class = captured(&CLASS, rest, 1);
            device.vendor = captured(&PAIR, rest, 1);
            device.device = captured(&PAIR, rest, 2);
        }
        Some(device)
    }

    /// Returns whether the line is one more about this device.
    pub fn take(&mut self, line: &str) -> bool {
        if line.trim_start().starts_with("Subsystem: ") {
            self.subvendor = captured(&PAIR, line, 1);
            self.subdevice = captured(&PAIR, line, 2);
            return true;
        }
        match line.split_once(':') {
            Some((label, value)) if LABELS.contains(&label) => {
                self.take_field(label, value.trim());
                true
            }
            _ => line.starts_with(char::is_whitespace) || line.starts_with("Kernel "),
        }
    }

    fn take_field(&mut self, label: &str, value: &str) {
        let number = captured(&NUMBER, value, 1).or_else(|| captured(&NUMBER, value, 2));
        match label {
            "Class" => self.class = number,
            "Vendor" => self.vendor = number,
            "Device" => self.device = number,
            "SVendor" => self.subvendor = number,
            "SDevice" => self.subdevice = number,
            "ProgIf" => self.interface = number,
            _ => {}
        }
    }

    /// As `device:` takes it. `None` if lspci printed names instead of numbers.
    pub fn id(&self) -> Option<String> {
        let class = self.class.as_ref()?;
        let vendor = self.vendor.as_ref()?;
        let device = self.device.as_ref()?;
        let (Some(subvendor), Some(subdevice)) = (&self.subvendor, &self.subdevice) else {
            let interface = self.interface.as_deref().unwrap_or_default();
            return Some(format!("pci:{vendor}:{device}:{class}{interface}").to_lowercase());
        };
        let (base, subclass) = class.split_at(2);
        let interface = self.interface.as_deref().unwrap_or("??");
        Some(format!(
            "pci:v{vendor:0>8}d{device:0>8}sv{subvendor:0>8}sd{subdevice:0>8}\
             bc{base}sc{subclass}i{interface}"
        ))
    }
}

fn captured(regex: &Regex, text: &str, group: usize) -> Option<String> {
    Some(regex.captures(text)?.get(group)?.as_str().to_uppercase())
}
