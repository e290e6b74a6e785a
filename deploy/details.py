"""details.json: what a pulled folder knows of its tests beyond their logs.

A belt has no calendar and never sees the score sheet, so both are kept here.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.files import write_file
from ..recordings.score_sheet import Place

DETAILS = "details.json"
FORMAT = "reachbelt-test-details"
VERSION = 1


@dataclass
class Details:
    """One test's entry. All but the dates come from the score sheet.

    A tape of None is a reach that the sheet voided.
    For a test on paper, `pulled` is the day that its sheet was given, and `athlete` its number.
    """

    pulled: date | None = None
    tested: date | None = None
    subject: str = ""
    leg_length_cm: dict[str, float] = field(default_factory=dict)
    tapes_cm: dict[Place, float | None] = field(default_factory=dict)
    athlete: int = 0


def read_details(folder: Path) -> dict[str, Details]:
    """Each test's details, by its name. A folder without the file has none."""
    path = folder / DETAILS
    if not path.exists():
        return {}
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] != FORMAT:
            raise ValueError("another format")
        if stored["version"] > VERSION:
            raise InputError(f"{path}: is of version {stored['version']}; upgrade reachbelt")
        return {name: _from_json(fields) for name, fields in stored["tests"].items()}
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path}: cannot be read ({error}); restore it, or move it away and give the dates "
            "and score sheets again"
        ) from error


def write_details(folder: Path, tests: Mapping[str, Details]) -> None:
    stored = {name: _to_json(tests[name]) for name in sorted(tests)}
    content = {"format": FORMAT, "version": VERSION, "tests": stored}
    write_file(folder / DETAILS, json.dumps(content, indent=1) + "\n")


def record_pull(folder: Path, name: str, tested: date | None) -> None:
    """Note that a test came today, or came again with more in it."""
    tests = read_details(folder)
    details = tests.setdefault(name, Details())
    details.pulled, details.tested = date.today(), tested or details.tested
    write_details(folder, tests)


def date_latest(folder: Path, names: Sequence[str], tested: date) -> list[str]:
    """Date those of these tests that were pulled last, and return their names.

    Those with a date keep it, unless all have one: then this is a correction.
    """
    tests = read_details(folder)
    pulled = {name: tests.setdefault(name, Details()).pulled or date.min for name in names}
    latest = [name for name in names if pulled[name] == max(pulled.values())]
    dated = [name for name in latest if not tests[name].tested] or latest
    for name in dated:
        tests[name].tested = tested
    if dated:
        write_details(folder, tests)
    return dated


def _to_json(details: Details) -> dict[str, Any]:
    fields = {
        "pulled": details.pulled and details.pulled.isoformat(),
        "tested": details.tested and details.tested.isoformat(),
        "subject": details.subject,
        "athlete": details.athlete,
        "leg_length_cm": details.leg_length_cm,
        "tapes_cm": {" ".join(map(str, place)): cm for place, cm in details.tapes_cm.items()},
    }
    return {key: value for key, value in fields.items() if value}


def _from_json(fields: Mapping[str, Any]) -> Details:
    pulled, tested = (
        date.fromisoformat(fields[key]) if key in fields else None for key in ("pulled", "tested")
    )
    legs = {stance: float(cm) for stance, cm in fields.get("leg_length_cm", {}).items()}
    details = Details(pulled, tested, str(fields.get("subject", "")), legs)
    details.athlete = int(fields.get("athlete", 0))
    for place, cm in fields.get("tapes_cm", {}).items():
        stance, direction, trial = place.split()
        details.tapes_cm[stance, direction, int(trial)] = None if cm is None else float(cm)
    return details
