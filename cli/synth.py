"""`reachbelt synth`."""

from pathlib import Path
from typing import Annotated

import typer

from .output import JsonFlag, out, print_json, progress_bar


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    subjects: Annotated[int, typer.Option(min=1, help="People, with 18 reaches a test.")] = 407,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same people.")] = 0,
    retest: Annotated[
        bool, typer.Option("--retest", help="Test everyone twice: fresh, then fatigued.")
    ] = False,
    sensor_errors: Annotated[
        bool,
        typer.Option(
            "--sensor-errors", help="Give each person a cheap sensor's offsets and gains."
        ),
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a synthetic cohort that matches the published Y Balance Test statistics."""
    from ..recordings.synth.folder import write_cohort

    with progress_bar() as progress:
        written = write_cohort(
            folder, subjects, seed, retest=retest, sensor_errors=sensor_errors, progress=progress
        )
    if as_json:
        print_json({**vars(written), "manifest": str(written.manifest), "synthetic": True})
    else:
        out.print(
            f"{written.manifest}: {written.excursions} reaches by {subjects} synthetic people."
        )
        out.print("A model trained on them scores nobody: they are for trying the tools.")
