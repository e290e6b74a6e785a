"""A model that cannot run is refused at load, with the reason, and never crashes a kernel."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from support.interpreter_cases import LAYERS, outputs, random_net, seeds
from support.marks import needs_unix
from support.tflite_models import TANH, Net, branching_chain, recurrent_chain, table
from thumb.bare_core import BareCore
from thumb.interpreter import MODULES

from reachbelt.firmware_py.interpreter import Interpreter, ModelError
from reachbelt.host_sim.targets.unix import UnixTarget

RESHAPE, LSTM, SLICE, DENSE, SOFTMAX = 0, 1, 3, 4, 6
GOOD, BRANCHING = recurrent_chain().bytes(), branching_chain().bytes()


def operand(operator, index):
    return lambda net: net.tensors[net.operators[operator].inputs[index]]


def result(operator):
    return lambda net: net.tensors[net.operators[operator].outputs[0]]


def scales(tensor):
    return lambda net: tensor(net).quantization


def options(operator):
    return lambda net: net.operators[operator].builtinOptions


def data(tensor):
    return lambda net: net.model.buffers[tensor(net).buffer]


def step(operator):
    return lambda net: net.operators[operator]


def lstm_inputs(index, value):
    inputs = recurrent_chain().operators[LSTM].inputs
    return {"inputs": [*inputs[:index], value, *inputs[index + 1 :]]}


FAULTS = [
    (lambda net: net.model, {"version": 4}, "schema version 4"),
    (lambda net: net.model, {"subgraphs": []}, "corrupt"),
    (lambda net: net.graph, {"outputs": [2, 3]}, "exactly one input and one output"),
    (lambda net: net.graph, {"outputs": [3]}, "nothing computes its output"),
    (lambda net: net.model.operatorCodes[1], {"builtinCode": 150}, "unsupported operators: GELU;"),
    (lambda net: net.model.operatorCodes[1], {"builtinCode": 999}, "operators: code 999;"),
    (operand(DENSE, 1), {"type": 0}, "is float32, not int8; convert the model to full int8"),
    (operand(RESHAPE, 0), {"type": 7}, "is int16, not int8"),
    (result(RESHAPE), {"shape": [1, 1, 1], "shapeSignature": [-1, -1, 3]}, "batch size of 1"),
    (operand(RESHAPE, 0), {"shape": [-1, 15]}, "dynamic"),
    (operand(RESHAPE, 0), {"shape": [1 << 20, 15]}, "oversized"),
    (result(RESHAPE), {"shape": [1, 5, 4]}, "wrong shape"),
    (result(RESHAPE), {"shape": [-1, 4]}, "wrong shape"),
    (result(RESHAPE), {"shape": [-1, -1, -15]}, "dynamic"),
    (step(LSTM), lstm_inputs(9, 3), "peepholes"),
    (step(LSTM), lstm_inputs(1, -1), "coupled gates"),
    (step(LSTM), lstm_inputs(12, -1), "input 12 is missing"),
    (step(LSTM), lstm_inputs(0, 15), "not the model's input or an earlier result"),
    (step(RESHAPE), {"outputs": [0]}, "written twice"),
    (options(LSTM), {"fusedActivationFunction": 1}, "must be tanh"),
    (options(LSTM), {"cellClip": float("nan")}, "not a number"),
    (operand(LSTM, 2), {"shape": [3, 5]}, r"operator 1 \(UNI.*shape \(3, 5\), not \(5, 3\)"),
    (operand(LSTM, 18), {"isVariable": False}, "not a fitting state"),
    (operand(LSTM, 19), {"type": 9}, "is int8, not int16"),
    (scales(operand(LSTM, 19)), {"scale": [64.0]}, "needs a scale from"),
    (scales(operand(LSTM, 2)), {"scale": [0.1] * 5, "zeroPoint": [0] * 5}, "needs one scale"),
    (scales(operand(LSTM, 2)), {"scale": [1e20]}, "multiplier of 2"),
    (options(SLICE), {"ellipsisMask": 1}, "ellipsis"),
    (options(SLICE), {"shrinkAxisMask": 0}, "result is empty"),
    (data(operand(SLICE, 3)), {"data": np.zeros(12, np.uint8)}, "stride of 0"),
    (options(DENSE), {"fusedActivationFunction": TANH}, "activation must be"),
    (options(DENSE), {"weightsFormat": 1}, "shuffled"),
    (step(DENSE), {"builtinOptionsType": 9}, "options are corrupt"),
    (operand(DENSE, 1), {"sparsity": table("SparsityParameters")}, "sparse"),
    (operand(DENSE, 1), {"quantization": None}, "not quantised"),
    (data(operand(DENSE, 1)), {"data": np.zeros(17, np.uint8)}, "17 constant bytes, not 18"),
    (scales(operand(DENSE, 1)), {"zeroPoint": [1] * 6}, "zero point is not 0"),
    (scales(operand(DENSE, 1)), {"quantizedDimension": 1}, "scale for each row"),
    (scales(operand(DENSE + 1, 2)), {"scale": [1.0]}, "not on the products' scale"),
    (scales(result(DENSE)), {"scale": [0.0]}, "scale of 0"),
    (scales(result(DENSE)), {"scale": [-1.0]}, "invalid scale"),
    (scales(result(DENSE)), {"zeroPoint": [128]}, "outside int8"),
    (scales(result(SOFTMAX)), {"zeroPoint": [0]}, "scale 1/256"),
    (options(SOFTMAX), {"beta": -1.0}, "positive"),
    (options(SOFTMAX), {"beta": 1e-12}, "too small"),
]


@pytest.mark.parametrize(("part", "changes", "reason"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_the_reason_is_given(part, changes, reason):
    net = recurrent_chain()
    for name, value in changes.items():
        assert hasattr(part(net), name)
        setattr(part(net), name, value)
    with pytest.raises(ModelError, match=reason):
        Interpreter(net.bytes())


def test_every_unsupported_operator_is_named_once_before_any_word_on_types():
    net = Net((1, 4)).dense(3)
    for name in ("ELU", "WHILE", "ELU", "CUSTOM"):
        net.move(name, [], (1, 3))
    net.model.operatorCodes[-1].customCode = "FlexTensorListStack"
    for tensor in net.tensors:
        tensor.type = 0
    wanted = "^unsupported operators: ELU, WHILE, CUSTOM FlexTensorListStack; .*unroll=True"
    with pytest.raises(ModelError, match=wanted):
        Interpreter(net.bytes())


def test_a_softmax_whose_sum_would_overflow():
    with pytest.raises(ModelError, match="4095 classes"):
        Interpreter(Net((1, 4096)).softmax().bytes())


@pytest.mark.parametrize("content", [b"", b"TFL3", b"\x89HDF\r\n\x1a\n" * 9])
def test_another_kind_of_file(content):
    with pytest.raises(ModelError, match=r"not a \.tflite file"):
        Interpreter(content)


def test_unknown_or_unavailable_kernels():
    with pytest.raises(ValueError, match="thumb, viper or plain"):
        Interpreter(GOOD, "neon")
    with pytest.raises(ImportError, match="viper kernels cannot run here"):
        Interpreter(GOOD, "viper")


def test_a_converted_model_cut_anywhere(bundle_v1):
    model = (bundle_v1 / "model.tflite").read_bytes()
    # The last four bytes may be padding, which nothing reads.
    for length in [*range(8, len(model) - 64, 61), *range(len(model) - 64, len(model) - 3)]:
        with pytest.raises(ModelError, match="truncated"):
            Interpreter(model[:length])


def spoil(seed):
    """A model with a few bytes or words changed, mostly to values that sit at some edge."""
    random = np.random.default_rng(seed)
    layer = list(LAYERS)[seed // 3 % len(LAYERS)]
    model = random_net(layer, seed).bytes() if seed % 3 == 2 else (GOOD, BRANCHING)[seed % 3]
    content = np.frombuffer(model + bytes(-len(model) % 4), np.uint8).copy()
    words = content.view(np.uint32)
    for _ in range(random.integers(1, 3)):
        at = random.integers(len(words))
        edges = [0, 1, 2, 3, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF, (int(words[at]) + 1) % 2**32]
        if random.random() < 0.5:
            words[at] = random.choice(edges)
        else:
            content[random.integers(len(content))] ^= 1 << random.integers(8)
    return content.tobytes()


@pytest.fixture
def core():
    core = BareCore(strict=False)
    with core.standing_in(*MODULES):
        yield core


@settings(max_examples=250)
@given(seeds)
def test_a_spoiled_model_is_refused_or_runs_safely(core, seed):
    model = spoil(seed)
    try:
        size = len(Interpreter(model, "plain").input)
    except ModelError as error:
        assert len(str(error)) > 10 and "\n" not in str(error)
        return
    rows = np.full((1, size), 77, np.int8)
    core.forget()
    assert outputs(model, rows, "thumb") == outputs(model, rows, "plain")


def verdict(model):
    try:
        net = Interpreter(model)
        net.invoke()
        return str(list(bytes(net.output)))
    except ModelError as error:
        return str(error)


VERDICTS = """
from firmware_py.interpreter import Interpreter, ModelError
for name in range(%d):
    try:
        net = Interpreter(str(name), "viper", keep_loader=True)
        net.invoke()
        print(list(bytes(net.output)))
    except ModelError as error:
        print(error)
"""


@needs_unix
def test_micropython_gives_the_same_verdicts():
    models = [spoil(seed) for seed in range(150)] + [GOOD[:cut] for cut in (0, 7, 8, 99, -40)]
    files = {str(name): model for name, model in enumerate(models)}
    expected = [verdict(model) for model in models]
    assert 15 < sum(line.startswith("[") for line in expected) < 135
    assert UnixTarget().run(VERDICTS % len(models), files).splitlines() == expected


@needs_unix
def test_a_model_larger_than_the_heap_is_refused_with_both_sizes():
    files = {"0": Net((1, 1000)).dense(600).bytes()}
    said = UnixTarget(heap_bytes=400_000).run(VERDICTS % 1, files)
    needed, free = re.fullmatch(
        r"too large: \D+(\d+) bytes of heap, and (\d+) are free\n", said
    ).groups()
    assert 600_000 < int(needed) < 630_000 and 200_000 < int(free) < 400_000
