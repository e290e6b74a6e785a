from array import array

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reachbelt.firmware_py.drivers.axes import parse_axes
from reachbelt.firmware_py.drivers.mpu import Mpu
from reachbelt.firmware_py.drivers.plain_lowpass import KERNEL, TAPS
from reachbelt.firmware_py.drivers.resampler import ONE, Resampler
from reachbelt.firmware_py.frame import RATE_HZ
from reachbelt.recordings import grid

PER_COUNT = np.array([1000 / 16384] * 3 + [8 / 65.5] * 3)
# The steps of a chip at 50 Hz and at 55 Hz: 4 % either side of the nominal rates.
STEPS = st.integers(64000, 70400)
# A file that is at 51.2 Hz already is left alone.
MOVED = STEPS.filter(lambda step: abs(step / ONE - 1) > grid.SAME_RATE)
COUNTS = st.integers(-32768, 32767)


def run(counts, step, axes="x,y,z"):
    resampler = Resampler(Mpu(None, 0x68, 0x68), parse_axes(axes))
    resampler.step = step
    frame, frames = array("h", range(6)), []
    for row in np.asarray(counts, ">i2"):
        resampler.push(bytearray(row.tobytes()))
        while resampler.position < ONE:
            resampler.emit(frame, 0)
            frames.append(frame.tolist())
    return np.array(frames)


def like_a_file(counts, step):
    """The host's frames for the same instants. The belt's first lies on sample TAPS // 2."""
    values = grid.resample(counts[TAPS // 2 :] * PER_COUNT, RATE_HZ * step / ONE)
    return np.clip(values, -grid.LIMITS, grid.LIMITS)


def test_the_kernel_is_the_one_that_files_get():
    cycles = np.arange(len(KERNEL)) / 32
    window = np.kaiser(2 * len(KERNEL) - 1, grid.KAISER_BETA)[len(KERNEL) - 1 :]
    assert (cycles[-1], grid.CUTOFF_HZ) == (grid.HALF_WIDTH_CYCLES, 20)
    assert KERNEL.tolist() == np.rint(8192 * np.sinc(2 * cycles) * window).tolist()


@given(MOVED, st.integers(0, 1 << 30))
def test_noise_comes_out_as_it_would_from_a_file(step, seed):
    counts = np.random.default_rng(seed).integers(-3000, 3000, (100, 6)) + 8000
    belt = run(counts, step)
    # The host makes up what lies before its first sample; the belt has seen it.
    assert np.abs(belt - like_a_file(counts, step)[: len(belt)])[TAPS // 2 :].max() < 2


def test_real_movement_comes_out_as_it_would_from_a_file(real_data):
    for path in sorted((real_data / "waist-transitions").rglob("*.csv"))[1:40:8]:
        values = np.loadtxt(path, delimiter=",", skiprows=1)[:, -6:] * grid.STEPS
        counts = np.clip(np.rint(values / PER_COUNT), -32768, 32767)
        belt = run(counts, 64000)
        assert np.ptp(belt[:, 3:]) > 200
        assert np.abs(belt - like_a_file(counts, 64000)[: len(belt)])[TAPS // 2 :].max() < 2


@given(STEPS, st.lists(COUNTS, min_size=6, max_size=6))
def test_a_steady_reading_stays_exactly_steady(step, row):
    frames = run([row] * 50, step)
    assert (frames == frames[0]).all()
    expected = np.clip(row * PER_COUNT, -grid.LIMITS, grid.LIMITS)
    assert np.abs(frames[0] - expected).max() < 0.7


@given(STEPS, st.integers(TAPS + 1, 150))
def test_no_frame_is_lost_or_gained(step, samples):
    assert len(run([[0] * 6] * samples, step)) == -((TAPS - samples) * ONE // step)


@given(MOVED, st.lists(st.sampled_from([-32768, 32767]), min_size=40, max_size=40))
def test_ringing_past_full_scale_is_clipped_and_never_wraps(step, extremes):
    counts = np.repeat(np.array([0] * 2 * TAPS + extremes)[:, None], 6, axis=1)
    belt = run(counts, step)
    assert (np.abs(belt) <= grid.LIMITS).all()
    assert np.abs(belt - like_a_file(counts, step)[: len(belt)]).max() < 20


@pytest.mark.parametrize(
    ("hz", "low", "high"), [(5, 0.99, 1.01), (20, 0.48, 0.52), (25.5, 0, 0.01)]
)
def test_the_gain(hz, low, high):
    wave = 16384 * np.sin(2 * np.pi * hz * 0.019 * np.arange(600))
    frames = run(np.repeat(wave[:, None], 6, axis=1), round(ONE / 0.019 / RATE_HZ))
    assert low <= frames[:, 0].std() * 2**0.5 / 1000 <= high


def test_both_sensors_turn_into_the_belt_frame():
    row = [1638, 3277, 4915, 655, 1310, 1965]
    assert run([row] * 30, ONE, "-y,x,z")[0].tolist() == [-200, 100, 300, -160, 80, 240]
    assert run([row] * 30, ONE, "z,x,y")[0].tolist() == [300, 100, 200, 240, 80, 160]
