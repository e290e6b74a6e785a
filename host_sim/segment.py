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
    """Each movement's start and end, in seconds from the first sample.

    `left_out` holds the movements that are no reach, each with the reason.
    """

    spans_s: list[tuple[float, float]]
    duration_s: float
    has_gyro: bool
    notes: list[str]
    left_out: list[tuple[float, float, str]]


def segment_file(path: Path, options: ReadOptions) -> Segmentation:
    notes: list[str] = []
    recording = load_excursion(path, options, notes, for_scoring=False)
    count = len(recording.frames)
    movements = _movements(recording.frames, recording.has_gyro)
    spans = [(start, end) for start, end, reason in movements if not reason]
    if not recording.has_gyro:
        notes.append(NO_GYRO)
    if any(start == 0 or end == count for start, end in spans):
        notes.append("the recording begins or ends in motion, so a movement may be cut short")
    left_out = [(start / RATE_HZ, end / RATE_HZ, why) for start, end, why in movements if why]
    notes += [f"left out the movement from {start:.1f} s: {why}" for start, _, why in left_out]
    spans_s = [(start / RATE_HZ, end / RATE_HZ) for start, end in spans]
    return Segmentation(spans_s, count / RATE_HZ, recording.has_gyro, notes, left_out)


def find(frames: Frames, has_gyro: bool = True) -> list[tuple[int, int]]:
    """Each reach as the frames [start, end)."""
    movements = _movements(frames, has_gyro)
    return [(start, end) for start, end, reason in movements if not reason]


def _movements(frames: Frames, has_gyro: bool) -> list[tuple[int, int, str]]:
    """Each movement's frames, and why it is no reach if it is none.

    A belt sees stillness before and after a reach. A file may not, so it is given some.
    """
    if not len(frames):
        return []
    pad = 2 * segmenter.HANGOVER
    padded = np.pad(frames, ((pad, pad), (0, 0)), mode="edge")
    padded[:pad, 3:] = padded[-pad:, 3:] = _resting_rate(frames)
    values = padded.ravel().tolist()
    finder = segmenter.Segmenter(has_gyro)
    movements = []
    for index in range(len(padded)):
        event = finder.push(values, index)
        if event not in (segmenter.NOTHING, segmenter.STARTED):
            start, end = max(finder.start - pad, 0), min(finder.end - pad, len(frames))
            if start < end:
                movements.append((start, end, _reason(event, finder.end - finder.start)))
    return movements


def _reason(event: int, length: int) -> str:
    """Why a movement is no reach. The belt has one event for too short and for turned round."""
    if event == segmenter.ENDED:
        return ""
    if event == segmenter.TOO_LONG:
        return f"it lasted over {segmenter.MAX_FRAMES / RATE_HZ:g} s"
    if length < segmenter._SHORTEST_FRAMES:
        return f"it lasted under {segmenter._SHORTEST_FRAMES / RATE_HZ:.0f} s"
    return f"it ended turned more than {segmenter._TURNED_ROUND_DEGREES}° from where it began"


def _resting_rate(frames: Frames) -> Frames:
    """The gyroscope's median over its steady half seconds, or zero if there are none."""
    blocks = frames[: len(frames) // _BIAS_FRAMES * _BIAS_FRAMES, 3:].reshape(-1, _BIAS_FRAMES, 3)
    steady = blocks[blocks.std(axis=1).max(axis=1) < _STEADY_DPS * GYRO_PER_DPS]
    if not len(steady):
        return np.zeros(3, np.int16)
    return np.rint(np.median(steady, axis=(0, 1))).astype(np.int16)
