"""`reachbelt classify`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..recordings.options import DEFAULTS, ReadOptions
from .output import JsonFlag, out, print_json, print_notes, print_table
from .read_options import reads_recordings
from .study_options import Workers, study_jobs

if TYPE_CHECKING:
    from ..studies.classification.classify import Classification


@reads_recordings
def command(
    dataset: Annotated[Path, typer.Argument(help="A folder with manifest.csv, or that file.")],
    target: Annotated[str, typer.Option(metavar="COLUMN", help="The manifest column to predict.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--out",
            help="Where the page goes, and the folds from which a rerun resumes.",
            show_default="classification-COLUMN",
        ),
    ] = None,
    features: Annotated[
        Literal["descriptive", "quality", "both"],
        typer.Option(help="The 2016 paper's features, or the 2020 paper's nine measures."),
    ] = "both",
    placement: Annotated[
        Literal["lumbar", "shank", "both"] | None,
        typer.Option(
            help="Whose quality measures to use; both tries each alone, then together.",
            show_default="both if the manifest names a shank",
        ),
    ] = None,
    per_direction: Annotated[
        bool, typer.Option(help="Also grow a model for each direction.")
    ] = True,
    positive: Annotated[
        str | None,
        typer.Option(
            metavar="CLASS",
            help="The class that sensitivity speaks of.",
            show_default="the rarer of two",
        ),
    ] = None,
    trees: Annotated[
        int | None,
        typer.Option(min=1, help="Trees in a forest.", show_default="the papers' 400 and 500"),
    ] = None,
    folds: Annotated[
        int | None,
        typer.Option(
            min=2,
            help="Leave out this many groups of people in turn: far quicker on a large cohort.",
            show_default="one for each person",
        ),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**32 - 1, help="Seeds the forests.")] = 0,
    workers: Workers = 0,
    options: ReadOptions = DEFAULTS,
    as_json: JsonFlag = False,
) -> None:
    """Predict a column, such as direction, fatigue or age group, with random forests."""
    from ..report.studies.classification import record, write_classification
    from ..studies.classification.classify import Plan, classify_folder

    folder = output or Path("classification-" + re.sub(r"\W", "_", target))
    plan = Plan(
        target,
        Plan.features if features == "both" else (features,),
        per_direction=per_direction,
        positive=positive,
        trees=trees,
        folds=folds,
        seed=seed,
    )
    with study_jobs(folder, workers) as jobs:
        study = classify_folder(dataset, plan, options, jobs, placement)
    page = write_classification(study, folder)
    print_notes(study.notes)
    if as_json:
        print_json(record(study) | {"page": str(page)})
    else:
        _show(study)
        out.print(f"Open {page}")


def _show(study: "Classification") -> None:
    from ..report.studies.classification import model_title

    kind = "synthetic people" if study.synthetic else "people"
    out.print(f"{study.target}: {study.excursions} excursions by {study.subjects} {kind}\n")
    print_table(
        ("model, held-out %", "acc.", "95 %", "majority", "sens.", "spec."),
        [
            (
                model_title(model),
                f"{model.accuracy:.1f}{' ' if model.beats_baseline else '*'}",
                f"{model.accuracy_low:.0f}-{model.accuracy_high:.0f}",
                *(
                    f"{v:.1f}"
                    for v in (model.baseline_accuracy, model.sensitivity, model.specificity)
                ),
            )
            for model in study.models
        ],
    )
    if not all(model.beats_baseline for model in study.models):
        out.print("* Does not clearly beat always giving the commonest label.")
    if study.positive is None:
        out.print("Sensitivity and specificity are means over the classes.")
    else:
        out.print(f"The positive class is {study.positive}.")
    first = study.models[0]
    out.print(f"\n{model_title(first)}:")
    print_table(
        ("true \\ predicted", *(rates.label for rates in first.classes)),
        [(c.label, *map(str, row)) for c, row in zip(first.classes, first.confusion, strict=True)],
    )
    leaders = (f"{found.feature} ({found.drop_pp:.1f})" for found in first.importance[:3])
    out.print(f"Most important, in points lost when shuffled: {', '.join(leaders)}")
