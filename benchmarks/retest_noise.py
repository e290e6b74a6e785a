"""Test-retest noise of the taped Y Balance Test: the change that a report calls real.

    python benchmarks/retest_noise.py TAPES.csv

TAPES.csv has a row for each reach: subject, session, after_fatigue, direction, reach_cm and
leg_length_cm. The sessions before fatigue are taken as repeats of one test. Exit 1 means that the
figures in report/belt/noise.py are not those of this file.
"""

import csv
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import combinations
from pathlib import Path

import numpy as np

from reachbelt.firmware_py.frame import DIRECTIONS
from reachbelt.report.belt.noise import COMPOSITE, RETEST_NRD, Z_95

# A longer anterior reach is taken for a slip of the pen, or for another direction's.
LONGEST_ANTERIOR_NRD = 90
TRIALS = 3

# For each person, the change between each two of their sessions.
Changes = Mapping[str, list[float]]


def changes(rows: Iterable[Mapping[str, str]], keep_all: bool = False) -> dict[str, Changes]:
    """For each direction's best of three, and for the composite."""
    trials = defaultdict(list)
    for row in rows:
        nrd = 100 * float(row["reach_cm"]) / float(row["leg_length_cm"])
        likely = row["direction"] != "anterior" or round(nrd, 6) <= LONGEST_ANTERIOR_NRD
        if row["after_fatigue"] == "False" and (likely or keep_all):
            trials[row["subject"], row["session"], row["direction"]].append(nrd)
    bests = {key: max(values) for key, values in trials.items() if len(values) == TRIALS}
    for session in {key[:2] for key in bests}:
        if all((*session, direction) in bests for direction in DIRECTIONS):
            bests[*session, COMPOSITE] = np.mean([bests[*session, d] for d in DIRECTIONS])
    series: dict[str, dict[str, list[float]]] = {measure: {} for measure in RETEST_NRD}
    for (subject, _, measure), best in sorted(bests.items()):
        series[measure].setdefault(subject, []).append(best)
    return {
        measure: {
            subject: [later - earlier for earlier, later in combinations(values, 2)]
            for subject, values in people.items()
            if len(values) > 1
        }
        for measure, people in series.items()
    }


def noise(people: Iterable[list[float]]) -> float:
    """The minimal detectable change: 1.96 x root 2 x the standard error of measurement.

    The changes are not centred, so what practice adds from one session to the next is noise too.
    """
    return float(Z_95 * np.sqrt(np.mean(np.square(np.concatenate(list(people))))))


def false_alarms(people: Changes) -> int:
    """How many changes pass the noise that was worked out without their own person."""
    return sum(
        abs(change) > noise(other for name, other in people.items() if name != subject)
        for subject, own in people.items()
        for change in own
    )


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with Path(sys.argv[1]).open(newline="") as file:
        rows = list(csv.DictReader(file))
    random = np.random.default_rng(0)
    everything, stale = changes(rows, keep_all=True), []
    print("| best of three | people | noise | its 95 % interval | false alarms | none left out |")
    print("|---|---|---|---|---|---|")
    for measure, people in changes(rows).items():
        own = list(people.values())
        draws = random.integers(len(own), size=(2000, len(own)))
        low, high = np.percentile([noise(own[at] for at in draw) for draw in draws], [2.5, 97.5])
        print(
            f"| {measure} | {len(own)} | {noise(own):.1f} | {low:.1f} to {high:.1f} "
            f"| {false_alarms(people)} of {sum(map(len, own))} "
            f"| {noise(everything[measure].values()):.1f} |"
        )
        if round(noise(own), 1) != RETEST_NRD[measure]:
            stale.append(measure)
    if stale:
        sys.exit(f"report/belt/noise.py has other figures for: {', '.join(stale)}")


if __name__ == "__main__":
    main()
