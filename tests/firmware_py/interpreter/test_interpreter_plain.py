"""The loader and the plain kernels, which specify the others, against TensorFlow Lite Micro."""

import math
import re

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support.interpreter_cases import (
    LAYERS,
    TFLM_EXAMPLES,
    needs_tflm,
    outputs,
    random_net,
    seeds,
    tflm_file,
)
from support.tflite_models import Net, every_operator, input_rows

from reachbelt.firmware_py.interpreter import Interpreter, multipliers
from reachbelt.firmware_py.interpreter.sigmoid import TABLE
from reachbelt.quantize import tflm

pytestmark = needs_tflm


def assert_equals_tflm(model, rows):
    expected = tflm.run(model, rows)
    assert outputs(model, rows) == expected.tolist()
    return expected


@pytest.mark.parametrize("layer", LAYERS)
@settings(max_examples=120)
@given(seed=seeds)
def test_a_layer_of_any_size_and_scale(layer, seed):
    net = random_net(layer, seed)
    assert_equals_tflm(net.bytes(), net.rows(5))


@pytest.mark.parametrize("layer", LAYERS)
def test_most_random_layers_give_varied_outputs(layer):
    nets = [random_net(layer, seed) for seed in range(40)]
    assert sum(len(np.unique(tflm.run(net.bytes(), net.rows(5)))) > 4 for net in nets) > 20


def test_all_five_operators_in_a_chain():
    net = every_operator()
    assert len(np.unique(assert_equals_tflm(net.bytes(), net.rows(20)))) > 10


def test_a_model_from_the_converter(bundle_v1):
    model = (bundle_v1 / "model.tflite").read_bytes()
    assert_equals_tflm(model, input_rows(np.random.default_rng(0), 3, 22 * 18))


@pytest.mark.parametrize(("name", "count"), [("hello_world", 256), ("mnist_lstm", 3)])
def test_tflm_s_own_examples(name, count):
    model = tflm_file(TFLM_EXAMPLES[name])
    size = len(Interpreter(model).input)
    every_value = np.arange(-128, 128, dtype=np.int8)[:, None]
    rows = every_value if size == 1 else input_rows(np.random.default_rng(0), count, size)
    assert len(np.unique(assert_equals_tflm(model, rows))) > 1


@st.composite
def slices(draw):
    shape = draw(st.lists(st.integers(1, 5), min_size=1, max_size=4))
    bound = st.none() | st.integers(-7, 7)
    span = st.builds(slice, bound, bound, st.sampled_from([1, 1, 2, 3, 9, -1, -2, -9]))
    index = []
    for length in shape:
        filled = span.filter(lambda part, length=length: len(range(length)[part]))
        index.append(draw(st.integers(-length, length - 1) | st.just(slice(None)) | filled))
    return shape, index


@settings(max_examples=120)
@given(slices(), st.booleans())
def test_any_strided_slice(case, then_dense):
    shape, index = case
    net = Net(shape).slice(*index)
    if then_dense and net.last.shape:
        net.dense(3)
    assert_equals_tflm(net.bytes(), net.rows(1))


@pytest.mark.parametrize("then_dense", [False, True])
def test_a_reshape_may_leave_one_length_open(then_dense):
    net = Net((1, 12)).reshape(3, 4)
    reshaped = net.tensors[net.last.index]
    if then_dense:
        net.dense(2)
    reshaped.shape = [-1, 4]
    rows = net.rows(2)
    expected = tflm.run(net.bytes(), rows) if then_dense else rows
    assert outputs(net.bytes(), rows) == expected.tolist()
    assert Interpreter(net.bytes()).output_shape == (3, 2 if then_dense else 4)


def test_softmax_of_511_equal_classes_the_most_that_tflm_sums():
    net = Net((1, 511)).softmax()
    assert set(assert_equals_tflm(net.bytes(), net.rows(5))[4]) == {-127}


def test_the_ends_are_described():
    net = Interpreter(Net((1, 5, 3), 0.25, -9).lstm(2, 2**-7, 4).bytes())
    assert (net.input_shape, net.input_scale, net.input_zero_point) == ((1, 5, 3), 0.25, -9)
    assert (net.output_shape, net.output_scale, net.output_zero_point) == ((1, 5, 2), 2**-7, 4)


def test_one_kind_of_layer_can_run_alone():
    model = Net((1, 4, 3)).lstm(5).dense(4).bytes()
    whole, parts = Interpreter(model), Interpreter(model)
    whole.invoke()
    parts.invoke("lstm")
    assert any(whole.output) and not any(parts.output)
    parts.invoke("dense")
    assert parts.output == whole.output


def test_the_sigmoid_table_is_tflm_s():
    text = tflm_file("tensorflow/lite/kernels/internal/common.h").decode()
    theirs = re.search(r"sigmoid_table_uint16\[256\] = \{(.*?)\}", text, re.DOTALL)[1]
    assert list(TABLE) == [*map(int, re.findall(r"\d+", theirs)), 65535]


@settings(max_examples=300)
@given(
    st.lists(
        st.integers(1, 0x7F7FFFFF) | st.integers(0x38000000, 0x3F800000), min_size=3, max_size=3
    )
)
def test_multipliers_from_integers_equal_those_from_doubles(bits):
    a, b, c = np.array(bits, np.uint32).view(np.float32).tolist()
    assume(a * b < 3e38 and a * b / c < 2**29)
    x, y, z = map(multipliers.number, bits)
    exact = multipliers.times(x, y)
    for ours, product in ((exact, a * b), (multipliers.single(exact), float(np.float32(a * b)))):
        fraction, shift = math.frexp(product / c)
        whole = math.floor(fraction * 2**31 + 0.5)
        whole, shift = (whole // 2, shift + 1) if whole == 2**31 else (whole, shift)
        expected = (whole, shift) if shift >= -31 else (0, 0)
        assert multipliers.fixed(multipliers.divide(ours, z)) == expected
