import pytest

from reachbelt.recordings.score_sheet import read_score_sheet

TAPE = """session,stance,direction,trial,reach_cm,athlete,index,tape_version
first,left,anterior,1,50,7,1,1
first,left,anterior,3,51,7,3,1
second,left,anterior,1,61.5,7,1,1
second,left,anterior,2,62,7,2,1
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tape.csv").write_text(TAPE)
    (tmp_path / "roster.csv").write_text("number,name\n7,Zoë\n8,Jo\n", encoding="utf-8")
    return tmp_path


@pytest.mark.parametrize("name", ["sheet.csv", "sheet.xlsx"])
def test_sim_types_an_athletes_last_test_into_blank_cells_only(cli, folder, name):
    cli("sheet", "roster.csv", "--out", name)
    assert cli("sim", "--out", ".", "--fill", name, "--json").json == {"filled": 2, "blank": 34}
    (folder / "tape.csv").write_text(TAPE.replace("61.5", "70"))
    assert cli("sim", "--out", ".", "--fill", name, "--json").json == {"filled": 0, "blank": 34}
    (row,) = read_score_sheet(folder / name, [])
    assert row.name == "Zoë"
    assert row.tapes_cm == {("left", "anterior", 1): 61.5, ("left", "anterior", 2): 62}


def test_a_damaged_or_rearranged_sheet_is_refused(cli, folder):
    (folder / "damaged.xlsx").write_bytes(b"PK\x03\x04 and no more")
    (folder / "own.csv").write_text("Number,L ANT 1,sheet_version\n7,,1\n")
    for name in ("damaged.xlsx", "own.csv", "absent.xlsx"):
        run = cli("sim", "--out", ".", "--fill", name)
        assert run.code == 2 and name in run.err
