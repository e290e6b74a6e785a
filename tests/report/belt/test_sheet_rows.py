"""Which test a row of a score sheet goes to, and what becomes of a row that no belt recorded."""

from datetime import date, timedelta

import pytest
from support.pages import rows, words
from support.stored_tests import store_test

from reachbelt.common.errors import InputError
from reachbelt.deploy.details import Details, read_details, record_pull, write_details
from reachbelt.deploy.unpack import unpack
from reachbelt.recordings.score_sheet import PLACES, heading_of
from reachbelt.report.belt_reports import write_reports

pytestmark = pytest.mark.usefixtures("no_plots")

TAPES = [60, 61, 62, 55, 57.5, 56, 99, 100, 101, 98, 97, 96, 90, 91, 92, 93, 94, 95]
TODAY = date.today()
LAST_WEEK = TODAY - timedelta(7)


def pull(folder, number, name, **how):
    test = store_test(folder, athlete=number, name=name, score=None, stop=1, **how)
    record_pull(folder, test, None)
    return test


def give(folder, *lines):
    """Each line is a row's number, name, date and test, and how far its tapes are from TAPES."""
    table = [["Number", "Name", "Date", "Test", "Leg length", *map(heading_of, PLACES)]]
    table += [[*cells, 90, *(cm + shift for cm in TAPES)] for *cells, shift in lines]
    (folder / "sheet.csv").write_text("\n".join(",".join(map(str, row)) for row in table), "utf-8")
    return write_reports(folder, sheets=[folder / "sheet.csv"])


def bests(reports):
    return {
        test["test"]: (test["subject"], test["tape"] and test["tape"]["left_anterior_best_cm"])
        for test in reports.tests
    }


def test_tapes_alone_earn_the_standard_results_and_a_comparison(tmp_path):
    give(tmp_path, (1, "Jo", "", "", 0), (2, "", "", "", 1))
    assert "sheet read on" in words(tmp_path / "reports/index.html")
    give(tmp_path, (1, "Jo", LAST_WEEK, "", 9))
    reports = write_reports(tmp_path)
    test = reports.tests[0]
    assert (test["on_paper"], test["date_source"], test["reaches"]) == (True, "sheet", 0)
    assert (test["tape"]["left_composite_best_nrd"], test["tape"]["asymmetry"]) == (
        94.44,
        "present",
    )
    assert [(one.test.name, one.test.subject, len(one.falls)) for one in reports.squad] == [
        *(("paper-0001", "Jo", 2), ("paper-0002", "Athlete 2", 0))
    ]
    text = words(reports.pages[0])
    assert "Composite 94.4 93.3 92.8 91.5 +1.7" in text and "No belt recorded it" in text
    assert [float(row["tape_cm"]) for row in rows(reports.csv_files[1])[:18]] == TAPES


def test_a_sheet_given_again_corrects_its_tests_on_paper(tmp_path):
    give(tmp_path, (1, "Joo Park", "", "", 0))
    assert bests(give(tmp_path, (1, "Jo Park", "", "", 0))) == {"paper-0001": ("Jo Park", 62)}
    with pytest.raises(InputError, match="already has other tapes.*paper-0001"):
        give(tmp_path, (1, "Jo Park", "", "", 5))
    replaced = give(tmp_path, (1, "Jo Park", "", "paper-0001", 5))
    assert bests(replaced) == {"paper-0001": ("Jo Park", 67)}


def test_a_belt_pulled_late_takes_over_from_the_paper(tmp_path):
    give(tmp_path, (1, "Jo", "", "", 0))
    test = pull(tmp_path, 1, "Jo")
    assert bests(give(tmp_path, (1, "Jo", "", "", 0))) == {test: ("Jo", 62)}


def test_one_days_paper_never_goes_to_another_days_recordings(tmp_path):
    give(tmp_path, (1, "Jo", "", "", 0))
    (paper,) = read_details(tmp_path).values()
    paper.pulled = LAST_WEEK
    later, earlier = pull(tmp_path, 1, "Jo"), pull(tmp_path, 2, "Al")
    days = {later: Details(TODAY), earlier: Details(LAST_WEEK)}
    write_details(tmp_path, {"paper-0001": paper, **days})
    reports = give(tmp_path, (1, "Jo", "", "", 0), (2, "Al", TODAY, "", 3))
    assert f"write {later} in a Test column" in " ".join(reports.notes)
    assert bests(reports) == {
        later: ("Jo", None),
        earlier: ("Al", None),
        "paper-0001": ("Jo", 62),
        "paper-0002": ("Al", 65),
    }
    assert "paper-0001" not in bests(give(tmp_path, (1, "Jo", "", later, 0)))


@pytest.mark.parametrize(
    ("number", "name", "best", "said"),
    [
        ("", "zoe  o-neill", 62, "taken for 2 tests"),
        (4, "O'Neil Zoë", 62, "was taken for"),
        ("", "Zoe O'Neil", None, "was left out, and may be"),
        (4, "Zed", None, "was left out, and may be"),
    ],
)
def test_a_misspelt_name_never_becomes_another_athlete(tmp_path, number, name, best, said):
    test = pull(tmp_path, 4, "Zoë O'Neill")
    reports = give(tmp_path, (number, name, "", "", 0), (9, "Al", "", "", 1))
    assert bests(reports) == {test: ("Zoë O'Neill", best), "paper-0001": ("Al", 63)}
    assert said in " ".join(reports.notes)


def test_a_like_name_or_a_namesake_with_a_row_of_its_own_is_another_athlete(tmp_path):
    test = pull(tmp_path, 1, "Anna")
    lines = [(1, "Anna", "", "", 0), (2, "Ana", "", "", 1), (3, "Anna", "", "", 2)]
    assert bests(give(tmp_path, *lines)) == {
        test: ("Anna", 62),
        "paper-0001": ("Ana", 63),
        "paper-0002": ("Anna (no. 3)", 64),
    }
    with pytest.raises(InputError, match="row 3: row 2 is for the same test"):
        give(tmp_path, (7, "Cy", "", "", 0), (7, "Cy", "", "", 1))


def test_a_belt_with_no_roster_takes_the_row_that_no_other_belt_names(tmp_path):
    named, bare = pull(tmp_path, 1, "Jo", belt=b"a"), pull(tmp_path, 1, "", belt=b"b")
    for _ in range(2):
        reports = give(tmp_path, (1, "Jo", "", "", 0), (1, "Al", "", "", 1))
        assert bests(reports) == {named: ("Jo", 62), bare: ("Al", 63)}


def test_a_row_that_was_matched_by_number_can_be_taken_back(tmp_path):
    bare = pull(tmp_path, 1, "", belt=b"b")
    unpack(tmp_path)
    assert "Athlete 1 (belt 62) is 'Al'" in " ".join(give(tmp_path, (1, "Al", "", "", 0)).notes)
    reports = give(tmp_path, (1, "Al", "", "paper", 0))
    assert bests(reports) == {bare: ("Athlete 1 (belt 62)", None), "paper-0001": ("Al", 62)}
    (row,) = rows(tmp_path / "manifest.csv")
    assert (row["subject"], row["reach_cm"]) == ("Athlete 1 (belt 62)", "")


def test_the_squad_page_warns_of_a_synthetic_model_only_where_it_shows_its_scores(tmp_path):
    store_test(tmp_path, name="Jo", synthetic=True, stop=1)
    assert "describe nobody" in words(write_reports(tmp_path).index)
    text = words(give(tmp_path, (3, "Jo", "", "", 0)).index)
    assert "describe nobody" not in text and "≈" not in text


def test_a_sheets_decimals_refine_tapes_keyed_in_whole_centimetres(tmp_path):
    keyed = store_test(tmp_path, name="Al", score=None, stop=9, tapes_cm=enumerate(TAPES[:9]))
    assert bests(give(tmp_path, (3, "Al", "", "", 0.4))) == {keyed: ("Al", 62.4)}


def test_a_late_pull_does_not_make_a_test_the_latest(tmp_path):
    first, second = pull(tmp_path, 1, "Jo"), pull(tmp_path, 1, "Jo")
    write_details(tmp_path, {first: Details(TODAY), second: Details(TODAY, LAST_WEEK)})
    assert [one.test.name for one in write_reports(tmp_path).squad] == [second]
