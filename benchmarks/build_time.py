"""Times `reachbelt build` on the 407-person synthetic cohort, and the features alone."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from reachbelt.recordings import synth
from reachbelt.recordings.synth.folder import write_cohort
from reachbelt.train.features.inputs import Preprocessing
from reachbelt.train.model.recipes import Options


def main() -> None:
    excursions = synth.cohort().excursions
    start = time.perf_counter()
    Preprocessing.fit(excursions, Options().channels, "auto").features(excursions)
    print(f"features of {len(excursions)} excursions: {time.perf_counter() - start:.1f} s")
    with tempfile.TemporaryDirectory() as folder:
        write_cohort(Path(folder, "cohort"))
        command = [
            Path(sys.executable).with_name("reachbelt"),
            "build",
            "cohort",
            "--out",
            "bundle",
        ]
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True)
        print(f"build: {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    main()
