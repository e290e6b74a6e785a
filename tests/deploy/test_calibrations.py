"""A roster's calibration ends with the model that it was made with."""

import json
from dataclasses import replace

import pytest
from support.marks import needs_unix

from reachbelt.common.errors import InputError
from reachbelt.deploy.board import connect
from reachbelt.deploy.flash import flash
from reachbelt.deploy.release import prepare
from reachbelt.firmware_py.belt import calibrations, roster
from reachbelt.firmware_py.frame import DIRECTIONS
from reachbelt.firmware_py.scoring.scorer import Scorer
from reachbelt.host_sim.targets.serve import ServedBoard

HEADER = "number,leg_length_cm,anterior_belt_cm,anterior_tape_cm,calibration_model\n"


def another_model(release):
    """The same answers under another checksum."""
    settings = json.dumps(json.loads(release.bundle["scorer.json"]) | {"another": 1}).encode()
    return replace(release, bundle={**release.bundle, "scorer.json": settings})


@needs_unix
def test_a_new_model_drops_old_calibrations_and_takes_new_ones(tmp_path, bundle_v1, copy_directly):
    disk, team = tmp_path / "disk", tmp_path / "team.csv"
    copy_directly(disk)

    def calibrated():
        slot = (disk / "reachbelt/active").read_text()
        model = Scorer(str(disk / "reachbelt" / slot / "bundle")).checksum
        return [
            athlete.number
            for athlete in roster.athletes(str(disk / roster.PATH))
            if calibrations.usable(athlete, DIRECTIONS, model, str(disk / calibrations.PATH))
        ]

    team.write_text(HEADER + "1,90,58,61,\n2,90,50,55,\n3,90,50,55,0123456789abcdef\n")
    with ServedBoard(disk) as server, connect(server.port) as board:
        flash(board, prepare(bundle_v1, roster=team))
        assert calibrated() == [1, 2]
        # As on a board that the first release flashed.
        (disk / calibrations.PATH).unlink()
        team.write_text(HEADER + "1,90,58,61,\n2,90,53,55,\n")
        notes = flash(board, another_model(prepare(bundle_v1, roster=team))).notes
        assert calibrated() == [2]
        assert any("athletes 1 was made with another model" in note for note in notes)


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("anterior_belt_cm,anterior_tape_cm", "5.8,61", "line 2: anterior_belt_cm is 5.8"),
        ("front_belt_cm,front_tape_cm", "58,61", "front_belt_cm would never be used"),
    ],
)
def test_a_calibration_that_cannot_serve_is_refused(tmp_path, bundle_v1, columns, cells, cause):
    (tmp_path / "team.csv").write_text(f"number,leg_length_cm,{columns}\n1,90,{cells}\n")
    with pytest.raises(InputError, match=cause):
        prepare(bundle_v1, roster=tmp_path / "team.csv")
