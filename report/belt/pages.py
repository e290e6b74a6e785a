"""The page of one belt test, and the squad page that lists them all."""

from collections.abc import Mapping, Sequence

from ...firmware_py.belt.protocol import STANCES
from ...firmware_py.belt.summary import ABSENT, PRESENT, TOO_CLOSE
from ...firmware_py.frame import RATE_HZ
from ...recordings.score_sheet import SHORT
from ...recordings.signals.movement_quality import MEASURES
from ..page import render
from . import pelvis, plots
from .comparison import Comparison
from .figures import nrd, subtract
from .noise import RETEST_NRD
from .results import Results
from .squad import GROUPS, NO_FLAG, SECOND_LOOK, UNSETTLED, SquadRow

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

# A tape's readings are definite.
TAPE_READINGS = {PRESENT: "Over 4\u00a0cm by the tape.", ABSENT: "Within 4\u00a0cm by the tape."}

# Each group of the squad page: its tone, and who is in it.
GROUP_CARDS = {
    SECOND_LOOK: ("bad", "An anterior difference over 4\u00a0cm, or a real fall in a composite."),
    UNSETTLED: ("warn", "The answer waits for a tape, or for a doubtful one to be checked."),
    NO_FLAG: ("good", "An anterior difference within 4\u00a0cm, and no real fall."),
}

# What leads up to a date, by its source.
DATED = {"given": "tested on", "pull": "pulled from the belt on", "sheet": "sheet read on"}

_SHARED = {
    "dated_as": DATED,
    "nrd": nrd,
    "heading": plots.heading,
    "stances": STANCES,
    "readings": READINGS,
    "retest_nrd": RETEST_NRD,
    "subtract": subtract,
}


def belt_page(test: Results, comparison: Comparison | None = None) -> str:
    scored, lead = test.scores != "none", test.lead
    overview = []
    if lead:
        # The Y needs every direction, so the belt's scores stand in for tapes that lack some.
        is_whole = all(lead.composite(stance) for stance in STANCES)
        drawn = lead if is_whole or not scored else test.belt
        overview = [plots.y_shape(drawn) if test.is_y else None, plots.asymmetry(lead)]
    shown = {name for reach in test.log.recorded + test.voids for name in test.flags(reach)}
    return render(
        "belt_test.html",
        **_SHARED,
        test=test,
        log=test.log,
        lead=lead,
        pelvis_labels=pelvis.LABELS,
        tape_readings=TAPE_READINGS,
        scored=scored,
        comparison=comparison,
        rate_hz=RATE_HZ,
        short=SHORT,
        measures=MEASURES,
        quality=[test.mean_quality(s, d) for d in test.directions for s in STANCES],
        flags={name: words for name, words in FLAGS.items() if name in shown},
        void_reasons=VOID_REASONS,
        overview=[drawing for drawing in overview if drawing],
        reach_plots=plots.reaches(test) if scored else [],
        signal_plots=[plots.signals(test, rotation) for rotation in (False, True)],
        history_plots=plots.history(comparison) if comparison else [],
    )


def squad_page(
    tests: Sequence[Results],
    latest: list[SquadRow],
    others: list[SquadRow],
    comparisons: Mapping[str, Comparison],
    left_out: Sequence[str],
) -> str:
    return render(
        "belt_index.html",
        **_SHARED,
        tests=tests,
        latest=latest,
        others=others,
        groups={name: [one for one in latest if one.group == name] for name in GROUPS},
        group_cards=GROUP_CARDS,
        comparisons=comparisons,
        left_out=left_out,
    )
