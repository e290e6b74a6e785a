"""One quantity's rows with their times, read from a table."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ...common.errors import InputError
from ..grid import Floats
from .body import Column, read_body
from .clock import Clock, ClockGoesBack, UnusableClock, from_counter, from_stamps
from .layout import Headed
from .names import Name
from .sensors import Signal
from .text import MISSING, is_number, number_value, parse_time_of_day, plain, quoted
from .units import SECONDS, Unit

LEAST_SAMPLES = 3

Mask = NDArray[np.bool_]


class NoSamples(InputError):
    """The columns are named, and nothing stands under them."""


@dataclass(eq=False)
class Stream:
    """Rows of x, y and z. Without a rate, `times` counts rows; with one it is in seconds."""

    where: str
    values: Floats
    times: Floats
    rate_hz: float | None
    # The title of the column that the times came from, if any did.
    clock: str = ""
    unit: Unit | None = None
    notes: list[str] = field(default_factory=list)
    usual_hz: float | None = None


def at_times(stream: Stream, times: Floats) -> Floats:
    return np.column_stack([np.interp(times, stream.times, axis) for axis in stream.values.T])


@dataclass(frozen=True)
class Hints:
    """What the user said. A `belt` wrote every row on purpose, whatever it holds."""

    rate_hz: float | None
    time_unit: Unit | None
    belt: bool = False

    def rate_of(self, signal: Signal) -> float | None:
        return signal.triple.stated_rate_hz or self.rate_hz


def read_streams(signals: Sequence[Signal], hints: Hints) -> list[Stream | NoSamples]:
    """The streams of signals that share a table, in one pass if its best clock is usable."""
    headed = signals[0].headed
    columns = [
        Column(index, optional=signal.triple.name.kind == "mag")
        for signal in signals
        for index in signal.triple.columns
    ]
    choices = [_clocks(headed, signal, bool(hints.rate_of(signal))) for signal in signals]
    faults: list[tuple[str, UnusableClock]] = []
    for attempt in range(max(map(len, choices)) + 1):
        clocks = [choice[attempt] if attempt < len(choice) else None for choice in choices]
        if faults and not any(clocks):
            cause, first = faults[0]
            # A rate can stand in for a bad clock, but not join two recordings.
            if not hints.rate_of(signals[0]) or isinstance(first, ClockGoesBack):
                raise InputError(f"{headed.table.name}: {cause}; {first.mend}")
        stamped = list(dict.fromkeys(clock[0] for clock in clocks if clock))
        notes = [*headed.notes, *(f"{cause}, so it was not used" for cause, _ in faults)]
        body = read_body(headed, columns + stamped, notes)
        triples = np.hsplit(body[:, : len(columns)], len(signals))
        stamps = dict(zip(stamped, body[:, len(columns) :].T, strict=True))
        idle = _idle_rows(
            signals[0], triples[0], stamps[clocks[0][0]] if clocks[0] else None, hints
        )
        streams: list[Stream | NoSamples] = []
        timer = _Timer(hints, stamps, notes)
        try:
            for signal, values, clock in zip(signals, triples, clocks, strict=True):
                # Rows under one stamp are one sample only if all that it times is the same.
                shared = all(other == clock for other in clocks)
                streams.append(
                    timer.stream(signal, values, body if shared else values, clock, idle)
                )
        except UnusableClock as fault:
            assert clock
            title = quoted(headed.layout.titles[clock[0].index])
            faults.append((f"the clock {title} {fault}", fault))
        else:
            return streams
    raise AssertionError("the last attempt has no clock to fail")


def _clocks(headed: Headed, signal: Signal, counters: bool) -> list[tuple[Column, Name]]:
    """The signal's clocks that hold something, best first. `counters` need a known rate."""
    ranked = []
    for order, (index, name) in enumerate(signal.triple.clocks):
        cells = [plain(row[index]) for row in headed.sample if index < len(row)]
        cells = [cell for cell in cells if cell.lower() not in MISSING]
        numeric = any(map(is_number, cells))
        dated = not numeric and any(map(_is_time_of_day, cells))
        # Text that never changes is a date or a label. Other text is read, to name the bad cell.
        if not (numeric or dated or len(set(cells)) > 1):
            continue
        if name.kind == "counter" and not counters:
            continue
        if "letter" in name.variants and numeric and not _rises(cells):
            continue
        # A format's clocks, and a quantity's own, keep their order. Of others the finer is better.
        chosen = bool(signal.format) or signal.triple.name.kind in name.variants
        doubts = (False, False) if chosen else (len(set(cells)) < len(cells), dated)
        rank = (not (numeric or dated), name.kind == "counter", doubts, order)
        ranked.append((rank, index, dated, replace(name, unit=SECONDS) if dated else name))
    return [(Column(index, dated, clock=True), name) for _, index, dated, name in sorted(ranked)]


def _rises(cells: list[str]) -> bool:
    """Whether a column called T runs like a clock, and not like a temperature."""
    steps = np.diff([number_value(cell) for cell in cells if is_number(cell)])
    return bool((steps >= 0).all() and 2 * (steps > 0).sum() >= len(steps))


def _is_time_of_day(cell: str) -> bool:
    try:
        parse_time_of_day(cell)
    except ValueError:
        return False
    return True


@dataclass(frozen=True)
class _Idle:
    """Rows in which the accelerometer has no new reading: it wrote `zeros`, or `repeats`."""

    zeros: Mask
    repeats: Mask


def _idle_rows(signal: Signal, values: Floats, stamps: Floats | None, hints: Hints) -> _Idle:
    zeros: Mask = np.zeros(len(values), bool)
    repeats = zeros
    if signal.triple.name.kind != "accel" or hints.belt or signal.gravity_free:
        return _Idle(zeros, repeats)
    # Sensors write zeros until they start, and for lost packets. No real reading is exactly zero.
    live: Mask = (values != 0).sum(axis=1) > 0
    inside = _between_first_and_last(live & ~np.isnan(values[:, 0]))
    if inside.any():
        zeros = ~live if (inside & ~live).sum() <= max(1, inside.sum() // 10) else ~live & ~inside
    if signal.format and signal.format.repeats_readings and stamps is not None and len(stamps) > 1:
        steps = np.diff(stamps)
        # Evenly spaced rows are all samples, even if a sensor at rest repeats itself.
        if len(signal.headed.layout.triples) > 1 and np.quantile(steps, 0.25) < steps.mean() / 2:
            repeats = np.r_[False, (values[1:] == values[:-1]).all(axis=1)]
    return _Idle(zeros, repeats)


def _between_first_and_last(mask: Mask) -> Mask:
    return np.logical_or.accumulate(mask) & np.logical_or.accumulate(mask[::-1])[::-1]


class _Timer:
    """Gives the columns of one table their times, working out each complete clock once."""

    def __init__(self, hints: Hints, stamps: dict[Column, Floats], notes: list[str]) -> None:
        self.hints, self.stamps, self.notes = hints, stamps, notes
        self._clocks: dict[Column, Clock | None] = {}

    def stream(
        self,
        signal: Signal,
        values: Floats,
        readings: Floats,
        column: tuple[Column, Name] | None,
        idle: _Idle,
    ) -> Stream | NoSamples:
        """One signal's samples with their times.

        `readings` are what shows whether two rows under one stamp are the same sample.
        """
        notes, rate_hz = list(self.notes), self.hints.rate_of(signal)
        keep = self._samples(signal, values, idle, notes)
        if keep.sum() < LEAST_SAMPLES:
            # One empty column leaves the other two without a sample.
            where = signal.where_is(int(np.isnan(values).sum(axis=0).argmax()))
            return NoSamples(f"{where}: holds {keep.sum()} samples; export the recording again")
        whole = keep.all()
        if not whole:
            values, readings = values[keep], np.nan_to_num(readings[keep])
        clock = None
        if column:
            stamps = self.stamps[column[0]] if whole else self.stamps[column[0]][keep]
            if whole and column[0] in self._clocks:
                clock = self._clocks[column[0]]
            elif column[1].kind == "time":
                clock = from_stamps(stamps, readings, column[1], self.hints.time_unit, rate_hz)
            elif rate_hz:
                clock = from_counter(stamps, rate_hz)
            if whole:
                self._clocks[column[0]] = clock
        if signal.triple.stated_rate_hz and not (clock and column and column[1].kind == "time"):
            notes.append(f"the rate was taken as {rate_hz:g} Hz, which the header states")
        if not (clock and column):
            times = np.flatnonzero(keep) / (rate_hz or 1)
            return Stream(signal.where, values, times, rate_hz, notes=notes)
        values = values if clock.order is None else values[clock.order]
        title = signal.headed.layout.titles[column[0].index]
        notes += clock.notes
        return Stream(
            signal.where,
            values,
            clock.times,
            clock.rate_hz,
            title,
            notes=notes,
            usual_hz=clock.usual_hz,
        )

    def _samples(self, signal: Signal, values: Floats, idle: _Idle, notes: list[str]) -> Mask:
        """The rows that hold a sample of this signal."""
        keep: Mask = np.isnan(values).sum(axis=1) == 0
        if not keep.all() and signal.triple.name.kind in ("accel", "gyro"):
            ragged = signal.format and signal.format.ragged
            if empty := (~keep & _between_first_and_last(keep) if ragged else ~keep).sum():
                notes.append(f"{signal.where}: {empty} rows have an empty cell, and hold no sample")
        if idle.zeros.any():
            keep &= ~idle.zeros | values.any(axis=1)
            notes.append(f"rows of zeros were taken as lost samples: {idle.zeros.sum()}")
        if idle.repeats.any():
            keep &= ~idle.repeats
            notes.append(f"{idle.repeats.sum()} rows with no new acceleration were left out")
        return keep
