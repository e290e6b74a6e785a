"""Any supported sensor as a stream of frames at 51.2 Hz.

Use it like this:

    imu = open_imu(i2c, "x,y,z")
    frames = array("h", bytes(12 * 64))
    count = imu.read(frames)  # again and again
"""

import time

from ..frame import AXES, RATE_MILLIHZ
from ..interpreter.runtime import const
from .chip import OVERFLOWED, SAMPLE_BYTES, Chip
from .errors import (
    FifoOverflow,
    SensorAbsent,
    SensorError,
    SensorReset,
    SensorStuck,
    SensorUnknown,
    WireLost,
)
from .resampler import ONE, Resampler

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

# Periods count sixteenths of a microsecond, so that half a minute still fits a small integer.
_FRAME_PERIOD = 16_000_000_000 // RATE_MILLIHZ
_MEASURED_SAMPLES = const(20)
# One sample more or less in this long is 0.1 %; the next window makes up for it.
_WINDOW_US = const(20_000_000)
_BATCH = const(8)
# A batch, and the sample before it to compare with.
_RING = const(_BATCH + 1)
# Both are shorter than the stillness that ends a reach, so a stuck chip never passes for that.
_SILENCE_US = const(250_000)
_REPEATS = const(13)
# For `_waiting`, the count of samples in the FIFO, until the chip has been asked.
_UNKNOWN = const(-2)
_MPU_WHO_AM_I = const(0x75)
_LSM6_WHO_AM_I = const(0x0F)


def find_chip(i2c: "Any") -> Chip:
    """Ask each address that a supported chip can have for its identity."""
    error = SensorAbsent("no sensor answers; check its four wires and the pins in config.json")
    for address in (0x68, 0x69, 0x6A, 0x6B):
        is_mpu = address < 0x6A
        try:
            identity = Chip(i2c, address).get(_MPU_WHO_AM_I if is_mpu else _LSM6_WHO_AM_I)
        except OSError:
            continue
        # Only the driver that is needed gets a place on the heap.
        if is_mpu:
            from .mpu import NAMES, Mpu

            if identity in NAMES:
                return Mpu(i2c, address, identity)
        else:
            from .lsm6 import CHIPS

            if identity in CHIPS:
                return CHIPS[identity](i2c, address)
        error = SensorUnknown(address, identity)
    raise error


def open_imu(i2c: "Any", axes: str = "x,y,z", clock: "Any" = time) -> "Imu":
    """Find the chip, set it up and measure its rate. This takes about 0.7 s."""
    chip = find_chip(i2c)
    try:
        return Imu(chip, axes, clock)
    except OSError:
        raise WireLost("the %s stopped answering while it was set up" % chip.name)


class Imu:
    """A running sensor. `rate_millihz` is the chip's true rate; it can go unread for `slack_ms`."""

    def __init__(self, chip: Chip, axes: str, clock: "Any") -> None:
        from .axes import parse_axes  # Here, so that a belt can unload it.

        self.name = chip.name
        self.slack_ms = chip.capacity * chip.period_us * 9 // 10_000
        self._chip = chip
        self._clock = clock
        self._resampler = Resampler(chip, parse_axes(axes))
        self._ring = [bytearray(SAMPLE_BYTES) for _ in range(_RING)]
        self._fault: "SensorError | None" = None
        self._repeats = self._next = self._held = 0
        chip.set_up(clock)
        self._set_period(self._measure_period())
        self._start()

    def restart(self) -> None:
        """Drop all that is queued. The next frames come about 0.45 s later."""
        if self._fault:
            raise self._fault
        try:
            self._start()
        except OSError:
            raise self._fail(None)

    def sleep(self) -> None:
        """Put the chip to sleep. To wake it, open it again."""
        try:
            self._chip.sleep()
        except OSError:
            # Opening it again will name the fault.
            pass

    def read(self, frames: "array[int]", start: int = 0) -> int:
        """Write the frames that are ready, from frame `start` on, and return how many.

        The filter looks ahead, so the newest frame is 0.2 s old.
        """
        if self._fault:
            raise self._fault
        resampler = self._resampler
        at = start * AXES
        last = len(frames) - AXES
        self._waiting = _UNKNOWN
        while at <= last:
            if resampler.position < ONE:
                resampler.emit(frames, at)
                at += AXES
            elif self._held:
                resampler.push(self._ring[self._next])
                self._next = (self._next + 1) % _RING
                self._held -= 1
            elif self._waiting == 0 or not self._refill():
                break
        return at // AXES - start

    def _start(self) -> None:
        self._chip.clear()
        self._resampler.restart()
        self._next = self._held = self._window_samples = 0
        self._window_us = self._heard_us = self._clock.ticks_us()

    def _refill(self) -> bool:
        """Fetch a batch. Turn every failure into the error that tells its cause."""
        try:
            try:
                return self._fetch()
            except FifoOverflow:
                # A chip that goes in mid-transfer reads as ones, which looks like a full FIFO.
                self._check_settings()
                self._start()
                raise
        except FifoOverflow:
            raise
        except OSError:
            raise self._fail(None)
        except SensorError as error:
            raise self._fail(error)

    def _fetch(self) -> bool:
        chip = self._chip
        clock = self._clock
        count = self._waiting if self._waiting > 0 else chip.waiting()
        if count == OVERFLOWED:
            raise FifoOverflow("the sensor went unread for over %d ms" % self.slack_ms)
        if count == 0:
            if clock.ticks_diff(clock.ticks_us(), self._heard_us) > _SILENCE_US:
                raise SensorStuck("the %s gives no samples" % self.name)
            return False
        if count > _BATCH:
            count = _BATCH
        ring = self._ring
        for index in range(self._next, self._next + count):
            sample = ring[index % _RING]
            chip.fetch(sample)
            self._repeats = self._repeats + 1 if sample == ring[index % _RING - 1] else 0
        # A read cannot fail once it has begun: a chip that goes reads as ones. So the samples
        # are trusted only if the chip is still there afterwards, in step and with its settings.
        self._waiting = chip.waiting()
        self._heard_us = clock.ticks_us()
        if self._waiting == OVERFLOWED:
            raise FifoOverflow("the sensor's FIFO overflowed while it was read")
        self._check_settings()
        if self._repeats >= _REPEATS:
            raise SensorStuck("the %s repeats one sample" % self.name)
        self._held = count
        self._window_samples += count
        elapsed_us = clock.ticks_diff(self._heard_us, self._window_us)
        if elapsed_us > _WINDOW_US:
            self._track(elapsed_us)
        return True

    def _check_settings(self) -> None:
        register, value = self._chip.rate_setting
        if self._chip.get(register) != value:
            raise SensorReset("the %s has lost its settings; check its supply" % self.name)

    def _fail(self, error: "SensorError | None") -> SensorError:
        """The fault to report from now on. A lost wire or a reset explains any other symptom."""
        try:
            self._check_settings()
        except OSError:
            error = None
        except SensorReset as reset:
            error = reset
        self._fault = error or WireLost("the %s stopped answering; check its wires" % self.name)
        return self._fault

    def _measure_period(self) -> int:
        """Time the arrival of two samples, some way apart."""
        self._chip.clear()
        self._clock.sleep_ms(45)
        first, first_us = self._next_arrival()
        self._clock.sleep_ms((_MEASURED_SAMPLES - 1) * self._chip.period_us // 1000)
        last, last_us = self._next_arrival()
        return 16 * self._clock.ticks_diff(last_us, first_us) // max(1, last - first)

    def _next_arrival(self) -> "tuple[int, int]":
        clock = self._clock
        before = self._chip.waiting()
        began_us = now_us = clock.ticks_us()
        while clock.ticks_diff(now_us, began_us) < _SILENCE_US:
            clock.sleep_us(200)
            count = self._chip.waiting()
            now_us = clock.ticks_us()
            if count > before:
                return count, now_us
        raise self._fail(SensorStuck("the %s gives no samples" % self.name))

    def _track(self, elapsed_us: int) -> None:
        """Follow the chip's clock as it warms, by the samples made since the window opened."""
        period = 16 * elapsed_us // max(1, self._window_samples + self._waiting)
        self._check_period(period)
        self._set_period((self._period + period) >> 1)
        self._window_us = self._heard_us
        self._window_samples = -self._waiting

    def _check_period(self, period: int) -> None:
        nominal = 16 * self._chip.period_us
        if abs(period - nominal) > nominal // 8:
            raise SensorStuck("the %s samples every %d us" % (self.name, period >> 4))

    def _set_period(self, period: int) -> None:
        self._check_period(period)
        self._period = period
        # ONE * _FRAME_PERIOD // period, in two steps that stay within a small integer.
        scaled = _FRAME_PERIOD << 11
        self._resampler.step = step = (scaled // period << 5) + (scaled % period << 5) // period
        self.rate_millihz = step * (RATE_MILLIHZ >> 11) >> 5
