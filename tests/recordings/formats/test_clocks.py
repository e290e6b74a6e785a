"""Stamps in any unit and state give the twin's frames, or a message."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.sensor_files import (
    EPOCH,
    PLAIN,
    assert_twin,
    clock,
    dates,
    plain,
    save,
    signals,
    table,
)

from reachbelt.common.errors import InputError
from reachbelt.recordings.formats.clock import UnusableClock, from_stamps
from reachbelt.recordings.formats.names import Name
from reachbelt.recordings.formats.units import SECONDS
from reachbelt.recordings.grid import grid_length, resample
from reachbelt.recordings.manifest.dataset import load_excursion
from reachbelt.recordings.options import ReadOptions
from reachbelt.recordings.signals.recording import read_recording

T = clock(100)
IN_SECONDS = Name("time", unit=SECONDS)


def read(folder, stamps, title="time (s)", t=T, **options):
    text = table(PLAIN.replace("time (s)", title), stamps, signals(t))
    notes = []
    frames = load_excursion(save(folder / "a.csv", text), ReadOptions(**options), notes).frames
    return frames, " ".join(notes)


@pytest.mark.parametrize(
    ("title", "stamps", "note"),
    [
        ("time", T, "taken as s,"),
        ("timestamp", T * 1e3 + 5000, "taken as ms"),
        ("t", T * 1e6, "taken as us"),
        ("Time", T * 1e9 + 8e13, "taken as ns"),
        ("timestamp", T + EPOCH, "taken as s,"),
        ("timestamp", (T + EPOCH) * 1e6, "taken as us"),
        ("time", 45352.5 + T / 86400, "taken as days"),
        ("time (us)", [f'"{392e6 + s * 1e6:,.0f}"' for s in T], ""),
        ("time_ms", T * 1e3, ""),
        ("Zeit [µs]", T * 1e6, ""),
        ("time (ms)", np.rint(T * 1e3 + 64000) % 2**16, "wraps"),
        ("time (us)", np.rint(T * 1e6 + 2**31 - 1e6 + 2**31) % 2**32 - 2**31, "wraps"),
        ("datetime", dates(T), "wraps"),
        ("Timestamp", dates(T, "%d/%m/%Y %I:%M:%S.%f %p"), ""),
        ("time", dates(T, "%Y-%m-%d %H:%M:%S.%f+01:00"), ""),
        ("time", dates(T, "%Y-%m-%dT%H.%M.%S.%f"), ""),
        ("time", dates(T, "%M:%S.%f"), ""),
        ("time", dates(T, "%H:%M:%S"), "repeat"),
        ("time (s)", np.floor(T * 10 + 1e-6) / 10, "repeat"),
        ("time (s)", (np.arange(len(T)) // 4 * 4 + np.arange(len(T)) % 4 / 100) / 100, "jitter"),
        ("time (s)", [f"{s:.2f}" * (i % 5 == 0) for i, s in enumerate(T)], "repeat"),
        ("time (s)", np.where((T > 2) & (T < 2.9), 2.9 - (2.9 - T) / 100, T), "jitter"),
        ("time (s)", T + 0.03 * (np.arange(len(T)) == 200), "jitter"),
    ],
)
def test_a_clock_gives_the_frames_of_its_twin(tmp_path, title, stamps, note):
    frames, notes = read(tmp_path, stamps, title)
    assert_twin(frames)
    assert note in notes and "bridged" not in notes


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        (np.sort(np.r_[0:501, 7, 300, 300]), "repeat the row before"),
        (np.repeat(np.arange(501), 2), "repeat the row before"),
        (np.arange(501)[::-1], "last to first"),
        (np.r_[0:100, 103, 100:103, 104:501], "out of order"),
        (np.r_[0:100, 101:250, 270:501], "2, 0.21 s in all"),
        (np.flatnonzero(np.arange(501) % 4 != 1), "bridged"),
    ],
)
def test_rows_that_are_doubled_lost_or_swapped_are_mended(tmp_path, rows, note):
    frames, notes = read(tmp_path, T[rows], t=T[rows])
    assert_twin(frames, steps=6)
    assert note in notes


def test_stamps_rounded_to_milliseconds_change_no_frame(tmp_path):
    t = clock(51.2)
    frames, _ = read(tmp_path, t.round(3), t=t)
    assert np.array_equal(frames, load_excursion(plain(tmp_path / "twin.csv")).frames)


@pytest.mark.parametrize(
    ("title", "stamps", "cause", "mend"),
    [
        ("time", np.arange(len(T)), "counts in ones", {"rate_hz": 100}),
        ("time", T * 32768, "does not settle", {"rate_hz": 100}),
        ("time", ["1.69973E+18"] * len(T), "never changes", {"rate_hz": 100}),
        ("time (s)", T * 1e3, "gives 0.1 Hz", {"units": "ms"}),
        ("sample", np.arange(len(T)), "no clock", {"rate_hz": 100}),
    ],
)
def test_an_unclear_clock_asks_for_a_flag(tmp_path, title, stamps, cause, mend):
    with pytest.raises(InputError, match=f"{cause}.*--rate"):
        read(tmp_path, stamps, title)
    assert_twin(read(tmp_path, stamps, title, **mend)[0])


def test_a_usable_clock_outranks_the_flag_and_says_so(tmp_path):
    frames, notes = read(tmp_path, T, rate_hz=50)
    assert_twin(frames)
    assert "rate given was not used" in notes


@pytest.mark.parametrize("rate_hz", [None, 100])
def test_two_recordings_in_one_file_are_refused(tmp_path, rate_hz):
    with pytest.raises(InputError, match="goes back at sample 251"):
        read(tmp_path, np.r_[T[:250], T[:251]], rate_hz=rate_hz)


def test_a_long_gap_is_refused_for_scoring_only(tmp_path):
    t, notes = np.r_[T[:200], T[300:]], []
    with pytest.raises(InputError, match="missing from 1.99 to 3.00 s"):
        read(tmp_path, t, t=t)
    assert len(load_excursion(tmp_path / "a.csv", notes=notes, for_scoring=False).frames) == 257
    assert "missing from" in notes[-1]


@given(
    rate=st.floats(20, 500),
    jitter=st.floats(0, 0.45),
    packet=st.sampled_from([1, 1, 1, 2, 5, 10]),
    lost=st.sampled_from([0, 0, 40, 400]),
    seed=st.integers(0, 1000),
)
def test_true_times_are_recovered_from_noisy_stamps(rate, jitter, packet, lost, seed):
    rows = np.r_[0:300, 300 + lost : 600 + lost]
    random = np.random.default_rng(seed)
    arrival = (np.arange(1000) + random.uniform(-jitter, jitter, 1000)) / rate
    found = from_stamps(arrival[rows // packet * packet], rows[:, None], IN_SECONDS, None, None)
    assert found.order is None
    assert found.rate_hz == pytest.approx(rate, rel=0.002)
    assert abs(found.times * rate - rows).max() < 0.5


@given(
    packet=st.sampled_from([1, 1, 4, 10]),
    stall=st.integers(20, 90),
    lost=st.sampled_from([0, 0, 60]),
    seed=st.integers(0, 1000),
)
def test_a_backlog_loses_no_sample_and_hides_no_gap(packet, stall, lost, seed):
    rows = np.r_[0:500, 500 + lost : 1000 + lost]
    random = np.random.default_rng(seed)
    arrival = (rows // packet * packet + random.uniform(0, 0.5, 2000)[rows // packet]) / 200
    for first in (100, 330, 700):
        arrival[first : first + stall] = arrival[first + stall]
    found = from_stamps(arrival.round(3), rows[:, None], IN_SECONDS, None, None)
    assert found.rate_hz == pytest.approx(200, rel=0.002)
    assert abs((found.times - found.times[0]) * 200 - rows).max() < 1


@pytest.mark.parametrize("speed", [1.4, 2])
def test_a_slow_link_may_take_long_to_clear_its_backlog(speed):
    times = np.arange(1500) / 200
    arrival = np.maximum(times, np.where(times > 2, 2.3 + (times - 2) / speed, 0))
    found = from_stamps(arrival.round(3), times[:, None], IN_SECONDS, None, None)
    assert abs(found.times - times).max() < 0.002


def test_tables_side_by_side_each_have_their_clock(tmp_path):
    head = f"time (s),mag x,mag y,mag z,{PLAIN}"
    path = save(tmp_path / "a.csv", table(head, 2 * T, signals(T)[:, :3], T, signals(T)))
    assert_twin(load_excursion(path).frames)


def test_a_gyroscope_that_stamps_zero_until_it_starts_leaves_no_hole(tmp_path):
    stamps, values = T + 900, signals(T)
    head = f"acc time (s),gyro time (s),{PLAIN.partition(',')[2]}"
    values[:5, 3:] = 0
    path = save(tmp_path / "a.csv", table(head, stamps, np.where(T < 0.05, 0, stamps), values))
    assert_twin(load_excursion(path).frames, steps=12)


@pytest.mark.parametrize("title", ["T", "T (°C)", "compass time", "heading timestamp", "baro time"])
def test_a_temperature_or_a_compass_is_not_the_clock(tmp_path, title):
    stamps = 28 + T // 0.2 / 100 if title[0] == "T" else T / 2
    with pytest.raises(InputError, match="has no clock"):
        read(tmp_path, stamps, title)
    assert_twin(read(tmp_path, stamps, title, rate_hz=100)[0])


@pytest.mark.parametrize(
    ("head", "rate_hz"),
    [
        ("# Frequency: 100 Hz\n{}", 100),
        ("fs=1.0e2\n{}", 100),
        ("{}\n" + ",".join(["100 Hz"] * 6), 100),
        ("Recorded at 51,2 Hz\n{}", 51.2),
        ("Sample rate: 1,000 Hz\n{}", 1000),
        ("Sample interval (ms),10\n{}", 100),
        ("Device,Sample rate,Range\nX1,100,8\n{}", 100),
        ("Magnetometer sample rate: 20 Hz\nAccelerometer sample rate: 100 Hz\n{}", 100),
        ("GPS update rate: 10 Hz\n{}", None),
        ("Data rate: 9600 baud\n{}", None),
        ("Sample rate\n2024-03-01\n{}", None),
        ("Sample rate: 400 Hz\nOutput rate: 100 Hz\n{}", None),
    ],
)
def test_a_rate_stated_above_or_below_the_header_is_used(tmp_path, head, rate_hz):
    text = table(head.format(PLAIN.partition(",")[2]), signals(T[:50]))
    recording = read_recording(save(tmp_path / "a.csv", text), ReadOptions())
    assert recording.accel.rate_hz == rate_hz
    assert ("which the header states" in " ".join(recording.notes)) == bool(rate_hz)


def test_a_drifting_clock_is_followed():
    rows = np.arange(20_000)
    times = rows / 50 + 0.5 * np.sin(rows / 3000)
    found = from_stamps(times.round(3), rows[:, None], IN_SECONDS, None, None)
    assert abs(found.times - times).max() < 0.002


def test_samples_that_really_are_uneven_keep_their_stamps():
    times = np.cumsum(np.random.default_rng(0).uniform(0.014, 0.026, 300))
    found = from_stamps(times, times[:, None], IN_SECONDS, None, None)
    assert np.array_equal(found.times, times)


@given(st.lists(st.sampled_from([0, 0, 1, 1, 1, 1, 2, 9, 500, -1, -40, np.nan]), min_size=3))
def test_any_stamps_give_rising_times_or_a_cause(steps):
    stamps = np.where(np.isnan(steps), np.nan, np.nancumsum(steps) / 100)
    try:
        found = from_stamps(stamps, np.zeros((len(steps), 3)), IN_SECONDS, None, None)
    except UnusableClock as fault:
        assert str(fault)
    else:
        assert np.isfinite(found.times).all() and (np.diff(found.times) >= 0).all()
        assert len(found.times) == len(steps if found.order is None else found.order)


@given(rate=st.floats(60, 1100), share=st.floats(0, 1))
def test_what_would_alias_is_60_db_down(rate, share):
    t = np.arange(int(3 * rate)) / rate
    tone = np.sin(2 * np.pi * (25.6 + share * (rate / 2 - 25.6)) * t + 1)
    assert abs(resample(tone[:, None], rate)[15:-15]).max() < 1e-3


@given(rate=st.floats(50, 1100), hertz=st.floats(0, 15))
def test_movement_up_to_15_hz_passes_on_time(rate, hertz):
    t = np.arange(int(3 * rate)) / rate
    out = resample(np.cos(2 * np.pi * hertz * t)[:, None], rate)[:, 0]
    assert len(out) == grid_length(len(t), rate)
    if abs(rate / 51.2 - 1) > 0.001:
        assert (
            abs(out - np.cos(2 * np.pi * hertz * np.arange(len(out)) / 51.2))[15:-15].max() < 3e-3
        )


def test_a_rate_near_the_belts_keeps_time_for_hours():
    seconds = np.arange(400_000)[:, None] / 51.23
    out = resample(seconds, 51.23)[:, 0]
    assert abs(out - np.arange(len(out)) / 51.2).max() < 0.02
