"""One line of the doctor's findings."""

from collections.abc import Callable
from dataclasses import dataclass

# Puts a question to whoever has the belt in hand. The answer is None when nobody is there.
Ask = Callable[[str], bool | None]

NEEDS_A_PERSON = "run `reachbelt doctor --ask` to try it"


def nobody(question: str) -> None:
    """The Ask of an unattended run."""


@dataclass(frozen=True)
class Check:
    """`passed` is None for what could not be tried. `mend` is empty when there is nothing to do."""

    name: str
    passed: bool | None
    found: str
    mend: str = ""


def judged(name: str, passed: bool, found: str, mend: str) -> Check:
    """A check that was tried. It gives the mend only if it failed."""
    return Check(name, bool(passed), found, "" if passed else mend)
