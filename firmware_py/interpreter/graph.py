"""Loads a .tflite file into a list of kernel calls, without holding the file in memory."""

import io
from array import array

from . import operators
from .errors import ModelError
from .flatbuffer import Table
from .selection import choose
from .tensor import INT8, Tensor, require, to_float

_OPERATORS = {
    9: operators.dense,
    22: operators.reshape,
    25: operators.softmax,
    44: operators.lstm,
    45: operators.strided_slice,
}
# One string, because MicroPython would keep each short one in memory for good.
_NAMES = (
    "9 FULLY_CONNECTED 22 RESHAPE 25 SOFTMAX 44 UNIDIRECTIONAL_SEQUENCE_LSTM 45 STRIDED_SLICE "
    "0 ADD 1 AVERAGE_POOL_2D 2 CONCATENATION 3 CONV_2D 4 DEPTHWISE_CONV_2D 6 DEQUANTIZE "
    "14 LOGISTIC 17 MAX_POOL_2D 18 MUL 19 RELU 28 TANH 32 CUSTOM 39 TRANSPOSE 40 MEAN "
    "70 EXPAND_DIMS 77 SHAPE 83 PACK 88 UNPACK 114 QUANTIZE 119 WHILE"
)


def load(model: object, kernels: "str | None") -> tuple:
    """The kernels' name, the steps, and (buffer, shape, scale, zero point) of input and output."""
    in_memory = isinstance(model, (bytes, bytearray, memoryview))
    with io.BytesIO(model) if in_memory else open(model, "rb") as file:  # type: ignore
        size = file.seek(0, 2)
        file.seek(0)
        head = file.read(8)
        require(head[4:] == b"TFL3", "not a .tflite file: it lacks the TFL3 mark")
        try:
            return _plan(Table(file, size, int.from_bytes(head[:4], "little")), kernels)
        except MemoryError:
            raise ModelError("too large for the free memory")


def _check_whole(model: Table, graph: Table) -> None:
    """Visit the parts that running does not need, since a cut may have fallen in any of them."""
    model.vector(3, 1)
    graph.vector(4, 1)
    # Tensors and their names, buffers and their data, metadata and its names, signatures and keys.
    for owner, slot, field in ((graph, 0, 3), (model, 4, 0), (model, 6, 0), (model, 7, 2)):
        for index in range(owner.count(slot)):
            owner.item(slot, index).vector(field, 1)


def _operator(model: Table, graph: Table, index: int) -> "tuple[int, str]":
    """An operator's code, and what to call it."""
    entry = model.item(1, graph.item(3, index).value(0))
    code = max(entry.value(0, "<b"), entry.value(3))
    words = _NAMES.split()
    name = words[words.index(str(code)) + 1] if str(code) in words else "code %d" % code
    return code, "operator %d (%s)" % (index, name)


def _end(tensor: Tensor, buffer: array) -> tuple:
    scale, zero = tensor.quantisation()
    return buffer, tensor.shape, to_float(scale), zero


def _plan(model: Table, forced: "str | None") -> tuple:
    require(model.value(0) == 3, "schema version %d is unsupported, only 3" % model.value(0))
    graph = model.item(2, 0)
    _check_whole(model, graph)
    inputs, outputs = graph.values(1), graph.values(2)
    require(len(inputs) == len(outputs) == 1, "it needs exactly one input and one output")
    source = Tensor(model, graph, inputs[0], INT8)
    found = [_operator(model, graph, index) for index in range(graph.count(3))]
    for code, name in found:
        require(
            code in _OPERATORS,
            name + " is unsupported; use only LSTM, dense, reshape, slice and softmax layers",
        )

    kernels = choose(forced)[0]
    buffers: dict = {source.index: array("b", bytes(source.size))}
    steps: list = []
    for index, (code, name) in enumerate(found):
        try:
            node = operators.Node(model, graph, graph.item(3, index), buffers)
            _OPERATORS[code](node, forced)
        except ModelError as error:
            raise ModelError("%s: %s" % (name, error))
        steps += node.steps

    result = buffers.get(outputs[0], ())
    require(result, "corrupt: nothing computes its output")
    target = Tensor(model, graph, outputs[0], INT8, len(result))
    if not isinstance(result, array):
        view, result = result, array("b", bytes(target.size))
        operators.copy(steps, range(target.size), view, result)
    return kernels, tuple(steps), _end(source, buffers[source.index]), _end(target, result)
