"""`reachbelt measure`."""

from dataclasses import asdict

from ..recordings.options import DEFAULTS, ReadOptions
from .output import JsonFlag, out, print_json, print_notes, print_table, progress_bar
from .reaches import Reaches, Standing, read_reaches, short_names
from .read_options import reads_recordings

_COLUMNS = {
    "drop, cm": "drop_cm",
    "tilt, °": "tilt_deg",
    "roll, °": "roll_deg",
    "turn, °": "turn_deg",
    "seconds": "duration_s",
}
_LEGEND = (
    "The furthest from standing. Positive is down, forwards, right hip up, and to the left.\n"
    "A reach must end at the height where it began. Turn needs a gyroscope."
)


@reads_recordings
def command(
    paths: Reaches,
    standing: Standing = None,
    options: ReadOptions = DEFAULTS,
    as_json: JsonFlag = False,
) -> None:
    """Measure how far the pelvis dropped, tilted, rolled and turned. It needs no model."""
    from .. import api
    from ..train.features.peaks import doubts

    notes: list[str] = []
    with progress_bar() as progress:
        excursions = read_reaches(paths, standing, options, notes, progress)
        reaches = api.measure(excursions)
    notes += doubts(excursions)
    print_notes(notes)
    if as_json:
        print_json({"reaches": [asdict(one) for one in reaches], "notes": notes})
        return
    rows = [
        (
            name,
            *("-" if (v := getattr(one, key)) is None else f"{v:.1f}" for key in _COLUMNS.values()),
        )
        for one, name in zip(reaches, short_names([one.file for one in reaches]), strict=True)
    ]
    print_table(("file", *_COLUMNS), rows)
    out.print(_LEGEND, style="dim")
