"""Any export as one sensor's streams, in physical units and the file's own axes and rates."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...common.errors import InputError
from ..formats.exports import Export, Folders, open_file, open_folder
from ..formats.sensors import Sensor, Signal, choose_sensor
from ..formats.shimmer import is_shimmer, read_shimmer
from ..formats.streams import NoSamples, Stream, Told, read_streams
from ..formats.tables import START_BYTES, TextTable, file_source
from ..formats.text import DAY_S, quoted
from ..formats.units import DPS, MS2, RADS, G, Unit, parse_units
from ..grid import Floats
from ..options import ReadOptions
from . import scales
from .scales import NotGravity, UnsettledGyro

# From each maker's documentation: their files do not say.
GYRO_UNITS = {"Sensor Logger": RADS, "Xsens MT": RADS, "Movella DOT": DPS}
RATES_HZ = (1.0, 20_000.0)


@dataclass(eq=False)
class Recording:
    """Acceleration is in m/s² and angular rate in degrees a second; `unit` is what the file had.

    An `inverted` accelerometer reads -1 g along the axis that points up, as an iPhone's does.
    """

    name: str
    accel: Stream
    gyro: Stream | None = None
    magnetometer: Stream | None = None
    sensor: str = ""
    other_sensors: list[str] = field(default_factory=list)
    inverted: bool = False
    # The header, and whether the gyroscope's unit came from this file's data.
    titles: tuple[str, ...] = ()
    gyro_inferred: bool = False
    notes: list[str] = field(default_factory=list)


def read_recording(
    path: Path,
    options: ReadOptions,
    *,
    folders: Folders | None = None,
    magnetometer: bool = False,
    belt: bool = False,
) -> Recording:
    """A file, folder or zip. What a `belt` wrote is taken as it is, even if nobody wore it."""
    if options.rate_hz is not None and not RATES_HZ[0] <= options.rate_hz <= RATES_HZ[1]:
        raise InputError(f"rate {options.rate_hz:g}: give samples a second, from 1 to 20,000")
    units = parse_units(options.units)
    if path.is_dir():
        export = open_folder(path)
    else:
        source = file_source(path)
        start = source.read(START_BYTES)
        if is_shimmer(start):
            return _finish(_from_shimmer(source.name, read_shimmer(source, start)), options)
        export = open_file(source, start, path, folders or Folders())
    notes: list[str] = []
    sensor = choose_sensor(export, options.sensor, notes)
    reader = _Reader(sensor, Told(options.rate_hz, units.get("time"), belt), units, notes)
    signal, accel = reader.accel(magnetometer)
    recording = Recording(export.name, accel, None, None, sensor.name, sensor.others, notes=notes)
    recording.titles = signal.headed.layout.titles
    recording.gyro, recording.gyro_inferred = reader.gyro(signal, accel)
    if magnetometer:
        recording.magnetometer = reader.magnetometer(signal, accel)
    if signal.headed.layout.family == "Sensor Logger":
        recording.inverted = _is_iphone(export, signal, accel, notes)
    return _finish(recording, options)


def _from_shimmer(name: str, streams: dict[str, Stream]) -> Recording:
    accel, gyro = streams["accel"], streams.get("gyro")
    accel.unit = scales.accel_unit(accel.values, MS2, None, False, accel.where)
    if gyro:
        gyro.unit = DPS
    return Recording(name, accel, gyro, streams.get("mag"))


def _finish(recording: Recording, options: ReadOptions) -> Recording:
    accel, gyro, notes = recording.accel, recording.gyro, recording.notes
    notes += accel.notes + (gyro.notes if gyro else [])
    if options.rate_hz and accel.rate_hz and abs(accel.rate_hz / options.rate_hz - 1) > 0.02:
        notes.append(f"the file says {accel.rate_hz:.1f} Hz, so the rate given was not used")
    if not gyro:
        notes.append("there is no gyroscope")
    recording.notes = list(dict.fromkeys(notes))
    return recording


class _Reader:
    """Reads a sensor's signals as they are needed, those of one table together."""

    def __init__(self, sensor: Sensor, told: Told, units: dict[str, Unit], notes: list[str]):
        self.signals, self.told, self.units, self.notes = sensor.signals, told, units, notes
        self.read: dict[Signal, Stream | NoSamples] = {}

    def stream(self, signal: Signal, also: tuple[str, ...] = ()) -> Stream:
        if signal not in self.read:
            best = [self.best(kind, signal) for kind in also]
            batch = [signal]
            batch += [s for s in best if s and s.headed is signal.headed and s not in self.read]
            self.read.update(zip(batch, read_streams(batch, self.told), strict=True))
        found = self.read[signal]
        if isinstance(found, NoSamples):
            raise found
        return found

    def best(self, kind: str, beside: Signal) -> Signal | None:
        signals = self.signals.get(kind, [])
        return min(signals, key=lambda s: (s.rank, s.headed is not beside.headed), default=None)

    def accel(self, magnetometer: bool) -> tuple[Signal, Stream]:
        """The best accelerometer that has gravity in it, or to which gravity can be added."""
        faults: list[InputError] = []
        for signal in self.signals["accel"]:
            try:
                stream = self.stream(signal, ("gyro", "mag") if magnetometer else ("gyro",))
                try:
                    self._scale_accel(signal, stream)
                except NotGravity:
                    if not self._add_gravity(signal, stream):
                        raise
            except (NotGravity, NoSamples) as fault:
                faults.append(fault)
                continue
            if faults:
                self.notes.append(f"{str(faults[0]).partition(';')[0]}; read {signal.where}")
            if signal.triple.guessed:
                self.notes.append(f"{signal.where} was taken as the accelerometer")
            return signal, stream
        raise faults[0]

    def _scale_accel(self, signal: Signal, stream: Stream) -> None:
        name, given = signal.triple.name, self.units.get("accel")
        stated = name.unit if name.unit and name.unit.kind in ("accel", "counts") else None
        suspect = signal.gravity_free or signal.headed.layout.family == "Sensor Logger"
        suspect = suspect and not name.variants & {"total", "uncalibrated"}
        if name.variants & {"total", "uncalibrated"} and signal.headed.layout.family and not given:
            # These hold gravity by definition, so even a shaken phone's unit can be told.
            stated = stated or (G if np.median(abs(stream.values).sum(axis=1)) < 5 else MS2)
        unit = stated if self.told.belt and stated is MS2 else None
        unit = unit or scales.accel_unit(stream.values, stated, given, suspect, stream.where)
        if unit is not name.unit and unit is not given:
            self.notes.append(f"acceleration has no unit; taken as {unit.name}, from gravity")
        elif given and unit is not given:
            self.notes.append(f"acceleration is in {unit.name}, as the file says")
        elif name.unit and unit is not name.unit:
            self.notes.append(f"acceleration is in {unit.name}, though the file says otherwise")
        _scale(stream, unit)

    def _add_gravity(self, signal: Signal, stream: Stream) -> bool:
        """Phones split the accelerometer's reading into movement and gravity."""
        source = self.best("gravity", signal)
        if not source or not (signal.gravity_free or signal.headed.layout.family):
            return False
        gravity = self.stream(source)
        unit = scales.accel_unit(gravity.values, source.triple.name.unit, None, True, gravity.where)
        self._align(source, gravity, signal, stream)
        own = signal.triple.name.unit or unit
        total = stream.values * own.scale + unit.scale * at_times(gravity, stream.times)
        scales.accel_unit(total, MS2, None, False, stream.where)
        stream.values, stream.unit = total, own
        self.notes.append(f"gravity had been removed, and was added back from {source.where}")
        return True

    def gyro(self, beside: Signal, accel: Stream) -> tuple[Stream | None, bool]:
        signal = self.best("gyro", beside)
        if not signal:
            return None, False
        try:
            stream = self.stream(signal)
        except NoSamples:
            self.notes.append(f"{signal.where} is empty")
            return None, False
        if not stream.values.any() and not self.told.belt and not signal.triple.name.unit:
            self.notes.append(f"{signal.where} holds only zeros")
            return None, False
        self._align(signal, stream, beside, accel)
        stated, given = signal.triple.name.unit, self.units.get("gyro")
        family = signal.headed.layout.family
        unit = stated if stated and stated.kind != "time" else None
        inferred = False
        if unit and given and unit is not given:
            unit = given if self._measure(signal, stream, accel) is given else unit
            self.notes.append(f"the file and --units disagree; angular rate taken as {unit.name}")
        elif not unit and not given and family in GYRO_UNITS:
            unit = GYRO_UNITS[family]
            self.notes.append(f"angular rate has no unit; taken as {unit.name}, as {family} writes")
        elif not unit and not given:
            unit, inferred = self._infer(signal, stream, accel), True
        unit = unit or given
        assert unit
        scales.check_gyro(stream.values, unit, stream.where)
        _scale(stream, unit)
        return stream, inferred

    def _gain(self, gyro: Stream, accel: Stream) -> float | None:
        if not accel.rate_hz:
            return None
        # The stretch around the briskest turn, since a long recording may begin at rest.
        middle = np.searchsorted(accel.times, gyro.times[abs(gyro.values).sum(axis=1).argmax()])
        first = max(0, int(middle) - scales.JUDGED_SAMPLES // 2)
        rows = slice(first, first + scales.JUDGED_SAMPLES)
        turning = at_times(gyro, accel.times[rows])
        return scales.gyro_gain(accel.values[rows], turning, accel.rate_hz)

    def _measure(self, signal: Signal, gyro: Stream, accel: Stream) -> Unit | None:
        gain = self._gain(gyro, accel)
        if gain and gain < 0.4 and np.array_equal(gyro.values, np.rint(gyro.values)):
            raise scales.raw_counts(signal.where)
        if gain:
            return scales.gyro_unit_by_gain(gain)
        whole = np.array_equal(gyro.values, np.rint(gyro.values))
        return None if whole else scales.gyro_unit_by_size(gyro.values)

    def _infer(self, signal: Signal, gyro: Stream, accel: Stream) -> Unit:
        unit_text = signal.triple.name.unit_text
        if unit := None if unit_text else self._measure(signal, gyro, accel):
            self.notes.append(f"angular rate has no unit; taken as {unit.name}, from the movement")
            return unit
        cause = f"the unit {quoted(unit_text)} is unknown" if unit_text else "no unit is stated"
        raise UnsettledGyro(
            f"{signal.where}: {cause}, and the movement does not settle it; "
            "give --units deg/s or --units rad/s" + " and --rate" * (not accel.rate_hz),
            signal.headed.layout.titles,
        )

    def magnetometer(self, beside: Signal, accel: Stream) -> Stream | None:
        """No score depends on it, so one that cannot be read is only noted."""
        signal = self.best("mag", beside)
        if not signal:
            return None
        try:
            stream = self.stream(signal)
            self._align(signal, stream, beside, accel)
        except InputError as error:
            self.notes.append(f"the magnetometer was left out: {str(error).partition(';')[0]}")
            return None
        return stream

    def _align(self, signal: Signal, stream: Stream, beside: Signal, accel: Stream) -> None:
        """Puts a stream from another table on the accelerometer's clock, or says why not."""
        if signal.headed is beside.headed and stream.clock == accel.clock:
            return
        if not (stream.clock and accel.clock):
            if len(stream.values) != len(accel.values):
                raise InputError(
                    f"{stream.where}: has {len(stream.values)} rows and the accelerometer has "
                    f"{len(accel.values)}, with no clock to match them; export both with times"
                )
            stream.times, stream.rate_hz = accel.times, accel.rate_hz
            self.notes.append(f"{stream.where} was matched to the accelerometer row by row")
            return
        # Times of day, from files that began on either side of midnight.
        if abs(abs(apart := accel.times[0] - stream.times[0]) - DAY_S) < 60:
            stream.times = stream.times + math.copysign(DAY_S, apart)
        shared = min(stream.times[-1], accel.times[-1]) - max(stream.times[0], accel.times[0])
        if shared < (accel.times[-1] - accel.times[0]) / 2:
            raise InputError(
                f"{stream.where}: covers less than half of the accelerometer's time; "
                "keep only the files of one recording together"
            )
        if signal.headed is not beside.headed and signal.triple.name.kind == "gyro":
            self.notes.append(f"joined {beside.headed.table.name} and {signal.headed.table.name}")


def at_times(stream: Stream, times: Floats) -> Floats:
    return np.column_stack([np.interp(times, stream.times, axis) for axis in stream.values.T])


def _scale(stream: Stream, unit: Unit) -> None:
    stream.unit = unit
    if unit.scale != 1:
        stream.values *= unit.scale


def _is_iphone(export: Export, signal: Signal, accel: Stream, notes: list[str]) -> bool:
    """Sensor Logger keeps Apple's sign, unless its Standardise Units & Frames was on."""
    variants = signal.triple.name.variants
    inverted = accel.unit is G
    if export.metadata and not inverted:
        table = TextTable(export.metadata, export.metadata.read(START_BYTES))
        rows, index = table.head(lambda row: "platform" in row)
        facts = {} if index is None else dict(zip(*rows[index : index + 2], strict=False))
        inverted = facts.get("platform", "").lower() == "ios"
        inverted = inverted and facts.get("standardisation", "").lower() != "true"
    elif not inverted and not variants & {"total", "uncalibrated"}:
        notes.append("without Metadata.csv, Android's signs are assumed; an iPhone's are opposite")
    if inverted:
        notes.append("an iPhone's acceleration has the opposite sign, which scoring reverses")
    return inverted
