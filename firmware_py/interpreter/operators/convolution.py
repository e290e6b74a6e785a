"""CONV_2D, as a dense layer applied to each window."""

from .. import multipliers as real
from ..kernels import dense as layout
from ..node import Node
from ..runtime import const
from ..tensor import Tensor
from .dense import bias_of, channel_scales, packed
from .windows import Windows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_FILTERS = const(1)
_OPTIONS = const(1)
_ACTIVATION = const(3)
_DILATION_X = const(4)
_DILATION_Y = const(5)


def per_channel(
    node: Node, windows: Windows, filters: Tensor, axis: int, activation: int
) -> "tuple[tuple[int, ...], Callable[[], tuple]]":
    """Both zero points and the output's bounds, and a function that gives biases and scales."""
    units = filters.shape[axis]
    source_scale, source_zero = windows.source.quantisation()
    scale, zero = windows.target.quantisation()
    bias = bias_of(node, units)

    def channels() -> tuple:
        scales = channel_scales(source_scale, filters.weight_scales(axis), scale, units)
        return bias.integers() if bias else (0,) * units, scales

    return (source_zero, zero) + real.bounds(activation, scale, zero), channels


def add_dense(windows: Windows, ends: tuple, channels: "Callable", weights: object) -> None:
    """Add the steps for the dense kernel. `ends` and `channels` are what `per_channel` gave."""
    height, width, down, across = windows.taps
    run, units = windows.source.shape[-1], windows.target.shape[-1]
    size = layout.block_bytes(units, height * width * run)
    if across == run:  # Without dilation, a line of the window is one run of the input.
        width, run = 1, width * run

    def block() -> object:
        runs = [y * down + x * across for y in range(height) for x in range(width)]
        return layout.pack(windows.walk, runs, run, ends, *channels())

    windows.add("dense", "dense", windows.plan.lazy(size, block), weights, ends[0])


def convolution(node: Node) -> None:
    source, filters, option = node.source(), node.constant(_FILTERS), node.options(_OPTIONS)
    units, height, width, depth = filters.expect_axes(4)
    dilation = option(_DILATION_Y, "<i", 1), option(_DILATION_X, "<i", 1)
    windows = Windows(node, source, option, (height, width), units, dilation)
    filters.check(depth == source.shape[-1], "is not as deep as the input; groups are unsupported")
    ends, channels = per_channel(node, windows, filters, 0, option(_ACTIVATION, "<B"))
    add_dense(windows, ends, channels, packed(node, filters, units))
