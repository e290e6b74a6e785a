"""One self-contained HTML page from a template, with its figures inlined as SVG."""

import hashlib
import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any

import matplotlib
from cycler import cycler
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..common.wording import counted
from ..recordings.score_sheet import heading_of

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
INK, MUTED, RULE = "#1b2733", "#5b6875", "#dde3e9"

# At this width a figure's text is legible on a phone; wider screens set figures side by side.
WIDTH_IN = 3.5

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "reachbelt",
    # A name with two dollar signs in it is not a formula.
    "text.parse_math": False,
    "text.usetex": False,
    "font.family": "sans-serif",
    "font.sans-serif": ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 9,
    "text.color": INK,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.edgecolor": MUTED,
    "axes.labelcolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "legend.fontsize": 8,
}


@contextmanager
def plot(title: str = "", height_in: float = 2.5, width_in: float = WIDTH_IN) -> Iterator[Axes]:
    """Axes in the pages' style. Draw, and call `svg`, inside the `with`."""
    with matplotlib.rc_context(_STYLE):
        axes = Figure(figsize=(width_in, height_in), layout="constrained").subplots()
        axes.set_title(title)
        yield axes


def save(axes: Axes, stream: IO[Any], kind: str, **options: Any) -> None:
    """Write the figure of `axes`, and keep quiet about letters that its font lacks."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(stream, format=kind, **options)


def svg(axes: Axes, description: str) -> Markup:
    """The figure of `axes`, ready for a template. Screen readers speak the description."""
    text = io.StringIO()
    blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    save(axes, text, "svg", metadata=blank, transparent=True)
    drawing = text.getvalue()
    opening, _, body = drawing[drawing.index("<svg") :].partition(">")
    box = re.findall(r'viewBox="[^"]*"', opening)[0]
    # Its style sheet would reach the whole page, and its ids would clash with another figure's.
    body = re.sub(r"<style.*?</style>", "", body, count=1, flags=re.DOTALL)
    prefix = "f" + hashlib.sha256(drawing.encode()).hexdigest()[:6]
    body = re.sub(r"<[^>]*>", lambda tag: _tidy(tag[0], prefix), body)
    return Markup(f'<svg {box} role="img" aria-label="{escape(description)}">{body}')


def _tidy(tag: str, prefix: str) -> str:
    """An SVG tag with its ids prefixed, its numbers cut to two decimals, and on one line."""
    tag = re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}-", tag)
    return re.sub(r"\s+", " ", re.sub(r"(\.\d\d)\d+", r"\1", tag))


def number(value: float | None, places: int = 1, signed: bool = False) -> str:
    """A figure for a page: a true minus sign, and a dash where there is none to give."""
    if value is None or not math.isfinite(value):
        return "–"
    # Halves round away from zero, as on the belt's display; as a float, 59.15 would round down.
    with localcontext(rounding=ROUND_HALF_UP):
        text = f"{Decimal(str(value)):z.{places}f}"
    return ("+" if signed and float(text) > 0 else "") + text.replace("-", "−")


def _css_text(text: str) -> str:
    """Text for a string in a style sheet, where HTML's escapes mean nothing."""
    return re.sub(r"[^A-Za-z0-9 ,:]", lambda found: f"\\{ord(found[0]):06x} ", text)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["number"] = number
    templates.filters["counted"] = counted
    templates.filters["day"] = lambda day: f"{day.day} {day:%B %Y}"
    templates.filters["place"] = lambda place: heading_of(place).replace(" ", "\u00a0")
    templates.filters["css_text"] = _css_text
    templates.globals["version"] = version("reachbelt")
    return templates


def render(template: str, **context: Any) -> str:
    """The page of a template in report/templates. Every value is escaped but those from `svg`."""
    return _templates().get_template(template).render(**context)
