"""The sample rate that a header states, above, in or under the titles."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from .clock import POSSIBLE_HZ
from .layout import Header, Layout
from .names import HERTZ, OTHER_INSTRUMENTS, file_name, words
from .text import plain

# Not the start of a date, nor a serial line's speed.
NUMBER = r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)(?![-/:\d]|[.,]\d| ?(?:baud|bps|bit))"
RATE = re.compile(
    r"(?:(?:sampl\w*|update|output|data|measurement|recording|acquisition|logging)[ _]?"
    r"(?:rate|freq\w*)|^\W*(?:rate|freq\w*|fs|odr)|(?:(?:recorded|sampled) at|^)(?=[\W\d]+k?hz))"
    rf"[\W_]*(?:hz\W*)?{NUMBER} ?(k?)"
)
PERIOD = re.compile(rf"sampl\w*[ _]?(?:interval|period)\W*(m?s)?\W*{NUMBER}\W*(m?s)?")


def with_rates(layout: Layout, header: Header) -> Layout:
    """The layout with the rate that the header states for each triple.

    A rate in or under a column's title is its own. One elsewhere is every column's.
    """
    if layout.format and layout.format.rate:
        shared = _hertz(re.search(f"(?im){layout.format.rate}()", header.text))
    else:
        kinds = {triple.name.kind for triple in layout.triples}
        shared = _shared_rate(header, "accel" if "accel" in kinds else "gyro")
    triples = []
    for triple in layout.triples:
        column = triple.columns[0]
        own = _hertz(HERTZ.search(" ".join((*header.below(column), header.titles[column]))))
        triples.append(replace(triple, stated_rate_hz=own or shared))
    return replace(layout, triples=tuple(triples))


def _shared_rate(header: Header, kind: str) -> float | None:
    """The rate of this kind of sensor, or else of no named one. Two that differ settle nothing."""
    rates: dict[str, set[float]] = {}
    for line in _statements(header):
        found = [(match, _hertz(match)) for match in RATE.finditer(line)]
        found += [(match, _per_second(match)) for match in PERIOD.finditer(line)]
        for match, rate_hz in found:
            owner = words(re.split(r"[\d;,]", line[: match.start()])[-1])[-2:]
            foreign = OTHER_INSTRUMENTS & {*owner}
            if rate_hz and POSSIBLE_HZ[0] <= rate_hz <= POSSIBLE_HZ[1] and not foreign:
                rates.setdefault(file_name(" ".join(owner)).kind, set()).add(rate_hz)
    best = next((rates[key] for key in (kind, "", "accel", "gyro") if key in rates), set())
    return best.pop() if len(best) == 1 else None


def _statements(header: Header) -> Iterator[str]:
    """Each row but the titles as a line, and each name with the number that stands under it."""
    above = header.rows[: header.index]
    for row in (*above, *header.rows[header.index + 1 :]):
        line = " ".join(map(plain, row)).lower()
        # The comma in 51,2 Hz may have been taken for a separator.
        yield re.sub(r"(?<=\d) (?=\d+ ?hz)", ",", line)
    for names, values in pairwise(above):
        if not re.search(r"\d", "".join(names)):
            yield from (plain(" ".join(pair)).lower() for pair in zip(names, values, strict=False))


def _hertz(match: re.Match[str] | None) -> float | None:
    """From a number and the k of kHz. Nobody records a reach at 1 Hz, so 1,000 is a thousand."""
    if not match:
        return None
    number = re.sub(r"^([1-9]),(\d{3})$", r"\1\2", match[1])
    return float(number.replace(",", ".")) * (1000 if match[2] else 1) or None


def _per_second(match: re.Match[str]) -> float | None:
    period, unit = float(match[2].replace(",", ".")), match[3] or match[1]
    return (1000 if unit == "ms" else 1) / period if unit and period else None
