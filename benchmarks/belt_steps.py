"""How often the belt hears a walk where there is one, and where there is none.

    python benchmarks/belt_steps.py [DATASET ...] [--hapt FOLDER]

The synthetic reaches and each DATASET's movements are no walks. FOLDER is RawData of the public
HAPT recordings, whose first walk by each person is cut into pieces of 3 s.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from reachbelt.firmware_py.belt.footfalls import Footfalls
from reachbelt.recordings import synth
from reachbelt.recordings.excursion import Frames
from reachbelt.recordings.manifest.dataset import load_dataset

HAPT_WALKING = 1
PIECE_FRAMES = 150


def count_walks(name: str, movements: Sequence[Frames]) -> None:
    walks = 0
    for frames in movements:
        steps, values = Footfalls(), frames.ravel().tolist()
        walks += any(steps.push(values, index) for index in range(len(frames)))
    print(f"{name}: a walk heard in {walks} of {len(movements)}")


def hapt_walks(folder: Path) -> list[Frames]:
    pieces, people = [], set()
    for run, person, activity, start, end in np.loadtxt(folder / "labels.txt", int):
        path = folder / f"acc_exp{run:02d}_user{person:02d}.txt"
        if activity == HAPT_WALKING and person not in people and path.exists():
            people.add(person)
            # The phone's x points up. Its 50 Hz is left as it is.
            frames = np.zeros((end - start, 6), np.int16)
            frames[:, 1] = 1000 * np.loadtxt(path)[start:end, 0]
            pieces += np.split(frames, range(PIECE_FRAMES, len(frames), PIECE_FRAMES))[:-1]
    return pieces


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("datasets", type=Path, nargs="*")
    parser.add_argument("--hapt", type=Path)
    given = parser.parse_args()
    count_walks("synthetic reaches", [one.frames for one in synth.cohort(60).excursions])
    for path in given.datasets:
        count_walks(path.name, [one.frames for one in load_dataset(path).excursions])
    if given.hapt:
        count_walks("real walks", hapt_walks(given.hapt))


if __name__ == "__main__":
    main()
