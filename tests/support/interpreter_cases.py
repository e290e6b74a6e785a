"""Property-based models for the interpreter's tests, and a way to run one under CPython."""

import os
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from reachbelt.firmware_py.interpreter import Interpreter
from reachbelt.quantize import tflm
from support.tflite_models import NONE, RELU, RELU6, RELU_N1_TO_1, SAME, VALID, Net

needs_tflm = pytest.mark.skipif(not tflm.available(), reason="tflite-micro has no wheel here")

TFLM_EXAMPLES = {
    "hello_world": "tensorflow/lite/micro/examples/hello_world/models/hello_world_int8.tflite",
    "mnist_lstm": "tensorflow/lite/micro/examples/mnist_lstm/trained_lstm_int8.tflite",
}


def tflm_file(name):
    """From TFLM's repository: its wheel holds none of the int8 examples."""
    if not os.environ.get("REACHBELT_TFLM"):
        pytest.skip("REACHBELT_TFLM does not name a checkout of tflite-micro")
    return Path(os.environ["REACHBELT_TFLM"], name).read_bytes()


def outputs(model, rows, kernels="plain", keep_state=False):
    return tflm.run_interpreter(Interpreter(model, kernels, keep_state), rows).tolist()


def assert_equals_tflm(model, rows, kernels="plain", keep_state=False):
    """The one test of every operator, with no tolerance. Returns the outputs."""
    expected = tflm.run(model, rows, keep_state)
    assert outputs(model, rows, kernels, keep_state) == expected.tolist()
    return expected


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

    def shape(self, fewest=1, most=4, top=6):
        return tuple(self.below(top) for _ in range(self.random.integers(fewest, most + 1)))

    def activation(self, scale=1):
        """TFLM refuses a bound that overflows 32 bits on the output's scale."""
        return self.pick(NONE, NONE, RELU, *(RELU6, RELU_N1_TO_1) * bool(scale > 1e-8))

    def net(self, shape, scale=0.03):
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
        activation=dice.activation(),
        per_channel=dice.pick(False, True),
        bias=dice.rarely(4000, None, 1 << 20, 1 << 30),
    )


def _softmax(dice):
    shape = (dice.below(4), dice.below(dice.pick(5, 12, 40, 500)))
    return dice.net(shape, dice.scale(-5, -22, 8)).softmax(dice.pick(1.0, 0.37, 2.5))


def _image(dice, dilated):
    """A net whose input a window fits, and that window's size, stride, dilation and padding."""
    size, stride = (dice.below(4), dice.below(5)), (dice.below(4), dice.below(4))
    dilation = (dice.below(3), dice.below(3)) if dilated else (1, 1)
    padding = dice.pick(SAME, VALID)
    lengths = [(n - 1) * d * padding + dice.below(6) for n, d in zip(size, dilation, strict=True)]
    net = dice.net((dice.rarely(1, 2), *lengths, dice.below(6)), dice.scale(-6, -16, 6))
    return net, size, stride, dilation, padding


def _convolution(dice, depthwise=False):
    net, *window = _image(dice, True)
    gain = dice.scale(0, -26, 22)
    return net.convolution(
        dice.below(4 if depthwise else 10),
        *window,
        depthwise,
        gain=gain,
        zero=dice.zero(),
        activation=dice.activation(net.last.scale * 0.3 / gain),
        per_channel=dice.rarely(True, False),
        bias=dice.rarely(4000, 1 << 20, 1 << 30),
    )


def _pool(dice):
    net, size, stride, _, padding = _image(dice, False)
    name = dice.pick("MAX_POOL_2D", "AVERAGE_POOL_2D")
    return net.pool(name, size, stride, padding, dice.activation())


def _reduce(dice):
    net, name = dice.net(dice.shape(2)), dice.pick("MEAN", "MEAN", "SUM", "REDUCE_MAX")
    count = len(net.last.shape)
    axes = dice.random.permutation(count)[: dice.below(count)] - dice.pick(0, count)
    same = net.last.scale, net.last.zero
    output = same if name == "REDUCE_MAX" else dice.rarely((dice.scale(-5, -24, 24), 3), same)
    return net.reduce(name, axes, *output, dice.pick(False, True))


def _arithmetic(dice):
    shape, name = dice.shape(), dice.pick("ADD", "SUB", "MUL")
    first, second = (tuple(dice.rarely(n, 1) for n in shape) for _ in range(2))
    net = dice.net(first, dice.scale(-6, -20, 4))
    other = net.constant(
        second[dice.below(len(shape) + 1) - 1 :], dice.scale(-6, -20, 4), dice.zero()
    )
    scales = net.last.scale, other.scale
    scale = (np.prod(scales) * 64 if name == "MUL" else max(scales)) * dice.scale(0, -15, 15)
    net.combine(name, other, scale, dice.zero(), dice.activation(scale))
    if dice.pick(False, True):
        net.operators[-1].inputs.reverse()
    return net


def _activation(dice):
    name = dice.pick("LOGISTIC", "TANH", "LOGISTIC", "TANH", "RELU", "RELU6", "LEAKY_RELU")
    net = dice.net((1, 200), dice.scale(-4, -20, 4) if name != "RELU6" else 0.05)
    scale, zero = {"LOGISTIC": (1 / 256, -128), "TANH": (1 / 128, 0)}.get(
        name, (net.last.scale * dice.scale(0, -9, 9), dice.zero())
    )
    options = {"options": "LeakyReluOptions", "alpha": dice.pick(0.3, 0.01, 2.0)}
    return net.add(name, [], (1, 200), scale, zero, **options if name == "LEAKY_RELU" else {})


def _ends(dice):
    shape, scale = (1, dice.below(60)), dice.scale(-6, -60, 60)
    first, last = (dice.pick("float32", "uint8", "int8") for _ in range(2))
    given = None if first == "float32" else scale * dice.pick(1, dice.scale(0, -9, 9))
    net = Net(shape, given, dice.zero() + 128 * (first == "uint8"), dice.below(999), kind=first)
    net.add("QUANTIZE", [], shape, scale, dice.zero())
    if last == "float32":
        return net.add("DEQUANTIZE", [], shape, None, 0, kind=last)
    zero = dice.zero() + 128 * (last == "uint8")
    return net.add("QUANTIZE", [], shape, scale * dice.pick(1, 0.77), zero, kind=last)


def _split_and_join(dice):
    shape, name = list(dice.shape(2, 3)), dice.pick("SPLIT", "SPLIT_V", "UNPACK")
    axis, count = dice.below(len(shape) + 1) - 1 - dice.pick(0, len(shape)), dice.below(4) + 1
    lengths = {"SPLIT": [dice.below(4)] * count, "UNPACK": [1] * count}.get(
        name, [dice.below(4) for _ in range(count)]
    )
    shape[axis] = sum(lengths)
    net = dice.net(shape)
    *others, last = net.split(name, lengths, axis)
    if dice.rarely(False, True):
        return net.at(dice.pick(last, *others))
    if name == "SPLIT_V":
        return net.join("CONCATENATION", others, axis)
    return net.join(dice.pick("PACK", "CONCATENATION"), others, dice.pick(0, -1))


def _rearrange(dice):
    net = dice.net(shape := dice.shape(2))
    name = dice.pick("PAD", "PADV2", "TRANSPOSE", "SLICE", "REVERSE_V2")
    if name == "REVERSE_V2":
        return net.move(name, [[dice.below(len(shape) + 1) - 1]], shape)
    if name == "TRANSPOSE":
        order = dice.random.permutation(len(shape))
        return net.move(name, [order], np.take(shape, order))
    if name == "SLICE":
        lengths = [dice.below(n + 1) for n in shape]
        begins = [dice.below(n - part + 2) - 1 for n, part in zip(shape, lengths, strict=True)]
        return net.move(name, [begins, lengths], lengths)
    margins = dice.random.integers(0, 3, (len(shape), 2))
    net.move(name, [margins], shape + margins.sum(1))
    if name == "PADV2":
        net.operators[-1].inputs.append(net.constant((1,), net.last.scale, net.last.zero).index)
    return net


def _space_and_batch(dice):
    block, lengths = (np.array([dice.below(n), dice.below(n)]) for n in (4, 5))
    block, lengths = block[: (count := dice.below(3))], lengths[:count] + 2
    name = dice.pick("SPACE_TO_BATCH_ND", "BATCH_TO_SPACE_ND")
    # TFLM pads the first of these with whatever its arena held, so that has a test of its own.
    margins = dice.random.integers(0, 1 + (name == "BATCH_TO_SPACE_ND"), (count, 2))
    batches, depth = dice.below(3), dice.below(4)
    spatial = (batches, *(block * lengths - margins.sum(1)), depth)
    batched = (batches * block.prod(), *lengths, depth)
    given, made = (spatial, batched) if name == "SPACE_TO_BATCH_ND" else (batched, spatial)
    return dice.net(given).move(name, [block, margins], made)


LAYERS = {
    "lstm": _lstm,
    "dense": _dense,
    "softmax": _softmax,
    "convolution": _convolution,
    "depthwise": partial(_convolution, depthwise=True),
    "pool": _pool,
    "reduce": _reduce,
    "arithmetic": _arithmetic,
    "activation": _activation,
    "ends": _ends,
    "split and join": _split_and_join,
    "rearrange": _rearrange,
    "space and batch": _space_and_batch,
}
seeds = st.integers(0, 2**32 - 1)


def random_net(layer, seed):
    return LAYERS[layer](Dice(seed))
