"""What a day with a squad asks of the simulated belt: tapes, room, rest and restless athletes."""

import numpy as np
import pytest
from support.marks import needs_unix
from support.whole_tests import ORDER, collect, places, problems

from reachbelt.firmware_py.belt import signals
from reachbelt.host_sim.simulator import tape as sim_tape
from reachbelt.host_sim.simulator.plan import Scenario
from reachbelt.host_sim.simulator.run import simulate

pytestmark = needs_unix


@pytest.fixture(scope="module")
def hard_day(tmp_path_factory):
    """A nearly full belt with a poor chip and no model, and a tester with a quick finger."""
    faults = {0: "disk-low", 3: "idle", 4: "power", 8: "low-battery"}
    return collect(
        tmp_path_factory.mktemp("day"),
        athletes=[2],
        faults=faults,
        tapes=True,
        moves=True,
        tap_ms=20,
        sensor_errors=True,
        gyro_offset_dps=20,
    )


def test_a_poor_chip_and_short_taps_cost_no_reach(hard_day):
    (log,) = hard_day.logs
    assert (hard_day.outcome, places(log.reaches), log.damage) == ("finished", ORDER, [])
    assert len(hard_day.of("reach")) == len(ORDER) + 1


def test_the_belt_says_that_room_and_battery_are_low_and_keeps_results(hard_day):
    (log,) = hard_day.logs
    assert problems(hard_day) == [signals.RESULTS_ONLY, signals.LOW_BATTERY, signals.RESULTS_ONLY]
    assert log.results_only and not any(reach.has_frames for reach in log.reaches)
    assert [path.name for path in log.path.parent.iterdir()] == [log.path.name]


def test_the_measures_outlast_the_frames(hard_day):
    peaks = np.reshape([reach.peaks for reach in hard_day.logs[0].recorded], (3, 6, 4))
    anterior, *behind = abs(peaks[..., 1]).mean(axis=1) / 10
    assert anterior < 20 < min(behind) and 20 < abs(peaks[..., 0]).mean() < 400


def test_every_tape_gives_results_with_no_model(hard_day):
    (log,) = hard_day.logs
    true_cm = [round(float(row["reach_cm"])) for row in sim_tape.read_tape(hard_day.folder)]
    assert [reach.tape_cm for reach in log.recorded] == true_cm
    best = np.reshape(true_cm, (3, 2, 3)).max(axis=2)
    pages = hard_day.result_pages()
    shown = np.array([page[3].split()[1:] for page in pages[:4]], float)
    assert shown[:3].tolist() == best.tolist()
    assert shown[3] == pytest.approx(100 * best.mean(axis=0) / log.leg_length_cm, abs=0.06)
    assert pages[4][4] == ("PRESENT" if abs(best[0, 0] - best[0, 1]) > 4 else "ABSENT")
    assert all(page[5].endswith("tape") for page in pages)


def test_a_belt_left_alone_rests_until_a_press(hard_day):
    resting, woken = hard_day.of("power use")
    assert not any(resting[part] for part in ("display", "sensor", "led", "buzzer"))
    assert woken["display"] and woken["sensor"]


def test_stepping_off_is_no_reach(hard_day):
    assert {event["name"] for event in hard_day.of("move")} == {
        "walk up",
        "change legs",
        "step off",
    }
    assert any("are no reach" in event["lines"] for event in hard_day.of("screen"))


def test_an_unknown_sensor_is_shown_by_its_identity(tmp_path):
    result = simulate(None, tmp_path, Scenario(chip="unknown"), collect=True)
    assert result.outcome == f"problem {signals.UNKNOWN_SENSOR}"
    assert "id 0x75 at 0x68" in result.of("screen")[-1]["lines"]


def test_an_impossible_calibration_already_on_a_belt_is_named_and_not_used(tmp_path, bundle_v1):
    stop = Scenario(faults={1: "switch-off"})
    simulate(bundle_v1, tmp_path, stop)
    for path in (tmp_path / "belt" / "tests").iterdir():
        path.unlink()
    (tmp_path / "belt" / "roster.csv").write_text(
        "number,name,leg_length_cm,anterior_belt_cm,anterior_tape_cm,pm_belt_cm,pm_tape_cm\n"
        "1,Sam,100,5.8,61,90,95\n2,Sam\n"
    )
    result = simulate(None, tmp_path, stop)
    assert signals.BAD_CALIBRATION in problems(result)
    assert result.logs[0].calibration == {"posteromedial": (9000, 9500)}
    assert result.logs[0].subject == "Sam (no. 1)"


def test_a_test_that_version_1_began_is_finished(tmp_path, bundle_v1):
    begun = (bundle_v1.parent / "belt-log-v1" / "sim64-0001.rbl").read_bytes()
    begun = begun[: begun.rindex(b"\xb7RB\x01", 0, len(begun) * 3 // 4)]
    (tmp_path / "belt" / "tests").mkdir(parents=True)
    (tmp_path / "belt" / "tests" / "sim64-0001.rbl").write_bytes(begun)
    (log,) = simulate(bundle_v1, tmp_path, Scenario(moves=False)).logs
    assert (log.complete, log.damage, places(log.recorded)) == (True, [], ORDER)
    assert log.path.read_bytes().startswith(begun)
    assert all(reach.has_frames and reach.final and reach.peaks for reach in log.recorded)
