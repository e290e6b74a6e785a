"""Which target a command's flags ask for."""

from pathlib import Path

from . import unix
from .target import Target


def open_target(pico: bool = False, uf2: Path | None = None) -> Target:
    """The emulated Pico if either argument asks for it, and otherwise the Unix port."""
    if pico or uf2 is not None:
        from .pico import PicoTarget

        return PicoTarget(uf2)
    return unix.UnixTarget()


def best_target(pico: bool = False, uf2: Path | None = None) -> Target | None:
    """As `open_target`, but None where there is no MicroPython, so that CPython stands in."""
    return open_target(pico, uf2) if pico or uf2 or unix.available() else None
