"""The synthetic cohort against the published figures, physics and a real lumbar sensor."""

from dataclasses import replace

import numpy as np
import pytest
import xlrd
from scipy.signal import welch
from scipy.spatial.transform import Rotation

from reachbelt.firmware_py.frame import DIRECTIONS
from reachbelt.recordings import synth
from reachbelt.recordings.grid import STEPS
from reachbelt.recordings.manifest.dataset import load_dataset
from reachbelt.recordings.synth.people import plan_reach


@pytest.fixture(scope="module")
def everyone():
    return synth.cohort().excursions


def towards(excursions, direction):
    return [e for e in excursions if e.direction == direction]


def gravity_tilt_deg(frames):
    return np.degrees(np.arctan2(frames[:, 2].mean(), frames[:, 1].mean()))


def full_reach_tilt_deg(excursion):
    middle = len(excursion.frames) * 53 // 100
    return gravity_tilt_deg(excursion.frames[middle - 8 : middle + 8]) - gravity_tilt_deg(
        excursion.standing
    )


def test_size_and_durations(everyone):
    samples = np.array([len(e.frames) for e in everyone])
    assert len({e.subject for e in everyone}) == 407
    assert len(everyone) == 407 * 18
    assert (samples.min(), samples.max()) == (113, 648)
    assert (samples.mean(), samples.std()) == pytest.approx((325, 116), abs=8)
    means = [np.mean([len(e.frames) for e in towards(everyone, d)]) for d in DIRECTIONS]
    assert means[0] < min(means[1:]) - 20


def test_acceleration_and_legs(everyone):
    accel = (np.concatenate([e.frames for e in everyone]) / STEPS)[:, :3]
    assert accel.mean(axis=0) == pytest.approx([-0.09, 7.57, 5.07], abs=0.1)
    assert accel.std(axis=0) == pytest.approx([1.64, 2.17, 2.85], abs=0.1)
    legs = [e.leg_length_cm for e in everyone]
    assert (np.mean(legs), np.std(legs)) == pytest.approx((96.6, 7.6), abs=0.6)


@pytest.mark.parametrize(
    ("direction", "mean", "deviation", "tilt"),
    [
        ("anterior", 59.65, 6.73, 9),
        ("posteromedial", 104.63, 8.66, 39),
        ("posterolateral", 100.27, 9.10, 38),
    ],
)
def test_reach_and_tilt(everyone, direction, mean, deviation, tilt):
    reaches = towards(everyone, direction)
    nrd = np.array([e.nrd for e in reaches])
    tilts = [full_reach_tilt_deg(e) for e in reaches]
    assert (nrd.mean(), nrd.std()) == pytest.approx((mean, deviation), abs=0.8)
    assert 0.8 < np.sqrt(nrd.reshape(-1, 3).var(axis=1, ddof=1).mean()) < 1.5
    assert np.mean(tilts) == pytest.approx(tilt, abs=1.5)
    assert 0.2 < np.corrcoef(nrd, tilts)[0, 1] < 0.4


@pytest.mark.parametrize(("direction", "loss"), list(enumerate([2.65, 2.44, 3.57])))
def test_fatigue_shortens_reaches_and_the_true_pose_explains_under_half(direction, loss):
    random = np.random.default_rng(0)
    people = [synth.person(index) for index in range(1500)]
    fresh, tired = (
        [plan_reach(replace(who, fatigued=state), direction, 0, random) for who in people]
        for state in (False, True)
    )
    nrd = np.array([plan.nrd for plan in fresh])
    assert nrd.mean() - np.mean([plan.nrd for plan in tired]) == pytest.approx(loss, abs=0.35)
    pose = np.array(
        [
            [1, *plan.angles_deg, plan.shift_m[1] / who.leg_length_cm, plan.samples]
            for plan, who in zip(fresh, people, strict=True)
        ]
    )
    left = nrd - pose @ np.linalg.lstsq(pose, nrd)[0]
    assert 0.2 < 1 - left.var() / nrd.var() < 0.458


def test_the_middle_aged_move_with_less_jerk(everyone):
    jerk = {"young": [], "middle-aged": []}
    for e in everyone:
        jerk[e.columns["cohort"]].append(np.diff(e.frames[:, :3], axis=0).std())
    assert np.mean(jerk["middle-aged"]) < 0.9 * np.mean(jerk["young"])
    assert np.percentile(jerk["middle-aged"], 90) > np.percentile(jerk["young"], 10)


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("stance", ["left", "right"])
def test_dead_reckoning_sinks_and_comes_back(direction, stance):
    """Gravity is cancelled only if the gyroscope and accelerometer describe one motion."""
    errors = ("accel_bias_ms2", "accel_noise_ms2", "gyro_bias_dps", "gyro_noise_dps")
    who = replace(synth.person(3), accel_gain=1, **dict.fromkeys(errors, 0))
    values = synth.reach(who, direction, stance).frames / STEPS
    up = synth.stand(who, 2)[:, :3].mean(axis=0)
    attitudes = [Rotation.align_vectors([0, 1, 0], up)[0]]
    for step in Rotation.from_rotvec((values[1:, 3:] + values[:-1, 3:]) / 2 / 51.2, degrees=True):
        attitudes.append(attitudes[-1] * step)
    moving = Rotation.concatenate(attitudes).apply(values[:, :3]) - [0, 9.80665, 0]
    velocity = moving.cumsum(axis=0) / 51.2
    height = velocity[:, 1].cumsum() / 51.2
    assert np.degrees((attitudes[0].inv() * attitudes[-1]).magnitude()) < 0.5
    assert np.abs(velocity[-1]).max() < 0.1
    assert -0.35 < height.min() < -0.05


def test_tremor_is_as_strong_as_in_a_real_lumbar_recording(everyone, real_data):
    sheet = xlrd.open_workbook(real_data / "exports" / "ucd-five-sensors.xls").sheet_by_index(0)
    real = np.array([sheet.col_values(column, 2) for column in (3, 4, 5, 0, 1, 2)]).T

    def band_power(values):
        hertz, power = welch(values, 51.2, nperseg=64, axis=0)
        bands = np.split(power, np.searchsorted(hertz, [1.5, 4, 8, 15]))[1:]
        return np.array([band.sum(axis=0).reshape(2, 3).sum(axis=1) for band in bands])

    ours = np.mean([band_power(e.frames / STEPS) for e in everyone[::20]], axis=0)
    assert np.sqrt(ours / band_power(real)) == pytest.approx(np.ones((4, 2)), abs=0.35)


def test_a_person_depends_on_the_seed_and_not_on_the_cohort(everyone):
    again, other = synth.cohort(1).excursions[5], synth.cohort(1, seed=1).excursions[5]
    assert np.array_equal(again.frames, everyone[5].frames)
    assert other.nrd != again.nrd
    assert other.subject != again.subject


def test_the_folder_reads_back_as_the_cohort(cli, tmp_path):
    run = cli("synth", tmp_path / "set", "--subjects", 2, "--seed", 4, "--retest", "--json")
    assert (run.code, run.json["excursions"]) == (0, 72)
    dataset = load_dataset(tmp_path / "set", need_target=True)
    assert dataset.synthetic
    made = synth.cohort(2, 4, retest=True).excursions
    for read, original in zip(dataset.excursions, made, strict=True):
        assert np.array_equal(read.frames, original.frames)
        assert np.array_equal(read.standing, original.standing)
        assert read.nrd == pytest.approx(original.nrd)
        assert original.columns.items() <= read.columns.items()
    assert {(e.session, e.columns["condition"]) for e in made} == {
        ("1", "fresh"),
        ("2", "fatigued"),
    }


def contents(folder):
    return {p.relative_to(folder): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


def test_an_untouched_cohort_is_replaced_whole(cli, tmp_path):
    assert cli("synth", tmp_path / "a", "--subjects", 2, "--seed", 1).code == 0
    assert cli("synth", tmp_path / "a", "--subjects", 1).code == 0
    assert cli("synth", tmp_path / "b", "--subjects", 1).code == 0
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


@pytest.mark.parametrize("earlier", [False, True])
@pytest.mark.parametrize("name", ["manifest.csv", "notes.txt", "synth.json"])
def test_a_users_file_is_never_lost(cli, tmp_path, earlier, name):
    if earlier:
        cli("synth", tmp_path, "--subjects", 1)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    run = cli("synth", tmp_path, "--subjects", 1)
    assert run.code == 2
    assert name in run.err
    assert contents(tmp_path) == before
    assert cli("synth", tmp_path / name).code == 2
