"""Chooses the fastest scoring kernels that give the known answers on this board."""

from ..interpreter.runtime import fastest, load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PACKAGE = __name__.rsplit(".", 1)[0]


def select(only: "str | None" = None) -> "tuple[str, Any]":
    """A kernel set's name, and a module with the functions of plain.py."""
    try:
        return fastest(_PACKAGE, "", load(_PACKAGE, "known_answer").passes, only)
    finally:
        unload(_PACKAGE, "known_answer")
