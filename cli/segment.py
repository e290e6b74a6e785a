"""`reachbelt segment`."""

from pathlib import Path
from typing import Annotated

import typer

from ..recordings.options import DEFAULTS, ReadOptions
from .output import JsonFlag, out, print_json, print_notes, print_table
from .read_options import reads_recordings


@reads_recordings
def command(
    file: Annotated[Path, typer.Argument(help="A recording of any length.")],
    options: ReadOptions = DEFAULTS,
    as_json: JsonFlag = False,
) -> None:
    """Find the reaches in a recording, with the code that the belt runs."""
    from ..host_sim.segment import segment_file

    found = segment_file(file, options)
    print_notes(found.notes)
    if as_json:
        spans = [{"start_s": round(a, 3), "end_s": round(b, 3)} for a, b in found.spans_s]
        print_json({"excursions": spans, "has_gyro": found.has_gyro, "notes": found.notes})
    elif found.spans_s:
        rows = [
            (str(number), f"{start:.2f}", f"{end:.2f}", f"{end - start:.2f}")
            for number, (start, end) in enumerate(found.spans_s, 1)
        ]
        print_table(("reach", "start_s", "end_s", "length_s"), rows)
    else:
        out.print(f"No reach in {found.duration_s:.1f} s: nothing turned or tilted far enough.")
