"""The one grid that every sensor passes through.

A frame is six int16 values: acceleration x, y, z in milli-g, then angular rate x, y, z in
eighths of a degree a second. y is up, z points backwards and x to the wearer's right. An
excursion is an `array("h")` of frames, one after another.
"""

RATE_HZ = 51.2
RATE_MILLIHZ = 51200
AXES = 6

# The model sees the last MAX_SAMPLES frames of a longer excursion.
MAX_SAMPLES = 650

# The sensors run at 2 g and 500 degrees a second; files are clipped to the same range.
ACCEL_LIMIT_MG = 2000
GYRO_PER_DPS = 8
GYRO_LIMIT = 4000

# The directions of the Y Balance Test, in the order that the belt asks for them.
DIRECTIONS = ("anterior", "posteromedial", "posterolateral")
