"""Runs any int8 .tflite model through the firmware's interpreter, on real MicroPython."""

from dataclasses import dataclass
from pathlib import Path
from tokenize import TokenError

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.errors import InputError
from ..common.progress import Progress, silent
from ..firmware_py.interpreter import Interpreter, ModelError
from .targets.target import Target

# Of input to one start of MicroPython: well within the emulated Pico's flash.
_BATCH_BYTES = 1 << 18
_REFUSED = "refused: "
_SCRIPT = """
from binascii import hexlify
from firmware_py.interpreter import Interpreter, ModelError
try:
    net = Interpreter("model.tflite", {kernels!r})
except (ModelError, ImportError) as error:
    print({refused!r} + str(error))
else:
    print(net.kernels, len(net.output))
    with open("rows", "rb") as rows:
        while rows.readinto(net.input):
            net.invoke()
            print(hexlify(net.output).decode())
"""


@dataclass(frozen=True)
class Inference:
    outputs: NDArray[np.int8]
    kernels: str
    output_scale: float
    output_zero_point: int


def _run(
    model: bytes, rows: ArrayLike, target: Target, kernels: str | None, progress: Progress
) -> tuple[NDArray[np.int8], str]:
    inputs = np.asarray(rows, dtype=np.int8)
    batch = max(1, _BATCH_BYTES // int(np.prod(inputs.shape[1:])))
    script = _SCRIPT.format(kernels=kernels, refused=_REFUSED)
    outputs = bytearray()
    for first in range(0, max(len(inputs), 1), batch):
        progress(f"Running on {target.name}", first, len(inputs))
        files = {"model.tflite": model, "rows": inputs[first : first + batch].tobytes()}
        head, _, printed = target.run(script, files).partition("\n")
        if head.startswith(_REFUSED):
            raise ModelError(f"on {target.name}, {head.removeprefix(_REFUSED)}")
        outputs += bytes.fromhex(printed)
    chosen, width = head.split()
    return np.frombuffer(outputs, np.int8).reshape(len(inputs), int(width)), chosen


def run(
    model: bytes,
    rows: ArrayLike,
    target: Target,
    kernels: str | None = None,
    progress: Progress = silent,
) -> NDArray[np.int8]:
    """One flat row of output for each row of input. Raises ModelError if the target refuses."""
    return _run(model, rows, target, kernels, progress)[0]


def _read_array(path: Path) -> np.ndarray:
    try:
        with path.open("rb") as file:
            return np.lib.format.read_array(file, allow_pickle=False)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    # NumPy evaluates the header as a Python literal, so a damaged one fails in many ways.
    except (ValueError, TypeError, SyntaxError, TokenError, MemoryError, OverflowError) as error:
        raise InputError(
            f"{path}: not a whole .npy file of numbers; save one int8 array with numpy.save"
        ) from error


def _read_rows(path: Path, net: Interpreter) -> NDArray[np.int8]:
    rows = _read_array(path)
    if rows.dtype.kind not in "iu" or rows.size and not -128 <= rows.min() <= rows.max() <= 127:
        raise InputError(
            f"{path}: holds {rows.dtype} values, not int8; quantise them as "
            f"round(x / {net.input_scale:.9g}) + {net.input_zero_point}, clipped to -128..127"
        )
    # A transposed row has the right size too, so only axes of length 1 may differ.
    wanted, given = ([n for n in shape if n != 1] for shape in (net.input_shape, rows.shape[1:]))
    if not rows.ndim or given not in (wanted, [len(net.input)]):
        shape = ", ".join(map(str, ["rows", *(wanted or [1])]))
        raise InputError(
            f"{path}: has shape {rows.shape}, which the model cannot take; save it as ({shape})"
        )
    return rows.astype(np.int8)


def infer_files(
    model: Path,
    inputs: Path,
    target: Target,
    kernels: str | None = None,
    progress: Progress = silent,
) -> Inference:
    try:
        content = model.read_bytes()
    except OSError as error:
        raise InputError(
            f"{model}: cannot be read ({error.strerror}); name a .tflite file"
        ) from error
    try:
        # The same loader under CPython finds a fault at once, where the emulator takes a minute.
        net = Interpreter(content, "plain")
        outputs, chosen = _run(content, _read_rows(inputs, net), target, kernels, progress)
    except ModelError as error:
        raise InputError(f"{model}: {error}") from error
    return Inference(outputs, chosen, net.output_scale, net.output_zero_point)
