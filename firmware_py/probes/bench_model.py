"""Times and weighs one model on a board. host_sim/bench_model.py calls `run`."""

import json
from binascii import hexlify
from time import ticks_diff, ticks_us

from .measure import heap_used, locked, timed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _by_operator(net: "Any") -> "list[tuple[int, int]]":
    """The operator of each step, and the step's time."""
    found = []
    for owner, (_, kernel, block, weights, source, target) in zip(net._owners, net._steps):
        start = ticks_us()
        kernel(block, weights, source, target)
        found.append((owner, ticks_diff(ticks_us(), start)))
    return found


def run(model: str, kernels: "str | None", row: str) -> None:
    """Print one JSON object. `row` is a file of one input; times are in microseconds."""
    empty = heap_used()
    start = ticks_us()
    from ..interpreter import Interpreter, ModelError

    try:
        net = Interpreter(model, kernels)
    except ModelError as error:
        print(json.dumps({"refused": str(error)}))
        return
    load = ticks_diff(ticks_us(), start)
    heap = heap_used() - empty
    with open(row, "rb") as file:
        file.readinto(net.input)
    locked_us = locked(net.invoke)
    found = {
        "kernels": net.kernels,
        "load": load,
        "heap": heap,
        "model": locked_us or timed(net.invoke),
        "allocates": locked_us is None,
        "output": hexlify(net.output).decode(),
        "steps": _by_operator(net),
    }
    print(json.dumps(found))
