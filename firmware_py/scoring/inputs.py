"""Fills the reach model's input: each channel's features, then what the belt already knows."""

from array import array

from ..frame import MAX_SAMPLES
from ..interpreter.runtime import const
from .guard import STANCE_INPUTS, squash_table
from .layout import DROP, FEATURE_COUNT, HEIGHT, HEIGHT_THOUSANDTHS, WINDOWS
from .reference import Reference, normalisation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .movement import Movement

# The input of the direction that was asked for. The others are 0.
DIRECTION_INPUT = const(96)
_SHORTEST_LEG_MM = const(400)
_LONGEST_LEG_MM = const(1400)


def leg_to_use(leg_mm: int, typical_mm: int) -> int:
    """The length that a drop is divided by: a metre if the model learnt no legs."""
    if not typical_mm:
        return 1000
    return max(_SHORTEST_LEG_MM, min(leg_mm or typical_mm, _LONGEST_LEG_MM))


def leg_input(leg_mm: int, typical_mm: int) -> int:
    """How much longer the leg is than the typical one, in steps of 2 mm."""
    return max(-127, min(leg_mm - leg_to_use(0, typical_mm) >> 1, 127))


def movement_source(kind: int, leg_mm: int) -> "tuple[int, int]":
    """For the host: the arguments of Movement.channel that give a channel from DROP on."""
    return _peak(kind), _thousandths(kind, leg_mm)


def _peak(kind: int) -> int:
    return 0 if kind == HEIGHT else kind - DROP


def _thousandths(kind: int, leg_mm: int) -> int:
    if kind == HEIGHT:
        return HEIGHT_THOUSANDTHS
    return 1_000_000 // leg_mm if kind == DROP else 1000


class Inputs:
    """Writes the model's input. `movement` must have just measured the frames that are given."""

    def __init__(self, settings: dict, kernels: "Any", movement: "Movement") -> None:
        from .layout import CHANNELS  # Here, so that a belt can unload the names.

        self.leg_mm = 0
        # Whether the last `fill` had no personal mean to subtract.
        self.guessed = False
        self.values = array("i", bytes(4 * WINDOWS * FEATURE_COUNT))
        self._kernels = kernels
        self._movement = movement
        self._typical_mm: int = settings["leg_length_mm"]
        self._series = array("h", bytes(2 * MAX_SAMPLES))
        channels = settings.pop("channels")
        context_size = len(settings["directions"]) + 2 if settings["context"] else 0
        self._context = array("b", bytes(context_size))
        width = len(channels) * FEATURE_COUNT + context_size
        self._channels = [
            (
                CHANNELS.index(one["name"]),
                Reference(normalisation(one["name"], settings["normalise"]), one["typical"]),
                squash_table(one["squash"], WINDOWS, at * FEATURE_COUNT, width),
            )
            for at, one in enumerate(channels)
        ]

    def begin(self, leg_mm: int) -> None:
        self.leg_mm = leg_to_use(leg_mm, self._typical_mm)
        for _, reference, _ in self._channels:
            reference.begin()

    def stand(self, frames: "array[int]", count: int) -> None:
        for kind, reference, _ in self._channels:
            reference.stand(self._channel(frames, count, kind) if kind < DROP else 0, count)

    def observe(self, frames: "array[int]", count: int, direction: int) -> None:
        for kind, reference, _ in self._channels:
            reference.observe(self._channel(frames, count, kind), count, direction)

    def fill(
        self,
        out: "array[int]",
        frames: "array[int]",
        count: int,
        direction: int,
        watch: "Callable[[str, array[int]], None] | None",
    ) -> None:
        """Write the features."""
        kernels, series, values = self._kernels, self._series, self.values
        self.guessed = False
        for kind, reference, table in self._channels:
            total = self._channel(frames, count, kind)
            kernels.normalise(series, count, reference.level(total, count, direction))
            self.guessed = self.guessed or reference.guessed
            kernels.features(series, values)
            kernels.squash(values, table, out)
            if watch:
                watch("series", series)
                watch("features", values)

    def add_context(self, out: "array[int]", direction: int, stance: int) -> None:
        """Write the direction, the stance and the leg's length after each window's features."""
        context = self._context
        if context:
            for i in range(len(context) - 2):
                context[i] = DIRECTION_INPUT if i == direction else 0
            context[-2] = STANCE_INPUTS[stance]
            context[-1] = leg_input(self.leg_mm, self._typical_mm)
            width = len(out) // WINDOWS
            for i in range(len(context)):
                at, value = width - len(context) + i, context[i]
                for window in range(WINDOWS):
                    out[window * width + at] = value

    def _channel(self, frames: "array[int]", count: int, kind: int) -> int:
        if kind < DROP:
            return int(self._kernels.channel(frames, count, kind, self._series))
        return self._movement.channel(_peak(kind), _thousandths(kind, self.leg_mm), self._series)
