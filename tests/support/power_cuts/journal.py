"""Every state that a power cut can leave the virtual flash in, under MicroPython's own littlefs.

A run is journalled once. The disk after a cut at write N is the first N writes, with a part of
the next one. This file runs on MicroPython.
"""

import os
import random
import struct

import vfs
from virtual.flash import Flash, used_memory

_HEAD = "<HHH"


def new_flash(blocks=352):
    return Flash(used_memory(blocks))


def copy(flash):
    return Flash(bytearray(flash.memory))


def mount(flash, fresh=False):
    """As a Pico's _boot.py does, which would wipe the disk where this raises."""
    if fresh:
        vfs.VfsLfs2.mkfs(flash, progsize=256)
    if os.getcwd() == "/disk/" or os.getcwd() == "/disk":
        vfs.umount("/disk")
    vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/disk")
    os.chdir("/disk")


def cuts(flash, writes, stride=1, always=()):
    """Yields (writes that were completed, the disk), three times for each write chosen."""
    random.seed(1)
    for done, write in enumerate(writes):
        if done % stride == 0 or done in always:
            yield done, copy(flash)
            for torn in ("first half", "random bits"):
                disk = copy(flash)
                disk.apply(write, torn)
                yield done, disk
        flash.apply(write)
    yield len(writes), copy(flash)


def load_journal(path):
    writes = []
    with open(path, "rb") as file:
        while head := file.read(6):
            block, offset, size = struct.unpack(_HEAD, head)
            writes.append((block, offset, file.read(size)))
    return writes


def serve(path):
    """Mount the disk that a journal file describes, and journal to it: it outlives a reset."""
    flash, writes = new_flash(), load_journal(path)
    for write in writes:
        flash.apply(write)
    file = open(path, "ab")  # noqa: SIM115
    flash.on_write = lambda w: file.write(struct.pack(_HEAD, w[0], w[1], len(w[2])) + w[2])
    mount(flash, fresh=not writes)
