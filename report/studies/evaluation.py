"""An evaluation as an HTML page, its figures as JSON and its estimates as CSV."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...common.files import write_file
from ...recordings.write import manifest_csv
from ...studies.regression.evaluate import Evaluation, Method
from ...studies.regression.figures import subject_figures
from ...train.metrics import Mape, verdict
from ..page import number, render
from . import evaluation_plots as plots

Table = tuple[list[str], list[list[str]]]

ABLATION_TITLES = {
    "normalisation": "Normalisation",
    "input": "Features against raw input",
    "window": "Window length, with TSFEL's temporal features",
    "features": "TSFEL's feature sets",
    "models": "One model against one for each direction",
    "channels": "Channel search",
}
_HEADINGS = {
    "better": "The model beats the direction mean.",
    "unproven": "The model does not clearly beat the direction mean.",
    "not better": "The model does not beat the direction mean.",
}
_WORST = 3


def write_evaluation(evaluation: Evaluation, folder: Path) -> dict[str, Path]:
    """The paths written, by kind."""
    files = {
        "html": _page(evaluation),
        "json": json.dumps(evaluation.summary(), indent=1, allow_nan=False),
        "csv": _estimates_csv(evaluation),
    }
    for kind, text in files.items():
        write_file(folder / f"evaluation.{kind}", text)
    return {kind: folder / f"evaluation.{kind}" for kind in files}


def scope(evaluation: Evaluation) -> str:
    excursions = evaluation.dataset.excursions
    kind = "synthetic people" if evaluation.dataset.synthetic else "people"
    return (
        f"{len(excursions):,} excursions by {len({e.subject for e in excursions})} {kind}, in"
        f" {len(evaluation.splits)} folds. Every figure is from people left out of training."
    )


def conclusion(evaluation: Evaluation) -> tuple[str, str]:
    """A heading and the figures behind it."""
    model = evaluation.int8_model.figures
    mean = evaluation.baselines["direction_mean"].figures.mape.value
    text = (
        f"The int8 model errs by {number(model.mape.value, 2)} %, and always answering the"
        f" direction's mean by {number(mean, 2)} %. The difference, with its 95 % interval, is"
        f" {_difference(model.against_direction_mean)} points."
    )
    best = min(evaluation.baselines.values(), key=lambda method: method.figures.mape.value)
    useful = verdict(best.figures.against_direction_mean) == "better"
    if useful and best.figures.mape.value < model.mape.value:
        text += f" A baseline errs less: {best.label}, {number(best.figures.mape.value, 2)} %."
    return _HEADINGS[evaluation.verdict], text


def methods_table(evaluation: Evaluation) -> Table:
    header = ["method", "MAPE % (95 % interval)", "error cm", "r within"]
    return header, [
        [
            method.label,
            _mape(method.figures.mape),
            number(method.figures.error_cm),
            number(method.figures.within_direction_r, 2),
        ]
        for method in _methods(evaluation)
    ]


def ablation_table(methods: Sequence[Method], name: str) -> Table:
    return [name, "validation", "MAPE % (95 % interval)", "r within"], [
        [
            method.label + " (host only)" * method.host_only,
            number(method.validation_mape, 2),
            _mape(method.figures.mape),
            number(method.figures.within_direction_r, 2),
        ]
        for method in methods
    ]


def _methods(evaluation: Evaluation) -> list[Method]:
    return [evaluation.float_model, evaluation.int8_model, *evaluation.baselines.values()]


def _models_and_mean(evaluation: Evaluation) -> list[Method]:
    return [evaluation.float_model, evaluation.int8_model, evaluation.baselines["direction_mean"]]


def _page(evaluation: Evaluation) -> str:
    excursions, model = evaluation.dataset.excursions, evaluation.int8_model
    mean = evaluation.baselines["direction_mean"]
    people = subject_figures(excursions, model.estimates)
    worst = sorted(people, key=lambda one: -one.mape)[:_WORST]
    header, rows = methods_table(evaluation)
    for row, method in zip(rows, _methods(evaluation), strict=True):
        gap = "–" if method is mean else _difference(method.figures.against_direction_mean)
        row += [gap, _usual_choice(method)]
    return render(
        "evaluation.html",
        name=evaluation.dataset.manifest.resolve().parent.name,
        evaluation=evaluation,
        scope=scope(evaluation),
        model=model.figures,
        mean=mean.figures,
        conclusion=conclusion(evaluation),
        methods=([*header, "against the direction mean", "usual setting"], rows),
        directions=_directions_table(evaluation),
        agreement=[
            plots.predicted_against_measured(excursions, model.estimates),
            plots.bland_altman(excursions, model.estimates),
        ],
        learning=[
            plots.learning_curves(evaluation.float_model, mean.figures.mape.value),
            plots.subject_correlations(people),
        ],
        worst=[plots.one_subject(excursions, model.estimates, one) for one in worst],
        ablations=[
            (ABLATION_TITLES[name], _paired_table(evaluation, name))
            for name in evaluation.ablations
        ],
        searches=_searches_table(evaluation),
        people=_subjects_table(evaluation),
    )


def _paired_table(evaluation: Evaluation, name: str) -> Table:
    header, rows = ablation_table(evaluation.ablations[name], name)
    for row, method in zip(rows, evaluation.ablations[name], strict=True):
        row.append(_difference(method.change) if method.change else "reference")
    return [*header, "change"], rows


def _directions_table(evaluation: Evaluation) -> Table:
    methods = _models_and_mean(evaluation)
    return ["direction", *(method.label for method in methods)], [
        [name, *(_mape(method.figures.by_direction[name]) for method in methods)]
        for name in methods[0].figures.by_direction
    ]


def _searches_table(evaluation: Evaluation) -> Table:
    return ["fold", "channels chosen", "best addition at each step, and the stand-in's MAPE %"], [
        [
            str(index + 1),
            ", ".join(search["channels"]),
            "; ".join(f"{min(s, key=s.get)} {number(min(s.values()))}" for s in search["steps"]),
        ]
        for index, search in enumerate(evaluation.searches)
    ]


def _subjects_table(evaluation: Evaluation) -> Table:
    excursions = evaluation.dataset.excursions
    columns = [subject_figures(excursions, m.estimates) for m in _models_and_mean(evaluation)]
    kinds = ("float", "int8", "direction mean")
    measures = {"MAPE %": kinds, "error cm": kinds[:2], "r": kinds}
    header = [f"{measure}, {kind}" for measure, some in measures.items() for kind in some]
    return ["subject", "reaches", *header], [
        [
            three[0].subject,
            str(three[0].excursions),
            *(number(one.mape) for one in three),
            *(number(one.error_cm) for one in three[:2]),
            *(number(one.r, 2) for one in three),
        ]
        for three in sorted(zip(*columns, strict=True), key=lambda three: -three[1].mape)
    ]


def _estimates_csv(evaluation: Evaluation) -> str:
    fold = np.argmax([split.test for split in evaluation.splits], axis=0) + 1
    methods = {"float": evaluation.float_model, "int8": evaluation.int8_model}
    methods |= evaluation.baselines
    return manifest_csv(
        {
            "file": excursion.file,
            "subject": excursion.subject,
            "direction": excursion.direction,
            "fold": fold[index],
            "measured_nrd": f"{excursion.nrd:.3f}",
            **{f"{name}_nrd": f"{method.estimates[index]:.3f}" for name, method in methods.items()},
        }
        for index, excursion in enumerate(evaluation.dataset.excursions)
    )


def _usual_choice(method: Method) -> str:
    return Counter(fold.get("chosen", "") for fold in method.folds).most_common(1)[0][0]


def _mape(mape: Mape) -> str:
    interval = "" if mape.low is None else f" ({number(mape.low, 2)} to {number(mape.high, 2)})"
    return number(mape.value, 2) + interval


def _difference(gap: Mape) -> str:
    value, low, high = (number(x, 2, signed=True) for x in (gap.value, gap.low, gap.high))
    return f"{value} ({low} to {high})"
