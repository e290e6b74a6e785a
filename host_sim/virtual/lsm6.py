"""An LSM6DSOX, an LSM6DS3TR-C and an LSM6DS3, after ST's datasheets and application note AN5130.

All model the FIFO's bypass, FIFO and continuous modes with the two sensors at one rate.
"""

import struct

from .chip import VirtualImu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .chip import Motion

WHO_AM_I, CTRL1_XL, CTRL2_G, CTRL3_C, OUTX_L_G = 0x0F, 0x10, 0x11, 0x12, 0x22
FIFO_MODE, FIFO_STATUS1, FIFO_STATUS2 = 0x0A, 0x3A, 0x3B
DSOX_FIFO_CTRL3, DSOX_CTRL9_XL, DSOX_FIFO_DATA_OUT_TAG = 0x09, 0x18, 0x78
DS3_FIFO_CTRL3, DS3_FIFO_STATUS3, DS3_FIFO_DATA_OUT_L = 0x08, 0x3C, 0x3E

# Bits of CTRL3_C.
_IF_INC, _SW_RESET = 0x04, 0x01

_MG_PER_COUNT = (0.061, 0.488, 0.122, 0.244)  # the codes run 2, 16, 4, 8 g
_MDPS_PER_COUNT = (8.75, 17.5, 35, 70)
_BYPASS, _STOP_WHEN_FULL = 0, 1


class _Lsm6(VirtualImu):
    identity = 0

    def __init__(
        self,
        clock: "Callable[[], int]",
        motion: "Motion",
        clock_error: float = 0.0,
        address: int = 0x6A,
        noise: bool = True,
    ) -> None:
        super().__init__(clock, motion, clock_error, address, noise)

    def load_defaults(self) -> None:
        self.registers[WHO_AM_I] = self.identity
        self.registers[CTRL3_C] = _IF_INC
        self.clear_fifo()

    def clear_fifo(self) -> None:
        self.fifo = bytearray()
        self.overrun = False
        self.words_gone = 0

    def fifo_rate_code(self) -> int:
        raise NotImplementedError

    def store(self, gyro: bytes, accel: bytes) -> None:
        raise NotImplementedError

    def period_us(self) -> float:
        code = max(self.registers[CTRL1_XL] >> 4, self.registers[CTRL2_G] >> 4)
        code = min(code, self.fifo_rate_code() or code, 10)
        # Code 10 is 6,667 Hz, and each one below it halves the rate.
        return 150 * (1 << (10 - code)) if code else 0

    def sample(self, time_us: int) -> None:
        registers = self.registers
        per_mg = 1 / _MG_PER_COUNT[registers[CTRL1_XL] >> 2 & 3]
        mdps = 4.375 if registers[CTRL2_G] & 2 else _MDPS_PER_COUNT[registers[CTRL2_G] >> 2 & 3]
        counts = self.counts(time_us, per_mg, 1000 / mdps)
        gyro = struct.pack("<3h", *counts[3:]) if registers[CTRL2_G] >> 4 else b""
        accel = struct.pack("<3h", *counts[:3]) if registers[CTRL1_XL] >> 4 else b""
        registers[OUTX_L_G : OUTX_L_G + 12] = (gyro or bytes(6)) + (accel or bytes(6))
        if registers[FIFO_MODE] & 7 != _BYPASS and self.fifo_rate_code():
            self.store(gyro, accel)

    def append(self, data: bytes, word_bytes: int, words: int) -> None:
        """Add to a FIFO of so many words. A full one stops, or loses its oldest words."""
        excess = len(self.fifo) + len(data) - words * word_bytes
        if excess > 0 and self.registers[FIFO_MODE] & 7 == _STOP_WHEN_FULL:
            return
        self.fifo.extend(data)
        if excess > 0:
            self.fifo = self.fifo[excess:]
            self.words_gone += excess // word_bytes
            self.overrun = True

    def pop(self, register: int, word_bytes: int) -> None:
        """Move the oldest word to the output registers."""
        if self.fifo:
            self.registers[register : register + word_bytes] = self.fifo[:word_bytes]
            self.fifo[:word_bytes] = b""
            self.words_gone += 1
            self.overrun = False

    def write_register(self, register: int, value: int) -> None:
        if register == CTRL3_C and value & _SW_RESET:
            self.reset(50)
        # The status, output and FIFO registers cannot be written.
        elif register != WHO_AM_I and not 0x1A <= register <= 0x43 and register < 0x78:
            self.registers[register] = value
            if register == FIFO_MODE and value & 7 == _BYPASS:
                self.clear_fifo()

    def next_register(self, register: int) -> int:
        return (register + 1) & 0x7F if self.registers[CTRL3_C] & _IF_INC else register


class VirtualLsm6dsox(_Lsm6):
    """Words of a tag and three axes. The tag holds the sensor, a time slot and a parity bit."""

    identity = 0x6C
    # The datasheet does not promise an order within a time slot.
    accel_first = False

    def load_defaults(self) -> None:
        super().load_defaults()
        self.registers[DSOX_CTRL9_XL] = 0xE0
        self._slot = 0
        self._latched = False

    def fifo_rate_code(self) -> int:
        rates = self.registers[DSOX_FIFO_CTRL3]
        return max(rates >> 4, rates & 15)

    def store(self, gyro: bytes, accel: bytes) -> None:
        rates = self.registers[DSOX_FIFO_CTRL3]
        words = [(1, gyro if rates >> 4 else b""), (2, accel if rates & 15 else b"")]
        for sensor, data in reversed(words) if self.accel_first else words:
            if data:
                tag = sensor << 3 | self._slot << 1
                self.append(bytes((tag | bin(tag).count("1") & 1,)) + data, 7, 512)
        self._latched |= self.overrun
        self._slot = (self._slot + 1) & 3

    def read_register(self, register: int) -> int:
        words = len(self.fifo) // 7
        if register == FIFO_STATUS1:
            return words & 0xFF
        if register == FIFO_STATUS2:
            latched, self._latched = self._latched, False
            return self.overrun << 6 | (words >= 510) << 5 | latched << 3 | words >> 8
        if register == DSOX_FIFO_DATA_OUT_TAG:
            self.pop(register, 7)
        return self.registers[register]

    def send_all(self, buffer: "Any") -> None:
        first = self.pointer
        if (
            first == DSOX_FIFO_DATA_OUT_TAG
            and len(buffer) == 7
            and self.registers[CTRL3_C] & _IF_INC
        ):
            self.pop(first, 7)
            self.pointer += 7
            buffer[:] = self.registers[first : self.pointer]
        else:
            super().send_all(buffer)


class VirtualLsm6ds3(_Lsm6):
    """Bare 16-bit words, gyroscope first. 2,048 is no multiple of 6, so an overrun misaligns."""

    identity = 0x6A
    fifo_words = 2048

    def fifo_rate_code(self) -> int:
        return self.registers[FIFO_MODE] >> 3 & 15

    def store(self, gyro: bytes, accel: bytes) -> None:
        for shift, data in ((3, gyro), (0, accel)):
            if self.registers[DS3_FIFO_CTRL3] >> shift & 7:
                self.append(data, 2, self.fifo_words)

    def read_register(self, register: int) -> int:
        words = len(self.fifo) // 2
        count = 0 if self.overrun else words % self.fifo_words
        if register == FIFO_STATUS1:
            return count & 0xFF
        if register == FIFO_STATUS2:
            full = words >= self.fifo_words - 6
            return self.overrun << 6 | full << 5 | (words == 0) << 4 | count >> 8
        if register == DS3_FIFO_STATUS3:
            decimation = self.registers[DS3_FIFO_CTRL3]
            sets = bool(decimation & 0x38) + bool(decimation & 0x07)
            return self.words_gone % (3 * max(sets, 1))
        if register == DS3_FIFO_DATA_OUT_L:
            self.pop(register, 2)
        return self.registers[register]

    def next_register(self, register: int) -> int:
        following = super().next_register(register)
        return DS3_FIFO_DATA_OUT_L if following == DS3_FIFO_DATA_OUT_L + 2 else following


class VirtualPlainLsm6ds3(VirtualLsm6ds3):
    """The LSM6DS3 without a suffix, whose FIFO is twice as deep."""

    identity = 0x69
    fifo_words = 4096
