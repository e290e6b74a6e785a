import json
import struct
import zlib
from array import array

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.belt_logs import add_reach, finish, frames, store_test

from reachbelt.common.errors import InputError
from reachbelt.firmware_py.store import Store
from reachbelt.recordings.belt_log import Score, find_logs, read_log, read_logs


def record(fields, version=1, payload=b""):
    """A record built from the words of docs/log-format.md, not by the store."""
    text = json.dumps(fields).encode()
    body = b"\xb7RB" + struct.pack("<BHH", version, len(text), len(payload)) + text + payload
    return body + struct.pack("<I", zlib.crc32(body))


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    """A log's bytes, and where each of its records ends."""
    disk = tmp_path_factory.mktemp("disk")
    log = Store(b"\x01", folder=str(disk / "tests")).begin(athlete=3)
    (path,) = find_logs(disk)
    ends = [path.stat().st_size]
    for _ in range(4):
        add_reach(log, 12)
        ends.append(path.stat().st_size)
    return path.read_bytes(), ends


def both_readers(folder, data):
    """The indices of the reaches that the host finds, after checking that the belt agrees."""
    path = folder / "01-0001.rbl"
    path.write_bytes(data)
    host = read_log(path)
    belt = Store(b"\x01", folder=str(folder)).resume()
    indices = [reach.index for reach in host.reaches]
    assert [i for i in range(belt.count) if belt.reach(i)] == indices
    for reach in host.reaches:
        assert reach.frames.ravel().tolist() == list(frames(reach.index, 12))
    return indices, host.damage


@given(
    name=st.text(max_size=40),
    reaches=st.lists(st.tuples(st.integers(0, 900), st.booleans(), st.booleans()), max_size=4),
)
def test_what_is_stored_is_read_back(tmp_path_factory, name, reaches):
    disk = tmp_path_factory.mktemp("disk")
    stored = store_test(disk, reaches=0, finished=False, name=name)
    for count, practice, void in reaches:
        index = add_reach(stored, count, practice=practice)
        if void:
            stored.void(index, "overflow")
    finish(stored)

    (log,) = read_logs(disk)
    assert (log.athlete_name, log.leg_length_cm, log.complete, log.damage) == (name, 94.5, True, [])
    assert [(reach.count, reach.practice, reach.void) for reach in log.reaches] == reaches
    assert len(log.recorded) == sum(not (practice or void) for _, practice, void in reaches)
    for reach in log.reaches:
        kept = [] if reach.practice else list(frames(reach.index, reach.count))
        assert (reach.frames.ravel().tolist(), reach.has_frames) == (kept, bool(kept))
        assert reach.provisional == Score(6000 + reach.index, 5500, 6500, 0)
        assert reach.final == Score(7000 + reach.index, 6500, 7500, 0)


@given(data=st.data())
def test_a_cut_keeps_every_whole_record(sample, tmp_path_factory, data):
    content, ends = sample
    cut = data.draw(st.integers(ends[0], len(content)))
    indices, damage = both_readers(tmp_path_factory.mktemp("cut"), content[:cut])
    assert indices == [i for i in range(4) if ends[i + 1] <= cut]
    assert bool(damage) == (cut not in ends)


@given(data=st.data())
def test_a_flipped_bit_costs_one_record_and_is_reported(sample, tmp_path_factory, data):
    content, ends = sample
    at = data.draw(st.integers(ends[0], len(content) - 1))
    spoiled = bytearray(content)
    spoiled[at] ^= 1 << data.draw(st.integers(0, 7))
    indices, damage = both_readers(tmp_path_factory.mktemp("flip"), spoiled)
    assert indices == [i for i in range(4) if not ends[i] <= at < ends[i + 1]]
    assert damage


@given(junk=st.lists(st.binary(max_size=600) | st.just(b"\xb7RB\x01"), min_size=1, max_size=4))
def test_records_behind_junk_are_found(sample, tmp_path_factory, junk):
    content, ends = sample
    spoiled = content[: ends[2]] + b"".join(junk) + content[ends[2] :]
    assert both_readers(tmp_path_factory.mktemp("junk"), spoiled)[0] == [0, 1, 2, 3]


@pytest.mark.parametrize("gap", range(508, 516))
def test_a_sync_mark_is_found_across_the_belts_chunks(sample, tmp_path, gap):
    content, ends = sample
    assert len(both_readers(tmp_path, content[: ends[0]] + bytes(gap) + content[ends[0] :])[0]) == 4


@given(
    fields=st.dictionaries(
        st.sampled_from(
            ["kind", "index", "scores", "leg_length_mm", "directions", "reason", "calibration"]
        ),
        st.sampled_from(["test", "reach", "void", "final", None, 10**12, -1, [1], [[]], {}, 1e999]),
    ),
    payload=st.binary(max_size=24),
    version=st.sampled_from([1, 2]),
)
def test_nonsense_with_a_valid_checksum_is_read_or_refused(
    tmp_path_factory, fields, payload, version
):
    path = tmp_path_factory.mktemp("odd") / "x.rbl"
    path.write_bytes(record(fields, version, payload))
    try:
        assert read_log(path).reaches == []
    except InputError as error:
        assert str(path) in str(error)


@given(count=st.integers(-5, 10**6), payload=st.binary(min_size=1, max_size=60))
def test_frames_that_do_not_match_their_count_are_refused(tmp_path_factory, count, payload):
    path = tmp_path_factory.mktemp("odd") / "x.rbl"
    path.write_bytes(record({"kind": "standing", "count": count}, 2, payload))
    try:
        assert len(read_log(path).standing) == count
    except InputError as error:
        assert str(path) in str(error)


def test_practice_frames_are_kept_when_asked_for(tmp_path):
    add_reach(store_test(tmp_path, reaches=0, finished=False, practice_frames=True), practice=True)
    assert read_logs(tmp_path)[0].reaches[0].frames.shape == (40, 6)


def test_the_measures_come_back_as_peaks(tmp_path):
    store_test(tmp_path, finished=False).finish(measures=[(1, 120, 385, -40, 95)])
    peaks = [reach.peaks for reach in read_logs(tmp_path)[0].reaches]
    assert peaks == [None, (120, 385, -40, 95), None] and peaks[1].drop_mm == 120


def test_a_name_is_one_athlete_on_any_belt_and_a_number_only_on_its_own(tmp_path):
    def subject(belt, **header):
        log = store_test(tmp_path, belt, reaches=0, **header)
        return read_log(tmp_path / "tests" / f"{log.name}.rbl").subject

    assert subject(b"\x01") == subject(b"\x01") != subject(b"\x02")
    assert subject(b"\x01", name="Sam  Lee") == subject(b"\x02", name="Sam Lee", athlete=9)
    sam = {"name": "Sam", "namesake": True}
    assert subject(b"\x01", **sam) != subject(b"\x01", athlete=4, **sam)


def test_unknown_kinds_and_fields_are_kept(tmp_path):
    path = tmp_path / "x.rbl"
    path.write_bytes(record({"kind": "test", "mood": "keen"}) + record({"kind": "pain", "of10": 2}))
    log = read_log(path)
    assert (log.header["mood"], log.others) == ("keen", [{"kind": "pain", "of10": 2}])


def test_a_newer_version_is_refused_and_not_resumed(tmp_path):
    (tmp_path / "01-0001.rbl").write_bytes(record({"kind": "test"}, version=3))
    with pytest.raises(InputError, match="version 3 log.*upgrade"):
        read_logs(tmp_path)
    store = Store(b"\x01", folder=str(tmp_path))
    assert store.resume() is None
    assert store.begin(athlete=1).name == "01-0002"


def test_a_lost_header_keeps_the_reaches(sample, tmp_path):
    content, _ = sample
    (tmp_path / "x.rbl").write_bytes(content[5:])
    (log,) = read_logs(tmp_path)
    assert len(log.reaches) == 4
    assert "the record that names the athlete is lost" in log.damage


def test_the_last_standing_counts(tmp_path):
    store_test(tmp_path, finished=False).add_standing(array("h", [7] * 12), 2)
    assert np.array_equal(read_logs(tmp_path)[0].standing, np.full((2, 6), 7))


def test_what_is_no_log_is_refused(tmp_path):
    (tmp_path / "empty-0001.rbl").touch()
    with pytest.raises(InputError, match="holds no belt log"):
        read_logs(tmp_path)
    (tmp_path / "notes.rbl").write_text("not a log")
    with pytest.raises(InputError, match="holds no record"):
        read_logs(tmp_path)
