"""`reachbelt build`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..firmware_py.scoring.layout import CHANNELS
from ..firmware_py.scoring.reference import NORMALISATIONS
from ..recordings.options import DEFAULTS, ReadOptions
from .output import JsonFlag, out, print_json, print_notes, progress_bar
from .read_options import reads_recordings

if TYPE_CHECKING:
    from ..quantize.bundle import Bundle

TapedDataset = Annotated[
    Path, typer.Argument(metavar="DATASET", help="A manifest with taped reaches, or its folder.")
]


@reads_recordings
def command(
    dataset: TapedDataset,
    folder: Annotated[Path, typer.Option("--out", metavar="BUNDLE", help="The folder to write.")],
    channels: Annotated[
        str, typer.Option(metavar="A,B", help=f"auto, or any of: {', '.join(CHANNELS)}.")
    ] = "accel_z",
    per_direction: Annotated[
        bool, typer.Option("--per-direction", help="One model for each direction.")
    ] = False,
    normalise: Annotated[
        str, typer.Option(metavar="BY", help=f"One of: {', '.join(NORMALISATIONS)}.")
    ] = "subject",
    recipe: Annotated[
        str, typer.Option(metavar="NAME", help="default, or paper for the paper's optimiser.")
    ] = "default",
    epochs: Annotated[
        int | None, typer.Option(metavar="N", help="Override the length of training.")
    ] = None,
    prune: Annotated[float, typer.Option(metavar="F", help="Zero this share of the weights.")] = 0,
    clusters: Annotated[
        int, typer.Option(metavar="N", help="Allow N values in each weight matrix.")
    ] = 0,
    leave_out: Annotated[
        str, typer.Option(metavar="A,B", help="Subjects to keep for `check --unseen`.")
    ] = "",
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed gives the same model.")] = 0,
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
        print_json({"bundle": str(folder), **bundle.info, "notes": data.notes})
    else:
        print_bundle(bundle)


def print_bundle(bundle: "Bundle") -> None:
    from ..quantize.bundle import SYNTHETIC_NOTE
    from ..train.metrics import Mape

    trained, held = bundle.info["trained_on"], bundle.info["validation"]
    model, baseline = Mape(**held["float_mape"]), Mape(**held["baseline_mape"])
    correlation, accuracy = held["within_direction_r"], held["direction_accuracy"]
    out.print(
        f"{bundle.folder}: {sum(map(len, bundle.models)):,} bytes of int8 model, on "
        f"{', '.join(bundle.info['options']['channels'])}, from {trained['excursions']:,} "
        f"excursions by {len(trained['subjects'])} subjects."
    )
    out.print(f"On {held['subjects']} subjects held out of training, with 95 % intervals:")
    out.print(f"  float model's MAPE     {model}")
    out.print(f"  direction mean's MAPE  {baseline}")
    out.print(f"  r within directions    {'-' if correlation is None else f'{correlation:.2f}'}")
    if len(bundle.scorer["directions"]) > 1:
        out.print(f"  directions recognised  {accuracy:.1f} %")
    if model.value >= baseline.value:
        print_notes(["The model does not beat each direction's mean. Try --channels auto."])
    if bundle.synthetic:
        print_notes([SYNTHETIC_NOTE])
