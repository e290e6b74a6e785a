"""The sizes and orders that the kernels, the scorer and the host's trainer agree on."""

from ..interpreter.runtime import const

WINDOW = const(102)
HOP = const(26)
WINDOWS = const(22)
# 650 - WINDOW - 21 * HOP: the last window ends on the last sample.
FIRST_WINDOW = const(2)

# Normalised samples are clipped to this, so that a window's energy fits in 31 bits.
SAMPLE_LIMIT = const(4095)
FEATURE_COUNT = const(18)
PEAK_RADIUS = const(10)
MAX_LAG = const(34)

# Channels 0 to 5 are the frame's axes. Those from DROP on come from movement.py.
ACCEL_MAG = const(6)
GYRO_MAG = const(7)
RAW_HEIGHT = const(8)
DROP = const(9)
HEIGHT = const(13)
CHANNELS = (
    "accel_x",
    "accel_y",
    "accel_z",
    "gyro_x",
    "gyro_y",
    "gyro_z",
    "accel_mag",
    "gyro_mag",
    "raw_height",
    "drop",
    "tilt",
    "roll",
    "turn",
    "height",
)
# `height` is the drop upwards, in steps of 0.958 mm.
HEIGHT_THOUSANDTHS = const(-1044)

# An outline holds OUTLINE_FIELDS numbers for each axis. The first PARTS are means of equal parts.
PARTS = const(6)
LOWEST = const(6)
HIGHEST = const(7)
LARGEST_STEP = const(8)
ROUGHNESS = const(9)
OUTLINE_FIELDS = const(10)
OUTLINE_SIZE = const(60)
