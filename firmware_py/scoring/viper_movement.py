"""The movement kernels in viper, within the subset that viper.py describes.

plain_movement.py says what each one computes; none allocates.
"""
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"

import micropython
from micropython import const

_AXES = const(6)
_SAMPLES = const(650)
_LIMIT = const(4095)
_SIGN = const(0x8000)
# ((word + _HALF) & _MASK) - _HALF gives a loaded word its sign, on a port of either width.
_HALF = const(1 << 29)
_MASK = const((1 << 30) - 1)

_COLUMNS = const(6)
_TILT = const(0)
_ROLL = const(1)
_VERTICAL = const(3)
_SPIN = const(4)
_STILL = const(5)
_GYRO_OFFSET = const(3)
_HAS_GYRO = const(6)
_GAINS = const(3)
_ERRORS = const(6)
_WIDTH = const(7)
_STRETCHES = const(42)
_RIGHT = const(6)
_ABOVE = const(9)
_BEHIND = const(12)

_GRAVITY = const(8000)
_RADIANS = const(1430)
_FASTEST_TURN = const(6144)
_STILL_BLOCKS = const(8)
_STILL_ANGLE = const(400)
_ANGLE_GAIN = const(435_600_000)
_ANGLE_BASE = const(31130)
_HALF_WEIGHT_BLOCKS = const(40)
_OFFSET_RIDGE = const(105)
_GAIN_RIDGE = const(940)
_MOST_STRETCHES = const(240)
_LARGEST_READING = const(2047)
_LARGEST_ERROR = const(4095)


@micropython.viper
def _word(words: ptr32, at: int) -> int:
    return ((words[at] + _HALF) & _MASK) - _HALF


@micropython.viper
def _block(frames: ptr16, at: int) -> int:
    total = 0
    for frame in range(4):
        total += (frames[at + frame * _AXES] ^ _SIGN) - _SIGN
    return total


@micropython.viper
def _clip(value: int, limit: int) -> int:
    if value > limit:
        return limit
    if value + limit < 0:
        return 0 - limit
    return value


@micropython.viper
def _dot(words: object, at: int, other: object, other_at: int) -> int:
    total = 0
    for axis in range(3):
        total += int(_word(words, at + axis)) * int(_word(other, other_at + axis))
    return total


@micropython.viper
def totals(frames: ptr16, count: int, sums: ptr32) -> int:
    seen = 0
    for axis in range(_AXES):
        total = 0
        for i in range(count):
            value = frames[i * _AXES + axis]
            total += (value ^ _SIGN) - _SIGN
            if axis >= 3 and value != 0:
                seen = 1
        sums[axis] = total
    return seen


@micropython.viper
def follow(frames: object, count: int, start: object, track: ptr32):
    x = int(_word(start, 0))
    y = int(_word(start, 1))
    z = int(_word(start, 2))
    wx = 0
    wy = 0
    wz = 0
    for block in range(count >> 2):
        at = ((count & 3) + (block << 2)) * _AXES
        ax = int(_block(frames, at))
        ay = int(_block(frames, at + 1))
        az = int(_block(frames, at + 2))
        p = wx
        q = wy
        r = wz
        wx = int(_block(frames, at + 3)) - int(_word(start, _GYRO_OFFSET))
        wy = int(_block(frames, at + 4)) - int(_word(start, _GYRO_OFFSET + 1))
        wz = int(_block(frames, at + 5)) - int(_word(start, _GYRO_OFFSET + 2))
        if int(_word(start, _HAS_GYRO)):
            p = int(_clip((p + wx) * _RADIANS >> 12, _FASTEST_TURN))
            q = int(_clip((q + wy) * _RADIANS >> 12, _FASTEST_TURN))
            r = int(_clip((r + wz) * _RADIANS >> 12, _FASTEST_TURN))
            dx = y * r - z * q
            dy = z * p - x * r
            z += (x * q - y * p >> 14) + (az >> 1)
            x += (dx >> 14) + (ax >> 1)
            y += (dy >> 14) + (ay >> 1)
        else:
            x = (x >> 1) + ax + ax
            y = (y >> 1) + ay + ay
            z = (z >> 1) + az + az
        # The square root digit by digit, since a trial root's square could overflow.
        rest = x * x + y * y + z * z
        root = 0
        bit = 1 << 29
        bit += bit
        while bit:
            trial = root + bit
            root >>= 1
            if rest >= trial:
                rest -= trial
                root += bit
            bit >>= 2
        inverse = (1 << 29) // (root + 1)
        x = x * inverse >> 15
        y = y * inverse >> 15
        z = z * inverse >> 15
        at = block * _COLUMNS
        track[at] = x
        track[at + 1] = y
        track[at + 2] = z
        track[at + _VERTICAL] = (x * ax + y * ay + z * az >> 13) - _GRAVITY
        track[at + _SPIN] = x * wx + y * wy + z * wz >> 14
        track[at + _STILL] = 0


@micropython.viper
def extremes(track: ptr32, blocks: int, column: int, found: ptr32):
    low = _HALF
    high = 0 - _HALF
    for block in range(blocks):
        value = ((track[block * _COLUMNS + column] + _HALF) & _MASK) - _HALF
        if value < low:
            low = value
        if value > high:
            high = value
    found[0] = low
    found[1] = high


@micropython.viper
def mark_still(track: ptr32, blocks: int, bounds: object):
    lowest = int(_word(bounds, 0))
    highest = int(_word(bounds, 1))
    strays = int(_word(bounds, 2))
    for block in range(blocks - _STILL_BLOCKS + 1):
        first = block * _COLUMNS
        value = ((track[first + _VERTICAL] + _HALF) & _MASK) - _HALF
        checks = 0
        if value >= lowest and value <= highest:
            checks = 4 * _STILL_BLOCKS
        near = checks
        while checks > 0 and near > 0:
            checks -= 1
            at = first + (checks & 3)
            limit = _STILL_ANGLE
            if checks & 3 == _VERTICAL:
                limit = strays
            if (track[at + (checks >> 2) * _COLUMNS] - track[at] + limit) & _MASK > limit + limit:
                near = 0
        if near:
            for i in range(_STILL_BLOCKS):
                track[first + i * _COLUMNS + _STILL] = 1


@micropython.viper
def run_sums(track: ptr32, first: int, blocks: int, sums: ptr32) -> int:
    end = first + 1
    while end < blocks and track[end * _COLUMNS + _STILL] == track[first * _COLUMNS + _STILL]:
        end += 1
    for column in range(_VERTICAL + 1):
        total = 0
        squares = 0
        for block in range(first, end):
            value = ((track[block * _COLUMNS + column] + _HALF) & _MASK) - _HALF
            total += value
            if column < _VERTICAL:
                squares += value * value >> 14
        if column < _VERTICAL:
            sums[column] = total
            total = squares
        sums[_GAINS + column] = total
    return end


@micropython.viper
def correct(words: object, blocks: int, known: object):
    track = ptr32(words)
    for block in range(blocks):
        at = block * _COLUMNS
        error = int(_dot(words, at, known, 0))
        for axis in range(3):
            value = int(_word(words, at + axis))
            error += (value * value >> 14) * int(_word(known, _GAINS + axis))
        track[at + _VERTICAL] = track[at + _VERTICAL] - (error >> 14)
        gain = _ANGLE_GAIN // (_ANGLE_BASE + (int(_dot(words, at, known, _ABOVE)) >> 14))
        right = int(_dot(words, at, known, _RIGHT)) >> 14
        track[at + _TILT] = (int(_dot(words, at, known, _BEHIND)) >> 14) * gain >> 12
        track[at + _ROLL] = right * gain >> 12


@micropython.viper
def integrate(track: ptr32, first: int, end: int, column: int):
    total = 0
    moving = 0
    for block in range(first, end):
        if track[block * _COLUMNS + _STILL] == 0:
            total += ((track[block * _COLUMNS + column] + _HALF) & _MASK) - _HALF
            moving += 1
    if moving == 0:
        moving = 1
    # The drift goes in whole steps and a remainder, since done * total overflows.
    step = total // moving
    rest = total - step * moving
    running = 0
    owed = 0
    for block in range(first, end):
        at = block * _COLUMNS
        if track[at + _STILL] == 0:
            running += ((track[at + column] + _HALF) & _MASK) - _HALF - step
            owed += rest
            if owed >= moving:
                owed -= moving
                running -= 1
        track[at + column] = running


@micropython.viper
def upsample(track: object, count: int, source: object, series: ptr16) -> int:
    column = int(_word(source, 0))
    gain = int(_word(source, 1))
    at = _SAMPLES - (count >> 2 << 2)
    for i in range(_SAMPLES - count, at):
        series[i] = 0
    total = 0
    last = 0
    for block in range(count >> 2):
        value = int(_word(track, block * _COLUMNS + column)) >> 6
        value = int(_clip(value * gain >> 10, _LIMIT))
        for part in range(1, 5):
            sample = last + ((value - last) * part >> 2)
            series[at] = sample
            total += sample
            at += 1
        last = value
    return total


@micropython.viper
def _scale(value: int, times: int, over: int) -> int:
    """Long multiplication that keeps a quotient and a remainder, so that nothing overflows."""
    sign = value ^ times
    if value < 0:
        value = 0 - value
    if times < 0:
        times = 0 - times
    whole = value // over
    part = value - whole * over
    size = 0
    rest = 0
    bit = 1 << 29
    while bit:
        size += size
        rest += rest
        if rest >= over:
            rest -= over
            size += 1
        if times & bit:
            size += whole
            rest += part
            if rest >= over:
                rest -= over
                size += 1
        bit >>= 1
    if sign < 0:
        return 0 - size
    return size


@micropython.viper
def add_stretch(words: object, sums: object, blocks: int):
    normal = ptr32(words)
    terms = ptr32(sums)
    if normal[_STRETCHES] == _MOST_STRETCHES:
        for at in range(_STRETCHES + 1):
            normal[at] = int(_word(words, at)) >> 1
    normal[_STRETCHES] = normal[_STRETCHES] + 1
    for term in range(_WIDTH):
        mean = int(_word(sums, term)) // (blocks + _HALF_WEIGHT_BLOCKS)
        if term < _ERRORS:
            terms[term] = mean + 8 >> 4
        else:
            terms[term] = int(_clip(mean, _LARGEST_READING))
    for row in range(_ERRORS):
        for column in range(row, _WIDTH):
            at = row * _WIDTH + column
            normal[at] = normal[at] + terms[row] * terms[column]


@micropython.viper
def solve(normal: ptr32, words: object, found: object):
    work = ptr32(words)
    errors = ptr32(found)
    for at in range(_STRETCHES):
        work[at] = normal[at]
    for pivot in range(_ERRORS):
        top = pivot * _WIDTH
        size = work[top + pivot] + _GAIN_RIDGE
        if pivot < _GAINS:
            size += _OFFSET_RIDGE - _GAIN_RIDGE
        work[top + pivot] = size
        for row in range(pivot + 1, _ERRORS):
            for column in range(row, _WIDTH):
                share = _scale(
                    _word(words, top + row), _word(words, top + column), _word(words, top + pivot)
                )
                at = row * _WIDTH + column
                work[at] = work[at] - int(share)
    for done in range(_ERRORS):
        row = _ERRORS - 1 - done
        at = row * _WIDTH
        over = _word(words, at + row)
        error = int(_scale(_word(words, at + _ERRORS), 1024, over))
        for column in range(row + 1, _ERRORS):
            error -= int(_scale(_word(words, at + column), _word(found, column), over))
        errors[row] = int(_clip(error, _LARGEST_ERROR))
