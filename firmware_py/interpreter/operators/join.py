"""CONCATENATION and PACK."""

from ..errors import require
from ..node import Node, after
from ..runtime import const
from ..tensor import Tensor
from .strides import axis_of, copy, strides

_CONCATENATION_OPTIONS = const(10)
_CONCATENATION_AXIS = const(0)
_ACTIVATION = const(1)
_PACK_OPTIONS = const(59)
_PACK_AXIS = const(1)


def _sources(node: Node) -> "list[Tensor]":
    return [node.source(slot) for slot in range(len(node.inputs) or 1)]


def _join(node: Node, sources: "list[Tensor]", shapes: list, axis: int) -> Tensor:
    before, behind = shapes[0][:axis], shapes[0][axis + 1 :]
    for source, shape in zip(sources, shapes):
        fits = len(shape) > axis and shape == before + (shape[axis],) + behind
        source.check(fits, "has the wrong shape")
    target = node.target(before + (sum(shape[axis] for shape in shapes),) + behind)
    steps, place = strides(target.shape), target.place
    for source, shape in zip(sources, shapes):
        copy(node.plan, source.place, place, list(zip(shape, strides(shape), steps)))
        place = after(place, shape[axis] * steps[axis])
    return target


def concatenation(node: Node) -> None:
    option, sources = node.options(_CONCATENATION_OPTIONS), _sources(node)
    require(not option(_ACTIVATION, "<B"), "a fused activation is unsupported")
    axis = axis_of(option(_CONCATENATION_AXIS), len(sources[0].shape))
    wanted = _join(node, sources, [source.shape for source in sources], axis).quantisation()
    for source in sources:
        source.check(source.quantisation() == wanted, "needs the result's scale and zero point")


def pack(node: Node) -> None:
    sources = _sources(node)
    axis = axis_of(node.options(_PACK_OPTIONS)(_PACK_AXIS), len(sources[0].shape) + 1)
    _join(node, sources, [one.shape[:axis] + (1,) + one.shape[axis:] for one in sources], axis)
