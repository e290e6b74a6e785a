"""Runs a model on TensorFlow Lite Micro, the reference that the firmware must equal."""

from importlib.util import find_spec

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..firmware_py.interpreter import Interpreter


def available() -> bool:
    """False on platforms for which tflite-micro has no wheel."""
    return find_spec("tflite_micro") is not None


def run(model: bytes, rows: ArrayLike) -> NDArray[np.int8]:
    """One flat row of output for each row of input, each from a fresh LSTM state."""
    from tflite_micro.python.tflite_micro import runtime

    # The default arena is sized from the file, too little for a small model of long sequences.
    net = runtime.Interpreter.from_bytes(model, arena_size=10 * len(model) + (1 << 22))
    shape = net.get_input_details(0)["shape"]
    inputs = np.asarray(rows, dtype=np.int8)
    outputs = np.empty((len(inputs), int(np.prod(net.get_output_details(0)["shape"]))), np.int8)
    for row, output in zip(inputs, outputs, strict=True):
        net.reset()
        net.set_input(np.ascontiguousarray(row).reshape(shape), 0)
        net.invoke()
        output[:] = net.get_output(0).ravel()
    return outputs


def outputs(model: bytes, rows: ArrayLike) -> NDArray[np.int8]:
    """As `run`, for what needs answers and proves nothing: without TFLM, our interpreter's."""
    if available():
        return run(model, rows)
    net = Interpreter(model, "plain")
    inputs = np.asarray(rows, dtype=np.int8)
    found = np.empty((len(inputs), len(net.output)), np.int8)
    for row, output in zip(inputs, found, strict=True):
        np.frombuffer(net.input, np.int8)[:] = row.ravel()
        net.invoke()
        output[:] = net.output
    return found
