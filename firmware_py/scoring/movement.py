"""How far the pelvis dropped, tilted, rolled and turned, whatever the sensor's errors.

    movement = Movement()
    movement.stand(frames, count)    # if there is a standing recording
    movement.observe(frames, count)  # every reach of this wearing of the belt
    movement.measure(frames, count)
    print(list(movement.peaks))

`peaks` follows movement_layout.PEAKS, and `frames` is as for the Scorer. A reach must end at the
height and speed at which it began. With the viper or Thumb kernels, only making a Movement
allocates. docs/features.md gives the method.
"""

from array import array

from ..frame import MAX_SAMPLES
from ..interpreter.runtime import const, fastest, load, unload
from .movement_layout import (
    ABOVE,
    BEHIND,
    BLOCK,
    COLUMNS,
    GYRO_OFFSET,
    HAS_GYRO,
    PEAK_COLUMNS,
    PEAK_GAINS,
    PEAKS,
    RIGHT,
    SPIN,
    STRETCHES,
    UNIT,
    VERTICAL,
)
from .plain_math import isqrt

# Half a second. Less is no standing recording.
_LEAST_STANDING = const(26)
# More frames add nothing to the gyroscope's offset, and their sum would not stay a small integer.
_MOST_RATES = const(60000)
# Still is within 20 mg, and a twelfth of the reach's own range: slow movement is smooth too.
_STILL_LIMIT = const(160)
_STILL_SHARE = const(12)
# Acceleration is steady, too, where a slow reach turns round. But there it is near its extreme.
_TURNING_MARGIN = const(320)

# What `extremes` finds, and with the third, the bounds that `mark_still` takes.
_LOWEST = const(0)
_HIGHEST = const(1)
_STRAY = const(2)

_PACKAGE = __name__.rsplit(".", 1)[0]


def _direction(sums: "array[int]", count: int, out: "array[int]", at: int) -> None:
    """Write the direction of the acceleration summed over so many frames, as a unit vector."""
    x, y, z = BLOCK * sums[0] // count, BLOCK * sums[1] // count, BLOCK * sums[2] // count
    length = isqrt(x * x + y * y + z * z) + 1
    out[at], out[at + 1], out[at + 2] = x * UNIT // length, y * UNIT // length, z * UNIT // length


class Movement:
    """Measures the reaches of one wearing of the belt.

    `kernels` forces a kernel set. Only the plain ones can have a `capacity` over 650 frames.
    """

    def __init__(self, kernels: "str | None" = None, capacity: int = MAX_SAMPLES) -> None:
        try:
            passes = load(_PACKAGE, "movement_answer").passes
            self.kernels, self._kernels = fastest(_PACKAGE, "_movement", passes, kernels)
        finally:
            unload(_PACKAGE, "movement_answer")
        self.peaks = array("i", bytes(4 * len(PEAKS)))
        # In 32nds of a degree a second.
        self.gyro_offset = array("i", bytes(4 * 3))
        self.has_gyro = False
        self._capacity = capacity
        self._normal = array("i", bytes(4 * (STRETCHES + 1)))
        self._work = array("i", self._normal)
        self.track = array("i", bytes(4 * COLUMNS * (capacity // BLOCK)))
        self._sums = array("i", bytes(4 * 7))
        self._start = array("i", self._sums)
        self._known = array("i", bytes(4 * (BEHIND + 3)))
        self._rates = array("i", self.gyro_offset)
        self._poses = array("i", self.gyro_offset)
        self.begin()

    def begin(self) -> None:
        """Forget the last wearing of the belt."""
        # `_alone` says that all that is known came from one reach that was only measured.
        self.stood = self._alone = False
        self.reaches = self._rate_count = self._pose_count = self._count = 0
        for axis in range(3):
            self._rates[axis] = self._poses[axis] = self.gyro_offset[axis] = 0
        for at in range(STRETCHES + 1):
            self._normal[at] = 0

    def stand(self, frames: "array[int]", count: int) -> None:
        """Learn from the wearer standing still: the gyroscope's offset, and the pose."""
        count = min(count, self._capacity)
        if count >= _LEAST_STANDING:
            if self._alone:
                self.begin()
            self.has_gyro = bool(self._kernels.totals(frames, count, self._sums))
            for axis in range(3):
                self._rates[axis] = self._rate_count = 0
            self._add_rates(count)
            _direction(self._sums, count, self._known, ABOVE)
            self._set_axes()
            self.stood = True
            self._learn(self._follow(frames, count, False))

    def observe(self, frames: "array[int]", count: int) -> None:
        """Learn from a reach, and measure it with what is known so far."""
        if self._alone:
            self.begin()
        count = min(count, self._capacity)
        self.has_gyro = bool(self._kernels.totals(frames, count, self._sums))
        if not self.stood and self._rate_count < _MOST_RATES and count >= BLOCK:
            # A reach begins and ends in the standing pose, so its mean rate is the offset too.
            self._add_rates(count)
            self._add_pose(frames)
        self.reaches += 1
        blocks = self._follow(frames, count, True)
        self._learn(blocks)
        self._measure(blocks)

    def measure(self, frames: "array[int]", count: int) -> None:
        """Set `peaks` and `has_gyro`. If nothing was learnt before, the reach corrects itself."""
        if self._rate_count and not self._alone:
            count = min(count, self._capacity)
            self.has_gyro = bool(self._kernels.totals(frames, count, self._sums))
            self._measure(self._follow(frames, count, True))
        else:
            self.observe(frames, count)
            # The guard still needs the offset, so the next call forgets the rest.
            self.reaches, self._alone = 0, True

    def channel(self, index: int, thousandths: int, series: "array[int]") -> int:
        """Write one of PEAKS through the last reach to the end of `series`, and return its sum.

        Its unit is multiplied by `thousandths` / 1000, which is at most 2.5.
        """
        self._sums[0], self._sums[1] = PEAK_COLUMNS[index], PEAK_GAINS[index] * thousandths // 1000
        return int(self._kernels.upsample(self.track, self._count, self._sums, series))

    def _add_rates(self, count: int) -> None:
        self._rate_count += count
        count = self._rate_count
        for axis in range(3):
            self._rates[axis] += self._sums[3 + axis]
            self.gyro_offset[axis] = (BLOCK * self._rates[axis] + (count >> 1)) // count

    def _add_pose(self, frames: "array[int]") -> None:
        self._kernels.totals(frames, BLOCK, self._sums)
        self._pose_count += BLOCK
        for axis in range(3):
            self._poses[axis] += self._sums[axis]
        _direction(self._poses, self._pose_count, self._known, ABOVE)
        self._set_axes()

    def _follow(self, frames: "array[int]", count: int, moving: bool) -> int:
        """Fill the track, and return its number of blocks."""
        kernels, start, found = self._kernels, self._start, self._sums
        self._count, blocks = count, count // BLOCK
        if blocks:
            kernels.totals(frames, BLOCK, found)
            _direction(found, BLOCK, start, 0)
            for axis in range(3):
                start[GYRO_OFFSET + axis] = self.gyro_offset[axis] * self.has_gyro
            start[HAS_GYRO] = self.has_gyro
            kernels.follow(frames, count, start, self.track)
        if blocks and moving:
            kernels.extremes(self.track, blocks, VERTICAL, found)
            spread = found[_HIGHEST] - found[_LOWEST]
            found[_LOWEST] += min(spread >> 2, _TURNING_MARGIN)
            found[_HIGHEST] -= min(spread >> 2, _TURNING_MARGIN)
            found[_STRAY] = min(spread // _STILL_SHARE, _STILL_LIMIT)
            kernels.mark_still(self.track, blocks, found)
        return blocks

    def _learn(self, blocks: int) -> None:
        first = 0
        while first < blocks:
            end = self._kernels.run_sums(self.track, first, blocks, self._sums)
            self._kernels.add_stretch(self._normal, self._sums, end - first)
            first = end
        self._kernels.solve(self._normal, self._work, self._known)

    def _measure(self, blocks: int) -> None:
        kernels, track, found = self._kernels, self.track, self._sums
        if not blocks:
            for index in range(len(PEAKS)):
                self.peaks[index] = 0
            return
        kernels.correct(track, blocks, self._known)
        # Speed is zero wherever the sensor is still, so each run between has its own drift.
        first = 0
        while first < blocks:
            end = kernels.run_sums(track, first, blocks, found)
            kernels.integrate(track, first, end, VERTICAL)
            first = end
        kernels.integrate(track, 0, blocks, VERTICAL)
        kernels.integrate(track, 0, blocks, SPIN)
        for index in range(len(PEAKS)):
            kernels.extremes(track, blocks, PEAK_COLUMNS[index], found)
            # Standing is as high as a reach goes, so the drop is the whole range of height.
            # An angle is whichever way it went further.
            peak = found[_HIGHEST] if found[_HIGHEST] > -found[_LOWEST] else found[_LOWEST]
            peak = peak if index else found[_LOWEST] - found[_HIGHEST]
            self.peaks[index] = (peak >> 6) * PEAK_GAINS[index] >> 10

    def _set_axes(self) -> None:
        """Complete the standing pose: RIGHT is the sensor's x, made level, and BEHIND follows."""
        known = self._known
        x, y, z = known[ABOVE], known[ABOVE + 1], known[ABOVE + 2]
        level = isqrt(y * y + z * z) + 1
        known[RIGHT], known[RIGHT + 1], known[RIGHT + 2] = level, -x * y // level, -x * z // level
        known[BEHIND + 1], known[BEHIND + 2] = -z * UNIT // level, y * UNIT // level
