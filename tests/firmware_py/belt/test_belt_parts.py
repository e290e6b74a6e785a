import re
import time
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reachbelt.firmware_py.belt import button, pulses, results
from reachbelt.firmware_py.belt.problems import PROBLEMS
from reachbelt.firmware_py.belt.stream import CAPACITY, Stream
from reachbelt.firmware_py.belt.summary import ABSENT, PRESENT, TOO_CLOSE, Summary
from reachbelt.firmware_py.drivers.errors import FifoOverflow
from reachbelt.firmware_py.drivers.switch import Switch
from reachbelt.firmware_py.frame import DIRECTIONS
from reachbelt.host_sim.virtual import pulse_reader
from reachbelt.host_sim.virtual.wiring import Wiring

CARD = Path(__file__).resolve().parents[3] / "docs" / "field-card.md"


@pytest.fixture(autouse=True)
def ticks(monkeypatch):
    monkeypatch.setattr(time, "ticks_diff", lambda later, earlier: later - earlier, raising=False)
    monkeypatch.setattr(time, "ticks_ms", lambda: 0, raising=False)


@pytest.mark.parametrize(
    ("down_ms", "gestures"),
    [
        ([(0, 10)], []),
        ([(0, 20)], [button.TAP]),
        ([(0, 100)], [button.TAP]),
        ([(0, 50), (70, 200), (220, 230)], [button.TAP]),
        ([(0, 100), (400, 500)], [button.TAP] * 2),
        ([(0, 1200)], [button.HOLD]),
        ([(0, 5000)], [button.LONG_HOLD]),
    ],
)
def test_gestures(down_ms, gestures):
    reader = button.Button()
    seen = [reader.update(any(a <= t < b for a, b in down_ms), t) for t in range(0, 6000, 10)]
    assert [gesture for gesture in seen if gesture] == gestures


def test_a_tap_between_two_polls_counts(monkeypatch):
    machine = Wiring({"button": 15, "led": None}, False, None, None, b"")
    switch, reader, seen = Switch(machine.Pin(15)), button.Button(), []
    for now_ms, pressed in ((100, True), (102, False), (103, True), (130, False), (400, False)):
        monkeypatch.setattr(time, "ticks_ms", lambda now_ms=now_ms: now_ms)
        machine.press(pressed)
    switch.replay(lambda *reading: seen.append(reader.update(*reading)))
    assert [gesture for gesture in seen if gesture] == [button.TAP]


@pytest.mark.parametrize(("right_mm", "verdict"), [(570, ABSENT), (569, PRESENT), (650, ABSENT)])
@pytest.mark.parametrize("leg_length_mm", [0, 873, 1011])
def test_tapes_give_a_definite_asymmetry_with_any_leg(right_mm, verdict, leg_length_mm):
    tapes = [("left", 0, 610), ("right", 0, right_mm)]
    assert results.TapeSummary(DIRECTIONS, tapes, leg_length_mm).asymmetry() == verdict


@given(st.lists(st.integers(0, 999), min_size=1, max_size=5))
def test_pulsed_numbers_can_be_counted(numbers):
    message, listener, now_ms = f"..-- {'/'.join(map(str, numbers))}", pulse_reader.PulseReader(), 0
    for hz, length_ms in pulses.steps(message):
        listener.edge(hz > 0, now_ms)
        now_ms += length_ms
    assert listener.message(now_ms) == message


def test_every_problem_fits_the_display_and_is_on_the_field_card():
    rows = re.findall(r"^\| ([\d, –]+) \|", CARD.read_text(encoding="utf-8"), re.MULTILINE)
    assert {int(code) for row in rows for code in re.findall(r"\d+", row)} == set(PROBLEMS)
    for text in PROBLEMS.values():
        assert len(text.split("|")) <= 6 and max(map(len, text.split("|"))) <= 16


@pytest.mark.parametrize(
    ("right", "leg_length_mm", "margin", "verdict"),
    [
        (5700, 1000, 100, ABSENT),
        (5699, 1000, 100, TOO_CLOSE),
        (5500, 1000, 100, TOO_CLOSE),
        (5499, 1000, 100, PRESENT),
        (6501, 1000, 100, PRESENT),
        (5499, 0, 100, TOO_CLOSE),
        (5300, 0, 100, PRESENT),
        (4000, 1000, None, TOO_CLOSE),
    ],
)
def test_asymmetry_is_called_only_when_the_whole_interval_agrees(
    right, leg_length_mm, margin, verdict
):
    reaches = [("left", 0, 6000), ("left", 0, 5000), ("right", 0, right)]
    result = Summary(DIRECTIONS, reaches, leg_length_mm, margin)
    assert result.asymmetry() == verdict
    lines, numbers = results.page(result, 4)
    assert " ".join(lines[3:]).strip().lower() == verdict
    assert numbers[1] == 1 + (ABSENT, TOO_CLOSE, PRESENT).index(verdict)


def test_what_was_skipped_is_a_dash_and_not_a_number():
    result = Summary(DIRECTIONS, [("left", 0, 6000)], 900, 100)
    assert results.page_count(result) == 4
    assert results.page(result, 0)[0][2:] == ["best  54.0     -", "mean  54.0     -", "L-R      -"]
    assert results.page(result, 3)[1] == [0] * 4


class CountingImu:
    """Each frame holds its own number."""

    made = ready = 0

    def read(self, frames, start):
        count = min(self.ready, len(frames) // 6 - start)
        for index in range(count):
            frames[6 * (start + index)] = self.made + index
        self.made, self.ready = self.made + count, self.ready - count
        return count


def feed(stream, count):
    stream.imu = stream.imu or CountingImu()
    stream.imu.ready = count
    stream.drain(stream.imu.made * 100 + 100)


@given(st.integers(30, 1024), st.integers(0, 150), st.integers(0, 2000), st.integers(1, 400))
def test_a_held_reach_never_changes_and_a_gap_behind_it_is_reported(length, tail, before, later):
    stream, end = Stream(), before + length
    feed(stream, end + tail)
    assert stream.hold(before, end) == length
    feed(stream, later)
    kept = min(length, 650)
    assert list(stream.frames[: 6 * kept : 6]) == list(range(end - kept, end))
    if kept + tail + later >= CAPACITY:
        with pytest.raises(FifoOverflow):
            stream.check()
    else:
        stream.check()
        behind = stream.frames[6 * kept : 6 * (stream.count - stream.first) : 6]
        assert list(behind) == list(range(end, end + tail + later))
