"""Reads a block by the names of its fields, for the plain kernels and the generators."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def slots(fields: str) -> "dict[str, range]":
    """The words of each field. "body" starts after the last."""
    found, at = {}, 0
    for field in fields.split() + ["body"]:
        name, count = (field + "*1").split("*")[:2]
        found[name] = range(at, at + int(count))
        at = found[name].stop
    return found


class _Fields:
    pass


def read(block: array, fields: str) -> "Any":
    """An object with a number or an array for each field, and with `body` as an index."""
    found = _Fields()
    for name, words in slots(fields).items():
        part = [words.start] if name == "body" else block[words.start : words.stop]
        setattr(found, name, part[0] if len(part) == 1 else part)
    return found
