"""What a user may tell the reader when a file does not say it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """Each field is a flag, and a manifest column that overrides the flag for its row.

    `units` is like "g,rad/s", `axes` like "-y,x,z" (the file's axes that point right, up and
    backwards), and `sensor` is part of one sensor's name. `columns` is like "time,ax,ay,az",
    `counts` like "16384/g,131/dps", and `sign` is "apple" or "standard".
    """

    rate_hz: float | None = None
    units: str | None = None
    axes: str | None = None
    sensor: str | None = None
    columns: str | None = None
    counts: str | None = None
    sign: str | None = None


DEFAULTS = ReadOptions()
