"""Dates as people type them. One that could be read in two ways is refused."""

import re
from datetime import date, datetime

from ..common.errors import InputError
from .formats.text import plain, quoted

_TIME = re.compile(r"[ T]\d{1,2}:\d\d.*$")
_YEAR_FIRST = ("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d")
# Dots are written only where the day comes first.
_YEAR_LAST = (
    *("%d.%m.", "%d/%m/", "%m/%d/", "%d-%m-", "%m-%d-"),
    *("%d %b ", "%d %B ", "%d-%b-", "%b %d ", "%B %d "),
)
_FORMS = (*_YEAR_FIRST, *(form + year for form in _YEAR_LAST for year in ("%Y", "%y")))


def parse_date(text: str, name: str) -> date:
    """The one date that the text can mean. `name` is what a refusal calls the text."""
    bare = " ".join(_TIME.sub("", plain(text)).replace(",", " ").split())
    readings = set()
    for form in _FORMS:
        try:
            readings.add(datetime.strptime(bare, form).date())
        except ValueError:
            continue
    if len(readings) != 1:
        cause = "may have the day or the month first" if readings else "is not a date"
        raise InputError(f"{name} {quoted(text)} {cause}; write it as year-month-day: 2026-03-14")
    return readings.pop()
