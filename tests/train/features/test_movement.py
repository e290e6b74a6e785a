"""Drop, tilt, roll and turn against what they should be: closed forms, the synthetic generator's
own poses, markers, and a second real accelerometer.
"""

from array import array
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from reachbelt import api
from reachbelt.firmware_py.scoring import plain_movement
from reachbelt.firmware_py.scoring.movement import Movement
from reachbelt.recordings import synth
from reachbelt.recordings.synth.errors import with_sensor_errors
from reachbelt.recordings.synth.motion import reach_frames
from reachbelt.recordings.synth.people import plan_reach
from reachbelt.recordings.write import write_recording
from reachbelt.train.features import movement
from reachbelt.train.features.movement import measured

NO_GYRO = np.array([1, 1, 1, 0, 0, 0], np.int16)


def table(excursions):
    rows = api.measure(excursions)
    return np.array([(r.drop_cm, r.tilt_deg, r.roll_deg, r.turn_deg) for r in rows], float)


def squat(seconds, tilt_deg, rest=0):
    """30 cm down and up on a cosine, with no tremor to give the movement away."""
    time_s, rate = np.arange(int(seconds * 51.2)) / 51.2, 2 * np.pi / seconds
    force = 1000 - 0.15 * rate**2 * np.cos(rate * time_s) / 9.80665e-3
    tilt = np.radians(tilt_deg) * (1 - np.cos(rate * time_s)) / 2
    frames = np.zeros((len(time_s), 6))
    frames[:, 1], frames[:, 2] = force * np.cos(tilt), force * np.sin(tilt)
    frames[:, 3] = -4 * tilt_deg * rate * np.sin(rate * time_s)
    still = np.tile([0, 1000, 0, 0, 0, 0], (rest, 1))
    return api.Excursion("", np.rint(np.vstack([still, frames, still])).astype(np.int16))


@pytest.fixture(scope="module")
def posed():
    """Reaches with the sensor's true drop, and the pelvis's angles, at full reach."""
    excursions, truth = [], []
    for index in range(6):
        who, random = synth.person(index), np.random.default_rng(index)
        who = replace(who, belt_deg=who.belt_deg * [1, 1, 0])
        standing = synth.stand(who, 3)
        for number in range(12):
            plan = plan_reach(who, number // 4, number % 2, random)
            frames = reach_frames(who, plan, random)
            excursions.append(api.Excursion("", frames, who.subject, standing=standing))
            tilt, roll, _ = np.radians(plan.angles_deg)
            lever = (0.10 * np.cos(tilt) + 0.11 * np.sin(tilt)) * np.cos(roll) - 0.10
            truth.append([-100 * plan.shift_m[1] - lever * who.leg_length_cm, *plan.angles_deg])
    return excursions, np.array(truth)


@pytest.mark.parametrize("rest", [0, 60, 400])
@pytest.mark.parametrize(("seconds", "tilt_deg"), [(2, 20), (5, 0), (5, 35), (8, 35)])
def test_a_smooth_squat_is_not_taken_for_stillness(seconds, tilt_deg, rest):
    drop, tilt, roll, turn = table(squat(seconds, tilt_deg, rest))[0]
    assert drop == pytest.approx(30, abs=2.5)
    assert (tilt, roll, np.nan_to_num(turn)) == pytest.approx((tilt_deg, 0, 0), abs=1.5)


def test_a_cheap_sensor_gives_the_true_pose(posed):
    excursions, truth = posed
    errors = np.abs(table(with_sensor_errors(excursions, gyro_dps=20)) - truth)
    assert (np.median(errors, axis=0) < [1.2, 2, 2.5, 4]).all()


def test_it_needs_no_standing_recording_and_no_gyroscope(posed):
    excursions, truth = posed
    errors = np.abs(
        table(with_sensor_errors([replace(e, standing=None) for e in excursions])) - truth
    )
    assert (np.median(errors, axis=0) < [1.2, 2, 2.5, 4]).all()
    bare = [
        replace(e, frames=e.frames * NO_GYRO, has_gyro=False, standing=None) for e in excursions
    ]
    errors = np.abs(table(with_sensor_errors(bare)) - truth)
    assert (np.median(errors[:, :3], axis=0) < [2, 3, 5]).all()
    assert np.isnan(errors[:, 3]).all()


def test_how_the_belt_sits_drops_out(posed):
    turn = Rotation.from_euler("xz", [20, 8], degrees=True).as_matrix()

    def askew(frames):
        return np.rint(frames.reshape(-1, 3) @ turn).reshape(-1, 6).astype(np.int16)

    level = posed[0][:12]
    tipped = [replace(e, frames=askew(e.frames), standing=askew(e.standing)) for e in level]
    assert (np.abs(table(tipped) - table(level)).mean(axis=0) < [0.5, 1, 2.5, 0.5]).all()


def test_the_gyroscopes_offset_changes_nothing(posed):
    for level in (posed[0][:12], [replace(e, standing=None) for e in posed[0][:12]]):
        offset = np.array([0, 0, 0, 160, -97, 31], np.int16)
        standing = None if level[0].standing is None else level[0].standing + offset
        drifting = [replace(e, frames=e.frames + offset, standing=standing) for e in level]
        assert (table(drifting) == table(level)).all()


def test_two_real_chips_on_one_board_agree(real_data):
    rows = api.measure(real_data / "two-accelerometers")
    drops = np.array([row.drop_cm for row in rows]).reshape(-1, 2)
    assert np.median(np.abs(drops[:, 0] - drops[:, 1])) < 2
    chair, low_chair = (
        np.median([row.drop_cm for row in rows if row.direction == name])
        for name in ("chair", "low_chair")
    )
    assert 25 < chair < low_chair - 5


def test_the_drop_is_that_of_optical_markers(real_data):
    excursions = with_sensor_errors(api.load_dataset(real_data / "pelvis-drop").excursions)
    shares = np.array([row.drop_percent_of_leg for row in api.measure(excursions)])
    assert np.abs(shares / [one.nrd for one in excursions] - 1).mean() < 0.055


@given(st.integers(0, 2**32), st.integers(1, 60))
def test_the_integer_fit_is_ridge_regression(seed, stretches):
    random = np.random.default_rng(seed)
    ups = Rotation.from_rotvec(random.normal(0, 0.4, (stretches, 3))).apply([0, 1, 0])
    terms = np.hstack([ups, ups**2])
    readings = terms @ random.uniform(-400, 400, 6) + random.normal(0, 8, stretches)
    normal, work, errors = (array("i", [0] * size) for size in (43, 43, 6))
    for row, reading in zip(terms, readings, strict=True):
        sums = array("i", np.rint(120 * np.append(16384 * row, reading)).astype(int))
        plain_movement.add_stretch(normal, sums, 120)
    plain_movement.solve(normal, work, errors)
    ridge = np.diag([105] * 3 + [940] * 3) / (1024 * 0.75) ** 2
    expected = np.linalg.solve(terms.T @ terms + ridge, terms.T @ readings)
    # In eighths of a milli-g, where the sensor was.
    assert np.abs(terms @ (errors - expected)).max() < 6


@pytest.mark.parametrize("count", [3, 64, 203])
def test_channels_equal_the_firmwares(posed, count):
    frames = posed[0][5].frames[:count]
    movement, series = Movement("plain"), array("h", [0] * 650)
    movement.measure(array("h", frames.tobytes()), count)
    path = measured([api.Excursion("", frames)])[0].final
    for peak, thousandths in enumerate((-1044, 1000, 1000, 2500)):
        movement.channel(peak, thousandths, series)
        assert path.channel(peak, thousandths).tolist() == list(series[-count:])


def test_too_few_reaches_to_correct_the_sensor_get_a_note(cli, tmp_path):
    write_recording(reach := tmp_path / "reach.csv", squat(3, 30).frames)
    write_recording(still := tmp_path / "still.csv", squat(3, 30).frames[:1].repeat(150, axis=0))

    def noted(*arguments):
        return any(
            "so few reaches" in n for n in cli("measure", *arguments, "--json").json["notes"]
        )

    assert noted(reach)
    assert not noted(*[reach] * 6)
    assert not noted(reach, "--standing", still)


def test_the_command_measures_files_in_order_and_names_what_is_no_reach(cli, tmp_path):
    paths = [tmp_path / name for name in ("b.csv", "a.csv", "long.csv")]
    for path, one in zip(paths, (squat(3, 30), squat(4, 10), squat(3, 0, 1100)), strict=True):
        write_recording(path, one.frames)
    found = cli("measure", *paths, "--json").json
    first, second, long = found["reaches"]
    assert [one["file"] for one in found["reaches"]] == list(map(str, paths))
    assert (first["drop_cm"], first["tilt_deg"]) == pytest.approx((30, 30), abs=2)
    assert (second["tilt_deg"], second["duration_s"]) == pytest.approx((10, 4), abs=1)
    assert long["drop_cm"] is None and "long.csv: lasts over 20 s" in found["notes"][-2]
    assert "drop, cm" in cli("measure", paths[0]).out
    assert cli("measure", tmp_path / "none.csv").code == 2


def test_sharing_wearings_among_cores_changes_nothing(monkeypatch):
    people = synth.cohort(4).excursions
    shuffled = [*people[18::2], *people[:18], *people[19::2]]
    paths = []
    for each in (100, 1):
        monkeypatch.setattr(movement, "_cache", {})
        monkeypatch.setattr(movement, "_WEARINGS_A_WORKER", each)
        paths.append([one.final.blocks.tolist() for one in measured(shuffled)])
    assert paths[0] == paths[1]
    assert paths[1][27:45] == [one.final.blocks.tolist() for one in measured(people[:18])]
