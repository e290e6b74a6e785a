"""The unchanged main.py, on real MicroPython, in the hands of the simulator's tester."""

import json
import shutil
from array import array

import numpy as np
import pytest
from support.marks import needs_unix
from support.whole_tests import ORDER, collect, places, problems

from reachbelt.firmware_py.belt import signals
from reachbelt.firmware_py.belt.protocol import STANCES
from reachbelt.firmware_py.frame import DIRECTIONS
from reachbelt.firmware_py.scoring import flags
from reachbelt.firmware_py.scoring.scorer import Scorer
from reachbelt.host_sim.simulator import people as sim_people
from reachbelt.host_sim.simulator import plan as sim_plan
from reachbelt.host_sim.simulator import tape as sim_tape
from reachbelt.host_sim.simulator.plan import Scenario
from reachbelt.host_sim.simulator.run import simulate

pytestmark = needs_unix


def config(folder, **settings):
    path = folder / "settings.json"
    path.write_text(json.dumps({"version": 1, "profile": "pico", **settings}))
    return path


def assert_whole(result):
    """The test is complete, and each reach is the movement that was played, with no gap in it."""
    (log,) = result.logs
    assert (result.outcome, log.complete, log.damage) == ("finished", True, [])
    assert places(log.recorded) == ORDER
    takes = sim_people.synthetic(log.athlete, Scenario.seed, 0, False, DIRECTIONS).takes
    for reach in log.recorded:
        played = takes[reach.stance, reach.direction]
        assert min(mismatch(reach.frames, take.frames) for take in played) < 1


def mismatch(stored, played):
    """The rate's error at the best single lag, as a share of what 4 lost frames would cause."""
    padded = np.pad(played[:, 3:].astype(float), ((400, 400), (0, 0)), mode="edge")
    rate = stored[:, 3:].astype(float)
    windows = np.lib.stride_tricks.sliding_window_view(padded, rate.shape)[:, 0]
    error = np.sqrt(((windows - rate) ** 2).mean(axis=(1, 2))).min()
    return error / np.sqrt(((rate[2:] - rate[:-2]) ** 2).mean())


def flat(frames):
    return array("h", frames.ravel().tolist())


@pytest.fixture(scope="module")
def clean(bundle_v1, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    return simulate(bundle_v1, folder, Scenario(config=config(folder, practice_frames=True)))


def test_a_clean_test_follows_the_protocol(clean):
    assert_whole(clean)
    (log,) = clean.logs
    assert [reach.practice for reach in log.reaches] == [True] * 24 + [False] * 18
    assert problems(clean) == [signals.SYNTHETIC]
    assert clean.of("print") == [] and clean.events[-1]["outputs_off"]


def test_the_gap_check_notices_lost_frames(clean):
    reach = clean.logs[0].recorded[0]
    played = sim_people.synthetic(1, Scenario.seed, 0, False, DIRECTIONS).takes["left", "anterior"]
    middle = len(reach.frames) // 2
    torn = np.delete(reach.frames, range(middle, middle + 8), axis=0)
    assert mismatch(reach.frames, played[0].frames) < 1 < mismatch(torn, played[0].frames)


def test_scores_use_the_mean_so_far_and_then_that_of_the_recorded_reaches(clean, bundle_v1):
    (log,), scorer = clean.logs, Scorer(str(bundle_v1))

    def arguments(reach):
        return flat(reach.frames), reach.count, DIRECTIONS.index(reach.direction)

    def score(reach):
        value = scorer.score(*arguments(reach), STANCES.index(reach.stance))
        return value, scorer.low, scorer.high, scorer.flags

    for reaches, kind in ((log.reaches, "provisional"), (log.recorded, "final")):
        scorer.begin(log.header["leg_length_mm"])
        scorer.stand(flat(log.standing), len(log.standing))
        for reach in reaches:
            scorer.observe(*arguments(reach))
            if kind == "provisional" and reach.index in (0, 30):
                assert tuple(vars(reach.provisional).values()) == score(reach)
    assert tuple(vars(log.recorded[5].final).values()) == score(log.recorded[5])
    assert log.recorded[5].peaks == tuple(scorer.movement.peaks)


def test_the_display_shows_each_score_and_the_results(clean):
    (log,) = clean.logs
    shown = {line for event in clean.of("screen") for line in event["lines"]}
    in_cm = log.leg_length_cm / 10_000
    sizes = [float(line[:-2]) for line in shown if line.endswith("cm") and " " not in line]
    for reach in log.recorded:
        assert min(abs(size - reach.provisional.value * in_cm) for size in sizes) <= 0.05
    pages = clean.result_pages()
    assert [page[1] for page in pages] == [*DIRECTIONS, "composite", "anterior L-R"]
    assert {page[-1] for page in pages} == {"SYNTHETIC MODEL"}
    finals = np.array([reach.final.value for reach in log.recorded]).reshape(3, 2, 3)
    tables = np.array([[row.split()[1:] for row in page[3:5]] for page in pages[:4]], float)
    assert tables[:3, 0] == pytest.approx(finals.max(axis=2) * in_cm, abs=0.06)
    assert tables[:3, 1] == pytest.approx(finals.mean(axis=2) * in_cm, abs=0.06)
    assert tables[3, 0] == pytest.approx(finals.max(axis=2).mean(axis=0) / 100, abs=0.06)


@pytest.mark.parametrize(
    ("output", "chip", "reaches"),
    [("led", "mpu6500", "auto"), ("buzzer", "lsm6dsox", "button"), ("display", "lsm6ds3", "auto")],
)
def test_any_one_output_leads_through_every_fault(tmp_path, output, chip, reaches):
    names = ("wire", "power", "void", "overflow", "touchdown", "freeze", "brown-out")
    result = collect(
        tmp_path,
        athletes=[21],
        moves=output == "buzzer",
        outputs=[output],
        chip=chip,
        clock_error_percent=-3,
        config=config(tmp_path, reaches=reaches, axes="x,-z,y"),
        wearing="upside-down",
        faults={0: "wire"} | {2 * turn: name for turn, name in enumerate(names, 1)},
    )
    assert_whole(result)
    assert problems(result) == [11, 31, 12, 13, 12, 12]
    assert [reach.void_reason for reach in result.logs[0].reaches if reach.void] == ["button"]


def test_an_led_alone_gives_the_scores(tmp_path, bundle_v1):
    result = simulate(bundle_v1, tmp_path, Scenario(practice=False, outputs=["led"], moves=False))
    (log,) = result.logs
    heard = [event["message"].replace(" ", "") for event in result.of("pulses")]
    in_cm = log.leg_length_cm / 10_000
    told = [int(text[3:].split("/")[0]) for text in heard if text.startswith(".--") and "/" in text]
    assert set(told) == {round(reach.provisional.value * in_cm) for reach in log.recorded}
    best = round(max(reach.final.value for reach in log.recorded[:3]) * in_cm)
    assert any(text.startswith(f"{signals.RESULTS}1/{best}/") for text in heard)


def test_no_sample_is_lost_with_the_smallest_fifo_the_slowest_flash_and_no_rest(
    tmp_path, bundle_v1
):
    scenario = Scenario(practice=False, chip="mpu6500", slow_flash=True, rest_s=0, moves=False)
    result = simulate(bundle_v1, tmp_path, scenario)
    assert_whole(result)
    assert problems(result) == [signals.SYNTHETIC]


def test_a_scorer_too_slow_for_the_fifo_costs_no_reach(tmp_path, bundle_v1, monkeypatch):
    monkeypatch.setitem(sim_plan.COSTS_US, "score", 3_000_000)
    result = simulate(bundle_v1, tmp_path, Scenario(practice=False, moves=False))
    assert_whole(result)
    assert problems(result) == [signals.SYNTHETIC]


def test_flagged_reaches_are_repeated_and_tapes_calibrate(tmp_path, bundle_v1):
    faults = {1: "jolt", 5: "wrong-direction"}
    result = simulate(
        bundle_v1, tmp_path, Scenario(practice=False, faults=faults, calibrate=True, moves=False)
    )
    assert_whole(result)
    (log,) = result.logs
    jolted, astray = (reach for reach in log.reaches if reach.void)
    assert jolted.provisional.flags & (flags.CLIPPED | flags.STUMBLE)
    assert astray.provisional.flags & flags.WRONG_DIRECTION
    assert any("It looked like" in event["lines"] for event in result.of("screen"))
    for reach, row in list(zip(log.recorded, sim_tape.read_tape(tmp_path), strict=True))[::6]:
        reach_cm = reach.final.value * log.leg_length_cm / 10_000
        assert reach_cm == pytest.approx(float(row["reach_cm"]), abs=0.6)
    assert (
        set(log.final["calibration"]) == set(DIRECTIONS) and "calib" in result.result_pages()[0][5]
    )


def test_a_roster_calibrates_from_the_first_reach(tmp_path, bundle_v1, clean):
    roster = tmp_path / "roster.csv"
    roster.write_text("number,leg_length_cm,anterior_belt_cm,anterior_tape_cm\n1,90,50,60\n")
    scenario = Scenario(roster=roster, faults={2: "switch-off"})
    first = simulate(bundle_v1, tmp_path, scenario).logs[0].reaches[0].provisional.value
    assert first == pytest.approx(1.2 * clean.logs[0].reaches[0].provisional.value, rel=0.03)


def test_a_full_disk_stops_the_test_and_it_resumes_later(tmp_path):
    stopped = collect(tmp_path, faults={4: "disk-full"})
    assert (stopped.outcome, stopped.passed) == ("problem 21", False)
    assert places(stopped.logs[0].recorded) == ORDER[:3]
    (log,) = simulate(None, tmp_path, Scenario(practice=False)).logs
    assert (log.name, places(log.recorded)) == (stopped.logs[0].name, ORDER)
    assert len(sim_tape.read_tape(tmp_path)) == 18


def test_another_athlete_ends_an_unfinished_test(tmp_path):
    collect(tmp_path, faults={3: "switch-off"})
    first, second = simulate(None, tmp_path, Scenario([2], faults={2: "switch-off"})).logs
    assert (first.finished, first.complete, len(first.recorded)) == (True, False, 2)
    assert (second.athlete, second.leg_length_cm, second.finished) == (2, None, False)


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"wearing": "back-to-front", "faults": {1: "switch-off"}}, signals.BACK_TO_FRONT),
        ({"faults": {0: "stuck-button", 1: "switch-off"}}, signals.BUTTON_STUCK),
        ({"faults": {0: "disk-full"}}, signals.DISK_FULL),
    ],
)
def test_faults_before_the_first_reach(tmp_path, settings, code):
    assert problems(collect(tmp_path, **settings)) == [code]


def test_back_to_front_on_an_upright_back_shows_in_a_backward_reach(tmp_path, monkeypatch):
    synthetic = sim_people.synthetic

    def upright(*arguments):
        player = synthetic(*arguments)
        lean = player.rest[:, 2].mean().astype(np.int16)
        for frames in (player.rest, *(t.frames for ts in player.takes.values() for t in ts)):
            frames[:, 2] -= lean
        return player

    monkeypatch.setattr(sim_people, "synthetic", upright)
    result = collect(tmp_path, wearing="back-to-front", faults={4: "power"})
    (log,) = result.logs
    assert problems(result) == [signals.LEANT_BACK]
    assert [reach.void_reason for reach in log.reaches if reach.void] == ["back to front"] * 7
    assert places(log.recorded) == ORDER


@pytest.mark.parametrize(
    ("name", "code"),
    [("config.json", 24), ("roster.csv", 25), ("bundle/model.tflite", 23)],
)
def test_a_damaged_file_on_the_belt_is_named(tmp_path, clean, name, code):
    shutil.copytree(clean.folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / "belt" / name).write_bytes(b"\xff\x00 damaged")
    result = simulate(None, tmp_path, Scenario(faults={2: "switch-off"}))
    assert code in problems(result)
    assert result.passed == (code != signals.BAD_CONFIG)
    if code == signals.BAD_MODEL:
        assert (result.logs[0].model, result.logs[0].reaches[0].provisional) == (None, None)
