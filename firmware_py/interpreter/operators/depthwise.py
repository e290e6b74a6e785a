"""DEPTHWISE_CONV_2D."""

from array import array

from ..node import Node
from ..runtime import const
from .convolution import add_dense, per_channel
from .dense import packed
from .windows import Windows

_FILTERS = const(1)
_OPTIONS = const(2)
_ACTIVATION = const(4)
_DILATION_X = const(5)
_DILATION_Y = const(6)
_CHANNEL_AXIS = const(3)


def depthwise(node: Node) -> None:
    source, filters, option = node.source(), node.constant(_FILTERS), node.options(_OPTIONS)
    one, height, width, units = filters.expect_axes(4)
    dilation = option(_DILATION_Y, "<i", 1), option(_DILATION_X, "<i", 1)
    windows = Windows(node, source, option, (height, width), units, dilation)
    depth, taps = source.shape[-1], height * width
    filters.check(one == 1 and not units % depth, "has the wrong shape")
    ends, channels = per_channel(node, windows, filters, _CHANNEL_AXIS, option(_ACTIVATION, "<B"))

    def read(first: int, count: int) -> bytes:
        """The filters as if each channel's taps lay together."""
        data = filters.read(0, filters.size)
        return bytes(data[at % taps * units + at // taps] for at in range(first, first + count))

    if depth == 1:  # Every filter sees the same values, so the faster dense kernel will do.
        add_dense(windows, ends, channels, packed(node, filters, units, read))
        return

    from ..kernels import window as layout

    weights = node.plan.lazy(filters.size, lambda: array("b", read(0, filters.size)))

    def block() -> object:
        biases, scales = channels()
        # The kernel multiplies values as they are, so the bias takes out their zero point.
        sums = (sum(weights.get()[at : at + taps]) for at in range(0, filters.size, taps))
        records = [(b - ends[0] * total, s) for b, total, s in zip(biases, sums, scales)]
        return layout.pack(windows.walk, windows.taps, depth, ends[1:], records, units // depth)

    lazy = node.plan.lazy(layout.block_bytes(units), block)
    windows.add("window", "depthwise", lazy, weights, ends[0])
