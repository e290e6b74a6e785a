"""reachbelt: starts the belt. `reachbelt flash` installs this file and may replace it.

Two versions can lie side by side, in reachbelt/a and reachbelt/b, and the file reachbelt/active
names the one to run. Without it, firmware_py and a folder named bundle are taken from here.
"""

import os
import sys


def start() -> None:
    bundle = "bundle"
    try:
        with open("reachbelt/active") as file:
            slot = "reachbelt/" + file.read().strip()
    except OSError:
        pass
    else:
        sys.path.insert(0, slot)
        bundle = slot + "/bundle"
    try:
        os.stat(bundle + "/scorer.json")
        has_model = True
    except OSError:
        has_model = False

    from firmware_py.belt.app import run

    # Nothing is caught: Ctrl-C must reach the REPL, or the belt could not be flashed again.
    run(bundle if has_model else None)


if __name__ == "__main__":
    start()
