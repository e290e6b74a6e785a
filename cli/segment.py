"""`reachbelt segment`."""

from pathlib import Path
from typing import Annotated

import typer

from ..recordings.options import DEFAULTS, ReadOptions
from .output import JsonFlag, out, print_json, print_notes, print_table
from .read_options import reads_recordings

NOTHING_MOVED = "nothing turned or tilted far enough"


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
        left_out = [
            {"start_s": round(a, 3), "end_s": round(b, 3), "reason": reason}
            for a, b, reason in found.left_out
        ]
        print_json(
            {
                "excursions": spans,
                "left_out": left_out,
                "has_gyro": found.has_gyro,
                "notes": found.notes,
            }
        )
    elif found.spans_s:
        rows = [
            (str(number), f"{start:.2f}", f"{end:.2f}", f"{end - start:.2f}")
            for number, (start, end) in enumerate(found.spans_s, 1)
        ]
        print_table(("reach", "start_s", "end_s", "length_s"), rows)
    else:
        reasons = " or ".join(dict.fromkeys(reason for _, _, reason in found.left_out))
        which = "each movement" if found.left_out[1:] else "the one movement"
        cause = f"{which} was left out because {reasons}" if reasons else NOTHING_MOVED
        out.print(f"No reach in {found.duration_s:.1f} s: {cause}.")
