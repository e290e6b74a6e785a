"""What a release takes of each board's disk, and how many tests then fit.

    python benchmarks/disk_room.py BUNDLE

The files are compiled for each board and written to a littlefs image of its stock size.
"""

import sys
from pathlib import Path

from littlefs import LittleFS, UserContext

from reachbelt.deploy.image import DISKS, disk_files
from reachbelt.deploy.release import prepare
from reachbelt.firmware_py.belt.protocol import reaches
from reachbelt.firmware_py.frame import DIRECTIONS
from reachbelt.firmware_py.store.room import whole_tests
from reachbelt.firmware_py.store.store import FOLDER
from reachbelt.toolchain import disk_image, mpy

BOARDS = {name: (disk.arch, disk.blocks) for name, disk in DISKS.items()}
# FS_SIZE in MicroPython's ports/nrf/boards/SEEED_XIAO_NRF52/mpconfigboard.mk.
BOARDS["xiao-nrf52840"] = ("armv7emsp", 64)


def main(bundle: Path) -> None:
    print("| board | disk, KB | mode | release, KB | tests with practice | without |")
    print("|---|---|---|---|---|---|")
    for board, (arch, blocks) in BOARDS.items():
        for mode, model in (("scoring", bundle), ("collect", None)):
            files = disk_files(prepare(model, profile=board), mpy.Abi(arch))
            image = disk_image.make_image({**files, f"{FOLDER}/empty": b""}, blocks)
            disk = LittleFS(
                UserContext(buffer=image), block_size=disk_image.BLOCK_BYTES, block_count=blocks
            )
            used = disk.used_block_count * disk_image.BLOCK_BYTES
            tests = [
                whole_tests(reaches(len(DIRECTIONS), practice), len(image) - used, len(image))
                for practice in (4, 0)
            ]
            cells = (board, len(image) // 1024, mode, used // 1024, *tests)
            print("|", " | ".join(map(str, cells)), "|")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
