"""`reachbelt evaluate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..recordings.options import DEFAULTS, ReadOptions
from ..studies.regression.variants import ABLATIONS, BASELINES, Settings, Variant, parse_names
from .arguments import TapedDataset
from .model_options import Channels, Epochs, Normalise, PerDirection, RecipeName, Seed
from .output import JsonFlag, out, print_json, print_notes, print_table
from .read_options import reads_recordings
from .study_options import Workers, study_jobs

if TYPE_CHECKING:
    from ..studies.regression.evaluate import Evaluation


@reads_recordings
def command(
    dataset: TapedDataset,
    folder: Annotated[
        Path,
        typer.Option(
            "--out", help="Where the report goes, and the folds from which a rerun resumes."
        ),
    ] = Path("evaluation"),
    channels: Channels = None,
    normalise: Normalise = "auto",
    per_direction: PerDirection = False,
    recipe: RecipeName = "default",
    epochs: Epochs = None,
    ablations: Annotated[
        str,
        typer.Option(
            metavar="A,B|all",
            help=f"Also train with one thing changed: {', '.join(ABLATIONS)}.",
            show_default=False,
        ),
    ] = "",
    baselines: Annotated[
        str,
        typer.Option(
            metavar="A,B|all",
            help=f"What to compare with: {', '.join(BASELINES)}. k-NN is slow on many people.",
        ),
    ] = "all",
    folds: Annotated[int, typer.Option(help="Fewer are used if there are fewer people.")] = 10,
    seed: Seed = 0,
    workers: Workers = 0,
    options: ReadOptions = DEFAULTS,
    as_json: JsonFlag = False,
) -> None:
    """Cross-validate the model by subject, beside simpler baselines, and write a report."""
    from ..recordings.manifest.dataset import load_dataset
    from ..report.studies.evaluation import write_evaluation
    from ..studies.regression.evaluate import evaluate
    from ..train.features.channels import parse_channels

    named, search = parse_channels(channels)
    model = Variant(named, normalise, per_direction, search=search)
    settings = Settings(
        model,
        folds,
        seed,
        recipe,
        epochs,
        parse_names(ablations, ABLATIONS),
        parse_names(baselines, BASELINES),
    )
    with study_jobs(folder, workers) as jobs:
        loaded = load_dataset(dataset, options, need_target=True, progress=jobs.progress)
        print_notes(loaded.notes)
        evaluation = evaluate(loaded, settings, jobs)
    files = write_evaluation(evaluation, folder)
    if as_json:
        print_json(evaluation.summary() | {"page": str(files["html"])})
    else:
        _show(evaluation)
        out.print(f"Open {files['html']}")


def _show(evaluation: "Evaluation") -> None:
    from ..report.studies.evaluation import ablation_table, conclusion, methods_table, scope

    out.print(scope(evaluation) + "\n")
    print_table(*methods_table(evaluation))
    for name, methods in evaluation.ablations.items():
        out.print()
        print_table(*ablation_table(methods, name))
    out.print("\nr within: the correlation once each direction's mean is taken away.")
    heading, text = conclusion(evaluation)
    out.print(f"\n{heading}", style="bold")
    out.print(text, soft_wrap=False)
