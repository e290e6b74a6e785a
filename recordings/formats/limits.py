"""How much the reader takes. Each limit is checked before the memory for it is spent."""

from ...common.errors import InputError

MB = 1 << 20

FILE_BYTES = 4096 * MB
ROWS = 16_000_000
LINE_CHARS = 100_000
HOURS = 48
ZIP_UNPACKED_BYTES = 4096 * MB
EXPORT_FILES = 1000
# Workbooks are parsed into Python objects, many times their size.
WORKBOOK_BYTES = 128 * MB
WORKBOOK_UNPACKED_BYTES = 512 * MB
WORKBOOK_COLUMNS = 2000
MANIFEST_BYTES = 64 * MB
MANIFEST_ROWS = 250_000


def check_size(name: str, size: int, limit: int, what: str, mend: str) -> None:
    if size > limit:
        raise InputError(
            f"{name}: {size / MB:,.0f} MB is over the limit of {limit / MB:,.0f} MB "
            f"for {what}; {mend}"
        )


def check_count(name: str, count: int, limit: int, what: str, mend: str) -> None:
    if count > limit:
        raise InputError(f"{name}: more than the limit of {limit:,} {what}; {mend}")
