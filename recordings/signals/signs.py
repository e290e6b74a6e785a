"""Which way an accelerometer counts. Apple's read -1 g along the axis that points up.

The samples cannot show it: a phone with Apple's sign reads like any other that is upside down.
"""

from ...common.errors import InputError
from ..formats.known import Format, Sign
from ..formats.tables import START_BYTES, Source, TextTable
from ..formats.text import plain, quoted
from ..formats.units import G, Unit

SIGN_SPELLINGS = {
    **dict.fromkeys(("apple", "ios", "iphone"), Sign.APPLE),
    **dict.fromkeys(("standard", "android"), Sign.STANDARD),
}


def parse_sign(text: str | None) -> Sign | None:
    if text and plain(text).lower() not in SIGN_SPELLINGS:
        raise InputError(f"sign {quoted(text)}: give apple or standard")
    return SIGN_SPELLINGS[plain(text).lower()] if text else None


def find_sign(
    given: Sign | None,
    known: Format | None,
    platform_file: Source | None,
    unit: Unit | None,
    notes: list[str],
) -> Sign:
    """The user's word, or else the format's. `unit` is that of the file's acceleration."""
    sign = known.sign if known else Sign.UNKNOWN
    if known and known.platform_file:
        # Sensor Logger writes g only where it leaves an iPhone's readings as they are.
        sign = Sign.APPLE if unit is G else _platform_sign(platform_file)
    elif sign is Sign.APPLE and unit is not G:
        # Apple's devices report g. Other phones' libraries borrow their names for m/s².
        sign = Sign.UNKNOWN
    if given and known and sign not in (given, Sign.UNKNOWN):
        notes.append(f"--sign was followed, though this {known.name} file should have the other")
    sign = given or sign
    if sign is Sign.APPLE:
        notes.append("Apple's acceleration has the opposite sign, which scoring reverses")
    elif sign is Sign.UNKNOWN and (known.units if known else unit is G):
        notes.append(
            "the file does not say what recorded it, so the standard sign is assumed; "
            "for an iPhone give --sign apple"
        )
    return sign


def _platform_sign(source: Source | None) -> Sign:
    """Sensor Logger keeps Apple's sign, unless its Standardise Units & Frames was on."""
    if not source:
        return Sign.UNKNOWN
    rows, index = TextTable(source, source.read(START_BYTES)).head(lambda row: "platform" in row)
    if index is None or index + 1 == len(rows):
        return Sign.UNKNOWN
    facts = dict(zip(rows[index], map(str.lower, rows[index + 1]), strict=False))
    apple = facts.get("platform") == "ios" and facts.get("standardisation") != "true"
    return Sign.APPLE if apple else Sign.STANDARD
