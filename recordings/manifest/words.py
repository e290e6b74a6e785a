"""The words that people type for a side, a direction, and "as above"."""

import difflib
import re
import unicodedata

from ...firmware_py.belt.protocol import STANCES
from ..formats.text import plain

DIRECTION_SPELLINGS = {
    "a|ant|anterior": "anterior",
    "pm|post(ero|erior)?med(ial)?": "posteromedial",
    "pl|post(ero|erior)?lat(eral)?": "posterolateral",
}
# Without accents. D is left out, since it is both droite and dominant.
SIDE_SPELLINGS = {
    "l|lt|lf|left|li|link(s|er|es)?|gauche|izq(uierd[ao])?|esq(uerd[ao])?|sinistr[ao]|sx"
    "|vanster|venstre|vasen|lew[ay]|лев(ая|ыи)|左": "left",
    "r|rt|rf|right|re|recht(s|er|es)?|droite?|der(ech[ao])?|direit[ao]|destr[ao]|dx"
    "|hoger|høyre|højre|oikea|praw[ay]|прав(ая|ыи)|右": "right",
}
LIMB = re.compile(
    r"\b(leg|foot|limb|side|stance|bein|been|jambe|pied|pierna|perna|gamba)\b|[脚足腿]"
)
DITTO = re.compile(
    r"""(?i)[-–— ]*(["“”„〃»]|''|’’|′′|,,|//)[-–— ]*"""
    r"|(dit+o|idem)\.?|dt?o\.|-do-|(same )?as above|同上"
)


def is_ditto(cell: str) -> bool:
    return DITTO.fullmatch(plain(cell)) is not None


def side(text: str) -> str:
    """The side that the text names, left or right, or nothing."""
    return _spelt(_letters(LIMB.sub("", text.lower().replace("_", " "))), SIDE_SPELLINGS)


def misspelt_side(text: str) -> str:
    """The side of which the text is a near miss, such as lfet, or nothing."""
    sides = [side for side in STANCES if text.lower().startswith(side[0])]
    return "".join(difflib.get_close_matches(_letters(text), sides, 1, 0.75))


def direction(text: str) -> str:
    """One of the test's three directions, or nothing."""
    return _spelt(_letters(text), DIRECTION_SPELLINGS)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text.lower()))


def _spelt(letters: str, spellings: dict[str, str]) -> str:
    return next((word for form, word in spellings.items() if re.fullmatch(form, letters)), "")
