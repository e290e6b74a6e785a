"""The options that choose where the firmware runs: a board, or the emulated Pico."""

from pathlib import Path
from typing import Annotated

import typer

from ..firmware_py.drivers.profiles import PROFILES

Port = Annotated[
    str | None, typer.Option(help="The board's serial port. Found by itself if there is one board.")
]
Profile = Annotated[str | None, typer.Option(help=f"The profile: {', '.join(PROFILES)}.")]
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
