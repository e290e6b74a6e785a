"""Why a score deserves doubt. The bit values are stored in belt logs, so they never change."""

from ..interpreter.runtime import const

TOO_LONG = const(1)
TOO_SHORT = const(2)
CLIPPED = const(4)
TURNED = const(8)
STUMBLE = const(16)
UNFAMILIAR = const(32)
WRONG_DIRECTION = const(64)
NO_REFERENCE = const(128)
SYNTHETIC_MODEL = const(256)

# The flags that repeating the reach can clear.
REPEAT = TOO_LONG | TOO_SHORT | CLIPPED | TURNED | STUMBLE | UNFAMILIAR | WRONG_DIRECTION

# In the order of the bits. As one string they take a board a quarter of the heap.
_NAMES = (
    "too_long too_short clipped turned stumble unfamiliar wrong_direction no_reference "
    "synthetic_model"
)


def names(flags: int) -> list[str]:
    """The name of each flag that is set."""
    return [name for bit, name in enumerate(_NAMES.split()) if flags >> bit & 1]
