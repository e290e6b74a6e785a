"""What `evaluate` and `classify` share: folds that run in parallel, and resume."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .output import print_notes, progress_bar

if TYPE_CHECKING:
    from ..studies.jobs import Jobs

Workers = Annotated[int, typer.Option(min=0, help="Folds at once; 0 uses up to four cores.")]


@contextmanager
def study_jobs(folder: Path, workers: int) -> "Iterator[Jobs]":
    """Jobs with a progress bar, whose results are kept in the study's folder."""
    from ..studies.jobs import Jobs

    try:
        with progress_bar() as progress:
            jobs = Jobs(folder / "folds", workers, progress)
            yield jobs
    except KeyboardInterrupt:
        print_notes(["interrupted; run the same command to resume"])
        raise
    if jobs.resumed:
        print_notes([f"{jobs.resumed} finished steps were read from {jobs.folder}"])
