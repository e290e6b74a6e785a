import subprocess

import pytest

from reachbelt.common.errors import InputError
from reachbelt.toolchain import mpy
from reachbelt.toolchain.sources import FIRMWARE


@pytest.mark.parametrize(
    ("arch", "release"),
    [(arch, None) for arch in ("armv6m", "armv7emsp", "xtensawin", "rv32imc", "")]
    + [(arch, "1.23.0") for arch in ("armv6m", "armv7emsp", "xtensawin")],
)
def test_the_firmware_compiles(arch, release):
    said = subprocess.run([mpy.compiler(release), "--version"], capture_output=True, text=True)
    assert ("v1.23.0" in said.stdout) == bool(release)
    compiled = mpy.compile_firmware(mpy.Abi(arch), release)
    assert "firmware_py/scoring/plain.mpy" in compiled
    assert ("firmware_py/scoring/thumb.mpy" in compiled) == arch.startswith("arm")
    assert ("firmware_py/scoring/viper.mpy" in compiled) == bool(arch)
    for content in compiled.values():
        native = (content[2] & 3, mpy.ARCHITECTURES[content[2] >> 2])
        assert content[:2] == b"M\x06" and native in ((0, ""), (3, ""), (3, arch))
    if arch == "armv6m":
        assert len(compiled) == len(list(FIRMWARE.rglob("*.py")))


def test_a_board_says_what_it_needs():
    assert mpy.Abi.from_mpy(4870) == mpy.PICO  # What a Pico running 1.25 answers.
    assert mpy.Abi.from_mpy(6 | 3 << 8 | 11 << 10 | 1 << 16) == mpy.Abi("rv32imc")
    with pytest.raises(InputError, match=r"version 6\.2.*1\.23"):
        mpy.compile_firmware(mpy.Abi.from_mpy(6 | 2 << 8 | 4 << 10))


def test_a_source_that_mpy_cross_refuses_is_named():
    with pytest.raises(mpy.CompileError, match="(?s)odd.py.*SyntaxError"):
        mpy.compile_source("def (", "odd.py")
