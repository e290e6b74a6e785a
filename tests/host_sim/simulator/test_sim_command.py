import csv
import io

import numpy as np
import pytest
from support.marks import needs_unix
from support.serving import serving

from reachbelt.deploy.image import disk_files
from reachbelt.deploy.release import prepare
from reachbelt.deploy.unpack import unpack
from reachbelt.host_sim.simulator import disk as sim_disk
from reachbelt.host_sim.simulator import plan as sim_plan
from reachbelt.host_sim.simulator import screen as sim_screen
from reachbelt.host_sim.simulator.plan import Scenario
from reachbelt.host_sim.simulator.run import simulate
from reachbelt.recordings import synth
from reachbelt.recordings.manifest.dataset import load_dataset
from reachbelt.recordings.write import write_recording
from reachbelt.toolchain import mpy

pytestmark = needs_unix


def test_collect_serve_pull_and_fill_give_a_dataset_to_train_on(cli, tmp_path):
    field, pulled = tmp_path / "field", tmp_path / "pulled"
    options = ("--athletes", "2-3", "--skip-practice", "--fault", "void@2", "--json")
    made = cli("sim", "--collect", "--out", field, *options)
    assert made.code == 0, made.err
    assert [(test["reaches"], test["scores"]) for test in made.json["tests"]] == [(18, [])] * 2

    with serving("sim", "--serve", "--out", field, "--json") as port:
        assert cli("pull", "--port", port, "--out", pulled).code == 0

    assert cli("sim", "--out", field, "--fill", pulled, "--json").json == {"filled": 36, "blank": 0}
    dataset = load_dataset(pulled, need_target=True)
    # The second take was voided, so the second trial is the third take.
    true = synth.reach(synth.person(1, Scenario.seed), "anterior", "left", 3)
    assert dataset.synthetic and dataset.excursions[1].nrd == pytest.approx(true.nrd, abs=0.1)


def test_a_retest_has_new_reaches_and_filling_keeps_what_was_typed(cli, tmp_path):
    for _ in range(2):
        simulate(None, tmp_path, Scenario(practice=False, moves=False), collect=True)
    manifest = unpack(tmp_path / "pulled", tmp_path / "belt").manifest
    manifest.write_text(manifest.read_text().replace("anterior,1,,", "anterior,1,77,", 1))
    assert cli("sim", "--out", tmp_path, "--fill", manifest, "--json").json["filled"] == 35
    reaches = [row["reach_cm"] for row in csv.DictReader(manifest.open())]
    assert reaches[0] == "77" and reaches[1:18] != reaches[19:]


def test_the_flashed_firmware_stores_what_its_source_does(tmp_path, bundle_v1, monkeypatch):
    """`flash` compiles and packs the firmware, which must change nothing."""
    # Importing from the virtual disk would shift every sample in time.
    monkeypatch.setitem(sim_plan.COSTS_US, "disk_read", 0)
    faults = {2: "wire", 4: "void", 6: "power", 8: "jolt"}
    scenario = Scenario(
        [14], practice=False, faults=faults, calibrate=True, chip="lsm6dsox", moves=False
    )
    sim_disk.write_disk(tmp_path / "a" / "belt", disk_files(prepare(bundle_v1), mpy.Abi("x64")), {})
    flashed = simulate(None, tmp_path / "a", scenario)
    source = simulate(bundle_v1, tmp_path / "b", scenario)
    assert flashed.passed and flashed.of("print") == []
    assert flashed.result_pages() == source.result_pages() != []
    assert flashed.logs[0].path.read_bytes() == source.logs[0].path.read_bytes()


def test_a_belt_refuses_a_scorer_json_that_is_not_as_flashed(tmp_path, bundle_v1):
    files = disk_files(prepare(bundle_v1), mpy.Abi("x64"))
    name = "reachbelt/a/bundle/scorer.json"
    files[name] = files[name].replace(b'"asymmetry_margin":', b'"asymmetry_margin":1')
    sim_disk.write_disk(tmp_path / "belt", files, {})
    result = simulate(None, tmp_path, Scenario(practice=False, faults={2: "switch-off"}))
    assert result.logs[0].model is None


def test_a_recording_is_played(cli, tmp_path, bundle_v1):
    who = synth.person(4)
    parts = [synth.stand(who, 2), synth.reach(who, "anterior", "left").frames, synth.stand(who, 2)]
    write_recording(tmp_path / "one.csv", np.concatenate(parts))
    options = ("--play", tmp_path / "one.csv", "--skip-practice", "--fault", "switch-off@3")
    run = cli("sim", bundle_v1, "--out", tmp_path, *options, "--fault", "wire@99")
    assert run.code == 0, run.err
    assert "left anterior reach 2: NRD" in run.out and "2 reaches, unfinished" in run.out
    assert "wire@99 never struck" in run.err


def test_real_people_are_collected_in_their_own_directions(tmp_path, real_data):
    scenario = Scenario([2], play=real_data / "pelvis-drop", practice=False)
    (log,) = simulate(None, tmp_path, scenario, collect=True).logs
    assert (log.subject, log.complete, "deep_squat" in log.directions) == ("s02", True, True)


def test_a_belt_that_cannot_finish_exits_1(cli, tmp_path):
    run = cli("sim", "--collect", "--out", tmp_path, "--clock-error", "30", "--json")
    assert (run.code, run.json["outcome"], run.json["passed"]) == (1, "problem 11", False)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "holds no belt yet"),
        (("no-such-bundle",), "no-such-bundle"),
        (("bundle", "--collect"), "either"),
        (("--collect", "--athletes", "3-1"), "smaller number first"),
        (("--collect", "--athletes", "0"), "1 to 999"),
        (("--collect", "--athletes", "x"), "numbers and ranges"),
        (("--collect", "--fault", "power"), "power@5"),
        (("--collect", "--fault", "power@0"), "choose from wire"),
        (("--collect", "--chip", "bmi160"), "mpu6050"),
        (("--collect", "--outputs", ""), "display, led, buzzer"),
        (("--collect", "--config", __file__), "is not JSON"),
        (("--collect", "--roster", __file__), "line"),
        (("--fill", "pulled"), "no tape.csv"),
    ],
)
def test_unusable_input_is_named_in_one_line(cli, tmp_path, arguments, cause):
    run = cli("sim", *arguments, "--out", tmp_path)
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


def test_a_blank_served_belt_is_wired_and_set_as_its_config_says(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("reachbelt.deploy.doctor.examine._KERNELS", {})
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n" * 9))
    text = '{"version": 1, "profile": "pico", "pins": {"button": 9}}'
    (config := tmp_path / "config.json").write_text(text)
    with serving("sim", "--serve", "--config", config) as port:
        checks = cli("doctor", "--port", port, "--ask", "--json").json["checks"]
    assert "a press reached GPIO 9" in [check["found"] for check in checks]


def test_a_config_saved_by_windows_is_read_as_flash_reads_it(cli, tmp_path):
    text = '{"version": 1, "profile": "pico", "directions": ["schräg"]}'
    (config := tmp_path / "config.json").write_text(text, encoding="cp1252")
    run = cli("sim", "--collect", "--config", config, "--out", tmp_path)
    assert "a synthetic athlete cannot reach schräg" in run.err


def test_someone_elses_belt_folder_is_left_alone(cli, tmp_path):
    (tmp_path / "belt").mkdir()
    (tmp_path / "belt" / "main.py").write_text("mine")
    assert cli("sim", "--collect", "--out", tmp_path).code == 2
    assert (tmp_path / "belt" / "main.py").read_text() == "mine"


def test_pixels_are_drawn_where_they_are():
    memory = bytearray(1024)
    memory[0], memory[1023] = 0x01, 0x80
    large, small = sim_screen.draw(memory.hex()), sim_screen.draw(memory.hex(), small=True)
    assert (len(large), large[1][1], large[-2][-2]) == (34, "▀", "▄")
    assert (len(small), small[1][1], small[-2][-2]) == (18, "⠁", "⢀")
