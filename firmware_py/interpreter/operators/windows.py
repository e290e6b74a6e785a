"""The geometry that convolutions and pools share: a window that moves over an image."""

from ..errors import require
from ..node import Node, after
from ..runtime import const
from ..tensor import Tensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# The options of every such operator start with these.
_PADDING = const(0)
_STRIDE_X = const(1)
_STRIDE_Y = const(2)
_SAME = const(0)
_VALID = const(1)
_LARGEST = const(32767)


class Windows:
    """Works out an operator's output, padding and steps from its window.

    `size` and `dilation` are the window's, down and across. `channels` is the output's depth.
    `walk` is (rows, columns, row step, column step) from one window to the next, and `taps` is
    the same within a window. Steps are in the input once padded by `margins`.
    """

    def __init__(
        self,
        node: Node,
        source: Tensor,
        option: "Callable[..., int]",
        size: "tuple[int, ...]",
        channels: int,
        dilation: "tuple[int, int]" = (1, 1),
    ) -> None:
        self.plan, self.source = node.plan, source
        batches, height, width, depth = source.expect_axes(4)
        padding, stride = option(_PADDING, "<B"), (option(_STRIDE_Y), option(_STRIDE_X))
        require(padding in (_SAME, _VALID), "its padding must be same or valid")
        settings = size + stride + dilation
        require(0 < min(settings) <= max(settings) <= _LARGEST, "its window or stride is invalid")
        counts, margins = [], [0, 0]
        for length, taps, step, apart in zip((height, width), size, stride, dilation):
            span = (taps - 1) * apart + 1
            counts.append((length - (1 if padding == _SAME else span)) // step + 1)
            extra = max((counts[-1] - 1) * step + span - length, 0)
            margins += [extra // 2, extra - extra // 2]
        require(min(counts) > 0, "its window is larger than its input")
        self.margins, self.stride = tuple(margins + [0, 0]), stride
        self.target = node.target((batches, counts[0], counts[1], channels))
        line = (width + margins[-2] + margins[-1]) * depth
        self.image = (height + margins[2] + margins[3]) * line
        # A step beyond the image is never taken, and might not fit a word.
        steps = [n * step for n, step in zip(stride + dilation, (line, depth) * 2)]
        steps = [min(step, self.image) for step in steps]
        self.walk, self.taps = tuple(counts + steps[:2]), size + tuple(steps[2:])

    def add(self, family: str, name: str, block: object, weights: object, padding: int) -> None:
        """Add the steps, one for each image of the batch."""
        source, target = self.source.place, self.target
        if any(self.margins):
            from .pad import padded

            source = padded(self.plan, self.source, self.margins, padding)
        batches = target.shape[0]
        for at in range(batches):
            places = (
                after(source, at * self.image),
                after(target.place, at * target.size // batches),
            )
            self.plan.step(family, name, block, weights, *places)
