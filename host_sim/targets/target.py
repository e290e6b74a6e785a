"""Where the firmware runs when there is no board: MicroPython's Unix port or an emulated Pico."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Protocol

NO_FILES: Mapping[str, bytes] = MappingProxyType({})


class BoardError(Exception):
    """A script failed on MicroPython. The message holds its traceback."""


class Target(Protocol):
    name: str

    def run(self, script: str, files: Mapping[str, bytes] = NO_FILES) -> str:
        """Run a script on a fresh MicroPython and return what it printed.

        The files are in its working folder (names may hold "/"), and the firmware imports as the
        package `firmware_py`. Raises BoardError if the script raises.
        """
