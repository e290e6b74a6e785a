"""An int8 .tflite interpreter for stock MicroPython, bit-exact with TensorFlow Lite Micro.

net = Interpreter("model.tflite")
net.input[0] = 12
net.invoke()
print(net.output)
"""

import sys

from .errors import ModelError
from .runtime import unload

__all__ = ["Interpreter", "ModelError"]

_ONLY_FOR_LOADING = "graph flatbuffer tensor operators multipliers layout selection softmax"


class Interpreter:
    """One loaded model. `input` and `output` are flat `array("b")`s: fill them, never resize them.

    `model` is a path or the file's bytes. `kernels` forces "thumb", "viper" or "plain"; None
    takes the first of those that gives the known answers on this board.
    """

    def __init__(self, model: object, kernels: "str | None" = None) -> None:
        try:
            from .graph import load

            self.kernels, self._steps, source, target = load(model, kernels)
        finally:
            if sys.implementation.name == "micropython":
                unload(__name__, *_ONLY_FOR_LOADING.split())
        self.input, self.input_shape, self.input_scale, self.input_zero_point = source
        self.output, self.output_shape, self.output_scale, self.output_zero_point = target

    def invoke(self, only: "str | None" = None) -> None:
        """Compute `output` from `input`, starting from a fresh LSTM state.

        To time one kind of layer, name it in `only`: "lstm", "dense", "softmax" or "gather".
        """
        for kind, kernel, block, weights, source, target in self._steps:
            if only is None or kind == only:
                kernel(block, weights, source, target)
