"""What the commands ask of a board's disk. It is sent as text, so it imports nothing of ours.

Contents cross as base 64: mpremote's own copying sends `repr`, which triples raw frames.
"""

import gc
import os
import sys
from binascii import a2b_base64, b2a_base64, hexlify

_DIRECTORY = 0x4000
_writing: list = []


def describe() -> dict:
    """The board's MicroPython, heap and disk. `disk_bytes` is 0 if it has no file system."""
    try:
        _, block_bytes, blocks, _, free_blocks = os.statvfs(".")[:5]
    except OSError:
        block_bytes = blocks = free_blocks = 0
    gc.collect()
    return {
        "free_heap_bytes": gc.mem_free(),
        "name": sys.implementation.name,
        "version": sys.implementation.version[:3],
        "mpy": getattr(sys.implementation, "_mpy", 0),
        "machine": getattr(sys.implementation, "_machine", sys.platform),
        "block_bytes": block_bytes,
        "disk_bytes": block_bytes * blocks,
        "free_bytes": block_bytes * free_blocks,
    }


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def is_fat(path: str) -> bool:
    """Whether the disk ignores a file's case: before 1.25 a board cannot name its file system."""
    return exists(path.upper()) and sys.platform != "darwin"


def sizes(folder: str) -> dict:
    names = os.listdir(folder) if exists(folder) else []
    stats = [(name, os.stat(folder + "/" + name)) for name in names]
    return {name: stat[6] for name, stat in stats if not stat[0] & _DIRECTORY}


def digest(path: str) -> "str | None":
    from hashlib import sha256

    if not exists(path):
        return None
    total = sha256()
    with open(path, "rb") as file:
        while chunk := file.read(1024):
            total.update(chunk)
    return hexlify(total.digest()).decode()


def read(path: str, offset: int, size: int) -> bytes:
    with open(path, "rb") as file:
        file.seek(offset)
        return b2a_base64(file.read(size)).strip()


def create(path: str) -> None:
    parts = path.split("/")
    for depth in range(1, len(parts)):
        folder = "/".join(parts[:depth])
        if not exists(folder):
            os.mkdir(folder)
    _writing.append(open(path, "wb"))


def write(text: bytes) -> None:
    _writing[-1].write(a2b_base64(text))


def close() -> None:
    _writing.pop().close()


def rename(old: str, new: str) -> None:
    """Rename a file. On littlefs this replaces `new` in one step."""
    os.rename(old, new)


def remove(path: str) -> None:
    """Remove a file, or a folder with all in it, if it is there."""
    if not exists(path):
        return
    if not os.stat(path)[0] & _DIRECTORY:
        os.remove(path)
        return
    try:
        # Even when it fails, this makes littlefs finish a rename that a power cut left half done.
        # Until then a file can be missing from the listing.
        os.rmdir(path)
    except OSError:
        for name in os.listdir(path):
            remove(path + "/" + name)
        os.rmdir(path)
