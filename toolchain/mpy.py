"""Compile the firmware with mpy-cross, for one board's architecture and .mpy version."""

import os
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import mpy_cross

from ..common.errors import InputError
from .sources import FIRMWARE

# In the order of their numbers in `sys.implementation._mpy`; "" is a port with no native code.
ARCHITECTURES = (
    *("", "x86", "x64", "armv6", "armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp"),
    *("xtensa", "xtensawin", "rv32imc", "rv64imc"),
)
THUMB = ("armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp")

# MicroPython has written this version since 1.23, the oldest release that the firmware supports.
VERSION = (6, 3)


class CompileError(Exception):
    """mpy-cross refused a source file. The message is its own."""


@dataclass(frozen=True)
class Abi:
    """What a board's .mpy files must be."""

    arch: str
    version: tuple[int, int] = VERSION

    @classmethod
    def from_mpy(cls, value: int) -> "Abi":
        """Decode a board's `sys.implementation._mpy`."""
        index = value >> 10 & 0x3F
        # Bytecode runs anywhere, so an architecture that we do not know still gets plain kernels.
        arch = ARCHITECTURES[index] if index < len(ARCHITECTURES) else ""
        return cls(arch, (value & 0xFF, value >> 8 & 3))


PICO = Abi("armv6m")


def compiler(release: str | None = None) -> Path:
    """The newest mpy-cross, or one of those that its package keeps, such as "1.23.0"."""
    # The package chooses through a global, and only then makes that program executable.
    newest = mpy_cross.mpy_cross
    try:
        if release:
            mpy_cross.set_version(release, None)
        if not os.access(mpy_cross.mpy_cross, os.X_OK):
            mpy_cross.fix_perms()
        return Path(mpy_cross.mpy_cross)
    finally:
        mpy_cross.mpy_cross = newest


def compile_source(source: str, name: str, abi: Abi = PICO, release: str | None = None) -> bytes:
    """One module as .mpy. `name` is what its tracebacks will call it."""
    if abi.version != VERSION:
        raise InputError(
            f"the board runs .mpy version {abi.version[0]}.{abi.version[1]} and the firmware "
            f"compiles to {VERSION[0]}.{VERSION[1]}; install a MicroPython 1.x from 1.23 on"
        )
    return _compile(source, name, abi.arch, release)


@cache
def _compile(source: str, name: str, arch: str, release: str | None) -> bytes:
    with tempfile.TemporaryDirectory(prefix="reachbelt-") as temporary:
        given, made = Path(temporary, "in.py"), Path(temporary, "out.mpy")
        given.write_text(source, encoding="utf-8")
        options = [f"-march={arch}"] if arch else []
        done = subprocess.run(
            [compiler(release), *options, "-s", name, "-o", made, given],
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise CompileError(f"{name}: {(done.stderr or done.stdout).strip()}")
        return made.read_bytes()


def suits(source: Path, arch: str) -> bool:
    """Whether an architecture can run a module; the firmware falls back where one is absent."""
    if source.name.startswith("thumb"):
        return arch in THUMB
    return bool(arch) or not source.name.startswith("viper")


def compile_firmware(abi: Abi = PICO, release: str | None = None) -> dict[str, bytes]:
    """Every module that suits the board, by path: "firmware_py/scoring/scorer.mpy" and so on."""
    compiled = {}
    for source in sorted(FIRMWARE.rglob("*.py")):
        if suits(source, abi.arch):
            path = source.relative_to(FIRMWARE.parent)
            # The board keeps a module's name anyway, so tracebacks that use it cost no more heap.
            name = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
            text = source.read_text(encoding="utf-8")
            compiled[path.with_suffix(".mpy").as_posix()] = compile_source(text, name, abi, release)
    return compiled
