"""Times and weighs the scorer on a board. host_sim/bench.py calls `run` on a fresh MicroPython."""

import gc
import json
import sys
from array import array
from binascii import hexlify
from time import ticks_diff, ticks_us

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STAGES = ("outline", "channel", "normalise", "features", "squash")
_SAMPLES = 650


def _held() -> int:
    gc.collect()
    return gc.mem_alloc()


def _timed(function: "Any", *arguments: object) -> int:
    gc.collect()
    start = ticks_us()
    function(*arguments)
    return ticks_diff(ticks_us(), start)


def _score(scorer: "Any", frames: "array[int]") -> "tuple[int, bool]":
    """The microseconds of one score, and whether it needs the heap."""
    micropython.heap_lock()
    try:
        start = ticks_us()
        scorer.score(frames, _SAMPLES, 0)
        spent = ticks_diff(ticks_us(), start)
    except MemoryError:
        spent = 0
    finally:
        micropython.heap_unlock()
    return spent or _timed(scorer.score, frames, _SAMPLES, 0), not spent


def _stages(scorer: "Any", frames: "array[int]") -> "tuple[dict[str, int], int]":
    """Score with a clock round each kernel and each kind of layer."""
    spent = dict.fromkeys(_STAGES + ("lstm", "dense"), 0)

    def clocked(name: str, function: "Any") -> "Any":
        def call(*arguments: object) -> object:
            start = ticks_us()
            result = function(*arguments)
            spent[name] += ticks_diff(ticks_us(), start)
            return result

        return call

    kernels = sys.modules["firmware_py.scoring." + scorer.kernels]
    for name in _STAGES:
        setattr(kernels, name, clocked(name, getattr(kernels, name)))
    net = scorer.nets[0]
    lstm, dense = clocked("lstm", net.invoke), clocked("dense", net.invoke)
    net.invoke = lambda: (lstm("lstm"), dense("dense"))
    return spent, scorer.score(frames, _SAMPLES, 0)


def _drop_direction_model(scorer: "Any") -> None:
    """Leave what `recognise=False` would have loaded, without the time of a second load."""
    guard = scorer._guard
    guard.net = guard._outline_table = guard._measures_table = guard._margins = None


def run(folder: str, kernels: str, path: str) -> None:
    """Print one JSON object. `path` is a file of 650 frames; times are in microseconds."""
    with open(path, "rb") as file:
        frames = array("h", file.read())
    empty = _held()
    start = ticks_us()
    from ..scoring.scorer import Scorer

    scorer = Scorer(folder, kernels)
    load = ticks_diff(ticks_us(), start)
    whole_heap = _held() - empty
    whole, allocates = _score(scorer, frames)
    flags, recognised = scorer.flags, scorer.recognised
    _drop_direction_model(scorer)
    heap = _held() - empty
    alone = _score(scorer, frames)[0]
    stages, score = _stages(scorer, frames)
    found = {
        "load": load,
        "heap": heap,
        "whole_heap": whole_heap,
        "score": alone,
        "whole_score": whole,
        "allocates": allocates,
        "stages": stages,
        "answer": [score, flags, recognised, hexlify(scorer.nets[0].input).decode()],
    }
    print(json.dumps(found))
