"""The belt's file system: MicroPython's own littlefs on a virtual flash chip."""

import os

import vfs

from .clock import Clock
from .flash import BLOCK_BYTES, PAGE_BYTES, SLOWEST_US, TYPICAL_US, Flash, used_memory

_MOUNT = "/belt-disk"
_FILLER = "filler"
_FOLDER = 0x4000


def copy_folder(source: str, target: str) -> None:
    for entry in os.ilistdir(source):
        old, new = "%s/%s" % (source, entry[0]), "%s/%s" % (target, entry[0])
        if entry[1] == _FOLDER:
            os.mkdir(new)
            copy_folder(old, new)
        else:
            with open(old, "rb") as reader, open(new, "wb") as writer:
                writer.write(reader.read())


class Disk:
    """It starts with the files of the host's folder `plan["files"]`."""

    def __init__(self, plan: dict, clock: Clock) -> None:
        self._clock = clock
        self._memory = used_memory(plan["disk_kb"] * 1024 // BLOCK_BYTES)
        writing_us = SLOWEST_US if plan["slow_flash"] else TYPICAL_US
        self._times_us = writing_us + (plan["costs_us"]["disk_read"],)
        self._cuts = plan["cut_at_writes"]
        self.flash = Flash(self._memory, self._times_us)
        vfs.VfsLfs2.mkfs(self.flash, progsize=PAGE_BYTES)  # type: ignore[arg-type]
        self._mount()
        copy_folder(plan["files"], _MOUNT)

    def boot(self) -> None:
        """Mount afresh, knowing only what is on the flash."""
        self._remount()
        self.flash.clock = self._clock
        self.flash.cut_at = min([cut for cut in self._cuts if cut > self.flash.writes] or [0])

    def save(self, folder: str) -> None:
        self._remount()
        if _FILLER in os.listdir(_MOUNT):
            os.remove(_FILLER)
        copy_folder(_MOUNT, folder)

    def fill(self, blocks_left: int) -> None:
        clock, self.flash.clock = self.flash.clock, None
        with open(_FILLER, "wb") as file:
            for _ in range(os.statvfs(_MOUNT)[4] - blocks_left):
                file.write(bytes(BLOCK_BYTES - 8))
        self.flash.clock = clock

    def _remount(self) -> None:
        self.flash.alive = False
        vfs.umount(_MOUNT)
        self.flash = Flash(self._memory, self._times_us, self.flash.writes)
        self._mount()

    def _mount(self) -> None:
        littlefs = vfs.VfsLfs2(self.flash, progsize=PAGE_BYTES)  # type: ignore[abstract, arg-type]
        vfs.mount(littlefs, _MOUNT)
        os.chdir(_MOUNT)
