"""Times and weighs the scorer on a board. host_sim/bench.py calls `run` on a fresh MicroPython."""

import json
import sys
from array import array
from binascii import hexlify
from time import ticks_diff, ticks_us

from .measure import heap_used, locked, timed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STAGES = ("outline", "channel", "normalise", "features", "squash")
_SAMPLES = 650


def _clock_stages(scorer: "Any") -> "dict[str, int]":
    """Put a clock round each kernel and each kind of layer. Later scores add to the result."""
    spent = dict.fromkeys(_STAGES + ("movement", "lstm", "dense"), 0)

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
    for name in ("observe", "measure", "channel"):
        setattr(scorer.movement, name, clocked("movement", getattr(scorer.movement, name)))
    net = scorer.nets[0]
    lstm, dense = clocked("lstm", net.invoke), clocked("dense", net.invoke)
    net.invoke = lambda: (lstm("lstm"), dense("dense"))
    return spent


def run(folder: str, kernels: str, path: str) -> None:
    """Print one JSON object. `path` is a file of 650 frames; times are in microseconds."""
    with open(path, "rb") as file:
        frames = array("h", file.read())
    scores = [0]

    def judge() -> None:
        guard.judge(frames, _SAMPLES, 0, -1, scorer.movement)

    def score() -> None:
        scorer.observe(frames, _SAMPLES, 0)
        scores[0] = scorer.score(frames, _SAMPLES, 0)

    empty = heap_used()
    start = ticks_us()
    from ..scoring.scorer import Scorer

    scorer = Scorer(folder, kernels)
    load = ticks_diff(ticks_us(), start)
    whole_heap = heap_used() - empty
    guard: "Any" = scorer._guard
    scorer.movement.measure(frames, _SAMPLES)
    locked_judge = locked(judge)
    direction = locked_judge or timed(judge)
    recognised = guard.recognised
    # This leaves what `recognise=False` would have loaded, without the time of a second load.
    guard.net = guard._outline_table = guard._measures_table = guard._margins = None
    heap = heap_used() - empty
    direction -= timed(judge)
    scorer.begin()
    locked_score = locked(score)
    stages = _clock_stages(scorer)
    scorer.begin()
    clocked_score = timed(score)
    found = {
        "load": load,
        "heap": heap,
        "direction_heap": whole_heap - heap,
        # Kernels that allocate take seconds, beside which the clocks cost nothing.
        "score": locked_score or clocked_score,
        "direction": direction,
        "allocates": None in (locked_judge, locked_score),
        "stages": stages,
        "answer": [scores[0], recognised, hexlify(scorer.nets[0].input).decode()],
    }
    print(json.dumps(found))
