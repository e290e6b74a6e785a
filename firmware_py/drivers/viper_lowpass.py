"""plain_lowpass.weigh in viper, within the subset that scoring/viper.py describes."""
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"

import micropython
from micropython import const

from .plain_lowpass import KERNEL

_VALUES = const(132)  # 6 * TAPS
_SIGN = const(0x8000)


@micropython.viper
def weigh(history: ptr16, at: int, age: int, stride: int, means: ptr32):
    kernel = ptr16(KERNEL)
    total = 0
    for axis in range(6):
        means[axis] = 0
    for _ in range(_VALUES // 6):
        ticks = age
        if age < 0:
            ticks = 0 - age
        entry = ticks >> 10
        if entry < 128:
            weight = (kernel[entry] ^ _SIGN) - _SIGN
            rise = (kernel[entry + 1] ^ _SIGN) - _SIGN - weight
            weight += (rise * (ticks & 1023) + 512) >> 10
            total += weight
            for axis in range(6):
                means[axis] += weight * ((history[at + axis] ^ _SIGN) - _SIGN)
        age -= stride
        at += 6
        if at == _VALUES:
            at = 0
    # A 64-bit port loads these sums unsigned. On a 32-bit one this bit is the sign already.
    sign = 1
    sign <<= 31
    for axis in range(6):
        means[axis] = ((means[axis] ^ sign) - sign + (total >> 1)) // total
