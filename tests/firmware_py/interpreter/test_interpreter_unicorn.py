"""The Thumb kernels on a second emulator, since rp2040py sets some flags unlike a real core."""

import sys
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from support.interpreter_cases import LAYERS, needs_tflm, outputs, random_net, seeds
from support.tflite_models import input_rows
from thumb.mpy_reader import assembly_functions
from unicorn import UC_ARCH_ARM, UC_MODE_MCLASS, UC_MODE_THUMB, Uc, arm_const

from reachbelt.firmware_py import interpreter
from reachbelt.quantize import tflm
from reachbelt.toolchain import mpy
from reachbelt.toolchain.sources import FIRMWARE

pytestmark = needs_tflm

RETURN, CODE, SLOT = 0x100, 0x200, 0x10000


def call(core, *buffers):
    """Each buffer has a slot of memory to itself, and the stack lies below the first."""
    views = [memoryview(buffer).cast("B") for buffer in buffers]
    for number, view in enumerate(views):
        core.mem_write(SLOT * (number + 1), view.tobytes())
        core.reg_write(arm_const.UC_ARM_REG_R0 + number, SLOT * (number + 1))
    core.reg_write(arm_const.UC_ARM_REG_SP, SLOT)
    core.reg_write(arm_const.UC_ARM_REG_LR, RETURN | 1)
    core.emu_start(CODE | 1, RETURN)
    for number, view in enumerate(views):
        view[:] = core.mem_read(SLOT * (number + 1), len(view))


@pytest.fixture(autouse=True)
def thumb_on_unicorn(monkeypatch):
    for name in ("thumb", "thumb_softmax"):
        source = (FIRMWARE / "interpreter" / f"{name}.py").read_text()
        core = Uc(UC_ARCH_ARM, UC_MODE_THUMB | UC_MODE_MCLASS)
        core.mem_map(0, 5 * SLOT)
        core.mem_write(CODE, assembly_functions(mpy.compile_source(source, name))[0].code)
        kernel = partial(call, core)
        module = SimpleNamespace(lstm=kernel, dense=kernel, softmax=kernel)
        monkeypatch.setitem(sys.modules, f"{interpreter.__name__}.{name}", module)


@pytest.mark.parametrize("layer", LAYERS)
@given(seed=seeds)
def test_a_layer_of_any_size_and_scale(layer, seed):
    net = random_net(layer, seed)
    model, rows = net.bytes(), net.rows(12)
    assert outputs(model, rows, "thumb") == tflm.run(model, rows).tolist()


def test_the_default_model(bundle_v1):
    model = (bundle_v1 / "model.tflite").read_bytes()
    rows = input_rows(np.random.default_rng(0), 300, 22 * 18)
    assert outputs(model, rows, "thumb") == tflm.run(model, rows).tolist()
