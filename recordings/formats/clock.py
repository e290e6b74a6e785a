"""When each row was sampled, from stamps that wrap, jitter, repeat and skip."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..grid import Floats
from .names import Name
from .units import MICROSECONDS, MILLISECONDS, NANOSECONDS, SECONDS, Unit

POSSIBLE_HZ = (0.9, 20_000.0)
# Enough for Unix time, or for stamps that read as seconds.
PLAUSIBLE_HZ = (2.0, 2000.0)
# Narrow enough that a 32,768 Hz tick count is not taken for microseconds.
LIKELY_HZ = (15.0, 600.0)
UNIX_TIME_S = (1e9, 4.2e9)
# A spreadsheet counts days from 1900, so these are about 2000 and 2100.
SPREADSHEET_DAYS = (36_000, 73_000)
DAYS = Unit("time", "days", 86400.0)
# Counters of 8 to 32 bits, also after division into ms or s; Shimmer's 512 s; an hour; a day.
MODULI = sorted(
    [2.0**bits / divisor for bits in (16, 24, 30, 31, 32) for divisor in (1, 1e3, 1e6)]
    + [256, 512, 512e3, 3600, 86400, 86400e3]
)
SMOOTHED_STAMPS = 31
# Over how many deliveries the period is measured, and how many rows a backlog may take to clear.
DELIVERIES, CLEARING_ROWS = 25, 50
# The shortest and longest stall of a link, in sample periods.
STALL_PERIODS = (4, 200)
# A slow link may take this many times the stall's length to catch up.
CATCHING_UP = 4


class UnusableClock(Exception):
    """The cause, worded to follow the column's name."""

    mend = "give --rate"


class UnknownClockUnit(UnusableClock):
    """The stamps are usable, but what they count is not known."""

    mend = "give --rate or --units"


class ClockGoesBack(UnusableClock):
    """The file holds more than one recording."""

    mend = "split it there"


@dataclass
class Clock:
    """When a table's rows were sampled.

    `times` are in seconds and rise. `order` picks the rows that they belong to, if not all.

    `rate_hz` is the mean. `usual_hz` is set where most steps are alike and a few correct them.
    """

    times: Floats
    rate_hz: float
    order: NDArray[np.intp] | None = None
    notes: list[str] = field(default_factory=list)
    usual_hz: float | None = None


def from_stamps(
    stamps: Floats, values: Floats, name: Name, given: Unit | None, rate_hz: float | None
) -> Clock:
    """The clock that a column of time stamps gives. Raises UnusableClock.

    `values` are the rows' readings. `given` and `rate_hz` are used where `name` is silent.
    """
    notes: list[str] = []
    steps = np.diff(stamps)
    order = None
    if not steps.min() > 0:
        stamps, order = _repair(stamps, values, notes)
        steps = np.diff(stamps)
    times, period, jitter = _regular(stamps, steps)
    unit = _unit(name, given, rate_hz, stamps, period, notes)
    if jitter > period / 4:
        notes.append(
            f"stamps jitter or repeat by up to {1000 * jitter * unit.scale:.0f} ms, "
            "so samples were spaced evenly"
        )
    times *= unit.scale
    clock = Clock(times, 1 / (period * unit.scale), order, notes)
    if jitter:
        usual = float(np.median(steps))
        # Further from the mean than this, the usual step is only the clock's resolution.
        if abs(usual / period - 1) < 0.015 and np.mean(abs(steps - usual) < usual / 200) > 0.75:
            clock.usual_hz = 1 / (usual * unit.scale)
    return clock


def from_counter(counts: Floats, rate_hz: float) -> Clock | None:
    """The clock that a column of sample numbers gives at a known rate.

    None for a counter that other messages share, which says nothing of lost samples.
    """
    if np.isnan(counts).any():
        return None
    steps = np.diff(counts)
    usual = np.median(steps)
    if usual <= 0 or np.mean(steps == usual) < 0.8:
        return None
    notes: list[str] = []
    counts = _unwrap(counts, notes)
    steps = np.diff(counts)
    if steps.min() < 0:
        raise ClockGoesBack(f"goes back at sample {np.argmax(steps < 0) + 2}")
    order = None
    if steps.min() == 0:
        order = np.flatnonzero(np.r_[True, steps > 0])
        notes.append(f"{len(counts) - len(order)} rows that repeat a count were left out")
        counts = counts[order]
    return Clock((counts - counts[0]) / usual / rate_hz, rate_hz, order, notes)


def _repair(
    stamps: Floats, values: Floats, notes: list[str]
) -> tuple[Floats, NDArray[np.intp] | None]:
    """Stamps that are all present and unwrapped, with their rows in order and none doubled."""
    present = ~np.isnan(stamps)
    if not present.any() or np.nanmin(stamps) == np.nanmax(stamps):
        raise UnusableClock("is empty or never changes")
    rows = np.arange(len(stamps))
    if not present.all():
        stamps = stamps[np.maximum.accumulate(np.where(present, rows, np.argmax(present)))]
    order = rows
    steps = np.diff(stamps)
    if (steps < 0).sum() > max(1, 9 * (steps > 0).sum()):
        order, stamps = rows[::-1], stamps[::-1]
        notes.append("the rows run from last to first, and were turned round")
    stamps = _unwrap(stamps, notes)
    steps = np.diff(stamps)
    if steps.min() < 0:
        ranked = np.argsort(stamps, kind="stable")
        even = np.diff(stamps[ranked])
        usual = np.median(even)
        if usual > 0 and np.mean(abs(even - usual) < usual / 10) > 0.95 and even.min() > 0:
            order, stamps = order[ranked], stamps[ranked]
            notes.append("some rows were out of order, and were sorted by their stamps")
        elif (behind := np.maximum.accumulate(stamps) - stamps).max() > 5 * _usual(steps):
            raise ClockGoesBack(f"goes back at sample {np.argmax(behind > 5 * _usual(steps)) + 1}")
    # Equal readings under one stamp are one sample, unless the stamps are shared throughout.
    repeats = np.flatnonzero(np.diff(stamps) == 0) + 1
    if len(repeats) and np.array_equal(values[order[repeats]], values[order[repeats - 1]]):
        order, stamps = np.delete(order, repeats), np.delete(stamps, repeats)
        notes.append(f"{len(repeats)} rows that repeat the row before were left out")
    return stamps, None if order is rows else order


def _usual(steps: Floats) -> float:
    rising = steps[steps > 0]
    if not len(rising):
        raise UnusableClock("does not advance")
    return float(np.median(rising))


def _unwrap(stamps: Floats, notes: list[str]) -> Floats:
    steps = np.diff(stamps)
    usual = _usual(steps)
    falls = np.flatnonzero(steps < -20 * usual)
    if not len(falls):
        return stamps
    span = np.ptp(stamps)
    for modulus in MODULI:
        # A short counter could match a restart by chance, so it must land on the next sample.
        slack = usual * (100 if modulus > 10_000 * usual else 3)
        landed = steps[falls] + modulus
        if modulus >= span and landed.min() > 0 and landed.max() <= slack:
            turns = np.zeros(len(stamps))
            turns[falls + 1] = modulus
            notes.append(f"the clock wraps round at {modulus:,.10g}, and was unwrapped")
            return stamps + np.cumsum(turns)
    return stamps


def _regular(stamps: Floats, steps: Floats) -> tuple[Floats, float, float]:
    """Times on a line between gaps, their step, and the furthest that a stamp lies from them.

    A sensor samples evenly, and its stamps only say when the samples arrived.
    """
    rows = np.arange(len(stamps), dtype=float)
    mean = float(stamps[-1] - stamps[0]) / len(steps)
    line = stamps[0] + mean * rows
    if mean > 0 and abs(stamps - line).max() < mean / 100:
        return line, mean, 0.0

    if backlogged := _backlogged(rows, stamps, steps):
        return backlogged
    low, middle = np.quantile(steps, (0.1, 0.5))
    long = np.quantile(steps[steps > 0], 0.97, method="lower")
    mean = np.minimum(steps, long).mean()
    anchors = np.ones(len(stamps), bool)
    if low > mean / 4:
        gaps = steps > max(1.6 * middle, middle + 3.5 * (middle - low))
    else:
        # Samples come in packets, or the clock is coarse: only a packet's first stamp counts.
        gaps = steps > 2.2 * long
        anchors[0], anchors[1:] = steps[0] > mean / 2, steps > mean / 2
        if anchors.sum() < 2:
            raise UnusableClock("is too coarse to give a rate")
    runs = np.r_[0, np.cumsum(gaps)]
    period, offsets = _fit(rows, stamps, runs, anchors)
    # A late stamp looks like a gap, but the samples after it are back on the same line.
    real = np.diff(offsets) > period / 2
    if not real.all():
        runs = np.r_[0, np.cumsum(real)][runs]
        period, offsets = _fit(rows, stamps, runs, anchors)
    times = stamps[0] + period * rows + offsets[runs]
    times = _follow_drift(times, stamps, anchors, period)
    if not anchors.all() and abs(stamps - times).max() > 4 * long:
        raise UnusableClock("is too irregular to give a rate")
    jitter = float(abs(stamps - times).max())
    return np.maximum.accumulate(times, out=times), period, jitter


def _follow_drift(
    times: Floats, stamps: Floats, anchors: NDArray[np.bool_], period: float
) -> Floats:
    """Stamps that wander from the line, rather than scatter about it, are telling the truth."""
    residuals = (stamps - times)[anchors]
    if abs(residuals).max() < period / 2:
        return times
    if len(residuals) > 2 * SMOOTHED_STAMPS:
        drift = np.convolve(residuals, np.full(SMOOTHED_STAMPS, 1 / SMOOTHED_STAMPS), "valid")
        noise = np.diff(residuals).std() / SMOOTHED_STAMPS**0.5
        if abs(drift).max() > max(period / 2, 4 * noise):
            at, edge = np.flatnonzero(anchors), SMOOTHED_STAMPS // 2
            at, drift = (
                np.r_[at[0], at[edge:-edge], at[-1]],
                np.r_[residuals[0], drift, residuals[-1]],
            )
            times += np.interp(np.arange(len(times)), at, drift)
            residuals = (stamps - times)[anchors]
    # Scatter makes neighbouring residuals differ by more than each one's size.
    wander = residuals.var() > np.diff(residuals).var()
    return stamps.copy() if wander and anchors.all() and np.diff(stamps).min() > 0 else times


def _backlogged(rows: Floats, stamps: Floats, steps: Floats) -> tuple[Floats, float, float] | None:
    """As `_regular`, for a radio link that stalls and then delivers its backlog.

    A sample can arrive late but never early, so the earliest arrivals mark the sensor's own time.
    Samples were lost only where the stamps fall behind and never catch up. None without a stall.
    """
    bunched = steps < np.minimum(steps, np.quantile(steps[steps > 0], 0.97)).mean() / 2
    # The last sample of each delivery has waited least.
    ends = np.flatnonzero(np.r_[~bunched, True])
    lag = min(DELIVERIES, len(ends) // 4)
    if not (lag and (bunched.any() or steps.max() > STALL_PERIODS[0] * steps.min())):
        return None
    period = np.median((stamps[ends[lag:]] - stamps[ends[:-lag]]) / (ends[lag:] - ends[:-lag]))
    stalls = (steps > STALL_PERIODS[0] * period) & (steps < STALL_PERIODS[1] * period)
    clearing = CLEARING_ROWS + int(CATCHING_UP * steps.max(initial=0, where=stalls) / period)
    delay = stamps - stamps[0] - period * rows
    least_delay = _least_ahead(delay, 2 * int(np.diff(ends, prepend=0).max()) + clearing)
    late = delay - least_delay
    caught_up = stalls & (late[1:] > steps / 2) & (late[1:] > 2.5 * np.median(late))
    if not (caught_up | bunched & (late[:-1] > 1.5 * period + 2.5 * np.median(late))).any():
        return None
    usual = np.quantile(late[ends], 0.75)
    gaps = np.diff(least_delay) > 0.75 * period + 2 * usual
    anchors = late <= usual
    # The file may end before its last backlog has cleared.
    if gaps[ends[-2]] and bunched[-1]:
        gaps[ends[-2] :] = anchors[ends[-2] + 1 :] = False
    runs = np.r_[0, np.cumsum(gaps)]
    period, offsets = _fit(rows, stamps, runs, anchors)
    times = _follow_drift(stamps[0] + period * rows + offsets[runs], stamps, anchors, period)
    return np.maximum.accumulate(times, out=times), period, float(abs(stamps - times).max())


def _least_ahead(values: Floats, count: int) -> Floats:
    """The least of each value and those after it, at least `count` in all."""
    least, span = values.copy(), 1
    while span < min(count, len(values)):
        least[:-span] = np.minimum(least[:-span], least[span:])
        span *= 2
    return least


def _fit(
    rows: Floats, stamps: Floats, runs: NDArray[np.intp], anchors: NDArray[np.bool_]
) -> tuple[float, Floats]:
    """Least squares with one slope, and an offset from the first stamp for each run."""
    anchors = anchors.copy()
    anchors[0] |= not anchors[runs == 0].any()
    x, y, run = rows[anchors], stamps[anchors] - stamps[0], runs[anchors]
    counts = np.bincount(run)
    mean_x, mean_y = np.bincount(run, x) / counts, np.bincount(run, y) / counts
    x -= mean_x[run]
    y -= mean_y[run]
    if not x.any() or not x @ y > 0:
        raise UnusableClock("is too irregular to give a rate")
    slope = float(x @ y / (x @ x))
    return slope, mean_y - slope * mean_x


def _unit(
    name: Name,
    given: Unit | None,
    rate_hz: float | None,
    stamps: Floats,
    period: float,
    notes: list[str],
) -> Unit:
    def gives(unit: Unit, low: float, high: float) -> bool:
        return low <= 1 / (period * unit.scale) <= high

    told = [unit for unit in (name.unit, given) if unit and unit.kind == "time"]
    for unit in told:
        if gives(unit, *POSSIBLE_HZ):
            return unit
    if told:
        raise UnknownClockUnit(f"gives {1 / (period * told[-1].scale):.3g} Hz in {told[-1].name}")
    units = (SECONDS, MILLISECONDS, MICROSECONDS, NANOSECONDS)
    first, (earliest, latest) = stamps[0], UNIX_TIME_S
    found = [u for u in units if earliest < first * u.scale < latest and gives(u, *PLAUSIBLE_HZ)]
    if not found and period == 1:
        raise UnknownClockUnit("counts in ones, which may be samples or milliseconds")
    if rate_hz:
        found = found or [u for u in units if gives(u, 0.9 * rate_hz, 1.1 * rate_hz)]
    if SPREADSHEET_DAYS[0] < first < SPREADSHEET_DAYS[1] and gives(DAYS, *LIKELY_HZ):
        found = [DAYS]
    found = found or ([SECONDS] if gives(SECONDS, *PLAUSIBLE_HZ) else [])
    found = found or [unit for unit in units if gives(unit, *LIKELY_HZ)]
    if not found:
        raise UnknownClockUnit(f"has no unit, and its step of {period:.4g} does not settle one")
    notes.append(f"the clock has no unit; taken as {found[0].name}, from its size and step")
    return found[0]
