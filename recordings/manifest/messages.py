"""Many rows' faults and many files' notes, folded into lists that a person can read."""

import re
from collections.abc import Iterable
from itertools import groupby

from ...common.errors import InputError

SHOWN_OF_A_KIND = 10
# What varies between messages of one kind: quoted text, paths and numbers.
PARTICULARS = re.compile(r"'[^']*'|\S*[/\\]\S*|\S*\d\S*")


def bad_rows(manifest: str, faults: Iterable[tuple[int, str]]) -> InputError:
    """One error that lists the faults, from pairs of a row's number and its fault.

    Every row's number is given, but only the first few of a kind have a line to themselves.
    """
    faults = sorted(dict.fromkeys(faults), key=lambda fault: fault[0])
    if len(faults) == 1:
        return InputError(f"{manifest}: row {faults[0][0]}: {faults[0][1]}")
    lines = []
    kinds: dict[str, list[int]] = {}
    for number, text in faults:
        numbers = kinds.setdefault(PARTICULARS.sub("", text), [])
        numbers.append(number)
        if len(numbers) <= SHOWN_OF_A_KIND:
            lines.append(f"row {number}: {text}")
    lines += [
        f"rows {ranges(numbers[SHOWN_OF_A_KIND:])}: like row {numbers[0]}"
        for numbers in kinds.values()
        if len(numbers) > SHOWN_OF_A_KIND
    ]
    count = len({number for number, _ in faults})
    heading = f"{manifest}: {count} row{'s' * (count > 1)} cannot be used"
    return InputError("\n  ".join([heading, *lines]))


def folded_notes(notes: Iterable[tuple[str, str]]) -> list[str]:
    """One line for each kind of note, from pairs of a file's name and a note on it."""
    kinds: dict[str, tuple[str, set[str]]] = {}
    for name, note in notes:
        # A unit is no particular: files that were read in different ones must both be shown.
        kind = PARTICULARS.sub("", note) + "".join(re.findall(r"taken as \S+", note))
        kinds.setdefault(kind, (f"{name}: {note}", set()))[1].add(name)
    return [
        first + (f" (and likewise {len(names) - 1} more)" if len(names) > 1 else "")
        for first, names in kinds.values()
    ]


def ranges(numbers: list[int]) -> str:
    """Rising numbers, written like 2-5, 9."""
    pairs = enumerate(dict.fromkeys(numbers))
    runs = [[n for _, n in run] for _, run in groupby(pairs, lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
