"""Property-based models for the interpreter's tests, and a way to run one under CPython."""

import os
from array import array
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from reachbelt.firmware_py.interpreter import Interpreter
from reachbelt.host_sim.targets import unix
from reachbelt.quantize import tflm
from support.tflite_models import NONE, RELU, RELU6, RELU_N1_TO_1, Net

needs_tflm = pytest.mark.skipif(not tflm.available(), reason="tflite-micro has no wheel here")
needs_unix = pytest.mark.skipif(not unix.available(), reason="MicroPython has no wheel here")

TFLM_EXAMPLES = {
    "hello_world": "tensorflow/lite/micro/examples/hello_world/models/hello_world_int8.tflite",
    "mnist_lstm": "tensorflow/lite/micro/examples/mnist_lstm/trained_lstm_int8.tflite",
}


def tflm_file(name):
    """From TFLM's repository: its wheel holds none of the int8 examples."""
    if not os.environ.get("REACHBELT_TFLM"):
        pytest.skip("REACHBELT_TFLM does not name a checkout of tflite-micro")
    return Path(os.environ["REACHBELT_TFLM"], name).read_bytes()


def outputs(model, rows, kernels="plain"):
    net = Interpreter(model, kernels)
    found = []
    for row in rows:
        net.input[:] = array("b", row.tobytes())
        net.invoke()
        found.append(list(net.output))
    return found


class Dice:
    """Draws a layer's settings from one seed, so that a case is the same on every target.

    Each is usually what a converter would write, and now and then far from it.
    """

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def below(self, top):
        return int(self.random.integers(1, top))

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def rarely(self, usual, *others):
        return usual if self.random.random() < 0.8 else self.pick(*others)

    def zero(self):
        return self.rarely(self.below(120) - 60, -128, 127, 0)

    def scale(self, usual, low, high):
        power = self.rarely(usual + self.random.uniform(-1, 1), self.random.uniform(low, high))
        # A power of two makes ties common, which tries the rounding.
        return 2.0 ** self.rarely(power, round(power))

    def net(self, shape, scale):
        return Net(shape, scale, self.zero(), self.below(1 << 30), self.rarely(False, True))


def _lstm(dice):
    batches, steps, inputs, units = (dice.below(top) for top in (3, 7, 20, 12))
    time_major = dice.rarely(False, True)
    shape = (steps, batches, inputs) if time_major else (batches, steps, inputs)
    cell_power = dice.rarely(dice.pick(-15, -13, -12, -11, -9), dice.below(34) - 31)
    return dice.net(shape, dice.scale(-6, -12, 4)).lstm(
        units,
        scale=dice.scale(-8, -34, 0),
        zero=dice.zero(),
        weight_scale=dice.scale(-8, -20, 2),
        cell_scale=2.0**cell_power * dice.rarely(1, 0.72, 0.9, 1.4),
        clip=dice.pick(0, 10, 0.3, 1e9),
        bias=dice.rarely(4000, 0, 1 << 20, 1 << 30),
        time_major=time_major,
    )


def _dense(dice):
    shape = (*dice.pick((1,), (3,), (2, 2)), dice.below(dice.pick(12, 40, 300)))
    return dice.net(shape, dice.scale(-6, -20, 10)).dense(
        dice.below(11),
        gain=dice.scale(0, -26, 22),
        zero=dice.zero(),
        activation=dice.pick(NONE, NONE, RELU, RELU6, RELU_N1_TO_1),
        per_channel=dice.pick(False, True),
        bias=dice.rarely(4000, None, 1 << 20, 1 << 30),
    )


def _softmax(dice):
    shape = (dice.below(4), dice.below(dice.pick(5, 12, 40, 500)))
    return dice.net(shape, dice.scale(-5, -22, 8)).softmax(dice.pick(1.0, 0.37, 2.5))


LAYERS = {"lstm": _lstm, "dense": _dense, "softmax": _softmax}
seeds = st.integers(0, 2**32 - 1)


def random_net(layer, seed):
    return LAYERS[layer](Dice(seed))
