"""Rows that list one recording twice, which would put it in both training and testing."""

import hashlib
import math
import os
from collections.abc import Mapping

from ..excursion import Frames
from ..formats.text import quoted
from .entries import Entry


def check_repeats(
    entries: list[Entry], frames: Mapping[Entry, Frames], need_target: bool
) -> list[tuple[str, str]]:
    """Adds faults to the entries, and returns notes as pairs of a row's name and its note."""
    notes = []
    files: dict[tuple[object, ...], list[Entry]] = {}
    for entry in entries:
        if entry.path and entry.columns.get("subject"):
            status = os.stat(entry.path)
            identity = (status.st_dev, status.st_ino or os.path.realpath(entry.path))
            files.setdefault((*identity, entry.options.sensor), []).append(entry)
    seen: set[Entry] = set()
    for rows in files.values():
        rows.sort(key=lambda entry: entry.start_s or 0)
        longest = rows[0]
        for entry in rows[1:]:
            if (entry.start_s or 0) < _end(longest):
                seen.add(entry)
                notes += _overlap(entry, longest)
            elif _who(entry) != _who(longest):
                notes.append((_row(entry), f"its file also holds {_who(longest)}, at another time"))
            longest = max(longest, entry, key=_end)

    contents: dict[bytes, Entry] = {}
    for entry, own in frames.items():
        digest = hashlib.blake2b(own.tobytes(), digest_size=16).digest()
        first = contents.setdefault(digest, entry)
        if entry not in seen and first not in seen and _who(first) != _who(entry):
            text = f"its samples are a copy of row {first.number}'s, which is {_who(first)}"
            # The simulator may play one recording for several people.
            if need_target and not (entry.synthetic or entry.from_belt):
                entry.faults.append(f"{text}; one recording has one subject, so correct one")
            else:
                notes.append((_row(entry), text))
    return notes


def _overlap(entry: Entry, other: Entry) -> list[tuple[str, str]]:
    text = f"row {other.number} lists the same recording"
    if _who(entry) != _who(other):
        entry.faults.append(
            f"{text} under {_who(other)}, not {_who(entry)}; one recording has one subject, "
            "so correct one of the two"
        )
    elif (entry.start_s, entry.end_s) != (other.start_s, other.end_s):
        return [(_row(entry), f"overlaps row {other.number}")]
    elif entry.columns.get("direction") != other.columns.get("direction") or (
        entry.nrd and other.nrd and entry.nrd != other.nrd
    ):
        entry.faults.append(f"{text} as another reach; correct the file, or give start_s and end_s")
    else:
        return [(_row(entry), f"{text}, so it counts twice")]
    return []


def _end(entry: Entry) -> float:
    return entry.end_s or math.inf


def _who(entry: Entry) -> str:
    return f"subject {quoted(entry.columns['subject'])}"


def _row(entry: Entry) -> str:
    return f"row {entry.number}"
