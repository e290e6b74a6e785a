"""From a file's axes to the belt's: x to the wearer's right, y up and z backwards."""

import numpy as np

from ...common.errors import InputError
from ...firmware_py.drivers.axes import parse_axes
from ...firmware_py.frame import RATE_HZ
from ..excursion import Frames
from ..formats.text import quoted
from ..grid import Floats

UPRIGHT = np.array([0.0, 1.0, 0.0])
ENDS_S = 0.3
LONG_S = 20
MOST_TILT_DEG = 72
LEAN_BACK_DEG = 15
HANDLED_DEG = 80
# For each axis that may point up, the mounting that keeps z backwards where it can.
EXAMPLES = {
    "x": "-y,x,z",
    "-x": "y,-x,z",
    "y": "x,y,z",
    "-y": "-x,-y,z",
    "z": "x,z,-y",
    "-z": "x,-z,y",
}


def rotation(axes: str) -> Floats:
    """The matrix that turns rows of the file's x, y and z into the belt's."""
    try:
        parsed = parse_axes(axes.replace("−", "-").replace(";", ",").strip("'"))
    except ValueError as error:
        cause = str(error).replace("chip axes", "file's axes")
        raise InputError(f"axes {quoted(axes)}: {cause}") from error
    matrix = np.zeros((3, 3))
    for column, (axis, sign) in enumerate(parsed):
        matrix[axis, column] = sign
    return matrix


def strongest_axis(vector: Floats) -> str:
    axis = int(abs(vector).argmax())
    return "-" * int(vector[axis] < 0) + "xyz"[axis]


def up_axis(frames: Frames, axes: str | None = None) -> str:
    """The file's axis that points up, in frames that were turned by `axes`."""
    up = _up_direction(frames)
    return strongest_axis(rotation(axes) @ up if axes else up)


def mounting_fault(frames: Frames, axes: str | None, maybe_apple: bool = False) -> str:
    """Why y cannot be up in these frames, or nothing if it can."""
    if up_axis(frames) == "y":
        return ""
    up = up_axis(frames, axes)
    as_written = frames[:, :3] @ rotation(axes or "x,y,z").T
    example_works = up_axis((as_written @ rotation(EXAMPLES[up])).astype(np.int16)) == "y"
    mend = "give the axes that point right, up and backwards"
    mend += f", such as --axes={EXAMPLES[up]}" if example_works else " as --axes"
    if maybe_apple:
        # Turning the axes would hide Apple's sign, and leave the movement mirrored.
        mend = f"if an iPhone or Apple Watch recorded it, give --sign apple; if not, {mend}"
    cause = f"--axes {axes} says otherwise" if axes else "y should"
    return f"its {up} axis points up, where {cause}; {mend}"


def _up_direction(frames: Frames) -> Floats:
    """A vector that points up, which is y wherever y can be.

    A deep reach tilts the pelvis past 45 degrees, so it is enough to start or end upright.
    """
    accel, ends = frames[:, :3], round(ENDS_S * RATE_HZ)
    mean = accel.sum(axis=0, dtype=float)
    first, last = accel[:ends].sum(axis=0, dtype=float), accel[-ends:].sum(axis=0, dtype=float)
    poses = {strongest_axis(first), strongest_axis(last)}
    # No reach is spent so far from where it starts and ends: the phone was in a hand there.
    usual, rest = np.median(accel, axis=0), first + last
    sizes = np.linalg.norm(usual) * np.linalg.norm(rest)
    if usual @ rest < np.cos(np.radians(HANDLED_DEG)) * sizes:
        return usual
    # A long recording may start and end on a table; a reach starts and ends standing.
    resting = rest if len(poses) == 1 and len(frames) < LONG_S * RATE_HZ else mean
    if strongest_axis(resting) == "y" or ("y" in poses and mean[1] > 0.25 * np.linalg.norm(mean)):
        return UPRIGHT
    # A hollow back tilts a belt far forwards. It is told from z being up by which way it leans.
    rest_deg, mean_deg = (np.degrees(np.arctan2(v[2], v[1])) for v in (rest, mean))
    if poses <= {"y", "z"} and rest_deg < min(MOST_TILT_DEG, mean_deg + LEAN_BACK_DEG):
        return UPRIGHT
    return resting
