"""`reachbelt export`."""

from pathlib import Path
from typing import Annotated

import typer

from ..common.files import write_file
from .arguments import BundleFolder
from .output import JsonFlag, out, print_json, print_notes


def command(
    bundle: BundleFolder,
    header: Annotated[
        Path, typer.Option("--out", metavar="FILE", help="The header to write.")
    ] = Path("reachbelt_model.h"),
    as_json: JsonFlag = False,
) -> None:
    """Write the int8 model as a C array, with known-answer inputs."""
    from ..quantize.bundle import SYNTHETIC_NOTE, load_bundle
    from ..quantize.c_header import c_header

    loaded = load_bundle(bundle)
    write_file(header, c_header(loaded))
    if loaded.synthetic:
        print_notes([SYNTHETIC_NOTE])
    sizes = [len(model) for model in loaded.models]
    if as_json:
        print_json({"header": str(header), "model_bytes": sizes, "synthetic": loaded.synthetic})
    else:
        out.print(f"{header}: {sum(sizes):,} bytes of model, with its constants and known answers.")
