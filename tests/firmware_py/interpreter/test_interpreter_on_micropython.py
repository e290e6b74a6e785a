"""The interpreter on real MicroPython: the Unix port's 64-bit words and a Pico's 32-bit ones."""

import json
import struct

import numpy as np
import pytest
from support.interpreter_cases import (
    LAYERS,
    TFLM_EXAMPLES,
    needs_tflm,
    needs_unix,
    random_net,
    tflm_file,
)
from support.tflite_models import Net, every_operator, input_rows

from reachbelt.firmware_py.interpreter import Interpreter
from reachbelt.host_sim.targets.choose import open_target
from reachbelt.quantize import tflm
from reachbelt.toolchain.sources import FIRMWARE

pytestmark = needs_tflm

# The heap is locked for all but the plain kernels, so any allocation in invoke raises.
RUN_ALL = """
import json, micropython
from firmware_py.interpreter import Interpreter
def run(name, kernels):
    net, found = Interpreter(name + ".tflite", kernels), []
    with open(name + ".rows", "rb") as rows:
        while rows.readinto(net.input):
            if kernels != "plain":
                micropython.heap_lock()
            net.invoke()
            if kernels != "plain":
                micropython.heap_unlock()
            found.append(list(net.output))
    print(json.dumps([net.kernels, found]))
for name in range(%d):
    run(str(name), %r)
"""


def assert_equal_tflm(target, cases, kernels, chosen=None):
    files = {}
    for name, (model, rows) in enumerate(cases):
        files |= {f"{name}.tflite": model, f"{name}.rows": rows.tobytes()}
    lines = target.run(RUN_ALL % (len(cases), kernels), files).splitlines()
    for name, (line, (model, rows)) in enumerate(zip(lines, cases, strict=True)):
        assert json.loads(line) == [chosen or kernels, tflm.run(model, rows).tolist()], name


def cases_of(nets, count=5):
    return [(net.bytes(), net.rows(count)) for net in nets]


def case_of(model, count):
    return model, input_rows(np.random.default_rng(0), count, len(Interpreter(model).input))


def chains():
    backwards = Net((2, 5, 3)).slice(slice(None), slice(None, None, -2), slice(1, None)).lstm(3)
    last_row = Net((3, 4)).dense(5).slice(-1, slice(None))
    return [every_operator(), backwards, last_row, Net((2, 6)).reshape(12)]


@needs_unix
@pytest.mark.parametrize(("kernels", "count"), [("viper", 120), ("plain", 20)])
@pytest.mark.parametrize("layer", LAYERS)
def test_layers_of_any_size_and_scale(layer, kernels, count):
    nets = [random_net(layer, seed) for seed in range(count)]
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
    [("viper.py", "total <<= 7", "total <<= 6"), ("viper.py", "import micropython", "import lost")],
)
def test_wrong_or_unloadable_kernels_give_way_to_plain(name, right, wrong):
    files = {f"own/{path.name}": path.read_text() for path in FIRMWARE.glob("interpreter/*.py")}
    assert right in files[f"own/{name}"]
    files[f"own/{name}"] = files[f"own/{name}"].replace(right, wrong)
    files = {path: text.encode() for path, text in files.items()}
    script = "from own import Interpreter\nprint(Interpreter('m').kernels)"
    assert open_target().run(script, {**files, "m": every_operator().bytes()}) == "plain\n"


@needs_unix
def test_a_model_may_be_bytes_and_the_loader_leaves_memory():
    script = """
import sys
from firmware_py.interpreter import Interpreter
for kind in (bytes, bytearray, memoryview):
    assert Interpreter(kind(open("m", "rb").read())).output_shape == (1, 2)
print(*sorted(name.split(".")[2] for name in sys.modules if name.count(".") == 2))
"""
    kept = open_target().run(script, {"m": Net((1, 3)).dense(2).bytes()})
    assert kept.split() == ["errors", "runtime", "sigmoid", "viper"]


@pytest.mark.parametrize("kernels", [None, "viper", "plain"])
def test_whole_models_on_the_emulated_pico(uf2, kernels):
    cases = cases_of(chains()[:2], 3)
    assert_equal_tflm(open_target(uf2=uf2), cases, kernels, kernels or "thumb")


# Loading is most of the emulator's time, so these layers arrive already packed.
RUN_PACKED = """
import micropython, struct
from binascii import hexlify
from firmware_py.interpreter import viper, viper_softmax
def run(kernel, block, weights, source, target):
    micropython.heap_lock()
    kernel(block, weights, source, target)
    micropython.heap_unlock()
    print(hexlify(target).decode())
with open("calls", "rb") as calls:
    while head := calls.read(20):
        kind, *sizes = struct.unpack("<5I", head)
        kernel = (viper.lstm, viper.dense, viper_softmax.softmax)[kind]
        run(kernel, *(bytearray(calls.read(size)) for size in sizes))
"""


def test_viper_with_32_bit_words(uf2):
    calls, expected = b"", []
    for kind, layer in enumerate(LAYERS):
        for seed in range(150):
            net = random_net(layer, seed)
            plain = Interpreter(net.bytes(), "plain")
            np.frombuffer(plain.input, np.int8)[:] = net.rows(5)[seed % 5]
            _, kernel, *buffers = plain._steps[0]
            parts = [bytes(buffer) for buffer in buffers]
            calls += struct.pack("<5I", kind, *map(len, parts)) + b"".join(parts)
            kernel(*buffers)
            expected.append(bytes(buffers[3]).hex())
    assert open_target(uf2=uf2).run(RUN_PACKED, {"calls": calls}).split() == expected
