"""The folders that several commands take as arguments."""

from pathlib import Path
from typing import Annotated

import typer

BundleFolder = Annotated[Path, typer.Argument(metavar="BUNDLE", help="A folder that `build` made.")]
TapedDataset = Annotated[
    Path, typer.Argument(metavar="DATASET", help="A manifest with taped reaches, or its folder.")
]
