"""A recording aligned on the belt's grid: its rate, axes and integer steps."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...common.errors import InputError
from ...firmware_py.frame import MAX_SAMPLES, RATE_HZ
from ..excursion import Frames
from ..formats import limits
from ..formats.known import Sign
from ..formats.streams import Stream, at_times
from ..formats.tables import SPLIT_IT
from ..grid import Floats, grid_length, resample, to_frames
from ..write import COLUMNS
from .axes import mounting_fault, rotation, up_axis
from .recording import Recording

# A straight line across a longer gap would be a movement that nobody made.
LONGEST_GAP_S = 0.25
# A phone or a MetaWear starts and stops its sensors one after another.
LONGEST_STAGGER_S = 2.0
Z_ASSUMED = "z is assumed to point backwards, which gravity cannot show; if not, give --axes"
LEAST_HZ, FULL_BAND_HZ = 10.0, 40.0

EVERY_ROW = slice(None)

Span = tuple[float, float]


@dataclass(eq=False)
class Aligned:
    """A whole recording as the belt's frames.

    Times are in seconds from the accelerometer's first sample. `holes` are the long gaps.
    """

    name: str
    frames: Frames
    has_gyro: bool
    magnetometer: NDArray[np.float32] | None
    holes: list[Span]
    axes: str | None
    sign: Sign
    # Where the file's own clock starts, if a time on it could be mistaken for one of ours.
    clock_start_s: float
    notes: list[str] = field(default_factory=list)

    def up_axis(self) -> str:
        """The file's axis that points up in the frames that would be scored."""
        return up_axis(self.frames[-MAX_SAMPLES:], self.axes)

    def mounting_fault(self, rows: slice = EVERY_ROW) -> str:
        """Why y is not up in those of these rows that would be scored, or nothing if it is."""
        scored = self.frames[rows][-MAX_SAMPLES:]
        if up_axis(scored) == "y":
            return ""
        # Other axes would be no mend for a sensor that was worn rightly and then taken off.
        if len(scored) < len(self.frames) and not self.whole_mounting_fault():
            return (
                f"its {up_axis(scored, self.axes)} axis points up in the "
                f"{len(scored) / RATE_HZ:.1f} s that would be scored, unlike the rest of the file; "
                "choose the reach with start_s and end_s in a manifest, or if the sensor was "
                "worn that way, give --axes"
            )
        return mounting_fault(scored, self.axes, self.sign is Sign.UNKNOWN)

    def whole_mounting_fault(self) -> str:
        return mounting_fault(self.frames, self.axes, self.sign is Sign.UNKNOWN)

    def hole_fault(self, start_s: float, end_s: float) -> str:
        for first, last in self.holes:
            if first < end_s and last > start_s:
                return (
                    f"samples are missing from {first:.2f} to {last:.2f} s, too long a gap to "
                    "bridge; record it again, or cut around it with start_s and end_s"
                )
        return ""


def gaps(stream: Stream, zero_s: float) -> Floats:
    """The times of the samples on either side of each gap, a pair in each row."""
    step = 1 / (stream.rate_hz or 1)
    before = np.flatnonzero(np.diff(stream.times) > 1.5 * step)
    return np.column_stack([stream.times[before], stream.times[before + 1]]) - zero_s


def align(recording: Recording, axes: str | None) -> Aligned:
    accel, gyro, notes = recording.accel, recording.gyro, list(recording.notes)
    turn = rotation(axes) if axes else None
    if not accel.rate_hz:
        raise InputError(f"{recording.name}: has no clock; give its sample rate as --rate")
    if accel.rate_hz < 0.98 * LEAST_HZ:
        raise InputError(
            f"{recording.name}: {accel.rate_hz:.3g} Hz is too slow to show a reach; "
            "record at 50 Hz or more"
        )
    if accel.rate_hz < FULL_BAND_HZ:
        notes.append(f"{accel.rate_hz:.1f} Hz misses quick movement that a belt would record")
    zero_s, duration_s = accel.times[0], accel.times[-1] - accel.times[0]
    if duration_s > limits.HOURS * 3600:
        raise InputError(
            f"{recording.name}: its clock spans more than the limit of {limits.HOURS} hours; "
            "split it, or correct the stamp that jumps"
        )
    values = np.zeros((grid_length(round(duration_s * accel.rate_hz) + 1, accel.rate_hz), 6))
    holes: list[Span] = []
    for columns, stream in ((slice(0, 3), accel), (slice(3, 6), gyro)):
        if stream:
            _fill(values[:, columns], stream, zero_s, turn)
            holes += _holes(stream, zero_s, duration_s, notes)
    if recording.sign is Sign.APPLE:
        values[:, :3] *= -1
    magnetometer = None
    if recording.magnetometer:
        magnetometer = np.zeros((len(values), 3), np.float32)
        _fill(magnetometer, recording.magnetometer, zero_s, turn)
    frames = to_frames(values)
    own_header = recording.titles in (COLUMNS, COLUMNS[:4])
    if not (axes or own_header) and up_axis(frames[-MAX_SAMPLES:]) == "y":
        notes.append(Z_ASSUMED)
    holes = sorted(set(holes))
    notes = list(dict.fromkeys(notes))
    start_s = float(zero_s) if LONGEST_GAP_S < abs(zero_s) < duration_s else 0.0
    return Aligned(
        recording.name,
        frames,
        bool(gyro),
        magnetometer,
        holes,
        axes,
        recording.sign,
        start_s,
        notes,
    )


def _fill(out: NDArray[np.floating], stream: Stream, zero_s: float, turn: Floats | None) -> None:
    """Spaces the stream evenly at its own rate, so that the filter sees all that it holds."""
    assert stream.rate_hz
    values, times, rate_hz = stream.values, stream.times, stream.rate_hz
    # The first frame that the stream covers, give or take its own first step.
    first = max(0, int(np.ceil((times[0] - zero_s - 1 / rate_hz) * RATE_HZ)))
    start_s = zero_s + first / RATE_HZ
    end_s = min(times[-1], zero_s + len(out) / RATE_HZ + 1)
    count = round((end_s - start_s) * rate_hz) + 1
    limits.check_count(stream.where, count, 2 * limits.ROWS, "samples with its gaps", SPLIT_IT)
    if count < 2:
        return
    even = start_s + np.arange(count) / rate_hz
    if count != len(times) or abs(even - times).max() > 0.01 / rate_hz:
        values = at_times(stream, even)
    del even
    values = resample(values, rate_hz)[: len(out) - first]
    values = values if turn is None else values @ turn
    last = first + len(values)
    out[first:last] = values
    # A stream that starts or stops a moment apart keeps its nearest value for that moment.
    held = round(LONGEST_GAP_S * RATE_HZ)
    out[max(0, first - held) : first], out[last : last + held] = values[0], values[-1]


def _holes(stream: Stream, zero_s: float, duration_s: float, notes: list[str]) -> list[Span]:
    assert stream.rate_hz
    found = gaps(stream, zero_s)
    # Only what the accelerometer covers is missed: a gyroscope stamps 0 until it has started.
    found = found.clip(-1 / stream.rate_hz, duration_s + 1 / stream.rate_hz)
    found = found[(found[:, 1] > 0) & (found[:, 0] < duration_s)]
    holes = []
    if len(found):
        lost_s = found[:, 1] - found[:, 0] - 1 / stream.rate_hz
        notes.append(
            f"gaps were bridged by straight lines: {len(found)}, {lost_s.sum():.2f} s in all; "
            f"the longest is {lost_s.max():.2f} s, from {found[lost_s.argmax(), 0]:.2f} s"
        )
        holes = [(float(a), float(b)) for a, b in found[lost_s > LONGEST_GAP_S]]
    for first, last in ((0.0, stream.times[0] - zero_s), (stream.times[-1] - zero_s, duration_s)):
        if last - first > LONGEST_GAP_S:
            notes.append(f"the gyroscope is silent from {first:.2f} to {last:.2f} s")
        if last - first > LONGEST_STAGGER_S:
            holes.append((float(first), float(last)))
    return holes
