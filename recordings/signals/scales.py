"""The unit that the data bear out: gravity is 1 g, and the gyroscope must explain its turning."""

from collections.abc import Sequence

import numpy as np

from ...common.errors import InputError
from ..formats.units import COUNTS, DPS, FTS2, MG, MS2, RADS, G, Unit
from ..grid import GRAVITY_MS2, Floats

JUDGED_SAMPLES = 20_000
# The median size of the acceleration, in g. Shaking raises it; only free fall lowers it.
STATED_G = (0.6, 3.0)
INFERRED_G = {MS2: (0.8, 1.6), G: (0.8, 1.6), MG: (0.87, 1.14)}
# A size that hardly varies is gravity's. A cheap sensor's gain and offsets move it by 11 %.
RESTING_G = (0.8, 1.25)
# In rad/s these would be 460 and 2,300 degrees a second, which no gyroscope on a body reads.
MOST_RMS_RADS, MOST_RADS = 8.0, 40.0
MOST_DPS = 4500.0
RESTING_SAMPLES = 50
# With fewer degrees a second than this in a unit, whole numbers are raw counts.
COUNTS_GAIN = 0.4
TURN_S = 0.5
# A change in gravity's direction, in radians, that stands clear of sensor noise.
LEAST_TURN = 0.02
# One so large that it may overrule a stated unit, since sway cannot make it.
CLEAR_TURN = 0.1


class NotGravity(InputError):
    """The columns hold something else than acceleration with gravity, in a physical unit."""


class UnsettledGyro(InputError):
    """`titles` identifies the form of the file, so that others of that form can settle it."""

    def __init__(self, message: str, titles: tuple[str, ...]) -> None:
        super().__init__(message)
        self.titles = titles


def raw_counts(where: str, example: str = "N/g,N/dps") -> NotGravity:
    mend = f", or give the datasheet's counts to the unit, like --counts {example}" * bool(example)
    return NotGravity(f"{where}: raw counts, not calibrated values; export calibrated data{mend}")


def accel_unit(
    values: Floats,
    stated: Unit | None,
    given: Unit | None,
    suspect: bool,
    where: str,
    documented: Sequence[Unit] = (),
) -> Unit:
    """The unit that is `stated` in the file, `given` by the user or `documented` by the maker.

    Any of them must make gravity 1 g. `suspect` columns have a name that may mean that gravity
    was removed.
    """
    values = values[:: len(values) // JUDGED_SAMPLES + 1]
    sizes = np.sort(np.sqrt(np.einsum("ij,ij->i", values, values)))
    low, median, high = sizes[[len(sizes) // 4, len(sizes) // 2, 3 * len(sizes) // 4]]
    # Gravity keeps the size steady, or the direction. Movement alone does neither.
    steady = high - low < 0.25 * median or np.linalg.norm(values.mean(axis=0)) > 0.7 * median
    # A few samples may all come from one moment of a brisk movement.
    resting = high - low < 0.1 * median and len(values) > RESTING_SAMPLES

    def fits(unit: Unit, least: float, most: float) -> bool:
        return bool(least < median * unit.scale / GRAVITY_MS2 < most)

    if stated is COUNTS and not (given and given.counted):
        raise raw_counts(where, _counts_example(values, median))
    told = [unit for unit in (stated, given) if unit and unit is not COUNTS]
    for unit in told or documented:
        # Movement alone, in m/s², is about as large as gravity in g.
        doubtful = suspect or (unit is G and unit is not stated and unit not in documented)
        if fits(unit, *(RESTING_G if resting else STATED_G)) and (steady or not doubtful):
            return unit
    found = next((u for u, span in INFERRED_G.items() if steady and fits(u, *span)), None)
    whole = median > 30 and np.array_equal(values, np.rint(values))
    # An analogue sensor's counts lie around the middle of its converter's range.
    if whole and not told and (found is None or values.min() > 300):
        raise raw_counts(where, _counts_example(values, median))
    if found and not told and not (suspect and documented):
        return found
    size = f"the acceleration's usual size is {median:.4g}"
    if found and told and not suspect:
        raise NotGravity(
            f"{where}: {size}, which is gravity in {found.name} but not in {told[-1].name}; "
            f"if so, give --units {found.name}"
        )
    if whole and given and given.counted:
        raise NotGravity(f"{where}: {size}, which is not gravity in {given.name}; correct --counts")
    if whole and not any(median * unit.scale < GRAVITY_MS2 for unit in told):
        raise raw_counts(where, _counts_example(values, median))
    # A sensor that was read at the wrong range shows a steady half or quarter of gravity.
    least_g = 0.2 if resting else STATED_G[0]
    small = median * (told[-1].scale if told else 1) < least_g * GRAVITY_MS2
    if suspect or small or (not steady and median < GRAVITY_MS2):
        raise NotGravity(
            f"{where}: gravity has been removed ({size}); export the acceleration with gravity"
        )
    mend = "give --units ft/s2" if steady and fits(FTS2, *RESTING_G) else "export calibrated values"
    raise NotGravity(
        f"{where}: {size}, which is not gravity in {told[-1].name if told else 'g, mg or m/s2'}; "
        + mend
    )


def _counts_example(values: Floats, median: float) -> str:
    """The `--counts` to suggest, or nothing if the counts lie around an offset."""
    middle = np.median(values, axis=0)
    if middle.min() > max(0, middle.max() / 2) or median < 1:
        return ""
    power = 2 ** round(np.log2(median))
    return f"{power if abs(median / power - 1) < 0.14 else 'N'}/g,N/dps"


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


def gyro_gain(
    accel: Floats, gyro: Floats, rate_hz: float, least_turn: float = LEAST_TURN
) -> float | None:
    """The degrees a second in one of the gyroscope's units, if tilting shows it.

    Gravity's direction u changes as du/dt = u x w, so the two sides are compared.
    """
    lag = max(2, round(TURN_S * rate_hz))
    if len(accel) < 2 * lag + 2:
        return None
    up = accel / np.maximum(np.linalg.norm(accel, axis=1, keepdims=True), 1e-9)

    def change(series: Floats) -> Floats:
        """Between the means of neighbouring stretches, in which shaking cancels."""
        total = np.cumsum(series, axis=0)
        means = (total[lag:] - total[:-lag]) / lag
        return means[lag:] - means[:-lag]

    seen = change(up)
    if abs(seen).max() < least_turn:
        return None
    # Whatever an offset of the gyroscope could explain is taken out of both sides.
    rates = np.stack([gyro, *(np.broadcast_to(axis, gyro.shape) for axis in np.eye(3))], axis=1)
    turns = change(np.cumsum(np.cross(up[:, None], rates), axis=0) / rate_hz)
    sides = np.column_stack([seen.ravel(), turns[:, 0].ravel()])
    offsets = turns[:, 1:].transpose(0, 2, 1).reshape(-1, 3)
    seen, expected = (sides - offsets @ np.linalg.lstsq(offsets, sides, rcond=None)[0]).T
    if abs(seen).max() < least_turn / 2:
        return None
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
