"""A Shimmer3's SD card file, decoded by pyshimmer, which is optional because it is GPL."""

import io
from typing import Any

import numpy as np

from ...common.errors import InputError
from ..grid import Floats
from . import limits
from .clock import UnusableClock, from_stamps
from .names import Name
from .streams import LEAST_SAMPLES, Stream
from .tables import SPLIT_IT, Source
from .units import Unit

HEADER_BYTES = 256
# Where the header holds the kind of each.
HARDWARE, FIRMWARE = slice(30, 32), slice(34, 36)
LOGGING_FIRMWARES = (b"\x00\x02", b"\x00\x03")
SHIMMER3, SHIMMER3R = b"\x00\x03", b"\x00\x0a"
TICKS = Unit("time", "ticks", 1 / 32768)
# pyshimmer holds every value as a Python object, so it is given a piece of the file at a time.
BLOCKS_AT_ONCE = 1000
CHANNELS = {
    "accel": ("ACCEL_LN", "ACCEL_LSM303DLHC"),
    "gyro": ("GYRO_MPU9150",),
    "mag": ("MAG_LSM303DLHC",),
}


def is_shimmer(start: bytes) -> bool:
    """Whether a file that begins with these bytes is from a Shimmer's SD card.

    The format has no signature, but its header holds the hardware's and firmware's kind.
    """
    return (
        len(start) >= HEADER_BYTES
        and start[HARDWARE] in (SHIMMER3, SHIMMER3R)
        and start[FIRMWARE] in LOGGING_FIRMWARES
    )


def read_shimmer(source: Source, start: bytes) -> dict[str, Stream]:
    """By kind, in m/s² and degrees a second, with the calibration in the file's header."""
    if start[HARDWARE] == SHIMMER3R:
        raise InputError(f"{source.name}: a Shimmer3R's SD file is not read; export it as CSV")
    try:
        from pyshimmer import EChannelType, ShimmerBinaryReader
        from pyshimmer.reader.shimmer_reader import TriAxCalProcessor
    except ImportError as error:
        raise InputError(
            f"{source.name}: a Shimmer SD file needs pyshimmer; run pip install "
            "'reachbelt[shimmer]', or export it from Consensys as CSV"
        ) from error
    header = start[:HEADER_BYTES]
    parts = []
    try:
        first = ShimmerBinaryReader(io.BytesIO(header))
        groups = _groups(source.name, [channel.name for channel in first.enabled_channels])
        wanted = [EChannelType[f"{group}_{axis}"] for group in groups.values() for axis in "XYZ"]
        rows = source.size // first.block_size * first.samples_per_block
        limits.check_count(source.name, rows, limits.ROWS, "rows", SPLIT_IT)
        with source.open() as stream:
            stream.seek(HEADER_BYTES)
            while data := stream.read(BLOCKS_AT_ONCE * first.block_size):
                reader: Any = ShimmerBinaryReader(io.BytesIO(header + data))
                if samples := reader.read_data()[0]:
                    samples = TriAxCalProcessor().process(samples, reader)
                    channels = (*wanted, EChannelType.TIMESTAMP)
                    parts.append(np.column_stack([samples[channel] for channel in channels]))
    except np.linalg.LinAlgError as error:
        raise InputError(
            f"{source.name}: its header has no calibration, so it holds only raw counts; "
            "export it from Consensys as CSV"
        ) from error
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise _damaged(source.name, f"pyshimmer: {type(error).__name__}") from error
    if sum(map(len, parts)) < LEAST_SAMPLES:
        raise _damaged(source.name, "no samples")
    return _streams(source.name, groups, np.concatenate(parts), first.sample_rate)


def _groups(name: str, channels: list[str]) -> dict[str, str]:
    groups = {
        kind: group
        for kind, choices in CHANNELS.items()
        for group in reversed(choices)
        if f"{group}_X" in channels
    }
    if "accel" not in groups:
        raise InputError(f"{name}: no accelerometer was recorded; switch it on in Consensys")
    return groups


def _streams(name: str, groups: dict[str, str], body: Floats, step: int) -> dict[str, Stream]:
    try:
        clock = from_stamps(body[:, -1], body, Name("time", unit=TICKS), None, None)
    except UnusableClock as fault:
        raise _damaged(name, f"the clock {fault}") from fault
    # A layout that pyshimmer does not know would put other bytes where the stamps should be.
    if abs(clock.rate_hz * step * TICKS.scale - 1) > 0.05:
        raise _damaged(name, "its stamps disagree with its stated rate")
    body = body if clock.order is None else body[clock.order]
    return {
        kind: Stream(
            f"{name}, channel {group}",
            body[:, 3 * number : 3 * number + 3],
            clock.times,
            clock.rate_hz,
            "timestamp",
            notes=clock.notes,
        )
        for number, (kind, group) in enumerate(groups.items())
    }


def _damaged(name: str, cause: str) -> InputError:
    return InputError(
        f"{name}: the Shimmer SD file is damaged or of an unknown layout ({cause}); "
        "export it from Consensys as CSV"
    )
