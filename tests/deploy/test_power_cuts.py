"""A power cut at the writes of a whole test and of a flash, on MicroPython's own littlefs.

CI takes a stride. For every write: REACHBELT_EVERY_CUT=1 pytest -s tests/deploy/test_power_cuts.py
"""

import os
import struct

import pytest
from support.belt_logs import store_test, tree
from support.littlefs import SCRIPTS, run_on_littlefs
from support.marks import needs_unix

from reachbelt.deploy.board import connect, sha256
from reachbelt.deploy.flash import flash
from reachbelt.deploy.release import prepare
from reachbelt.host_sim.simulator.plan import Scenario
from reachbelt.host_sim.simulator.run import simulate
from reachbelt.host_sim.targets.serve import ServedBoard

pytestmark = needs_unix

EVERY = bool(os.environ.get("REACHBELT_EVERY_CUT"))
USERS_MAIN = b"print('my own')\n"


def on_micropython(module, *arguments):
    # The firmware is imported before the script changes to the littlefs disk.
    return run_on_littlefs(f"import {module}\n{module}.main(*{arguments!r})")


@pytest.mark.parametrize("results_only", [False, True], ids=["frames", "results only"])
def test_a_whole_test_loses_nothing_acknowledged_and_resumes(results_only):
    counts = on_micropython("cut_logging", 1 if EVERY else 13, results_only)
    print(counts)
    assert counts["records"] == 49 and counts["cuts"] > 30
    assert (counts["lost"], counts["not_resumed"], counts["left_over"]) == (0, 0, 0)


def test_a_loss_would_be_seen():
    assert on_micropython("cut_logging", 10**6, False, 10**6)["lost"] > 0


def test_main_py_carries_a_test_through_cuts_in_its_writes(tmp_path, bundle_v1):
    """Each run is cut at every 29th write, and the runs start one write apart."""
    period, tally = 29, {"runs": 0, "cuts": 0, "reaches": 0}
    for first in range(1, period + 1) if EVERY else [period // 2]:
        scenario = Scenario(practice=False, moves=False, cut_at_writes=range(first, 2000, period))
        run = simulate(bundle_v1, tmp_path / str(first), scenario)
        (log,) = run.logs
        assert (first, run.outcome, log.complete, log.damage) == (first, "finished", True, [])
        held = {reach.index: reach.provisional.value for reach in log.recorded if reach.final}
        acknowledged = {event["index"]: event["score"] for event in run.of("stored")}
        assert len(held) == 18 and acknowledged.items() <= held.items()
        assert len(run.of("power cut")) > 5
        tally["runs"] += 1
        tally["cuts"] += len(run.of("power cut"))
        tally["reaches"] += len(acknowledged)
    print(tally)


def served(journal):
    boot = f"import sys\nsys.path.append({str(SCRIPTS)!r})\nimport journal\n"
    return ServedBoard(journal.parent, boot + f"journal.serve({str(journal)!r})")


def write_offsets(journal):
    data, offsets = journal.read_bytes(), [0]
    while offsets[-1] < len(data):
        offsets.append(offsets[-1] + 6 + struct.unpack_from("<H", data, offsets[-1] + 4)[0])
    return offsets


def booted(files):
    """The files that a boot would run: main.py's choice of slot, and all of that slot."""
    if files["main.py"] == sha256(USERS_MAIN):
        return "the user's main.py"
    slot = {sha256(b"a"): "reachbelt/a/", sha256(b"b"): "reachbelt/b/"}[files["reachbelt/active"]]
    used = (slot + "firmware.pack", slot + "bundle/")
    return {"main.py": files["main.py"]} | {n: d for n, d in files.items() if n.startswith(used)}


@pytest.mark.parametrize("upgrade", [False, True], ids=["first flash", "upgrade"])
def test_a_flash_leaves_the_old_or_the_new_version(tmp_path, bundle_v1, upgrade):
    store_test(tmp_path / "seed")
    (tmp_path / "roster.csv").write_text("number\n3\n")
    release = prepare(bundle_v1, roster=tmp_path / "roster.csv", profile="pico")
    journal = tmp_path / "journal"
    journal.touch()
    with served(journal) as server, connect(server.port) as board:
        for name, content in {**tree(tmp_path / "seed"), "main.py": USERS_MAIN}.items():
            board.write(name, content)
        if upgrade:
            assert flash(board, prepare(None)).failure is None
        first = len(write_offsets(journal)) - 1
        assert flash(board, release).failure is None
    offsets = write_offsets(journal)

    states = on_micropython("cut_flashing", str(journal), first, 1 if EVERY else 29)
    states.sort(key=lambda state: state[2])
    old, new = states[0][0], states[-1][0]
    assert booted(old) != booted(new)
    tally = {"writes": len(offsets) - 1 - first, "states": len(states), "old": 0, "new": 0}
    for files, cuts, _ in states:
        assert booted(files) in (booted(old), booted(new))
        tally["old" if booted(files) == booted(old) else "new"] += cuts
        assert files["tests/sim01-0001.rbl"] == old["tests/sim01-0001.rbl"]
        assert sha256(USERS_MAIN) in (files["main.py"], files.get("main.kept-1.py"))
        for name in ("config.json", "roster.csv"):
            assert files.get(name) in (None, new[name])
    print(tally)

    # Whatever a cut left, the next flash goes through.
    whole, again = journal.read_bytes(), release if EVERY else prepare(None)
    switched = next(writes for files, _, writes in states if booted(files) == booted(new))
    # A state is first seen with a write complete, or torn and as good as complete.
    for writes in {
        n + more for n in ([s[2] for s in states] if EVERY else [switched]) for more in (0, 1)
    }:
        journal.write_bytes(whole[: offsets[min(writes, len(offsets) - 1)]])
        with served(journal) as server, connect(server.port) as board:
            assert flash(board, again).failure is None
            assert board.digest("tests/sim01-0001.rbl") == old["tests/sim01-0001.rbl"]
