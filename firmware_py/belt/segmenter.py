"""Finds reaches in a stream of frames, with integers and no allocation.

Two measures drive it. *Activity* is how fast the belt moves; it marks the edges of a reach.
*Distance* is how far the belt has turned or tilted from its resting pose; it tells a reach from
sway on one leg, and a pause at full reach from the end. See docs/segmentation.md.
"""

from ..frame import AXES
from ..interpreter.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

NOTHING = const(0)
STARTED = const(1)
ENDED = const(2)
DROPPED = const(3)
TOO_LONG = const(4)

# In frames: STARTED comes at most LOOKBACK after `start`, ENDED at most HANGOVER after `end`.
LOOKBACK = const(256)
HANGOVER = const(150)
MAX_FRAMES = const(1024)

# Activity is in degrees a second and distance in degrees, each summed over the three axes.
# benchmarks/segmentation.py --tune chose the first five.
QUIET_DPS = const(10)
START_DEGREES = const(14)
PEAK_SHARE = const(5)
POSE_SHARE = const(9)
BRISK_DPS = const(130)
_SWAY_DEGREES = const(4)
_PROGRESS_DEGREES = const(2)
_TURNED_ROUND_DEGREES = const(60)

_SHORTEST_FRAMES = const(51)
_REST_FRAMES = const(32)
_SETTLED_FRAMES = const(77)
_ARMING_FRAMES = const(13)
# How long a slow reach can take to leave the range of sway, and to fade out.
_LEAD_FRAMES = const(90)
_TRAIL_FRAMES = const(40)
_FADE_FRAMES = const(16)

# Every running value holds four more bits than a frame does.
_DPS = const(8 * 16)
_TURN_DEGREE = const(6554)  # _DPS for 51.2 frames
_TILT_DEGREE = const(279)  # 17.45 mg
_STEADY = const(4 * _DPS)


class Segmenter:
    """Follows one stream of frames.

    `push` each frame in turn. A reach is the frames [start, end) of the `count` pushed.
    """

    def __init__(self, has_gyro: bool = True) -> None:
        # 8 mg of shake counts as a degree a second; 2 mg when it is all there is to go by.
        self._shake_weight = 1 if has_gyro else 4
        self._accel = [0, 0, 0]
        self._rate = [0, 0, 0]
        self._bias = [0, 0, 0]
        self._rest = [0, 0, 0]
        self._turn = [0, 0, 0]
        self._knows_bias = False
        self.reset()

    def reset(self) -> None:
        """Forget everything but the gyroscope's bias."""
        self.count = self.start = self.end = self.still = 0
        self.active = self._armed = False
        self._activity = self._unsteadiness = self._steady = 0
        self._quiet_at = self._near_at = self._far_at = 0
        self._strong_at = self._progress_at = 0
        self._peak_activity = self._farthest = self._nearest = self._pose = self._pose_at = 0

    def push(self, frames: "Sequence[int]", index: int) -> int:
        """Take frame number `index` of `frames`, and return what happened."""
        distance = self._measure(frames, index * AXES)
        self.count += 1
        self.still = self.still + 1 if self._activity < QUIET_DPS * _DPS else 0
        return self._follow(distance) if self.active else self._watch(distance)

    def _measure(self, frames: "Sequence[int]", at: int) -> int:
        """Update activity and the bias, and return the distance."""
        accels, rates, turns = self._accel, self._rate, self._turn
        biases, rests = self._bias, self._rest
        if not self.count:
            for axis in range(3):
                accels[axis] = frames[at + axis] << 4
                rates[axis] = frames[at + axis + 3] << 4
            self._rest_here()
        shake = speed = wobble = tilt = turn = 0
        for axis in range(3):
            change = (frames[at + axis] << 4) - accels[axis]
            accels[axis] += change >> 3
            shake += abs(change)
            tilt += abs(accels[axis] - rests[axis])
            rate = frames[at + axis + 3] << 4
            change = rate - rates[axis]
            rates[axis] += (change + 8) >> 4
            wobble += abs(change)
            rate -= biases[axis]
            speed += abs(rate)
            turns[axis] += rate
            turn += abs(turns[axis])
        shake *= self._shake_weight
        self._activity += (speed + shake - self._activity) >> 3
        self._unsteadiness += (wobble + shake - self._unsteadiness) >> 3
        # Nobody turns at a steady rate without a tremor, so a steady reading is the gyroscope's
        # bias, which on an MPU-6050 may be 20 degrees a second.
        self._steady = self._steady + 1 if self._unsteadiness < _STEADY else 0
        if self._steady >= (_SHORTEST_FRAMES if self._knows_bias else _ARMING_FRAMES):
            for axis in range(3):
                change = rates[axis] - biases[axis]
                biases[axis] += (change + 16) >> 5 if self._knows_bias else change
            self._knows_bias = True
        return max(turn // _TURN_DEGREE, tilt // _TILT_DEGREE)

    def _watch(self, distance: int) -> int:
        now = self.count
        if self.still:
            self._quiet_at = now
        if distance < _SWAY_DEGREES:
            self._near_at = now
        if distance < START_DEGREES:
            # The resting pose follows the athlete: in 0.6 s when still, in 10 s when swaying.
            shift = 5 if self.still else 9
            for axis in range(3):
                self._turn[axis] -= self._turn[axis] >> shift
                self._rest[axis] += (self._accel[axis] - self._rest[axis]) >> shift
            if self.still >= _ARMING_FRAMES or now - self._far_at >= HANGOVER:
                self._armed = True
            return NOTHING
        if not self._armed:
            # This movement began before we were looking.
            self._far_at = now
            self._rest_here()
            return NOTHING
        # Activity is smoothed, so it rises about four frames late.
        self.start = max(self._quiet_at - 4, self._near_at - _LEAD_FRAMES, now - LOOKBACK, self.end)
        self.active = True
        self._peak_activity = self._farthest = self._pose = 0
        self._strong_at = self._progress_at = now
        return STARTED

    def _follow(self, distance: int) -> int:
        now = self.count
        if distance > self._farthest:
            self._farthest = distance
        if self._is_moving(distance):
            self._strong_at = now
        back = 3 * distance < self._farthest or distance < _SWAY_DEGREES
        if not back or distance <= self._nearest - _PROGRESS_DEGREES:
            self._nearest = distance
            self._progress_at = now
        if back and self.still >= _REST_FRAMES:
            return self._finish(now - self.still)
        if now - self._strong_at >= HANGOVER:  # at rest in a new pose
            return self._finish(self._strong_at)
        if now - self._progress_at >= _SETTLED_FRAMES:  # back, but still on one leg
            return self._finish(self._progress_at + _TRAIL_FRAMES)
        if now - self.start >= MAX_FRAMES + HANGOVER:
            return self._finish(now)
        return NOTHING

    def _is_moving(self, distance: int) -> bool:
        """Whether this frame is part of the movement, rather than a pause or fidgeting."""
        # Only the opening sets the scale: a late wobble must not make a slow reach look over.
        if self.count - self.start < HANGOVER and self._activity > self._peak_activity:
            self._peak_activity = self._activity
        if abs(distance - self._pose) * POSE_SHARE > self._farthest:
            self._pose = distance
            self._pose_at = self.count
        if self._peak_activity > BRISK_DPS * _DPS and self.count - self._pose_at > _REST_FRAMES:
            return False
        return not self.still and self._activity * PEAK_SHARE >= self._peak_activity

    def _finish(self, end: int) -> int:
        turned_round = abs(self._turn[1]) > _TURNED_ROUND_DEGREES * _TURN_DEGREE
        # Fidgeting after a brisk movement is no part of it.
        self.end = max(min(end, self._strong_at + _FADE_FRAMES), self.count - HANGOVER)
        self.active = False
        self._rest_here()
        if self.end - self.start > MAX_FRAMES or end == self.count:
            self._armed = False
            self._far_at = self.count
            return TOO_LONG
        return DROPPED if turned_round or self.end - self.start < _SHORTEST_FRAMES else ENDED

    def _rest_here(self) -> None:
        for axis in range(3):
            self._turn[axis] = 0
            self._rest[axis] = self._accel[axis]
