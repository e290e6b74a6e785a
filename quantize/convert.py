"""Float networks to standard, fully int8 .tflite files that TensorFlow Lite Micro runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..recordings.excursion import Excursion
from ..train.features.squash import INPUT_SCALE, to_float
from ..train.fixed_point import LARGEST_RATIO, LARGEST_SCORE, ONE
from ..train.model.backend import keras, quiet, tf
from ..train.model.estimator import Estimator
from ..train.model.network import Network, Scale, Weights, keras_model

_CALIBRATION_ROWS = 400
_LSTM_OPERATORS = [*["UNIDIRECTIONAL_SEQUENCE_LSTM"] * 2, "STRIDED_SLICE", "FULLY_CONNECTED"]
_CLASSIFIER_OPERATORS = ["FULLY_CONNECTED", "FULLY_CONNECTED"]


@dataclass(frozen=True, eq=False)
class Quantised:
    """An int8 .tflite file, and the table that reads its output.

    `scores[output + 128]` is the reach for an int8 output as NRD x 100, or a factor x 4096.
    """

    model: bytes
    scores: NDArray[np.int64]


def quantise_networks(estimator: Estimator, training: Sequence[Excursion]) -> list[Quantised]:
    """Quantise each of the estimator's networks, on the training excursions that it scores."""
    inputs, choices = estimator.inputs(training), estimator.choices(training)
    return [
        quantise(network, inputs[choices == index], factors=bool(estimator.linear))
        for index, network in enumerate(estimator.networks)
    ]


def quantise(network: Network, inputs: NDArray[np.int8], factors: bool = False) -> Quantised:
    """Convert one network to int8.

    Ranges are measured on `inputs`, the training rows. `factors` suits a linear fit.
    """
    # Only with a batch of one does the converter fuse each LSTM into one operator.
    model = keras_model(inputs.shape[1], inputs.shape[2], batch=1)
    model.set_weights(network.weights)
    # Spread over the ranks of the estimates, so that the output's range holds both extremes.
    ranked = np.argsort(replace(network, scale=Scale()).predict(to_float(inputs)), kind="stable")
    chosen = np.linspace(0, len(inputs) - 1, min(len(inputs), _CALIBRATION_ROWS)).astype(int)
    content, (scale, zero_point) = _convert(model, inputs[ranked[chosen]], _LSTM_OPERATORS)
    targets = network.scale.to_target((np.arange(-128, 128) - zero_point) * scale)
    one, largest = (ONE, LARGEST_RATIO) if factors else (100, LARGEST_SCORE)
    return Quantised(content, np.clip(np.rint(one * targets), 1, largest).astype(np.int64))


def quantise_classifier(weights: Weights, inputs: NDArray[np.int8]) -> tuple[bytes, float]:
    """The file for a ReLU layer and a linear one, and the scale of its output."""
    layers = keras.layers
    stack = [
        layers.InputLayer(inputs.shape[1:], batch_size=1, name="outline"),
        layers.Dense(len(weights[1]), "relu", name="hidden"),
        layers.Dense(len(weights[3]), name="direction"),
    ]
    model = keras.Sequential(stack, name="directions")
    model.set_weights(weights)
    step = -(-len(inputs) // _CALIBRATION_ROWS)
    content, (scale, _) = _convert(model, inputs[::step], _CLASSIFIER_OPERATORS)
    return content, scale


def _convert(
    model: Any, rows: NDArray[np.int8], operators: list[str]
) -> tuple[bytes, tuple[float, int]]:
    """The file, and its output's scale and zero point."""
    # Both ends of int8 must appear, so that the model reads the belt's inputs as they are.
    rows = rows.copy()
    if rows.min() > -128 or rows.max() < 127:
        rows = np.concatenate([rows, rows[:1]])
        rows[-1].flat[:2] = -128, 127
    with quiet():
        converter = _converter(model)
        converter.optimizations = [tf.lite.Optimize.DEFAULT]
        converter.representative_dataset = lambda: ([to_float(row[None])] for row in rows)
        converter.target_spec.supported_ops = [tf.lite.OpsSet.TFLITE_BUILTINS_INT8]
        converter.inference_input_type = converter.inference_output_type = tf.int8
        content = _clear_unused_buffers(converter.convert())
        reader = tf.lite.Interpreter(model_content=content)
        found = [operator["op_name"] for operator in reader._get_ops_details()]
        source = reader.get_input_details()[0]["quantization"]
        target = reader.get_output_details()[0]["quantization"]
    if found != operators or source != (INPUT_SCALE, 0):
        raise RuntimeError(
            f"TensorFlow {tf.__version__} made {found} with input scale and zero point {source}; "
            "install the version that reachbelt asks for"
        )
    return content, target


def _converter(model: Any) -> Any:
    """A TFLite converter for one trace of the model.

    `from_keras_model` gives the same network, but first traces each layer many times over.
    """
    (source,), (target,) = model.input_names, model.output_names
    call = tf.function(lambda row: {target: model(row)}, autograph=False)
    traced = call.get_concrete_function(tf.TensorSpec(model.input_shape, name=source))
    holder = tf.Module()
    holder.weights = list(model.weights)
    return tf.lite.TFLiteConverter.from_concrete_functions([traced], holder)


def _clear_unused_buffers(content: bytes) -> bytes:
    """The converter leaves buffers that nothing reads, and their content differs between runs."""
    from tensorflow.lite.python.schema_py_generated import Model

    cleared = bytearray(content)
    model = Model.GetRootAs(cleared)
    graph = model.Subgraphs(0)
    used = {graph.Tensors(index).Buffer() for index in range(graph.TensorsLength())}
    used |= {model.Metadata(index).Buffer() for index in range(model.MetadataLength())}
    for index in set(range(model.BuffersLength())) - used:
        if model.Buffers(index).DataLength():
            model.Buffers(index).DataAsNumpy()[:] = 0
    return bytes(cleared)
