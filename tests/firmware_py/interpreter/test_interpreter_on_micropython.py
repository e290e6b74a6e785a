"""The interpreter on real MicroPython: the Unix port's 64-bit words and a Pico's 32-bit ones."""

import json
from itertools import product

import numpy as np
import pytest
from support.interpreter_cases import (
    LAYERS,
    TFLM_EXAMPLES,
    needs_tflm,
    random_net,
    tflm_file,
)
from support.marks import needs_unix
from support.tflite_models import Net, branching_chain, input_rows, recurrent_chain

from reachbelt.firmware_py.interpreter import Interpreter
from reachbelt.host_sim.targets.choose import open_target
from reachbelt.quantize import tflm
from reachbelt.toolchain.sources import FIRMWARE

pytestmark = needs_tflm

# The heap is locked for all but the plain kernels, so any allocation in invoke raises.
# Every tenth model keeps its state.
RUN_ALL = """
import json, micropython
from firmware_py.interpreter import Interpreter
def run(name, kernels):
    net, found = Interpreter(name + ".tflite", kernels, name[-1] == "1", True), []
    with open(name + ".rows", "rb") as rows:
        while rows.readinto(net.input):
            if kernels != "plain":
                micropython.heap_lock()
            net.invoke()
            if kernels != "plain":
                micropython.heap_unlock()
            found.append(bytes(net.output).hex())
    print(json.dumps([net.kernels, "".join(found)]))
for name in range(%d):
    run(str(name), %r)
"""


def assert_equal_tflm(target, cases, kernels, chosen=None):
    files = {}
    for name, (model, rows) in enumerate(cases):
        files |= {f"{name}.tflite": model, f"{name}.rows": rows.tobytes()}
    lines = target.run(RUN_ALL % (len(cases), kernels), files).splitlines()
    for name, (line, (model, rows)) in enumerate(zip(lines, cases, strict=True)):
        expected = tflm.run(model, rows, keep_state=name % 10 == 1).tobytes().hex()
        assert json.loads(line) == [chosen or kernels, expected], name


def cases_of(nets, count=5):
    return [(net.bytes(), net.rows(count)) for net in nets]


def case_of(model, count):
    return model, input_rows(np.random.default_rng(0), count, len(Interpreter(model).input))


def chains():
    backwards = Net((2, 5, 3)).slice(slice(None), slice(None, None, -2), slice(1, None)).lstm(3)
    last_row = Net((3, 4)).dense(5).slice(-1, slice(None))
    return [recurrent_chain(), branching_chain(), backwards, last_row, Net((2, 6)).reshape(12)]


@needs_unix
@pytest.mark.parametrize(("kernels", "count"), [("viper", 20), ("plain", 2)])
def test_layers_of_any_size_and_scale(kernels, count):
    nets = [random_net(layer, seed) for layer in LAYERS for seed in range(count)]
    assert_equal_tflm(open_target(), cases_of(nets), kernels)


@needs_unix
def test_whole_models_run_on_viper_by_default(bundle_v1):
    converted = [case_of(path.read_bytes(), 30) for path in sorted(bundle_v1.glob("*.tflite"))]
    assert converted
    assert_equal_tflm(open_target(), cases_of(chains()) + converted, None, "viper")


@needs_unix
def test_tflm_s_own_examples():
    cases = [case_of(tflm_file(name), 200) for name in TFLM_EXAMPLES.values()]
    assert_equal_tflm(open_target(), cases, "viper")


@needs_unix
@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("kernels/viper_dense.py", "total <<= 7", "total <<= 6"),
        ("kernels/viper_lstm.py", "import micropython", "import lost"),
    ],
)
def test_wrong_or_unloadable_kernels_give_way_to_plain(name, right, wrong):
    folder = FIRMWARE / "interpreter"
    files = {f"own/{path.relative_to(folder)}": path.read_text() for path in folder.rglob("*.py")}
    assert right in files[f"own/{name}"]
    files[f"own/{name}"] = files[f"own/{name}"].replace(right, wrong)
    files = {path: text.encode() for path, text in files.items()}
    script = "from own import Interpreter\nprint(Interpreter('m').kernels)"
    assert open_target().run(script, {**files, "m": recurrent_chain().bytes()}) == "plain\n"


@needs_unix
def test_a_model_may_be_bytes_and_the_loader_leaves_memory():
    script = """
import sys
from firmware_py.interpreter import Interpreter
for kind in (bytes, bytearray, memoryview):
    assert Interpreter(kind(open("m", "rb").read())).output_shape == (1, 2)
print(*sorted(name.split(".")[-1] for name in sys.modules if name.count(".") > 1))
"""
    kept = open_target().run(script, {"m": Net((1, 3)).dense(2).bytes()})
    assert kept.split() == ["errors", "kernels", "runtime", "viper_dense", "viper_scale"]


@pytest.mark.parametrize("kernels", [None, "viper", "plain"])
def test_whole_models_on_the_emulated_pico(uf2, kernels):
    cases = cases_of(chains()[:2], 3)
    assert_equal_tflm(open_target(uf2=uf2), cases, kernels, kernels or "thumb")


# Loading is most of the emulator's time, so these steps arrive already packed.
RUN_PACKED = """
import micropython, struct
from binascii import hexlify
from firmware_py.interpreter.runtime import load
def run(kernel, block, weights, source, target):
    micropython.heap_lock()
    kernel(block, weights, source, target)
    micropython.heap_unlock()
    print(hexlify(target).decode())
with open("calls", "rb") as calls:
    while head := calls.readline().decode().split():
        kernel = getattr(load("firmware_py.interpreter.kernels", "viper_" + head[0]), head[1])
        run(kernel, *(bytearray(calls.read(int(size))) for size in head[2:]))
"""


def test_viper_with_32_bit_words(uf2):
    calls, expected = b"", []
    for layer, seed in product(LAYERS, range(20)):
        net = random_net(layer, seed)
        plain = Interpreter(net.bytes(), "plain")
        np.frombuffer(plain.input, net.kind)[:] = net.rows(5)[seed % 5]
        for name, kernel, *buffers in plain._steps:
            parts = [bytes(buffer or b"") for buffer in buffers]
            head = [kernel.__module__.rpartition("_")[2], name, *(str(len(part)) for part in parts)]
            calls += " ".join(head).encode() + b"\n" + b"".join(parts)
            kernel(*buffers)
            expected.append(bytes(buffers[-1]).hex())
    assert open_target(uf2=uf2).run(RUN_PACKED, {"calls": calls}).split() == expected
