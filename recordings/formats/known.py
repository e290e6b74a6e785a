"""Every known export, described once. described.py applies an entry to a header.

Titles are matched in lower case, without their brackets, and with a space between words however
the file parts them: `Acc_X (g)` and `accX` are both "acc x". In a pattern every space is
optional, {axis} stands for x, y or z, and {sensor} for the sensor's name.
"""

from dataclasses import dataclass, replace
from enum import Enum

from .units import COUNTS, DPS, MICROSECONDS, MILLISECONDS, MS2, NANOSECONDS, RADS, SECONDS, G, Unit


class Sign(Enum):
    """What an accelerometer at rest reads along the axis that points up."""

    STANDARD = "+1 g"
    APPLE = "-1 g"
    UNKNOWN = "either"


@dataclass(frozen=True)
class Columns:
    """One quantity: accel, gyro, mag, gravity, or free, which is acceleration without gravity.

    `file` must occur in the name of the file. `clock` is the title of the quantity's own clock.
    """

    kind: str
    title: str
    file: str = ""
    clock: str = ""
    unit: Unit | None = None


@dataclass(frozen=True)
class Stamps:
    """A clock, with its unit where the title gives none. A `counter` counts samples."""

    title: str
    unit: Unit | None = None
    counter: bool = False


@dataclass(frozen=True, eq=False)
class Format:
    """One maker's export. `columns` and `clocks` are in order of preference."""

    name: str
    # Searched for, in any case, in the rows above the data, whose cells are joined by commas.
    mark: str
    columns: tuple[Columns, ...]
    clocks: tuple[Stamps, ...] = ()
    # The units that the maker documents. Of two for acceleration, gravity chooses.
    units: tuple[Unit, ...] = ()
    sign: Sign = Sign.STANDARD
    # Finds the stated rate in the same text as `mark`, if it is not worded in a usual way.
    rate: str = ""
    # Without its mark, a file is recognised if the first clock steps by so much.
    clock_step: tuple[float, float] | None = None
    # How many rows above the titles the sensors' names stand, and the quantities' names.
    sensor_row: int = 0
    quantity_row: int = 0
    # The title that opens a sensor's columns, if its name is spread over several cells.
    sensor_start: str = ""
    # The titles that a file without any would have. The one of the right width applies.
    implied_titles: tuple[str, ...] = ()
    # A file beside the tables that names the phone's platform, and so the sign.
    platform_file: str = ""
    # A slow channel ends early, and leaves the later rows short.
    ragged: bool = False
    # A row is written when any sensor reports, and repeats the others' last readings.
    repeats_readings: bool = False


def _shimmer(kind: str, name: str) -> tuple[Columns, Columns]:
    title = f"{{sensor}}({name}) {{axis}}"
    return Columns(kind, title + "( cal)?"), Columns(kind, title + " (uncal|raw)", unit=COUNTS)


SHIMMER = Format(
    "Shimmer",
    r"accel.(ln|wr).x|(low noise|wide range) accelerometer x|_accel_x_(un)?cal",
    (
        # The low-noise accelerometer is the one that the papers used.
        *_shimmer("accel", "accel ln|low noise accelerometer"),
        *_shimmer("accel", "accel wr|wide range accelerometer"),
        *_shimmer("accel", "accel|accelerometer"),
        *_shimmer("gyro", "gyro|gyroscope"),
        *_shimmer("mag", "mag|magnetometer"),
    ),
    (Stamps("{sensor}time stamp( sync)?( formatted)?( unix)?( cal)?"),),
    (MS2, DPS),
)
XSENS_COLUMNS = (
    Columns("accel", "acc {axis}"),
    Columns("free", "free acc {axis}"),
    Columns("gyro", "gyr {axis}"),
    Columns("mag", "mag {axis}"),
)
PACKET_COUNTER = Stamps("(packet )?counter", counter=True)
PHYSICS_TOOLBOX = Format(
    "Physics Toolbox",
    r"\bgfx\b.*\bgfy\b",
    (
        Columns("accel", "g f {axis}"),
        Columns("free", "a {axis}"),
        Columns("gyro", "w {axis}"),
        Columns("mag", "b {axis}"),
    ),
    (Stamps("time", SECONDS),),
    (G, RADS),
    # It runs on both kinds of phone. Only an iPhone's title for the total, gFTotal, tells which.
    Sign.UNKNOWN,
    repeats_readings=True,
)

FORMATS = (
    Format(
        "reachbelt",
        r"\Atime \(s\)(,accel [xyz] \(m/s\^2\)){3}(,gyro [xyz] \(deg/s\)){0,3}\Z",
        (Columns("accel", "accel {axis}"), Columns("gyro", "gyro {axis}")),
        (Stamps("time"),),
        # Anyone may write this header, whatever recorded the samples.
        sign=Sign.UNKNOWN,
    ),
    replace(SHIMMER, mark=r"^.+\n.*accelerometer x.*\n(raw|cal),", sensor_row=1),
    SHIMMER,
    Format(
        "UCD workbook",
        r"\A.+\n.*gyro x,gyro y,gyro z,.*accel magnitude",
        tuple(Columns(kind, kind + " {axis}") for kind in ("accel", "gyro", "mag")),
        units=(MS2, DPS),
        sensor_row=1,
    ),
    Format(
        "Xsens MT",
        r"\A//[\s\S]*^(packetcounter|counter|sampletimefine),.*acc_x",
        XSENS_COLUMNS,
        (Stamps("sample time fine", Unit("time", "0.1 ms", 1e-4)), PACKET_COUNTER),
        (MS2, RADS),
        clock_step=(2, 1200),
    ),
    Format(
        "Movella DOT",
        r"^device ?tag[\s\S]*sampletimefine",
        XSENS_COLUMNS,
        (Stamps("sample time fine", MICROSECONDS), PACKET_COUNTER),
        (MS2, DPS),
        clock_step=(1200, 1.1e6),
    ),
    Format(
        "x-io",
        r"\A(packet number|time \(s\)|timestamp \(us\)),gyroscope x \(deg/s\)",
        (
            Columns("accel", "accelerometer {axis}"),
            Columns("gyro", "gyroscope {axis}"),
            Columns("mag", "magnetometer {axis}"),
        ),
        (Stamps("time|time stamp"),),
    ),
    Format(
        "MetaWear",
        r"^epoch? \(ms\),.*elapsed \(s\),x-axis",
        (
            Columns("accel", "{axis} axis", file="accelerometer"),
            Columns("free", "{axis} axis", file="linear acceleration"),
            Columns("gravity", "{axis} axis", file="gravity"),
            Columns("gyro", "{axis} axis", file="gyroscope"),
            Columns("mag", "{axis} axis", file="magnetometer"),
        ),
        # Each file's elapsed time starts at its own zero, which would misalign them.
        (Stamps("epoch?", MILLISECONDS), Stamps("time|time stamp")),
    ),
    Format(
        "phyphox",
        r"(?-i:\ATime \(s\),((Linear )?Acceleration x \(m/s\^2\)|Gyroscope x \(rad/s\)))",
        (
            Columns("accel", "acceleration {axis}"),
            Columns("free", "linear acceleration {axis}"),
            Columns("gyro", "gyroscope {axis}"),
        ),
        (Stamps("time"),),
    ),
    Format(
        "Sensor Logger",
        r"\bseconds_elapsed\b",
        (
            Columns("accel", "{axis}", file="total acceleration"),
            Columns("accel", "{axis}", file="accelerometer uncalibrated"),
            Columns("free", "{axis}", file="accelerometer"),
            Columns("free", "acceleration {axis}", file="wrist motion|headphone"),
            Columns("gravity", "{axis}", file="gravity"),
            Columns("gravity", "gravity {axis}"),
            Columns("gyro", "{axis}", file="gyroscope(?! uncalibrated)"),
            Columns("gyro", "{axis}", file="gyroscope uncalibrated"),
            Columns("gyro", "rotation rate {axis}"),
        ),
        (Stamps("seconds elapsed", SECONDS), Stamps("time", NANOSECONDS)),
        (MS2, G, RADS),
        Sign.UNKNOWN,
        platform_file="Metadata.csv",
    ),
    Format(
        "SensorLog",
        r"accelerometer.?acceleration.?x|motion.?user.?acceleration.?x",
        (
            Columns("accel", "accelerometer acceleration {axis}"),
            Columns("free", "motion user acceleration {axis}", clock="motion time stamp.*"),
            Columns("gravity", "motion gravity {axis}", clock="motion time stamp.*"),
            Columns("gyro", "gyro rotation {axis}", clock="gyro time stamp.*"),
            Columns("gyro", "motion rotation rate {axis}", clock="motion time stamp.*"),
            Columns("mag", "magnetometer {axis}", clock="magnetometer time stamp.*"),
        ),
        (
            Stamps("accelerometer time stamp.*", SECONDS),
            Stamps("motion time stamp.*", SECONDS),
            Stamps("logging time"),
        ),
        (G, RADS),
        Sign.APPLE,
    ),
    Format(
        "Core Motion",
        r"\A(?=[\s\S]*user.?acc(el(eration)?)?.?x\b)(?=[\s\S]*(grav(ity)?|rotation.?rate).?x\b)",
        (
            Columns("accel", "(raw )?acc(el(eration|erometer)?)? {axis}"),
            Columns("free", "(motion )?user acc(el(eration)?)? {axis}"),
            Columns("gravity", "(motion )?grav(ity)? {axis}"),
            Columns("gyro", "(motion )?rot(ation)?( rate)? {axis}"),
        ),
        units=(G, RADS),
        sign=Sign.APPLE,
    ),
    replace(PHYSICS_TOOLBOX, mark=r"\bgfx\b.*\bgftotal\b", sign=Sign.APPLE),
    PHYSICS_TOOLBOX,
    Format(
        "APDM",
        r"^format=\d+,",
        (
            Columns("accel", "accelerometer {axis}"),
            Columns("gyro", "gyroscope {axis}"),
            Columns("mag", "magnetometer {axis}"),
        ),
        (Stamps("time", MICROSECONDS),),
        (MS2, RADS),
        sensor_row=2,
        quantity_row=1,
        sensor_start="accelerometer x",
    ),
    Format(
        "APDM",
        r"/acceleration/x,",
        (
            Columns("accel", "{sensor}acceleration {axis}"),
            Columns("gyro", "{sensor}angular velocity {axis}"),
            Columns("mag", "{sensor}magnetic field {axis}"),
        ),
        (Stamps("time"),),
        (MS2, RADS),
    ),
    Format(
        "Delsys EMGworks",
        r"^x ?\[s\],.*: acc",
        tuple(
            Columns(kind, rf"{{sensor}}{name}( \d+)? {{axis}}( \d+)?")
            for kind, name in (("accel", "acc"), ("gyro", "gyro"), ("mag", "mag"))
        ),
        (Stamps("x", SECONDS),),
        (G, DPS),
        ragged=True,
    ),
    Format(
        "Delsys Trigno Discover",
        r"^application:,trigno discover|^sensor mode: ?\d",
        (Columns("accel", r"acc {axis}( \d+)?"), Columns("gyro", r"gyro {axis}( \d+)?")),
        (Stamps("(acc|gyro) x time series", SECONDS),),
        (G, DPS),
        sensor_row=2,
        ragged=True,
    ),
    Format(
        "WitMotion",
        r"\bax\(g\),.*\b(wx|anglex)\(|\baccx\(g\),.*\basx\(|\bacceleration x\(g\),|加速度x\(g\)",
        (
            Columns("accel", "(a|acc|acceleration|加速度) {axis}"),
            Columns("gyro", "(w|as|angular velocity|角速度) {axis}"),
            Columns("mag", "(h|magnetic field|磁场) {axis}"),
        ),
        (Stamps("chip time|片上时间"), Stamps("time|时间")),
        (G, DPS),
    ),
    Format(
        "ActiGraph",
        # With a longer epoch the columns are activity counts.
        r"created by actigraph(?![\s\S]*epoch period \(hh:mm:ss\) (?!00:00:00))",
        (
            Columns("accel", "accelerometer {axis}"),
            Columns("gyro", "gyroscope {axis}"),
            Columns("mag", "magnetometer {axis}"),
        ),
        (Stamps("time stamp"),),
        (G, DPS),
        rate=r" at (\d+) hz",
        implied_titles=(
            "Accelerometer X,Accelerometer Y,Accelerometer Z",
            "Timestamp,Accelerometer X,Accelerometer Y,Accelerometer Z",
        ),
    ),
    Format(
        "GENEActiv",
        r"^device type,geneactiv",
        (Columns("accel", "{axis}"),),
        (Stamps("time"),),
        (G,),
        implied_titles=("time,x,y,z,light,button,temperature",),
    ),
)
