"""Short belt logs of random frames, written by the belt's own store."""

from array import array

import numpy as np

from reachbelt.firmware_py.frame import DIRECTIONS, MAX_SAMPLES
from reachbelt.firmware_py.store import Store


def frames(seed, count):
    """Random frames within the sensors' range, as the belt would hold them."""
    values = np.random.default_rng(seed).integers(-2000, 2001, min(count, MAX_SAMPLES) * 6)
    return array("h", values.tolist())


def add_reach(log, count=40, **fields):
    index = log.count
    place = {"stance": "left", "direction": DIRECTIONS[index % 3], "trial": index // 3 + 1}
    score = {"score": 6000 + index, "low": 5500, "high": 6500}
    return log.add_reach(frames(index, count), count, **{**place, **score, **fields})


def finish(log):
    log.finish([(index, 7000 + index, 6500, 7500, 0) for index in range(log.count)])


def store_test(disk, belt=b"SIM\x01", reaches=3, finished=True, **header):
    """A short test on a board's disk. Returns its Log."""
    disk.mkdir(parents=True, exist_ok=True)
    header = {"athlete": 3, "leg_length_mm": 945, "model": "abc123", **header}
    log = Store(belt, folder=str(disk / "tests")).begin(directions=DIRECTIONS, **header)
    log.add_standing(frames(99, 30), 30)
    for _ in range(reaches):
        add_reach(log)
    if finished:
        finish(log)
    return log


def tree(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
