from array import array

import pytest
from thumb.bare_core import BareCore, CoreFault

SOURCE = """
import micropython
from uctypes import addressof

NAMES = ("a", b"b", 1.5, 1 << 70, None)

def pointer_to(buffer):
    return addressof(buffer)

@micropython.asm_thumb
def store(r0, r1, r2):
    add(r0, r0, r1)
    strh(r2, [r0, 0])

@micropython.asm_thumb
def load(r0, r1):
    add(r0, r0, r1)
    ldr(r0, [r0, 0])

@micropython.asm_thumb
def count_down(r0):
    label(again)
    sub(r0, 1)
    bne(again)

@micropython.asm_thumb
def unsigned(r0) -> uint:
    nop()

@micropython.asm_thumb
def spoil_r8(r0):
    data(2, 0x4680)

@micropython.asm_thumb
def wide_instruction(r0):
    data(2, 0xFB00, 0xF000)
"""


@pytest.fixture(params=[True, False], ids=["strict", "fast"])
def core(request):
    return BareCore(strict=request.param, limit_cycles=10_000)


def test_buffers_views_and_pointers_reach_the_code(core):
    code, values = core.load(SOURCE), array("h", [1, 2, -1, -1])
    code.store(memoryview(values)[1:], 0, -7)
    assert list(values) == [1, -7, -1, -1]
    values[2] = -2
    assert code.load(code.pointer_to(values), 4) == -2
    assert code.unsigned(-1) == 0xFFFFFFFF


def test_cycles_follow_the_cortex_m0_plus_timings(core):
    code, spent = core.load(SOURCE), []
    for turns in (1, 101):
        core.cycles = 0
        code.count_down(turns)
        spent.append(core.cycles)
    assert spent[1] - spent[0] == 100 * (1 + 2)


@pytest.mark.parametrize("offset", [-2, 8])
def test_a_write_beside_a_buffer_is_a_fault(core, offset):
    with pytest.raises(CoreFault, match="store.*out of bounds"):
        core.load(SOURCE).store(bytearray(8), offset, 1)


def test_a_write_to_constant_bytes_is_a_fault(core):
    with pytest.raises(CoreFault, match="out of bounds"):
        core.load(SOURCE).store(bytes(8), 0, 1)


@pytest.mark.parametrize(("offset", "fault"), [(2, "unaligned"), (8, "out of bounds")])
def test_strict_checks_loads_too(offset, fault):
    with pytest.raises(CoreFault, match=fault):
        BareCore().load(SOURCE).load(bytearray(8), offset)


def test_broken_calling_convention_and_endless_loops_are_faults(core):
    code = core.load(SOURCE)
    with pytest.raises(CoreFault, match="not restored"):
        code.spoil_r8(1)
    with pytest.raises(CoreFault, match="no return"):
        code.count_down(0)


def test_an_instruction_that_the_m0_lacks_is_a_fault(core):
    with pytest.raises(CoreFault, match="not implemented"):
        core.load(SOURCE).wide_instruction(1)
