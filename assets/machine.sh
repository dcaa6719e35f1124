#!/bin/sh
# Describes the machine that it runs on, for `yconfig --machine`. It only reads, and needs no more than BusyBox.
# Root is not needed, but lets it read the disks' headers where udev has no record of them.
# It prints no address, serial number, UUID, label or host name, and no mount point but the system's own.
# An argument is a folder that stands for /.

# The functions and the loops over devices start no program where they can help it: there may be thousands.
top=${1:-}
LC_ALL=C
PATH=$PATH:/sbin:/usr/sbin
export LC_ALL

# Each of these leaves its result in $value.
first_line() {
  value=
  [ -r "$1" ] && read -r value <"$1"
  [ -n "$value" ]
}

link_name() {
  value=
  [ -d "$1" ] && cd -P "$1" && value=${PWD##*/}
}

# The hexadecimal digits of $3 bytes at the offset $2.
bytes_at() {
  value=
  [ -r "$1" ] && value=$(od -An -v -tx1 -j "$2" -N "$3" "$1" | tr -d ' \n')
  [ -n "$value" ]
}

# Some interfaces are named after their addresses, and get their numbers instead.
interface_name() {
  value=$1
  case $1 in enx* | wlx* | wwx*) first_line "$top/sys/class/net/$1/ifindex"; value=${1%%x*}x$value ;; esac
}

# Adds a field to $line, unless the value is empty.
field() {
  text=$2
  while :; do
    case $text in *' '*) text=${text%% *}_${text#* } ;; *) break ;; esac
  done
  [ -z "$text" ] || line="$line $1=$text"
}

kernel() {
  line=kernel
  first_line "$top/proc/sys/kernel/osrelease"
  field release "${value%%[!0-9.]*}"
  first_line "$top/proc/sys/kernel/arch" || value=$(uname -m)
  field arch "$value"
  bytes_at "$top/bin/sh" 0 5
  case $value in 7f454c4601) field programs 32 ;; 7f454c4602) field programs 64 ;; esac
  first_line "$top/sys/devices/system/cpu/present" && field processors $((${value##*[-,]} + 1))
  printf '%s\n' "$line"
}

# Parts of the kernel that show by a file, and programs that have needs of their own.
features() {
  while read -r name path; do
    # shellcheck disable=SC2086 # The path is a pattern.
    for found in "$top"$path; do
      [ -e "$found" ] && echo "has $name"
      break
    done
  done <<'LIST'
efi /sys/firmware/efi
acpi /sys/firmware/acpi
devicetree /sys/firmware/devicetree/base
smp /sys/devices/system/cpu/cpu1
printk /proc/kmsg
sysctl /proc/sys/kernel
locks /proc/locks
ptys /dev/ptmx
unix /proc/net/unix
packet /proc/net/packet
8250 /sys/bus/platform/drivers/serial8250
systemd /run/systemd/system
udev /run/udev
firmware-xz /lib/firmware/*.xz
firmware-zstd /lib/firmware/*.zst
LIST
  first_line "$top/sys/hypervisor/guest_type" && echo "has xen-$value"
  grep -qs ' IR-' "$top/proc/interrupts" && echo "has irq-remapping"
  grep -qs '^/' "$top/proc/swaps" && echo "has swap"
  grep -qs VGA "$top"/sys/class/vtconsole/*/name && echo "has vga-console"
  grep -qs 'frame buffer' "$top"/sys/class/vtconsole/*/name && echo "has framebuffer-console"
  grep -qs 'drmfb' "$top/proc/fb" && echo "has drm-framebuffer"
}

boot() {
  line=boot
  initramfs=
  bytes_at "$top/sys/kernel/boot_params/data" 540 4
  case $value in 00000000 | '') ;; *) initramfs=yes ;; esac
  for sign in /run/initramfs /sys/firmware/devicetree/base/chosen/linux,initrd-start; do
    [ -e "$top$sign" ] && initramfs=yes
  done
  # Only the kernel itself mounts a device of this name.
  grep -qs '^/dev/root / ' "$top/proc/mounts" && initramfs=no
  first_line "$top/proc/cmdline"
  root=
  case " $value" in *' root='*) root=" $value" && root=${root##* root=} && root=${root%% *} ;; esac
  case $root in
    PARTUUID=????????-??) root=PARTUUID-dos ;;
    PARTUUID=* | PARTLABEL=*) root=PARTUUID-gpt ;;
    *=* | /dev/disk/* | /dev/mapper/*) root=UUID ;;
    ?*) root=device ;;
  esac
  field initramfs "$initramfs"
  field root "$root"
  first_line "$top/proc/sys/kernel/osrelease"
  for image in "initrd.img-$value" "initramfs-$value.img" "initrd-$value"; do
    bytes_at "$top/boot/$image" 0 2 && break
  done
  case $value in
    1f8b) value=gzip ;; 28b5) value=zstd ;; fd37) value=xz ;; 0221) value=lz4 ;; 894c) value=lzo ;;
    # Microcode may come first, uncompressed.
    *) value=$(sed -n 's/^COMPRESS=\([a-z0-9]*\)$/\1/p' "$top/etc/initramfs-tools/initramfs.conf") ;;
  esac
  field compression "$value"
  printf '%s\n' "$line"
}

modules() {
  while read -r name rest; do
    case $rest in *\(*O*\)) echo "module $name outside=yes" ;; *) echo "module $name" ;; esac
  done <"$top/proc/modules"
}

# Reads folders, each after its parent, and numbers the devices among them.
devices() {
  count=0
  # The devices above this one, the nearest first: a path and a number for each.
  set -- "" ""
  while read -r path; do
    [ -f "$path/uevent" ] || continue
    case $path in */cpu/cpu[1-9]* | */system/memory/* | */virtual/tty/*) continue ;; esac
    driver='' modalias='' events=''
    while IFS='=' read -r key text; do
      case $key in DRIVER) driver=$text ;; MODALIAS) modalias=$text ;; EV) events=$text ;; esac
    done <"$path/uevent"
    link_name "$path/subsystem"
    bus=$value
    name=${path##*/}
    case $bus in
      net) interface_name "$name" && name=$value ;;
      block | tty | graphics | mtd | pci | platform | amba | pnp | virtio | i2c | spi | mdio_bus | serio | usb) ;;
      *) name='' && [ -z "$driver$modalias" ] && continue ;;
    esac
    while :; do
      case $path in "$1"/*) break ;; *) shift 2 ;; esac
    done
    count=$((count + 1))
    line="device $count"
    field parent "$2"
    field bus "$bus"
    field name "$name"
    field driver "$driver"
    link_name "$path/driver/module" && field module "$value"
    [ -d "$path/msi_irqs" ] && field interrupts msi
    # A keyboard has keys that repeat.
    case $events in 1[02]00?[37bf]) field keyboard yes ;; esac
    # Bit 32 of the features says that it is a modern device.
    [ "$bus" = virtio ] && [ -n "$driver" ] && first_line "$path/features" &&
      case $value in ????????????????????????????????0*) field virtio legacy ;; esac
    uses=
    for link in "$path"/supplier:*; do
      case ${link##*/supplier:} in
        platform:* | amba:* | i2c:* | spi:* | pci:*) uses=$uses${uses:+|}${link##*/supplier:} ;;
      esac
    done
    link_name "$path/phydev" && uses="$uses${uses:+|}mdio_bus:$value"
    field uses "$uses"
    case $bus in dmi | cpu | input) modalias= ;; esac
    field modalias "$modalias"
    printf '%s\n' "$line"
    set -- "$path" "$count" "$@"
  done
}

# $1 is a whole disk's folder.
partition_table() {
  first_line "$1/dev"
  value=$(sed -n 's/^E:ID_PART_TABLE_TYPE=//p' "$top/run/udev/data/b$value")
  [ -z "$value" ] || return
  # The type of the first partition, and the signature.
  bytes_at "$top/dev/${1##*/}" 450 62
  case $value in ee*55aa) value=gpt ;; *55aa) value=dos ;; *) value= ;; esac
  grep -qs '^PARTNAME=' "$1"/*/uevent && value=gpt
}

disks() {
  for path in "$top"/sys/class/block/*; do
    first_line "$path/size"
    [ "${value:-0}" != 0 ] || continue
    line="disk ${path##*/}"
    if [ -f "$path/partition" ] && cd -P "$path/.."; then
      field on "${PWD##*/}"
      partition_table "$PWD"
      field table "${value:-unknown}"
    fi
    lower=
    for link in "$path"/slaves/*; do
      [ -e "$link" ] && lower=$lower${lower:+|}${link##*/}
    done
    field on "$lower"
    first_line "$path/md/level" && field raid "$value"
    first_line "$path/md/metadata_version" && field metadata "${value%%:*}"
    if first_line "$path/dm/name"; then
      name=$value
      first_line "$path/dm/uuid"
      case $value/$name in
        CRYPT-VERITY*) targets=verity ;;
        CRYPT-INTEGRITY* | CRYPT-SUBDEV*) targets=integrity ;;
        CRYPT-*) targets=crypt ;;
        mpath-*) targets=multipath ;;
        *-tpool/* | *-tdata/*) targets=thin ;;
        *-cdata/* | *-cpool*/*) targets=cache ;;
        *-cow/* | *-real/*) targets=snapshot ;;
        */*_rimage_*) targets=raid ;;
        */*_mimage_*) targets=mirror ;;
        LVM-*) targets=lvm ;;
        *) targets=linear ;;
      esac
      field dm "$targets"
    fi
    printf '%s\n' "$line"
  done
  # The ciphers that are in use. An open LUKS volume holds its own.
  grep -qs '^CRYPT-' "$top"/sys/class/block/*/dm/uuid || return
  while read -r key _ text; do
    case $key in
      name) name=$text ;;
      driver) driver=$text ;;
      module) module=$text ;;
      refcnt) users=$text ;;
      type)
        case $users/$text/$name in
          1/* | */__*) ;;
          */*skcipher/* | */*blkcipher/*) echo "cipher $name driver=$driver module=$module" ;;
        esac
        ;;
    esac
  done <"$top/proc/crypto"
}

# What the header of a file system of type $1 on the disk $2 asks of the kernel.
header_features() {
  case $1 in
    squashfs)
      bytes_at "$top/dev/$2" 20 1
      case $value in 01) value=gzip ;; 03) value=lzo ;; 04) value=xz ;; 05) value=lz4 ;; 06) value=zstd ;; *) value=unknown ;; esac
      ;;
    erofs)
      bytes_at "$top/dev/$2" 1104 5 || return
      algorithms=$((0x${value#????????}))
      flags=$((0x${value%????????}))
      value=
      [ $((flags & 3)) = 0 ] || value=zip
      [ $((flags & 2)) != 0 ] || algorithms=0
      [ $((algorithms & 2)) = 0 ] || value="$value|lzma"
      [ $((algorithms & 4)) = 0 ] || value="$value|deflate"
      [ $((algorithms & 8)) = 0 ] || value="$value|zstd"
      ;;
    ext4)
      bytes_at "$top/dev/$2" 1122 4 || return
      flags=$((0x$value))
      value=
      [ $((flags & 0x01000000)) = 0 ] || value="$value|encrypt"
      [ $((flags & 0x02000000)) = 0 ] || value="$value|casefold"
      [ $((flags & 1)) = 0 ] || value="$value|quota"
      ;;
    *) value= ;;
  esac
}

mounts() {
  # A live system's root is made of folders of other mounts.
  layers=$(sed -n 's|^[^ ]* / overlay ||p' "$top/proc/mounts")
  [ -z "$layers" ] || layers="$layers $(cat "$top"/sys/class/block/loop*/loop/backing_file)"
  # If one of these fails to mount, the boot stops.
  awaited=" $(sed -n '/noauto\|nofail\|automount/d; s/^[[:space:]]*[^#[:space:]]*[[:space:]]\{1,\}\(\/[^[:space:]]*\).*/\1/p' "$top/etc/fstab" | tr '\n' ' ')"
  while read -r _ _ number _ point rest; do
    rest=${rest#* - }
    type=${rest%% *}
    rest=${rest#* }
    source=${rest%% *}
    case $point in
      / | /usr | /var | /etc | /home | /boot | /boot/efi | /boot/firmware | /efi | /nix | /sysroot) line="mount $point boot=yes" ;;
      /proc | /sys | /dev | /dev/pts | /dev/shm | /run | /tmp | /sys/fs/cgroup) line="mount $point" ;;
      *)
        line="mount other"
        case $awaited in *" $point "*) field boot yes ;; *)
          case $layers in *[=:\ ]"$point"[/:,]*) field boot early ;; esac ;;
        esac
        ;;
    esac
    field type "${type%%.*}"
    disk=
    link_name "$top/sys/dev/block/$number" && disk=$value
    # btrfs has a number of its own, and may span several disks.
    case $disk/$source in //dev/*) disk=$(readlink -f "$top$source") && disk=${disk##*/} ;; esac
    header_features "$type" "${disk:-none}"
    features=${value#|}
    for folder in "$top"/sys/fs/btrfs/*/devices; do
      [ -e "$folder/${disk:-none}" ] || continue
      disk=
      for link in "$folder"/*; do disk=$disk${disk:+|}${link##*/}; done
    done
    field on "$disk"
    IFS=,
    for option in ${rest#* }; do
      case $option in
        codepage=* | iocharset=* | nls=* | vers=* | trans=* | compress_algorithm=* | utf8 | acl | *quota) features=$features${features:+|}$option ;;
      esac
    done
    unset IFS
    field with "$features"
    printf '%s\n' "$line"
  done <"$top/proc/self/mountinfo" | sort -u
}

interfaces() {
  for path in "$top"/sys/class/net/*; do
    name=${path##*/}
    [ -f "$path/uevent" ] || continue
    case $name in lo | veth*) continue ;; esac
    interface_name "$name"
    line="interface $value"
    kind=
    while IFS='=' read -r key text; do
      [ "$key" != DEVTYPE ] || kind=$text
    done <"$path/uevent"
    [ ! -f "$path/tun_flags" ] || kind=tun
    field kind "$kind"
    lower=
    for link in "$path"/lower_*; do
      [ -e "$link" ] && interface_name "${link##*/lower_}" && lower=$lower${lower:+|}$value
    done
    field on "$lower"
    first_line "$path/flags" && [ $((value & 1)) = 1 ] && field up yes
    default=
    grep -qs "^$name	00000000	" "$top/proc/net/route" && default=ipv4
    grep -qs "^0\{32\} 00 .* $name\$" "$top/proc/net/ipv6_route" && default=$default${default:+|}ipv6
    field default "$default"
    printf '%s\n' "$line"
  done
}

# $1 is a node's folder, and $2 its path in the devicetree.
node() {
  [ -r "$1/compatible" ] || return
  line="node $2"
  value=$(tr '\0' '|' <"$1/compatible")
  field compatible "${value%|}"
  printf '%s\n' "$line"
}

# The root of the devicetree, and its clocks and interrupt controllers, which may start with no device of their own.
nodes() {
  base=$top/sys/firmware/devicetree/base
  node "$base" / || return
  find "$base" -type f \( -name '#clock-cells' -o -name interrupt-controller \) | sed 's|/[^/]*$||' | sort -u |
    while read -r path; do
      above=$path
      while [ "$above" != "$base" ]; do
        if [ -f "$above/status" ]; then
          case $(tr -d '\0' <"$above/status") in ok*) ;; *) continue 2 ;; esac
        fi
        above=${above%/*}
      done
      [ "$path" = "$base" ] || node "$path" "${path#"$base"}"
    done
}

consoles() {
  first_line "$top/sys/class/tty/console/active"
  for name in $value; do echo "console $name"; done
}

describe() {
  if [ ! -d "$top/sys/devices" ] || [ ! -r "$top/proc/self/mountinfo" ]; then
    echo "this needs Linux, with /proc and /sys mounted" >&2
    return 1
  fi
  echo "yconfig machine 1"
  {
    kernel
    boot
    features
    consoles
    interfaces
    mounts
    disks
    modules
    nodes
    find "$top/sys/devices" -name power -prune -o -type d -print | devices
  } 2>/dev/null
  echo end
}

# The shell may be reading this script from its standard input.
describe </dev/null
