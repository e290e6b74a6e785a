"""How long work tells its caller where it has got to."""

from collections.abc import Callable

# Called with what is being done, how much is done, and how much there is (0 when unknown).
Progress = Callable[[str, int, int], None]


def silent(task: str, done: int, total: int) -> None:
    """The Progress that shows nothing."""
