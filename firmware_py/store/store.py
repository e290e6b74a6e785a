"""The folder of tests: their names, the room left, and which one to resume."""

import os
from binascii import hexlify

from . import room
from .log import Log
from .record import SUFFIX, DiskFull, RecordFile, disk_error, space

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

FOLDER = "tests"
# An erased test's number lives on in the name of an empty file, so that it is never used again.
ERASED = ".erased"
# The scratch file of a results-only test in hand.
SCRATCH = ".scratch"
# A board with no identity of its own makes one up, and keeps it in the name of an empty file.
IDENTITY = ".id"

_SIMULATED = b"SIM"


def number_of(file_name: str) -> int:
    """7 for "e6614103-0007.rbl"; 0 for a file that is not ours."""
    stem, _, suffix = file_name.rpartition(".")
    digits = stem.rpartition("-")[2]
    return int(digits) if digits.isdigit() and "." + suffix in (SUFFIX, ERASED) else 0


def _newest(names: "list[str]") -> str:
    return max([name for name in names if number_of(name)], key=number_of, default="")


class Store:
    """Begins tests and finds them again.

    `drain` is called between reads and writes. It must not touch the store or its frames.
    """

    def __init__(
        self, unique_id: bytes, drain: "Callable[[], object] | None" = None, folder: str = FOLDER
    ) -> None:
        self._drain = drain or (lambda: None)
        self._folder = folder
        try:
            os.stat(folder)
        except OSError:
            try:
                os.mkdir(folder)
            except OSError as error:
                raise disk_error(error)
        self.simulated = unique_id.startswith(_SIMULATED)
        if self.simulated:
            self.belt = "sim" + hexlify(unique_id[len(_SIMULATED) :]).decode()
        else:
            # The nrf port's machine.unique_id() is empty.
            self.belt = hexlify(unique_id).decode() or self._made_up_identity()

    def room_for(self, reaches: int) -> int:
        """What can be kept of a test that stores so many reaches' frames: a value of room.py."""
        return room.for_test(reaches, *space(self._folder))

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
        reaches: int = 18,
        **fields: object,
    ) -> Log:
        """Start a test that stores the frames of so many `reaches`, or else their results only.

        Raises DiskFull now if not even those are likely to fit.
        """
        kept = self.room_for(reaches)
        if kept == room.NOTHING:
            raise DiskFull("disk full")
        if kept == room.RESULTS_ONLY:
            fields["results_only"] = True
        number = number_of(_newest(self._names())) + 1
        fields.update(kind="test", belt=self.belt, number=number, simulated=self.simulated)
        fields.update(athlete=athlete, name=name, leg_length_mm=leg_length_mm)
        fields.update(model=model, synthetic=synthetic, directions=directions)
        fields.update(asymmetry_margin=asymmetry_margin)
        stem = "%s-%04d" % (self.belt, number)
        self._file(stem + SUFFIX).append(fields)
        return self.open(stem)

    def open(self, name: str) -> Log:
        return Log(self._file(name + SUFFIX), self._file(name + SCRATCH), name)

    def resume(self) -> "Log | None":
        """The newest test, if it was begun and never finished."""
        names = self._names()
        newest = _newest(names)
        if newest.endswith(SUFFIX):
            log = self.open(newest[: -len(SUFFIX)])
            if log.header and not log.finished:
                return log
        # The power can go between a test's final record and the removal of its scratch file.
        for name in names:
            if name.endswith(SCRATCH):
                self._file(name).remove()
        return None

    def _made_up_identity(self) -> str:
        for name in self._names():
            if name.endswith(IDENTITY):
                return name[: -len(IDENTITY)]
        identity = hexlify(os.urandom(6)).decode()
        try:
            open("%s/%s%s" % (self._folder, identity, IDENTITY), "wb").close()
        except OSError as error:
            raise disk_error(error)
        return identity

    def _names(self) -> "list[str]":
        try:
            names = os.listdir(self._folder)
        except OSError as error:
            raise disk_error(error)
        self._drain()
        return names

    def _file(self, name: str) -> RecordFile:
        return RecordFile("%s/%s" % (self._folder, name), self._drain)
