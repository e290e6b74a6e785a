"""The flags of every command that reads recordings. They fill a ReadOptions."""

from typing import Annotated

import typer

PANEL = "Reading recordings"

Rate = Annotated[
    float | None,
    typer.Option(
        "--rate", metavar="HZ", help="Sample rate of a file with no clock.", rich_help_panel=PANEL
    ),
]
Units = Annotated[
    str | None,
    typer.Option(
        "--units",
        metavar="UNITS",
        help="Units that the file does not state, such as g,rad/s or m/s2,deg/s,ms.",
        rich_help_panel=PANEL,
    ),
]
Axes = Annotated[
    str | None,
    typer.Option(
        "--axes",
        metavar="RIGHT,UP,BACK",
        help="The file's axes that point to the wearer's right, up and backwards, such as -y,x,z.",
        rich_help_panel=PANEL,
    ),
]
Sensor = Annotated[
    str | None,
    typer.Option(
        "--sensor",
        metavar="NAME",
        help="Which sensor to read from a file that holds several.",
        rich_help_panel=PANEL,
    ),
]
