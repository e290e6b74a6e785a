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
    assert_equals_tflm,
    needs_tflm,
    outputs,
    random_net,
    seeds,
    tflm_file,
)
from support.tflite_models import SAME, Net, branching_chain, input_rows, recurrent_chain

from reachbelt.firmware_py.interpreter import Interpreter, multipliers
from reachbelt.firmware_py.interpreter.kernels.sigmoid_table import TABLE
from reachbelt.quantize import tflm

pytestmark = needs_tflm


@pytest.mark.parametrize("layer", LAYERS)
@settings(max_examples=20)
@given(seed=seeds)
def test_a_layer_of_any_size_and_scale(layer, seed):
    net = random_net(layer, seed)
    assert_equals_tflm(net.bytes(), net.rows(5))


@pytest.mark.parametrize("layer", LAYERS)
def test_most_random_layers_give_varied_outputs(layer):
    nets = [random_net(layer, seed) for seed in range(20)]
    assert sum(len(np.unique(tflm.run(net.bytes(), net.rows(5)))) > 4 for net in nets) > 10


@pytest.mark.parametrize("chain", [recurrent_chain, branching_chain])
def test_operators_in_a_chain(chain):
    net = chain()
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


@settings(max_examples=60)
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


def test_an_open_batch_is_settled_without_running_the_arithmetic_on_shapes():
    net = Net((1, 4, 3))
    sizes = net.add("SHAPE", [], (3,), None, 0, kind="int32").last
    sizes = net.add("REDUCE_PROD", [net._integers([0])], (1,), None, 0, kind="int32").last
    net.at(net.input).add("RESHAPE", [sizes.index], (1, 3), 0.03, 0)
    net.tensors[-1].shapeSignature = [-1, 3]
    assert Interpreter(net.bytes()).output_shape == (4, 3)
    assert outputs(net.bytes(), rows := net.rows(2)) == rows.tolist()


def test_fill_makes_a_constant():
    net = Net((1, 6))
    value = net.constant((), 0.03, 0)
    filled = net.move("FILL", [], (1, 6)).last
    net.operators[-1].inputs = [net._integers([1, 6]), value.index]
    net.at(net.input).combine("ADD", filled, 0.06, 0)
    assert_equals_tflm(net.bytes(), net.rows(2))


@pytest.mark.parametrize("rate", [2, 4])
def test_a_dilated_conv1d_with_an_open_batch_equals_a_dilated_convolution(rate):
    """TFLM is no reference for the first: it computes one batch, and leaves the rest unset."""
    whole = Net((1, 1, 8, 3), zero=-70).convolution(2, (1, 3), dilation=(1, rate), padding=SAME)
    net = Net((1, 8, 3), zero=-70)
    net.move("SPACE_TO_BATCH_ND", [[rate], [[rate, rate]]], (1, 8 // rate + 2, 3))
    net.move("EXPAND_DIMS", [[1]], (1, 1, 8 // rate + 2, 3)).convolution(2, (1, 3))
    net.move("SQUEEZE", [], (1, 8 // rate, 2))
    net.move("BATCH_TO_SPACE_ND", [[rate], [[0, 0]]], (1, 8, 2))
    for operator in net.operators:
        result = net.tensors[operator.outputs[0]]
        result.shapeSignature = [-1, *result.shape[1:]]
    rows = net.rows(5)
    assert outputs(net.bytes(), rows) == tflm.run(whole.bytes(), rows).tolist()


@pytest.mark.parametrize("power", [-30, -23, -16, -13, -12, -11, -8, -3, -1, 0, 1])
def test_a_cell_scale_near_a_root_of_two(power):
    root = np.float32(2**0.5 * 2.0**power).view(np.int32)
    for scale in (root + np.arange(-12, 13, dtype=np.int32)).view(np.float32):
        net = Net((1, 2, 2), 0.1).lstm(2, 2.0 ** min(power + 8, -7), cell_scale=scale, clip=0)
        assert_equals_tflm(net.bytes(), net.rows(1))


def test_a_streaming_lstm_keeps_its_state_until_reset():
    net = Net((2, 1, 3), 0.1).lstm(5, zero=9)
    model, rows = net.bytes(), net.rows(3)
    kept = assert_equals_tflm(model, rows, keep_state=True).tolist()
    assert kept[1:] != assert_equals_tflm(model, rows).tolist()[1:]
    streaming = Interpreter(model, keep_state=True)
    assert tflm.run_interpreter(streaming, rows).tolist() == kept
    assert tflm.run_interpreter(streaming, rows).tolist() != kept
    streaming.reset()
    assert tflm.run_interpreter(streaming, rows).tolist() == kept


def test_dead_tensors_give_up_their_memory_and_the_input_is_left_alone():
    net = Net((1, 40))
    for _ in range(6):
        net.dense(40)
    loaded = Interpreter(net.bytes())
    tflm.run_interpreter(loaded, rows := net.rows(1))
    assert list(loaded.input) == rows[0].tolist()
    assert {len(target.obj) for *_, target in loaded._steps[:-1]} == {80}


def test_the_steps_of_an_unrolled_layer_share_their_weights():
    net = Net((1, 4)).dense(4).dense(4)
    net.operators[1].inputs[1:] = net.operators[0].inputs[1], -1
    assert_equals_tflm(net.bytes(), net.rows(2))
    (_, _, _, first, _, _), (_, _, _, second, _, _) = Interpreter(net.bytes())._steps
    assert first is second


def test_softmax_of_511_equal_classes_the_most_that_tflm_sums():
    net = Net((1, 511)).softmax()
    assert set(assert_equals_tflm(net.bytes(), net.rows(5))[4]) == {-127}


def test_the_ends_are_described():
    net = Interpreter(Net((1, 5, 3), 0.25, -9).lstm(2, 2**-7, 4).bytes())
    assert (net.input_shape, net.input_scale, net.input_zero_point) == ((1, 5, 3), 0.25, -9)
    assert (net.output_shape, net.output_scale, net.output_zero_point) == ((1, 5, 2), 2**-7, 4)
    assert (net.input_type, net.output_type, net.input.typecode) == ("int8", "int8", "b")
    net = Interpreter(branching_chain().bytes())
    assert (net.input_type, net.input.typecode, net.output.typecode) == ("float32", "f", "f")
    assert (net.output_scale, net.output_zero_point) == (1, 0)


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
