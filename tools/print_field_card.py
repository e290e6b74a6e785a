"""Writes docs/field-card.html, which prints docs/field-card.md on one page of A4 or Letter.

python tools/print_field_card.py
"""

from pathlib import Path

from markdown_it import MarkdownIt

CARD = Path(__file__).resolve().parents[1] / "docs" / "field-card.md"
PRINTED = CARD.with_suffix(".html")
_HEAD = """<!doctype html>
<!-- tools/print_field_card.py writes this from field-card.md. -->
<html lang="en">
<meta charset="utf-8">
<title>Field card</title>
<style>
@page { margin: 11mm; }
body { font: 9.5pt/1.2 Helvetica, Arial, "Liberation Sans", sans-serif; }
body { max-width: 188mm; margin: auto; }
h1 { font-size: 15pt; margin: 0; }
p { margin: 5pt 0; }
table { border-collapse: collapse; width: 100%; }
th, td { border: 0.5pt solid #888; padding: 1.5pt 4pt; text-align: left; }
td:first-child { white-space: nowrap; }
td:nth-child(2) { width: 32%; }
td:first-child code { font-weight: bold; letter-spacing: 1pt; }
</style>
"""


def page() -> str:
    return _HEAD + MarkdownIt().enable("table").render(CARD.read_text(encoding="utf-8"))


if __name__ == "__main__":
    PRINTED.write_text(page(), encoding="utf-8")
