"""A NOR flash under MicroPython's own littlefs, and every state that a power cut can leave it in.

A run is journalled once. The disk after a cut at write N is the first N writes, with a part of
the next one. This file runs on MicroPython.
"""

import os
import random
import struct

import vfs

BLOCK_BYTES = 4096
BLOCKS = 352
_BLANK = b"\xff" * BLOCK_BYTES
_HEAD = "<HHH"


class NorFlash:
    """A write is (block, offset, data); with no data it is an erase. Blocks are never mutated."""

    def __init__(self, blocks=None, on_write=None):
        # A used chip holds old data wherever it has not just been erased.
        self.blocks = list(blocks or [b"\x5a" * BLOCK_BYTES] * BLOCKS)
        self.on_write = on_write

    def readblocks(self, block, buffer, offset=0):
        buffer[:] = memoryview(self.blocks[block])[offset : offset + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        self.apply(block, offset, bytes(buffer))

    def ioctl(self, operation, block):
        if operation == 6:
            self.apply(block, 0, b"")
        return {4: BLOCKS, 5: BLOCK_BYTES}.get(operation, 0)

    def apply(self, block, offset, data):
        if self.on_write:
            self.on_write((block, offset, data))
        old, end = self.blocks[block], offset + len(data)
        if old[offset:end] != _BLANK[offset:end]:
            data = bytes(a & b for a, b in zip(old[offset:end], data))  # noqa: B905
        self.blocks[block] = old[:offset] + data + old[end:] if data else _BLANK

    def torn(self, write, scattered):
        """A copy with half of the write done: its first half, or a random half of its bits."""
        block, offset, data = write
        copy = NorFlash(self.blocks)
        old = self.blocks[block]
        if data and scattered:
            copy.apply(block, offset, bytes(byte | random.getrandbits(8) for byte in data))
        elif data:
            copy.apply(block, offset, data[: len(data) // 2])
        elif scattered:
            copy.blocks[block] = bytes(byte | random.getrandbits(8) for byte in old)
        else:
            copy.blocks[block] = _BLANK[: BLOCK_BYTES // 2] + old[BLOCK_BYTES // 2 :]
        return copy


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
            yield done, NorFlash(flash.blocks)
            yield done, flash.torn(write, False)
            yield done, flash.torn(write, True)
        flash.apply(*write)
    yield len(writes), NorFlash(flash.blocks)


def load_journal(path):
    writes = []
    with open(path, "rb") as file:
        while head := file.read(6):
            block, offset, size = struct.unpack(_HEAD, head)
            writes.append((block, offset, file.read(size)))
    return writes


def serve(path):
    """Mount the disk that a journal file describes, and journal to it: it outlives a reset."""
    flash, writes = NorFlash(), load_journal(path)
    for write in writes:
        flash.apply(*write)
    file = open(path, "ab")  # noqa: SIM115
    flash.on_write = lambda w: file.write(struct.pack(_HEAD, w[0], w[1], len(w[2])) + w[2])
    mount(flash, fresh=not writes)
