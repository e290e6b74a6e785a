"""Reading what a report wrote."""

import csv
import html
import re


def words(path):
    """What a reader sees, but for the figures."""
    page = re.sub(r"<(svg|style).*?</\1>", "", path.read_text(), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as text:
        return list(csv.DictReader(text))
