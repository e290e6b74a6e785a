"""Runs the commands of docs/tutorial.md, as the page gives them, on the simulator."""

import csv
import re
import shlex
from contextlib import ExitStack
from pathlib import Path

import pytest
from support.marks import needs_unix
from support.serving import serving

from reachbelt.recordings.belt_log import read_logs

PAGE = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")

pytestmark = needs_unix


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def table(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """Neither the signals' plots nor a well-taught direction model is looked at here."""
    monkeypatch.setattr("reachbelt.report.belt.plots.signals", lambda *_: [])
    for rows in ("_CLEAN_ROWS", "_FAULTY_ROWS"):
        monkeypatch.setattr(f"reachbelt.train.guard.direction_model.{rows}", 200)


def test_the_tutorial_leads_to_a_squad_report_and_a_belt_that_scores(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("roster.csv").write_text(*blocks("csv"))
    port = None
    with ExitStack() as running:
        for line in "".join(blocks("sh")).splitlines():
            program, *arguments = [port if word == "$PORT" else word for word in shlex.split(line)]
            assert program == "reachbelt"
            if "--serve" in arguments:
                port = running.enter_context(serving(*arguments))
                continue
            # Without a port, these would look for a real board on this computer.
            if arguments[0] in ("doctor", "flash", "pull"):
                assert port and port in arguments, line
            run = cli(*arguments, *(("--epochs", 1) if arguments[0] == "build" else ()))
            assert run.code == 0, f"{line}\n{run.out}\n{run.err}"

    assert "Ana" in Path("pulled/reports/index.html").read_text(encoding="utf-8")
    taped = table("pulled/reports/tests.csv")
    assert sorted(test["subject"] for test in taped) == [row["name"] for row in table("roster.csv")]
    assert all(test["tape_asymmetry"] and not test["asymmetry"] for test in taped)
    true_cm = [float(row["reach_cm"]) for row in table("field/tape.csv")]
    typed_cm = [float(row["reach_cm"]) for row in table("pulled/manifest.csv") if row["reach_cm"]]
    assert typed_cm == pytest.approx(true_cm[: 18 * len(taped)], abs=0.06)
    *_, retest = read_logs(Path("field"))
    assert retest.subject == "Cleo" and sum(bool(reach.final) for reach in retest.recorded) == 18
