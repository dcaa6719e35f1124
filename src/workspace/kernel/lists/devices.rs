//! The devices in a list of modaliases, in uevent files, or in the output of lspci and lsusb.
//! One file may hold all of these.

use super::list::{List, numbered_lines};
use super::lspci::PciDevice;
use super::lsusb::UsbDevice;
use crate::kbuild::Device;
use crate::source::{Diagnostic, Result};

const ADVICE: &str = "give what `find /sys/devices -name modalias -exec cat {} +`, `lspci -n` \
                      or `lsusb -v` prints";

pub fn read_devices<'a>(file: &'a str, text: &str) -> Result<List<'a>> {
    let mut list = List::new(file, "device");
    let mut from_events = Vec::new();
    let mut lines = numbered_lines(text).into_iter().peekable();
    while let Some((number, line)) = lines.next() {
        let lacks_numbers = |advice| {
            let error = Diagnostic::error("this line lacks the numbers of the device");
            error.at(file, number).quoting(&line).note(advice)
        };
        if let Some(mut device) = PciDevice::starting_at(&line) {
            while lines
                .next_if(|(_, it)| !starts_device(it) && device.take(it))
                .is_some()
            {}
            list.add(
                device
                    .id()
                    .ok_or_else(|| lacks_numbers("run lspci with -n or -nn"))?,
            );
        } else if let Some(mut device) = UsbDevice::starting_at(&line) {
            while lines
                .next_if(|(_, it)| !starts_device(it) && device.take(it))
                .is_some()
            {}
            for id in device.ids() {
                list.add(id);
            }
        } else if line.starts_with("/:  Bus ") {
            return Err(lacks_numbers("run lsusb with -v, and without -t"));
        } else if let Some(id) = product_of_usb_devices(&line) {
            list.add(id);
        } else if let Some(modaliases) = modaliases(&line) {
            for modalias in modaliases {
                list.add(modalias);
            }
        } else if let Some((key, value)) = property(&line) {
            from_events.extend(short_id(key, value));
        } else if !is_udev_record(&line) {
            list.pass_over(number, &line);
        }
    }
    // A uevent file names its device in several ways, of which the modalias says most.
    for (id, start) in from_events {
        if !list.entries.iter().any(|known| known.starts_with(&start)) {
            list.add(id);
        }
    }
    let mut list = list.accepted(ADVICE)?;
    if list.entries.is_empty() {
        return Err(Diagnostic::error(format!("{file} names no device")).note(ADVICE));
    }
    let lacks_class = |id: &String| Device::parse(id).is_ok_and(|it| it.lacks_class());
    if let Some(id) = list.entries.iter().find(|id| lacks_class(id)) {
        let message = format!(
            "{file} gives no class for {id}, so a driver for a whole class, such as usbhid, \
             stays only if LSMOD lists it"
        );
        list.warnings
            .push(Diagnostic::warning(message).note(ADVICE));
    }
    Ok(list)
}

fn starts_device(line: &str) -> bool {
    PciDevice::starting_at(line).is_some()
        || UsbDevice::starting_at(line).is_some()
        || modaliases(line).is_some()
}

/// Without the path that `grep -r` puts first, or the `E:` of udevadm.
fn unprefixed(line: &str) -> &str {
    let line = line.trim();
    match line.split_once("modalias:").or(line.split_once("uevent:")) {
        Some((_, rest)) => rest,
        None => line.trim_start_matches("E: "),
    }
}

/// A shell may have joined them into one line, and some hold blanks, as `platform:Fixed MDIO bus`.
fn modaliases(line: &str) -> Option<Vec<String>> {
    let line = unprefixed(line).trim_start_matches("MODALIAS=");
    let mut found: Vec<String> = Vec::new();
    for word in line.split_whitespace() {
        let word = word.trim_matches(['"', '\'']).trim_start_matches("device:");
        match word.split_once(':') {
            Some((bus, _)) if is_bus(bus) && Device::parse(word).is_ok() => found.push(word.into()),
            Some(_) => return None,
            None => *found.last_mut()? += &format!(" {word}"),
        }
    }
    // In these, a number has been followed by something that is no part of it.
    let is_garbled = |it: &String| {
        it.contains(' ') && ["pci:", "usb:"].contains(&it.get(..4).unwrap_or_default())
    };
    (!found.is_empty() && !found.iter().any(is_garbled)).then_some(found)
}

fn is_bus(name: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "_-".contains(c);
    let is_number = name.len() == 4 && u16::from_str_radix(name, 16).is_ok();
    !name.is_empty() && name.chars().all(is_allowed) && !is_number
}

/// The parts of a uevent's `KEY=value`.
fn property(line: &str) -> Option<(&str, &str)> {
    let (key, value) = unprefixed(line).split_once('=')?;
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "_.".contains(c);
    // A modalias that was not understood must not pass as some other property.
    let is_broken = key == "MODALIAS" && !value.is_empty();
    (!key.is_empty() && key.chars().all(is_allowed) && !is_broken).then_some((key, value))
}

/// From `P:  Vendor=0403 ProdID=6001`, as usb-devices and the kernel's debugfs print it.
fn product_of_usb_devices(line: &str) -> Option<String> {
    let mut words = line.strip_prefix("P: ")?.split_whitespace();
    let vendor = words.next()?.strip_prefix("Vendor=")?;
    let id = format!("usb:{vendor}:{}", words.next()?.strip_prefix("ProdID=")?);
    Device::parse(&id).is_ok().then_some(id)
}

/// Such as `P: /devices/pci0000:00`, which `udevadm info` prints beside the properties.
fn is_udev_record(line: &str) -> bool {
    matches!(line.as_bytes(), [b'A'..=b'Z', b':', b' ', ..])
}

/// The device that a property names, and how its modalias would start.
fn short_id(key: &str, value: &str) -> Option<(String, String)> {
    let numbers = value.split([':', '/']);
    let numbers = numbers.map(|it| u16::from_str_radix(it, 16).ok());
    match (key, &numbers.collect::<Option<Vec<_>>>()?[..]) {
        ("PCI_ID", [vendor, device]) => Some((
            format!("pci:{vendor:04x}:{device:04x}"),
            format!("pci:v{vendor:08X}d{device:08X}"),
        )),
        // An input device has a PRODUCT too, but of four numbers.
        ("PRODUCT", [vendor, product, _]) => Some((
            format!("usb:{vendor:04x}:{product:04x}"),
            format!("usb:v{vendor:04X}p{product:04X}"),
        )),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DISK: &str = "pci:v0000144Dd0000A808sv0000144Dsd0000A801bc01sc08i02";

    fn check(text: &str, expected: &[&str]) {
        let list = read_devices("devices", text).unwrap();
        assert_eq!(list.entries, expected, "{text}");
        let is_placed = |warning: &Diagnostic| warning.place().is_some();
        assert!(!list.warnings.iter().any(is_placed), "{text}");
    }

    #[test]
    fn lspci_without_a_subsystem() {
        for text in [
            "01:00.0 0108: 144d:a808 (rev 01)",
            "0000:01:00.0 Disk controller [0108]: Acme [AC/ME] Disk [Big] [144d:a808]",
            "01:00.0 Class 0108: 144d:a808 nvme",
            "01:00.0 Class 0108: Device 144d:a808 (rev 20)",
            "01:00.0 \"Class 0108\" \"144d\" \"a808\"",
            "01:00.0 \"0108\" \"144d\" \"a808\" -r01 \"\" \"\"",
            "Device:\t01:00.0\nClass:\t0108\nVendor:\t144d\nDevice:\ta808\nRev:\t01",
        ] {
            check(text, &["pci:144d:a808:0108"]);
        }
    }

    #[test]
    fn lspci_with_a_subsystem() {
        for text in [
            "01:00.0 0108: 144d:a808 (prog-if 02 [NVM])\n\tSubsystem: 144d:a801\n\tFlags: fast",
            "01:00.0 \"Disk [0108]\" \"A [144d]\" \"D [a808]\" -p02 \"A [144d]\" \"D [a801]\"",
            "Slot:\t01:00.0\nClass:\tDisk [0108]\nVendor:\tA [144d]\nDevice:\tD [a808]\n\
             SVendor:\tA [144d]\nSDevice:\tD [a801]\nProgIf:\t02",
        ] {
            check(text, &[DISK]);
        }
        check(
            "01:00.0 Disk [0108]: A [144d:a808]\n\tSubsystem: A [144d:a801]\n\tKernel modules: nvme",
            &[&DISK.replace("i02", "i??")],
        );
    }

    #[test]
    fn lsusb() {
        let head = "Bus 001 Device 002: ID 046d:c31c Acme Keyboard\n";
        check(head, &["usb:046d:c31c"]);
        check(
            "T:  Bus=01 Lev=01\nP:  Vendor=046d ProdID=c31c Rev=06.00",
            &["usb:046d:c31c"],
        );
        let descriptors = "Device Descriptor:\n bDeviceClass 0\n bDeviceSubClass 0\n \
                           bDeviceProtocol 0\n bcdDevice 64.10\n  bInterfaceNumber 1\n  \
                           bInterfaceClass 255 Vendor\n  bInterfaceSubClass 1\n  \
                           bInterfaceProtocol 2\nDevice Status: 0x0000\n";
        check(
            &format!("{head}{descriptors}{DISK}"),
            &["usb:v046DpC31Cd6410dc00dsc00dp00icFFisc01ip02in01", DISK],
        );
    }

    #[test]
    fn modaliases_and_events() {
        for text in [
            format!("DRIVER=nvme\nPCI_ID=144D:A808\nMODALIAS={DISK}\nPRODUCT=19/0/1/0"),
            format!("P: /devices/pci0000:00\nE: MODALIAS={DISK}\nE: SUBSYSTEM=pci"),
            format!("/sys/devices/pci0000:00/0000:01:00.0/modalias:{DISK}"),
            format!("./0000:01:00.0/uevent:DRIVER=nvme\n./0000:01:00.0/uevent:MODALIAS={DISK}"),
        ] {
            check(&text, &[DISK]);
        }
        check(
            "PCI_ID=144D:A808\nPRODUCT=403/6001/600",
            &["pci:144d:a808", "usb:0403:6001"],
        );
        check(
            &format!("platform:Fixed MDIO bus {DISK}"),
            &["platform:Fixed MDIO bus", DISK],
        );
    }

    #[test]
    fn other_text_is_refused() {
        for (text, cause) in [
            ("01:00.0 Disk controller: Acme Disk", "lacks the numbers"),
            (
                "01:00.0 \"Disk\" \"Acme\" \"Device a808\"",
                "lacks the numbers",
            ),
            (
                "/:  Bus 01.Port 1: Dev 1, Class=root_hub",
                "lacks the numbers",
            ),
            ("bash: lspci: command not found", "no list of devices"),
            ("zsh:1: command not found: lspci", "no list of devices"),
            ("144d:a808", "no list of devices"),
            ("CONFIG_NET=y", "names no device"),
            ("", "names no device"),
        ] {
            let error = read_devices("devices", text).err().unwrap();
            assert!(error.message().contains(cause), "{text}: {error}");
        }
    }
}
