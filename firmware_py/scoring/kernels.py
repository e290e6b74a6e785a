"""Chooses the scoring kernels."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def select(name: "str | None" = None) -> "tuple[str, Any]":
    """A kernel set's name, and an object with the functions of plain.py."""
    from . import plain

    return "plain", plain
