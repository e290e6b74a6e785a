"""How many processes work may be shared among."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from multiprocessing import parent_process

import joblib

_limit: ContextVar[int | None] = ContextVar("worker limit", default=None)


def available_workers() -> int:
    """The limit that is in force, or else one for each core. A worker starts none of its own."""
    return _limit.get() or (1 if parent_process() else joblib.cpu_count())


@contextmanager
def worker_limit(count: int) -> Iterator[None]:
    """Set what `available_workers` answers inside the block."""
    token = _limit.set(count)
    try:
        yield
    finally:
        _limit.reset(token)
