"""`reachbelt bench`."""

from pathlib import Path
from typing import Annotated

import typer

from .output import JsonFlag, err, out, print_json, print_table, progress_bar
from .target_options import Uf2

_ROWS = (
    ("a whole score, cycles", "score_cycles"),
    ("a whole score, ms", "score_ms"),
    ("scorer's heap, bytes", "scorer_heap_bytes"),
    ("direction model, more cycles", "direction_cycles"),
    ("direction model, more heap", "direction_heap_bytes"),
    ("loading both, ms", "load_ms"),
    ("allocates while scoring", "allocates"),
    ("bit-exact", "bit_exact"),
)


def _cell(value: float) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.1f}"


def command(
    bundle: Annotated[Path, typer.Argument(help="A folder that `build` made.")],
    kernels: Annotated[
        str,
        typer.Option(
            metavar="SETS",
            help="Any of thumb, viper and plain, or all. The first two take about a minute each "
            "to emulate, and plain takes many.",
        ),
    ] = "thumb,viper",
    uf2: Uf2 = None,
    as_json: JsonFlag = False,
) -> None:
    """Measure the cycles, heap and flash of scoring 650 samples, on an emulated Pico."""
    from ..host_sim.bench import CAVEAT, STAGES, bench, kernel_sets
    from ..host_sim.targets.pico import PicoTarget
    from ..quantize.bundle import load_bundle

    names, loaded = kernel_sets(kernels), load_bundle(bundle)
    with progress_bar() as progress:
        result = bench(loaded, PicoTarget(uf2), names, progress)
    if as_json:
        print_json(result.summary())
    else:
        sets = result.kernel_sets.values()
        rows = [(f"{s}, cycles", *(_cell(one.stage_cycles[s]) for one in sets)) for s in STAGES]
        rows += [(title, *(_cell(getattr(one, key)) for one in sets)) for title, key in _ROWS]
        print_table(("", *names), rows)
        out.print(
            f"\nFlash: {result.flash_bytes['code']:,} bytes of scoring code, with every kernel "
            f"set, and {result.flash_bytes['bundle']:,} of bundle."
        )
        out.print(f"MicroPython {result.micropython}. {CAVEAT}")
    for fault in result.faults:
        err.print(f"failed: {fault}", style="red")
    raise typer.Exit(1 if result.faults else 0)
