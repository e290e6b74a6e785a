"""Loads a .tflite file into a list of kernel calls, without holding the file in memory."""

import gc
import io
from array import array

from . import operators
from .errors import ModelError, require
from .flatbuffer import File, Table, Tables
from .kernels import choose
from .memory import Lazy, arrange
from .node import Node, Plan
from .runtime import KERNEL_SETS, const
from .tensor import FLOAT32, INT8, INT32, UINT8, Tensor, to_float, type_name, type_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# Slots of the schema's Model, SubGraph, Operator and OperatorCode.
_VERSION = const(0)
_OPERATOR_CODES = const(1)
_SUBGRAPHS = const(2)
_BUFFERS = const(4)
_TENSORS = const(0)
_INPUTS = const(1)
_OUTPUTS = const(2)
_OPERATORS = const(3)
_CODE_INDEX = const(0)
_SHORT_CODE = const(0)
_CUSTOM_NAME = const(1)
_LONG_CODE = const(3)

_SHAPE = const(77)  # The operator.
_STEP_BYTES = const(112)  # About what a step's tuple, views and arrays take beside their contents.


class Graph:
    """The main graph of a file."""

    def __init__(self, file: File) -> None:
        head = file.read(0, min(file.size, 8))
        require(head[4:] == b"TFL3", "not a .tflite file: it lacks the TFL3 mark")
        model = Table(file, int.from_bytes(head[:4], "little"))
        version = model.value(_VERSION)
        require(version == 3, "schema version %d is unsupported, only 3" % version)
        graph = Tables(model, _SUBGRAPHS)[0]
        self.codes, self.buffers = Tables(model, _OPERATOR_CODES), Tables(model, _BUFFERS)
        self.tensors, self.operators = Tables(graph, _TENSORS), Tables(graph, _OPERATORS)
        self.inputs, self.outputs = graph.values(_INPUTS), graph.values(_OUTPUTS)

    def code(self, index: int) -> "tuple[int, Table]":
        entry = self.codes[self.operators[index].value(_CODE_INDEX)]
        return max(entry.value(_SHORT_CODE, "<b"), entry.value(_LONG_CODE)), entry

    def name(self, index: int) -> str:
        """What the schema calls an operator."""
        from .names import name

        code, entry = self.code(index)
        return name(code, entry.file.read(*entry.vector(_CUSTOM_NAME, 1)))

    def blame(self, index: int, function: "Callable[..., Any]", *arguments: object) -> "Any":
        """Call a function, and name the operator in any refusal."""
        try:
            return function(*arguments)
        except ModelError as error:
            raise ModelError("operator %d (%s): %s" % (index, self.name(index), error))


def load(model: object, kernels: "str | None", keep_state: bool) -> tuple:
    """The kernels' name, the steps, the operator of each, and what `_end` says of both ends."""
    if kernels is not None and kernels not in KERNEL_SETS:
        raise ValueError("kernels must be thumb, viper or plain, not %s" % kernels)
    in_memory = isinstance(model, (bytes, bytearray, memoryview))
    with io.BytesIO(model) if in_memory else open(model, "rb") as stream:  # type: ignore
        file = File(stream)
        needed = file.size
        try:
            graph = Graph(file)
            plan = Plan(graph.tensors, graph.buffers, kernels, keep_state)
            ends = _prepare(graph, plan)
            arena = arrange([region for region in plan.regions if not region.apart])
            needed = plan.needed + arena + _STEP_BYTES * len(plan.steps)
            needed += sum(region.length for region in plan.regions if region.apart)
            if _fits(needed):
                return _build(graph, plan, arena) + ([_end(tensor) for tensor in ends],)
            free = gc.mem_free()
            fault = "and %d are free" % free
        except MemoryError:
            graph = plan = ends = None  # type: ignore[assignment]
            gc.collect()
            free = gc.mem_free() if hasattr(gc, "mem_free") else 0
            fault = "and more while it loads; %d are free, perhaps in pieces" % free
    raise ModelError("too large: it needs about %d bytes of heap, %s" % (needed, fault))


def _fits(size: int) -> bool:
    if not hasattr(gc, "mem_free"):
        return True
    # Besides counting truly, this keeps what stays from being scattered among what does not.
    gc.collect()
    return size <= gc.mem_free()


def _runnable(graph: Graph, plan: Plan) -> "list[tuple[int, int]]":
    """The index and code of each operator that must run, all of them supported.

    Arithmetic on shapes need not run: the file gives every shape, or all but one length of it.
    """
    found, unsupported = [], []
    shapes: list[int] = []
    for index in range(graph.operators.count):
        code = graph.code(index)[0]
        if shapes or code == _SHAPE:
            node = Node(plan, graph.operators[index])
            integers = all(type_of(graph.tensors[at]) == INT32 for at in node.outputs)
            if code == _SHAPE or (integers and any(at in shapes for at in node.inputs)):
                shapes.extend(node.outputs)
                continue
        if operators.entry(code):
            found.append((index, code))
        elif graph.name(index) not in unsupported:
            unsupported.append(graph.name(index))
    if unsupported:
        from .names import refusal

        raise ModelError(refusal(unsupported))
    return found


def _prepare(graph: Graph, plan: Plan) -> "tuple[Tensor, Tensor]":
    """Check every operator and plan its steps. Returns the model's input and output."""
    runnable = _runnable(graph, plan)
    require(
        len(graph.inputs) == len(graph.outputs) == 1, "it needs exactly one input and one output"
    )
    source = plan.tensor(graph.inputs[0]).expect(INT8, UINT8, FLOAT32)
    source.place = plan.region(source.size, source.kind)
    plan.known[source.index] = source
    for plan.owner, code in runnable:
        graph.blame(plan.owner, operators.prepare, code, Node(plan, graph.operators[plan.owner]))

    target = plan.known.get(graph.outputs[0])
    if not target:
        raise ModelError("corrupt: nothing computes its output")
    if target.size < target.place[0].size:
        from .operators.strides import copy

        view, target.place = target.place, plan.region(target.size)
        copy(plan, view, target.place, [(target.size, 1, 1)])
    source.place[0].apart = target.place[0].apart = True
    return source, target


def _argument(argument: "Any") -> object:
    if isinstance(argument, tuple):
        region, offset = argument
        return memoryview(region.data)[offset:] if offset else region.data
    return argument.get() if isinstance(argument, Lazy) else argument


def _build(graph: Graph, plan: Plan, arena_size: int) -> tuple:
    # Code comes first, or a nearly full heap would be taken for a board that cannot run it.
    families = [family for _, family, _, _ in plan.steps] or ["dense"]
    chosen = {family: choose(family, plan.kernels) for family in families}
    arena = array("b", bytes(arena_size))
    for region in plan.regions:
        region.allocate(arena)
    steps = []
    for owner, family, name, arguments in plan.steps:
        made = graph.blame(owner, tuple, map(_argument, arguments))
        steps.append((name, getattr(chosen[family][1], name)) + made)
    slowest = max((name for name, _ in chosen.values()), key=KERNEL_SETS.index)
    return slowest, tuple(steps), array("I", [owner for owner, _, _, _ in plan.steps])


def _end(tensor: Tensor) -> tuple:
    """The array, shape, scale, zero point and type of the model's input or output."""
    scale, zero = 1.0, 0
    if tensor.kind != FLOAT32:
        bits, zero = tensor.quantisation()
        scale = to_float(bits)
    return tensor.place[0].data, tensor.shape, scale, zero, type_name(tensor.kind)
