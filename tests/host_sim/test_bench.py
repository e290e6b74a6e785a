import pytest
from support.marks import needs_unix

from reachbelt.common.errors import InputError
from reachbelt.host_sim import bench
from reachbelt.host_sim.targets import pico, unix
from reachbelt.host_sim.targets.target import BoardError
from reachbelt.quantize.bundle import load_bundle


class UnixAsPico(unix.UnixTarget):
    """Runs the same probe in CI. Its times mean nothing. `first` runs before the probe."""

    micropython = "1.x"
    firmware = {"firmware_py/scoring/a.mpy": b"12345", "firmware_py/belt/b.mpy": b"123"}
    first = ""

    def __init__(self, uf2=None):
        super().__init__()

    def run(self, script, files):
        return super().run(f"{self.first}\n{script}", files)


@pytest.fixture
def on_unix(monkeypatch):
    monkeypatch.setattr(pico, "PicoTarget", UnixAsPico)


@needs_unix
def test_each_set_is_measured_and_the_fastest_leads(cli, bundle_v1, on_unix):
    run = cli("bench", bundle_v1, "--kernels", "plain,viper", "--json")
    viper, plain = run.json["kernel_sets"].values()
    assert run.code == 0 and run.json["kernels"] == "viper" and run.json["passed"]
    assert run.json["lstm_cycles"] == viper["stage_cycles"]["lstm"] > 0
    assert run.json["score_ms"] * 125_000 == pytest.approx(viper["score_cycles"])
    assert run.json["scorer_heap_bytes"] > 9472  # The LSTM's weights alone.
    assert run.json["direction_heap_bytes"] > 1000
    assert (viper["allocates"], plain["allocates"]) == (False, True)
    assert viper["bit_exact"] and plain["bit_exact"]
    belt_bytes = sum(map(len, load_bundle(bundle_v1).belt_files().values()))
    assert run.json["flash_bytes"] == {"code": 5, "bundle": belt_bytes}


@needs_unix
@pytest.mark.parametrize(
    ("sabotage", "fault"),
    [
        ("real(self, total, count, direction) + 50", "differs"),
        ("[real(self, total, count, direction)][0]", "allocate"),
    ],
)
def test_a_wrong_or_allocating_scorer_fails(cli, bundle_v1, on_unix, monkeypatch, sabotage, fault):
    first = "from firmware_py.scoring.reference import Reference\nreal = Reference.level\n"
    first += f"Reference.level = lambda self, total, count, direction: {sabotage}"
    monkeypatch.setattr(UnixAsPico, "first", first)
    run = cli("bench", bundle_v1, "--kernels", "viper")
    assert run.code == 1 and fault in run.err.splitlines()[-1]
    assert "lstm, cycles" in run.out and "flash wait states" in run.out


@needs_unix
def test_learning_and_scoring_with_the_default_model_allocate_nothing(cli, bundle_v2, on_unix):
    found = cli("bench", bundle_v2, "--kernels", "viper", "--json").json
    assert found["passed"] and found["kernel_sets"]["viper"]["stage_cycles"]["movement"] > 0


def test_a_bundle_too_large_for_the_heap_gets_one_line(bundle_v1):
    class Full:
        def run(self, script, files):
            raise BoardError("Traceback\nMemoryError: memory allocation failed")

    with pytest.raises(InputError, match=r"^.*\(MemoryError.*fewer channels.*$"):
        bench.bench(load_bundle(bundle_v1), Full(), ["thumb"])


def test_unusable_input_gets_one_line(cli, bundle_v1, tmp_path):
    missing = ("--uf2", tmp_path / "none.uf2", "--json")
    for arguments, cause in (
        ([bundle_v1], "none.uf2: the Pico image cannot be read"),
        ([tmp_path], "has no bundle.json"),
        ([bundle_v1, "--kernels", "turbo"], "no set 'turbo'"),
    ):
        run = cli("bench", *arguments, *missing)
        assert (run.code, run.out, run.err.count("\n")) == (2, "", 1) and cause in run.err


def test_the_default_model_is_within_its_budgets_on_the_pico(cli, bundle_v2, uf2):
    """Emulated cycles repeat exactly, so this is no test of this computer's speed."""
    found = cli("bench", bundle_v2, "--kernels", "thumb", "--uf2", uf2, "--json").json
    assert found["passed"] and not found["allocates"]
    # No multiply-add can take less than a cycle, and the model has 273,152.
    assert 273_152 < found["lstm_cycles"] <= 1_800_000
    assert found["score_ms"] + found["direction_cycles"] / 125_000 <= 50
    # The rest of the belt needs the other half of its 150 KB.
    assert found["scorer_heap_bytes"] + found["direction_heap_bytes"] <= 75 * 1024
