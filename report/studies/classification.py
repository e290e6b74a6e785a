"""The page and the JSON file of a classification study."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from ...common.files import write_file
from ...studies.classification.classify import Classification
from ...studies.classification.forest import Validation
from ..page import COLOURS, INK, MUTED, number, plot, render, svg

VERSION = 1
_SHOWN_FEATURES = 8


def record(study: Classification) -> dict[str, Any]:
    return {"version": VERSION, **asdict(study)}


def write_classification(study: Classification, folder: Path) -> Path:
    """Writes classification.json and classification.html, and returns the page's path."""
    write_file(folder / "classification.json", json.dumps(record(study), allow_nan=False, indent=1))
    page = render(
        "classification.html",
        study=study,
        title=model_title,
        overview=_overview(study),
        importance=[_importance(model) for model in study.models],
    )
    write_file(folder / "classification.html", page)
    return folder / "classification.html"


def model_title(model: Validation) -> str:
    return f"{model.features}, {model.sensor}, {model.direction or 'all directions'}"


def _overview(study: Classification) -> Markup:
    with plot("", 0.85 + 0.3 * len(study.models), 4.2) as axes:
        for row, model in enumerate(study.models):
            colour = COLOURS[0] if model.beats_baseline else COLOURS[1]
            axes.hlines(row, model.accuracy_low, model.accuracy_high, colour)
            axes.plot(model.accuracy, row, "o", color=colour, clip_on=False)
            axes.plot(model.baseline_accuracy, row, "|", color=INK, ms=12)
        labels = [
            f"{m.features}, {m.sensor}\n{_cut(m.direction or 'all directions')}"
            for m in study.models
        ]
        axes.set_yticks(range(len(labels)), labels, size=7.5)
        axes.set(xlim=(0, 100), ylim=(len(labels) - 0.5, -0.5), xlabel="accuracy, %")
        axes.grid(False, axis="y")
        return svg(axes, "Each model's accuracy and its interval, against the majority class")


def _importance(model: Validation) -> Markup:
    top = model.importance[:_SHOWN_FEATURES]
    with plot("", 2.0, 3.9) as axes:
        axes.barh(
            np.arange(len(top)),
            [found.drop_pp for found in top],
            xerr=[found.standard_error_pp for found in top],
            ecolor=MUTED,
            error_kw={"lw": 0.8},
            color=COLOURS[5],
        )
        axes.set_yticks(range(len(top)), [_cut(found.feature, 46) for found in top], size=7)
        axes.invert_yaxis()
        axes.set_xlabel("points lost", size=8)
        axes.grid(False, axis="y")
        lead = f"{top[0].feature}, at {number(top[0].drop_pp)} points"
        return svg(axes, f"The most important features; the first is {lead}")


def _cut(text: str, width: int = 24) -> str:
    """A long label would squeeze the figure to nothing. The JSON has it whole."""
    return text if len(text) <= width else f"{text[: width // 2 - 1]}…{text[-width // 2 :]}"
