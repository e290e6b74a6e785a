"""`reachbelt flash`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ..common.errors import InputError
from .output import JsonFlag, err, out, print_json, print_notes, progress_bar
from .target_options import Port, Profile


def command(
    bundle: Annotated[Path | None, typer.Argument(help="A folder that `build` wrote.")] = None,
    port: Port = None,
    collect: Annotated[
        bool, typer.Option("--collect", help="No bundle: the belt records and does not score.")
    ] = False,
    config: Annotated[Path | None, typer.Option(help="A config.json: pins and axes.")] = None,
    roster: Annotated[Path | None, typer.Option(help="The athletes, as CSV or xlsx.")] = None,
    board: Profile = None,
    image: Annotated[
        Path | None, typer.Option(help="Write a littlefs image (.img, or .uf2) instead.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Put the firmware and a bundle on a board. Its stored tests are left alone."""
    from ..deploy.board import connect
    from ..deploy.flash import flash
    from ..deploy.release import prepare

    if collect == (bundle is not None):
        raise InputError("give either a BUNDLE, or --collect to record without a model")
    if image and port:
        raise InputError("--image writes a file and uses no board; leave out --port")
    release = prepare(bundle, config, roster, board)

    if image:
        from ..deploy.image import write_image

        made = write_image(image, release)
        print_notes(made.notes)
        if as_json:
            print_json(asdict(made))
        else:
            out.print(f"Wrote {image} for {made.board}. With MicroPython installed, {made.how}")
        return

    with progress_bar() as progress, connect(port) as connected:
        result = flash(connected, release, progress)
    print_notes(result.notes)
    if as_json:
        print_json({**asdict(result), "collect": collect, "passed": result.failure is None})
    elif result.failure is None:
        out.print(f"Flashed {result.machine} on {result.port}.")
        out.print(f"MicroPython {result.micropython}, {result.arch}; {result.bytes_sent:,} bytes.")
        out.print(
            "Collect mode: the belt records and does not score."
            if collect
            else f"The known inputs gave the right scores, with {result.kernels} kernels."
        )
        if result.room_for_tests is not None:
            out.print(f"Whole tests that its disk still has room for: {result.room_for_tests:,}.")
    if result.failure:
        err.print(f"Not flashed: {result.failure}. The board is as it was.", style="red")
        raise typer.Exit(1)
