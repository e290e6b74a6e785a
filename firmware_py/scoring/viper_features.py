"""The 18 features in viper, within the rules in viper.py. plain_features.py is their meaning."""
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"

from array import array

import micropython
from micropython import const

_WINDOW = const(102)
_RADIUS = const(10)
_MAX_LAG = const(34)

# Samples and steps are held with this added, so that they load without a sign.
_BIAS = const(8192)

# What 128 * sqrt(1 + size**2) has over 128 * size, for each size under 64.
_SLANT = (
    b"\x80\x35\x1e\x14\x0f\x0c\x0a\x09\x07\x07\x06\x05\x05\x04\x04\x04"
    b"\x03\x03\x03\x03\x03\x03\x02\x02\x02\x02\x02\x02\x02\x02\x02\x02"
    b"\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01"
    b"\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01"
)

_window = array("H", bytes(2 * _WINDOW))
_work = array("H", bytes(2 * 256))


@micropython.viper
def features(series: ptr16, values: object):
    x = ptr16(_window)
    out = ptr32(values)
    for window in range(22):
        for i in range(_WINDOW):
            x[i] = series[2 + 26 * window + i] + _BIAS
        row = 18 * window
        _sample_sums(_window, values, row)
        _step_sums(_window, _work, values, row)
        out[row + 9] = int(_median(_work)) - _BIAS
        _drop_signs(_work)
        out[row + 8] = int(_median(_work))
        out[row + 2] = int(_autocorrelation(_window, _work))
        out[row + 5] = int(_entropy(_window, _work))
        out[row + 11] = int(_peaks(_window))


@micropython.viper
def log2_q12(value: int) -> int:
    whole = 0
    while value >> (whole + 1):
        whole += 1
    if whole > 12:
        value >>= whole - 12
    else:
        value <<= 12 - whole
    value -= 4096
    return (whole << 12) + value + ((value * (4096 - value) >> 12) * 1417 >> 12)


@micropython.viper
def _sample_sums(x: ptr16, out: ptr32, row: int):
    """Energy, centroid, net change, range and slope."""
    energy = 0
    upper = 0  # The moment has 38 bits: it is upper * 4096 + lower.
    lower = 0
    slope = 0
    low = x[0]
    high = low
    for i in range(_WINDOW):
        value = x[i]
        if value < low:
            low = value
        if value > high:
            high = value
        value -= _BIAS
        slope += (i + i - (_WINDOW - 1)) * value
        value *= value
        energy += value
        upper += i * (value >> 12)
        lower += i * (value & 4095)
    out[row] = energy
    out[row + 3] = energy
    out[row + 7] = x[_WINDOW - 1] - x[0]
    out[row + 12] = high - low
    out[row + 15] = slope
    shift = 0
    while energy >> 20:
        energy >>= 1
        shift += 1
    out[row + 4] = 0
    if energy:
        out[row + 4] = (((upper << (12 - shift)) + (lower >> shift)) << 4) // energy


@micropython.viper
def _step_sums(x: ptr16, steps: ptr16, out: ptr32, row: int):
    """Area, travel, turning points, distance and zero crossings. Keeps the steps."""
    extra = ptr8(_SLANT)
    area = 0
    travel = 0
    slant = 0
    troughs = 0
    crests = 0
    crossings = 0
    earlier = 0
    for i in range(_WINDOW - 1):
        before = x[i] - _BIAS
        after = x[i + 1] - _BIAS
        step = after - before
        steps[i] = step + _BIAS
        if step != 0 and before * after <= 0:
            crossings += 1
        if earlier * step < 0:
            if step > 0:
                troughs += 1
            else:
                crests += 1
        earlier = step
        if step < 0:
            step = 0 - step
        travel += step
        if step < 64:
            slant += extra[step]
        after += before
        if after < 0:
            after = 0 - after
        area += after
    out[row + 1] = area
    out[row + 6] = travel
    out[row + 10] = troughs
    out[row + 13] = crests
    out[row + 14] = (travel << 7) + slant
    out[row + 16] = travel
    out[row + 17] = crossings


@micropython.viper
def _drop_signs(steps: ptr16):
    for i in range(_WINDOW - 1):
        step = steps[i] - _BIAS
        if step < 0:
            step = 0 - step
        steps[i] = step


@micropython.viper
def _median(items: ptr16) -> int:
    """Of 101 items, by Hoare's selection, which reorders them."""
    i = 0
    j = 0
    left = 0
    right = _WINDOW - 2
    while left < right:
        pivot = items[50]
        i = left
        j = right
        while i <= j:
            while items[i] < pivot:
                i += 1
            while items[j] > pivot:
                j -= 1
            if i <= j:
                held = items[i]
                items[i] = items[j]
                items[j] = held
                i += 1
                j -= 1
        if j < 50:
            left = i
        if i > 50:
            right = j
    return items[50]


@micropython.viper
def _autocorrelation(x: ptr16, y: ptr16) -> int:
    total = 0
    for i in range(_WINDOW):
        total += x[i]
    bits = 0  # Has the bit length of the largest centred sample.
    for i in range(_WINDOW):
        value = _WINDOW * x[i] - total
        if value < 0:
            value = 0 - value
        bits |= value
    if bits == 0:
        return 1
    shift = 0  # Up to 20 bits, the most that there can be, and then down to 12.
    while bits << shift < 1 << 19:
        shift += 1
    for i in range(_WINDOW):
        y[i] = ((_WINDOW * x[i] - total) << shift >> 8) + _BIAS
    limit = 0
    for lag in range(_MAX_LAG + 1):
        total = 0
        for i in range(_WINDOW - lag):
            total += (y[i] - _BIAS) * (y[i + lag] - _BIAS)
        if lag == 0:
            limit = (total >> 12) * 3782 >> 8
        elif total < limit * (_WINDOW - lag):
            return lag
    return _MAX_LAG + 1


@micropython.viper
def _entropy(x: ptr16, table: ptr16) -> int:
    """Counts equal samples in a hash table of 128 values, then their 128 counts."""
    for slot in range(128, 256):
        table[slot] = 0
    for i in range(_WINDOW):
        slot = x[i] * 79 & 127
        while table[slot + 128] != 0 and table[slot] != x[i]:
            slot = (slot + 1) & 127
        table[slot] = x[i]
        table[slot + 128] += 1
    result = _WINDOW * int(log2_q12(_WINDOW))
    for slot in range(128, 256):
        if table[slot] > 1:
            result -= table[slot] * int(log2_q12(table[slot]))
    return result


@micropython.viper
def _peaks(x: ptr16) -> int:
    peaks = 0
    for i in range(_RADIUS, _WINDOW - _RADIUS):
        gap = 1
        while gap <= _RADIUS and x[i - gap] < x[i] and x[i + gap] < x[i]:
            gap += 1
        if gap > _RADIUS:
            peaks += 1
    return peaks
