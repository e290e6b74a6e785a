"""reachbelt: starts the belt. `reachbelt flash` installs this file.

Two versions can lie side by side, in reachbelt/a and reachbelt/b, and the file reachbelt/active
names the one to run. Without it, firmware_py and a folder named bundle are taken from here.
This file is replaced just after a switch, so each release must start the next one's slot.
"""

import os
import sys

_MOUNT = "/pack"
_ROOT = len("/firmware_py")


class Pack:
    """A read-only file system of .mpy files in one file, as littlefs spends 4 KB on each file.

    The file starts with the length of an index, whose lines are like "/belt/app OFFSET". The index
    stays in the heap, so it leaves out the package's name and the suffix.
    """

    def __init__(self, path: str) -> None:
        self._path = path
        with open(path, "rb") as file:
            self._index = file.read(int(file.readline())).decode()
            self._start = file.tell()

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def stat(self, path: str) -> tuple:
        is_file = path.endswith(".mpy")
        key = "\n%s " % path[_ROOT:-4] if is_file else "\n%s/" % path[_ROOT:]
        if path.startswith("/firmware_py") and key in self._index:
            return (0x8000 if is_file else 0x4000,) + (0,) * 9
        raise OSError(2)  # ENOENT

    def open(self, path: str, mode: str) -> object:
        # The loader stops at the end of a module by itself, so the pack's own file will do.
        key = "\n%s " % path[_ROOT:-4]
        start = self._index.index(key) + len(key)
        file = open(self._path, "rb")
        file.seek(self._start + int(self._index[start : self._index.index("\n", start)]))
        return file


def load(slot: "str | None") -> "str | None":
    """Make a slot's firmware importable. Returns its bundle's folder, or None if it has none."""
    bundle = "bundle"
    if slot:
        import vfs

        vfs.mount(Pack(slot + "/firmware.pack"), _MOUNT)
        sys.path.insert(0, _MOUNT)
        bundle = slot + "/bundle"
    try:
        os.stat(bundle + "/scorer.json")
    except OSError:
        return None
    return bundle


def active_slot() -> "str | None":
    try:
        with open("reachbelt/active") as file:
            return "reachbelt/" + file.read().strip()
    except OSError:
        return None


def start() -> None:
    bundle = load(active_slot())
    from firmware_py.belt.app import run

    # Nothing is caught: Ctrl-C must reach the REPL, or the belt could not be flashed again.
    run(bundle)


if __name__ == "__main__":
    start()
