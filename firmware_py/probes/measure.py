"""Measures time and heap on a board, for bench.py and bench_model.py."""

import gc
from time import ticks_diff, ticks_us

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def heap_used() -> int:
    gc.collect()
    return gc.mem_alloc()


def timed(function: "Callable[[], object]") -> int:
    """The microseconds of a call."""
    start = ticks_us()
    function()
    return ticks_diff(ticks_us(), start)


def locked(function: "Callable[[], object]") -> "int | None":
    """The microseconds of a call with the heap locked, or None if it needs the heap."""
    micropython.heap_lock()
    try:
        return timed(function)
    except MemoryError:
        return None
    finally:
        micropython.heap_unlock()
