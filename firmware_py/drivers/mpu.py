"""The InvenSense MPU-6050, its successors, and the chips sold under its name."""

from ..interpreter.runtime import const
from .chip import OVERFLOWED, SAMPLE_BYTES, Chip
from .errors import WireLost

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NAMES = {
    0x68: "MPU-6050",
    0x70: "MPU-6500",
    0x71: "MPU-9250",
    0x72: "MPU clone 0x72",
    0x73: "MPU-9255",
    0x74: "MPU-6515",
    0x78: "MPU-6880",
    0x98: "MPU clone 0x98",
}

_SMPLRT_DIV = const(0x19)
_CONFIG = const(0x1A)
_GYRO_CONFIG = const(0x1B)
_ACCEL_CONFIG = const(0x1C)
_ACCEL_CONFIG_2 = const(0x1D)
_FIFO_EN = const(0x23)
_INT_ENABLE = const(0x38)
_INT_STATUS = const(0x3A)
_USER_CTRL = const(0x6A)
_PWR_MGMT_1 = const(0x6B)
_PWR_MGMT_2 = const(0x6C)
_FIFO_COUNT = const(0x72)
_FIFO_R_W = const(0x74)

_DIVIDER = const(18)  # 1 kHz / 19: the nearest rate above 51.2 Hz
_FILTER_20_HZ = const(4)
_OVERFLOW = const(0x10)


class Mpu(Chip):
    period_us = 1000 * (1 + _DIVIDER)
    layout = ((0, 1), (2, 3), (4, 5), (6, 7), (8, 9), (10, 11))
    accel_scale = 4000  # 16,384 counts for 1 g
    gyro_scale = 8004  # 65.5 counts for a degree a second
    rate_setting = (_SMPLRT_DIV, _DIVIDER)

    def __init__(self, i2c: "Any", address: int, identity: int) -> None:
        super().__init__(i2c, address)
        self.name = NAMES[identity]
        self._original = identity == 0x68
        self.capacity = (1024 if self._original else 512) // SAMPLE_BYTES - 1
        self._count = bytearray(2)

    def set_up(self, clock: "Any") -> None:
        self.put(_PWR_MGMT_1, 0x80)  # DEVICE_RESET
        clock.sleep_ms(100)
        self.put(_PWR_MGMT_1, 0x00)  # awake
        self.put(_PWR_MGMT_2, 0x00)  # no axis on standby
        self.put(_SMPLRT_DIV, _DIVIDER)
        self.put(_CONFIG, _FILTER_20_HZ)
        self.put(_GYRO_CONFIG, 0x08)  # 500 degrees a second
        self.put(_ACCEL_CONFIG, 0x00)  # 2 g
        if not self._original:
            self.put(_ACCEL_CONFIG_2, _FILTER_20_HZ)
        self.put(_INT_ENABLE, _OVERFLOW)
        clock.sleep_ms(60)  # the gyroscope must be running before it can be the clock
        self.put(_PWR_MGMT_1, 0x01)  # which is then 1 % off at most, not 5 %
        clock.sleep_ms(20)

    def sleep(self) -> None:
        self.put(_PWR_MGMT_1, 0x40)  # SLEEP

    def clear(self) -> None:
        self.put(_FIFO_EN, 0x00)
        self.put(_USER_CTRL, 0x00)  # FIFO_RESET works only while the FIFO is off
        self.put(_USER_CTRL, 0x04)
        self.get(_INT_STATUS)  # reading clears an old overflow
        self.put(_USER_CTRL, 0x40)
        self.put(_FIFO_EN, 0x78)  # the three gyroscope axes and the accelerometer

    def waiting(self) -> int:
        count = self._count
        # A count taken while the chip is writing a sample is whole again at the next look.
        for _ in range(3):
            self.read(_FIFO_COUNT, count)
            size = count[0] << 8 | count[1]
            if size > self.capacity * SAMPLE_BYTES:
                return OVERFLOWED
            if size % SAMPLE_BYTES == 0:
                return size // SAMPLE_BYTES
        # No FIFO's size is a multiple of 12, so an overflow always leaves part of a sample.
        if self.get(_INT_STATUS) & _OVERFLOW:
            return OVERFLOWED
        raise WireLost("a sample was read only in part")

    def fetch(self, sample: bytearray) -> None:
        self.read(_FIFO_R_W, sample)
