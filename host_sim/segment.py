"""The belt's segmenter, run on a whole recording."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..firmware_py.belt import segmenter
from ..firmware_py.frame import GYRO_PER_DPS, RATE_HZ
from ..recordings.excursion import Frames
from ..recordings.manifest.dataset import load_excursion
from ..recordings.options import ReadOptions

_BIAS_FRAMES = 26
# The pelvis can turn through the opening of a reach with a deviation of only 2 degrees a second.
_STEADY_DPS = 1.5

NO_GYRO = (
    "there is no gyroscope, so only tilt and shaking were used: a reach that mostly turns about"
    " the vertical may be missed, and the belt, which has one, may place the edges otherwise"
)


@dataclass(frozen=True)
class Segmentation:
    """Each movement's start and end, in seconds from the first sample."""

    spans_s: list[tuple[float, float]]
    duration_s: float
    has_gyro: bool
    notes: list[str]


def segment_file(path: Path, options: ReadOptions) -> Segmentation:
    notes: list[str] = []
    recording = load_excursion(path, options, notes, for_scoring=False)
    count = len(recording.frames)
    events = _events(recording.frames, recording.has_gyro)
    spans = [(start, end) for event, start, end in events if event == segmenter.ENDED]
    if not recording.has_gyro:
        notes.append(NO_GYRO)
    if any(start == 0 or end == count for start, end in spans):
        notes.append("the recording begins or ends in motion, so a movement may be cut short")
    for event, start, _ in events:
        if event == segmenter.TOO_LONG:
            limit_s = segmenter.MAX_FRAMES / RATE_HZ
            notes.append(f"left out the movement from {start / RATE_HZ:.1f} s: over {limit_s:g} s")
    spans_s = [(start / RATE_HZ, end / RATE_HZ) for start, end in spans]
    return Segmentation(spans_s, count / RATE_HZ, recording.has_gyro, notes)


def find(frames: Frames, has_gyro: bool = True) -> list[tuple[int, int]]:
    """Each reach as the frames [start, end)."""
    events = _events(frames, has_gyro)
    return [(start, end) for event, start, end in events if event == segmenter.ENDED]


def _events(frames: Frames, has_gyro: bool) -> list[tuple[int, int, int]]:
    """A belt sees stillness before and after a reach. A file may not, so it is given some."""
    if not len(frames):
        return []
    pad = 2 * segmenter.HANGOVER
    padded = np.pad(frames, ((pad, pad), (0, 0)), mode="edge")
    padded[:pad, 3:] = padded[-pad:, 3:] = _resting_rate(frames)
    values = padded.ravel().tolist()
    finder = segmenter.Segmenter(has_gyro)
    events = []
    for index in range(len(padded)):
        event = finder.push(values, index)
        if event not in (segmenter.NOTHING, segmenter.STARTED):
            start, end = max(finder.start - pad, 0), min(finder.end - pad, len(frames))
            if start < end:
                events.append((event, start, end))
    return events


def _resting_rate(frames: Frames) -> Frames:
    """The gyroscope's median over its steady half seconds, or zero if there are none."""
    blocks = frames[: len(frames) // _BIAS_FRAMES * _BIAS_FRAMES, 3:].reshape(-1, _BIAS_FRAMES, 3)
    steady = blocks[blocks.std(axis=1).max(axis=1) < _STEADY_DPS * GYRO_PER_DPS]
    if not len(steady):
        return np.zeros(3, np.int16)
    return np.rint(np.median(steady, axis=(0, 1))).astype(np.int16)
