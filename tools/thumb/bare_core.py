"""Run what mpy-cross makes of `asm_thumb` functions on an emulated Cortex-M0+, with no firmware.

    core = BareCore()
    kernels = core.load(source)       # the module, run by CPython, its assembly run by the core
    kernels.add(array("h", [1, 2]), 2)
    core.cycles

`with core.standing_in("scoring.thumb"):` makes the firmware's own imports find such a module.
A buffer keeps one address from when the core first meets it, as an argument or through
`uctypes.addressof`, until `forget()`; so a buffer may hold pointers to others.
"""

import ast
import builtins
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np
from rp2040py.execute_batch import execute_batch
from rp2040py.rp2040 import RP2040
from rp2040py.simulator import Simulator

from reachbelt import firmware_py
from reachbelt.toolchain import mpy
from reachbelt.toolchain.sources import FIRMWARE
from thumb.mpy_reader import Assembly, assembly_functions

_RAM = 0x20000000
_RAM_BYTES = 264 * 1024
# Offsets in RAM: the return address, code, the stack (MicroPython's is 8 KB in all), buffers.
_CODE, _STACK, _BUFFERS = 16, 0x8000, 0x8800
_BREAKPOINT = b"\x00\xbe"
_READABLE, _WRITABLE = 1, 2
_GAP = 64
_PAINT = 0xA5
_CALLEE_SAVED = range(4, 12)


class CoreFault(Exception):
    """The code did something that would crash a board or corrupt its heap."""


def _checked(name: str, size: int, needed: int) -> Callable[..., Any]:
    unchecked = getattr(RP2040, name)

    def access(self: "_GuardedChip", address: int, *value: int) -> Any:
        if not self.rights:  # Still being built, and reading its reset vector.
            return unchecked(self, address, *value)
        offset = (address & 0xFFFFFFFF) - _RAM
        if offset & size - 1:
            raise CoreFault(f"unaligned {name} at {address:#x}")
        if not 0 <= offset < _RAM_BYTES or self.rights[offset + size - 1] < needed:
            raise CoreFault(f"{name} out of bounds at {address:#x}")
        return unchecked(self, address, *value)

    return access


class _GuardedChip(RP2040):
    """Checks each access. The emulator allows unaligned ones, on which a real core faults."""

    rights = bytearray()
    read_uint8 = _checked("read_uint8", 1, _READABLE)
    read_uint16 = _checked("read_uint16", 2, _READABLE)
    read_uint32 = _checked("read_uint32", 4, _READABLE)
    write_uint8 = _checked("write_uint8", 1, _WRITABLE)
    write_uint16 = _checked("write_uint16", 2, _WRITABLE)
    write_uint32 = _checked("write_uint32", 4, _WRITABLE)


class _RaisingLogger:
    """Makes a fault of an unknown instruction or address, which the emulator would only log."""

    def warning(self, component_name: str, message: str) -> None:
        raise CoreFault(message)

    debug = info = error = warning


class BareCore:
    """An emulated core that runs assembly functions and counts their cycles.

    With `strict`, every load and store is checked for its bounds and alignment.
    Without, code runs some 30 times faster, and only stray writes are found, after each call.
    Either way a call must restore r4 to r11 and sp, and return within `limit_cycles`.
    """

    def __init__(self, strict: bool = True, limit_cycles: int = 100_000_000):
        self.cycles = 0  # Spent by all calls so far; the caller may zero it.
        self._limit_cycles = limit_cycles
        self._rights = bytearray(_RAM_BYTES)
        self._chip = _GuardedChip() if strict else RP2040()
        if isinstance(self._chip, _GuardedChip):
            self._chip.rights = self._rights
        self._chip.logger = _RaisingLogger()
        # The emulator polls the PIO blocks and looks these methods up at every instruction.
        # With no blocks, and the methods bound once, it runs three times as fast.
        self._chip.pio = []
        for name in ("read_uint8", "read_uint16", "read_uint32", "write_uint32"):
            setattr(self._chip, name, getattr(self._chip, name))
        self._simulator = Simulator(rp2040=self._chip)
        self._ram = np.frombuffer(self._chip.sram, np.uint8)
        self._ram[:] = _PAINT
        self._place(0, _BREAKPOINT * 2, _READABLE)
        self._place(_STACK, bytes(_BUFFERS - _STACK), _WRITABLE)
        self._code_end = _CODE
        self._buffers: dict[int, tuple[int, np.ndarray]] = {}
        self.forget()

    def forget(self) -> None:
        """Let go of all buffers, to make room. Their addresses are then no longer valid."""
        self._buffers.clear()
        self._place(_BUFFERS, bytes([_PAINT]) * (_RAM_BYTES - _BUFFERS), 0)
        self._free = _BUFFERS + _GAP

    def _place(self, offset: int, content: bytes, rights: int) -> None:
        self._ram[offset : offset + len(content)] = np.frombuffer(content, np.uint8)
        self._rights[offset : offset + len(content)] = bytes([rights]) * len(content)

    def addressof(self, buffer: Any) -> int:
        """Where the core sees a buffer. A memoryview lies inside the object that it views."""
        view = memoryview(buffer)
        if id(view.obj) not in self._buffers:
            whole = np.frombuffer(memoryview(view.obj), np.uint8)
            if self._free + len(whole) + _GAP > _RAM_BYTES:
                raise MemoryError("the core's RAM is full; call forget() between cases")
            self._buffers[id(view.obj)] = self._free, whole
            self._place(self._free, whole.tobytes(), _READABLE if view.readonly else _WRITABLE)
            # MicroPython's heap hands out blocks of 16 bytes.
            self._free += len(whole) + _GAP + 15 & ~15
        offset, whole = self._buffers[id(view.obj)]
        inside = np.frombuffer(view, np.uint8).ctypes.data - whole.ctypes.data if len(view) else 0
        return _RAM + offset + inside

    def load(self, source: str, name: str = "assembly") -> Any:
        """Run a module's source under CPython, with its `asm_thumb` functions on this core."""
        found = assembly_functions(mpy.compile_source(source, name))
        lines = sorted(
            decorator.lineno
            for node in ast.walk(ast.parse(source))
            for decorator in getattr(node, "decorator_list", ())
            if ast.unparse(decorator) == "micropython.asm_thumb"
        )
        by_line = dict(zip(lines, found, strict=True))

        def asm_thumb(function: Any) -> Callable[..., int]:
            assembly = by_line[function.__code__.co_firstlineno]
            start, self._code_end = self._code_end, self._code_end + len(assembly.code) + 15 & ~15
            if self._code_end > _STACK - _GAP:
                raise MemoryError("the core has no room for more code; make a new one")
            self._place(start, assembly.code, _READABLE)
            return partial(self._call, function.__name__, start, assembly)

        micropython = SimpleNamespace(asm_thumb=asm_thumb, const=lambda value: value)
        stand_ins = {
            "micropython": micropython,
            "uctypes": SimpleNamespace(addressof=self.addressof),
        }

        def import_(name: str, *arguments: Any) -> Any:
            return stand_ins.get(name) or builtins.__import__(name, *arguments)

        module = ModuleType(name)
        module.__package__ = name.rpartition(".")[0]
        vars(module).update(micropython=micropython, const=micropython.const, uint=int)
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": import_}
        exec(compile(source, name, "exec"), vars(module))
        return module

    @contextmanager
    def standing_in(self, *names: str) -> Iterator[None]:
        """Make firmware modules, named like "scoring.thumb", importable and run on this core.

        List a module after those that it imports.
        """
        full_names = [f"{firmware_py.__name__}.{name}" for name in names]
        try:
            for name, full_name in zip(names, full_names, strict=True):
                source = FIRMWARE.joinpath(*name.split(".")).with_suffix(".py").read_text()
                import_module(full_name.rpartition(".")[0])
                sys.modules[full_name] = self.load(source, full_name)
            yield
        finally:
            for full_name in full_names:
                sys.modules.pop(full_name, None)

    def _call(self, name: str, start: int, assembly: Assembly, *arguments: Any) -> int:
        if len(arguments) != assembly.arguments:
            raise TypeError(f"{name} takes {assembly.arguments} arguments")
        words = [a or 0 if isinstance(a, int | None) else self.addressof(a) for a in arguments]
        for offset, whole in self._buffers.values():
            self._ram[offset : offset + len(whole)] = whole
        before = self._ram.copy()
        core = self._chip.core
        # Rubbish in the other registers shows up code that counts on their being zero.
        registers = [*words, *(0xDEAD0001 + 0x1110 * n for n in range(len(words), 13))]
        registers += [_RAM + _BUFFERS, _RAM | 1, _RAM + start]
        for number, value in enumerate(registers):
            core.registers[number] = value & 0xFFFFFFFF
        try:
            self._run()
            if any(core.registers[n] != registers[n] for n in (*_CALLEE_SAVED, 13)):
                raise CoreFault("r4 to r11 and sp were not restored")
            rights = np.frombuffer(self._rights, np.uint8)
            for offset in np.flatnonzero((before != self._ram) & (rights != _WRITABLE))[:1]:
                raise CoreFault(f"write out of bounds at {_RAM + offset:#x}")
        except CoreFault as fault:
            raise CoreFault(f"{name}+{core.pc - _RAM - start:#x}: {fault}") from None
        for offset, whole in self._buffers.values():
            if whole.flags.writeable:
                whole[:] = self._ram[offset : offset + len(whole)]
        result = int(core.registers[0])
        return result if assembly.returns_unsigned else (result ^ 1 << 31) - (1 << 31)

    def _run(self) -> None:
        core = self._chip.core
        first = core.cycles
        self._simulator.stopped = False
        while not self._simulator.stopped:
            execute_batch(self._simulator, 1)
            if core.waiting or core.cycles - first > self._limit_cycles:
                core.waiting = False
                raise CoreFault(f"no return within {self._limit_cycles:,} cycles")
        if core.pc != _RAM + len(_BREAKPOINT):
            raise CoreFault("stopped at a breakpoint or an undefined instruction")
        self.cycles += core.cycles - first - 1  # The breakpoint that ends a call takes one.
