"""`pull` through real mpremote, from MicroPython on a pseudo-terminal."""

import base64
import shutil
from datetime import date

import pytest
from support.belt_logs import add_reach, finish, store_test, tree
from support.marks import needs_unix

from reachbelt.deploy import pull
from reachbelt.deploy.board import Board
from reachbelt.deploy.details import read_details
from reachbelt.host_sim.targets.serve import ServedBoard
from reachbelt.recordings.belt_log import read_logs

pytestmark = needs_unix


@pytest.fixture
def disk(tmp_path):
    return tmp_path / "disk"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def run(cli, disk, out):
    with ServedBoard(disk) as board:
        yield lambda *options: cli("pull", "--port", board.port, "--out", out, *options)


def summary(result):
    assert result.code == 0, result.err
    return [(test["name"], test["status"], test["erased"]) for test in result.json["tests"]]


def test_it_copies_and_can_be_repeated(run, disk, out):
    assert "holds no tests" in run().out
    store_test(disk)
    growing = store_test(disk, finished=False)
    assert summary(run("--json")) == [("sim01-0001", "new", False), ("sim01-0002", "new", False)]
    assert tree(out / "logs") == tree(disk / "tests")

    before = tree(out)
    assert run().out.count("unchanged") == 2
    assert tree(out) == before

    add_reach(growing)
    finish(growing)
    result = run("--json")
    assert [status for _, status, _ in summary(result)] == ["unchanged", "updated"]
    assert (result.json["rows"], result.json["rows_added"]) == (7, 1)
    assert tree(out / "logs") == tree(disk / "tests")


def test_erasing_keeps_the_numbers_going_and_an_unfinished_test(run, disk, out):
    store_test(disk)
    store_test(disk)
    assert [erased for _, _, erased in summary(run("--erase", "--json"))] == [True, True]
    assert list(tree(disk)) == ["tests/sim01-0002.erased"]

    unfinished = store_test(disk, finished=False)
    result = run("--erase", "--json")
    assert summary(result) == [("sim01-0003", "new", False)]
    assert "unfinished" in result.err

    finish(unfinished)
    run("--erase")
    assert list(tree(disk)) == ["tests/sim01-0003.erased"]
    assert [log.finished for log in read_logs(out)] == [True] * 3


def test_other_belts_and_a_reformatted_one_do_not_collide(run, disk, out):
    for belt, athlete in ((b"\x0a", 1), (b"\x0b", 2), (b"\x0a", 3)):
        shutil.rmtree(disk / "tests", ignore_errors=True)
        store_test(disk, belt, athlete=athlete)
        run()
    assert summary(run("--json")) == [("0a-0001-2", "unchanged", False)]
    found = {log.name: log.athlete for log in read_logs(out)}
    assert found == {"0a-0001": 1, "0b-0001": 2, "0a-0001-2": 3}


def test_a_board_with_no_unique_id_is_pulled(run, disk):
    name = store_test(disk, b"").name
    assert summary(run("--erase", "--json")) == [(name, "new", True)]
    assert run("--json").json["notes"] == []
    assert store_test(disk, b"").name == name.replace("-0001", "-0002")
    assert store_test(disk.parent / "another", b"").name != name


def test_a_garbled_copy_is_refused_and_nothing_is_erased(run, disk, out, monkeypatch):
    store_test(disk)
    before, call = tree(disk), Board.call

    def noisy(board, function, *arguments):
        answer = call(board, function, *arguments)
        if function == "read" and answer:
            return base64.b64encode(b"?" + base64.b64decode(answer)[1:])
        return answer

    monkeypatch.setattr(Board, "call", noisy)
    result = run("--erase")
    assert (result.code, tree(disk), out.exists()) == (2, before, False)
    assert "changed in the copying" in result.err


def test_a_copy_that_did_not_reach_the_disk_is_not_erased(run, disk, monkeypatch):
    store_test(disk)
    write_file = pull.write_file
    monkeypatch.setattr(pull, "write_file", lambda path, data: write_file(path, data + b"\0"))
    assert summary(run("--erase", "--json")) == [("sim01-0001", "new", False)]
    assert list(tree(disk)) == ["tests/sim01-0001.rbl"]


def test_foreign_and_unreadable_files_stay(run, disk, out):
    store_test(disk)
    (disk / "tests" / "it's mine').txt").write_text("notes")
    (disk / "tests" / "sim01-0002.rbl").write_text("ruined")
    result = run("--erase")
    assert set(tree(disk / "tests")) == {"it's mine').txt", "sim01-0002.rbl"}
    assert set(tree(out / "logs")) == {"sim01-0001.rbl", "sim01-0002.rbl"}
    assert "left alone" in result.err and "cannot read it" in result.err


def test_a_missing_port_is_one_line(cli, tmp_path):
    result = cli("pull", "--port", tmp_path / "no-such-port", "--out", tmp_path)
    assert (result.code, result.err.count("\n")) == (2, 1)
    assert "cannot be opened" in result.err


def test_a_test_keeps_the_day_of_its_pull_and_the_date_that_was_given(run, disk, out):
    store_test(disk)
    run()
    store_test(disk)
    run("--date", "2026-03-14")
    first, second = read_details(out).values()
    assert (first.pulled, first.tested) == (date.today(), None)
    assert (second.pulled, second.tested) == (date.today(), date(2026, 3, 14))
    run("--date", "13 March 2026")
    assert [details.tested.day for details in read_details(out).values()] == [13, 14]
    refused = run("--date", "03/04/2026")
    assert refused.code == 2 and "the day or the month" in refused.err
