import numpy as np
import pytest
from support.virtual_bench import CHIPS, POSTURE, Bench

from reachbelt.firmware_py.drivers import errors
from reachbelt.firmware_py.frame import RATE_HZ

every_chip = pytest.mark.parametrize("name", CHIPS)


def is_posture(frames):
    return len(frames) > 0 and np.abs(np.array(frames) - POSTURE).max() <= 3


def swaying(time_us):
    return np.array(POSTURE) * np.sin(2 * np.pi * 2 * time_us / 1e6)


def frequency_hz(values):
    """From the first and the last rising zero crossing, taking frames to be 1 / 51.2 s apart."""
    at = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0))
    crossings = at - values[at] / (values[at + 1] - values[at])
    return (len(at) - 1) * RATE_HZ / (crossings[-1] - crossings[0])


@every_chip
@pytest.mark.parametrize("second_address", [0, 1])
def test_a_chip_is_found_and_read_in_the_belts_units(name, second_address):
    bench = Bench(name, address=(0x68 if "MPU" in name else 0x6A) + second_address).open()
    assert bench.imu.name == name
    assert is_posture(bench.run(1))


@pytest.mark.parametrize("identity", [0x71, 0x72, 0x73, 0x74, 0x78, 0x98])
def test_chips_sold_as_an_mpu_6050_get_their_own_accelerometer_filter(identity):
    bench = Bench(identity=identity).open()
    assert is_posture(bench.run(1))
    assert (bench.chip.registers[0x1D], bench.imu.slack_ms) == (4, 701)


# The virtual chips have no filters, so these come straight from the datasheets' tables.
@pytest.mark.parametrize(
    ("name", "registers"),
    [
        ("MPU-6050", {0x19: 18, 0x1A: 4, 0x1B: 0x08, 0x1C: 0, 0x1D: 0, 0x6B: 1}),
        ("LSM6DSOX", {0x10: 0x52, 0x11: 0x44, 0x12: 0x44, 0x13: 2, 0x15: 6, 0x17: 0x20}),
        ("LSM6DS3", {0x10: 0x33, 0x11: 0x34, 0x12: 0x44, 0x13: 0x80, 0x17: 0, 0x0A: 0x1E}),
        ("LSM6DS3TR-C", {0x10: 0x50, 0x11: 0x34, 0x12: 0x44, 0x17: 0xC0, 0x0A: 0x1E}),
    ],
)
def test_ranges_filters_and_clock(name, registers):
    chip = Bench(name).open().chip
    assert {register: chip.registers[register] for register in registers} == registers


def test_the_dsox_may_store_its_two_sensors_in_either_order_and_start_with_either():
    for accel_first in (False, True):
        bench = Bench("LSM6DSOX")
        bench.chip.accel_first = accel_first
        bench.open().clock.sleep_ms(30)
        bench.chip.start(False)
        del bench.chip.fifo[:7]
        assert is_posture(bench.run(1))


@every_chip
@pytest.mark.parametrize("clock_error", [-0.05, 0.05])
def test_a_loose_clock_is_measured_and_taken_out(name, clock_error):
    bench = Bench(name, swaying, clock_error=clock_error).open()
    true_hz = (1 + clock_error) * 1e6 / (19000 if "MPU" in name else 19200)
    assert bench.imu.rate_millihz / 1000 == pytest.approx(true_hz, rel=0.002)
    frames = bench.run(4)
    assert frequency_hz(frames[:, 1]) == pytest.approx(2, rel=0.002)
    assert np.abs(frames).max(axis=0) == pytest.approx(np.abs(POSTURE), rel=0.02)


def test_the_rate_follows_a_warming_chip():
    bench = Bench(motion=swaying).open()
    bench.chip.clock_error = 0.01
    assert frequency_hz(bench.run(10, every_ms=500)[:, 1]) == pytest.approx(2 / 1.01, rel=0.002)
    bench.run(75, every_ms=500)
    assert frequency_hz(bench.run(10, every_ms=500)[:, 1]) == pytest.approx(2, rel=0.002)


@every_chip
def test_neither_the_pace_of_reading_nor_the_buffers_size_changes_a_frame(name):
    def frames(every_ms, room):
        return Bench(name, swaying).open().run(3, every_ms, room)[:100]

    assert np.array_equal(frames(600, 400), frames(7, 1))


@every_chip
def test_a_fast_chip_may_go_unread_for_its_slack(name):
    bench = Bench(name, clock_error=0.05).open()
    bench.run(1)
    slack_ms = bench.imu.slack_ms
    assert len(bench.run(0.001, slack_ms)) >= slack_ms * RATE_HZ / 1000 - 2


@every_chip
@pytest.mark.parametrize("slacks", [1.15, 1.2, 3, 1000])
def test_an_overflow_is_reported_once_and_no_frame_is_wrong(name, slacks):
    bench = Bench(name).open()
    bench.run(1)
    with pytest.raises(errors.FifoOverflow, match="unread"):
        bench.run(0.001, round(slacks * bench.imu.slack_ms))
    assert len(bench.run(1)) > 20
    assert is_posture(bench.frames)


@every_chip
def test_a_wire_that_breaks_at_any_byte_gives_its_error_and_no_wrong_frame(name):
    bench = Bench(name)
    for after_bytes in range(60):
        bench.chip.plug()
        bench.open().run(0.5, every_ms=250)
        bench.chip.unplug(after_bytes)
        with pytest.raises(errors.WireLost, match="check its wires"):
            bench.run(1)
    assert is_posture(bench.frames)
    bench.chip.plug()
    with pytest.raises(errors.WireLost):
        bench.run(1)


# A break inside the last word read from an ST chip leaves no trace: I2C has no checksum.
@pytest.mark.parametrize("name", ["MPU-6050", "MPU-6500"])
def test_a_wire_that_spoils_one_transfer_gives_no_wrong_frame(name):
    bench = Bench(name, lambda time_us: (time_us / 1e4 % 1000, *POSTURE[1:]))
    failures = 0
    for after_bytes in range(1, 45):
        bench.clock.us = 0
        bench.chip.power_cycle()
        bench.frames = []
        bench.open().run(0.5, every_ms=250)
        bench.chip.unplug(after_bytes, briefly=True)
        try:
            bench.run(0.6)
        except errors.WireLost:
            failures += 1
        frames = np.array(bench.frames)
        assert np.abs(frames[:, 1:] - POSTURE[1:]).max() <= 3
        assert np.abs(np.diff(frames[:, 0]) - 100 / RATE_HZ).max() < 4
    assert failures > 30


@every_chip
def test_a_setting_that_the_chip_missed_is_never_used(name):
    for after_bytes in range(1, 50):
        bench = Bench(name)
        bench.chip.unplug(after_bytes, briefly=True)
        try:
            bench.open()
        except errors.SensorError:
            continue
        assert is_posture(bench.run(0.6, every_ms=300))
    assert bench.chip.bytes_moved >= after_bytes


@every_chip
@pytest.mark.parametrize(
    ("mishap", "error"), [("power_cycle", errors.SensorReset), ("freeze", errors.SensorStuck)]
)
def test_a_chip_that_stops_is_noticed_within_half_a_second_and_can_be_opened_again(
    name, mishap, error
):
    bench = Bench(name).open()
    bench.run(1)
    getattr(bench.chip, mishap)()
    with pytest.raises(error):
        bench.run(0.5)
    with pytest.raises(error):
        bench.imu.restart()
    bench.open().run(1)
    assert is_posture(bench.frames)


@every_chip
def test_a_chip_that_repeats_itself_does_not_pass_for_stillness(name):
    bench = Bench(name, noise=False).open()
    with pytest.raises(errors.SensorStuck, match="repeats"):
        bench.run(1)
    assert not bench.frames


@every_chip
def test_a_chip_at_the_wrong_rate_is_refused(name):
    with pytest.raises(errors.SensorStuck, match="samples every"):
        Bench(name, clock_error=0.3).open()


def test_a_missing_or_unknown_chip_is_named():
    bench = Bench()
    bench.chip.unplug()
    with pytest.raises(errors.SensorAbsent, match="four wires"):
        bench.open()
    with pytest.raises(errors.SensorAbsent, match="0x68 has the unknown identity 0xea"):
        Bench(identity=0xEA).open()


@every_chip
def test_a_chip_sleeps_until_it_is_opened_again(name):
    bench = Bench(name).open()
    bench.imu.sleep()
    assert bench.chip.period_us() == 0
    assert is_posture(bench.open().run(1))
