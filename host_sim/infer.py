"""Runs any quantised .tflite model through the firmware's interpreter, on real MicroPython."""

from dataclasses import dataclass
from pathlib import Path
from tokenize import TokenError
from typing import Any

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
    net = Interpreter("model.tflite", {kernels!r}, {keep_state!r})
except (ModelError, ImportError) as error:
    print({refused!r} + str(error))
else:
    print(net.kernels)
    with open("rows", "rb") as rows:
        while rows.readinto(net.input):
            net.invoke()
            print(hexlify(net.output).decode())
"""


@dataclass(frozen=True)
class Inference:
    outputs: NDArray[Any]
    kernels: str
    output_scale: float
    output_zero_point: int
    output_type: str


def run(
    model: bytes,
    rows: ArrayLike,
    target: Target,
    kernels: str | None = None,
    progress: Progress = silent,
    keep_state: bool = False,
) -> Inference:
    """One flat row of output for each row of input. Raises ModelError if the target refuses."""
    net = Interpreter(model, "plain")
    inputs = np.asarray(rows, dtype=net.input_type)
    # Each batch starts MicroPython afresh, which would lose the state.
    batch = max(1, len(inputs) if keep_state else _BATCH_BYTES // len(bytes(net.input)))
    script = _SCRIPT.format(kernels=kernels, keep_state=keep_state, refused=_REFUSED)
    outputs = bytearray()
    for first in range(0, max(len(inputs), 1), batch):
        progress(f"Running on {target.name}", first, len(inputs))
        files = {"model.tflite": model, "rows": inputs[first : first + batch].tobytes()}
        head, _, printed = target.run(script, files).partition("\n")
        if head.startswith(_REFUSED):
            raise ModelError(f"on {target.name}, {head.removeprefix(_REFUSED)}")
        outputs += bytes.fromhex(printed)
    found = np.frombuffer(outputs, net.output_type).reshape(len(inputs), len(net.output))
    return Inference(found, head, net.output_scale, net.output_zero_point, net.output_type)


def _read_array(path: Path) -> np.ndarray:
    try:
        with path.open("rb") as file:
            return np.lib.format.read_array(file, allow_pickle=False)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    # NumPy evaluates the header as a Python literal, so a damaged one fails in many ways.
    except (ValueError, TypeError, SyntaxError, TokenError, MemoryError, OverflowError) as error:
        raise InputError(
            f"{path}: not a whole .npy file of numbers; save one array with numpy.save"
        ) from error


def _check_values(path: Path, rows: np.ndarray, net: Interpreter) -> None:
    if net.input_type == "float32":
        # Bytes were most likely quantised already, for another form of the model.
        if rows.dtype.kind not in "fiu" or rows.dtype.itemsize == 1:
            raise InputError(
                f"{path}: holds {rows.dtype} values, and the model takes float32; "
                "save the real values, not quantised"
            )
        if not (np.abs(rows) <= np.finfo(np.float32).max).all():
            raise InputError(f"{path}: holds NaN or infinite values; remove or replace them")
        return
    limits = np.iinfo(net.input_type)
    if rows.dtype.kind not in "iu" or not ((limits.min <= rows) & (rows <= limits.max)).all():
        raise InputError(
            f"{path}: holds {rows.dtype} values, not {net.input_type}; quantise them as "
            f"round(x / {net.input_scale:.9g}) + {net.input_zero_point}, "
            f"clipped to {limits.min}..{limits.max}"
        )


def _read_rows(path: Path, net: Interpreter) -> NDArray[Any]:
    rows = _read_array(path)
    _check_values(path, rows, net)
    # A transposed row has the right size too, so only axes of length 1 may differ.
    wanted, given = ([n for n in shape if n != 1] for shape in (net.input_shape, rows.shape[1:]))
    if not rows.ndim or given not in (wanted, [len(net.input)]):
        shape = ", ".join(map(str, ["rows", *(wanted or [1])]))
        raise InputError(
            f"{path}: has shape {rows.shape}, which the model cannot take; save it as ({shape})"
        )
    return rows.astype(net.input_type)


def read_model(path: Path) -> tuple[bytes, Interpreter]:
    """A model's bytes, and the model on the plain kernels here.

    The same loader under CPython finds a fault at once, where the emulator takes a minute.
    """
    try:
        content = path.read_bytes()
        return content, Interpreter(content, "plain")
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}); name a .tflite file"
        ) from error
    except ModelError as error:
        raise InputError(f"{path}: {error}") from error


def infer_files(
    model: Path,
    inputs: Path,
    target: Target,
    kernels: str | None = None,
    progress: Progress = silent,
    keep_state: bool = False,
) -> Inference:
    content, net = read_model(model)
    try:
        return run(content, _read_rows(inputs, net), target, kernels, progress, keep_state)
    except ModelError as error:
        raise InputError(f"{model}: {error}") from error
