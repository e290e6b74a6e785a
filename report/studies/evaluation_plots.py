"""The figures of the evaluation page."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...recordings.excursion import Excursion
from ...studies.regression.evaluate import Method
from ...studies.regression.figures import SubjectFigures, limits_of_agreement
from ...train.features.inputs import directions_of
from ...train.metrics import Floats, targets
from ..page import COLOURS, INK, MUTED, number, plot, svg

_LONGEST_TITLE = 24


def predicted_against_measured(excursions: Sequence[Excursion], estimates: Floats) -> Markup:
    true = targets(excursions)
    with plot("Predicted against measured", 3.2) as axes:
        _scatter(axes, excursions, true, estimates)
        axes.axline((true.mean(), true.mean()), slope=1, color=INK, linewidth=0.8)
        axes.set(xlabel="measured NRD", ylabel="predicted NRD")
        return svg(axes, "Predicted against measured reach, with the line of equality")


def bland_altman(excursions: Sequence[Excursion], estimates: Floats) -> Markup:
    true = targets(excursions)
    with plot("Bland-Altman", 3.2) as axes:
        _scatter(axes, excursions, (true + estimates) / 2, estimates - true, legend=False)
        levels = limits_of_agreement(true, estimates)
        for level, style in zip(levels, ("--", "-", "--"), strict=True):
            axes.axhline(level, color=INK, linewidth=0.8, linestyle=style)
            label = number(level, signed=True)
            axes.text(1.03, level, label, transform=axes.get_yaxis_transform(), va="center", size=8)
        axes.set(xlabel="mean of the two, NRD", ylabel="predicted − measured, NRD")
        return svg(axes, "Error against size of reach, with the bias and limits of agreement")


def learning_curves(model: Method, baseline_mape: float) -> Markup:
    """A thin line for each network trained, and their median as far as all of them trained."""
    curves = [np.array(curve).T for fold in model.folds for curve in fold["curves"]]
    with plot("Learning curves", 2.8) as axes:
        settled = [baseline_mape]
        for column, part in enumerate(("training", "validation"), 1):
            colour = COLOURS[column - 1]
            for curve in curves:
                axes.plot(curve[0], curve[column], color=colour, alpha=0.25, linewidth=0.6)
            if curves:
                epochs = min(curves, key=lambda curve: curve[0, -1])[0]
                median = np.median([np.interp(epochs, c[0], c[column]) for c in curves], axis=0)
                axes.plot(epochs, median, color=colour, linewidth=1.8, label=part)
                settled.append(median[-1])
        axes.axhline(baseline_mape, color=MUTED, linestyle="--", label="direction mean")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="epoch", ylabel="MAPE, %", ylim=(0, 2 * max(settled)))
        axes.legend()
        return svg(axes, "Training and validation error at each epoch")


def subject_correlations(people: Sequence[SubjectFigures]) -> Markup:
    with plot("Correlation for each subject", 2.8) as axes:
        found = [one.r for one in people if one.r is not None]
        axes.hist(found, bins=20, range=(min([0.9, *found]), 1), rwidth=0.9)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="r, across all directions", ylabel="subjects")
        return svg(axes, "Histogram of each subject's correlation of predicted with measured")


def one_subject(excursions: Sequence[Excursion], estimates: Floats, who: SubjectFigures) -> Markup:
    true = targets(excursions)
    own = [index for index, e in enumerate(excursions) if e.subject == who.subject]
    own.sort(key=lambda index: (excursions[index].direction, true[index]))
    name = who.subject[:_LONGEST_TITLE] + "…" * (len(who.subject) > _LONGEST_TITLE)
    with plot(f"{name}: {number(who.mape)} %") as axes:
        axes.plot(true[own], "o", color=INK, markersize=3, label="measured")
        axes.plot(estimates[own], "x", color=COLOURS[1], markersize=4, label="predicted")
        axes.set(xlabel="reaches, by direction and size", ylabel="NRD", xticks=[])
        # Framed, or its marks pass for reaches.
        axes.legend(frameon=True)
        return svg(axes, f"Measured and predicted reaches of {who.subject}")


def _scatter(
    axes: Axes, excursions: Sequence[Excursion], x: Floats, y: Floats, legend: bool = True
) -> None:
    labels, names = np.array([e.direction for e in excursions]), directions_of(excursions)
    many = len(x) > 1000
    marks = [
        axes.scatter(x[own], y[own], s=4 if many else 9, alpha=0.55, linewidths=0, rasterized=many)
        for own in (labels == name for name in names)
    ]
    if legend and len(names) > 1:
        axes.legend(marks, [name[:_LONGEST_TITLE] for name in names], markerscale=2)
