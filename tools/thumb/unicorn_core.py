"""Run the interpreter's Thumb kernels on Unicorn: far faster than the bare core, with no cycles.

It is also a second opinion, since rp2040py sets some flags unlike a real core.
"""

import ast
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
from unicorn import UC_ARCH_ARM, UC_MODE_MCLASS, UC_MODE_THUMB, Uc, arm_const

from reachbelt import firmware_py
from reachbelt.toolchain import mpy
from reachbelt.toolchain.sources import FIRMWARE
from thumb.mpy_reader import assembly_functions

_RETURN, _CODE, _STACK, _SLOT = 0x100, 0x200, 0x20000, 0x400000


def _call(core: Uc, start: int, *buffers: Any) -> None:
    """Run a kernel. Each buffer's whole owner is copied in and out, so that views can overlap."""
    placed: dict[int, tuple[int, np.ndarray]] = {}
    for number, buffer in enumerate(buffers):
        address = 0
        if buffer is not None:
            view = memoryview(buffer)
            whole = np.frombuffer(view.obj, np.uint8)
            base, _ = placed.setdefault(id(view.obj), (_SLOT * (number + 1), whole))
            core.mem_write(base, whole.tobytes())
            address = base + np.frombuffer(view, np.uint8).ctypes.data - whole.ctypes.data
        core.reg_write(arm_const.UC_ARM_REG_R0 + number, address)
    core.reg_write(arm_const.UC_ARM_REG_SP, _STACK)
    core.reg_write(arm_const.UC_ARM_REG_LR, _RETURN | 1)
    core.emu_start(start | 1, _RETURN)
    for base, whole in placed.values():
        if whole.flags.writeable:
            whole[:] = np.frombuffer(core.mem_read(base, len(whole)), np.uint8)


@contextmanager
def standing_in(*names: str) -> Iterator[None]:
    """As `BareCore.standing_in`, for modules whose functions take only buffers."""
    core = Uc(UC_ARCH_ARM, UC_MODE_THUMB | UC_MODE_MCLASS)
    core.mem_map(0, 5 * _SLOT)
    start, modules = _CODE, {}
    for name in names:
        source = FIRMWARE.joinpath(*name.split(".")).with_suffix(".py").read_text()
        defined = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
        module = modules[f"{firmware_py.__name__}.{name}"] = ModuleType(name)
        compiled = assembly_functions(mpy.compile_source(source, name))
        for node, assembly in zip(defined, compiled, strict=True):
            core.mem_write(start, assembly.code)
            setattr(module, node.name, partial(_call, core, start))
            start += len(assembly.code) + 15 & ~15
    sys.modules.update(modules)
    try:
        yield
    finally:
        for name in modules:
            sys.modules.pop(name, None)
