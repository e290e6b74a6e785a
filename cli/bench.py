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


def _bench_bundle(bundle: Path, kernels: str, uf2: Path | None, as_json: bool) -> list[str]:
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
    return result.faults


def _bench_model(path: Path, kernels: str, uf2: Path | None, as_json: bool) -> list[str]:
    from ..host_sim.bench import CAVEAT, kernel_sets
    from ..host_sim.bench_model import bench_model
    from ..host_sim.infer import read_model
    from ..host_sim.targets.pico import PicoTarget

    fastest, (model, _) = kernel_sets(kernels)[0], read_model(path)
    with progress_bar() as progress:
        result = bench_model(path, model, PicoTarget(uf2), fastest, progress)
    if as_json:
        print_json({**result.summary(), "note": CAVEAT})
    else:
        rows = [(f"{one.index:2} {one.operator}", _cell(one.cycles)) for one in result.layers]
        print_table(("layer", "cycles"), [*rows, ("one whole invoke", _cell(result.model_cycles))])
        out.print(
            f"\nWith the {result.kernels} kernels it runs in {result.model_ms:,.1f} ms, loads in "
            f"{result.load_ms:,.0f} ms, and holds {result.heap_bytes:,} bytes of heap.\n{CAVEAT}"
        )
    return result.faults


def command(
    bundle: Annotated[
        Path,
        typer.Argument(
            metavar="BUNDLE|MODEL", help="A folder that `build` made, or a .tflite file."
        ),
    ],
    kernels: Annotated[
        str,
        typer.Option(
            metavar="SETS",
            help="Any of thumb, viper and plain, or all. The first two take about a minute each "
            "to emulate, and plain takes many. A .tflite file gets the fastest that is named.",
        ),
    ] = "thumb,viper",
    uf2: Uf2 = None,
    as_json: JsonFlag = False,
) -> None:
    """Measure on an emulated Pico the cycles and heap of a bundle's score, or of any model."""
    is_model = bundle.is_file() or (bundle.suffix == ".tflite" and not bundle.is_dir())
    faults = (_bench_model if is_model else _bench_bundle)(bundle, kernels, uf2, as_json)
    for fault in faults:
        err.print(f"failed: {fault}", style="red")
    raise typer.Exit(1 if faults else 0)
