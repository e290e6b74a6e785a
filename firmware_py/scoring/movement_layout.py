"""The arrays that movement.py and its kernels agree on."""

from ..interpreter.runtime import const

# Movement is followed in blocks of four frames, or 12.8 a second.
BLOCK = const(4)
# The length of a unit vector.
UNIT = const(1 << 14)

# A track is an array("i") with these columns for each block.
COLUMNS = const(6)
# The first three are UP: the vertical as a unit vector in the sensor's axes.
VERTICAL = const(3)  # Acceleration along it, less 1 g, in eighths of a milli-g.
SPIN = const(4)  # Angular rate about it, in 32nds of a degree a second.
STILL = const(5)  # 1 where the sensor is still.
# `correct` puts these in the place of UP, in 640ths of a degree.
TILT = const(0)
ROLL = const(1)

# Millimetres down, then tenths of a degree: forwards, with the right hip up, and to the left.
PEAKS = ("drop", "tilt", "roll", "turn")
# Each one's column once it is integrated, and the gain in 65,536ths that takes that to its unit.
PEAK_COLUMNS = (VERTICAL, TILT, ROLL, SPIN)
PEAK_GAINS = (-490, 1024, 1024, 1600)

# What `follow` is told, after the vertical at the start.
GYRO_OFFSET = const(3)  # Three, in the unit of SPIN.
HAS_GYRO = const(6)

# What `correct` is told: six errors, then three axes of the standing pose as unit vectors.
ERRORS = const(6)
RIGHT = const(6)
ABOVE = const(9)
BEHIND = const(12)

# The normal equations of the errors: ERRORS rows, each ending with its right-hand side, and then
# how many stretches they hold.
WIDTH = const(7)
STRETCHES = const(42)
