"""A long day on the simulated belt: its heap, and how far provisional scores lie from final ones.

    python benchmarks/belt_long_run.py BUNDLE [--people N] [--skip-practice] [--play DATASET]

The default is 24 synthetic people, or 1,008 reaches, with no restart. Exits 1 if the heap grows.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

from reachbelt.host_sim.simulator.plan import Scenario
from reachbelt.host_sim.simulator.run import simulate

# The smallest object that could leak is one block of the 64-bit port's heap.
BLOCK_BYTES = 32


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path)
    parser.add_argument("--people", type=int, default=24)
    parser.add_argument("--skip-practice", action="store_true")
    parser.add_argument("--play", type=Path)
    given = parser.parse_args()
    scenario = Scenario(
        range(1, given.people + 1),
        practice=not given.skip_practice,
        play=given.play,
        weigh_heap=True,
    )
    with tempfile.TemporaryDirectory() as folder:
        result = simulate(given.bundle, Path(folder), scenario)

    pairs = [(r.provisional, r.final) for log in result.logs for r in log.recorded]
    scores = np.array([(early.value, final.value) for early, final in pairs]) / 100
    apart = abs(scores[:, 0] - scores[:, 1])
    inside = np.mean([early.low <= final.value <= early.high for early, final in pairs])
    problems = [event["code"] for event in result.of("problem")]
    print(f"{result.outcome}: {len(result.of('stored')):,} reaches, {len(pairs)} of them recorded")
    print("problems:", {code: problems.count(code) for code in sorted(set(problems))})
    print(
        f"provisional to final, NRD points: mean {apart.mean():.2f}"
        f" ({100 * np.mean(apart / scores[:, 1]):.2f} %), 95th percentile"
        f" {np.percentile(apart, 95):.2f}, most {apart.max():.2f};"
        f" final inside the provisional interval: {inside:.1%}"
    )

    # The first test also loads code and names that then stay.
    held = [event["bytes"] for event in result.of("heap")][1:]
    third = max(1, len(held) // 3)
    growth = min(held[-third:]) - min(held[:third])
    print("heap between tests, from the second on:", [size - held[0] for size in held])
    print(f"growth from the least of the first third to the least of the last: {growth} bytes")
    return int(not result.passed or growth >= BLOCK_BYTES * (len(held) - third))


if __name__ == "__main__":
    sys.exit(main())
