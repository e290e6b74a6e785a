"""The framing of a log: sync mark, version, two lengths, JSON fields, coded frames and a CRC-32.

The framing is the same in every version, so that any release can tell a newer log from a
damaged one. A reader that meets damage looks for the next sync mark whose record checks out.
That lets a test resume behind a torn record, on boards whose files cannot be truncated.
"""

import json
import os
import struct
from binascii import crc32

from ..frame import AXES, DIRECTIONS, MAX_SAMPLES
from ..interpreter.runtime import const
from . import rice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Iterator
    from typing import Any

VERSION = const(2)
# Its frames are plain int16 values, and its fields are always an object.
RAW_VERSION = const(1)
SUFFIX = ".rbl"
SYNC = b"\xb7RB"
HEAD = "<3sBHH"
HEAD_BYTES = const(8)
CRC_BYTES = const(4)
# Bounds what a damaged length can make a reader allocate.
_MAX_FIELD_BYTES = const(8192)
# littlefs copies a block to append to it. This leaves that room for voids and final scores.
SPARE_BYTES = const(4 * 4096)

# The sensor is drained after this many bytes, which cost at most one block erase.
_CHUNK_BYTES = const(512)
_ENOSPC = const(28)
# Twenty frames, which fit a chunk however badly they code.
_PIECE_VALUES = const(120)

# The commonest records hold their fields as a list in this order, as names would double their size.
_COLUMNS = {
    "reach": "index stance direction trial practice count score low high flags recognised",
    "tape": "index reach_mm",
}
# In these columns, each of these words is stored as its place here.
_WORD_COLUMNS = ("stance", "direction", "recognised")
_WORDS = ("left", "right") + DIRECTIONS
_DAMAGED = None, 0, 0
# All files share one buffer, since no two are ever in use at once.
_CHUNK = bytearray(_CHUNK_BYTES)


class StoreError(Exception):
    """The disk failed, or what it holds is damaged."""


class DiskFull(StoreError):
    """There is no room. All that was acknowledged is still there."""


def disk_error(error: OSError) -> StoreError:
    return DiskFull("disk full") if error.errno == _ENOSPC else StoreError("disk: %s" % error)


def space(folder: str) -> "tuple[int, int]":
    """The disk's free bytes, and its size."""
    try:
        _, block_bytes, blocks, _, free_blocks = os.statvfs(folder)[:5]
    except OSError as error:
        raise disk_error(error)
    return block_bytes * free_blocks, block_bytes * blocks


def fields_to_json(fields: dict) -> bytes:
    """An object, or for a kind in _COLUMNS a list, which ends with an object of any others."""
    stored: "Any" = fields
    if fields["kind"] in _COLUMNS:
        more = dict(fields)
        for name in _WORD_COLUMNS:
            if more.get(name) in _WORDS:
                more[name] = _WORDS.index(more[name])
        stored = [more.pop(name, None) for name in ["kind"] + _COLUMNS[fields["kind"]].split()]
        if more:
            stored.append(more)
    return json.dumps(stored, separators=(",", ":")).encode()


def fields_from_json(text: bytes) -> dict:
    stored = json.loads(text)
    if not isinstance(stored, list):
        return stored
    names = ["kind"] + _COLUMNS[stored[0]].split()
    fields = dict(zip(names, stored))
    for more in stored[len(names) :]:
        fields.update(more)
    for name in _WORD_COLUMNS:
        if isinstance(fields.get(name), int):
            fields[name] = _WORDS[fields[name]]
    return fields


def values_in(fields: dict) -> int:
    """How many int16 values a record has, if it has frames."""
    return min(fields["count"], MAX_SAMPLES) * AXES


class RecordFile:
    """Appends records to one file and finds them again. The file is closed between calls."""

    def __init__(self, path: str, drain: "Callable[[], object]") -> None:
        self.path = path
        self._drain = drain

    def fits(self, size: int) -> bool:
        free_bytes = space(self.path.rpartition("/")[0])[0]
        self._drain()
        return free_bytes >= size + SPARE_BYTES

    def exists(self) -> bool:
        try:
            os.stat(self.path)
        except OSError:
            return False
        return True

    def remove(self) -> None:
        try:
            if self.exists():
                os.remove(self.path)
        except OSError as error:
            raise disk_error(error)
        self._drain()

    def append(self, fields: dict, frames: "array | None" = None) -> int:
        """Store the fields, and as many frames as their `count`. Returns the record's offset."""
        text = fields_to_json(fields)
        if len(text) > _MAX_FIELD_BYTES:
            raise StoreError("record too large")
        values = 0 if frames is None else values_in(fields)
        # The length comes first, and coding twice is cheaper than a buffer for the longest reach.
        size = sum(len(piece) for piece in self._coded(frames, values))
        head = memoryview(struct.pack(HEAD, SYNC, VERSION, len(text), size) + text)
        starts = range(0, len(head), _CHUNK_BYTES)
        try:
            self._drain()
            with open(self.path, "ab") as file:
                offset = file.seek(0, 2)
                crc = self._write(file, (head[at : at + _CHUNK_BYTES] for at in starts), 0)
                crc = self._write(file, self._coded(frames, values), crc)
                file.write(struct.pack("<I", crc))
        except OSError as error:
            raise disk_error(error)
        self._drain()
        return offset

    def read(self, offset: int, into: "array | None" = None) -> "dict | None":
        """The fields of the record there, or None if it is damaged. Its frames go `into`."""
        try:
            with open(self.path, "rb") as file:
                return self._read(file, offset, into)[0]
        except OSError as error:
            raise disk_error(error)

    def scan(self) -> "Iterator[tuple[int, dict, bool]]":
        """The offset and fields of each valid record, and whether it has frames."""
        try:
            with open(self.path, "rb") as file:
                offset = 0
                while offset >= 0:
                    fields, field_bytes, frame_bytes = self._read(file, offset, None)
                    if fields is None:
                        offset = self._find_sync(file, offset + 1)
                    else:
                        yield offset, fields, frame_bytes > 0
                        offset += HEAD_BYTES + field_bytes + frame_bytes + CRC_BYTES
        except OSError as error:
            raise disk_error(error)

    def _coded(self, frames: "Any", values: int) -> "Iterator[memoryview]":
        """The frames' code, in pieces that share one buffer."""
        state = rice.new_state()
        for first in range(0, values, _PIECE_VALUES):
            end = min(first + _PIECE_VALUES, values)
            size = rice.choose()[1].encode(frames, first, end, _CHUNK, state)
            yield memoryview(_CHUNK)[: size + (end == values and state[rice.BIT] > 0)]
            self._drain()

    def _decode(self, file: "Any", offset: int, into: "array", values: int) -> None:
        # A viper kernel would write past the end without a word.
        if len(into) < values:
            raise ValueError("no room for the frames")
        state = rice.new_state()
        for first in range(0, values, _PIECE_VALUES):
            file.seek(offset)
            file.readinto(_CHUNK)
            end = min(first + _PIECE_VALUES, values)
            offset += rice.choose()[1].decode(_CHUNK, into, first, end, state)
            self._drain()

    def _write(self, file: "Any", pieces: "Iterator[memoryview]", crc: int) -> int:
        for piece in pieces:
            file.write(piece)
            crc = crc32(piece, crc)
            self._drain()
        return crc

    def _read(
        self, file: "Any", offset: int, into: "array | None"
    ) -> "tuple[dict | None, int, int]":
        file.seek(offset)
        head = file.read(HEAD_BYTES)
        if len(head) < HEAD_BYTES:
            return _DAMAGED
        sync, version, field_bytes, frame_bytes = struct.unpack(HEAD, head)
        if sync != SYNC or field_bytes > _MAX_FIELD_BYTES:
            return _DAMAGED
        text = file.read(field_bytes)
        crc = crc32(text, crc32(head))
        for start in range(0, frame_bytes, _CHUNK_BYTES):
            part = memoryview(_CHUNK)[: frame_bytes - start]
            if file.readinto(part) != len(part):
                return _DAMAGED
            crc = crc32(part, crc)
            self._drain()
        if file.read(CRC_BYTES) != struct.pack("<I", crc):
            return _DAMAGED
        self._drain()
        if version > VERSION:
            # What a newer release wrote is not for this one to interpret.
            return {"kind": "newer"}, field_bytes, frame_bytes
        fields = fields_from_json(text)
        if into is not None and frame_bytes:
            offset += HEAD_BYTES + field_bytes
            if version == RAW_VERSION:
                file.seek(offset)
                file.readinto(memoryview(into)[: frame_bytes // 2])
            else:
                self._decode(file, offset, into, values_in(fields))
        return fields, field_bytes, frame_bytes

    def _find_sync(self, file: "Any", offset: int) -> int:
        while True:
            file.seek(offset)
            chunk = file.read(_CHUNK_BYTES)
            self._drain()
            found = chunk.find(SYNC)
            if found >= 0:
                return offset + found
            if len(chunk) < _CHUNK_BYTES:
                return -1
            offset += _CHUNK_BYTES - len(SYNC)
