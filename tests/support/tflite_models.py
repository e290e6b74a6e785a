"""Builds int8 .tflite files from the schema alone, which is far quicker than converting them."""

from dataclasses import dataclass

import flatbuffers
import numpy as np

try:
    from tflite_micro.tensorflow.lite.micro.python import schema_py_generated as schema
except ImportError:
    from tensorflow.lite.python import schema_py_generated as schema

NONE, RELU, RELU_N1_TO_1, RELU6, TANH = range(5)
SAME, VALID = range(2)
_TYPES = {"float32": 0, "int32": 2, "uint8": 3, "int16": 7, "int8": 9}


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
    zero: int


class Net:
    """A chain of layers with seeded random weights. Edit `model` or `tensors` to spoil it."""

    def __init__(self, shape, scale=0.03, zero=0, seed=0, extreme=False, kind="int8"):
        self.random = np.random.default_rng(seed)
        self.extreme = extreme
        self.tensors, self.operators = [], []
        self.graph = table("SubGraph", tensors=self.tensors, operators=self.operators, inputs=[0])
        self.model = table(
            "Model", version=3, operatorCodes=[], subgraphs=[self.graph], buffers=[table("Buffer")]
        )
        self.kind = kind
        self.input = self._activation(shape, scale, zero, kind)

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

    def _activation(self, shape, scale, zero, kind="int8"):
        index = self._tensor(shape, kind, [] if scale is None else [scale], zero)
        self.last = Activation(index, tuple(shape), scale, zero)
        self.graph.outputs = [self.last.index]
        return self.last

    def _weights(self, shape, scales):
        if self.extreme:
            # Rows of one sign make the largest sums, and -128 is legal though converters avoid it.
            share = self.random.choice([0, 0.5, 1], (shape[0],) + (1,) * (len(shape) - 1))
            data = np.where(self.random.random(shape) < share, -128, 127)
        else:
            data = self.random.normal(0, 45, shape).round().clip(-127, 127)
        return self._tensor(shape, "int8", scales, data=data)

    def _bias(self, units, scales, limit):
        data = self.random.integers(-limit, limit + 1, units)
        return self._tensor([units], "int32", scales, data=data)

    def _integers(self, values):
        return self._tensor(np.shape(values), "int32", data=values)

    def add(self, name, inputs, shape, scale, zero, options=None, kind="int8", **fields):
        """An operator whose first input is the last result."""
        code = getattr(schema.BuiltinOperator, name)
        operator = table("Operator", opcodeIndex=len(self.model.operatorCodes))
        self.model.operatorCodes.append(
            table("OperatorCode", builtinCode=code, deprecatedBuiltinCode=min(code, 127))
        )
        operator.inputs = [self.last.index, *inputs]
        operator.outputs = [self._activation(shape, scale, zero, kind).index]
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
        return self.last.scale, self.last.zero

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

    def constant(self, shape, scale, zero):
        data = self.random.integers(-128, 128, shape)
        index = self._tensor(shape, "int8", [scale], zero, data=data)
        return Activation(index, tuple(shape), scale, zero)

    def move(self, name, operands, shape, options=None, **fields):
        """An operator that keeps the scale. `operands` are lists of integers."""
        inputs = [self._integers(values) for values in operands]
        return self.add(name, inputs, shape, *self._same_scale(), options, **fields)

    def _windows(self, size, stride, dilation, padding):
        """The output's shape but for its channels, and the options that all windows have."""
        spans = [(n - 1) * d + 1 if padding else 1 for n, d in zip(size, dilation, strict=True)]
        parts = zip(self.last.shape[1:3], spans, stride, strict=True)
        shape = (self.last.shape[0], *((n - span) // step + 1 for n, span, step in parts))
        return shape, {"padding": padding, "strideH": stride[0], "strideW": stride[1]}

    def convolution(
        self,
        units,
        size,
        stride=(1, 1),
        dilation=(1, 1),
        padding=VALID,
        depthwise=False,
        gain=1.0,
        zero=0,
        activation=NONE,
        per_channel=True,
        bias=4000,
    ):
        """A depthwise one has `units` filters for each channel."""
        source, depth = self.last, self.last.shape[-1]
        shape, options = self._windows(size, stride, dilation, padding)
        options |= {"dilationHFactor": dilation[0], "dilationWFactor": dilation[1]}
        if depthwise:
            options["depthMultiplier"], units = units, units * depth
        scales = 0.004 * self.random.uniform(0.5, 2, units if per_channel else 1)
        filters = (1, *size, units) if depthwise else (units, *size, depth)
        weights = self._weights(filters, scales)
        self.tensors[weights].quantization.quantizedDimension = 3 * depthwise
        return self.add(
            "DEPTHWISE_CONV_2D" if depthwise else "CONV_2D",
            [weights, -1 if bias is None else self._bias(units, scales * source.scale, bias)],
            (*shape, units),
            source.scale * 0.3 * (np.prod(filters) / units) ** 0.5 / gain,
            zero,
            "DepthwiseConv2DOptions" if depthwise else "Conv2DOptions",
            fusedActivationFunction=activation,
            **options,
        )

    def pool(self, name, size, stride, padding=VALID, activation=NONE):
        shape, options = self._windows(size, stride, (1, 1), padding)
        options |= {"filterHeight": size[0], "filterWidth": size[1]}
        shape = (*shape, self.last.shape[-1])
        return self.move(
            name, [], shape, "Pool2DOptions", fusedActivationFunction=activation, **options
        )

    def reduce(self, name, axes, scale, zero, keep=False):
        shape = np.empty(self.last.shape).max(tuple(axes), keepdims=keep).shape
        inputs = [self._integers(axes)]
        return self.add(name, inputs, shape, scale, zero, "ReducerOptions", keepDims=keep)

    def combine(self, name, other, scale, zero, activation=NONE):
        """ADD, SUB or MUL."""
        shape = np.broadcast_shapes(self.last.shape, other.shape)
        options = name.title() + "Options"
        return self.add(
            name, [other.index], shape, scale, zero, options, fusedActivationFunction=activation
        )

    def join(self, name, others, axis):
        """CONCATENATION or PACK."""
        arrays = [np.empty(one.shape) for one in (self.last, *others)]
        shape = (np.stack if name == "PACK" else np.concatenate)(arrays, axis).shape
        fields = {"valuesCount": len(arrays)} if name == "PACK" else {}
        inputs, options = [one.index for one in others], name.title() + "Options"
        return self.add(name, inputs, shape, *self._same_scale(), options, axis=axis, **fields)

    def split(self, name, lengths, axis):
        """SPLIT, SPLIT_V or UNPACK. Returns the parts."""
        arrays = np.split(np.empty(self.last.shape), np.cumsum(lengths)[:-1], axis)
        shapes = [(one.squeeze(axis) if name == "UNPACK" else one).shape for one in arrays]
        if name == "UNPACK":
            self.move(name, [], shapes[0], "UnpackOptions", num=len(lengths), axis=axis)
        elif name == "SPLIT":
            self.move(name, [axis], shapes[0], "SplitOptions", numSplits=len(lengths))
            self.operators[-1].inputs.reverse()
        else:
            self.move(name, [lengths, axis], shapes[0], "SplitVOptions", numSplits=len(lengths))
        parts = [self.last] + [self._activation(one, *self._same_scale()) for one in shapes[1:]]
        self.operators[-1].outputs = [part.index for part in parts]
        return parts

    def at(self, activation):
        """Carry on from an earlier result."""
        self.last = activation
        self.graph.outputs = [activation.index]
        return self

    def bytes(self):
        builder = flatbuffers.Builder()
        builder.Finish(self.model.Pack(builder), file_identifier=b"TFL3")
        return bytes(builder.Output())

    def rows(self, count=4):
        rows = input_rows(self.random, count, int(np.prod(self.input.shape)))
        if self.kind == "float32":
            # At and beside the ties of rounding to the first operator's scale, and far beyond.
            scale = self.tensors[self.operators[0].outputs[0]].quantization.scale[0]
            ties = (rows * self.random.choice([0.5, 0.5, 1.5, 0.37, 99], rows.shape)) * scale
            return ties.astype("f") * (1 + self.random.integers(-2, 3, rows.shape) / 2**24).astype(
                "f"
            )
        return rows.view(self.kind)


def input_rows(random, count, size):
    """Uniform, quiet and saturated rows by turns; the fourth is all -128 and the fifth all 127."""
    rows = random.integers(-128, 128, (count, size))
    rows[1::3] //= 8
    rows[2::3] = np.where(rows[2::3] < 0, -128, 127)
    rows[3:4], rows[4:5] = -128, 127
    return rows.astype(np.int8)


def recurrent_chain(seed=0):
    """A small model of odd sizes: reshape, two LSTMs, a slice, two dense layers and softmax."""
    net = Net((1, 15), zero=-9, seed=seed).reshape(1, 5, 3).lstm(5, zero=7).lstm(3, zero=-20)
    net.slice(slice(None), -1, slice(None)).dense(6, 3, -100, RELU, per_channel=True)
    return net.dense(3, 2, 4).softmax(40)


def branching_chain(seed=0):
    """A small model with float ends and a skip connection, which needs every family but LSTM."""
    net = Net((1, 1, 9, 2), None, seed=seed, kind="float32")
    net.add("QUANTIZE", [], net.last.shape, 0.03, -9)
    skip = net.convolution(3, (1, 3), padding=SAME, zero=-100, activation=RELU).last
    net.convolution(1, (1, 2), dilation=(1, 2), padding=SAME, depthwise=True, gain=2)
    net.add("TANH", [], net.last.shape, 1 / 128, 0).combine("ADD", skip, 0.03, -40)
    net.pool("MAX_POOL_2D", (1, 2), (1, 2))
    net.combine("MUL", net.constant((3,), 0.01, 4), 0.03, 0).reduce("MEAN", [1, 2], 0.02, 5)
    return net.softmax().add("DEQUANTIZE", [], (1, 3), None, 0, kind="float32")
