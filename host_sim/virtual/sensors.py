"""The virtual motion sensors, by the names that `sim --chip` gives them."""

from .lsm6 import VirtualLsm6ds3, VirtualLsm6dsox, VirtualPlainLsm6ds3
from .mpu import VirtualMpu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .chip import Motion, VirtualImu

# Each is called with a clock, a motion source and a clock error.
CHIPS: "dict[str, Callable[..., VirtualImu]]" = {
    "mpu6050": VirtualMpu,
    "mpu6500": lambda clock, motion, error: VirtualMpu(clock, motion, error, identity=0x70),
    "lsm6dsox": VirtualLsm6dsox,
    "lsm6ds3": VirtualLsm6ds3,
    "lsm6ds3-plain": VirtualPlainLsm6ds3,
    "unknown": lambda clock, motion, error: VirtualMpu(clock, motion, error, identity=0x75),
}


def make_sensor(parts: dict, clock: "Callable[[], int]", motion: "Motion") -> "VirtualImu":
    """The sensor of `parts`, which gives its `chip`, `clock_error`, `gains` and `offsets`."""
    sensor = CHIPS[parts["chip"]](clock, motion, parts["clock_error"])
    sensor.gains, sensor.offsets = parts["gains"], parts["offsets"]
    return sensor
