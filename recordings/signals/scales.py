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
# A size that hardly varies is gravity's, so a half or a double is a wrong range.
RESTING_G = (0.6, 1.6)
# A cheap sensor's gain and offsets move it by 11 %.
CALIBRATED_G = (0.8, 1.25)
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


class GravityRemoved(NotGravity):
    """The columns hold the movement alone."""


class UnsettledGyro(InputError):
    """Nothing in a file shows its gyroscope's unit.

    `titles` identifies the form of the file, so that others of that form can settle it.
    """

    def __init__(self, message: str, titles: tuple[str, ...]) -> None:
        super().__init__(message)
        self.titles = titles


class _Size:
    """How large an acceleration usually is, in the file's own unit, and whether that is gravity."""

    def __init__(self, values: Floats) -> None:
        self.values = values = values[:: len(values) // JUDGED_SAMPLES + 1]
        sizes = np.sort(np.sqrt(np.einsum("ij,ij->i", values, values)))
        low, self.median, high = sizes[[len(sizes) // 4, len(sizes) // 2, 3 * len(sizes) // 4]]
        # Gravity keeps the size steady, or the direction. Movement alone does neither.
        one_way = np.linalg.norm(values.mean(axis=0)) > 0.7 * self.median
        self.steady = high - low < 0.25 * self.median or one_way
        # A few samples may all come from one moment of a brisk movement.
        self.resting = high - low < 0.1 * self.median and len(values) > RESTING_SAMPLES
        self.whole = self.median > 30 and np.array_equal(values, np.rint(values))

    def in_g(self, unit: Unit) -> float:
        return float(self.median * unit.scale / GRAVITY_MS2)

    def fits(self, unit: Unit, span: tuple[float, float]) -> bool:
        return span[0] < self.in_g(unit) < span[1]

    def unit_of_gravity(self) -> Unit | None:
        return next((u for u, g in INFERRED_G.items() if self.steady and self.fits(u, g)), None)

    def counts_example(self) -> str:
        """The `--counts` to suggest, or nothing if the counts lie around an offset."""
        middle = np.median(self.values, axis=0)
        if middle.min() > max(0, middle.max() / 2) or self.median < 1:
            return ""
        power = 2 ** round(np.log2(self.median))
        return f"{power if abs(self.median / power - 1) < 0.14 else 'N'}/g,N/dps"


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
    size = _Size(values)
    if stated is COUNTS and not (given and given.counted):
        raise raw_counts(where, size.counts_example())
    told = [unit for unit in (stated, given) if unit and unit is not COUNTS]
    for unit in told or documented:
        # Movement alone, in m/s², is about as large as gravity in g.
        doubtful = suspect or (unit is G and unit is not stated and unit not in documented)
        if size.fits(unit, RESTING_G if size.resting else STATED_G) and (
            size.steady or not doubtful
        ):
            return unit
    found = size.unit_of_gravity()
    # An analogue sensor's counts lie around the middle of its converter's range.
    if size.whole and not told and (found is None or size.values.min() > 300):
        raise raw_counts(where, size.counts_example())
    if found and not told and not (suspect and documented):
        return found
    raise _not_gravity(size, told, suspect, where)


def _not_gravity(size: _Size, told: list[Unit], suspect: bool, where: str) -> NotGravity:
    """The likeliest cause. A unit is suggested only if it would make the size gravity's."""
    usual = f"the acceleration's usual size is {size.median:.4g}"
    unit, found = told[-1] if told else None, size.unit_of_gravity()
    if found and unit and not suspect:
        return NotGravity(
            f"{where}: {usual}, which is gravity in {found.name} but not in {unit.name}; "
            f"if so, give --units {found.name}"
        )
    if size.whole and unit and unit.counted:
        return NotGravity(
            f"{where}: {usual}, which is not gravity in {unit.name}; correct --counts"
        )
    if size.whole and all(size.in_g(one) >= 1 for one in told):
        return raw_counts(where, size.counts_example())
    # A sensor that was read at the wrong range shows a steady half or quarter of gravity.
    small = size.in_g(unit or MS2) < (0.2 if size.resting else STATED_G[0])
    if suspect or small or (not size.steady and size.in_g(MS2) < 1):
        return GravityRemoved(
            f"{where}: gravity has been removed ({usual}); export the acceleration with gravity"
        )
    in_feet = size.steady and size.fits(FTS2, CALIBRATED_G)
    return NotGravity(
        f"{where}: {usual}, which is not gravity in {unit.name if unit else 'g, mg or m/s2'}; "
        + ("give --units ft/s2" if in_feet else "export calibrated values")
    )


def calibration_doubt(accel_ms2: Floats) -> str:
    """A note on a sensor at rest that reads further from gravity than a cheap one should."""
    size = _Size(accel_ms2)
    if not size.resting or size.fits(MS2, CALIBRATED_G):
        return ""
    return f"gravity reads {size.in_g(MS2):.2f} g; check the sensor's calibration and range"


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
    return next((unit for unit in (DPS, RADS) if gain_fits(gain, unit)), None)


def gain_fits(gain: float, unit: Unit) -> bool:
    return 0.4 < gain / unit.scale < 2.5


def _peak(values: Floats) -> float:
    """The largest size but for a few, since one damaged row says nothing of the unit."""
    sizes = abs(values[:: len(values) // JUDGED_SAMPLES + 1]).ravel()
    rank = len(sizes) - 1 - len(sizes) // 200
    return float(np.partition(sizes, rank)[rank])
