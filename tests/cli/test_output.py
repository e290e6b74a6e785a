import io

import pytest

from reachbelt.cli.main import main
from reachbelt.cli.output import print_table


def test_a_piped_table_keeps_each_row_on_one_line(capfd):
    name = "long/" * 30 + "reach.csv"
    print_table(("file", "drop"), [(name, "17.5")])
    assert capfd.readouterr().out.splitlines()[-1].split() == [name, "17.5"]


def test_a_pipe_that_lacks_a_letter_does_not_stop_a_command(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdout", pipe := io.TextIOWrapper(io.BytesIO(), "ascii"))
    (roster := tmp_path / "roster.csv").write_text("number\n1\n")
    with pytest.raises(SystemExit) as stop:
        main(["sheet", str(roster), "--out", str(tmp_path / "Zoë.csv")])
    assert stop.value.code == 0 and b"Zo?.csv" in pipe.buffer.getvalue()
