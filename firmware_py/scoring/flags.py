"""Why a score deserves doubt. The bit values are stored in belt logs, so they never change."""

TOO_LONG = 1
TOO_SHORT = 2
CLIPPED = 4
TURNED = 8
STUMBLE = 16
UNFAMILIAR = 32
WRONG_DIRECTION = 64
NO_REFERENCE = 128
SYNTHETIC_MODEL = 256

# The flags that repeating the reach can clear.
REPEAT = TOO_LONG | TOO_SHORT | CLIPPED | TURNED | STUMBLE | UNFAMILIAR | WRONG_DIRECTION

NAMES = (
    "too_long",
    "too_short",
    "clipped",
    "turned",
    "stumble",
    "unfamiliar",
    "wrong_direction",
    "no_reference",
    "synthetic_model",
)


def names(flags: int) -> list[str]:
    """The name of each flag that is set."""
    return [name for bit, name in enumerate(NAMES) if flags >> bit & 1]
