"""`reachbelt score`."""

import os
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common.errors import InputError
from ..common.progress import Progress
from ..recordings.options import DEFAULTS, ReadOptions
from .check import BundleFolder
from .output import JsonFlag, out, print_json, print_notes, print_table, progress_bar
from .read_options import reads_recordings

if TYPE_CHECKING:
    from ..recordings.excursion import Excursion

_NO_REFERENCE = (
    "With one reach there is no personal mean, so the training people's stood in, "
    "and the interval does not hold. Score all of a test's files together."
)


@reads_recordings
def command(
    bundle: BundleFolder,
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...|DATASET", help="One person's reaches, or a manifest."),
    ],
    direction: Annotated[
        str | None, typer.Option(metavar="NAME", help="The direction of the files' reaches.")
    ] = None,
    standing: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The same person, standing still.")
    ] = None,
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
        excursions = _read(paths, standing, options, notes, progress)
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
    notes = list(dict.fromkeys(notes))
    print_notes(notes)
    if as_json:
        print_json({"scores": [asdict(one) for one in scores], "notes": notes})
        return
    shared = os.path.commonprefix([one.file for one in scores])
    shared = shared[: shared.rfind(os.sep) + 1]
    rows = [
        (
            one.file.removeprefix(shared),
            f"{one.nrd:.1f}",
            f"{one.low:.1f}-{one.high:.1f}",
            one.recognised or "-",
            " ".join(flag for flag in one.flags if flag not in advice),
        )
        for one in scores
    ]
    print_table(("file", "NRD", "90 %", "looks like", "flags"), rows)
    out.print("NRD is reach / leg length x 100. Repeat a flagged reach.", style="dim")


def _read(
    paths: list[Path],
    standing: Path | None,
    options: ReadOptions,
    notes: list[str],
    progress: Progress,
) -> "list[Excursion]":
    from ..recordings.manifest.dataset import is_dataset, load_dataset, load_excursion

    still = load_excursion(standing, options, notes).frames if standing else None
    excursions = []
    for path in paths:
        if is_dataset(path):
            dataset = load_dataset(path, options, progress=progress)
            excursions += dataset.excursions
            notes += dataset.notes
        else:
            excursions.append(load_excursion(path, options, notes))
    if still is not None and len({one.subject for one in excursions}) > 1:
        raise InputError("--standing is one person's; give the manifest a standing column instead")
    return excursions if still is None else [replace(one, standing=still) for one in excursions]
