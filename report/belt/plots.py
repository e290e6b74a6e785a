"""The figures of a belt test's page."""

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ...deploy.unpack import place_of
from ...firmware_py.belt.protocol import STANCES
from ...firmware_py.belt.summary import ASYMMETRY_MM
from ...firmware_py.frame import DIRECTIONS, RATE_HZ
from ...recordings.grid import STEPS
from ...recordings.score_sheet import SHORT
from ..page import COLOURS, INK, MUTED, number, plot, svg
from .comparison import Comparison
from .figures import Figures
from .results import Results

# Shapes and dashes keep the legs apart on a black-and-white printer.
LEGS = {"left": (COLOURS[0], "o", "-"), "right": (COLOURS[1], "s", (0, (4, 1.2)))}
NRD_AXIS = "% of leg length"

# Seen from above for a left stance, with the sliders 135° from the front one.
_BEARINGS = dict(zip(DIRECTIONS, [(0, 1), (0.707, -0.707), (-0.707, -0.707)], strict=True))
# The widths of figures that stand three and two to a row.
_SMALL_IN, _WIDE_IN = 3.0, 3.8


def y_shape(figures: Figures) -> Markup:
    """Each leg's best reaches, laid out as the kit lies on the floor."""
    found = {(s, d): figures.best(s, d) for s in STANCES for d in DIRECTIONS}
    in_cm = all(best.nrd is None for best in found.values())
    bests = {task: best.cm if in_cm else best.nrd for task, best in found.items()}
    # The front arm gets less room than the others, as its label must clear the title.
    room = dict(zip(DIRECTIONS, (0.75, 1, 1), strict=True))
    longest = max(max(best or 0, 0.01) / room[d] for (_, d), best in bests.items())
    title = f"Best {'taped ' * (figures.source == 'tape')}reach, {'cm' if in_cm else NRD_AXIS}"
    with plot(title, 1.85, _WIDE_IN) as axes:
        for stance, side in zip(STANCES, (-1, 1), strict=True):
            colour, centre = LEGS[stance][0], 1.12 * side
            for direction, (across, forward) in _BEARINGS.items():
                best = bests[stance, direction]
                if best is None:
                    continue
                length = max(best, 0) / longest
                x, y = centre - side * across * length, forward * length
                axes.plot([centre, x], [0, y], color=colour, lw=3.5, solid_capstyle="round")
                axes.annotate(
                    f"{SHORT[direction]} {number(best)}",
                    (x, y),
                    (0, 5 if forward > 0 else -12),
                    textcoords="offset points",
                    ha="center",
                    annotation_clip=False,
                )
            axes.plot(centre, 0, "o", ms=17, color=colour)
            axes.text(centre, 0, stance[0].upper(), c="w", ha="center", va="center", weight="bold")
        axes.set(xlim=(-2.25, 2.25), ylim=(-1.0, 1.0))
        axes.set_axis_off()
        return svg(axes, "The best reach in each direction on each leg, seen from above")


def asymmetry(figures: Figures) -> Markup | None:
    """The anterior difference and its interval against the 4 cm flag."""
    difference_cm, margin_cm = figures.anterior_difference.cm, figures.margin.cm
    if figures.asymmetry is None or difference_cm is None or margin_cm is None:
        return None
    flag_cm = ASYMMETRY_MM / 10
    edge = max(2 * flag_cm, 1.15 * (abs(difference_cm) + margin_cm))
    how = "by the tape" if figures.source == "tape" else "with its 90 % interval"
    with plot(f"Anterior difference, {how}", 1.85, _WIDE_IN) as axes:
        axes.axvspan(-flag_cm, flag_cm, color="#e0f0e7", lw=0)
        axes.text(0, 0.8, f"within {flag_cm:g} cm", ha="center", color=MUTED, size=8)
        axes.errorbar(
            difference_cm, 0, xerr=margin_cm or None, fmt="D", color=INK, capsize=4, lw=1.6
        )
        axes.text(difference_cm, 0.2, f"{number(abs(difference_cm))} cm", ha="center")
        # Left is drawn on the left, as in the figure beside it.
        axes.text(edge * 0.97, -0.85, "← left further", color=LEGS["left"][0])
        axes.text(-edge * 0.97, -0.85, "right further →", color=LEGS["right"][0], ha="right")
        axes.set(xlim=(edge, -edge), ylim=(-1, 1.1), yticks=[], xlabel="cm")
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 4, 10], symmetric=True))
        axes.xaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
        axes.spines["left"].set_visible(False)
        axes.grid(False)
        return svg(axes, f"The anterior left-right difference, which reads: {figures.asymmetry}")


def reaches(test: Results) -> list[Markup]:
    """For each direction, every counted score with its interval, and its tape."""
    drawings = []
    for direction in test.directions:
        with plot(heading(direction), 1.9, _SMALL_IN) as axes:
            ticks: dict[float, str] = {}
            place = 0.0
            for stance, (colour, marker, _) in LEGS.items():
                for reach in test.reaches(stance, direction):
                    if score := test.score(reach):
                        place += 1
                        ticks[place] = f"{stance[0].upper()}{reach.trial}"
                        if score.low is not None and score.high is not None:
                            axes.vlines(place, score.low / 100, score.high / 100, colour, alpha=0.5)
                        face = "white" if test.flags(reach) else colour
                        axes.plot(place, score.value / 100, marker=marker, color=colour, mfc=face)
                        if taped := test.taped.tape(place_of(reach)).nrd:
                            axes.plot(place, taped, marker="_", color=INK, ms=13, mew=2)
                place += 0.6
            axes.set_xticks(list(ticks), list(ticks.values()))
            axes.set(ylabel=NRD_AXIS, xlim=(0.3, place))
            axes.grid(False, axis="x")
            if ticks:
                drawings.append(svg(axes, f"Each {direction} reach with its 90 % interval"))
    return drawings


def signals(test: Results, rotation: bool) -> list[Markup]:
    """For each direction, every counted reach's forward-backward acceleration or rate of turn."""
    what = "Rotation, °/s" if rotation else "Acceleration, m/s²"
    drawings: list[Markup] = []
    for direction in test.directions:
        with plot(heading(direction), 1.9, _SMALL_IN) as axes:
            for stance, (colour, _, dashes) in LEGS.items():
                for reach in (r for r in test.reaches(stance, direction) if r.has_frames):
                    values = reach.frames / STEPS
                    trace = np.linalg.norm(values[:, 3:], axis=1) if rotation else values[:, 2]
                    time_s = (np.arange(len(trace)) + reach.count - len(trace)) / RATE_HZ
                    axes.plot(time_s, _smooth(trace), color=colour, ls=dashes, lw=0.9)
            axes.set(xlabel="seconds", ylabel=what)
            if axes.lines:
                _leg_legend(axes, markers=False)
                drawings.append(svg(axes, f"{what} through each {direction} reach"))
    return drawings


def history(comparison: Comparison) -> list[Markup]:
    """The composite from test to test, and one task's signals laid over each other."""
    drawings = (_composites(comparison), _overlay(comparison))
    return [drawing for drawing in drawings if drawing]


def heading(direction: str) -> str:
    return direction[:1].upper() + direction[1:].replace("_", " ")


def _composites(comparison: Comparison) -> Markup | None:
    if not comparison.latest_composites:
        return None
    history = comparison.history(comparison.source)
    alike = {test: f for test, f in history if set(f.directions) == set(history[-1][1].directions)}
    tests = list(alike)
    with plot(f"Composite, by the {comparison.source}", 2.1, _WIDE_IN) as axes:
        for stance, (colour, marker, dashes) in LEGS.items():
            values = np.array([figures.composite(stance) for figures in alike.values()], float)
            axes.plot(values, color=colour, marker=marker, ls=dashes)
        # A number tells tests apart on one belt only.
        names = [f"{test.date.day} {test.date:%b %y}" if test.date else "" for test in tests]
        if len(set(names) - {""}) < len(tests):
            names = [comparison.label(test) for test in tests]
        step = 1 + len(tests) // 5
        axes.set_xticks(range(len(tests))[::step], names[::step])
        # A tight axis would make a change well within the noise look large.
        middle, half = np.mean(axes.get_ylim()), max(np.ptp(axes.get_ylim()) * 0.7, 8)
        axes.set(ylabel=NRD_AXIS, ylim=(middle - half, middle + half))
        _leg_legend(axes, markers=True)
        return svg(axes, "The composite of each leg in each test")


def _overlay(comparison: Comparison) -> Markup | None:
    if comparison.resemblance is None:
        return None
    nearest = sorted(comparison.resemblance.matches, key=lambda match: match.distance_ms2)[:3]
    tests = [comparison.earlier[place] for place in sorted(match.earlier for match in nearest)]
    task = next(task for task in comparison.new.traces if all(task in t.traces for t in tests))
    with plot(f"{heading(task[1])}, {task[0]} leg", 2.1, _WIDE_IN) as axes:
        colours = [*COLOURS[2 : 2 + len(tests)], INK]
        for test, colour in zip([*tests, comparison.new], colours, strict=True):
            for trace in test.traces[task]:
                axes.plot(np.arange(len(trace)) / RATE_HZ, _smooth(trace), color=colour, lw=1)
        labels = [*(comparison.label(test) for test in tests), "this test"]
        handles = [Line2D([], [], color=colour) for colour in colours]
        axes.legend(
            handles, labels, ncols=2, loc="upper right", handlelength=1, borderpad=0, labelspacing=0
        )
        # Headroom keeps the legend off the lines.
        low, high = axes.get_ylim()
        axes.set(xlabel="seconds", ylabel="Acceleration, m/s²", ylim=(low, 1.25 * high - low / 4))
        return svg(axes, "The signals of this test laid over those of earlier tests")


def _smooth(trace: NDArray[np.float64]) -> NDArray[np.float64]:
    """For the eye only: six raw traces in one figure hide each other's shape."""
    return gaussian_filter1d(trace, 0.08 * RATE_HZ, mode="nearest") if len(trace) else trace


def _leg_legend(axes: Axes, markers: bool) -> None:
    handles = [
        Line2D([], [], color=colour, ls=dashes, marker=marker if markers else "", ms=4)
        for colour, marker, dashes in LEGS.values()
    ]
    axes.legend(
        handles,
        ["left", "right"] if markers else ["L", "R"],
        ncols=2,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        borderpad=0,
        columnspacing=0.7,
        handletextpad=0.3,
    ).set_in_layout(False)
