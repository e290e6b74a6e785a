"""The virtual motion sensors, by the names that `sim --chip` gives them."""

from . import lsm6, mpu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .chip import Motion, VirtualImu

_LSM6 = {
    "lsm6dsox": lsm6.VirtualLsm6dsox,
    "lsm6ds3": lsm6.VirtualLsm6ds3,
    "lsm6ds3-plain": lsm6.VirtualPlainLsm6ds3,
}
_MPU_IDENTITIES = {"mpu6050": 0x68, "mpu6500": 0x70, "unknown": 0x75}


def make_sensor(parts: dict, clock: "Callable[[], int]", motion: "Motion") -> "VirtualImu":
    """`parts` gives its `chip`, `clock_error`, `gains` and `offsets`."""
    name, clock_error = parts["chip"], parts["clock_error"]
    sensor: "VirtualImu"
    if name in _LSM6:
        sensor = _LSM6[name](clock, motion, clock_error)
    else:
        sensor = mpu.VirtualMpu(clock, motion, clock_error, _MPU_IDENTITIES[name])
    sensor.gains, sensor.offsets = parts["gains"], parts["offsets"]
    return sensor
