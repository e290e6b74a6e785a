"""An MPU-6050 or MPU-6500, after InvenSense's register maps, with their decimal numbers."""

import struct

from .chip import VirtualImu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .chip import Motion

SMPLRT_DIV, CONFIG, GYRO_CONFIG, ACCEL_CONFIG = 25, 26, 27, 28
FIFO_EN, INT_ENABLE, INT_STATUS, ACCEL_XOUT_H, EXT_SENS_DATA_23 = 35, 56, 58, 59, 96
USER_CTRL, PWR_MGMT_1, FIFO_COUNT_H, FIFO_R_W, WHO_AM_I = 106, 107, 114, 116, 117

# Bits of PWR_MGMT_1, of USER_CTRL, of CONFIG, and of the two interrupt registers.
_DEVICE_RESET, _SLEEP = 0x80, 0x40
_FIFO_ON, _FIFO_RESET = 0x40, 0x04
_FIFO_KEEPS_OLDEST = 0x40
_FIFO_OVERFLOW, _DATA_READY = 0x10, 0x01

_MPU_6050 = 0x68
_COUNTS_PER_DPS = (131, 65.5, 32.8, 16.4)
# A bit of FIFO_EN, and the first and last output register that it copies, in the order written.
_FIFO_SOURCES = ((0x08, 59, 64), (0x80, 65, 66), (0x40, 67, 68), (0x20, 69, 70), (0x10, 71, 72))


class VirtualMpu(VirtualImu):
    """Any identity but 0x68 behaves as a 6500: half the FIFO, and awake at power-on."""

    def __init__(
        self,
        clock: "Callable[[], int]",
        motion: "Motion",
        clock_error: float = 0.0,
        identity: int = _MPU_6050,
        address: int = 0x68,
        noise: bool = True,
    ) -> None:
        self.identity = identity
        self._is_6050 = identity == _MPU_6050
        self.fifo_bytes = 1024 if self._is_6050 else 512
        super().__init__(clock, motion, clock_error, address, noise)

    def load_defaults(self) -> None:
        self.registers[PWR_MGMT_1] = _SLEEP if self._is_6050 else 0x01
        self.registers[WHO_AM_I] = self.identity

    def period_us(self) -> float:
        registers = self.registers
        if registers[PWR_MGMT_1] & _SLEEP or registers[PWR_MGMT_1] & 7 == 7:
            return 0
        if 0 < registers[CONFIG] & 7 < 7:
            return 1000 * (1 + registers[SMPLRT_DIV])
        # Without the filter the base is 8 kHz, and the 6500 ignores the divider.
        return 125 * (1 + registers[SMPLRT_DIV] if self._is_6050 else 1)

    def sample(self, time_us: int) -> None:
        registers = self.registers
        per_mg = 16.384 / (1 << (registers[ACCEL_CONFIG] >> 3 & 3))
        per_dps = _COUNTS_PER_DPS[registers[GYRO_CONFIG] >> 3 & 3]
        counts = self.counts(time_us, per_mg, per_dps)
        counts.insert(3, 0)  # the thermometer
        struct.pack_into(">7h", registers, ACCEL_XOUT_H, *counts)
        registers[INT_STATUS] |= registers[INT_ENABLE] & _DATA_READY
        if not registers[USER_CTRL] & _FIFO_ON:
            return
        for bit, first, last in _FIFO_SOURCES:
            if registers[FIFO_EN] & bit:
                self.fifo.extend(registers[first : last + 1])
        excess = len(self.fifo) - self.fifo_bytes
        if excess > 0:
            # Bytes are lost, not samples, so what remains begins in the middle of one.
            keeps_oldest = not self._is_6050 and registers[CONFIG] & _FIFO_KEEPS_OLDEST
            self.fifo = self.fifo[:-excess] if keeps_oldest else self.fifo[excess:]
            registers[INT_STATUS] |= registers[INT_ENABLE] & _FIFO_OVERFLOW

    def read_register(self, register: int) -> int:
        registers = self.registers
        if register == FIFO_COUNT_H:
            struct.pack_into(">H", registers, FIFO_COUNT_H, len(self.fifo))  # latches both halves
        elif register == FIFO_R_W and self.fifo and registers[USER_CTRL] & _FIFO_ON:
            registers[FIFO_R_W] = self.fifo[0]  # an empty FIFO repeats this byte
            self.fifo[:1] = b""
        value = registers[register]
        if register == INT_STATUS:
            registers[INT_STATUS] = 0
        return value

    def send_all(self, buffer: "Any") -> None:
        count, is_on = len(buffer), self.registers[USER_CTRL] & _FIFO_ON
        if self.pointer == FIFO_R_W and is_on and 0 < count <= len(self.fifo):
            buffer[:], self.fifo[:count] = self.fifo[:count], b""
            self.registers[FIFO_R_W] = buffer[-1]
        else:
            super().send_all(buffer)

    def write_register(self, register: int, value: int) -> None:
        if register == PWR_MGMT_1 and value & _DEVICE_RESET:
            self.reset(30_000)
        elif register == USER_CTRL:
            if value & _FIFO_RESET and not (value | self.registers[USER_CTRL]) & _FIFO_ON:
                self.fifo = bytearray()
            self.registers[USER_CTRL] = value & 0xF0
        elif not (INT_STATUS <= register <= EXT_SENS_DATA_23 or register >= FIFO_COUNT_H):
            self.registers[register] = value

    def next_register(self, register: int) -> int:
        return register if register == FIFO_R_W else (register + 1) & 0x7F
