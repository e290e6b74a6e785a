"""Cycles by layer and heap of any .tflite model, on the emulated Pico."""

import io
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.errors import InputError
from ..common.progress import Progress, silent
from ..firmware_py.interpreter import Interpreter
from ..firmware_py.interpreter.flatbuffer import File
from ..firmware_py.interpreter.graph import Graph
from ..quantize import tflm
from .targets.pico import CYCLES_PER_US
from .targets.target import Target

_SCRIPT = "from firmware_py.probes.bench_model import run\nrun('model.tflite', {kernels!r}, 'row')"


@dataclass(frozen=True)
class Layer:
    """An operator of the file. One that is only a view, or is settled at load, takes 0 cycles."""

    index: int
    operator: str
    cycles: int


@dataclass(frozen=True)
class ModelBench:
    """`heap_bytes` is all that stays after loading: code, weights and tensors.

    `bit_exact` is whether the Pico's output for one input equals the plain kernels' here.
    """

    kernels: str
    model_cycles: int
    model_ms: float
    heap_bytes: int
    load_ms: float
    layers: list[Layer]
    allocates: bool
    bit_exact: bool

    @property
    def faults(self) -> list[str]:
        found = [] if self.bit_exact else ["the Pico's answer differs from this computer's"]
        # The plain kernels are the specification, and use lists and big integers.
        if self.allocates and self.kernels != "plain":
            found.append(f"the {self.kernels} kernels allocate in invoke()")
        return found

    def summary(self) -> dict[str, Any]:
        return {**asdict(self), "passed": not self.faults}


def _noise(net: Interpreter) -> NDArray[Any]:
    """One input: every value of an integer type alike, or standard normal floats."""
    random = np.random.default_rng(0)
    if net.input_type == "float32":
        return random.standard_normal(len(net.input), np.float32)
    return random.integers(0, 256, len(net.input), np.uint8).view(net.input_type)


def bench_model(
    path: Path, model: bytes, target: Target, kernels: str | None, progress: Progress = silent
) -> ModelBench:
    """Measure one `invoke` on the target. `model` is what `infer.read_model` gave for `path`."""
    net = Interpreter(model, "plain")
    row = _noise(net)
    progress(f"Measuring on {target.name}", 0, 0)
    files = {"model.tflite": model, "row": row.tobytes()}
    found = json.loads(target.run(_SCRIPT.format(kernels=kernels), files))
    if "refused" in found:
        raise InputError(f"{path}: on {target.name}, {found['refused']}")
    graph = Graph(File(io.BytesIO(model)))
    spent = [0] * graph.operators.count
    for owner, microseconds in found["steps"]:
        spent[owner] += microseconds * CYCLES_PER_US
    return ModelBench(
        kernels=found["kernels"],
        model_cycles=found["model"] * CYCLES_PER_US,
        model_ms=found["model"] / 1000,
        heap_bytes=found["heap"],
        load_ms=found["load"] / 1000,
        layers=[Layer(index, graph.name(index), cycles) for index, cycles in enumerate(spent)],
        allocates=found["allocates"],
        bit_exact=found["output"] == tflm.run_interpreter(net, [row]).tobytes().hex(),
    )
