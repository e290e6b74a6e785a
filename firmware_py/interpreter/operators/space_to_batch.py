"""SPACE_TO_BATCH_ND and BATCH_TO_SPACE_ND, between which the converter puts a dilated Conv1D."""

from ..errors import require
from ..node import Node
from ..runtime import const
from ..tensor import Tensor, product
from .pad import grown, padded
from .strides import copy, pick, strides

_BLOCK = const(1)
_MARGINS = const(2)


def _settings(node: Node) -> "tuple[Tensor, tuple[int, ...], tuple[int, ...]]":
    """The input, the block's length on each spatial axis, and the margins of every axis."""
    source = node.source()
    source.check(len(source.shape) in (3, 4), "needs 3 or 4 dimensions")
    block = node.integers(_BLOCK, len(source.shape) - 2)
    margins = (0, 0) + node.integers(_MARGINS, 2 * len(block)) + (0, 0)
    require(min(block) > 0 and min(margins) >= 0, "its block or its margins are negative")
    return source, block, margins


def _blocks(shape: "tuple[int, ...]", block: "tuple[int, ...]") -> list:
    """The (length, step) axes that walk a spatial tensor in the order of its batched form."""
    steps = strides(shape)
    whole = (1,) + block + (1,)
    require(not any(n % part for n, part in zip(shape, whole)), "its block does not fit its input")
    across = [(n // part, step * part) for n, part, step in zip(shape, whole, steps)]
    return list(zip(block, steps[1:])) + across


def _walk(axes: list) -> list:
    return [axis + (step,) for axis, step in zip(axes, strides([length for length, _ in axes]))]


def space_to_batch(node: Node) -> None:
    source, block, margins = _settings(node)
    axes = _blocks(grown(source.shape, margins), block)
    lengths = tuple(length for length, _ in axes)
    target = node.target((product(lengths[: len(block) + 1]),) + lengths[len(block) + 1 :])
    # TensorFlow Lite Micro never sets the value that it pads with, so this follows LiteRT.
    zero = target.quantisation()[1]
    place = padded(node.plan, source, margins, zero) if any(margins) else source.place
    copy(node.plan, place, target.place, _walk(axes))


def batch_to_space(node: Node) -> None:
    source, block, margins = _settings(node)
    batches, rest = divmod(source.shape[0], product(block))
    require(not rest, "its block does not fit its input")
    shape = (batches,) + tuple(n * part for n, part in zip(source.shape[1:], block + (1,)))
    whole = node.plan.region(source.size)
    walk = [(length, along, step) for length, step, along in _walk(_blocks(shape, block))]
    copy(node.plan, source.place, whole, walk)
    steps = strides(shape)
    cropped = tuple(n - margins[2 * axis] - margins[2 * axis + 1] for axis, n in enumerate(shape))
    require(min(cropped) > 0, "its result is empty")
    start = sum(margins[2 * axis] * step for axis, step in enumerate(steps))
    pick(node, whole, start, list(zip(cropped, steps))).expect_shape(cropped)
