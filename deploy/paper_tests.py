"""Tests on paper: rows of a score sheet that no belt recorded.

They live in details.json alone. Reports take each as a log with no reaches, whose tapes are known.
"""

from collections.abc import Mapping
from pathlib import Path

from ..firmware_py.frame import DIRECTIONS
from ..recordings.belt_log import BeltLog
from .details import Details

# It stands for the belt's identity, and is what a sheet's Test column calls a new such test.
PAPER = "paper"


def is_on_paper(log: BeltLog) -> bool:
    return log.belt == PAPER


def paper_logs(folder: Path, tests: Mapping[str, Details]) -> list[BeltLog]:
    return [paper_log(folder, name, tests[name]) for name in tests if _number(name)]


def next_name(tests: Mapping[str, Details]) -> str:
    return f"{PAPER}-{max(map(_number, tests), default=0) + 1:04d}"


def paper_log(folder: Path, name: str, details: Details) -> BeltLog:
    return BeltLog(
        path=folder / name,
        belt=PAPER,
        number=_number(name),
        simulated=False,
        athlete=details.athlete,
        athlete_name="",
        leg_length_cm=None,
        model=None,
        synthetic=False,
        directions=DIRECTIONS,
        asymmetry_margin=None,
        calibration={},
        standing=None,
        reaches=[],
        finished=True,
        complete=True,
        header={},
        final={},
        others=[],
        damage=[],
    )


def _number(name: str) -> int:
    """The number in the name of a test on paper, or 0 for a belt's test."""
    belt, _, digits = name.partition("-")
    return int(digits) if belt == PAPER and digits.isdecimal() else 0
