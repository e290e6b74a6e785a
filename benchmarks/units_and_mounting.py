"""Prints how often the reader's inferences are right, for docs/results.md.

    python benchmarks/units_and_mounting.py DATASET...

Each dataset must be in the belt frame and have a gyroscope. Its recordings are given to the
reader's tests in other units, without gravity, and in every mounting whose y is not up. The
units are tried again with a cheap sensor's errors at their largest, with random signs.
"""

import itertools
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.ndimage import uniform_filter1d

from reachbelt.firmware_py.frame import RATE_HZ
from reachbelt.recordings.formats.units import DPS, MG, MS2, RADS, G, Unit
from reachbelt.recordings.grid import STEPS
from reachbelt.recordings.manifest.dataset import load_dataset, load_excursion
from reachbelt.recordings.signals import scales
from reachbelt.recordings.signals.axes import mounting_fault

GAIN_ERROR, OFFSET_G, OFFSET_DPS = 0.03, 0.08, 20
SIGNED = itertools.product(itertools.permutations(np.eye(3)), itertools.product((1, -1), repeat=3))
TURNS = [np.array(rows) * signs for rows, signs in SIGNED]
MOUNTINGS = [turn for turn in TURNS if np.linalg.det(turn) > 0 and turn[1, 1] != 1]


def accel_unit(values: np.ndarray) -> Unit | None:
    try:
        return scales.accel_unit(values, None, None, False, "")
    except scales.NotGravity:
        return None


def gyro_unit(accel: np.ndarray, gyro: np.ndarray) -> Unit | None:
    gain = scales.gyro_gain(accel, gyro, RATE_HZ)
    return scales.gyro_unit_by_gain(gain) if gain else scales.gyro_unit_by_size(gyro)


def verdict(found: Unit | None, true: Unit | None) -> str:
    return "right" if found is true else "wrong" if found else "asks"


def main() -> None:
    for folder in map(Path, sys.argv[1:]):
        names = (
            "acceleration's unit",
            "gyroscope's unit",
            "no gravity",
            "y not up",
            "both units, with errors",
            "stated unit kept",
        )
        counts: dict[str, Counter[str]] = {name: Counter() for name in names}
        units, gyros, free, mounts, cheap, kept = counts.values()
        random = np.random.default_rng(0)
        for file in sorted({excursion.file for excursion in load_dataset(folder).excursions}):
            frames = load_excursion(folder / file).frames
            accel, gyro = np.hsplit(frames / STEPS, 2)
            units.update(verdict(accel_unit(accel / u.scale), u) for u in (MS2, G, MG))
            gyros.update(verdict(gyro_unit(accel, gyro / u.scale), u) for u in (DPS, RADS))
            moving = accel - uniform_filter1d(accel, 51, axis=0)
            free.update(verdict(accel_unit(moving / u.scale), None) for u in (MS2, G))
            turned = ((frames[:, :3] @ turn).astype(np.int16) for turn in MOUNTINGS)
            mounts.update("right" if mounting_fault(f, None) else "wrong" for f in turned)
            signs = random.choice([-1, 1], (3, 3))
            accel = accel * (1 + GAIN_ERROR * signs[0]) + OFFSET_G * G.scale * signs[1]
            gyro = gyro + OFFSET_DPS * signs[2]
            cheap.update(verdict(accel_unit(accel / u.scale), u) for u in (MS2, G, MG))
            cheap.update(verdict(gyro_unit(accel, gyro / u.scale), u) for u in (DPS, RADS))
            gain = scales.gyro_gain(accel, gyro, RATE_HZ, scales.CLEAR_TURN)
            kept.update(["wrong" if gain and scales.gyro_unit_by_gain(gain) is RADS else "right"])
        for name, count in counts.items():
            print(
                f"{folder.name:20}{name:26}",
                *(f"{k} {count[k]:<6}" for k in ("right", "asks", "wrong")),
            )


if __name__ == "__main__":
    main()
