"""The trainer's numbers equal the firmware's, and mean what TSFEL's features mean."""

from array import array

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reachbelt import api
from reachbelt.firmware_py.scoring import plain
from reachbelt.firmware_py.scoring.layout import CHANNELS, DROP
from reachbelt.firmware_py.scoring.plain_features import window_features as plain_window
from reachbelt.train.features.channels import channel
from reachbelt.train.features.inputs import Preprocessing
from reachbelt.train.features.squash import Squash
from reachbelt.train.features.temporal import FEATURES, series_features, window_features
from reachbelt.train.guard.outline import outline

HZ = 51.2
N = 102
# TSFEL's function, our integer in TSFEL's unit, and the tolerance in that unit.
TSFEL = {
    "absolute_energy": ("abs_energy", lambda v: v, 0),
    "area_under_curve": ("auc", lambda v: v / 2 / HZ, 0),
    "autocorrelation": ("autocorr", lambda v: v, 1),
    "average_power": ("average_power", lambda v: v * HZ / (N - 1), 0),
    "centroid": ("calc_centroid", lambda v: v / 16 / HZ, 0.0013),
    "entropy": ("entropy", lambda v: v / 4096 / N / np.log2(N), 0.003),
    "mean_absolute_diff": ("mean_abs_diff", lambda v: v / (N - 1), 0),
    "mean_diff": ("mean_diff", lambda v: v / (N - 1), 0),
    "median_absolute_diff": ("median_abs_diff", lambda v: v, 0),
    "median_diff": ("median_diff", lambda v: v, 0),
    "negative_turning_points": ("negative_turning", lambda v: v, 0),
    "neighbourhood_peaks": ("neighbourhood_peaks", lambda v: v, 0),
    "peak_to_peak": ("pk_pk_distance", lambda v: v, 0),
    "positive_turning_points": ("positive_turning", lambda v: v, 0),
    "signal_distance": ("distance", lambda v: v / 128, 0.8),
    "slope": ("slope", lambda v: v * 6 / (N * (N * N - 1)), 0),
    "sum_absolute_diff": ("sum_abs_diff", lambda v: v, 0),
    "zero_crossings": ("zero_cross", lambda v: v, 0),
}
ramp = np.arange(N)
EDGES = np.array(
    [
        *(np.full(N, level) for level in (0, 1, -7, 4095, -4095)),
        *(slope * (ramp - 51) for slope in (1, -1, 80, -80)),
        ramp,
        np.where(ramp % 2, 4095, -4095),
        np.where(ramp < 50, 4095, -4095),
        np.clip(9000 * np.sin(ramp / 9), -4095, 4095),
        4095 * (ramp == 101),
    ],
    np.int16,
)


@st.composite
def walks(draw, length, width, limit):
    """Random walks from faint to saturating."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    steps = random.normal(0, draw(st.sampled_from([0.3, 3, 40, 3000])), (draw(length), width))
    start = draw(st.integers(-limit, limit))
    return np.clip(start + steps.cumsum(axis=0), -limit, limit).astype(np.int16)


def assert_means_what_tsfel_means(windows):
    from tsfel.feature_extraction import features as tsfel

    assert tuple(TSFEL) == FEATURES
    for name, ours in zip(FEATURES, window_features(windows).T, strict=True):
        function, convert, tolerance = TSFEL[name]
        rate = [HZ] if function in ("auc", "average_power", "calc_centroid") else []
        theirs = [getattr(tsfel, function)(window.astype(float), *rate) for window in windows]
        theirs = [35 if value is None else value for value in theirs]
        np.testing.assert_allclose(convert(ours), theirs, 1e-9, tolerance + 1e-9, err_msg=name)


def test_constant_saturated_and_ramp_windows():
    assert_means_what_tsfel_means(EDGES)
    assert window_features(EDGES).tolist() == [list(plain_window(w.tolist())) for w in EDGES]


@pytest.mark.parametrize("name", ["pelvis-drop", "waist-transitions"])
def test_real_recordings(real_data, name):
    excursions = api.load_dataset(real_data / name).excursions[::11]
    series = Preprocessing.fit(excursions, CHANNELS, "subject").series(excursions)
    windows = np.concatenate([series[..., -N:], series[..., -N - 52 : -52]]).reshape(-1, N)
    assert_means_what_tsfel_means(windows)
    assert window_features(windows).tolist() == [list(plain_window(w.tolist())) for w in windows]


@given(walks(st.just(N), 1, 4095))
def test_window_features_equal_the_firmwares(window):
    assert window_features(window.T)[0].tolist() == list(plain_window(window[:, 0].tolist()))


def test_the_last_of_22_windows_ends_on_the_last_sample():
    series = np.arange(650, dtype=np.int16)
    values = array("i", [0] * 22 * 18)
    plain.features(array("h", series), values)
    ours = series_features(series[None])[0]
    assert ours.ravel().tolist() == list(values)
    assert ours[-1, 0] == sum(sample**2 for sample in range(650 - N, 650))


@given(walks(st.integers(1, 650), 6, 2000), st.sampled_from(CHANNELS[:DROP]))
def test_channels_equal_the_firmwares(frames, name):
    series = array("h", [0] * 650)
    plain.channel(array("h", frames.ravel()), len(frames), CHANNELS.index(name), series)
    assert channel(frames, name).tolist() == list(series[-len(frames) :])


def test_raw_height_recovers_a_known_squat():
    time_s = np.arange(154) / HZ
    rate = 2 * np.pi / time_s[-1]
    # 30 cm down and up, starting and ending with no speed or acceleration.
    drop_m = 0.3 * np.sin(rate * time_s / 2) ** 4
    frames = np.zeros((154, 6), np.int16)
    frames[:, 1] = np.rint(1000 - np.gradient(np.gradient(drop_m, time_s), time_s) / 9.80665e-3)
    assert np.ptp(channel(frames, "raw_height")) * 0.958 == pytest.approx(300, rel=0.02)


@given(walks(st.integers(6, 650), 6, 2000))
def test_outlines_equal_the_firmwares(frames):
    values = array("i", [0] * 60)
    clipped = plain.outline(array("h", frames.ravel()), len(frames), values)
    assert (outline(frames)[0].tolist(), outline(frames)[1]) == (list(values), clipped)


@given(walks(st.just(40), 3, 4095), st.sampled_from([1, 1000, 400_000]))
def test_squash_equals_the_firmwares(small, gain):
    values = small.astype(np.int32) * gain
    squash = Squash.fit(values[:20])
    out = array("b", [0] * values.size)
    table = array("i", [40, 3, 0, 3, *np.ravel(squash.rows())])
    plain.squash(array("i", values.ravel()), table, out)
    assert squash(values).ravel().tolist() == list(out)
