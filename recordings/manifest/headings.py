"""Which of the project's columns a manifest's headings mean."""

import re
from collections.abc import Sequence
from functools import lru_cache

from ..formats.layout import spread
from ..formats.tables import Row, filled_width
from ..formats.text import plain
from ..write import unguard
from . import words

# As in "Stance (L/R)".
EITHER_SIDE = r"(_(l_r|r_l|left_right|right_left))?"
# Other spellings of a column, used only where the project's own is absent.
SPELLINGS = {
    "file": r"file_?(name|path)|path|recording(_file)?",
    "subject": r"(subject|participant|athlete|person|patient)(_?(id|no|number|code))?",
    "direction": r"(reach_)?dir(ection)?",
    "stance": rf"(stance|(stance|standing|support(ing)?)_(leg|side|limb|foot)){EITHER_SIDE}",
    "trial": r"trial_(no|number)",
    "nrd": r"nrd(_percent|_pct)|normali[sz]ed_reach(_distance)?(_pct)?|reach(_distance)?_pct(_ll)?",
    "start_s": r"start(_time)?_s(ec|econds)?|start",
    "end_s": r"(end|stop)(_time)?_s(ec|econds)?|end",
    "rate_hz": r"(sampl(e|ing)_)?rate(_hz)?",
}
LENGTH_SPELLINGS = {
    "reach": r"reach(_?distance)?|distance",
    "leg_length": r"(stance_)?(leg|limb)_?length",
}
CM_IN = {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54}
UNIT_WORDS = {**{unit: unit for unit in CM_IN}, "inch": "in", "inches": "in", "ins": "in"}
# Signs that stand for a unit, which a key would lose.
UNIT_SIGNS = {r"""["“”]|''|′′|’’""": " in ", r"['′’]\s*[)\]]": " ft ", "%": " pct "}
LENGTH = re.compile(r"(reach|leg_length(?:_left|_right)?)_(cm|mm|m|in)")
UNIT_CELL = re.compile(r"""(?i)[(\[]?(cm|mm|m|in(ch(es)?)?|["”″]|%|s|hz|-|)[)\]]?""")
BRACKETED_UNIT = re.compile(r"""[(\[](cm|mm|m|in(ch(es)?)?|["”″])[)\]]$""")
# Headings that may be the stance leg, if their cells are sides.
MAYBE_STANCE = re.compile(rf"(test(ed)?_)?(leg|side|limb|foot)(_tested)?{EITHER_SIDE}|l_r|r_l")
LIKE_A_TARGET = re.compile(r"reach|distance|(leg|limb)_?len|(^|_)(nrd|tape|dist|ll|stance)(_|$)")
FILE_OR_PERSON = re.compile(
    "(?i)file|path|recording|subject|participant|athlete|person|patient|player|name"
)
WRITTEN_BY_PULL = re.compile(r"(belt|calibration|true)_")


@lru_cache(maxsize=1024)
def column_key(title: str) -> str:
    """The key that a column has in `Excursion.columns`: "Age Group" gives "age_group"."""
    return re.sub(r"[\W_]+", "_", plain(unguard(title)).lower()).strip("_")


@lru_cache(maxsize=1024)
def meaning(title: str) -> str:
    """The project's column that a heading spells, such as reach_in, or nothing."""
    key = key_with_signs(title)
    for own, spelling in SPELLINGS.items():
        if key == own or re.fullmatch(spelling, key):
            return own
    stem, side, unit = _length(title)
    if not stem or (side and stem == "reach"):
        return ""
    return "_".join(filter(None, (stem, side, unit or "cm")))


def keys_of(titles: Row) -> list[str]:
    """The key of each column: the project's name for it, or else its own.

    A heading stays its own where another column says the same in the project's words.
    """
    meanings, exact = list(map(meaning, titles)), list(map(column_key, titles))
    metric = {_without_unit(key) for key in exact if is_own(key) and not key.endswith("_in")}
    taken = [own in exact or _without_unit(own) in metric for own in meanings]
    return [
        own if own and not is_taken and meanings.count(own) == 1 else key
        for own, key, is_taken in zip(meanings, exact, taken, strict=True)
    ]


def is_own(key: str) -> bool:
    """Whether the project gives this key a meaning."""
    return key in SPELLINGS or LENGTH.fullmatch(key) is not None


def is_header(row: Row) -> bool:
    if not FILE_OR_PERSON.search(plain(" ".join(row))):
        return False
    meanings = set(map(meaning, row)) - {""}
    return ("file" in meanings and len(meanings) > 1) or bool(wide_tapes(row))


def wide_tapes(titles: Row) -> list[str]:
    """The headings of tapes that stand side by side, such as R ANT 1, in place of one reach."""
    tapes = list(filter(_names_a_reach, titles))
    has_target = any(re.match("reach|nrd", meaning(title)) for title in titles)
    return tapes if len(tapes) > 1 and not has_target else []


def names_a_side(title: str) -> bool:
    return any(map(words.side, _parts(title)))


def joined(upper: Row, lower: Row) -> Row:
    """One heading for each column of a header of two rows, whose upper one may name groups."""
    width = max(len(upper), len(lower))
    upper, lower = ((*row, *[""] * width)[:width] for row in (upper, lower))
    titles = []
    for group, top, title in zip(spread(upper), upper, lower, strict=True):
        if UNIT_CELL.fullmatch(title.strip()):
            titles.append(_with_unit(top, title))
        elif meaning(both := f"{group} {title}") or _names_a_reach(both):
            titles.append(both)
        else:
            titles.append(title)
    return tuple(titles)


def completed(titles: Row, above: Row) -> Row:
    """The titles, joined to the row above where the two make one heading.

    The row above may be the sheet's title, so it counts only where it adds a meaning.
    """
    both = joined(above, titles)
    padded = (*titles, *[""] * len(both))
    best = [
        new if meaning(new) and not meaning(old) else old
        for old, new in zip(padded, both, strict=False)
    ]
    return tuple(best[: max(len(titles), filled_width(tuple(best)))])


def continues_header(row: Row) -> bool:
    """Whether the row under a header holds its units or further headings, and no reach."""
    cells = [cell.strip() for cell in row if cell.strip()]
    if any(re.search(r"[/\\]|\.[a-z]", cell) for cell in cells):
        return False
    return bool(cells) and (
        all(UNIT_CELL.fullmatch(cell) or words.side(cell) for cell in cells)
        or sum(bool(meaning(cell)) for cell in cells) > 1
        or (any(map(BRACKETED_UNIT.search, cells)) and not re.search(r"\d", "".join(cells)))
    )


def unused_targets(titles: Row, keys: Sequence[str]) -> list[str]:
    """The headings that look like a reach, a leg length or a stance, and are not read as one."""
    stems = {key.partition("_")[0] for key in keys if is_own(key)}
    lacks_a_length = "nrd" not in stems and not {"reach", "leg"} <= stems
    return [
        title
        for title, key in zip(titles, keys, strict=True)
        if not is_own(key) and not WRITTEN_BY_PULL.match(key)
        if LIKE_A_TARGET.search(key)
        or _names_a_reach(title)
        or (MAYBE_STANCE.fullmatch(key) and "stance" not in keys)
        or (lacks_a_length and BRACKETED_UNIT.search(title) and "height" not in key)
    ]


def lacks_its_unit(titles: Row) -> str:
    """The heading of a length with no unit, where the other length is given only in inches."""
    lengths = {title: _length(title) for title in titles if LENGTH.fullmatch(meaning(title))}
    metric = {(stem, side) for stem, side, unit in lengths.values() if unit != "in"}
    inches = any((stem, side) not in metric for stem, side, _ in lengths.values())
    return next((title for title, (_, _, unit) in lengths.items() if inches and not unit), "")


def has_plain_reach(titles: Row) -> bool:
    """Whether the reach's heading states no unit."""
    return ("reach", "", "") in map(_length, titles)


def key_with_signs(title: str) -> str:
    text = plain(unguard(title))
    for sign, word in UNIT_SIGNS.items():
        text = re.sub(sign, word, text)
    return column_key(text)


def _without_unit(key: str) -> str:
    return match[1] if (match := LENGTH.fullmatch(key)) else key


def _parts(title: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", column_key(title))


def _length(title: str) -> tuple[str, str, str]:
    """The length that a heading names, if any, with its side and its unit."""
    parts = key_with_signs(re.sub("(?<=[a-z])(?=[A-Z][a-z]|[LR]$)", " ", title)).split("_")
    # In "reach in cm", the last of the two is the unit.
    units = [UNIT_WORDS[part] for part in parts if part in UNIT_WORDS]
    sides = [side for part in parts if (side := words.side(part))]
    rest = "_".join(part for part in parts if part not in UNIT_WORDS and not words.side(part))
    stem = next((own for own, form in LENGTH_SPELLINGS.items() if re.fullmatch(form, rest)), "")
    return stem if len(sides) < 2 else "", "".join(sides), units[-1] if units else ""


def _names_a_reach(title: str) -> bool:
    fillers = (*UNIT_WORDS, "reach", "trial", "t")
    rest = [part for part in _parts(title) if part not in fillers and not words.side(part)]
    return len("".join(rest)) > 1 and bool(words.direction("".join(rest)))


def _with_unit(title: str, unit: str) -> str:
    """A unit under a length outranks one beside it."""
    unit = key_with_signs(unit)
    if unit in (*UNIT_WORDS, "pct") and LENGTH.fullmatch(meaning(title)):
        return f"{meaning(title).rpartition('_')[0]} {unit}"
    return title
