"""The two papers' features, against closed forms, scipy and real recordings."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from reachbelt.firmware_py.frame import RATE_HZ
from reachbelt.recordings.grid import GRAVITY_MS2, to_frames
from reachbelt.recordings.manifest.dataset import load_excursion
from reachbelt.recordings.signals import movement_quality
from reachbelt.studies.classification import descriptive

TIME_S = np.arange(1024) / RATE_HZ


def quality(frames, has_gyro=True):
    keys = [measure.key for measure in movement_quality.MEASURES]
    return dict(zip(keys, movement_quality.measures(frames, has_gyro), strict=True))


def bouncing(hz, accel_ms2=2.0, gyro_dps=20.0):
    values = np.zeros((len(TIME_S), 6))
    values[:, 1] = GRAVITY_MS2 + accel_ms2 * np.sin(2 * np.pi * hz * TIME_S)
    values[:, 3] = 50 + gyro_dps * np.sin(2 * np.pi * hz * TIME_S)
    return to_frames(values)


@pytest.mark.parametrize("hz", [0.2, 1.0, 5.0, 20.0])
def test_a_sine_comes_through_the_two_first_order_filters(hz):
    warp = lambda f: np.tan(np.pi * f / RATE_HZ)  # noqa: E731
    gain = 1 / np.hypot(1, warp(1) / warp(hz)) / np.hypot(1, warp(hz) / warp(20))
    found = quality(bouncing(hz))
    assert found["accel_rms_ms2"] == pytest.approx(2 * gain / 2**0.5, rel=0.02)
    assert found["gyro_variance_dps2"] == pytest.approx((20 * gain) ** 2 / 2, rel=0.04)


def test_jerk_and_fft_area_of_a_sine():
    found = quality(bouncing(3.0))
    # A rectified cosine of height h has a standard deviation of h * sqrt(1/2 - 4/pi²).
    assert found["jerk_rms_ms3"] == pytest.approx(2 * 2 * np.pi * 3 * 0.308, rel=0.06)
    # One line of height 2 * 0.95, in bins 0.05 Hz wide; and the filter's starting transient,
    # 0.6 exp(-2 pi t), whose spectrum over these 20 s has an area of about 0.037.
    assert found["accel_fft_area"] == pytest.approx(2 * 0.95 * 0.05 + 0.037, rel=0.05)


def test_sample_entropy_of_white_noise_is_near_the_textbook_value():
    values = np.random.default_rng(0).normal([0, GRAVITY_MS2, 0, 0, 0, 0], 0.5, (2000, 6))
    expected = -np.log(2 * stats.norm.cdf(0.2 / 2**0.5) - 1)
    # The filters make noise a little more regular.
    assert expected - 0.15 < quality(to_frames(values))["accel_sample_entropy"] < expected
    assert quality(bouncing(3.0))["accel_sample_entropy"] < 0.4


def test_quality_ignores_how_a_real_sensor_is_turned(real_data):
    frames = load_excursion(real_data / "waist-transitions/u01/stand_to_sit-01.csv").frames
    turned = frames[:, [2, 0, 1, 5, 3, 4]] * np.array([-1, -1, 1, -1, -1, 1], np.int16)
    assert quality(turned) == pytest.approx(quality(frames), rel=1e-3)


def test_what_cannot_be_measured_is_nan():
    assert np.isnan(movement_quality.measures(bouncing(3.0)[:10])).all()
    found = quality(bouncing(3.0), has_gyro=False)
    assert all(np.isnan(value) == key.startswith("gyro") for key, value in found.items())
    means = movement_quality.mean_measures(np.array([[1, np.nan, np.nan], [3, 5, np.nan]]))
    np.testing.assert_array_equal(means, [2, 5, np.nan])


@pytest.mark.parametrize(
    ("has_gyro", "field", "count"), [(True, True, 306), (True, False, 255), (False, False, 68)]
)
def test_the_number_of_features_follows_the_sensors(has_gyro, field, count):
    magnetometer = np.random.default_rng(0).normal(size=(100, 3)) if field else None
    assert len(descriptive.features(bouncing(1.0)[:100], has_gyro, magnetometer)) == count


def test_statistics_agree_with_scipy():
    row = np.random.default_rng(1).gamma(2, size=1000)
    found = dict(zip(descriptive.STATISTICS, descriptive.statistics(row[None])[0], strict=True))
    told = stats.describe(row)
    assert found["kurtosis"] == pytest.approx(told.kurtosis + 3)
    assert found["skewness"] == pytest.approx(told.skewness)
    assert found["variance"] == pytest.approx(told.variance)
    assert found["standard_deviation"] == pytest.approx(stats.tstd(row))
    assert found["rms"] == pytest.approx(stats.pmean(row, 2))
    assert found["energy"] == pytest.approx(row @ row)
    assert found["percentile_75"] - found["percentile_25"] == pytest.approx(stats.iqr(row))
    assert (row[int(found["index_of_min"])], row[int(found["index_of_max"])]) == told.minmax


def test_crossings_and_fractal_dimension_of_a_line_and_a_zigzag():
    zigzag = np.resize([0.0, 1, 2, 3, 2, 1], 601)
    line, wave = descriptive.statistics(np.array([np.arange(601.0), zigzag]))[:, -2:]
    assert line == pytest.approx([1 / 600, 1])
    assert wave == pytest.approx([200 / 600, np.log(600) / np.log(3)])


@pytest.mark.parametrize(
    ("angle", "axis", "sign", "gravity_axis"), [("pitch", 0, -1, 2), ("roll", 2, -1, 0)]
)
def test_orientation_follows_a_known_lean(angle, axis, sign, gravity_axis):
    """Leaning forwards puts gravity on +z; leaning to the right puts it on -x."""
    lean = np.radians(50) * np.sin(np.pi * TIME_S[:205] / 4) ** 2
    values = np.zeros((205, 6))
    values[:, 1] = GRAVITY_MS2 * np.cos(lean)
    values[:, gravity_axis] = GRAVITY_MS2 * np.sin(lean) * (1 if angle == "pitch" else -1)
    values[:, 3 + axis] = sign * np.degrees(np.gradient(lean, 1 / RATE_HZ))
    found = descriptive.signals(to_frames(values))
    for name in ("pitch", "roll", "yaw"):
        np.testing.assert_allclose(found[name], lean * (name == angle), atol=np.radians(1.5))


@settings(max_examples=15)
@given(
    arrays(np.int16, st.tuples(st.integers(26, 60), st.just(6)), elements=st.integers(-2000, 2000))
)
def test_any_frames_give_numbers_or_gaps_but_never_infinity(frames):
    assert not np.isinf(list(descriptive.features(frames).values())).any()
    assert not np.isinf(movement_quality.measures(frames)).any()
