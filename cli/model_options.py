"""The flags that choose a model, which `build` and `evaluate` share."""

from typing import Annotated

import typer

from ..firmware_py.scoring.layout import CHANNELS
from ..firmware_py.scoring.reference import NORMALISATIONS

Channels = Annotated[
    str | None,
    typer.Option(
        metavar="A,B",
        help=f"What the LSTM reads: auto to search, or any of {', '.join(CHANNELS)}.",
        show_default="drop,tilt; accel_z with --recipe paper",
    ),
]
Normalise = Annotated[
    str,
    typer.Option(
        metavar="BY",
        help=f"The mean to subtract: {', '.join(NORMALISATIONS)}. auto is none for drop, tilt, "
        "roll and turn, and subject for the others.",
    ),
]
PerDirection = Annotated[bool, typer.Option("--per-direction", help="One LSTM for each direction.")]
RecipeName = Annotated[
    str, typer.Option(metavar="NAME", help="default, or paper for the paper's model.")
]
Epochs = Annotated[
    int | None,
    typer.Option(metavar="N", help="Passes over the training people.", show_default="the recipe's"),
]
Seed = Annotated[int, typer.Option(metavar="S", help="The same seed gives the same result.")]
