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
        cause = _why_none([reason for _, _, reason in found.left_out])
        out.print(f"No reach in {found.duration_s:.1f} s: {cause}.")


def _why_none(reasons: list[str]) -> str:
    """`reasons` has one for each movement that was left out."""
    if not reasons:
        return "nothing turned or tilted far enough"
    which = "the one movement" if len(reasons) == 1 else "each movement"
    return f"{which} was left out because {' or '.join(dict.fromkeys(reasons))}"
