"""A whole littlefs disk that holds a release, for boards set up without a serial session."""

import json
import shlex
from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InputError
from ..common.files import write_file
from ..toolchain import disk_image, mpy, uf2
from ..toolchain.layout import ACTIVE, HOME, MAIN, SLOTS
from .release import Release


@dataclass(frozen=True)
class Disk:
    """Where a stock MicroPython build keeps its files, and the tool that writes there."""

    arch: str
    blocks: int
    address: int
    command: str
    only_for: str


# From ports/rp2/boards/RPI_PICO, and ports/esp32/partitions-4MiBplus.csv on a 4 MB chip.
DISKS = {
    "pico": Disk(
        "armv6m",
        disk_image.PICO_BLOCKS,
        uf2.FLASH_ADDRESS + disk_image.PICO_OFFSET,
        "picotool load {path} -t bin -o {address:#x}",
        "the first Pico: on a Pico W it would overwrite MicroPython, and a Pico 2 would ignore it",
    ),
    "esp32": Disk(
        "xtensawin",
        512,
        0x200000,
        "esptool write-flash {address:#x} {path}",
        "an ESP32 with 4 MB of flash",
    ),
}


@dataclass(frozen=True)
class Image:
    image: str
    board: str
    address: int
    bytes: int
    how: str
    notes: list[str]


def disk_files(release: Release, abi: mpy.Abi) -> dict[str, bytes]:
    """All that a blank board holds after its first flash."""
    slot = release.slot_files(abi)
    files = {MAIN: slot.pop(MAIN), ACTIVE: SLOTS[0].encode(), **release.root_files()}
    return files | {f"{HOME}/{SLOTS[0]}/{name}": content for name, content in slot.items()}


def write_image(path: Path, release: Release) -> Image:
    """A raw image, or for a Pico a UF2 file if the path ends so."""
    profile = release.profile or json.loads(release.config or b"{}").get("profile", "pico")
    if profile not in DISKS:
        raise InputError(
            f"{path}: an image can be made for {' and '.join(DISKS)} only; "
            f"flash {profile} over USB, without --image"
        )
    disk = DISKS[profile]
    content = bytes(disk_image.make_image(disk_files(release, mpy.Abi(disk.arch)), disk.blocks))
    how = "run: " + disk.command.format(path=shlex.quote(str(path)), address=disk.address)
    if path.suffix.lower() == ".uf2":
        if profile != "pico":
            raise InputError(f"{path}: only a Pico takes a UF2 file; end the name in .img")
        content = uf2.encode(content, disk.address)
        how = "hold BOOTSEL while plugging the Pico in, and copy the file to the drive that appears"
    write_file(path, content)
    notes = [
        *release.notes,
        f"this image is only for {disk.only_for}",
        "an image replaces the board's whole disk: pull its tests first",
    ]
    return Image(str(path), profile, disk.address, len(content), how, notes)
