"""How often the return-to-play view names the right earlier test.

    python benchmarks/resemblance.py [DATASET]

Each person has two earlier tests, one in each `condition`, and a new one in each. A dataset's
tests are made of its repeats in threes. With no DATASET, 40 synthetic people are used.
"""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from reachbelt.firmware_py.frame import DIRECTIONS
from reachbelt.recordings import synth
from reachbelt.recordings.excursion import Excursion
from reachbelt.recordings.manifest.dataset import load_dataset
from reachbelt.report.belt.resemblance import Task, Traces, resemblance, traces


def synthetic() -> list[Excursion]:
    return [
        synth.reach(replace(synth.person(index), fatigued=fatigued), direction, stance, trial)
        for index in range(40)
        for fatigued in (False, True)
        for direction in DIRECTIONS
        for stance in ("left", "right")
        for trial in range(1, 7)
    ]


def first_and_last(excursions: Sequence[Excursion]) -> tuple[Traces, Traces]:
    tasks: dict[Task, list[Excursion]] = {}
    for excursion in excursions:
        tasks.setdefault((excursion.stance, excursion.direction), []).append(excursion)
    full = {task: repeats for task, repeats in tasks.items() if len(repeats) >= 6}
    return (
        traces([(task, e.frames) for task, repeats in full.items() for e in repeats[:3]]),
        traces([(task, e.frames) for task, repeats in full.items() for e in repeats[-3:]]),
    )


def main() -> None:
    excursions = load_dataset(Path(sys.argv[1])).excursions if sys.argv[1:] else synthetic()
    people: dict[str, dict[str, list[Excursion]]] = {}
    for e in excursions:
        people.setdefault(e.subject, {}).setdefault(e.columns["condition"], []).append(e)
    counts = Counter({"right": 0, "wrong": 0, "no answer": 0})
    for conditions in people.values():
        earlier, new = zip(*map(first_and_last, conditions.values()), strict=True)
        for truth, test in enumerate(new):
            found = resemblance(test, earlier)
            if not found or found.closest is None:
                counts["no answer"] += 1
            else:
                counts["right" if found.closest == truth else "wrong"] += 1
    print(f"{len(people)} people:", ", ".join(f"{count} {name}" for name, count in counts.items()))


if __name__ == "__main__":
    main()
