"""Runs a script on MicroPython, beside the power-cut scripts and the virtual flash chip."""

import json
from pathlib import Path

from reachbelt.host_sim.targets import unix
from reachbelt.toolchain.sources import FIRMWARE

SCRIPTS = Path(__file__).resolve().parent / "power_cuts"


def run_on_littlefs(script):
    """Returns what it printed, as JSON."""
    files = {path.name: path.read_bytes() for path in SCRIPTS.glob("*.py")}
    files["virtual/flash.py"] = (FIRMWARE.parent / "host_sim/virtual/flash.py").read_bytes()
    return json.loads(unix.UnixTarget(heap_bytes=24 << 20).run(script, files))
