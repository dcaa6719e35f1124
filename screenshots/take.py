#!/usr/bin/env python3
"""Takes the README's pictures of the real program. Needs tmux, Pillow and DejaVu Sans Mono.

usage: take.py YCONFIG KERNEL_BUILD_FOLDER ECOS_REPOSITORY

The build folder has a .config, and a debian.config to compare it with.
"""

import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

COLUMNS, ROWS = 116, 28
CELL_WIDTH, CELL_HEIGHT, FONT_SIZE = 9, 18, 15
INK, FAINT, PAPER = "#d8dee9", "#7b8494", "#1d2129"
COLOURS = ["#3b4252", "#e5737d", "#a3d18c", "#ebcb8b", "#81a1c1", "#d49ccc", "#88c0d0", "#e5e9f0"]

# Each picture is taken after its keys, which follow those of the one before.
Scenes = list[tuple[str, list[str]]]
LINUX: Scenes = [
    ("tree", ["/", "x86_numachip", "Enter"]),
    ("search", ["/", "wireguard"]),
    ("why", ["Escape", "/", "debug_info_btf", "Enter", "w"]),
    ("fix", ["Escape", "/", "video_imx219", "Enter", "m"]),
    ("changes", ["Enter", "d"]),
    ("compare", ["Escape", "u", "C", "f", "debian.config", "Enter", "/", "cgroup_bpf", "Enter"]),
]
ECOS: Scenes = [
    ("targets", ["stm32"]),
    ("tree", ["C-u", "stm3210e", "Enter", "Enter", "/", "sched_bitmap", "Enter"]),
    ("search", ["/", "stack size"]),
    ("why", ["Escape", "/", "io_serial_termios", "Enter", "w"]),
    ("fix", ["Escape", "/", "cygsem_hal_rom_monitor", "Enter", "Space"]),
    ("changes", ["Enter", "y", "d"]),
]
FEATURES: Scenes = [("tree", ["/", "budget", "Enter", "Enter", "1200", "Enter", "/", "Carbon", "Enter"])]


@dataclass(frozen=True)
class Pen:
    colour: str = INK
    bold: bool = False
    faint: bool = False
    reverse: bool = False

    def after(self, codes: list[int]) -> "Pen":
        """The pen after one SGR sequence."""
        match codes:
            case [38, 5, index, *rest]:
                return replace(self, colour=COLOURS[index % 8]).after(rest)
            case [code, *rest]:
                pens = {0: Pen(), 1: replace(self, bold=True), 2: replace(self, faint=True)}
                pens |= {7: replace(self, reverse=True), 39: replace(self, colour=INK)}
                pens |= {30 + index: replace(self, colour=colour) for index, colour in enumerate(COLOURS)}
                return pens.get(code, self).after(rest)
        return self


def tmux(*words: str) -> str:
    command = ["tmux", "-u", "-L", "yconfig-screenshots", *words]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def settled_screen() -> str:
    last = ""
    for _ in range(200):
        time.sleep(0.4)
        screen = tmux("capture-pane", "-p", "-e", "-N")
        if screen == last and "solver: ready" in screen:
            return screen
        last = screen
    raise TimeoutError(f"the screen never came to rest:\n{last}")


def picture(screen: str) -> Image.Image:
    image = Image.new("RGB", (COLUMNS * CELL_WIDTH, ROWS * CELL_HEIGHT), PAPER)
    draw, pen = ImageDraw.Draw(image), Pen()
    fonts = [ImageFont.truetype(name, FONT_SIZE) for name in ("DejaVuSansMono.ttf", "DejaVuSansMono-Bold.ttf")]
    for row, line in enumerate(screen.splitlines()):
        column = 0
        for codes, character in re.findall(r"\x1b\[([\d;]*)m|(.)", line):
            if not character:
                pen = pen.after([int(code or 0) for code in codes.split(";")])
                continue
            ink = FAINT if pen.faint else pen.colour
            x, y = column * CELL_WIDTH, row * CELL_HEIGHT
            if pen.reverse:
                draw.rectangle((x, y, x + CELL_WIDTH, y + CELL_HEIGHT - 1), ink)
            draw.text((x, y), character, PAPER if pen.reverse else ink, fonts[pen.bold])
            column += 1
    return image.quantize(128, Image.Quantize.MAXCOVERAGE)


def shoot(prefix: str, folder: str, command: list[str], scenes: Scenes) -> None:
    with tempfile.TemporaryDirectory() as home:
        isolated = ["env", "LANG=C.UTF-8", f"XDG_STATE_HOME={home}", f"XDG_CONFIG_HOME={home}", *command]
        tmux("new-session", "-d", "-x", str(COLUMNS), "-y", str(ROWS), "-c", folder, *isolated)
        try:
            for name, keys in scenes:
                for key in keys:
                    settled_screen()
                    tmux("send-keys", key)
                picture(settled_screen()).save(Path(__file__).with_name(f"{prefix}-{name}.png"), optimize=True)
        finally:
            tmux("kill-server")
            time.sleep(1)  # The socket stays in use for a moment.


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    program, kernel, repository = (str(Path(word).resolve()) for word in sys.argv[1:])
    shoot("linux", kernel, [program], LINUX)
    with tempfile.TemporaryDirectory() as empty:
        shoot("ecos", empty, [program, repository], ECOS)
        shoot("features", empty, [program, "--demo", "tvl"], FEATURES)


if __name__ == "__main__":
    main()
