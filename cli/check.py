"""`reachbelt check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common.files import write_file
from ..recordings.options import DEFAULTS, ReadOptions
from .arguments import BundleFolder, TapedDataset
from .output import JsonFlag, out, print_json, print_notes, print_table, progress_bar
from .read_options import reads_recordings
from .target_options import Pico, Uf2

if TYPE_CHECKING:
    from ..host_sim.parity.check import Check
    from ..train.metrics import Mape


@reads_recordings
def command(
    bundle: BundleFolder,
    dataset: TapedDataset,
    max_gap: Annotated[
        float, typer.Option(metavar="PP", help="Points of MAPE that int8 may lose to float.")
    ] = 0.5,
    max_mape: Annotated[
        float | None, typer.Option(metavar="P", help="The highest board MAPE that passes.")
    ] = None,
    against: Annotated[
        Path | None, typer.Option(metavar="BUNDLE", help="An earlier bundle to compare with.")
    ] = None,
    max_regression: Annotated[
        float | None,
        typer.Option(
            metavar="PP", help="Points of MAPE that may be lost to --against.", show_default="0.5"
        ),
    ] = None,
    beat_baseline: Annotated[
        bool,
        typer.Option(
            "--beat-baseline", help="Fail unless the board surely beats each direction's mean."
        ),
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail if any gate could not be verified.")
    ] = False,
    unseen: Annotated[
        bool, typer.Option("--unseen", help="Use only subjects who were not in training.")
    ] = False,
    junit: Annotated[Path | None, typer.Option(metavar="F", help="Write JUnit XML.")] = None,
    markdown: Annotated[
        Path | None, typer.Option(metavar="F", help="Write a Markdown summary.")
    ] = None,
    pico: Pico = False,
    uf2: Uf2 = None,
    options: ReadOptions = DEFAULTS,
    as_json: JsonFlag = False,
) -> None:
    """Run the firmware on MicroPython beside Keras and TFLM. Exit 1 if a gate fails."""
    from ..host_sim.parity.check import Limits, check
    from ..host_sim.targets.choose import best_target
    from ..quantize.bundle import load_bundle
    from ..recordings.manifest.dataset import load_dataset
    from ..report import check_summary

    limits = Limits(max_gap, max_mape, max_regression, beat_baseline, strict)
    loaded, previous = load_bundle(bundle), load_bundle(against) if against else None
    with progress_bar() as progress:
        data = load_dataset(dataset, options, need_target=True, progress=progress)
        print_notes(data.notes)
        target = best_target(pico, uf2)
        result = check(
            loaded, data, target, limits, previous=previous, unseen=unseen, progress=progress
        )
    if junit:
        write_file(junit, check_summary.junit(result))
    if markdown:
        write_file(markdown, check_summary.markdown(result))
    print_notes(result.notes)
    if as_json:
        print_json(result.summary())
    else:
        print_check(result)
    raise typer.Exit(0 if result.passed else 1)


def print_check(result: "Check") -> None:
    from ..report import check_summary as words

    out.print(words.source(result), end="\n\n")
    # Short cells and no count, so that the table fits 80 columns.
    rows = [[row[0], *row[2:]] for row in words.table(result, _short)]
    print_table(("direction", "dir. mean", *words.HEADER[3:]), rows)
    out.print(words.LEGEND, style="dim", end="\n\n")
    for fact in words.facts(result):
        out.print(fact)
    for gate in result.gates:
        if not gate.passed and gate is not result.failure:
            out.print(f"{gate.name}: {words.VERDICTS[gate.passed]}: {gate.detail}", style="yellow")
    out.print(words.verdict(result), style="bold green" if result.passed else "bold red")


def _short(mape: "Mape") -> str:
    return f"{mape.value:.2f}" + (f" ±{mape.high - mape.value:.1f}" if mape.high else "")
