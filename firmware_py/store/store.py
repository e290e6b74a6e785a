"""The folder of tests: their names, the room left, and which one to resume."""

import os
from binascii import hexlify

from .log import Log
from .record import SUFFIX, DiskFull, RecordFile, disk_error

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

FOLDER = "tests"
# An erased test's number lives on in the name of an empty file, so that it is never used again.
ERASED = ".erased"

# A mean reach of 325 frames with its fields, and a tenth to spare.
_TYPICAL_REACH_BYTES = 4600
# littlefs copies a block to append to it. This leaves that room for voids and final scores.
_RESERVE_BYTES = 6 * 4096
_SIMULATED = b"SIM"


def number_of(file_name: str) -> int:
    """7 for "e6614103-0007.rbl"; 0 for a file that is not ours."""
    stem, _, suffix = file_name.rpartition(".")
    digits = stem.rpartition("-")[2]
    return int(digits) if digits.isdigit() and "." + suffix in (SUFFIX, ERASED) else 0


def tests_that_fit(free_bytes: int, reaches: int) -> int:
    """How many tests of so many typical reaches a disk has room for."""
    return max(0, free_bytes - _RESERVE_BYTES) // (reaches * _TYPICAL_REACH_BYTES)


class Store:
    """`drain` is called between reads and writes. It must not touch the store or its frames."""

    def __init__(
        self, unique_id: bytes, drain: "Callable[[], object] | None" = None, folder: str = FOLDER
    ) -> None:
        self.simulated = unique_id.startswith(_SIMULATED)
        if self.simulated:
            self.belt = "sim" + hexlify(unique_id[len(_SIMULATED) :]).decode()
        else:
            # The nrf port's machine.unique_id() is empty.
            self.belt = hexlify(unique_id).decode() or "belt"
        self.drain = drain
        self._folder = folder
        try:
            os.stat(folder)
        except OSError:
            try:
                os.mkdir(folder)
            except OSError as error:
                raise disk_error(error)

    def free_bytes(self) -> int:
        try:
            volume = os.statvfs(self._folder)
        except OSError as error:
            raise disk_error(error)
        self._drain()
        return volume[1] * volume[4]

    def room_for(self, reaches: int) -> bool:
        """Whether that many typical reaches would fit."""
        return self._fits(reaches * _TYPICAL_REACH_BYTES)

    def begin(
        self,
        *,
        athlete: int,
        name: str = "",
        leg_length_mm: "int | None" = None,
        model: "str | None" = None,
        synthetic: bool = False,
        directions: "Sequence[str]" = (),
        asymmetry_margin: "int | None" = None,
        reaches: int = 42,
        **fields: object,
    ) -> Log:
        """Start a test, or raise DiskFull now if its `reaches` are unlikely to fit."""
        if not self.room_for(reaches):
            raise DiskFull("disk full")
        number = number_of(self._newest()) + 1
        fields.update(kind="test", belt=self.belt, number=number, simulated=self.simulated)
        fields.update(athlete=athlete, name=name, leg_length_mm=leg_length_mm)
        fields.update(model=model, synthetic=synthetic, directions=directions)
        fields.update(asymmetry_margin=asymmetry_margin)
        stem = "%s-%04d" % (self.belt, number)
        self._file(stem).append(fields)
        return self.open(stem)

    def open(self, name: str) -> Log:
        return Log(self._file(name), name, self._fits)

    def resume(self) -> "Log | None":
        """The newest test, if it was begun and never finished."""
        newest = self._newest()
        if not newest.endswith(SUFFIX):
            return None
        log = self.open(newest[: -len(SUFFIX)])
        return log if log.header and not log.finished else None

    def _newest(self) -> str:
        try:
            names = os.listdir(self._folder)
        except OSError as error:
            raise disk_error(error)
        self._drain()
        return max([name for name in names if number_of(name)], key=number_of, default="")

    def _file(self, stem: str) -> RecordFile:
        return RecordFile("%s/%s%s" % (self._folder, stem, SUFFIX), self._drain)

    def _fits(self, size: int) -> bool:
        return self.free_bytes() >= size + _RESERVE_BYTES

    def _drain(self) -> None:
        if self.drain is not None:
            self.drain()
