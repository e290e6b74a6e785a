"""The doctor's checks of the motion sensor: its identity, rate, offsets, noise and axes."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...firmware_py.drivers.axes import parse_axes
from ...firmware_py.drivers.config import Config
from ...firmware_py.frame import AXES, GYRO_PER_DPS
from ..in_memory import InMemory
from .check import Ask, Check, judged

Vector = NDArray[np.float64]

_FRAMES = 64
# Each is a little beyond what an MPU-6050's datasheet allows.
_RATE_PERCENT = 6
_GRAVITY_MG = 150
_GYRO_OFFSET_DPS = 25
# Several times a cheap chip's own noise, and less than any loose mounting gives.
_NOISE_MG, _NOISE_DPS = 15, 1.5
# An axis points up if it feels this much of gravity, and a tip must move this much to another.
_UPRIGHT_MG, _TIPPED_MG = 800, 300

_SUPPORTED = "fit an MPU-6050, MPU-6500, MPU-9250, LSM6DSOX or LSM6DS3"
_MENDS = {
    "SensorAbsent": "mend the bus first; then check the sensor's own four wires",
    "SensorUnknown": f"its registers are not known: {_SUPPORTED}",
    "SensorStuck": "switch it off and on; if it stays so, replace it",
}
_LOOSE = "solder its wires, keep them short, and check its supply"


def checks(probe: InMemory, config: Config, ask: Ask) -> Iterator[Check]:
    ask("Lay the belt down, and leave it still. Ready?")
    chip = probe.call("open_sensor")
    values = chip["text"] if "error" in chip else probe.call("sample", _FRAMES)
    if isinstance(values, str):
        yield Check("sensor", False, values, _MENDS.get(chip.get("error"), _LOOSE))
        for name in ("rate", "offsets", "noise", "axes"):
            yield Check(name, None, "it needs a working sensor")
        return
    yield Check("sensor", True, f"{chip['name']} at {chip['address']:#04x}")

    rate_hz = chip["rate_millihz"] / 1000
    percent = 100 * (rate_hz * chip["period_us"] / 1e6 - 1)
    found = f"{rate_hz:.2f} Hz, {percent:+.1f} % from nominal"
    yield judged("rate", abs(percent) <= _RATE_PERCENT, found, "its clock is off: replace it")

    accel_mg, gyro = np.hsplit(np.reshape(values, (-1, AXES)), 2)
    gyro_dps = gyro / GYRO_PER_DPS
    gravity_mg, offsets_dps = np.linalg.norm(accel_mg.mean(axis=0)), gyro_dps.mean(axis=0)
    yield judged(
        "offsets",
        abs(gravity_mg - 1000) <= _GRAVITY_MG and abs(offsets_dps).max() <= _GYRO_OFFSET_DPS,
        f"gravity reads {gravity_mg:,.0f} mg; the gyroscope {_listed(offsets_dps)} deg/s",
        "if it lay still, it is outside its datasheet: replace it",
    )
    noise_mg, noise_dps = accel_mg.std(axis=0), gyro_dps.std(axis=0)
    yield judged(
        "noise",
        noise_mg.max() <= _NOISE_MG and noise_dps.max() <= _NOISE_DPS,
        f"{_listed(noise_mg)} mg; {_listed(noise_dps)} deg/s",
        "try again with the belt lying still; if it was, fix the sensor firmly or replace it",
    )
    yield _axes(probe, config.axes, accel_mg.mean(axis=0), ask)


def _axes(probe: InMemory, setting: str, lying_mg: Vector, ask: Ask) -> Check:
    """Gravity shows which way is up, and tipping the belt forward shows which way is back."""
    poses = []
    for question in (
        "Hold the belt upright, as it sits on a back. Ready?",
        "Now tip its top well forward, as if the wearer bowed. Ready?",
    ):
        if not ask(question):
            lying = _name(_nearest(lying_mg))
            found = f'the setting is "{setting}"; as it lies, the chip\'s {lying} is up'
            return Check("axes", None, found, "run `reachbelt doctor --ask` to try them")
        if isinstance(values := probe.call("sample", _FRAMES // 4), str):
            return Check("axes", False, values, _LOOSE)
        poses.append(np.reshape(values, (-1, AXES))[:, :3].mean(axis=0))
    up = _nearest(poses[0])
    tipped_mg = (poses[1] - poses[0]) * (up == 0)
    if poses[0] @ up < _UPRIGHT_MG or abs(tipped_mg).max() < _TIPPED_MG:
        return Check("axes", None, "the belt was not upright and then tipped", "try again")
    back = _nearest(tipped_mg)
    found = ",".join(_name(axis) for axis in (np.cross(up, back), up, back))
    return judged(
        "axes",
        parse_axes(found) == parse_axes(setting),
        f'mounted as "{found}", and set to "{setting}"',
        f'set "axes": "{found}" in config.json, and give it to `reachbelt flash --config`',
    )


def _nearest(vector: Vector) -> Vector:
    """The unit vector along the chip's axis that lies nearest."""
    unit: Vector = np.eye(3)[abs(vector).argmax()] * np.sign(vector)
    return unit


def _name(axis: Vector) -> str:
    return ("-" if axis.sum() < 0 else "") + "xyz"[abs(axis).argmax()]


def _listed(values: Vector) -> str:
    return ", ".join(f"{value:z.1f}" for value in values)
