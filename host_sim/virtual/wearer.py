"""The athlete as the sensor feels them: standing at rest, and making the reaches asked for."""

from array import array

from .chip import FRAME_US, Playback

_AXES = 6

# Half a turn about the axis through the back, and about the spine.
WEARINGS = {"": (1, 1, 1), "upside-down": (-1, -1, 1), "back-to-front": (-1, 1, -1)}
_JOLT_MG = 2500


class Wearer:
    """Takes are [first frame, frames] in the file at `path`. `axes` is as in config.json."""

    def __init__(self, path: str, axes: str) -> None:
        self.wearing = ""
        self._path = path
        self._mounting = [
            ("xyz".index(name[-1]), -1 if name.strip()[0] == "-" else 1) for name in axes.split(",")
        ]
        self._rest = array("h", (0, 1000, 0, 0, 0, 0))
        self._reach = Playback(self._rest)
        self._from_us = self._until_us = 0

    def stand(self, take: "list[int]") -> None:
        self._rest = self._read(take)
        self._reach = Playback(self._rest)

    def hold(self, frame: "list[int]") -> None:
        """Stay in one pose."""
        self._rest = array("h", frame)

    def reach(self, take: "list[int]", now_us: int, jolt: bool = False) -> int:
        """Start moving, and return for how many milliseconds."""
        frames = self._read(take)
        if jolt:
            for step in range(8):
                frames[(take[1] // 2 + step) * _AXES + 1] = _JOLT_MG if step < 4 else -_JOLT_MG // 4
        self._reach = Playback(frames, now_us)
        length_us = int(take[1] * FRAME_US)
        self._until_us = now_us + length_us
        self._from_us = now_us
        return length_us // 1000

    def motion(self, time_us: int) -> "list[float]":
        """Acceleration and rate in the chip's axes."""
        if self._from_us <= time_us < self._until_us:
            felt = self._reach(time_us)
        else:
            start = int(time_us / FRAME_US) * _AXES % len(self._rest)
            felt = list(self._rest[start : start + _AXES])
        values = [0.0] * _AXES
        for axis, turn in enumerate(WEARINGS[self.wearing]):
            place, sign = self._mounting[axis]
            values[place] = sign * turn * felt[axis]
            values[place + 3] = sign * turn * felt[axis + 3]
        return values

    def _read(self, take: "list[int]") -> "array":
        frames = array("h", bytearray(take[1] * _AXES * 2))
        with open(self._path, "rb") as file:
            file.seek(take[0] * _AXES * 2)
            file.readinto(frames)
        return frames
