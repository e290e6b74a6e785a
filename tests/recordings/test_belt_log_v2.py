"""Two version 2 logs, which every release must read. Never make them again.

The simulated belt wrote them, with synthetic athletes and a model trained on synthetic people:
reachbelt sim BUNDLE --out DIR --athletes 2 --tapes --sensor-errors --fault void@26 --fault power@30
reachbelt sim --out DIR --athletes 3 --skip-practice --tapes --sensor-errors --fault disk-low@0
"""

import shutil
import zlib
from array import array
from pathlib import Path

from reachbelt.firmware_py.store import Store
from reachbelt.recordings.belt_log import Score, read_log

FIXTURE = Path(__file__).resolve().parents[1] / "fixtures" / "belt-log-v2"


def test_the_host_reads_a_whole_test():
    log = read_log(FIXTURE / "sim64-0001.rbl")
    assert (log.subject, log.leg_length_cm, log.damage) == ("synthetic 100-2", 99.2, [])
    assert (len(log.reaches), log.complete, log.calibration["anterior"]) == (43, True, (5956, 6048))
    assert [reach.has_frames for reach in log.reaches] == [False] * 24 + [True] * 19
    first = log.recorded[0]
    assert (first.stance, first.direction, first.trial, first.count) == ("left", "anterior", 1, 133)
    assert (first.model, first.fields["recognised"]) == ("2f13a7430b13b101", "anterior")
    assert first.provisional == Score(6010, 5133, 7036, 256)
    assert (first.final, first.tape_cm) == (Score(6038, 5600, 6510, 256), 60.0)
    assert first.peaks == (155, 71, -52, -121)
    assert first.frames[100].tolist() == [-147, 844, 457, 187, 299, 84]
    assert zlib.crc32(b"".join(r.frames.astype("<i2").tobytes() for r in log.reaches)) == 2166970205


def test_the_host_reads_a_test_with_results_only():
    log = read_log(FIXTURE / "sim64-0002.rbl")
    assert (log.subject, log.results_only, log.damage) == ("Athlete 3 (belt sim64)", True, [])
    first = log.recorded[0]
    assert (len(log.recorded), first.has_frames, first.count) == (18, False, 206)
    assert (first.final.value, first.tape_cm, first.peaks) == (5569, 57.0, (153, 37, -106, -150))


def test_newer_firmware_would_resume_it(tmp_path):
    path = Path(shutil.copy(FIXTURE / "sim64-0001.rbl", tmp_path))
    path.write_bytes(path.read_bytes()[:-1])
    log, frames = Store(b"SIM\x64", folder=str(tmp_path)).resume(), array("h", bytes(7800))
    assert (log.count, log.tapes()[24], log.read_frames(24, frames)) == (43, 600, 133)
    assert frames[600:606].tolist() == [-147, 844, 457, 187, 299, 84]
