"""ST's LSM6DSOX, LSM6DS3TR-C and LSM6DS3. They share control registers, but not a FIFO."""

from ..interpreter.runtime import const
from .chip import OVERFLOWED, Chip
from .errors import WireLost
from .slices import SLICE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIFO_MODE = const(0x0A)  # FIFO_CTRL4 on the DSOX, FIFO_CTRL5 on the DS3
_CTRL1_XL = const(0x10)
_CTRL2_G = const(0x11)
_CTRL3_C = const(0x12)
_CTRL4_C = const(0x13)
_CTRL8_XL = const(0x17)
_FIFO_STATUS1 = const(0x3A)

_DSOX_FIFO_CTRL3 = const(0x09)
_DSOX_CTRL6_C = const(0x15)
_DSOX_CTRL9_XL = const(0x18)
_DSOX_FIFO_DATA = const(0x78)
_DS3_FIFO_CTRL3 = const(0x08)
_DS3_FIFO_DATA = const(0x3E)

_GYRO_HALF, _ACCEL_HALF = SLICE[:6], SLICE[6:]
_CONTINUOUS = const(0x06)
_SETTLE_MS = const(200)  # the gyroscope starts in 70 ms, and the filters need a few samples more


class _Lsm6(Chip):
    period_us = 19200  # "52 Hz" is 6,667 Hz / 128
    layout = ((7, 6), (9, 8), (11, 10), (1, 0), (3, 2), (5, 4))  # gyroscope first, low byte first
    accel_scale = 3998  # 0.061 mg a count
    gyro_scale = 9175  # 17.5 millidegrees a second a count, which is not 500 / 32,768

    def sleep(self) -> None:
        self.put(_CTRL2_G, 0x00)
        self.put(_CTRL1_XL, 0x00)

    def _reset(self, clock: "Any") -> None:
        # ST asks for the gyroscope off and the accelerometer on before a software reset.
        self.put(_CTRL2_G, 0x00)
        self.put(_CTRL1_XL, 0x50)
        clock.sleep_ms(1)
        self.put(_CTRL3_C, 0x05)  # SW_RESET
        clock.sleep_ms(20)
        self.put(_CTRL3_C, 0x44)  # BDU, and addresses that advance within a transfer


class Lsm6dsox(_Lsm6):
    """The FIFO holds 512 words, each a tag and three axes of one sensor."""

    name = "LSM6DSOX"
    capacity = 250
    rate_setting = (_CTRL2_G, 0x44)  # 104 Hz, 500 degrees a second

    def __init__(self, i2c: "Any", address: int) -> None:
        super().__init__(i2c, address)
        self._status = bytearray(2)
        self._word = bytearray(7)
        self._axes = memoryview(self._word)[1:]
        self._fresh = False

    def set_up(self, clock: "Any") -> None:
        self._reset(clock)
        self.put(_DSOX_CTRL9_XL, 0xE2)  # I3C off; the other bits as they were
        # The filters' corners are fractions of the output rate. Both sensors run faster than the
        # FIFO's 52 Hz, to bring the corners near 20 Hz.
        self.put(_CTRL8_XL, 0x20)  # LPF2 at a tenth of the rate: 20.8 Hz
        self.put(_CTRL1_XL, 0x52)  # 208 Hz, 2 g, through LPF2
        self.put(_CTRL4_C, 0x02)  # the gyroscope through LPF1
        self.put(_DSOX_CTRL6_C, 0x06)  # which is then at 19 Hz
        self.put(*self.rate_setting)
        self.put(_DSOX_FIFO_CTRL3, 0x33)  # both into the FIFO at 52 Hz
        clock.sleep_ms(_SETTLE_MS)

    def clear(self) -> None:
        self.put(_FIFO_MODE, 0x00)
        self.read(_FIFO_STATUS1, self._status)  # clears the latch
        self.put(_FIFO_MODE, _CONTINUOUS)
        self._fresh = True

    def waiting(self) -> int:
        status = self._status
        self.read(_FIFO_STATUS1, status)
        words = (status[1] & 0x03) << 8 | status[0]
        if status[1] & 0x48 or words > 2 * self.capacity:  # overrun now, or latched
            return OVERFLOWED
        # A spare word lets `fetch` drop a first one whose partner came before the FIFO started.
        return (words - 1 if self._fresh and words else words) >> 1

    def fetch(self, sample: bytearray) -> None:
        first = self._take(sample)
        second = self._take(sample)
        if self._fresh and (first ^ second) & 0x06:
            first, second = second, self._take(sample)
        self._fresh = False
        # The tags must name the two sensors, in either order, and the same time slot.
        if (first ^ second) & 0xFE != 0x18:
            raise WireLost("the two halves of a sample do not match")

    def _take(self, sample: bytearray) -> int:
        """Move one word to its half of the sample, and return its tag."""
        self.read(_DSOX_FIFO_DATA, self._word)
        tag = self._word[0]
        if tag >> 3 == 1:
            sample[_GYRO_HALF] = self._axes
        elif tag >> 3 == 2:
            sample[_ACCEL_HALF] = self._axes
        else:
            raise WireLost("a word of the FIFO has an unknown tag")
        return tag


class Lsm6ds3trc(_Lsm6):
    """The FIFO holds 2,048 bare 16-bit words; a status register tells which axis comes next."""

    name = "LSM6DS3TR-C"
    capacity = 335
    # The bits of FIFO_STATUS2 that belong to the count of words.
    _count_mask = 0x07
    rate_setting = (_CTRL2_G, 0x34)  # 52 Hz, 500 degrees a second

    def __init__(self, i2c: "Any", address: int) -> None:
        super().__init__(i2c, address)
        self._status = bytearray(4)

    def set_up(self, clock: "Any") -> None:
        self._reset(clock)
        self._start_accelerometer()
        self.put(*self.rate_setting)
        self.put(_DS3_FIFO_CTRL3, 0x09)  # both into the FIFO at each of its ticks
        clock.sleep_ms(_SETTLE_MS)

    def _start_accelerometer(self) -> None:
        self.put(_CTRL8_XL, 0xC0)  # LPF2 at a ninth of the rate: 23 Hz
        self.put(_CTRL1_XL, 0x50)  # 208 Hz, 2 g

    def clear(self) -> None:
        self.put(_FIFO_MODE, 0x00)
        self.put(_FIFO_MODE, 0x18)  # ticks at 52 Hz; ST sets this before the mode
        self.put(_FIFO_MODE, 0x18 | _CONTINUOUS)

    def waiting(self) -> int:
        status = self._status
        self.read(_FIFO_STATUS1, status)
        words = (status[1] & self._count_mask) << 8 | status[0]
        if status[1] & 0x40 or words > 6 * self.capacity:  # on overrun the count reads 0
            return OVERFLOWED
        if words and (status[2] or status[3] & 0x03):
            raise WireLost("a sample was read only in part")
        return words // 6

    def fetch(self, sample: bytearray) -> None:
        self.read(_DS3_FIFO_DATA, sample)


class Lsm6ds3(Lsm6ds3trc):
    """The older chip, with a FIFO twice as deep and another chain of filters."""

    name = "LSM6DS3"
    _count_mask = 0x0F

    def _start_accelerometer(self) -> None:
        self.put(_CTRL4_C, 0x80)  # XL_BW_SCAL_ODR: the next register chooses the analogue filter
        self.put(_CTRL1_XL, 0x33)  # 52 Hz, 2 g, and the narrowest of those: 50 Hz


CHIPS = {0x6C: Lsm6dsox, 0x6A: Lsm6ds3trc, 0x69: Lsm6ds3}
