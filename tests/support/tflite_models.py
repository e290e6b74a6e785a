"""Builds int8 .tflite files from the schema alone, which is far quicker than converting them."""

from dataclasses import dataclass

import flatbuffers
import numpy as np

try:
    from tflite_micro.tensorflow.lite.micro.python import schema_py_generated as schema
except ImportError:
    from tensorflow.lite.python import schema_py_generated as schema

NONE, RELU, RELU_N1_TO_1, RELU6, TANH = range(5)
_TYPES = {"int32": 2, "int16": 7, "int8": 9}


def table(kind, **fields):
    made = getattr(schema, kind + "T")()
    for name, value in fields.items():
        assert hasattr(made, name), name
        setattr(made, name, value)
    return made


@dataclass
class Activation:
    index: int
    shape: tuple
    scale: float


class Net:
    """A chain of layers with seeded random weights. Edit `model` or `tensors` to spoil it."""

    def __init__(self, shape, scale=0.03, zero=0, seed=0, extreme=False):
        self.random = np.random.default_rng(seed)
        self.extreme = extreme
        self.tensors, self.operators = [], []
        self.graph = table("SubGraph", tensors=self.tensors, operators=self.operators, inputs=[0])
        self.model = table(
            "Model", version=3, operatorCodes=[], subgraphs=[self.graph], buffers=[table("Buffer")]
        )
        self.input = self._activation(shape, scale, zero)

    def _tensor(self, shape, kind, scales=(), zero=0, data=None, variable=False):
        tensor = table("Tensor", shape=list(shape), type=_TYPES[kind], isVariable=variable)
        if len(scales):
            tensor.quantization = table(
                "QuantizationParameters", scale=list(scales), zeroPoint=[zero] * len(scales)
            )
        if data is not None:
            tensor.buffer = len(self.model.buffers)
            content = np.asarray(data).astype(kind).ravel().view(np.uint8)
            self.model.buffers.append(table("Buffer", data=content))
        self.tensors.append(tensor)
        return len(self.tensors) - 1

    def _activation(self, shape, scale, zero):
        self.last = Activation(self._tensor(shape, "int8", [scale], zero), tuple(shape), scale)
        self.graph.outputs = [self.last.index]
        return self.last

    def _weights(self, shape, scales):
        if self.extreme:
            # Rows of one sign make the largest sums, and -128 is legal though converters avoid it.
            share = self.random.choice([0, 0.5, 1], (shape[0], 1))
            data = np.where(self.random.random(shape) < share, -128, 127)
        else:
            data = self.random.normal(0, 45, shape).round().clip(-127, 127)
        return self._tensor(shape, "int8", scales, data=data)

    def _bias(self, units, scales, limit):
        data = self.random.integers(-limit, limit + 1, units)
        return self._tensor([units], "int32", scales, data=data)

    def _integers(self, values):
        return self._tensor([len(values)], "int32", data=values)

    def add(self, name, inputs, shape, scale, zero, options=None, **fields):
        code = getattr(schema.BuiltinOperator, name)
        operator = table("Operator", opcodeIndex=len(self.model.operatorCodes))
        self.model.operatorCodes.append(
            table("OperatorCode", builtinCode=code, deprecatedBuiltinCode=min(code, 127))
        )
        operator.inputs = [self.last.index, *inputs]
        operator.outputs = [self._activation(shape, scale, zero).index]
        if options:
            operator.builtinOptionsType = getattr(schema.BuiltinOptions, options)
            operator.builtinOptions = table(options, **fields)
        self.operators.append(operator)
        return self

    def lstm(
        self,
        units,
        scale=0.007,
        zero=0,
        weight_scale=0.003,
        cell_scale=2.0**-11,
        clip=10.0,
        bias=4000,
        time_major=False,
    ):
        source = self.last
        batches = source.shape[int(time_major)]
        scales = weight_scale * self.random.uniform(0.5, 2, 8)
        columns = [source.shape[2]] * 4 + [units] * 4
        inputs = [self._weights((units, n), [s]) for n, s in zip(columns, scales, strict=True)]
        inputs += [-1] * 3 + [self._bias(units, [s * source.scale], bias) for s in scales[:4]]
        hidden = self._tensor((batches, units), "int8", [scale], zero, variable=True)
        cell = self._tensor((batches, units), "int16", [cell_scale], variable=True)
        return self.add(
            "UNIDIRECTIONAL_SEQUENCE_LSTM",
            [*inputs, -1, -1, hidden, cell, -1, -1, -1, -1],
            (*source.shape[:2], units),
            scale,
            zero,
            "UnidirectionalSequenceLSTMOptions",
            fusedActivationFunction=TANH,
            cellClip=clip,
            timeMajor=time_major,
        )

    def dense(self, units, gain=1.0, zero=0, activation=NONE, per_channel=False, bias=4000):
        """With a gain of 1, random inputs about fill the output's range."""
        source = self.last
        scales = 0.004 * self.random.uniform(0.5, 2, units if per_channel else 1)
        inputs = [self._weights((units, source.shape[-1]), scales)]
        inputs.append(-1 if bias is None else self._bias(units, scales * source.scale, bias))
        scale = source.scale * 0.3 * source.shape[-1] ** 0.5 / gain
        return self.add(
            "FULLY_CONNECTED",
            inputs,
            (*source.shape[:-1], units),
            scale,
            zero,
            "FullyConnectedOptions",
            fusedActivationFunction=activation,
            keepNumDims=len(source.shape) > 2,
        )

    def softmax(self, beta=1.0):
        return self.add("SOFTMAX", [], self.last.shape, 1 / 256, -128, "SoftmaxOptions", beta=beta)

    def _same_scale(self):
        return self.last.scale, self.tensors[self.last.index].quantization.zeroPoint[0]

    def reshape(self, *shape):
        return self.add("RESHAPE", [self._integers(shape)], shape, *self._same_scale())

    def slice(self, *index):
        """Indexed as NumPy would be, with one integer or slice for each axis."""
        parts = [slice(at, at + 1) if isinstance(at, int) else at for at in index]
        bounds = [(part.start or 0, part.stop or 0, part.step or 1) for part in parts]

        def mask(flags):
            return sum(flag << axis for axis, flag in enumerate(flags))

        return self.add(
            "STRIDED_SLICE",
            [self._integers(values) for values in zip(*bounds, strict=True)],
            np.empty(self.last.shape)[index].shape,
            *self._same_scale(),
            "StridedSliceOptions",
            beginMask=mask(part.start is None for part in parts),
            endMask=mask(part.stop is None for part in parts),
            shrinkAxisMask=mask(isinstance(at, int) for at in index),
        )

    def bytes(self):
        builder = flatbuffers.Builder()
        builder.Finish(self.model.Pack(builder), file_identifier=b"TFL3")
        return bytes(builder.Output())

    def rows(self, count=4):
        return input_rows(self.random, count, int(np.prod(self.input.shape)))


def input_rows(random, count, size):
    """Uniform, quiet and saturated rows by turns; the fourth is all -128 and the fifth all 127."""
    rows = random.integers(-128, 128, (count, size))
    rows[1::3] //= 8
    rows[2::3] = np.where(rows[2::3] < 0, -128, 127)
    rows[3:4], rows[4:5] = -128, 127
    return rows.astype(np.int8)


def every_operator(seed=0):
    """A small model of odd sizes that uses all five operators."""
    net = Net((1, 15), zero=-9, seed=seed).reshape(1, 5, 3).lstm(5, zero=7).lstm(3, zero=-20)
    net.slice(slice(None), -1, slice(None)).dense(6, 3, -100, RELU, per_channel=True)
    return net.dense(3, 2, 4).softmax(40)
