"""Bytes to text, and text to numbers and times of day, as people and programs write them."""

import codecs
import math
import re
import unicodedata

from ...common.errors import InputError

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
MISSING = frozenset(["", "nan", "na", "n/a", "#n/a", "null", "none", "-", "–", "—"])
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
# 1,234 is a thousand to some and one to others.
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
GROUPED = re.compile(r"[1-9]\d{0,2}(?:([,.])\d{3}(?:\1\d{3})+|(?:[ ']\d{3})+)")
STAMP = re.compile(
    r"(?:(?:^|[T _])(?P<h>\d{1,2}):|[T_](?P<dotted>\d\d)[.-]|^)(?P<m>\d{1,2})(?(dotted)[.-]|:)"
    r"(?P<s>\d\d?)(?:(?P<mark>[.,:_])(?P<part>\d+))? ?(?P<half>[AaPp][Mm])?"
    r" ?(?:Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?$"
)
DAY_S = 86400


def detect_encoding(start: bytes, name: str) -> tuple[str, bool]:
    """The encoding of a file that begins with these bytes, and whether that is a guess."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding, False
    # UTF-16 has a zero in every other byte. Zeros that pad a header fill both.
    even, odd = start[:200:2].count(0), start[1:200:2].count(0)
    if abs(odd - even) > len(start[:200]) // 3:
        return ("utf-16-le" if odd > even else "utf-16-be"), False
    if start.isascii():
        return "utf-8", False
    # Not final, since `start` may end inside a character.
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(start)
    broken = text.count("\ufffd")
    if not broken:
        return "utf-8", False
    if len(re.findall(r"[^\x00-\x7f]", text)) > 4 * broken:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"{name}: line {line} is not UTF-8 as the rest is; retype it")
    return _code_page(start), True


def _code_page(data: bytes) -> str:
    # Western text has its accents one or two at a time, too few for a statistical guess.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x80-\x9f][\x40-\xff]){2}", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = dict.fromkeys(re.split(rb"[,;\t\r\n]", data))
    sample = b" ".join(word for word in words if not word.isascii())
    best = from_bytes(sample, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def plain(text: str) -> str:
    """Full-width and typographic characters as their ASCII twins, without outer spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return text.strip(" \t\r\n\0")


def trimmed(cell: str) -> str:
    """Without outer spaces, or the invisible marks that editors leave around a cell."""
    return cell.strip().strip("\0\x1a\ufeff\u200b")


def is_number(cell: str) -> bool:
    return NUMBER.fullmatch(plain(cell)) is not None


def number_value(cell: str) -> float:
    """The value of a cell that `is_number`, with either decimal mark. It may be infinite."""
    return float(plain(cell).replace(",", "."))


def parse_number(cell: str, decimal: str = ".") -> float:
    """A cell's finite number, or NaN for a missing value. All else raises ValueError."""
    text = plain(cell)
    if text.lower() in MISSING:
        return math.nan
    if not NUMBER.fullmatch(text) or ("," if decimal == "." else ".") in text:
        raise ValueError(cell)
    value = float(text.replace(",", "."))
    if math.isinf(value):
        raise ValueError(cell)
    return value


def parse_stamp(cell: str, decimal: str = ".") -> float:
    """A clock's number, which a spreadsheet may have grouped in thousands."""
    text = plain(cell)
    return parse_number(re.sub(r"\D", "", text) if GROUPED.fullmatch(text) else text, decimal)


def parse_time_of_day(cell: str) -> float:
    """Seconds since midnight. The date is ignored, so day and month cannot be confused."""
    text = plain(cell)
    if text.lower() in MISSING:
        return math.nan
    match = STAMP.search(text)
    if not match:
        raise ValueError(cell)
    hours = int(match["h"] or match["dotted"] or 0)
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].lower() == "pm")
    # After a colon stands a count of milliseconds, which some write without its leading zeros.
    part = (match["part"] or "0").zfill(3 if match["mark"] == ":" else 0)
    seconds = 3600 * hours + 60 * int(match["m"]) + float(f"{match['s']}.{part}")
    if match["sign"]:
        zone_s = 3600 * int(match["zh"]) + 60 * int(match["zm"] or 0)
        seconds -= zone_s if match["sign"] == "+" else -zone_s
    return seconds % DAY_S


def quoted(text: str) -> str:
    """A user's text, fit to stand in a one-line message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
