"""What mpy-cross makes of the Thumb kernels, run on the emulator's bare core against plain."""

import re
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from support.interpreter_cases import LAYERS, outputs, random_net, seeds
from support.tflite_models import Net, branching_chain, input_rows, recurrent_chain
from thumb.bare_core import BareCore
from thumb.interpreter import FAMILIES, MODULES
from thumb.mpy_reader import assembly_functions

from reachbelt.firmware_py.interpreter import Interpreter, kernels
from reachbelt.firmware_py.interpreter.kernels.plain_fields import slots
from reachbelt.quantize import tflm
from reachbelt.toolchain import mpy

KERNELS = Path(kernels.__file__).parent


def assert_equals_plain(core, model, rows):
    core.forget()
    assert outputs(model, rows, "thumb") == outputs(model, rows, "plain")


@pytest.fixture
def core(monkeypatch):
    monkeypatch.setattr(kernels, "_chosen", {})
    core = BareCore(strict=False)
    with core.standing_in(*MODULES):
        yield core


@pytest.fixture
def strict_core():
    core = BareCore(strict=True)
    with core.standing_in(*MODULES):
        yield core


@pytest.mark.parametrize("layer", LAYERS)
@settings(max_examples=6)
@given(seed=seeds)
def test_every_access_is_aligned_and_in_bounds(strict_core, layer, seed):
    net = random_net(layer, seed)
    assert_equals_plain(strict_core, net.bytes(), net.rows(1))


@pytest.mark.parametrize("chain", [recurrent_chain, branching_chain])
def test_a_chain_whose_tensors_start_at_odd_addresses(strict_core, chain):
    net = chain()
    assert_equals_plain(strict_core, net.bytes(), net.rows(3))


def test_sums_beyond_24_bits_do_not_leak_between_rows(core):
    net = Net((1, 3001), zero=127, extreme=True).dense(7, gain=0.002)
    assert_equals_plain(core, net.bytes(), net.rows(5))


def test_the_widest_softmax(core):
    net = Net((1, 4095)).softmax()
    assert_equals_plain(core, net.bytes(), net.rows(4))


def cycles(core, model):
    net = Interpreter(model, "thumb")
    core.cycles = 0
    tflm.run_interpreter(net, input_rows(np.random.default_rng(0), 1, len(net.input)))
    return core.cycles


def test_the_default_model_stays_within_its_cycle_budget(core, bundle_v1):
    """No multiply-add can take less than a cycle, and the model has 208,384."""
    assert 208_384 < cycles(core, (bundle_v1 / "model.tflite").read_bytes()) < 1_300_000


def test_a_convolutional_model_stays_within_its_cycle_budget(core, real_data):
    model = (real_data / "models" / "conv1d-benchmark.tflite").read_bytes()
    assert 140_288 < cycles(core, model) < 750_000


@pytest.mark.parametrize("family", FAMILIES)
def test_they_give_the_known_answer_which_is_the_plain_one(core, family):
    assert kernels.choose(family, None)[0] == "thumb"
    layout = import_module(f"{kernels.__name__}.{family}")
    assert layout.trial(kernels.choose(family, "plain")[1]) == layout.ANSWER


@pytest.mark.parametrize(
    ("family", "right", "wrong"),
    [
        ("dense", "lsr(r6, r4, 24)", "lsr(r6, r4, 23)"),
        ("lstm", "asr(r3, r3, 14)", "asr(r3, r3, 13)"),
        ("softmax", "lsr(r2, r2, 12)", "lsr(r2, r2, 11)"),
        ("window", "ble(smaller)", "bge(smaller)"),
        ("elementwise", "asr(r4, r6)", "lsr(r4, r6)"),
        ("table", "bgt(larger)", "bge(larger)"),
    ],
)
def test_wrong_code_fails_the_known_answer_test(core, family, right, wrong):
    source = (KERNELS / f"thumb_{family}.py").read_text()
    assert right in source
    full_name = f"{kernels.__name__}.thumb_{family}"
    sys.modules[full_name] = core.load(source.replace(right, wrong), full_name)
    assert kernels.choose(family, None)[0] == "plain"


@pytest.mark.parametrize("family", FAMILIES)
def test_every_cortex_m_gets_the_code_that_is_tested_here(family):
    source = (KERNELS / f"thumb_{family}.py").read_text()
    builds = [mpy.compile_source(source, "k", mpy.Abi(arch)) for arch in ("armv6m", "armv7emsp")]
    builds.append(mpy.compile_source(source, "k", release="1.23.0"))
    assert len({tuple(assembly_functions(build)) for build in builds}) == 1


@pytest.mark.parametrize("family", FAMILIES)
def test_every_copy_of_a_slot_agrees_with_the_layout(family):
    """`const` is inlined only within a module, so viper repeats the slots that it uses."""
    layout = vars(import_module(f"{kernels.__name__}.{family}"))
    wanted = {}
    for name in sorted((name for name in layout if name.endswith("FIELDS")), key=len, reverse=True):
        wanted |= {field.upper(): words.start for field, words in slots(layout[name]).items()}
    sources = "".join(path.read_text() for path in KERNELS.glob(f"*{family}.py"))
    found = re.findall(r"^_(\w+) = const\((\d+)\)", sources, re.MULTILINE)
    copies = [(name, int(value)) for name, value in found if name in wanted]
    assert copies and copies == [(name, wanted[name]) for name, _ in copies]
