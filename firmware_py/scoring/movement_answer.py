"""The test that fast movement kernels must pass at every boot. It is unloaded afterwards."""

from array import array
from hashlib import sha256

from .movement_layout import BLOCK, COLUMNS, HAS_GYRO, SPIN, STRETCHES, VERTICAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The start of what digest() returns for the plain kernels.
EXPECTED = b"\x2c\x22\x6d\xeb\x2a\xd0\x8c\xe6"


def digest(kernels: "Any") -> bytes:
    """A hash of all that the kernels make of a reach that starts still and ends violently."""
    count = 62
    blocks = count // BLOCK
    frames = array("h", (30, 950, -310, 9, -7, 4) * 42)
    frames.extend(array("h", [i * i * 89 % 4001 - 2000 for i in range(6 * 20)]))
    track, sums = array("i", bytes(4 * COLUMNS * blocks)), array("i", bytes(4 * 7))
    series = array("h", bytes(2 * 650))
    start = array("i", (490, 15560, -5080, 30, -20, 10, 0))
    known = array("i", (99, -4000, 7, -60, 300, 2) + (9000, -9000, 9000, 0, 16000, -3000, 1, 2, -9))
    seen = sha256(b"%d" % kernels.totals(frames, count, sums))
    for has_gyro in (0, 1):
        start[HAS_GYRO] = has_gyro
        kernels.follow(frames, count, start, track)
        seen.update(track)
    kernels.mark_still(track, blocks, array("i", (-900, 900, 160)))
    seen.update(sums)
    seen.update(b"%d" % kernels.run_sums(track, 1, blocks, sums))
    seen.update(sums)
    normal, work = (array("i", bytes(4 * (STRETCHES + 1))) for _ in range(2))
    kernels.add_stretch(normal, sums, 3)
    normal[STRETCHES] = 240  # Full, so that the next stretch halves it.
    kernels.add_stretch(
        normal, array("i", (99999, 654321, -321000, 7777, 500000, 123456, -9000)), 45
    )
    kernels.solve(normal, work, known)
    kernels.correct(track, blocks, known)
    for column in (VERTICAL, VERTICAL, SPIN):
        kernels.integrate(track, 1, blocks, column)
    kernels.extremes(track, blocks, VERTICAL, sums)
    total = kernels.upsample(track, count, array("i", (VERTICAL, -1200)), series)
    seen.update(b"%d" % total)
    for buffer in (track, sums, series, known):
        seen.update(buffer)
    return seen.digest()


def passes(kernels: "Any") -> bool:
    return digest(kernels).startswith(EXPECTED)
