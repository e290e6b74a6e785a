"""The page of one belt test, and the index of them all."""

from collections.abc import Mapping, Sequence

from ...firmware_py.belt.summary import ABSENT, PRESENT, STANCES, TOO_CLOSE
from ...firmware_py.frame import RATE_HZ
from ...recordings.signals.movement_quality import MEASURES
from ..page import render
from . import plots
from .comparison import Comparison
from .results import Results, nrd

# Each flag of firmware_py/scoring/flags.py: its tag, and what it means to a tester.
FLAGS = {
    "too_long": ("too long", "The reach lasted over 12.7 s, and only its end was scored."),
    "too_short": ("too short", "The movement was shorter than a reach should be."),
    "clipped": ("clipped", "The movement went beyond the sensor's range."),
    "turned": ("belt moved", "The belt seems to have turned or slipped."),
    "stumble": ("stumble", "There was a jolt, as from a stumble or a touchdown."),
    "unfamiliar": ("unfamiliar", "The movement is unlike those the model was trained on."),
    "wrong_direction": ("direction", "The movement looks like a reach in another direction."),
    "no_reference": ("few reaches", "The belt had too little of this athlete to adjust to them."),
}

VOID_REASONS = {
    "button": "voided by the tester",
    "repeat": "flagged by the belt, and repeated",
    "back to front": "the belt was on back to front",
}

# Each reading's tone, and its reason.
READINGS = {
    PRESENT: ("bad", "Over 4\u00a0cm, even allowing for the belt's error."),
    ABSENT: ("good", "Within 4\u00a0cm, even allowing for the belt's error."),
    TOO_CLOSE: ("warn", "It may be over or under 4\u00a0cm. A tape would settle it."),
}

_SHARED = {
    "nrd": nrd,
    "heading": plots.heading,
    "stances": STANCES,
    "readings": READINGS,
}


def belt_page(test: Results, comparison: Comparison | None = None) -> str:
    scored = test.scores != "none"
    overview = [plots.y_shape(test) if scored and test.is_y else None]
    overview.append(plots.asymmetry(test))
    shown = {name for reach in test.log.recorded + test.voids for name in test.flags(reach)}
    return render(
        "belt_test.html",
        **_SHARED,
        test=test,
        log=test.log,
        summary=test.summary,
        scored=scored,
        comparison=comparison,
        rate_hz=RATE_HZ,
        short=plots.SHORT,
        measures=MEASURES,
        quality=[test.mean_quality(s, d) for d in test.directions for s in STANCES],
        flags={name: words for name, words in FLAGS.items() if name in shown},
        void_reasons=VOID_REASONS,
        overview=[drawing for drawing in overview if drawing],
        reach_plots=plots.reaches(test) if scored else [],
        signal_plots=[plots.signals(test, rotation) for rotation in (False, True)],
        history_plots=plots.history(comparison) if comparison else [],
    )


def index_page(
    tests: Sequence[Results], comparisons: Mapping[str, Comparison], unreadable: Sequence[str]
) -> str:
    return render(
        "belt_index.html", **_SHARED, tests=tests, comparisons=comparisons, unreadable=unreadable
    )
