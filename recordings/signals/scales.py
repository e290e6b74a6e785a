"""The unit that the data bear out: gravity is 1 g, and the gyroscope must explain its turning."""

import numpy as np

from ...common.errors import InputError
from ..formats.units import COUNTS, DPS, MG, MS2, RADS, G, Unit
from ..grid import GRAVITY_MS2, Floats

JUDGED_SAMPLES = 20_000
# The median size of the acceleration, in g. Shaking raises it; only free fall lowers it.
STATED_G = (0.6, 3.0)
INFERRED_G = {MS2: (0.8, 1.6), G: (0.8, 1.6), MG: (0.92, 1.1)}
# In rad/s these would be 460 and 2,300 degrees a second, which no gyroscope on a body reads.
MOST_RMS_RADS, MOST_RADS = 8.0, 40.0
MOST_DPS = 4500.0
TURN_S = 0.5
# A change in gravity's direction, in radians, that stands clear of sensor noise.
LEAST_TURN = 0.02


class NotGravity(InputError):
    """The columns hold something else than acceleration with gravity, in a physical unit."""


class UnsettledGyro(InputError):
    """`titles` identifies the form of the file, so that others of that form can settle it."""

    def __init__(self, message: str, titles: tuple[str, ...]) -> None:
        super().__init__(message)
        self.titles = titles


def raw_counts(where: str) -> NotGravity:
    return NotGravity(
        f"{where}: raw counts, not calibrated values; export calibrated data in physical units"
    )


def accel_unit(
    values: Floats, stated: Unit | None, given: Unit | None, suspect: bool, where: str
) -> Unit:
    """`suspect` columns have a name that may mean that gravity was removed."""
    if stated is COUNTS:
        raise raw_counts(where)
    values = values[:: len(values) // JUDGED_SAMPLES + 1]
    sizes = np.sort(np.sqrt(np.einsum("ij,ij->i", values, values)))
    low, median, high = sizes[[len(sizes) // 4, len(sizes) // 2, 3 * len(sizes) // 4]]
    # Gravity keeps the size steady, or the direction. Movement alone does neither.
    steady = high - low < 0.25 * median or np.linalg.norm(values.mean(axis=0)) > 0.7 * median

    def fits(unit: Unit, least: float, most: float) -> bool:
        return bool(least < median * unit.scale / GRAVITY_MS2 < most)

    told = [unit for unit in (stated, given) if unit]
    for unit in told:
        if fits(unit, *STATED_G) and (steady or not suspect):
            return unit
    found = next((u for u, span in INFERRED_G.items() if steady and fits(u, *span)), None)
    whole = median > 30 and np.array_equal(values, np.rint(values))
    # An analogue sensor's counts lie around the middle of its converter's range.
    if whole and not told and (found is None or values.min() > 300):
        raise raw_counts(where)
    if found and not told:
        return found
    size = f"the acceleration's usual size is {median:.3g}"
    if found and not suspect:
        raise NotGravity(
            f"{where}: {size}, which is gravity in {found.name} but not in {told[-1].name}; "
            f"if so, give --units {found.name}"
        )
    if whole and not any(median * unit.scale < GRAVITY_MS2 for unit in told):
        raise raw_counts(where)
    if suspect or median * (told[-1].scale if told else 1) < STATED_G[0] * GRAVITY_MS2:
        raise NotGravity(
            f"{where}: gravity has been removed ({size}); export the acceleration with gravity"
            + ("" if told or suspect else ", or give --units if it is there")
        )
    raise NotGravity(
        f"{where}: {size}, which is not gravity in {told[-1].name if told else 'g, mg or m/s2'}; "
        "export calibrated values rather than raw counts, or give --units"
    )


def check_gyro(values: Floats, unit: Unit, where: str) -> None:
    if unit is COUNTS:
        raise raw_counts(where)
    peak = _peak(values) * unit.scale
    if peak > MOST_DPS:
        raise InputError(
            f"{where}: in {unit.name} the gyroscope reads {peak:,.0f} degrees a second; export "
            "calibrated values rather than raw counts, or correct the unit"
        )


def gyro_unit_by_size(values: Floats) -> Unit | None:
    rms = np.sqrt(3 * np.mean(np.square(values[:JUDGED_SAMPLES])))
    return DPS if rms > MOST_RMS_RADS or _peak(values) > MOST_RADS else None


def gyro_gain(accel: Floats, gyro: Floats, rate_hz: float) -> float | None:
    """The degrees a second in one of the gyroscope's units, if tilting shows it.

    Gravity's direction u changes as du/dt = u x w, so the two sides are compared.
    """
    lag = max(2, round(TURN_S * rate_hz))
    if len(accel) < 2 * lag + 2:
        return None
    up = accel / np.maximum(np.linalg.norm(accel, axis=1, keepdims=True), 1e-9)
    predicted = np.cumsum(np.cross(up, gyro), axis=0) / rate_hz

    def change(series: Floats) -> Floats:
        """Between the means of neighbouring stretches, in which shaking cancels."""
        total = np.cumsum(series, axis=0)
        means = (total[lag:] - total[:-lag]) / lag
        return means[lag:] - means[:-lag]

    seen, expected = change(up), change(predicted)
    if abs(seen).max() < LEAST_TURN:
        return None
    # A gyroscope's bias would add a constant.
    seen, expected = ((part - part.mean(axis=0)).ravel() for part in (seen, expected))
    if not seen @ expected > 0.6 * np.linalg.norm(seen) * np.linalg.norm(expected):
        return None
    return float(np.degrees(seen @ expected / (expected @ expected)))


def gyro_unit_by_gain(gain: float) -> Unit | None:
    return next((unit for unit in (DPS, RADS) if 0.4 < gain / unit.scale < 2.5), None)


def _peak(values: Floats) -> float:
    """The largest size but for a few, since one damaged row says nothing of the unit."""
    sizes = abs(values[:: len(values) // JUDGED_SAMPLES + 1]).ravel()
    rank = len(sizes) - 1 - len(sizes) // 200
    return float(np.partition(sizes, rank)[rank])
