"""`reachbelt score`."""

from dataclasses import asdict
from typing import Annotated

import typer

from ..recordings.options import DEFAULTS, ReadOptions
from .arguments import BundleFolder
from .output import JsonFlag, out, print_json, print_notes, print_table, progress_bar
from .reaches import Reaches, Standing, read_reaches, short_names
from .read_options import reads_recordings

_NO_REFERENCE = (
    "One reach alone says little of the person or the sensor, so its interval does not hold. "
    "Score all of a test's files together."
)


@reads_recordings
def command(
    bundle: BundleFolder,
    paths: Reaches,
    direction: Annotated[
        str | None, typer.Option(metavar="NAME", help="The direction of the files' reaches.")
    ] = None,
    standing: Standing = None,
    calibrate: Annotated[
        bool,
        typer.Option(
            "--calibrate", help="Correct each person's direction by its first taped reach."
        ),
    ] = False,
    options: ReadOptions = DEFAULTS,
    as_json: JsonFlag = False,
) -> None:
    """Score recordings as the belt would, with a 90 % interval and flags."""
    from .. import api
    from ..quantize.bundle import SYNTHETIC_NOTE

    loaded = api.load_bundle(bundle)
    notes: list[str] = []
    with progress_bar() as progress:
        excursions = read_reaches(paths, standing, options, notes, progress)
        scores = api.score(
            loaded, excursions, direction=direction, calibrate=calibrate, progress=progress
        )
    advice = {"no_reference": _NO_REFERENCE, "synthetic_model": SYNTHETIC_NOTE}
    notes += [text for flag, text in advice.items() if any(flag in one.flags for one in scores)]
    known = ("", *loaded.scorer["directions"])
    notes += [
        f"The bundle has no direction '{one.direction}', so it used the one that it recognised."
        for one in scores
        if one.direction not in known
    ]
    notes = list(dict.fromkeys(filter(None, [*notes, loaded.interval_note])))
    print_notes(notes)
    if as_json:
        print_json({"scores": [asdict(one) for one in scores], "notes": notes})
        return
    rows = [
        (
            name,
            f"{one.nrd:.1f}",
            f"{one.low:.1f}-{one.high:.1f}",
            one.recognised or "-",
            " ".join(flag for flag in one.flags if flag not in advice),
        )
        for one, name in zip(scores, short_names([one.file for one in scores]), strict=True)
    ]
    print_table(("file", "NRD", "90 %", "looks like", "flags"), rows)
    out.print("NRD is reach / leg length x 100. Repeat a flagged reach.", style="dim")
