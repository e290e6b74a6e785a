"""The 18 features in viper, within the rules in viper.py. plain_features.py is their meaning."""
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"

from array import array

import micropython
from micropython import const

_WINDOW = const(102)
_WINDOWS = const(22)
_FIRST_WINDOW = const(2)
_HOP = const(26)
_MIDDLE_STEP = const(50)
_SLOTS = const(128)
_RADIUS = const(10)
_MAX_LAG = const(34)

# Where each feature lies in a row.
_ENERGY = const(0)
_AREA = const(1)
_AUTOCORRELATION = const(2)
_POWER = const(3)
_CENTROID = const(4)
_ENTROPY = const(5)
_MEAN_SIZE = const(6)
_CHANGE = const(7)
_MEDIAN_SIZE = const(8)
_MEDIAN_STEP = const(9)
_TROUGHS = const(10)
_PEAKS = const(11)
_RANGE = const(12)
_CRESTS = const(13)
_DISTANCE = const(14)
_SLOPE = const(15)
_TRAVEL = const(16)
_CROSSINGS = const(17)
_FEATURES = const(18)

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
_work = array("H", bytes(2 * 2 * _SLOTS))


@micropython.viper
def features(series: ptr16, values: object):
    x = ptr16(_window)
    out = ptr32(values)
    for window in range(_WINDOWS):
        for i in range(_WINDOW):
            x[i] = series[_FIRST_WINDOW + _HOP * window + i] + _BIAS
        row = _FEATURES * window
        _sample_sums(_window, values, row)
        _step_sums(_window, _work, values, row)
        out[row + _MEDIAN_STEP] = int(_median(_work)) - _BIAS
        _drop_signs(_work)
        out[row + _MEDIAN_SIZE] = int(_median(_work))
        out[row + _AUTOCORRELATION] = int(_autocorrelation(_window, _work))
        out[row + _ENTROPY] = int(_entropy(_window, _work))
        out[row + _PEAKS] = int(_peaks(_window))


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
    out[row + _ENERGY] = energy
    out[row + _POWER] = energy
    out[row + _CHANGE] = x[_WINDOW - 1] - x[0]
    out[row + _RANGE] = high - low
    out[row + _SLOPE] = slope
    shift = 0
    while energy >> 20:
        energy >>= 1
        shift += 1
    out[row + _CENTROID] = 0
    if energy:
        out[row + _CENTROID] = (((upper << (12 - shift)) + (lower >> shift)) << 4) // energy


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
    out[row + _AREA] = area
    out[row + _MEAN_SIZE] = travel
    out[row + _TROUGHS] = troughs
    out[row + _CRESTS] = crests
    out[row + _DISTANCE] = (travel << 7) + slant
    out[row + _TRAVEL] = travel
    out[row + _CROSSINGS] = crossings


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
        pivot = items[_MIDDLE_STEP]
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
        if j < _MIDDLE_STEP:
            left = i
        if i > _MIDDLE_STEP:
            right = j
    return items[_MIDDLE_STEP]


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
    for slot in range(_SLOTS, 2 * _SLOTS):
        table[slot] = 0
    for i in range(_WINDOW):
        slot = x[i] * 79 & (_SLOTS - 1)
        while table[slot + _SLOTS] != 0 and table[slot] != x[i]:
            slot = (slot + 1) & (_SLOTS - 1)
        table[slot] = x[i]
        table[slot + _SLOTS] += 1
    result = _WINDOW * int(log2_q12(_WINDOW))
    for slot in range(_SLOTS, 2 * _SLOTS):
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
