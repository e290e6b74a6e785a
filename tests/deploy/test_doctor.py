"""`doctor` through real mpremote, to a served board with virtual parts."""

import io

import pytest
from support.belt_logs import store_test, tree
from support.marks import needs_unix

from reachbelt.deploy import in_memory
from reachbelt.deploy.board import connect
from reachbelt.deploy.doctor import examine
from reachbelt.deploy.doctor.check import Check
from reachbelt.deploy.release import prepare
from reachbelt.firmware_py.drivers import config
from reachbelt.host_sim.simulator.plan import Scenario, parts
from reachbelt.host_sim.targets.serve import ServedBoard

pytestmark = needs_unix

BENCH = "__import__('machine').workbench"


def served(folder, boot="", **built):
    return ServedBoard(folder, boot, parts(Scenario(**built), config.default("")))


def attended(board):
    """Someone who does as they are asked, and says what they see and hear."""

    def ask(question):
        if "tip its top" in question:
            board.call(f"{BENCH}.hold", (0, 707, 707))
        noticed = board.call("eval", f"list({BENCH}.noticed) + ['display'] * {BENCH}.display.on")
        wanted = {"LED": "led", "beep": "buzzer", "chequerboard": "display"}
        return all(output in noticed for word, output in wanted.items() if word in question)

    return ask


@pytest.fixture
def wiring_checks(tmp_path, monkeypatch):
    """The checks by name, without the slow ones of the kernels."""
    monkeypatch.setattr(examine, "_KERNELS", {})
    monkeypatch.setattr(examine, "_installed", lambda board: Check("firmware", None, ""))

    def run(boot="", **built):
        with served(tmp_path, boot, **built) as server, connect(server.port) as board:
            return {one.name: one for one in examine.examine(board, prepare(None), attended(board))}

    return run


def test_a_well_made_belt_passes_and_its_disk_is_not_touched(
    cli, tmp_path, bundle_v1, copy_directly, monkeypatch
):
    copy_directly(tmp_path)
    store_test(tmp_path)
    with served(tmp_path, sensor_errors=True, gyro_offset_dps=20) as board:
        assert cli("flash", bundle_v1, "--port", board.port).code == 0
        before = tree(tmp_path)
        result = cli("doctor", "--port", board.port, "--json")
        assert (result.code, result.json["passed"], tree(tmp_path)) == (0, True, before)
        checks = {check["name"]: check for check in result.json["checks"]}
        assert {tuple(check) for check in checks.values()} == {("name", "passed", "found", "mend")}
        untried = {name for name, check in checks.items() if check["passed"] is None}
        assert untried == {"board", "axes", "button", "led", "buzzer", "picture"}
        assert "1 test stored" in checks["disk"]["found"]
        assert "MPU-6050 at 0x68" in checks["sensor"]["found"]

        (tmp_path / "reachbelt/a/bundle/model.tflite").write_bytes(b"rot")
        # As an editor would save it. main.py boots that slot all the same.
        (tmp_path / "reachbelt/active").write_text("a\n")
        monkeypatch.setattr(examine, "_KERNELS", {})
        result = cli("doctor", "--port", board.port)
        assert (result.code, "FAILED   firmware" in result.out) == (1, True)


def test_with_someone_there_nothing_of_the_wiring_is_left_untried(wiring_checks):
    checks = wiring_checks(chip="lsm6ds3-plain")
    assert {name for name, check in checks.items() if not check.passed} == {"board", "firmware"}


DEAD_BUS = {"bus", "sensor", "display"}


@pytest.mark.parametrize(
    ("built", "failed", "name", "words"),
    [
        ({"miswired": ["no-power"]}, DEAD_BUS, "bus", "wire 3.3 V"),
        ({"miswired": ["swapped"]}, DEAD_BUS, "bus", "are swapped"),
        ({"miswired": ["sda-grounded"]}, DEAD_BUS, "bus", "SDA (GPIO 4) is held low"),
        ({"miswired": ["scl-grounded"]}, DEAD_BUS, "bus", "SCL (GPIO 5) is held low"),
        ({"miswired": ["no-sensor", "no-led"]}, {"sensor", "led"}, "sensor", "four wires"),
        ({"miswired": ["no-display", "no-buzzer"]}, {"display", "buzzer"}, "display", "false"),
        ({"miswired": ["display-address", "no-button"]}, {"display", "button"}, "display", ": 61"),
        ({"miswired": ["stuck-button", "loose-sensor"]}, {"button", "noise"}, "button", "always"),
        ({"miswired": ["damaged-sensor", "low-battery"]}, {"offsets", "supply"}, "supply", "2.9"),
        ({"chip": "unknown"}, {"sensor"}, "sensor", "identity 0x75"),
        ({"wearing": "upside-down", "clock_error_percent": 8}, {"axes", "rate"}, "axes", "-x,-y,z"),
        (
            {"wearing": "back-to-front", "gyro_offset_dps": 40},
            {"axes", "offsets"},
            "axes",
            "-x,y,-z",
        ),
        ({"boot": "__import__('machine').lacking = (14,)"}, {"pins"}, "pins", "--board"),
    ],
)
def test_each_fault_is_named_with_its_mend(wiring_checks, built, failed, name, words):
    checks = wiring_checks(**built)
    assert {one.name for one in checks.values() if one.passed is False} == failed
    assert words in checks[name].found + checks[name].mend
    assert all(checks[one].mend for one in failed)


def test_bad_settings_are_named_and_the_usual_pins_are_tried(wiring_checks, tmp_path):
    (tmp_path / "config.json").write_text("{")
    checks = wiring_checks()
    assert (checks["settings"].passed, checks["sensor"].passed) == (False, True)


def test_kernels_that_give_wrong_answers_are_named(cli, tmp_path, monkeypatch):
    mpy = in_memory.mpy
    wrong = mpy.compile_source("def encode(*given): return 0\ndecode = encode", "x", mpy.Abi(""))
    real = mpy.compile_firmware
    spoilt = {"firmware_py/store/viper_rice.mpy": wrong}
    monkeypatch.setattr(mpy, "compile_firmware", lambda abi: real(abi) | spoilt)
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n" * 9))
    with served(tmp_path) as board:
        checks = cli("doctor", "--port", board.port, "--json", "--ask").json["checks"]
    assert [check["name"] for check in checks if check["passed"] is False] == ["storage kernels"]
