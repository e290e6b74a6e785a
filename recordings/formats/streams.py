"""One quantity's rows with their times, read from a table."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...common.errors import InputError
from ..grid import Floats
from .body import Column, read_body
from .clock import Clock, UnusableClock, from_counter, from_stamps
from .header import Headed
from .names import Name
from .sensors import Signal
from .text import MISSING, is_number, parse_time_of_day, plain, quoted
from .units import COUNTS, SECONDS, Unit

LEAST_SAMPLES = 3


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


@dataclass(frozen=True)
class Told:
    """What the user said. A `belt` wrote every row on purpose, whatever it holds."""

    rate_hz: float | None
    time_unit: Unit | None
    belt: bool = False


def read_streams(signals: Sequence[Signal], told: Told) -> list[Stream | NoSamples]:
    """The streams of signals that share a table, in one pass if its best clock is sound."""
    headed = signals[0].headed
    columns = [
        Column(index, optional=signal.triple.name.kind == "mag")
        for signal in signals
        for index in signal.triple.columns
    ]
    rate_hz = headed.layout.stated_rate_hz or told.rate_hz
    choices = [_clocks(headed, signal, bool(rate_hz)) for signal in signals]
    faults: list[str] = []
    for attempt in range(max(map(len, choices)) + 1):
        clocks = [choice[attempt] if attempt < len(choice) else None for choice in choices]
        if faults and not any(clocks) and (not rate_hz or " goes back " in faults[0]):
            mend = "split it there" if " goes back " in faults[0] else "give --rate or --units"
            raise InputError(f"{headed.table.name}: {faults[0]}; {mend}")
        stamped = list(dict.fromkeys(clock[0] for clock in clocks if clock))
        notes = [f"{fault}, so it was not used" for fault in faults]
        body = read_body(headed, columns + stamped, notes)
        streams: list[Stream | NoSamples] = []
        known: dict[Column, Clock | None] = {}
        try:
            for number, (signal, clock) in enumerate(zip(signals, clocks, strict=True)):
                stamps = body[:, len(columns) + stamped.index(clock[0])] if clock else None
                values = body[:, 3 * number : 3 * number + 3]
                streams.append(_stream(signal, values, body, stamps, clock, told, known, notes))
        except UnusableClock as fault:
            assert clock
            faults.append(f"the clock {quoted(headed.layout.titles[clock[0].index])} {fault}")
        else:
            return streams
    raise AssertionError("the last attempt has no clock to fail")


def _clocks(headed: Headed, signal: Signal, counters: bool) -> list[tuple[Column, Name]]:
    """The columns that may time a signal, best first."""
    own = signal.triple.name
    sensors = {triple.name.sensor for triple in headed.layout.triples} - {own.sensor, ()}
    ranked = []
    for index, name in headed.layout.clocks:
        kinds = name.variants & {"accel", "gyro", "mag"}
        if name.sensor in sensors or (name.kind == "counter" and not counters):
            continue
        cells = [plain(row[index]) for row in headed.sample if index < len(row)]
        cells = [cell for cell in cells if cell.lower() not in MISSING]
        numeric = any(map(is_number, cells))
        dated = not numeric and any(map(_is_time_of_day, cells))
        # Text that never changes is a date or a label. Other text is read, to name the bad cell.
        if not (numeric or dated or len(set(cells)) > 1):
            continue
        rank = (
            not (numeric or dated),
            name.kind == "counter",
            bool(kinds) and own.kind not in kinds,
            len(set(cells)) < len(cells),
            name.unit is COUNTS,
            "system" in name.variants,
            bool(name.sensor) and name.sensor != own.sensor,
            dated,
            # Each file's elapsed time may start at its own zero, which would misalign them.
            "elapsed" in name.variants and headed.layout.family != "Sensor Logger",
            name.unit is None,
        )
        ranked.append((rank, index, dated, replace(name, unit=SECONDS) if dated else name))
    return [(Column(index, dated, clock=True), name) for _, index, dated, name in sorted(ranked)]


def _is_time_of_day(cell: str) -> bool:
    try:
        parse_time_of_day(cell)
    except ValueError:
        return False
    return True


def _stream(
    signal: Signal,
    values: Floats,
    body: Floats,
    stamps: Floats | None,
    column: tuple[Column, Name] | None,
    told: Told,
    known: dict[Column, Clock | None],
    notes: list[str],
) -> Stream | NoSamples:
    """`known` holds the clocks of the complete columns before this one."""
    layout, notes = signal.headed.layout, list(notes)
    rate_hz = layout.stated_rate_hz or told.rate_hz
    rows = np.arange(len(values), dtype=float)
    keep = ~np.isnan(values).any(axis=1)
    may_be_zero = told.belt or signal.gravity_free or layout.family == "Sensor Logger"
    if signal.triple.name.kind in ("accel", "gyro") and not keep.all():
        notes.append(f"{signal.where}: {(~keep).sum()} rows have an empty cell, and hold no sample")
    if signal.triple.name.kind == "accel" and not may_be_zero:
        # Movella's first row, and some loggers' lost packets. No real reading is exactly zero.
        zeros = ~values.any(axis=1)
        if 0 < zeros.sum() <= max(1, len(values) // 10):
            keep &= ~zeros
            notes.append(f"rows of zeros were taken as lost samples: {zeros.sum()}")
    if keep.sum() < LEAST_SAMPLES:
        return NoSamples(f"{signal.where}: holds {keep.sum()} samples; export the recording again")
    whole = keep.all()
    if not whole:
        values, body, rows = values[keep], np.nan_to_num(body[keep]), rows[keep]
        stamps = None if stamps is None else stamps[keep]

    clock = None
    if column and stamps is not None:
        if whole and column[0] in known:
            clock = known[column[0]]
        elif column[1].kind == "time":
            clock = from_stamps(stamps, body, column[1], told.time_unit, rate_hz)
        elif rate_hz:
            clock = from_counter(stamps, rate_hz)
        if whole:
            known[column[0]] = clock
    if not (clock and column):
        return Stream(signal.where, values, rows / (rate_hz or 1), rate_hz, notes=notes)
    values = values if clock.order is None else values[clock.order]
    title = layout.titles[column[0].index]
    notes += clock.notes
    return Stream(
        signal.where, values, clock.times, clock.rate_hz, title, None, notes, clock.usual_hz
    )
