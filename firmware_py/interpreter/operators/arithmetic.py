"""ADD, SUB and MUL, with broadcasting."""

from .. import multipliers as real
from ..errors import require
from ..kernels import elementwise as layout
from ..node import Node
from ..runtime import const
from .strides import merge, strides

_ADD_OPTIONS = const(11)
_MUL_OPTIONS = const(21)
_SUB_OPTIONS = const(28)
_ACTIVATION = const(0)
_SUM_BITS = const(20)  # The fraction that operands gain before they are added.


def _combine(node: Node, options: int) -> None:
    sources = node.source(0), node.source(1)
    count = max(len(source.shape) for source in sources)
    shapes = [(1,) * (count - len(source.shape)) + source.shape for source in sources]
    shape = tuple(max(pair) for pair in zip(*shapes))
    require(
        all(n in (1, whole) for one in shapes for n, whole in zip(one, shape)),
        "its inputs' shapes do not broadcast",
    )
    target = node.target(shape)
    steps = [[step * (n > 1) for n, step in zip(one, strides(one))] for one in shapes]
    walk = merge([(1, 0, 0, 0)] + list(zip(shape, steps[0], steps[1], strides(shape))))

    bits, zeros = zip(*(source.quantisation() for source in sources))
    scale, zero = target.quantisation()
    first, second, output = (real.number(one) for one in bits + (scale,))
    if options == _MUL_OPTIONS:
        name, scales = "multiply", [(0, 0)] * 2
        result = real.divide(real.times(first, second), output)
    else:
        # TensorFlow Lite Micro divides doubles for ADD, and floats for SUB.
        digits = 24 if options == _SUB_OPTIONS else 53
        common = real.times(real.number(max(bits)), (2, 0))
        name = "add"
        scales = [real.fixed(real.divide(one, common, digits)) for one in (first, second)]
        result = real.divide(common, real.times(output, (1, _SUM_BITS)), digits)
    operands = list(zip(zeros, scales, (1, -1 if options == _SUB_OPTIONS else 1)))
    bounds = real.bounds(node.options(options)(_ACTIVATION, "<B"), scale, zero)
    block = layout.pack(walk, 0, operands, real.fixed(result), (zero,) + bounds)
    node.plan.step("elementwise", name, block, sources[1].place, sources[0].place, target.place)


def add(node: Node) -> None:
    _combine(node, _ADD_OPTIONS)


def subtract(node: Node) -> None:
    _combine(node, _SUB_OPTIONS)


def multiply(node: Node) -> None:
    _combine(node, _MUL_OPTIONS)
