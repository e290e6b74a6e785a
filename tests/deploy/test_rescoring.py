"""The host, scoring a pulled test again, gets the belt's final scores exactly."""

from array import array

from support.belt_logs import add_reach, store_test
from support.marks import needs_unix

from reachbelt.deploy.unpack import unpack
from reachbelt.firmware_py.belt.final_scores import FinalScores
from reachbelt.firmware_py.belt.protocol import Protocol
from reachbelt.firmware_py.frame import AXES, MAX_SAMPLES
from reachbelt.firmware_py.scoring import flags
from reachbelt.firmware_py.scoring.scorer import Scorer
from reachbelt.host_sim.simulator.plan import Scenario
from reachbelt.host_sim.simulator.run import simulate
from reachbelt.host_sim.targets.serve import ServedBoard
from reachbelt.recordings.belt_log import read_logs

pytestmark = needs_unix


def belt_scores(logs):
    finals = [reach.final for log in logs for reach in log.recorded]
    return [(s.value, s.low, s.high, sorted(flags.names(s.flags))) for s in finals]


def host_scores(cli, bundle, folder):
    return [
        (*(round(100 * score[key]) for key in ("nrd", "low", "high")), sorted(score["flags"]))
        for score in cli("score", bundle, folder, "--json").json["scores"]
    ]


def test_flash_three_tests_pull_and_score(cli, tmp_path, bundle_v2, copy_directly):
    field, pulled = tmp_path / "field", tmp_path / "pulled"
    roster, config = tmp_path / "roster.csv", tmp_path / "config.json"
    roster.write_text(
        "number,leg_length_cm,anterior_belt_cm,anterior_tape_cm\n1,89.3,,\n2,94.5,58.2,61\n"
    )
    config.write_text('{"version": 1, "profile": "pico", "practice": 1}')
    copy_directly(field / "belt")
    with ServedBoard(field / "belt") as board:
        settings = ("--roster", roster, "--config", config)
        assert cli("flash", bundle_v2, "--port", board.port, *settings).code == 0
        # With no bundle named, the simulator boots the compiled files that were flashed.
        for scenario in (
            Scenario(faults={8: "void", 12: "power", 17: "jolt"}, moves=False),
            Scenario(practice=False, calibrate=True, moves=False),
            Scenario(athletes=(2,), practice=False, chip="lsm6dsox", moves=False),
        ):
            assert simulate(None, field, scenario).outcome == "finished"
        assert cli("pull", "--port", board.port, "--out", pulled).code == 0

    logs = read_logs(pulled)
    assert [(log.athlete, len(log.recorded), len(log.calibration)) for log in logs] == [
        *((1, 18, 0), (1, 18, 3), (2, 18, 1))
    ]
    assert any(reach.void for reach in logs[0].reaches)
    assert host_scores(cli, bundle_v2, pulled) == belt_scores(logs)

    # Each score depends on the whole test, so the comparison would see one reach going astray.
    first, *rows = (pulled / "manifest.csv").read_text().splitlines()
    (pulled / "manifest.csv").write_text("\n".join([first, *rows[1:18]]))
    assert host_scores(cli, bundle_v2, pulled) != belt_scores(logs)[1:18]


def test_reaches_of_any_length_score_the_same(cli, tmp_path, bundle_v1):
    stored = store_test(tmp_path, reaches=0, finished=False)
    for count in (30, 113, MAX_SAMPLES, MAX_SAMPLES + 1, 900):
        add_reach(stored, count)
    frames = array("h", bytes(2 * AXES * MAX_SAMPLES))
    scores = FinalScores(Scorer(str(bundle_v1)), stored, Protocol(stored), frames, lambda: None)
    stored.finish(scores.final())
    on_belt = belt_scores(unpack(tmp_path).logs)
    assert ["too_long" in score[3] for score in on_belt] == [False] * 3 + [True] * 2
    assert host_scores(cli, bundle_v1, tmp_path) == on_belt
