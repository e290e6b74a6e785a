"""How often the belt notices that it is worn wrongly, and how often it says so when it is not.

    python benchmarks/belt_wearing.py [DATASET]

With no DATASET, the synthetic cohort. Where nobody stood still, a reach's first frames stand in.
Each test has its own accelerometer offsets, drawn within an MPU-6050's datasheet.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

from reachbelt.firmware_py.belt import posture
from reachbelt.firmware_py.frame import MAX_SAMPLES
from reachbelt.host_sim.virtual.wearer import WEARINGS
from reachbelt.recordings import synth
from reachbelt.recordings.excursion import Frames, sessions
from reachbelt.recordings.manifest.dataset import load_dataset

OFFSETS_MG = np.array([50, 50, 80, 0, 0, 0])


def worn(frames: Frames, turn: tuple[int, ...], offsets: np.ndarray) -> tuple:
    return (frames[-MAX_SAMPLES:] * np.tile(turn, 2) + offsets).ravel().tolist(), len(frames)


def main() -> None:
    dataset = load_dataset(Path(sys.argv[1])) if sys.argv[1:] else synth.cohort()
    tests = [[dataset.excursions[i] for i in group] for group in sessions(dataset.excursions)]
    for name, turn in WEARINGS.items():
        said: Counter[object] = Counter()
        random = np.random.default_rng(0)
        for reaches in tests:
            sensor = turn, random.integers(-OFFSETS_MG, OFFSETS_MG + 1)
            first = reaches[0]
            standing = worn(first.frames[:8] if first.standing is None else first.standing, *sensor)
            lean_mg = posture.lean_mg(*standing)
            if code := posture.standing_problem(*standing):
                said[f"problem {code} when standing"] += 1
            elif any(
                posture.leant_back(*worn(r.frames, *sensor), r.direction, lean_mg) for r in reaches
            ):
                said["problem 35 in a reach"] += 1
            else:
                said["nothing"] += 1
        print(f"worn {name or 'rightly'}, {len(tests)} tests: {dict(said)}")


if __name__ == "__main__":
    main()
