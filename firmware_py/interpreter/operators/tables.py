"""What every function of one byte shares: it is worked out at load for all 256 values."""

from array import array

from ..kernels import table as layout
from ..kernels.fixed_point import clamp, rescale
from ..kernels.words import scale_words
from ..node import Node
from ..tensor import FLOAT32, INT8, Tensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def scaled(value: int, scale: "tuple[int, int]") -> int:
    return rescale(value, scale_words(scale))


def tabulate(node: Node, source: Tensor, target: Tensor, function: "Callable[[int], Any]") -> None:
    """Add the step. `function` takes a value less its zero point, and is clamped to the type."""
    zero = source.quantisation()[1]
    low = -128 if target.kind == INT8 else 0
    sign = 128 if source.kind == INT8 else 0

    def make() -> object:
        results = (function((byte ^ sign) - sign - zero) for byte in range(256))
        if target.kind == FLOAT32:
            return array("f", results)
        return array("b" if low else "B", (clamp(one, low, low + 255) for one in results))

    name, size = ("look_up_floats", 1024) if target.kind == FLOAT32 else ("look_up", 256)
    table = node.plan.lazy(size, make)
    node.plan.step("table", name, layout.pack(source.size), table, source.place, target.place)
