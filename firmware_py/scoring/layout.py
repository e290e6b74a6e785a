"""The sizes and orders that the kernels, the scorer and the host's trainer agree on."""

WINDOW = 102
HOP = 26
WINDOWS = 22
# 650 - WINDOW - 21 * HOP: the last window ends on the last sample.
FIRST_WINDOW = 2

# Normalised samples are clipped to this, so that a window's energy fits in 31 bits.
SAMPLE_LIMIT = 4095
FEATURE_COUNT = 18
PEAK_RADIUS = 10
MAX_LAG = 34

# Channels 0 to 5 are the frame's axes.
ACCEL_MAG = 6
GYRO_MAG = 7
HEIGHT = 8
CHANNELS = (
    "accel_x",
    "accel_y",
    "accel_z",
    "gyro_x",
    "gyro_y",
    "gyro_z",
    "accel_mag",
    "gyro_mag",
    "height",
)

# An outline holds OUTLINE_FIELDS numbers for each axis. The first PARTS are means of equal parts.
PARTS = 6
LOWEST = 6
HIGHEST = 7
LARGEST_STEP = 8
ROUGHNESS = 9
OUTLINE_FIELDS = 10
OUTLINE_SIZE = 60
