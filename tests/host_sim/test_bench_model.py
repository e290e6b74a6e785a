"""`reachbelt bench MODEL.tflite`. The Unix port stands in for the slow emulator where it can."""

import pytest
from support.marks import needs_unix
from support.tflite_models import Net, branching_chain

from reachbelt.host_sim.targets import pico
from reachbelt.host_sim.targets.unix import UnixTarget


@pytest.fixture
def model(tmp_path):
    (tmp_path / "m.tflite").write_bytes(branching_chain().bytes())
    return tmp_path / "m.tflite"


def stand_in(monkeypatch, before="", heap_bytes=1 << 20):
    class Target(UnixTarget):
        def run(self, script, files):
            return super().run(before + script, files)

    monkeypatch.setattr(pico, "PicoTarget", lambda _: Target(heap_bytes))


@needs_unix
def test_every_operator_has_a_line(cli, model, monkeypatch):
    stand_in(monkeypatch)
    run = cli("bench", model, "--kernels", "viper", "--json")
    assert (run.code, run.json["bit_exact"], run.json["allocates"]) == (0, True, False)
    assert [layer["operator"] for layer in run.json["layers"][:2]] == ["QUANTIZE", "CONV_2D"]
    assert run.json["model_cycles"] > 0 and run.json["heap_bytes"] > 3000


SPOILED = """
from firmware_py.interpreter import Interpreter
right = Interpreter.invoke
def invoke(self):
    right(self)
    %s
Interpreter.invoke = invoke
"""


@needs_unix
@pytest.mark.parametrize(
    ("line", "fault"), [("self.output[0] = 9", "differs"), ("[1]", "allocate")]
)
def test_a_fault_fails_it(cli, model, monkeypatch, line, fault):
    stand_in(monkeypatch, SPOILED % line)
    run = cli("bench", model, "--kernels", "viper")
    assert run.code == 1 and fault in run.err and "MAX_POOL_2D" in run.out


@needs_unix
def test_a_model_that_is_missing_or_too_large_gets_one_line(cli, model, monkeypatch):
    stand_in(monkeypatch, heap_bytes=300_000)
    model.write_bytes(Net((1, 1000)).dense(300).bytes())
    for path, reason in ((model, "too large"), (model.with_stem("lost"), "cannot be read")):
        run = cli("bench", path, "--kernels", "viper", "--json")
        assert (run.code, run.out) == (2, "") and reason in run.err.splitlines()[-1]


def test_the_benchmark_model_is_within_its_budgets_on_the_pico(cli, real_data, uf2):
    """Emulated cycles repeat exactly, so this is no test of this computer's speed."""
    path = real_data / "models" / "conv1d-benchmark.tflite"
    found = cli("bench", path, "--uf2", uf2, "--json").json
    assert found["passed"] and found["kernels"] == "thumb"
    assert sum(layer["cycles"] for layer in found["layers"]) == pytest.approx(
        found["model_cycles"], rel=0.03
    )
    assert 140_288 < found["model_cycles"] <= 1_100_000 and 25_000 < found["heap_bytes"] <= 64_000
