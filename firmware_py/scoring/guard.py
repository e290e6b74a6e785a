"""Says which direction a reach looks like, and whether it looks like the training reaches."""

from array import array

from ..frame import MAX_SAMPLES
from . import flags, measures
from .layout import OUTLINE_FIELDS, OUTLINE_SIZE, PARTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..interpreter import Interpreter


def squash_table(rows: "list[list[int]]", windows: int, first: int, stride: int) -> "array[int]":
    """The `table` of the squash kernel."""
    table = [windows, len(rows), first, stride]
    for row in rows:
        table += row
    return array("i", table)


class Guard:
    """`settings` is scorer.json's "guard". `values` is scratch space for an outline."""

    def __init__(
        self, settings: dict, net: "Interpreter | None", kernels: "Any", values: "array[int]"
    ) -> None:
        self.net = net
        self.recognised = -1
        self._kernels = kernels
        self._values = values
        self._lows = [array("i", row) for row in settings["lows"]]
        self._highs = [array("i", row) for row in settings["highs"]]
        self._measures = array("i", bytes(4 * measures.COUNT))
        self._standing = array("i", bytes(16))
        if net:
            self._table = squash_table(settings["squash"], 1, 0, OUTLINE_SIZE)
            self._sure = settings["sure"]
            self._needs_gyro = settings["gyro"]

    def begin(self) -> None:
        self._standing[3] = 0

    def stand(self, frames: "array[int]", count: int) -> None:
        if count >= PARTS:
            self._kernels.outline(frames, count, self._values)
            for axis in range(3):
                self._standing[axis] = self._values[axis * OUTLINE_FIELDS + PARTS // 2]
            self._standing[3] = 1

    def judge(self, frames: "array[int]", count: int, direction: int) -> int:
        """The reach's flags. Sets `recognised`, which is -1 when there is no telling."""
        self.recognised = -1
        if count < PARTS:
            return flags.TOO_SHORT
        found = 0
        if count > MAX_SAMPLES:
            found, count = flags.TOO_LONG, MAX_SAMPLES
        clipped = self._kernels.outline(frames, count, self._values)
        measures.measure(self._values, count, clipped, self._standing, self._measures)
        net = self.net
        if net and (self._measures[measures.GYRO_SWAY] or not self._needs_gyro):
            self._kernels.squash(self._values, self._table, net.input)
            net.invoke()
            best = 0
            for index in range(1, len(net.output)):
                if net.output[index] > net.output[best]:
                    best = index
            self.recognised = best
            if direction >= 0 and best != direction and net.output[best] >= self._sure:
                found |= flags.WRONG_DIRECTION
                direction = best
        # The last limits, which direction -1 picks, span every direction.
        return found | measures.judge(self._measures, self._lows[direction], self._highs[direction])
