import re

import pytest

from reachbelt.firmware_py.belt.summary import divide
from reachbelt.report.page import number, plot, svg


def drawing(label):
    with plot(label) as axes:
        axes.plot([1, 2], [3, 4], "o-")
        return svg(axes, label)


def test_text_in_a_figure_stays_text():
    found = drawing('</svg><script>"$\\frac$ id="1.23456" 山')
    assert "<script" not in found and found.count("</svg>") == 1
    assert '$\\frac$ id="1.23456" 山</text>' in found


def test_figures_share_no_ids_and_refer_only_to_their_own():
    first, second = drawing("a"), drawing("b")
    ids = set(re.findall(r' id="([^"]+)"', first))
    assert ids and not ids & set(re.findall(r' id="([^"]+)"', second))
    assert set(re.findall(r'(?:href="|url\()#([^")]+)', first)) <= ids
    assert drawing("a") == first


@pytest.mark.parametrize(
    ("value", "text"),
    [(None, "–"), (float("nan"), "–"), (-0.04, "0.0"), (-1.26, "−1.3"), (2, "+2.0")],
)
def test_numbers(value, text):
    assert number(value, 1, signed=True) == text


def test_halves_round_as_on_the_belt():
    for score in range(-205, 6000, 10):
        assert number(score / 100) == f"{divide(score, 10) / 10:.1f}".replace("-", "−")
