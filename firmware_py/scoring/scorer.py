"""Raw frames to a score, its interval and its flags. Only loading and `self_test` allocate.

    scorer = Scorer("bundle")
    scorer.begin()
    scorer.observe(frames, count, direction)  # every reach of this wearing of the belt
    print(scorer.score(frames, count, direction), scorer.low, scorer.high, scorer.flags)

`frames` is an `array("h")` (see frame.py) that starts with the last min(count, 650) frames of a
reach. `direction` is an index into `directions`, and `stance` is 0 on the left leg and 1 on the
right; either is -1 when unknown. Scores are NRD x 100.
"""

import json
from array import array
from binascii import hexlify
from hashlib import sha256

from ..frame import AXES, MAX_SAMPLES
from ..interpreter import Interpreter
from . import flags
from .guard import Guard, squash_table
from .kernels import select
from .layout import CHANNELS, FEATURE_COUNT, WINDOWS
from .reference import Reference

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

VERSION = 1

# Ratios are in 4096ths, and under 4, so that a score times a ratio stays a small integer.
_ONE = 4096
_LARGEST_RATIO = 16383
_LARGEST_SCORE = 65535


def _load(folder: str, entry: dict, kernels: "str | None") -> Interpreter:
    path = folder + "/" + entry["file"]
    digest = sha256()
    with open(path, "rb") as file:
        while piece := file.read(512):
            digest.update(piece)
    if hexlify(digest.digest()).decode() != entry["sha256"]:
        raise ValueError("%s is damaged; flash the bundle again" % path)
    return Interpreter(path, kernels)


class Scorer:
    """`kernels` forces a kernel set. With `recognise` off, the direction model is not loaded."""

    def __init__(self, folder: str, kernels: "str | None" = None, recognise: bool = True) -> None:
        self.kernels, self._kernels = select(kernels)
        with open(folder + "/scorer.json", "rb") as file:
            text = file.read()
        # scorer.json holds the models' checksums, so its own covers them.
        self.checksum = hexlify(sha256(text).digest()[:8]).decode()
        settings = json.loads(text)
        del text
        if settings["version"] > VERSION:
            raise ValueError("%s is from a later reachbelt; flash again with that one" % folder)
        self.directions: list[str] = settings["directions"]
        self.synthetic: bool = settings["synthetic"]
        self.asymmetry_margin: int = settings["asymmetry_margin"]
        self.low = self.high = self.flags = 0
        self.recognised = -1
        # For parity checks: called with the name and the buffer of each stage.
        self.watch: "Callable[[str, array[int]], None] | None" = None

        self._known: str = settings.get("known_answer", "")
        self._ratios: list[int] = settings["interval"]
        self._calibrated_ratios: list[int] = settings["calibrated_interval"]
        self._gains = [0] * (len(self.directions) + 1)
        self._series = array("h", bytes(2 * MAX_SAMPLES))
        self._values = array("i", bytes(4 * WINDOWS * FEATURE_COUNT))
        channels = settings.pop("channels")
        self._channels = [
            (
                CHANNELS.index(one["name"]),
                Reference(settings["normalise"], one["typical"]),
                squash_table(
                    one["squash"], WINDOWS, at * FEATURE_COUNT, len(channels) * FEATURE_COUNT
                ),
            )
            for at, one in enumerate(channels)
        ]
        self._scores = [array("H", model.pop("scores")) for model in settings["models"]]
        self.nets = [_load(folder, model, kernels) for model in settings["models"]]
        net = _load(folder, settings["direction_model"], kernels) if recognise else None
        self._guard = Guard(settings["guard"], net, self._kernels, self._values)

    def begin(self) -> None:
        """Forget the last wearing of the belt, and its calibration."""
        for _, reference, _ in self._channels:
            reference.begin()
        for direction in range(len(self._gains)):
            self._gains[direction] = 0
        self._guard.begin()

    def stand(self, frames: "array[int]", count: int) -> None:
        """Take note of the wearer standing still."""
        count = min(count, MAX_SAMPLES)
        for kind, reference, _ in self._channels:
            reference.stand(self._kernels.channel(frames, count, kind, self._series), count)
        self._guard.stand(frames, count)

    def observe(self, frames: "array[int]", count: int, direction: int) -> None:
        """Add a reach to the means that normalisation subtracts."""
        count = min(count, MAX_SAMPLES)
        for kind, reference, _ in self._channels:
            total = self._kernels.channel(frames, count, kind, self._series)
            reference.observe(total, count, direction)

    def calibrate(self, direction: int, scored: int, taped: int) -> None:
        """Correct a direction by one reach: its uncalibrated score, and the tape's NRD x 100."""
        gain = min(taped, _LARGEST_SCORE) * _ONE // max(scored, 1)
        self._gains[direction] = max(1, min(gain, _LARGEST_RATIO))

    def score(self, frames: "array[int]", count: int, direction: int, stance: int = -1) -> int:
        """Also sets `low` and `high` (the 90 % interval), `flags` and `recognised`."""
        self.flags = self._guard.judge(frames, count, direction, stance)
        self.recognised = self._guard.recognised
        if self.synthetic:
            self.flags |= flags.SYNTHETIC_MODEL
        model = 0
        if len(self.nets) > 1:
            model = max(self.recognised, 0) if direction < 0 else direction
        net = self.nets[model]
        self._fill(net.input, frames, min(count, MAX_SAMPLES), direction)
        net.invoke()
        if self.watch:
            self.watch("inputs", net.input)
            self.watch("output", net.output)
        score = self._scores[model][net.output[0] + 128]
        ratio = self._ratios[direction]
        if self._gains[direction]:
            score = min(score * self._gains[direction] >> 12, _LARGEST_SCORE)
            ratio = self._calibrated_ratios[direction]
        self.low = score * _ONE // ratio
        self.high = min((score * ratio + _ONE - 1) >> 12, _LARGEST_SCORE)
        return score

    def _fill(self, inputs: "array[int]", frames: "array[int]", count: int, direction: int) -> None:
        kernels, series, values = self._kernels, self._series, self._values
        for kind, reference, table in self._channels:
            total = kernels.channel(frames, count, kind, series)
            kernels.normalise(series, count, reference.level(total, count, direction))
            if reference.guessed:
                self.flags |= flags.NO_REFERENCE
            kernels.features(series, values)
            kernels.squash(values, table, inputs)
            if self.watch:
                self.watch("series", series)
                self.watch("features", values)

    def self_test(self) -> bool:
        """Whether a made-up reach gives what it gave when the bundle was built. Calls `begin`."""
        return self.answer() == self._known

    def answer(self) -> str:
        """A hash of every stage of a made-up reach, through each reach model."""
        count = 160
        frames = array("h", bytes(2 * AXES * count))
        for i in range(AXES * count):
            time, axis = divmod(i, AXES)
            frames[i] = time * (count - time) * (axis - 3) // 40 + i * i % 31 + 950 * (axis == 1)
        digest = sha256()
        self.begin()
        self.watch = lambda _, buffer: digest.update(buffer)
        try:
            for direction in range(len(self.nets)):
                digest.update(b"%d" % self.score(frames, count, direction))
        finally:
            self.watch = None
        return hexlify(digest.digest()[:8]).decode()
