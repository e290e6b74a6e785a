"""An MPU-6050 or MPU-6500, after InvenSense's register maps, with their decimal numbers."""

import struct

from .chip import VirtualImu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .chip import Motion

SMPLRT_DIV, CONFIG, GYRO_CONFIG, ACCEL_CONFIG = 25, 26, 27, 28
FIFO_EN, INT_ENABLE, INT_STATUS, ACCEL_XOUT_H = 35, 56, 58, 59
USER_CTRL, PWR_MGMT_1, FIFO_COUNT_H, FIFO_COUNT_L, FIFO_R_W, WHO_AM_I = 106, 107, 114, 115, 116, 117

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
        identity: int = 0x68,
        address: int = 0x68,
        noise: bool = True,
    ) -> None:
        self.identity = identity
        self.fifo_bytes = 1024 if identity == 0x68 else 512
        super().__init__(clock, motion, clock_error, address, noise)

    def load_defaults(self) -> None:
        self.registers[PWR_MGMT_1] = 0x40 if self.identity == 0x68 else 0x01
        self.registers[WHO_AM_I] = self.identity

    def period_us(self) -> float:
        registers = self.registers
        if registers[PWR_MGMT_1] & 0x40 or registers[PWR_MGMT_1] & 7 == 7:
            return 0
        if 0 < registers[CONFIG] & 7 < 7:
            return 1000 * (1 + registers[SMPLRT_DIV])
        # Without the filter the base is 8 kHz, and the 6500 ignores the divider.
        return 125 * (1 + registers[SMPLRT_DIV] if self.identity == 0x68 else 1)

    def sample(self, time_us: int) -> None:
        registers = self.registers
        per_mg = 16.384 / (1 << (registers[ACCEL_CONFIG] >> 3 & 3))
        per_dps = _COUNTS_PER_DPS[registers[GYRO_CONFIG] >> 3 & 3]
        counts = self.counts(time_us, per_mg, per_dps)
        counts.insert(3, 0)  # the thermometer
        struct.pack_into(">7h", registers, ACCEL_XOUT_H, *counts)
        registers[INT_STATUS] |= registers[INT_ENABLE] & 0x01
        if not registers[USER_CTRL] & 0x40:
            return
        for bit, first, last in _FIFO_SOURCES:
            if registers[FIFO_EN] & bit:
                self.fifo.extend(registers[first : last + 1])
        excess = len(self.fifo) - self.fifo_bytes
        if excess > 0:
            # Bytes are lost, not samples, so what remains begins in the middle of one.
            keeps_oldest = self.identity != 0x68 and registers[CONFIG] & 0x40
            self.fifo = self.fifo[:-excess] if keeps_oldest else self.fifo[excess:]
            registers[INT_STATUS] |= registers[INT_ENABLE] & 0x10

    def read_register(self, register: int) -> int:
        registers = self.registers
        if register == FIFO_COUNT_H:
            struct.pack_into(">H", registers, FIFO_COUNT_H, len(self.fifo))  # latches both halves
        elif register == FIFO_R_W and self.fifo and registers[USER_CTRL] & 0x40:
            registers[FIFO_R_W] = self.fifo[0]  # an empty FIFO repeats this byte
            self.fifo[:1] = b""
        value = registers[register]
        if register == INT_STATUS:
            registers[INT_STATUS] = 0
        return value

    def write_register(self, register: int, value: int) -> None:
        if register == PWR_MGMT_1 and value & 0x80:
            self.reset(30_000)
        elif register == USER_CTRL:
            if value & 0x04 and not (value | self.registers[USER_CTRL]) & 0x40:
                self.fifo = bytearray()
            self.registers[USER_CTRL] = value & 0xF0
        elif not (INT_STATUS <= register <= 96 or register >= FIFO_COUNT_H):
            self.registers[register] = value

    def next_register(self, register: int) -> int:
        return register if register == FIFO_R_W else (register + 1) & 0x7F
