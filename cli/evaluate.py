"""`reachbelt evaluate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..recordings.options import DEFAULTS, ReadOptions
from ..studies.regression.variants import ABLATIONS, BASELINES, Settings, Variant, parse_names
from .model_options import Channels, Epochs, Normalise, PerDirection, RecipeName, Seed
from .output import JsonFlag, out, print_json, print_notes, print_table, progress_bar
from .read_options import reads_recordings

if TYPE_CHECKING:
    from ..studies.regression.evaluate import Evaluation


@reads_recordings
def command(
    dataset: Annotated[Path, typer.Argument(help="A folder with manifest.csv, or that file.")],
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
    workers: Annotated[
        int, typer.Option(min=0, help="Folds at once; 0 uses up to four cores.")
    ] = 0,
    options: ReadOptions = DEFAULTS,
    as_json: JsonFlag = False,
) -> None:
    """Cross-validate the model by subject, beside simpler baselines, and write a report."""
    from ..recordings.manifest.dataset import load_dataset
    from ..report.studies.evaluation import write_evaluation
    from ..studies.jobs import Jobs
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
    try:
        with progress_bar() as progress:
            loaded = load_dataset(dataset, options, need_target=True, progress=progress)
            print_notes(loaded.notes)
            jobs = Jobs(folder / "folds", workers, progress)
            evaluation = evaluate(loaded, settings, jobs)
    except KeyboardInterrupt:
        print_notes(["interrupted; run the same command to resume"])
        raise
    files = write_evaluation(evaluation, folder)
    if jobs.resumed:
        print_notes([f"{jobs.resumed} finished steps were read from {jobs.folder}"])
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
