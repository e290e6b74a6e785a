"""The store under CPython, and on MicroPython's littlefs where the disk matters."""

from array import array

import pytest
from support.belt_logs import add_reach, finish, frames, store_test
from support.littlefs import run_on_littlefs
from support.marks import needs_unix

from reachbelt.firmware_py.store import Store, StoreError
from reachbelt.recordings.belt_log import read_logs

PRELUDE = """
import gc, json, journal
from array import array
from firmware_py.store import DiskFull, Store
flash = journal.new_flash(28)
journal.mount(flash, fresh=True)
frames = array("h", (at * at * 7919 % 61 for at in range(3900)))
def add(log):
    return log.add_reach(frames, 650, stance="left", direction="anterior", trial=1)
"""


def on_littlefs(script):
    return run_on_littlefs(PRELUDE + script)


def reopen(disk):
    return Store(b"SIM\x01", folder=str(disk / "tests"))


def test_a_test_resumes_where_it_stood(tmp_path):
    stored = store_test(tmp_path, finished=False, calibration={"anterior": (5800, 6100)})
    stored.void(1)
    stored.add("skip", practice=True)

    log = reopen(tmp_path).resume()
    buffer = array("h", bytes(7800))
    assert log.header["calibration"] == {"anterior": [5800, 6100]}
    assert [log.reach(index)["void"] for index in range(log.count)] == [False, True, False]
    assert (log.read_frames(2, buffer), buffer[:240]) == (40, frames(2, 40))
    assert (log.read_standing(buffer), buffer[:180]) == (30, frames(99, 30))
    assert list(log.records("skip")) == [{"kind": "skip", "practice": True}]

    log.model = "newer"
    add_reach(log)
    finish(log)
    assert reopen(tmp_path).resume() is None
    assert [reach.model for reach in read_logs(tmp_path)[0].reaches] == ["abc123"] * 3 + ["newer"]


def test_a_results_only_test_has_its_frames_until_it_is_finished(tmp_path):
    stored = store_test(tmp_path, reaches=0, finished=False, results_only=True)
    for practice in (True, True, False):
        add_reach(stored, practice=practice)
    stored.void(0)

    log, buffer = reopen(tmp_path).resume(), array("h", bytes(7800))
    assert [log.reach(index)["void"] for index in range(log.count)] == [True, False, False]
    assert (log.has_standing, log.read_frames(2, buffer), buffer[:240]) == (True, 40, frames(2, 40))
    log.finish([(2, 7000, 6500, 7500, 0)])
    assert [path.suffix for path in (tmp_path / "tests").iterdir()] == [".rbl"]
    (read,) = read_logs(tmp_path)
    assert (read.results_only, read.standing, read.damage) == (True, None, [])
    assert [(r.index, r.has_frames, r.final.value) for r in read.reaches] == [(2, False, 7000)]


def test_it_resumes_behind_a_torn_record(tmp_path):
    store_test(tmp_path, finished=False)
    (path,) = (tmp_path / "tests").iterdir()
    path.write_bytes(path.read_bytes()[:-100])
    assert add_reach(reopen(tmp_path).resume()) == 2
    (log,) = read_logs(tmp_path)
    assert (len(log.reaches), len(log.damage)) == (3, 1)


def test_frames_that_rot_are_never_handed_back(tmp_path):
    log = store_test(tmp_path, finished=False)
    (path,) = (tmp_path / "tests").iterdir()
    path.write_bytes(path.read_bytes()[:-9] + bytes(9))
    assert log.reach(2) is None
    with pytest.raises(StoreError):
        log.read_frames(2, array("h", bytes(7800)))


@needs_unix
def test_a_full_disk_refuses_reaches_and_still_takes_the_final_scores():
    stored, warned, refused, finished, kept = on_littlefs("""
store = Store(b"a")
log = store.begin(athlete=1, reaches=4)
try:
    while True:
        warned = not log.has_room()
        add(log)
except DiskFull:
    log.void(0)
    log.finish([(i, 6000, 5500, 6500, 0) for i in range(log.count)])
try:
    refused = not store.begin(athlete=2, reaches=4)
except DiskFull:
    refused = True
again = store.open(log.name)
kept = sum(again.read_frames(i, frames) == 650 for i in range(again.count))
print(json.dumps([log.count, warned, refused, again.finished, kept]))
""")
    assert (warned, refused, finished, kept) == (True, True, True, stored)
    assert stored > 10


@needs_unix
def test_the_sensor_is_drained_between_erases():
    most, erases = on_littlefs("""
since, seen = [0], []
def note(write):
    since[0] += not write[2]
def drain():
    seen.append(since[0])
    since[0] = 0
log = Store(b"a", drain).begin(athlete=1, reaches=4)
flash.on_write = note
for _ in range(12):
    add(log)
print(json.dumps([max(seen), sum(seen)]))
""")
    # Closing a file can erase its last block and one of its folder's.
    assert most <= 2 < erases


@needs_unix
def test_an_open_log_holds_little_heap():
    held = on_littlefs("""
store = Store(b"a")
log = store.begin(athlete=1, reaches=4)
for _ in range(12):
    add(log)
gc.collect()
before = gc.mem_alloc()
again = store.resume()
again.read_frames(11, frames)
gc.collect()
print(gc.mem_alloc() - before)
""")
    assert held < 3900 * 2
