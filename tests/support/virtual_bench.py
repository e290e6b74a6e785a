"""A driver wired to a virtual chip, on a clock that the test turns."""

import json
from array import array

import numpy as np
import pytest

from reachbelt.firmware_py.drivers.imu import open_imu
from reachbelt.host_sim.targets import unix
from reachbelt.host_sim.virtual.i2c import VirtualI2C
from reachbelt.host_sim.virtual.lsm6 import VirtualLsm6ds3, VirtualLsm6dsox, VirtualPlainLsm6ds3
from reachbelt.host_sim.virtual.mpu import VirtualMpu
from reachbelt.toolchain.sources import FIRMWARE

CHIPS = {
    "MPU-6050": VirtualMpu,
    "MPU-6500": lambda *given, **named: VirtualMpu(*given, identity=0x70, **named),
    "LSM6DSOX": VirtualLsm6dsox,
    "LSM6DS3TR-C": VirtualLsm6ds3,
    "LSM6DS3": VirtualPlainLsm6ds3,
}
# Six different values, so that a slip of one byte or one axis shows.
POSTURE = (120, 800, -560, 300, -900, 1500)
WRAP = 1 << 30


class Clock:
    """MicroPython's `time`, with ticks that wrap one second after the start."""

    def __init__(self):
        self.us = 0

    def __call__(self):
        return self.us

    def sleep_us(self, us):
        self.us += us

    def sleep_ms(self, ms):
        self.us += 1000 * ms

    def ticks_us(self):
        return (self.us - 1_000_000) % WRAP

    def ticks_diff(self, later, earlier):
        return (later - earlier + WRAP // 2) % WRAP - WRAP // 2


class Bench:
    def __init__(self, name="MPU-6050", motion=lambda _: POSTURE, **options):
        self.clock = Clock()
        self.chip = CHIPS[name](self.clock, motion, **options)
        self.i2c = VirtualI2C([self.chip], self.clock.sleep_us)
        self.frames = []

    def open(self, axes="x,y,z"):
        self.imu = open_imu(self.i2c, axes, self.clock)
        return self

    def run(self, seconds, every_ms=50, room=400):
        """Poll for a while. Returns the new frames; `frames` keeps them even after an error."""
        buffer = array("h", bytes(12 * room))
        first = len(self.frames)
        end = self.clock.us + seconds * 1e6
        while self.clock.us < end:
            self.clock.sleep_ms(every_ms)
            count = self.imu.read(buffer)
            self.frames += np.reshape(buffer[: 6 * count], (-1, 6)).tolist()
        return np.array(self.frames[first:]).reshape(-1, 6)


def on_micropython(script, **files):
    """Run a script on the Unix port, where the virtual chips import as the package `virtual`."""
    if not unix.available():
        pytest.skip("MicroPython's Unix port is not installed")
    folder = FIRMWARE.parent / "host_sim" / "virtual"
    names = ("__init__", "chip", "i2c", "lsm6", "mpu", "oled")
    files |= {f"virtual/{name}.py": (folder / f"{name}.py").read_bytes() for name in names}
    return json.loads(unix.UnixTarget(timeout_s=120).run(script, files))
