"""The options that choose where the firmware runs."""

from pathlib import Path
from typing import Annotated

import typer

Pico = Annotated[
    bool,
    typer.Option(
        "--pico", help="Run the compiled firmware on an emulated Raspberry Pi Pico (slow)."
    ),
]
Uf2 = Annotated[
    Path | None,
    typer.Option(
        "--uf2",
        metavar="FILE",
        help="The MicroPython image for the emulated Pico, which this also selects. "
        "By default REACHBELT_UF2 names it, or else it is downloaded from micropython.org once.",
    ),
]
