"""Prints the default synthetic cohort's statistics, to set beside the published ones."""

import time

import numpy as np

from reachbelt.firmware_py.frame import DIRECTIONS, RATE_HZ
from reachbelt.recordings.grid import STEPS
from reachbelt.recordings.synth.excursions import cohort


def show(name: str, values: np.ndarray) -> None:
    print(f"{name:42} {values.mean():7.2f} ± {values.std():.2f}")


def tilt_deg(frames: np.ndarray) -> float:
    return float(np.degrees(np.arctan2(frames[:, 2].mean(), frames[:, 1].mean())))


def main() -> None:
    start = time.process_time()
    reaches = cohort().excursions
    print(f"{len(reaches)} reaches in {time.process_time() - start:.1f} s of CPU")
    samples = np.array([len(e.frames) for e in reaches])
    show(f"samples, {samples.min()} to {samples.max()}", samples)
    show("leg length, cm", np.array([e.leg_length_cm for e in reaches]))
    values = np.concatenate([e.frames for e in reaches]) / STEPS
    for index, axis in enumerate("xyz"):
        show(f"accel {axis}, m/s²", values[:, index])
    for group in ("young", "middle-aged"):
        steps = [np.diff(e.frames / STEPS, axis=0) for e in reaches if e.columns["cohort"] == group]
        jerk = [RATE_HZ * np.sqrt((step[:, :3] ** 2).sum(axis=1).mean()) for step in steps]
        show(f"jerk RMS, {group}, m/s³", np.array(jerk))
    twice = cohort(retest=True).excursions
    for direction in DIRECTIONS:
        some = [e for e in reaches if e.direction == direction]
        nrd = np.array([e.nrd for e in some])
        # Full reach is held at about 53 % of the way through.
        held = [e.frames[len(e.frames) * 53 // 100 - 8 :][:16] for e in some]
        tilt = np.array(
            [tilt_deg(f) - tilt_deg(e.standing) for f, e in zip(held, some, strict=True)]
        )
        tests = np.reshape([e.nrd for e in twice if e.direction == direction], (-1, 2, 6)).mean(2)
        print(direction)
        show("  NRD", nrd)
        show("  samples", np.array([len(e.frames) for e in some]))
        show("  tilt at full reach, degrees", tilt)
        show("  loss with fatigue (retest), NRD", tests[:, 0] - tests[:, 1])
        print(
            f"  repeats {np.sqrt(nrd.reshape(-1, 3).var(axis=1, ddof=1).mean()):.2f} NRD;"
            f" r(tilt, reach) {np.corrcoef(tilt, nrd)[0, 1]:.2f};"
            f" MAPE of the mean {100 * np.abs(nrd.mean() / nrd - 1).mean():.2f} %"
        )


if __name__ == "__main__":
    main()
