"""Runs a model on TensorFlow Lite Micro, the reference that the firmware must equal."""

from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..firmware_py.interpreter import Interpreter


def available() -> bool:
    """Whether tflite-micro is installed. It has wheels for a few platforms only."""
    return find_spec("tflite_micro") is not None


def run(model: bytes, rows: ArrayLike, keep_state: bool = False) -> NDArray[Any]:
    """One flat row of output for each row of input, in the model's own types.

    Each starts from a fresh LSTM state, unless `keep_state` is set.
    """
    from tflite_micro.python.tflite_micro import runtime

    # The default arena is sized from the file, too little for a small model of long sequences.
    net = runtime.Interpreter.from_bytes(model, arena_size=10 * len(model) + (1 << 22))
    source, target = net.get_input_details(0), net.get_output_details(0)
    inputs = np.asarray(rows, dtype=source["dtype"])
    outputs = np.empty((len(inputs), int(np.prod(target["shape"]))), target["dtype"])
    for row, output in zip(inputs, outputs, strict=True):
        if not keep_state:
            net.reset()
        net.set_input(np.ascontiguousarray(row).reshape(source["shape"]), 0)
        net.invoke()
        output[:] = net.get_output(0).ravel()
    return outputs


def run_interpreter(net: Interpreter, rows: ArrayLike) -> NDArray[Any]:
    """As `run`, on our own interpreter in this process."""
    inputs = np.asarray(rows, dtype=net.input_type)
    found = np.empty((len(inputs), len(net.output)), net.output_type)
    for row, output in zip(inputs, found, strict=True):
        np.frombuffer(net.input, net.input_type)[:] = row.ravel()
        net.invoke()
        output[:] = net.output
    return found


def outputs(model: bytes, rows: ArrayLike) -> NDArray[Any]:
    """As `run`, for what needs answers and proves nothing: without TFLM, our interpreter's."""
    return run(model, rows) if available() else run_interpreter(Interpreter(model, "plain"), rows)
