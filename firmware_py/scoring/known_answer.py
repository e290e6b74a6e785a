"""The test that fast scoring kernels must pass at every boot. It is unloaded afterwards."""

from array import array
from hashlib import sha256

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The start of what digest() returns for the plain kernels.
EXPECTED = b"\x40\xc7\xc0\x31\xb9\x74\xca\x11"


def digest(kernels: "Any") -> bytes:
    """A hash of all that the kernels make of one reach: faint, then loud, then saturated."""
    frames = array("h", bytes(2 * 6 * 130))
    noise = 1
    for i in range(6 * 130):
        noise = noise * 75 % 65537
        level = (noise % 7 - 3) * (1 if i < 240 else 90) + (0 if i < 420 else (520 - i) * 14)
        frames[i] = max(-2000, min(level, 2000))
    series = array("h", bytes(2 * 650))
    values = array("i", bytes(4 * 22 * 18))
    seen = sha256()
    for kind, reference in ((7, 9), (8, -40), (1, 2500)):
        seen.update(b"%d" % kernels.channel(frames, 130, kind, series))
        kernels.normalise(series, 130, reference)
        seen.update(series)
        kernels.features(series, values)
        seen.update(values)
    out = array("b", bytes(22 * 18))
    kernels.squash(values, array("i", (22 * 18, 1, 0, 1, 3, 8540, -80000, 110000, 87)), out)
    seen.update(out)
    seen.update(b"%d" % kernels.outline(frames, 130, values))
    seen.update(values)
    return seen.digest()


def passes(kernels: "Any") -> bool:
    return digest(kernels).startswith(EXPECTED)
