"""reachbelt: starts the belt. `reachbelt flash` installs this file.

Two versions can lie side by side, in reachbelt/a and reachbelt/b, and the file reachbelt/active
names the one to run. Without it, firmware_py and a folder named bundle are taken from here.
This file is replaced just after a switch, so each release must start the next one's slot.
"""

import os
import sys

_MOUNT = "/pack"
_FOLDER = -1


class Pack:
    """A read-only file system of .mpy files in one file, as littlefs spends 4 KB on each file.

    The file starts with the length of an index, whose lines are like "/belt/app OFFSET". They leave
    out the package's name and the suffix. To spare the heap, the index is read for each import.
    """

    def __init__(self, path: str) -> None:
        self._path = path
        # An import asks for one name several times, so the last answer is kept.
        self._name = ""
        self._offset: "int | None" = _FOLDER

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def stat(self, path: str) -> tuple:
        offset = None if path.endswith(".py") else self._find(path)
        if offset is None or path.endswith(".mpy") == (offset == _FOLDER):
            raise OSError(2)  # ENOENT
        return (0x4000 if offset == _FOLDER else 0x8000,) + (0,) * 9

    def open(self, path: str, mode: str) -> object:
        # The loader stops at the end of a module by itself, so the pack's own file will do.
        offset = self._find(path)
        file = open(self._path, "rb")
        file.seek(offset or 0)
        return file

    def _find(self, path: str) -> "int | None":
        """Where a module starts in the file, _FOLDER for a package, and None for neither."""
        name = path.replace("/firmware_py", "").replace(".mpy", "")
        if name != self._name:
            with open(self._path, "rb") as file:
                index = file.read(int(file.readline()))
                start = file.tell()
            key = b"\n" + name.encode()
            at = index.find(key + b" ")
            if at >= 0:
                self._offset = start + int(index[at + len(key) : index.index(b"\n", at + 1)])
            else:
                self._offset = _FOLDER if key + b"/" in index else None
            self._name = name
        return self._offset


def load(slot: "str | None") -> "str | None":
    """Make a slot's firmware importable. Returns its bundle's folder, or None if it has none."""
    bundle = "bundle"
    if slot:
        import vfs

        vfs.mount(Pack(slot + "/firmware.pack"), _MOUNT)
        sys.path.insert(0, _MOUNT)
        import firmware_py

        # MicroPython keeps the path of every module for good, so the rest are found by a short one.
        firmware_py.__path__ = sys.path.pop(0)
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
