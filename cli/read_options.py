"""The flags of every command that reads recordings.

Such a command is decorated with `@reads_recordings`, and takes `options: ReadOptions = DEFAULTS`.
"""

from typing import Annotated, Any

import typer

from ..recordings.options import ReadOptions
from .flag_groups import flag_group


def _flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Reading recordings")


def _read_options(
    rate: Annotated[
        float | None, _flag("--rate", "HZ", "Sample rate of a file with no clock.")
    ] = None,
    units: Annotated[
        str | None,
        _flag(
            "--units",
            "UNITS",
            "Units that the file does not state, such as g,rad/s or m/s2,deg/s,ms.",
        ),
    ] = None,
    axes: Annotated[
        str | None,
        _flag(
            "--axes",
            "RIGHT,UP,BACK",
            "The file's axes that point to the wearer's right, up and backwards, such as -y,x,z.",
        ),
    ] = None,
    sensor: Annotated[
        str | None,
        _flag("--sensor", "NAME", "Which sensor to read from a file that holds several."),
    ] = None,
    columns: Annotated[
        str | None,
        _flag(
            "--columns",
            "NAMES",
            "The columns of a file with no header, such as time,ax,ay,az,-,gx,gy,gz.",
        ),
    ] = None,
    counts: Annotated[
        str | None,
        _flag("--counts", "COUNTS", "Raw counts to the unit, such as 16384/g,131/dps."),
    ] = None,
    sign: Annotated[
        str | None,
        _flag(
            "--sign",
            "apple|standard",
            "Whether the axis that points up reads -1 g, as on an iPhone, or +1 g.",
        ),
    ] = None,
) -> ReadOptions:
    return ReadOptions(rate, units, axes, sensor, columns, counts, sign)


reads_recordings = flag_group("options", _read_options)
