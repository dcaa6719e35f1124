//! The script that describes a machine, on a folder that stands for one.

use crate::scratch::Scratch;

const CARD: &str = "sys/devices/pci0000:00/0000:00:02.0";
const DISK: &str = "sys/devices/platform/host/mmc0:0001";

/// A root on LUKS on an SD card, and a USB-style interface that is named after its address.
fn machine() -> Scratch {
    let scratch = Scratch::new(&[
        ("top/proc/sys/kernel/osrelease", "6.12.9-alices-build\n"),
        ("top/proc/sys/kernel/arch", "aarch64\n"),
        ("top/proc/cmdline", "quiet root=UUID=5ecre7-1d\n"),
        (
            "top/proc/modules",
            "copper 4096 0 - Live 0x0\ngpu 4096 0 - Live 0x0 (OE)\n",
        ),
        (
            "top/proc/net/route",
            "enx001122334455\t00000000\t0102A8C0\n",
        ),
        (
            "top/proc/self/mountinfo",
            "1 0 253:0 / / rw - ext4 /dev/mapper/alice rw\n\
             2 1 0:5 / /home/alice/secret rw - tmpfs none rw\n",
        ),
        (
            "top/proc/crypto",
            "name : xts(aes)\ndriver : xts-aes-ce\nmodule : aes_ce\nrefcnt : 2\ntype : skcipher\n",
        ),
        (
            "top/run/udev/data/b179:0",
            "E:ID_PART_TABLE_TYPE=gpt\nE:ID_SERIAL=5ecre7\n",
        ),
        ("top/sys/class/tty/console/active", "ttyAMA0\n"),
    ]);
    let built = scratch.run(&format!(
        r#"set -e; cd top; top=$PWD
        node() {{ mkdir -p "$1" "sys/bus/$2"; ln -s "$top/sys/bus/$2" "$1/subsystem"; printf "$3" >"$1/uevent"; }}
        block() {{ node "$1" block ''; echo 8 >"$1/size"; ln -s "$top/$1" sys/class/block/; }}
        mkdir -p sys/class/block sys/class/net sys/dev/block sys/module/copper
        node {CARD} pci 'DRIVER=copper\nMODALIAS=pci:v1\n'
        mkdir {CARD}/driver; ln -s "$top/sys/module/copper" {CARD}/driver/module
        net={CARD}/net/enx001122334455
        node $net net ''; echo 3 >$net/ifindex; echo 0x1003 >$net/flags; ln -s "$top/$net" sys/class/net/
        node {DISK} mmc 'DRIVER=mmcblk\nMODALIAS=mmc:block\n'
        block {DISK}/mmcblk0; echo 179:0 >{DISK}/mmcblk0/dev
        block {DISK}/mmcblk0/mmcblk0p2; echo 2 >{DISK}/mmcblk0/mmcblk0p2/partition
        dm=sys/devices/virtual/block/dm-0
        block $dm; mkdir -p $dm/dm $dm/slaves/mmcblk0p2; ln -s "$top/$dm" sys/dev/block/253:0
        echo alice >$dm/dm/name; echo CRYPT-LUKS2-5ecre7-alice >$dm/dm/uuid"#
    ));
    assert_eq!(built.code, 0, "{}", built.output);
    scratch
}

#[test]
fn it_describes_the_way_to_the_root_and_to_the_network() {
    let described = machine().output(r#"yconfig machine --script | sh -s "$PWD/top""#);
    for line in [
        "yconfig machine 1\nkernel release=6.12.9 arch=aarch64\n",
        "boot root=UUID\n",
        "console ttyAMA0\n",
        "interface enx3 up=yes default=ipv4\n",
        "mount / boot=yes type=ext4 on=dm-0\n",
        "disk dm-0 on=mmcblk0p2 dm=crypt\n",
        "disk mmcblk0p2 on=mmcblk0 table=gpt\n",
        "cipher xts(aes) driver=xts-aes-ce module=aes_ce\n",
        "module gpu outside=yes\n",
        " bus=pci name=0000:00:02.0 driver=copper module=copper modalias=pci:v1\n",
        " bus=mmc driver=mmcblk modalias=mmc:block\n",
        "\nend\n",
    ] {
        assert!(described.contains(line), "no {line:?} in\n{described}");
    }
    for secret in ["alice", "5ecre7", "001122334455", "0102A8C0"] {
        assert!(!described.contains(secret), "{secret} is in\n{described}");
    }
}

#[test]
fn it_refuses_a_folder_that_is_no_running_linux() {
    let ran = Scratch::new(&[]).run(r#"yconfig machine --script | sh -s "$PWD""#);
    assert_eq!(
        (ran.code, ran.output.as_str()),
        (1, "this needs Linux, with /proc and /sys mounted\n")
    );
}
