"""Any export as one sensor's streams, in physical units and the file's own axes and rates."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from ...common.errors import InputError
from ..formats.exports import Folders, open_file, open_folder
from ..formats.header import parse_columns
from ..formats.known import Sign
from ..formats.sensors import Sensor, Signal, choose_sensor
from ..formats.shimmer import is_shimmer, read_shimmer
from ..formats.streams import Hints, NoSamples, Stream, at_times, read_streams
from ..formats.tables import START_BYTES, file_source
from ..formats.text import DAY_S
from ..formats.units import DPS, MS2, Unit, parse_counts, parse_units
from ..options import ReadOptions
from . import scales
from .axes import rotation
from .gyro_units import gyro_unit
from .scales import GravityRemoved, NotGravity
from .signs import find_sign, parse_sign

RATES_HZ = (1.0, 20_000.0)


@dataclass(eq=False)
class Recording:
    """One sensor's streams, in the file's own axes and at their own rates.

    Acceleration is in m/s² and angular rate in degrees a second; `unit` is what the file had.

    The acceleration still has the file's `sign`. `format` names a known export.
    """

    name: str
    accel: Stream
    gyro: Stream | None = None
    magnetometer: Stream | None = None
    sensor: str = ""
    other_sensors: list[str] = field(default_factory=list)
    sign: Sign = Sign.STANDARD
    format: str = ""
    # The header, and whether the gyroscope's unit came from this file's data.
    titles: tuple[str, ...] = ()
    gyro_inferred: bool = False
    notes: list[str] = field(default_factory=list)


def check_options(options: ReadOptions) -> None:
    """Refuses an option that no file could make sense of."""
    if options.rate_hz is not None and not RATES_HZ[0] <= options.rate_hz <= RATES_HZ[1]:
        raise InputError(f"rate {options.rate_hz:g}: give samples a second, from 1 to 20,000")
    parse_units(options.units)
    parse_counts(options.counts)
    parse_sign(options.sign)
    if options.axes:
        rotation(options.axes)
    if options.columns:
        parse_columns(options.columns)


def read_recording(
    path: Path,
    options: ReadOptions,
    *,
    folders: Folders | None = None,
    magnetometer: bool = False,
    belt: bool = False,
) -> Recording:
    """A file, folder or zip. What a `belt` wrote is taken as it is, even if nobody wore it."""
    check_options(options)
    units = parse_units(options.units) | parse_counts(options.counts)
    if path.is_dir():
        export = open_folder(path, options.columns)
    else:
        source = file_source(path)
        start = source.read(START_BYTES)
        if is_shimmer(start):
            recording = _from_shimmer(source.name, read_shimmer(source, start))
            if parse_sign(options.sign) is Sign.APPLE:
                recording.notes.append("a Shimmer has the standard sign, so --sign was not used")
            return _finish(recording, options)
        export = open_file(source, start, path, folders or Folders(), options.columns)
    notes: list[str] = []
    sensor = choose_sensor(export, options.sensor, notes)
    reader = _Reader(sensor, Hints(options.rate_hz, units.get("time"), belt), units, notes)
    signal, accel = reader.accel(magnetometer)
    recording = Recording(
        export.name, accel, sensor=sensor.name, other_sensors=sensor.others, notes=notes
    )
    recording.titles = signal.headed.layout.titles
    recording.gyro, recording.gyro_inferred = reader.gyro(signal, accel)
    if magnetometer:
        recording.magnetometer = reader.magnetometer(signal, accel)
    recording.format = signal.format.name if signal.format else ""
    given = parse_sign(options.sign)
    recording.sign = find_sign(given, signal.format, export.platform_file, accel.unit, notes)
    return _finish(recording, options)


def _from_shimmer(name: str, streams: dict[str, Stream]) -> Recording:
    accel, gyro = streams["accel"], streams.get("gyro")
    accel.unit = scales.accel_unit(accel.values, MS2, None, False, accel.where)
    if gyro:
        gyro.unit = DPS
    return Recording(name, accel, gyro, streams.get("mag"), format="Shimmer3 SD")


def _finish(recording: Recording, options: ReadOptions) -> Recording:
    accel, gyro, notes = recording.accel, recording.gyro, recording.notes
    notes += accel.notes + (gyro.notes if gyro else [])
    if options.rate_hz and accel.rate_hz and abs(accel.rate_hz / options.rate_hz - 1) > 0.02:
        notes.append(f"the file says {accel.rate_hz:.1f} Hz, so the rate given was not used")
    if not gyro:
        # An unknown file has room for one beside its clock and accelerometer.
        unread = not recording.format and len(recording.titles) >= 7
        notes.append("there is no gyroscope" + "; if there is, name it with --columns" * unread)
    recording.notes = list(dict.fromkeys(notes))
    return recording


class _Reader:
    """Reads a sensor's signals as they are needed, those of one table together."""

    def __init__(self, sensor: Sensor, hints: Hints, units: dict[str, Unit], notes: list[str]):
        self.signals, self.hints, self.units, self.notes = sensor.signals, hints, units, notes
        self.read: dict[Signal, Stream | NoSamples] = {}

    def stream(self, signal: Signal, also: tuple[str, ...] = ()) -> Stream:
        if signal not in self.read:
            best = [self.best(kind, signal) for kind in also]
            batch = [signal]
            batch += [s for s in best if s and s.headed is signal.headed and s not in self.read]
            # A compass's faulty clock must not cost the others theirs.
            clock = signal.triple.clocks[:1]
            batch = [
                s for s in batch if s.triple.name.kind != "mag" or s.triple.clocks[:1] == clock
            ]
            self.read.update(zip(batch, read_streams(batch, self.hints), strict=True))
        found = self.read[signal]
        if isinstance(found, NoSamples):
            raise found
        return found

    def ranked(self, kind: str, beside: Signal) -> list[Signal]:
        signals = self.signals.get(kind, [])
        return sorted(signals, key=lambda s: (s.rank, s.headed is not beside.headed))

    def best(self, kind: str, beside: Signal) -> Signal | None:
        return next(iter(self.ranked(kind, beside)), None)

    def accel(self, magnetometer: bool) -> tuple[Signal, Stream]:
        """The best accelerometer that has gravity in it, or to which gravity can be added."""
        faults: list[InputError] = []
        for signal in self.signals["accel"]:
            try:
                stream = self.stream(signal, ("gyro", "mag") if magnetometer else ("gyro",))
                try:
                    self._scale_accel(signal, stream)
                except NotGravity as fault:
                    removed = signal.gravity_free or isinstance(fault, GravityRemoved)
                    if not (removed and self._add_gravity(signal, stream)):
                        raise
            except (NotGravity, NoSamples) as fault:
                faults.append(fault)
                continue
            if faults:
                self.notes.append(f"{_cause(faults[0])}; read {signal.where}")
            if signal.triple.unnamed:
                self.notes.append(f"{signal.where} was taken as the accelerometer")
            return signal, stream
        raise faults[0]

    def _scale_accel(self, signal: Signal, stream: Stream) -> None:
        name, given = signal.triple.name, self.units.get("accel")
        stated = name.unit if name.unit and name.unit.kind in ("accel", "counts") else None
        documented = signal.documented_units("accel")
        unit = stated if self.hints.belt and stated is MS2 else None
        unit = unit or scales.accel_unit(
            stream.values, stated, given, signal.gravity_free, stream.where, documented
        )
        if unit is not name.unit and unit is not given:
            why = f"as {signal.format.name} writes" if signal.format and unit in documented else ""
            self.notes.append(
                f"acceleration has no unit; taken as {unit.name}, {why or 'from gravity'}"
            )
        elif given and unit is not given:
            self.notes.append(f"acceleration is in {unit.name}, as the file says")
        elif name.unit and unit is not name.unit and not unit.counted:
            self.notes.append(f"acceleration is in {unit.name}, though the file says otherwise")
        _scale(stream, unit)
        if not self.hints.belt and (doubt := scales.calibration_doubt(stream.values)):
            self.notes.append(doubt)

    def _add_gravity(self, signal: Signal, stream: Stream) -> bool:
        """Phones split the accelerometer's reading into movement and gravity."""
        source = self.best("gravity", signal)
        if not source:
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
        """The best gyroscope that holds readings, and whether only they showed its unit."""
        signal = next(filter(self._holds_readings, self.ranked("gyro", beside)), None)
        if not signal:
            return None, False
        stream = self.stream(signal)
        self._align(signal, stream, beside, accel)
        unit, inferred = gyro_unit(
            signal, stream, accel, self.units.get("gyro"), self.hints.belt, self.notes
        )
        scales.check_gyro(stream.values, unit, stream.where)
        _scale(stream, unit)
        return stream, inferred

    def _holds_readings(self, gyro: Signal) -> bool:
        try:
            values = self.stream(gyro).values
        except NoSamples as fault:
            self.notes.append(_cause(fault))
            return False
        # A gyroscope may truly read zero, so with a unit and no rival it is believed.
        believed = self.hints.belt or (gyro.triple.name.unit and len(self.signals["gyro"]) == 1)
        if values.any() or believed:
            return True
        self.notes.append(f"{gyro.where} holds only zeros")
        return False

    def magnetometer(self, beside: Signal, accel: Stream) -> Stream | None:
        """No score depends on it, so one that cannot be read is only noted."""
        signal = self.best("mag", beside)
        if not signal:
            return None
        try:
            stream = self.stream(signal)
            self._align(signal, stream, beside, accel)
        except InputError as error:
            self.notes.append(f"the magnetometer was left out: {_cause(error)}")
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


def _cause(error: InputError) -> str:
    """The message without its mend."""
    return str(error).partition(";")[0]


def _scale(stream: Stream, unit: Unit) -> None:
    stream.unit = unit
    if unit.scale != 1:
        stream.values *= unit.scale
