"""The served board, as the mpremote command itself finds it."""

import subprocess
import sys

from support.marks import needs_unix

from reachbelt.deploy.board import connect
from reachbelt.host_sim.targets.serve import ServedBoard

pytestmark = needs_unix


def mpremote(board, *arguments):
    command = [sys.executable, "-m", "mpremote", "connect", board.port, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout


def test_mpremote_copies_files_and_resets(tmp_path):
    (tmp_path / "sent.bin").write_bytes(bytes(range(256)))
    with ServedBoard(tmp_path / "disk") as board:
        mpremote(board, "cp", tmp_path / "sent.bin", ":copy.bin")
        ask = ("eval", "'x' in globals()")
        said = mpremote(board, "exec", "x = 1", "+", *ask, "+", "soft-reset", "+", *ask)
    assert said.split() == ["True", "False"]
    assert (tmp_path / "disk" / "copy.bin").read_bytes() == bytes(range(256))


def test_ctrl_c_stops_running_code(tmp_path):
    with ServedBoard(tmp_path) as served:
        mpremote(served, "exec", "--no-follow", "import time\nwhile True: time.sleep(0.05)")
        with connect(served.port) as board:
            assert board.call("describe")["name"] == "micropython"
