"""How well two real accelerometers on one board agree on the drop.

python benchmarks/two_chips.py TWO_ACCELEROMETERS
"""

import sys
from dataclasses import replace

import numpy as np

from reachbelt import api
from reachbelt.train.features.channels import channel

_RAW_HEIGHT_CM = 0.0958


def main(folder: str) -> None:
    excursions = api.load_dataset(folder).excursions
    keep = np.array([1, 1, 1, 0, 0, 0], np.int16)
    no_gyro = [replace(one, frames=one.frames * keep, has_gyro=False) for one in excursions]
    drops = {
        "raw_height": [
            _RAW_HEIGHT_CM * np.ptp(channel(e.frames, "raw_height")) for e in excursions
        ],
        "measure": [row.drop_cm for row in api.measure(excursions)],
        "measure, with no gyroscope": [row.drop_cm for row in api.measure(no_gyro)],
    }
    pairs: dict[tuple[str, ...], list[int]] = {}
    for at, one in enumerate(excursions):
        key = one.subject, one.direction, one.columns["pace"], one.trial
        pairs.setdefault(key, []).append(at)
    # The method's constants were chosen on the first half of the people.
    people = sorted({one.subject for one in excursions})
    fresh = np.array([key[0] in people[len(people) // 2 :] for key in pairs])
    print(f"{len(pairs)} movements by {len(people)} people; differences in cm")
    for name, values in drops.items():
        gaps = np.ptp(np.array(values)[list(pairs.values())], axis=1)
        print(
            f"{name}: median {np.median(gaps):.1f}, 90 % within {np.quantile(gaps, 0.9):.1f};"
            f" median on the second half of the people {np.median(gaps[fresh]):.1f}"
        )


if __name__ == "__main__":
    main(sys.argv[1])
