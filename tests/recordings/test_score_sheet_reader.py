from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reachbelt.common.errors import InputError
from reachbelt.recordings.dates import parse_date
from reachbelt.recordings.score_sheet import PLACES, heading_of, read_score_sheet

RIGHT_1, RIGHT_2 = ("right", "anterior", 1), ("right", "anterior", 2)


def read(folder, text, encoding="utf-8"):
    (folder / "sheet.csv").write_text(text, encoding)
    return read_score_sheet(folder / "sheet.csv", [])


@given(
    tapes=st.dictionaries(st.sampled_from(PLACES), st.integers(30, 2000), min_size=2),
    separator=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_each_tape_comes_back_in_its_place(tmp_path_factory, tapes, separator, encoding):
    cells = [f"{mm / 10}".replace(".", "." if separator == "," else ",") for mm in tapes.values()]
    lines = [["Squad A"], ["Name", *map(heading_of, tapes)], ["Zoë", *cells]]
    text = "\n".join(map(separator.join, lines))
    (row,) = read(tmp_path_factory.mktemp("sheet"), text, encoding)
    assert (row.name, row.tapes_cm) == ("Zoë", {place: mm / 10 for place, mm in tapes.items()})


@pytest.mark.parametrize(
    "text",
    [
        "Athlete,anterior_right_1,RANT2\n3,63.5 cm,x",
        '#,Right anterior trial 1 (mm),R ANT 2 (")\n3,635,0',
        "No.,Right leg,\n,Anterior,\n,1,2\n3,63.5,void",
        ",R ANT,\nNumber,1,2\n3,63.5,X",
        "Number,R ANT 1,R ANT 2\n,in,in\n3,25,X",
        "Number,Name,R ANT 1,R ANT 2\n3,Jo,63.5,Foul\n,Squad mean,63.5,2",
    ],
)
def test_other_ways_to_head_a_sheet(tmp_path, text):
    (row,) = read(tmp_path, text)
    assert (row.number, row.tapes_cm) == (3, {RIGHT_1: 63.5, RIGHT_2: None})


def test_a_name_may_stand_in_two_columns(tmp_path):
    (row,) = read(tmp_path, "Surname,First name,R ANT 1\nPark,Jo,61")
    assert row.name == "Jo Park"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Name,R ANT 1,R ANT 2\nJo,610,60", "row 2: R ANT 1 is '610'"),
        ("Name,R ANT 1,R ANT 2\nJo,61,5,60", "more cells"),
        ("Name,R ANT 1,R ANT 2\n,61,60", "names nobody"),
        ("Name,R ANT 1,Right ANT 1\nJo,61,60", "mean the same"),
        ("Name,R ANT 1,R ANT 4\nJo,61,60", "leave practice out"),
        ("Name,Leg length (in),R ANT 1\nJo,36,24", "has no unit"),
        ("Name,R ANT 1,sheet_version\nJo,61,2", "upgrade"),
        ("Name,R ANT 1,Date\nJo,61,03/04/2026", "the day or the month"),
        ("Name,R ANT,L ANT\nJo,61,60", "such as R ANT 1"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, text)


@pytest.mark.parametrize("text", ["2026-03-14 09:30", "14.3.26", "3/14/2026", "March 14, 2026"])
def test_a_date_with_one_reading(text):
    assert parse_date(text, "date") == date(2026, 3, 14)
