"""An int8 .tflite interpreter for stock MicroPython, bit-exact with TensorFlow Lite Micro.

    net = Interpreter("model.tflite")
    net.input[0] = 12
    net.invoke()
    print(net.output)

graph.py reads the file, operators/ turns each operator into steps, and kernels/ runs them.
"""

import sys

from .errors import ModelError
from .runtime import KERNEL_SETS, const, unload

__all__ = ["Interpreter", "ModelError"]

_FORGET = const(0)  # The word of an LSTM's block that kernels/lstm.py describes.
_ONCE = const(2)


class Interpreter:
    """One loaded model. `input` and `output` are flat arrays: fill them, never resize them.

    `model` is a path or the file's bytes. `kernels` forces "thumb", "viper" or "plain"; None
    takes the first of those that gives the known answers on this board. With `keep_state`, an
    LSTM carries on from the last `invoke`. `keep_loader` saves time if another model follows.
    """

    def __init__(
        self,
        model: object,
        kernels: "str | None" = None,
        keep_state: bool = False,
        keep_loader: bool = False,
    ) -> None:
        try:
            from .graph import load

            self.kernels, self._steps, self._owners, ends = load(model, kernels, keep_state)
        finally:
            if sys.implementation.name == "micropython" and not keep_loader:
                _unload_loader()
        self.input, self.input_shape, self.input_scale, self.input_zero_point = ends[0][:4]
        self.output, self.output_shape, self.output_scale, self.output_zero_point = ends[1][:4]
        self.input_type, self.output_type = ends[0][-1], ends[1][-1]

    def invoke(self, only: "str | None" = None) -> None:
        """Compute `output` from `input`. To time one kernel, name it in `only`: "lstm", say."""
        if only is None:  # A test in the loop would cost each step some 400 cycles.
            for _, kernel, block, weights, source, target in self._steps:
                kernel(block, weights, source, target)
        else:
            for name, kernel, block, weights, source, target in self._steps:
                if name == only:
                    kernel(block, weights, source, target)

    def reset(self) -> None:
        """Make the next `invoke` start from a fresh LSTM state."""
        for name, _, block, _, _, _ in self._steps:
            if name == "lstm":
                block[_FORGET] |= _ONCE


def _unload_loader() -> None:
    """Free every module of this package that `invoke` does not need."""
    kept = KERNEL_SETS + ("errors", "runtime", "kernels")
    for module in list(sys.modules):
        if module.startswith(__name__ + "."):
            package, name = module.rsplit(".", 1)
            if name.split("_")[0] not in kept:
                unload(package, name)
