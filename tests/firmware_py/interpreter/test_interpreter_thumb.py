"""What mpy-cross makes of the Thumb kernels, run on the emulator's bare core against plain."""

import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from support.interpreter_cases import LAYERS, outputs, random_net, seeds
from support.tflite_models import Net, every_operator, input_rows
from thumb.bare_core import BareCore
from thumb.mpy_reader import assembly_functions

from reachbelt.firmware_py import interpreter
from reachbelt.firmware_py.interpreter import Interpreter, selection
from reachbelt.toolchain import mpy

ROOT = Path(__file__).resolve().parents[3]
MODULES = ("thumb", "thumb_softmax")


def standing_in(core):
    return core.standing_in(*(f"interpreter.{name}" for name in MODULES))


def assert_equals_plain(core, model, rows):
    core.forget()
    assert outputs(model, rows, "thumb") == outputs(model, rows, "plain")


@pytest.fixture
def core(monkeypatch):
    monkeypatch.setattr(selection, "_chosen", {})
    core = BareCore(strict=False)
    with standing_in(core):
        yield core


@pytest.fixture
def strict_core():
    core = BareCore(strict=True)
    with standing_in(core):
        yield core


@pytest.mark.parametrize("layer", LAYERS)
@settings(max_examples=120)
@given(seed=seeds)
def test_a_layer_of_any_size_and_scale(core, layer, seed):
    net = random_net(layer, seed)
    assert_equals_plain(core, net.bytes(), net.rows(5))


@pytest.mark.parametrize("layer", LAYERS)
@settings(max_examples=15)
@given(seed=seeds)
def test_every_access_is_aligned_and_in_bounds(strict_core, layer, seed):
    net = random_net(layer, seed)
    assert_equals_plain(strict_core, net.bytes(), net.rows(1))


def test_a_chain_whose_slices_start_at_odd_addresses(strict_core):
    net = every_operator()
    assert_equals_plain(strict_core, net.bytes(), net.rows(3))


def test_sums_beyond_24_bits_do_not_leak_between_rows(core):
    net = Net((1, 3001), zero=127, extreme=True).dense(7, gain=0.002)
    assert_equals_plain(core, net.bytes(), net.rows(5))


def test_the_widest_softmax(core):
    net = Net((1, 4095)).softmax()
    assert_equals_plain(core, net.bytes(), net.rows(4))


def test_the_default_model_stays_within_its_cycle_budget(core, bundle_v1):
    model = (bundle_v1 / "model.tflite").read_bytes()
    rows = input_rows(np.random.default_rng(0), 3, 22 * 18)
    assert_equals_plain(core, model, rows)
    assert 208_384 < core.cycles / len(rows) < 1_800_000


def test_they_pass_the_known_answer_test_and_are_chosen(core):
    assert Interpreter(every_operator().bytes()).kernels == "thumb"
    assert selection.choose(None, "_softmax")[0] == "thumb"


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("thumb", "lsr(r6, r4, 24)", "lsr(r6, r4, 23)"),
        ("thumb", "asr(r3, r3, 14)", "asr(r3, r3, 13)"),
        ("thumb_softmax", "lsr(r2, r2, 12)", "lsr(r2, r2, 11)"),
    ],
)
def test_wrong_code_fails_the_known_answer_test(core, name, right, wrong):
    source = (ROOT / "firmware_py/interpreter" / f"{name}.py").read_text()
    assert right in source
    full_name = f"{interpreter.__name__}.{name}"
    sys.modules[full_name] = core.load(source.replace(right, wrong), full_name)
    assert selection.choose(None, name.removeprefix("thumb"))[0] == "plain"


@pytest.mark.parametrize("name", MODULES)
def test_every_cortex_m_gets_the_code_that_is_tested_here(name):
    source = (ROOT / "firmware_py/interpreter" / f"{name}.py").read_text()
    builds = [mpy.compile_source(source, name, mpy.Abi(arch)) for arch in ("armv6m", "armv7emsp")]
    builds.append(mpy.compile_source(source, name, release="1.23.0"))
    assert len({assembly_functions(build)[0].code for build in builds}) == 1
