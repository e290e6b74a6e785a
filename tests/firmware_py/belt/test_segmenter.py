import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.virtual_bench import Bench, on_micropython

from reachbelt.firmware_py.belt import segmenter
from reachbelt.firmware_py.frame import RATE_HZ
from reachbelt.host_sim.segment import find
from reachbelt.host_sim.virtual.chip import Playback
from reachbelt.recordings import synth
from reachbelt.recordings.grid import LIMITS, STEPS
from reachbelt.studies.segmentation import agreement, halves, joined, load_labelled, overlap

UNITS = (("accel", "m/s^2"), ("gyro", "deg/s"))


def still(seconds):
    noise = np.random.default_rng(0).integers(-3, 4, (round(seconds * RATE_HZ), 6))
    return (noise + [0, 1000, 0, 0, 0, 0]).astype(np.int16)


def lean(degrees, seconds, hold_s=0.0):
    """Forwards and back about x, with a pause at the farthest point."""
    out = (1 - np.cos(np.linspace(0, np.pi, round(seconds * RATE_HZ / 2)))) / 2 * degrees
    angle = np.concatenate([out, np.full(round(hold_s * RATE_HZ), degrees), out[::-1]])
    frames = np.zeros((len(angle), 6))
    frames[:, 1], frames[:, 2] = 1000 * np.cos(np.radians(angle)), -1000 * np.sin(np.radians(angle))
    frames[:, 3] = np.gradient(angle) * RATE_HZ * 8
    return np.rint(frames).astype(np.int16)


def between_rests(*movements):
    parts = [part for movement in movements for part in ((movement, True), (still(4), False))]
    return joined("made", [(still(3), False), *parts])


def events(frames):
    finder, values = segmenter.Segmenter(), frames.ravel().tolist()
    return [
        [event, finder.start, finder.end, finder.count]
        for index in range(len(frames))
        if (event := finder.push(values, index))
    ]


def write(path, frames, columns=6):
    names = [f"{kind} {axis} ({unit})" for kind, unit in UNITS for axis in "xyz"][:columns]
    rows = np.column_stack([np.arange(len(frames)) / RATE_HZ, (frames / STEPS)[:, :columns]])
    np.savetxt(path, rows, "%.5f", ",", header=",".join(["time (s)", *names]), comments="")
    return path


@pytest.fixture(scope="module")
def athlete():
    return between_rests(*(reach.frames for reach in synth.session(synth.person(0, seed=3))[::3]))


def test_nine_in_ten_real_sit_and_stand_movements_are_found(real_data):
    waist = load_labelled(real_data / "waist-transitions", ("sit_to_stand", "stand_to_sit"))
    tuning, held_out = halves(waist)
    assert not {each.subject for each in tuning} & {each.subject for each in held_out}
    for recordings in (held_out, waist):
        result = agreement(recordings)
        assert result.found >= 0.9 * result.movements > 30


def test_a_real_reach_that_opens_with_a_steady_turn_is_found(cli, real_data):
    path = real_data / "exports" / "ucd-five-sensors.xls"
    found = cli("segment", path, "--sensor", "Lumbar", "--rate", 51.2, "--json").json
    (span,) = found["excursions"]
    assert overlap((span["start_s"], span["end_s"]), (0, 191 / RATE_HZ)) > 0.9


def test_agreement_counts_a_label_in_the_wrong_place_as_missed():
    recording = between_rests(lean(30, 3))
    right = agreement([recording])
    recording.spans[0] = tuple(np.add(recording.spans[0], 100))
    wrong = agreement([recording])
    assert [(each.found, each.false) for each in (right, wrong)] == [(1, 0), (0, 1)]
    assert (overlap((0, 4), (2, 8)), overlap((0, 1), (2, 3))) == (0.25, 0)


@pytest.mark.parametrize("bias_dps", [0, 20])
def test_synthetic_reaches_are_found_whatever_the_gyroscopes_bias(athlete, bias_dps):
    spans = find(athlete.frames + np.array([0, 0, 0, 8, -8, 8], np.int16) * bias_dps)
    assert min(overlap(*pair) for pair in zip(spans, athlete.spans, strict=True)) > 0.8


def test_they_are_found_through_a_driver_too(athlete):
    bench = Bench("LSM6DSOX", Playback(athlete.frames.ravel()), clock_error=0.04).open()
    found = events(bench.run(len(athlete.frames) / RATE_HZ, every_ms=500))
    lengths = [end - start for event, start, end, _ in found if event == segmenter.ENDED]
    assert lengths == pytest.approx([end - start for start, end in find(athlete.frames)], abs=15)


def test_a_pause_at_full_reach_does_not_split_it():
    recording = between_rests(lean(30, 3, hold_s=2))
    (span,) = find(recording.frames)
    assert overlap(span, recording.spans[0]) > 0.9


def test_stillness_sway_a_knock_and_turning_round_are_no_reach():
    turn = still(3)
    turn[:, 4] += np.rint(8 * 180 / 3 * np.pi / 2 * np.sin(np.linspace(0, np.pi, 154))).astype(int)
    for movement in (still(30), lean(6, 2), lean(30, 0.3), turn):
        assert find(between_rests(movement).frames) == []
    assert find(still(0)) == find(still(0.02)) == []


MOVES = st.tuples(st.integers(-80, 80), st.floats(0.2, 8), st.floats(0, 4), st.floats(0, 2))


@given(st.lists(MOVES, min_size=1, max_size=5), st.integers(0, 400))
def test_reaches_are_in_order_and_reported_while_the_belt_still_holds_them(moves, noise):
    parts = [part for *move, rest_s in moves for part in (lean(*move), still(rest_s))]
    frames = np.concatenate([still(1), *parts, still(4)]).astype(int)
    frames[51:] += np.random.default_rng(noise).integers(-noise, noise + 1, frames[51:].shape)
    found = events(np.clip(frames, -LIMITS, LIMITS))
    last_end = 0
    for index, (event, start, end, count) in enumerate(found):
        assert (event == segmenter.STARTED) == (index % 2 == 0)
        if event == segmenter.STARTED:
            assert count - start <= segmenter.LOOKBACK
        elif event == segmenter.ENDED:
            assert last_end <= start < end <= count <= end + segmenter.HANGOVER
            assert end - start <= segmenter.MAX_FRAMES
            last_end = end


def test_micropython_finds_the_same_edges_without_allocating(athlete):
    script = """
import json, micropython
from array import array
from firmware_py.belt.segmenter import Segmenter
def run(frames, finder):
    found = []
    for index in range(len(frames) // 6):
        micropython.heap_lock()
        event = finder.push(frames, index)
        micropython.heap_unlock()
        if event:
            found.append([event, finder.start, finder.end, finder.count])
    return found
print(json.dumps(run(array("h", open("frames", "rb").read()), Segmenter())))
"""
    found = on_micropython(script, frames=athlete.frames.tobytes())
    assert len(found) == 12 and found == events(athlete.frames)


def test_the_command_lists_each_reach(cli, tmp_path):
    path = write(tmp_path / "two.csv", between_rests(lean(30, 3), lean(40, 4)).frames)
    found = cli("segment", path, "--json").json
    edges = [[span["start_s"], span["end_s"]] for span in found["excursions"]]
    assert np.abs(np.subtract(edges, [[3, 6], [10, 14]])).max() < 0.4
    table = cli("segment", path)
    assert table.code == 0 and f"{edges[1][1]:.2f}" in table.out


@pytest.mark.parametrize(
    ("frames", "columns", "said"),
    [
        (still(5), 6, "No reach in 5.0 s"),
        (between_rests(lean(30, 3)).frames, 3, "no gyroscope"),
        (between_rests(lean(30, 3)).frames[:260], 6, "ends in motion"),
        (between_rests(np.tile(lean(50, 1), (30, 1))).frames, 6, "because it lasted over 20 s"),
        (between_rests(lean(25, 0.2)).frames, 6, "because it lasted under 1 s"),
        (between_rests(still(2) + [0, 0, 0, 0, 400, 0]).frames, 6, "because it ended turned"),
    ],
)
def test_the_command_says_what_it_could_not_do(cli, tmp_path, frames, columns, said):
    run = cli("segment", write(tmp_path / "one.csv", frames, columns))
    assert run.code == 0 and said in run.out + run.err


def test_a_missing_file_is_one_line(cli, tmp_path):
    run = cli("segment", tmp_path / "none.csv", "--json")
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert "none.csv" in run.err
