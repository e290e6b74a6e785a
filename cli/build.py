"""`reachbelt build`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..recordings.options import DEFAULTS, ReadOptions
from .arguments import TapedDataset
from .model_options import Channels, Epochs, Normalise, PerDirection, RecipeName, Seed
from .output import JsonFlag, out, print_json, print_notes, progress_bar
from .read_options import reads_recordings

if TYPE_CHECKING:
    from ..quantize.bundle import Bundle

_VERDICTS = {
    "better": "This model is better than guessing each direction's mean.",
    "unproven": "This model is not yet surely better than guessing. Tape more people.",
    "not better": "This model is no better than guessing. Keep to the tape, and tape more people.",
}


@reads_recordings
def command(
    dataset: TapedDataset,
    folder: Annotated[Path, typer.Option("--out", metavar="BUNDLE", help="The folder to write.")],
    channels: Channels = None,
    per_direction: PerDirection = False,
    normalise: Normalise = "auto",
    recipe: RecipeName = "default",
    epochs: Epochs = None,
    prune: Annotated[
        float,
        typer.Option(
            metavar="F", help="Zero this share of the weights. It shrinks only a zipped copy."
        ),
    ] = 0,
    clusters: Annotated[
        int, typer.Option(metavar="N", help="Allow N values in each weight matrix, likewise.")
    ] = 0,
    leave_out: Annotated[
        str, typer.Option(metavar="A,B", help="Subjects to keep for `check --unseen`.")
    ] = "",
    seed: Seed = 0,
    options: ReadOptions = DEFAULTS,
    as_json: JsonFlag = False,
) -> None:
    """Train a model, quantise it to int8 and write a bundle."""
    from .. import api
    from ..recordings.manifest.dataset import load_dataset

    with progress_bar() as progress:
        data = load_dataset(dataset, options, need_target=True, progress=progress)
        print_notes(data.notes)
        bundle = api.build(
            data,
            folder,
            channels=channels,
            per_direction=per_direction,
            normalise=normalise,
            recipe=recipe,
            epochs=epochs,
            prune=prune,
            clusters=clusters,
            leave_out=[name.strip() for name in leave_out.split(",") if name.strip()],
            seed=seed,
            progress=progress,
        )
    if as_json:
        notes = [*data.notes, bundle.interval_note] if bundle.interval_note else data.notes
        print_json({"bundle": str(folder), **bundle.info, "notes": notes})
    else:
        print_bundle(bundle)


def print_bundle(bundle: "Bundle") -> None:
    from ..quantize.bundle import SYNTHETIC_NOTE
    from ..train.metrics import Mape

    trained, held = bundle.info["trained_on"], bundle.info["validation"]
    correlation, accuracy = held["within_direction_r"], held["direction_accuracy"]
    out.print(
        f"{bundle.folder}: {sum(map(len, bundle.models)):,} bytes of int8 model, on "
        f"{', '.join(bundle.info['options']['channels'])}, from {trained['excursions']:,} "
        f"excursions by {len(trained['subjects'])} subjects."
    )
    out.print("Mean error in % (MAPE) on subjects held out of training, with 95 % intervals:")
    out.print(f"  each direction's mean    {Mape(**held['baseline_mape'])}")
    if held["linear_mape"]:
        out.print(f"  linear fit to the peaks  {Mape(**held['linear_mape'])}")
    out.print(f"  the whole model          {Mape(**held['float_mape'])}")
    if held["linear_mape"]:
        out.print(f"The score uses {held['lstm_share']:.0%} of the LSTM's correction to that fit.")
    if correlation is not None:
        out.print(f"Scores and tapes correlate at r = {correlation:.2f} within directions.")
    if len(bundle.scorer["directions"]) > 1:
        out.print(f"The direction was recognised in {accuracy:.1f} % of the reaches.")
    out.print(_VERDICTS[held["verdict"]], style="bold")
    if bundle.interval_note:
        print_notes([bundle.interval_note])
    if bundle.synthetic:
        print_notes([SYNTHETIC_NOTE])
