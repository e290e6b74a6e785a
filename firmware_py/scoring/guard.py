"""Says which direction a reach looks like, and whether it looks like the training reaches."""

from array import array

from ..frame import MAX_SAMPLES
from . import flags, measures
from .layout import HIGHEST, OUTLINE_FIELDS, OUTLINE_SIZE, PARTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..interpreter import Interpreter
    from .movement import Movement

# The direction model has an output for each direction, and then one for each of these.
FAULT_FLAGS = (flags.TURNED, flags.STUMBLE, flags.TOO_SHORT, flags.UNFAMILIAR)
# Its last input, for the left leg, the right, and an unknown one.
STANCE_INPUTS = (-96, 96, 0)


def squash_table(rows: "list[list[int]]", windows: int, first: int, stride: int) -> "array[int]":
    """The `table` of the squash kernel."""
    table = [windows, len(rows), first, stride]
    for row in rows:
        table += row
    return array("i", table)


class Guard:
    """Flags reaches. `settings` is scorer.json's "guard"; `values` is scratch for an outline."""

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
        # The acceleration while standing, then 1 if that is known.
        self._standing = array("i", bytes(16))
        if net:
            rows = settings["squash"]
            self._outline_table = squash_table(rows[:OUTLINE_SIZE], 1, 0, 0)
            self._measures_table = squash_table(rows[OUTLINE_SIZE:], 1, OUTLINE_SIZE, 0)
            self._margins = bytes(settings["margins"])
            self._needs_gyro = settings["gyro"]

    def begin(self) -> None:
        self._standing[3] = 0

    def stand(self, frames: "array[int]", count: int) -> None:
        if count >= PARTS:
            self._kernels.outline(frames, count, self._values)
            for axis in range(3):
                self._standing[axis] = self._values[axis * OUTLINE_FIELDS + PARTS // 2]
            self._standing[3] = 1

    def judge(
        self, frames: "array[int]", count: int, direction: int, stance: int, movement: "Movement"
    ) -> int:
        """The flags of the reach just measured. Sets `recognised`: -1 when there is no telling."""
        self.recognised = -1
        if count < PARTS:
            return flags.TOO_SHORT
        found = 0
        if count > MAX_SAMPLES:
            found, count = flags.TOO_LONG, MAX_SAMPLES
        clipped = self._kernels.outline(frames, count, self._values)
        if movement.has_gyro:
            # The offset is in 32nds of a degree a second, and the outline in eighths.
            for axis in range(3):
                offset, first = movement.gyro_offset[axis] + 2 >> 2, (3 + axis) * OUTLINE_FIELDS
                for at in range(first, first + HIGHEST + 1):
                    self._values[at] -= offset
        measures.measure(self._values, count, clipped, self._standing, self._measures)
        if self.net and (self._measures[measures.GYRO_SWAY] or not self._needs_gyro):
            found |= self._recognise(self.net, direction, stance)
            if found & flags.WRONG_DIRECTION:
                direction = self.recognised
        # The last limits, which direction -1 picks, span every direction.
        return found | measures.judge(self._measures, self._lows[direction], self._highs[direction])

    def _recognise(self, net: "Interpreter", direction: int, stance: int) -> int:
        """The flag of the output that beats the asked direction's by more than its margin."""
        self._kernels.squash(self._values, self._outline_table, net.input)
        self._kernels.squash(self._measures, self._measures_table, net.input)
        net.input[-1] = STANCE_INPUTS[stance]
        net.invoke()
        output = net.output
        directions = len(output) - len(FAULT_FLAGS)
        best = 0
        for index in range(len(output)):
            if output[index] > output[best]:
                best = index
            if index < directions:
                self.recognised = best
        asked = self.recognised if direction < 0 else direction
        if output[best] - output[asked] <= self._margins[best]:
            return 0
        return flags.WRONG_DIRECTION if best < directions else FAULT_FLAGS[best - directions]
