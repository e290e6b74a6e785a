"""Raw frames to a score, its interval and its flags. Only loading and `self_test` allocate.

    scorer = Scorer("bundle")
    scorer.begin(leg_length_mm)
    scorer.stand(frames, count)
    scorer.observe(frames, count, direction)  # every reach of this wearing of the belt
    print(scorer.score(frames, count, direction), scorer.low, scorer.high, scorer.flags)

`frames` is an `array("h")` (see frame.py) that starts with the last min(count, 650) frames of a
reach. `direction` is an index into `directions`, and `stance` is 0 on the left leg and 1 on the
right; either is -1 when unknown. Scores are NRD x 100.
"""

from array import array

from ..frame import MAX_SAMPLES
from ..interpreter.runtime import const, load, unload
from . import flags
from .guard import Guard
from .inputs import Inputs
from .linear import Linear
from .movement import Movement

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Ratios are in 4096ths, and under 4, so that a score times a ratio stays a small integer.
_ONE = const(4096)
_LARGEST_RATIO = const(16383)
_LARGEST_SCORE = const(65535)

_PACKAGE = __name__.rsplit(".", 1)[0]


class Scorer:
    """Scores by a bundle. `kernels` forces a kernel set; `recognise` loads the direction model."""

    def __init__(self, folder: str, kernels: "str | None" = None, recognise: bool = True) -> None:
        from .kernels import select
        from .loading import load_net, read_settings

        unload(_PACKAGE, "loading")
        self.kernels, module = select(kernels)
        # Its `peaks` are those of the last reach observed or scored.
        self.movement = Movement(kernels)
        # scorer.json holds the models' checksums, so its own covers them.
        settings, self.checksum, self._constants = read_settings(folder)
        self.directions: list[str] = settings["directions"]
        self.synthetic: bool = settings["synthetic"]
        self.asymmetry_margin: int = settings["asymmetry_margin"]
        # How many people the intervals were learnt from; 0 if the bundle does not say.
        self.interval_people: int = settings["interval_people"]
        self.low = self.high = self.flags = 0
        self.recognised = -1
        # For parity checks: called with the name and the buffer of each stage.
        self.watch: "Callable[[str, array[int]], None] | None" = None

        self._known: str = settings.get("known_answer", "")
        self._ratios: list[int] = settings["interval"]
        self._calibrated_ratios: list[int] = settings["calibrated_interval"]
        self._tape_weights: "list[int] | None" = settings["calibration"]
        self._scored = [0] * (len(self.directions) + 1)
        self._taped = [0] * (len(self.directions) + 1)
        self._inputs = Inputs(settings, module, self.movement)
        self._linear = Linear(settings.pop("linear")) if settings["linear"] else None
        self._scores = [array("H", model.pop("scores")) for model in settings["models"]]
        self.nets = [load_net(folder, model, kernels, recognise) for model in settings["models"]]
        net = load_net(folder, settings["direction_model"], kernels) if recognise else None
        self._guard = Guard(settings["guard"], net, module, self._inputs.values)
        self.begin()

    def begin(self, leg_length_mm: int = 0) -> None:
        """Forget the last wearing of the belt, and its calibration. 0 is an unknown leg length."""
        self.movement.begin()
        self._inputs.begin(leg_length_mm)
        self._guard.begin()
        if self._linear:
            self._linear.begin()
        for direction in range(len(self._scored)):
            self._scored[direction] = 0

    def stand(self, frames: "array[int]", count: int) -> None:
        """Take note of the wearer standing still."""
        count = min(count, MAX_SAMPLES)
        self.movement.stand(frames, count)
        self._inputs.stand(frames, count)
        self._guard.stand(frames, count)

    def observe(self, frames: "array[int]", count: int, direction: int) -> None:
        """Learn from a reach: the sensor's errors, and the wearer's means."""
        count = min(count, MAX_SAMPLES)
        self.movement.observe(frames, count)
        self._inputs.observe(frames, count, direction)
        if self._linear:
            self._linear.observe(self.movement, self._inputs.leg_mm, direction)

    def calibrate(self, direction: int, scored: int, taped: int) -> None:
        """Correct a direction by one reach: its uncalibrated score, and the tape's NRD x 100."""
        self._scored[direction] = max(1, min(scored, _LARGEST_SCORE))
        self._taped[direction] = min(taped, _LARGEST_SCORE)

    def score(self, frames: "array[int]", count: int, direction: int, stance: int = -1) -> int:
        """Score a reach, and set `low` and `high` (the 90 % interval), `flags` and `recognised`."""
        movement, inputs, watch = self.movement, self._inputs, self.watch
        movement.measure(frames, min(count, MAX_SAMPLES))
        self.flags = self._guard.judge(frames, count, direction, stance, movement)
        self.recognised = self._guard.recognised
        if self.synthetic:
            self.flags |= flags.SYNTHETIC_MODEL
        assumed = self.recognised if direction < 0 else direction
        model = max(assumed, 0) if len(self.nets) > 1 else 0
        net = self.nets[model]
        inputs.fill(net.input, frames, min(count, MAX_SAMPLES), direction, watch)
        inputs.add_context(net.input, assumed, stance)
        if inputs.guessed or (self._linear and movement.reaches < 2 and not movement.stood):
            self.flags |= flags.NO_REFERENCE
        net.invoke()
        if watch:
            watch("inputs", net.input)
            watch("output", net.output)
        score = self._scores[model][net.output[0] + 128]
        if self._linear:
            # The table then holds factors.
            score = score * self._linear.estimate(movement, inputs.leg_mm, assumed) >> 12
            score = max(1, min(score, _LARGEST_SCORE))
        ratio = self._ratios[direction]
        if self._scored[direction]:
            score = self._calibrated(score, self._scored[direction], self._taped[direction])
            ratio = self._calibrated_ratios[direction]
        self.low = score * _ONE // ratio
        self.high = min((score * ratio + _ONE - 1) >> 12, _LARGEST_SCORE)
        return score

    def _calibrated(self, score: int, scored: int, taped: int) -> int:
        if self._tape_weights is None:
            gain = max(1, min(taped * _ONE // scored, _LARGEST_RATIO))
            return min(score * gain >> 12, _LARGEST_SCORE)
        # Weights of 0 and 0 ignore the tape, and 1 and 1 repeat it.
        weights = self._tape_weights
        score += (taped - scored) * weights[0] + (scored - score) * weights[1] >> 12
        return max(1, min(score, _LARGEST_SCORE))

    def self_test(self) -> bool:
        """Whether a made-up reach gives what it gave when the bundle was built. Calls `begin`."""
        return self.answer() == self._known

    def answer(self) -> str:
        """A hash of the constants, and of every stage of a made-up reach through each model."""
        try:
            return str(load(_PACKAGE, "loading").answer(self, self._constants))
        finally:
            unload(_PACKAGE, "loading")
