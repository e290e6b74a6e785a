"""A gyroscope's unit: stated, given or documented, and held to the way that gravity turns."""

import numpy as np

from ...common.errors import InputError
from ..formats.sensors import Signal
from ..formats.streams import Stream, at_times
from ..formats.text import quoted
from ..formats.units import DPS, RADS, Unit
from . import scales
from .scales import UnsettledGyro


def gyro_unit(
    signal: Signal, gyro: Stream, accel: Stream, given: Unit | None, belt: bool, notes: list[str]
) -> tuple[Unit, bool]:
    """The unit, and whether only the movement showed it."""
    stated = signal.triple.name.unit
    stated = stated if stated and stated.kind != "time" else None
    if accel.unit and accel.unit.counted and not given and _is_whole(gyro):
        raise scales.raw_counts(signal.where)
    if given and given.counted and (_is_whole(gyro) or not stated):
        gain = _gain(gyro, accel, scales.CLEAR_TURN)
        if gain and not scales.gain_fits(gain, given):
            raise InputError(
                f"{signal.where}: the way that gravity turns shows about {1 / gain:.3g} counts per "
                f"deg/s, not {1 / given.scale:.3g}; correct --counts, or the sample rate"
            )
        return given, False
    if stated and (belt or stated is given or stated.kind == "counts"):
        return stated, False
    if stated and given:
        unit = given if _measure(signal, gyro, accel) is given else stated
        notes.append(f"the file and --units disagree; angular rate taken as {unit.name}")
        return unit, False
    told = stated or given or next(iter(signal.documented_units("gyro")), None)
    if not told:
        return _infer(signal, gyro, accel, notes), True
    # Most files are settled by their size alone, which is far quicker to judge.
    settled = scales.gyro_unit_by_size(gyro.values) is told and not _is_whole(gyro)
    gain = _gain(gyro, accel, scales.CLEAR_TURN) if told in (DPS, RADS) and not settled else None
    if gain and (seen := scales.gyro_unit_by_gain(gain)) and seen is not told:
        raise InputError(
            f"{signal.where}: the way that gravity turns shows angular rate in {seen.name}, "
            f"not {told.name}; if so, give --units {seen.name}"
        )
    if gain and gain < scales.COUNTS_GAIN and _is_whole(gyro):
        raise scales.raw_counts(signal.where)
    if signal.format and not (stated or given):
        notes.append(
            f"angular rate has no unit; taken as {told.name}, as {signal.format.name} writes"
        )
    return told, False


def _gain(gyro: Stream, accel: Stream, least_turn: float) -> float | None:
    if not accel.rate_hz:
        return None
    # The stretch around the briskest turn, since a long recording may begin at rest.
    middle = np.searchsorted(accel.times, gyro.times[abs(gyro.values).sum(axis=1).argmax()])
    first = max(0, int(middle) - scales.JUDGED_SAMPLES // 2)
    rows = slice(first, first + scales.JUDGED_SAMPLES)
    turning = at_times(gyro, accel.times[rows])
    return scales.gyro_gain(accel.values[rows], turning, accel.rate_hz, least_turn)


def _measure(signal: Signal, gyro: Stream, accel: Stream) -> Unit | None:
    gain = _gain(gyro, accel, scales.LEAST_TURN)
    if gain and gain < scales.COUNTS_GAIN and _is_whole(gyro):
        raise scales.raw_counts(signal.where)
    if gain:
        return scales.gyro_unit_by_gain(gain)
    return None if _is_whole(gyro) else scales.gyro_unit_by_size(gyro.values)


def _infer(signal: Signal, gyro: Stream, accel: Stream, notes: list[str]) -> Unit:
    unit_text = signal.triple.name.unit_text
    if unit := None if unit_text else _measure(signal, gyro, accel):
        notes.append(f"angular rate has no unit; taken as {unit.name}, from the movement")
        return unit
    cause = f"the unit {quoted(unit_text)} is unknown" if unit_text else "no unit is stated"
    plausible = [DPS] if scales.gyro_unit_by_size(gyro.values) else [DPS, RADS]
    mends = [f"--units {unit.name}" for unit in plausible] + ["--counts"] * _is_whole(gyro)
    raise UnsettledGyro(
        f"{signal.where}: {cause}, and the movement does not settle it; "
        f"give {' or '.join(mends)}" + ", and --rate" * (not accel.rate_hz),
        signal.headed.layout.titles,
    )


def _is_whole(stream: Stream) -> bool:
    return np.array_equal(stream.values, np.rint(stream.values))
