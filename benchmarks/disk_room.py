"""How many tests each board holds: its stock disk is filled through the belt's own store.

    python benchmarks/disk_room.py BUNDLE [--seed S] [--board NAME]

The disk starts with what `flash` sends. Each test is a synthetic person's, with practice, scores,
measures and every tape. It runs on MicroPython's littlefs. Exits 1 if a Pico with the bundle holds
fewer than 24 whole tests, or fewer than 40 more with results only.
"""

import argparse
import json
import sys
from pathlib import Path

import numpy as np

from reachbelt.deploy.image import disk_files
from reachbelt.deploy.release import prepare
from reachbelt.firmware_py.frame import MAX_SAMPLES
from reachbelt.host_sim.targets.unix import UnixTarget
from reachbelt.recordings import synth
from reachbelt.toolchain import mpy
from reachbelt.toolchain.sources import FIRMWARE

# The architecture, and the blocks of 4 KB, of each board's stock MicroPython.
BOARDS = {
    "pico": ("armv6m", 352),
    "pico-w": ("armv6m", 212),
    "pico2": ("armv7emsp", 768),
    "esp32": ("xtensawin", 512),
    "xiao-nrf52840": ("armv7emsp", 64),
}
PEOPLE = 80
LEAST_WHOLE, LEAST_RESULTS_ONLY = 24, 40

FILL = """
import json, os, vfs
from array import array
from firmware_py.belt.protocol import Protocol
from firmware_py.frame import DIRECTIONS, MAX_SAMPLES
from firmware_py.store import DiskFull, Store, rice
from virtual.disk import copy_folder
from virtual.flash import Flash, used_memory
rice.choose()
people, here = json.load(open("people.json")), os.getcwd()
flash = Flash(used_memory(%d))
vfs.VfsLfs2.mkfs(flash, progsize=256)
vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/disk")
copy_folder("files", "/disk")
store, frames = Store(b"\\xe6" * 8, folder="/disk/tests"), array("h", bytes(12 * MAX_SAMPLES))
free = lambda: os.statvfs("/disk")[4] * 4
found = {"release": os.statvfs("/disk")[2] * 4 - free(), "whole": [], "results": []}
source = open("frames.bin", "rb")

def read(first, count):
    source.seek(12 * first)
    source.readinto(frames)
    return frames, count

def test(number, spans):
    model = {"synthetic": False, "asymmetry_margin": 1000}
    log = store.begin(
        athlete=number, name="Firstname Surname", leg_length_mm=945, model="0" * 16,
        directions=DIRECTIONS, practice=4, calibration={}, sensor="MPU-6050", **model)
    log.add_standing(*read(*spans[0]))
    protocol = Protocol(log)
    while step := protocol.next():
        # Each of the 24 practice reaches plays the first recorded one.
        span = spans[1 + max(0, log.count - 24)]
        log.add_reach(
            *read(*span), stance=step.stance, direction=step.label, trial=step.trial,
            practice=step.practice, score=9876, low=8765, high=10987, recognised=step.label)
        protocol.add(step)
    kept = [index for index, _ in protocol.kept(False)]
    for index in kept:
        log.add("tape", index=index, reach_mm=930)
    log.finish(
        [(index, 9876, 8765, 10987, 0) for index in kept],
        measures=[(index, 123, 385, -102, 154) for index in kept],
        calibration={label: (9876, 9841) for label in DIRECTIONS}, **model)
    return log

try:
    for number in range(200):
        before = free()
        log = test(number + 1, people[number %% len(people)])
        found["results" if log.results_only else "whole"].append(before - free())
except DiskFull:
    found["cut short"] = store.resume() is not None
print(json.dumps(found))
"""


def squad(seed: int) -> dict[str, bytes]:
    """Everyone's standing and 18 reaches in one file, and where each lies in it."""
    parts, people, first = [], [], 0
    for index in range(PEOPLE):
        who = synth.person(index, seed)
        reaches = [one.frames[-MAX_SAMPLES:] for one in synth.session(who)]
        movements = [synth.stand(who, 2.5), *reaches]
        counts = [len(frames) for frames in movements]
        starts = (first + np.cumsum([0, *counts])).tolist()
        people.append(list(zip(starts, counts, strict=False)))
        parts, first = parts + movements, starts[-1]
    return {
        "frames.bin": np.concatenate(parts).tobytes(),
        "people.json": json.dumps(people).encode(),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--board", choices=BOARDS, action="append")
    given = parser.parse_args()
    virtual = (FIRMWARE.parent / "host_sim" / "virtual").glob("*.py")
    shared = squad(given.seed) | {f"virtual/{path.name}": path.read_bytes() for path in virtual}
    print("| board | mode | release, KB | whole tests | KB each: mean, most | then results only |")
    print("|---|---|--:|--:|--:|--:|")
    enough = True
    for board in given.board or BOARDS:
        arch, blocks = BOARDS[board]
        for mode, model in (("scoring", given.bundle), ("collect", None)):
            release = disk_files(prepare(model, profile=board), mpy.Abi(arch))
            # littlefs rounds each file up to blocks, and keeps some for its own use.
            if sum(len(content) // 4096 + 2 for content in release.values()) > blocks - 8:
                print(f"| {board} | {mode} | does not fit | 0 | | 0 |")
                continue
            files = shared | {f"files/{name}": content for name, content in release.items()}
            found = json.loads(UnixTarget(16 << 20).run(FILL % blocks, files))
            whole, more = found["whole"], len(found["results"])
            each = f"{np.mean(whole):.1f}, {max(whole)}" if whole else ""
            note = ", and one cut short" if found.get("cut short") else ""
            print(
                f"| {board} | {mode} | {found['release']} | {len(whole)} | {each} | {more}{note} |"
            )
            if (board, mode) == ("pico", "scoring"):
                enough = len(whole) >= LEAST_WHOLE and more >= LEAST_RESULTS_ONLY
    return int(not enough)


if __name__ == "__main__":
    sys.exit(main())
