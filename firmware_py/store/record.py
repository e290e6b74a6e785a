"""The framing of a log: sync mark, version, two lengths, JSON fields, raw frames and a CRC-32.

The framing is the same in every version, so that any release can tell a newer log from a
damaged one. A reader that meets damage looks for the next sync mark whose record checks out.
That lets a test resume behind a torn record, on boards whose files cannot be truncated.
"""

import json
import struct
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Iterator
    from typing import Any

VERSION = 1
SUFFIX = ".rbl"
SYNC = b"\xb7RB"
HEAD = "<3sBHH"
HEAD_BYTES = 8
CRC_BYTES = 4
# Bounds what a damaged length can make a reader allocate.
MAX_FIELD_BYTES = 8192

# The sensor is drained after this many bytes, which cost at most one block erase.
_CHUNK_BYTES = 512
_ENOSPC = 28


class StoreError(Exception):
    """The disk failed, or what it holds is damaged."""


class DiskFull(StoreError):
    """There is no room. All that was acknowledged is still there."""


def disk_error(error: OSError) -> StoreError:
    return DiskFull("disk full") if error.errno == _ENOSPC else StoreError("disk: %s" % error)


class RecordFile:
    """Appends records to one file and finds them again. The file is closed between calls."""

    def __init__(self, path: str, drain: "Callable[[], object]") -> None:
        self.path = path
        self._drain = drain
        self._scratch = memoryview(bytearray(_CHUNK_BYTES))

    def append(self, fields: dict, values: "array | None" = None, count: int = 0) -> int:
        """Store the fields and the first `count` int16 values. Returns the record's offset."""
        text = json.dumps(fields, separators=(",", ":")).encode()
        if len(text) > MAX_FIELD_BYTES:
            raise StoreError("record too large")
        head = struct.pack(HEAD, SYNC, VERSION, len(text), 2 * count) + text
        try:
            self._drain()
            with open(self.path, "ab") as file:
                offset = file.seek(0, 2)
                crc = self._write(file, memoryview(head), _CHUNK_BYTES, 0)
                if values is not None:
                    crc = self._write(file, memoryview(values)[:count], _CHUNK_BYTES // 2, crc)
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

    def scan(self) -> "Iterator[tuple[int, dict]]":
        """The offset and fields of each sound record."""
        try:
            with open(self.path, "rb") as file:
                offset = 0
                while offset >= 0:
                    fields, size = self._read(file, offset, None)
                    if fields is None:
                        offset = self._find_sync(file, offset + 1)
                    else:
                        yield offset, fields
                        offset += size
        except OSError as error:
            raise disk_error(error)

    def _write(self, file: "Any", view: memoryview, step: int, crc: int) -> int:
        for start in range(0, len(view), step):
            part = view[start : start + step]
            file.write(part)
            crc = crc32(part, crc)
            self._drain()
        return crc

    def _read(self, file: "Any", offset: int, into: "array | None") -> "tuple[dict | None, int]":
        file.seek(offset)
        head = file.read(HEAD_BYTES)
        if len(head) < HEAD_BYTES:
            return None, 0
        sync, version, field_bytes, frame_bytes = struct.unpack(HEAD, head)
        if sync != SYNC or field_bytes > MAX_FIELD_BYTES:
            return None, 0
        text = file.read(field_bytes)
        crc = crc32(text, crc32(head))
        for start in range(0, frame_bytes, _CHUNK_BYTES):
            end = min(start + _CHUNK_BYTES, frame_bytes)
            if into is None:
                part = self._scratch[: end - start]
            else:
                part = memoryview(into)[start // 2 : end // 2]
            if file.readinto(part) != end - start:
                return None, 0
            crc = crc32(part, crc)
            self._drain()
        if file.read(CRC_BYTES) != struct.pack("<I", crc):
            return None, 0
        self._drain()
        # What a newer release wrote is not for this one to interpret.
        fields = json.loads(text) if version <= VERSION else {"kind": "newer"}
        return fields, HEAD_BYTES + field_bytes + frame_bytes + CRC_BYTES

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
