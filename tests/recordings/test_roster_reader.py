import openpyxl
import pytest

from reachbelt.common.errors import InputError
from reachbelt.recordings.roster import read_roster


def listed(path):
    return [(a.number, a.name, a.leg_length_mm) for a in read_roster(path, []).athletes]


@pytest.mark.parametrize(
    "text",
    [
        "Squad A\n\nNo.;Athlete;Limb length (cm)\n;;cm\n3;Zoë Li;94,5\n4;Jo;n/a\n",
        "Athlete ID,#,Full name,Leg length\nA17,3.0,Zoë Li,9.45E+01\nA18,４,Jo,\n",
        'Surname,First name,Number,leg_length_cm,Notes\nLi,Zoë,3,94.5,"left\nankle"\n,Jo,4\n',
    ],
)
def test_a_clubs_own_list_reaches_the_belt(tmp_path, text):
    (tmp_path / "team.csv").write_text(text, "utf-16")
    assert listed(tmp_path / "team.csv") == [(3, "Zoë Li", 945), (4, "Jo", 0)]


def test_a_workbook_serves_and_a_mistake_is_named_by_its_row(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Squad A"], ["Number", "Name", "Leg length (cm)"], [3, "Zoë", 94.5]):
        book.active.append(row)
    book.save(tmp_path / "team.xlsx")
    assert listed(tmp_path / "team.xlsx") == [(3, "Zoë", 945)]
    book.active.append([4, "Jo", 945])
    book.save(tmp_path / "team.xlsx")
    with pytest.raises(InputError, match=r"team\.xlsx: line 4: leg_length_cm is '945'"):
        listed(tmp_path / "team.xlsx")
