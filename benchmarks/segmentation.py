"""The segmenter against labelled movements: python benchmarks/segmentation.py DATA [--tune].

DATA holds the folders waist-transitions and pelvis-drop. --tune repeats the choice of thresholds.
"""

import argparse
import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from reachbelt.cli.output import print_table
from reachbelt.firmware_py.belt import segmenter
from reachbelt.firmware_py.frame import RATE_HZ
from reachbelt.recordings import synth
from reachbelt.recordings.excursion import Frames
from reachbelt.recordings.manifest.dataset import load_dataset
from reachbelt.recordings.synth.motion import reach_frames
from reachbelt.recordings.synth.people import Plan
from reachbelt.studies.segmentation import Labelled, agreement, halves, joined, load_labelled

SIT_AND_STAND = ("sit_to_stand", "stand_to_sit")
GRID = {
    "QUIET_DPS": (7, 10),
    "START_DEGREES": (10, 14),
    "PEAK_SHARE": (5, 7),
    "POSE_SHARE": (6, 9, 12),
    "BRISK_DPS": (70, 100, 130),
}


def synthetic_tests(people: int, seed: int, on_one_leg: bool = False) -> list[Labelled]:
    """Each person's 18 reaches in one recording, 4 s apart."""

    def parts(who: synth.Person) -> Iterator[tuple[Frames, bool]]:
        yield synth.stand(who, 3), False
        for take, reach in enumerate(synth.session(who), 1):
            yield reach.frames, True
            yield sway(who, take) if on_one_leg else synth.stand(who, 4, take), False

    athletes = [synth.person(index, seed) for index in range(people)]
    return [joined(who.subject, parts(who)) for who in athletes]


def sway(who: synth.Person, take: int) -> Frames:
    """Four seconds of a reach's sway and tremor, without the reach."""
    plan = Plan(
        nrd=0,
        samples=round(4 * RATE_HZ),
        outward_share=0.4,
        hold_share=0.2,
        angles_deg=(0, 0, 0),
        shift_m=(0, 0, 0),
        shakiness=who.shakiness,
    )
    return reach_frames(who, plan, np.random.default_rng([who.index, take]))


def frozen_at_full_reach(recording: Labelled, seconds: float) -> Labelled:
    """Hold the middle of each reach dead still, which is the hardest kind of pause."""
    parts, done = [], 0
    for start, end in np.array(recording.spans, int):
        middle = (start + end) // 2
        pose = recording.frames[middle - 8 : middle + 8].mean(axis=0)
        pose[3:] = recording.frames[:100, 3:].mean(axis=0)
        hold = np.tile(np.rint(pose).astype(np.int16), (round(seconds * RATE_HZ), 1))
        reach = np.concatenate([recording.frames[start:middle], hold, recording.frames[middle:end]])
        parts += [(recording.frames[done:start], False), (reach, True)]
        done = end
    return joined(recording.subject, [*parts, (recording.frames[done:], False)])


def tune(waist: list[Labelled]) -> None:
    """Most found less false, as shares of each set; then the closest overlap."""
    tests = synthetic_tests(8, seed=1)
    frozen = [frozen_at_full_reach(test, 2) for test in tests[2:]]
    sets = (waist, tests[:2], synthetic_tests(2, seed=1, on_one_leg=True), frozen)
    ranking = []
    for values in itertools.product(*GRID.values()):
        for name, value in zip(GRID, values, strict=True):
            setattr(segmenter, name, value)
        results = [agreement(recordings) for recordings in sets]
        merit = sum((result.found - result.false) / result.movements for result in results)
        ranking.append((merit, sum(result.median_overlap for result in results), values, results))
    rows = [
        [*map(str, values), *(f"{r.found}/{r.movements}, {r.false} false" for r in results)]
        for _, _, values, results in sorted(ranking, key=lambda row: row[:2], reverse=True)[:8]
    ]
    print_table([*GRID, "waist, tuning half", "synthetic", "on one leg", "frozen"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--tune", action="store_true")
    arguments = parser.parse_args()
    waist = load_labelled(arguments.data / "waist-transitions", SIT_AND_STAND)
    tuning, held_out = halves(waist)
    if arguments.tune:
        return tune(tuning)
    squats = [
        joined(squat.subject, [(squat.frames, True)])
        for squat in load_dataset(arguments.data / "pelvis-drop").excursions
    ]
    cohort = synthetic_tests(40, seed=2)
    bias = np.array([0, 0, 0, 160, -160, 160], np.int16)
    cases = [
        ("waist, tuning half", tuning, True),
        ("waist, held-out half", held_out, True),
        ("waist, all", waist, True),
        ("waist, all, no gyroscope", waist, False),
        ("pelvis-drop", squats, True),
        ("synthetic", cohort, True),
        ("synthetic, on one leg between", synthetic_tests(40, seed=2, on_one_leg=True), True),
        ("synthetic, 2 s frozen", [frozen_at_full_reach(test, 2) for test in cohort], True),
        ("synthetic, 20 deg/s bias", [replace(t, frames=t.frames + bias) for t in cohort], True),
        ("synthetic, no gyroscope", cohort, False),
    ]
    rows = []
    for name, recordings, has_gyro in cases:
        result = agreement(recordings, has_gyro)
        rows.append(
            [
                name,
                f"{result.found}/{result.movements}",
                f"{100 * result.found / result.movements:.1f}",
                str(result.false),
                f"{result.median_overlap:.2f}",
                f"{result.median_start_error_s:+.2f}",
                f"{result.median_end_error_s:+.2f}",
            ]
        )
    return print_table(("set", "found", "%", "false", "IoU", "start_s", "end_s"), rows)


if __name__ == "__main__":
    main()
