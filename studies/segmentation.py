"""How well the segmenter's reaches match labelled ones."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..firmware_py.frame import RATE_HZ
from ..host_sim.segment import find
from ..recordings.excursion import Frames
from ..recordings.manifest.dataset import load_excursion

Span = tuple[float, float]
FOUND_OVERLAP = 0.5


@dataclass(frozen=True, eq=False)
class Labelled:
    """A recording and its movements, in frames."""

    subject: str
    frames: Frames
    spans: list[Span]


@dataclass(frozen=True)
class Agreement:
    """How many labelled movements the segmenter found, and how exactly.

    `false` counts detections that match no label, or overlap one too little.
    """

    movements: int
    found: int
    false: int
    median_overlap: float
    median_start_error_s: float
    median_end_error_s: float


def overlap(a: Span, b: Span) -> float:
    """Intersection over union."""
    return max(0, min(a[1], b[1]) - max(a[0], b[0])) / (max(a[1], b[1]) - min(a[0], b[0]))


def agreement(recordings: Iterable[Labelled], has_gyro: bool = True) -> Agreement:
    overlaps, errors, detections = [], [], 0
    for recording in recordings:
        frames = recording.frames.copy()
        frames[:, 3:] *= has_gyro
        spans = find(frames, has_gyro)
        detections += len(spans)
        for label in recording.spans:
            share, best = max(((overlap(span, label), span) for span in spans), default=(0, label))
            overlaps.append(share)
            if share >= FOUND_OVERLAP:
                errors.append(np.subtract(best, label) / RATE_HZ)
    start_s, end_s = np.median(errors, axis=0) if errors else (np.nan, np.nan)
    found = len(errors)
    return Agreement(
        len(overlaps), found, detections - found, float(np.median(overlaps)), start_s, end_s
    )


def load_labelled(folder: Path, directions: tuple[str, ...]) -> list[Labelled]:
    """Whole files, where `load_dataset` would cut each to its `start_s` and `end_s`."""
    with (folder / "manifest.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["direction"] in directions]
    return [
        Labelled(
            row["subject"],
            load_excursion(folder / row["file"], for_scoring=False).frames,
            [(float(row["start_s"]) * RATE_HZ, float(row["end_s"]) * RATE_HZ)],
        )
        for row in rows
    ]


def halves(recordings: list[Labelled]) -> tuple[list[Labelled], list[Labelled]]:
    """Every other person: those that the thresholds were chosen on, and the rest."""
    chosen = sorted({recording.subject for recording in recordings})[::2]
    return (
        [recording for recording in recordings if recording.subject in chosen],
        [recording for recording in recordings if recording.subject not in chosen],
    )


def joined(subject: str, parts: Iterable[tuple[Frames, bool]]) -> Labelled:
    """One recording from pieces, each marked as a movement or not."""
    pieces, spans, count = [], [], 0
    for frames, is_movement in parts:
        if is_movement:
            spans.append((float(count), float(count + len(frames))))
        pieces.append(frames)
        count += len(frames)
    return Labelled(subject, np.concatenate(pieces), spans)
