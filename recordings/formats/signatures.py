"""Files that are not tables, known by their first bytes: what each is, and what to do about it."""

import re

from .text import BYTE_ORDER_MARKS

EXPORT = "export CSV from the program that wrote it"
SIGNATURES = {
    rb"\x1f\x8b": "compressed with gzip; unpack it, and give the file inside",
    rb"BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar": (
        "an archive other than a zip; unpack it, and give the files inside"
    ),
    rb"\x89HDF": "an HDF5 file; export CSV, which for APDM's sensors Motion Studio does",
    rb"MATLAB \d": "a MATLAB file; export CSV with writetable",
    rb"SQLite format": f"an SQLite database; {EXPORT}",
    rb"PAR1|\x93NUMPY": f"a Parquet or NumPy file; {EXPORT}",
    rb"%PDF|\x89PNG|\xff\xd8\xff": f"a PDF or a picture; {EXPORT}",
    rb"MD\xfc\x03": "an Axivity binary file; export CSV with OmGui",
    rb"\xfa\xff": "an Xsens binary file; export CSV or text with MT Manager",
    rb"\x55[\x50-\x54].{9}\x55|\x55\x61.{18,26}\x55": (
        "a binary file from a WitMotion sensor; export CSV or text with WitMotion's program"
    ),
    rb"Device Identity": "a GENEActiv .bin file; export CSV with GENEActiv's Data Converter",
}
CONTROL_BYTES = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
JSON = re.compile(r'[\s\[]*\{\s*"|\s*\[\s*(\[|-?[\d.]+\s*,)')
MARKUP = re.compile(r"\s*<[?!a-zA-Z]")
ROW_OF_NUMBERS = re.compile(r"(?m)^[-\d][^\[\]{}<>\n]*\d\s*\n[-\d][^\[\]{}<>\n]*\d\s*$")
JUDGED_BYTES = 4096


def binary_fault(start: bytes) -> str:
    """What a file that begins with these bytes is, and the mend, or nothing if it is text."""
    start = start[:JUDGED_BYTES]
    for signature, fault in SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return fault
    if start.startswith(tuple(mark for mark, _ in BYTE_ORDER_MARKS)):
        return ""
    # Zero bytes say nothing: they pad some headers, and fill half of UTF-16.
    binary = len(CONTROL_BYTES.findall(start)) > 1 + len(start) // 50
    return f"a binary file; {EXPORT}" if binary or (start and not start.strip(b"\0")) else ""


def markup_fault(text: str) -> str:
    """The same for text. A table may stand under a first line of JSON."""
    kind = "JSON" if JSON.match(text) else "XML or HTML" if MARKUP.match(text) else ""
    return f"{kind}; {EXPORT}" if kind and not ROW_OF_NUMBERS.search(text) else ""
