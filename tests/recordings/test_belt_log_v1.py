"""A version 1 log, which every release must read. Never make it again.

The simulated belt wrote it, with a synthetic athlete and a model trained on synthetic people:
reachbelt sim BUNDLE --out DIR --skip-practice --calibrate --fault void@2 --fault power@5
"""

import shutil
import zlib
from array import array
from pathlib import Path

import pytest

from reachbelt.deploy.unpack import unpack
from reachbelt.firmware_py.store import Store
from reachbelt.recordings.belt_log import Score, read_logs
from reachbelt.recordings.manifest.dataset import load_dataset

FIXTURE = Path(__file__).resolve().parents[1] / "fixtures" / "belt-log-v1"


def test_the_host_reads_every_kind_of_record():
    (log,) = read_logs(FIXTURE)
    assert (log.name, log.subject, log.leg_length_cm) == ("sim64-0001", "synthetic 100-1", 89.3)
    assert (log.simulated, log.synthetic, log.complete, log.damage) == (True, True, True, [])
    assert (log.model, log.calibration["anterior"]) == ("339c15ae17759b49", (5702, 5823))
    assert (log.standing.shape, len(log.reaches), len(log.recorded)) == ((128, 6), 19, 18)
    assert [fields["kind"] for fields in log.others] == ["skip"]

    first, voided = log.reaches[:2]
    assert (first.stance, first.direction, first.trial, first.count) == ("left", "anterior", 1, 373)
    assert first.provisional == Score(5663, 4304, 7451, 384)
    assert (first.final, first.tape_cm) == (Score(5821, 5113, 6627, 256), 52.0)
    assert first.frames[100].tolist() == [-50, 983, 310, -19, -78, -80]
    assert (voided.void, voided.void_reason, voided.final) == (True, "button", None)
    assert zlib.crc32(b"".join(r.frames.astype("<i2").tobytes() for r in log.reaches)) == 849099792


def test_it_becomes_a_dataset(tmp_path):
    unpack(tmp_path, FIXTURE)
    dataset = load_dataset(tmp_path)
    assert (len(dataset.excursions), dataset.synthetic) == (18, True)
    assert dataset.excursions[0].nrd == pytest.approx(58.23, abs=0.005)
    assert dataset.excursions[0].columns["belt_flags"] == "synthetic_model"


def test_newer_firmware_would_resume_it(tmp_path):
    path = Path(shutil.copy(FIXTURE / "sim64-0001.rbl", tmp_path))
    store = Store(b"SIM\x64", folder=str(tmp_path))
    assert store.resume() is None
    path.write_bytes(path.read_bytes()[:-1])
    log, frames = store.resume(), array("h", bytes(7800))
    assert (log.count, log.reach(1)["void"], log.read_frames(0, frames)) == (19, True, 373)
    assert frames[600:606].tolist() == [-50, 983, 310, -19, -78, -80]
