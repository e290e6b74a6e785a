"""Results go to stdout; progress and notes go to stderr."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table

from ..common.progress import Progress

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]

_NO_EDGE = 10_000

# Markup is off because file and subject names may hold square brackets.
out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))


def print_notes(notes: Sequence[str]) -> None:
    for note in notes:
        err.print(f"note: {note}", style="yellow")


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """The first column is text; the others are aligned as numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(title, justify="right" if index else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    # A file or a pipe has no edge, and a folded name cannot be searched for.
    if not out.is_terminal:
        table.width = out.measure(table, options=out.options.update_width(_NO_EDGE)).maximum
    out.print(table, soft_wrap=False, crop=False)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal, and one line for each task in a log."""
    from rich import progress as bars

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
    )
    tasks: dict[str, bars.TaskID] = {}
    with bars.Progress(*columns, console=err, transient=True, disable=not err.is_terminal) as bar:

        def update(task: str, done: int, total: int) -> None:
            if task not in tasks:
                for earlier in tasks.values():
                    bar.update(earlier, visible=False)
                tasks[task] = bar.add_task(task)
                if not err.is_terminal:
                    err.print(f"{task} ...")
            bar.update(tasks[task], completed=done, total=total or None, visible=True)

        yield update
