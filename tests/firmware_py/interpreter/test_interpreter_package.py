"""The interpreter alone in somebody's own project: package.json and the example."""

import ast
import json
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from support.interpreter_cases import needs_tflm
from support.marks import needs_unix
from support.tflite_models import recurrent_chain

from reachbelt.host_sim.targets.pico import Machine
from reachbelt.host_sim.targets.serve import ServedBoard
from reachbelt.quantize import tflm

ROOT = Path(__file__).resolve().parents[3]
PACKAGE = json.loads((ROOT / "package.json").read_text())
EXAMPLE = ROOT / "examples" / "interpreter_alone.py"
MODEL = recurrent_chain().bytes()


def assert_right(printed, kernels):
    chosen, values = printed.strip().splitlines()[-1].split(" ", 1)
    # The example feeds 1.5 to an input of scale 0.03 and zero point -9; softmax counts 256ths.
    expected = (tflm.run(MODEL, np.full((1, 15), 41))[0].astype(int) + 128) / 256
    assert (chosen, ast.literal_eval(values)) == (kernels, pytest.approx(expected, abs=1e-6))


def test_the_package_lists_every_file_of_the_interpreter():
    files = {
        path.relative_to(ROOT).as_posix() for path in ROOT.glob("firmware_py/interpreter/**/*.py")
    }
    assert {source for _, source in PACKAGE["urls"]} == files
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert PACKAGE["version"] == project["version"]


def test_the_manual_shows_the_example_whole():
    assert len(EXAMPLE.read_text().splitlines()) <= 10
    assert EXAMPLE.read_text() in (ROOT / "docs" / "interpreter.md").read_text()


@needs_tflm
@needs_unix
def test_mip_installs_it_and_the_example_runs(tmp_path):
    (tmp_path / "model.tflite").write_bytes(MODEL)
    with ServedBoard(tmp_path, boot="import sys; sys.path.append('./lib')") as board:
        command = [sys.executable, "-m", "mpremote", "connect", board.port]
        command += ["mip", "install", "package.json", "+", "run", EXAMPLE]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    assert_right(done.stdout, "viper")


@needs_tflm
def test_a_pico_compiles_the_source_itself_and_gets_thumb(uf2):
    files = {f"lib/{name}": (ROOT / source).read_bytes() for name, source in PACKAGE["urls"]}
    pico = Machine(uf2, {**files, "model.tflite": MODEL})
    assert_right(pico.execute(EXAMPLE.read_text()), "thumb")
